"""What the UAT receiver reports. None stands for "not sent" and for "sent as not available" alike."""

from dataclasses import dataclass, field
from typing import ClassVar

from dsp import Event
from uat.frame import Frame


@dataclass(frozen=True, kw_only=True)
class AdsbFields:
    """Everything that ADS-B payloads can say about an aircraft or vehicle (DO-282B 2.2.4.5)."""

    address: str  # six hexadecimal digits
    address_qualifier: str = "adsb_icao"

    # State vector, with the auxiliary state vector's second altitude
    lat_deg: float | None = None
    lon_deg: float | None = None
    nic: int | None = None
    pressure_altitude_ft: int | None = None
    geometric_altitude_ft: int | None = None
    air_ground: str | None = None  # airborne, supersonic, ground or reserved
    north_kt: int | None = None
    east_kt: int | None = None
    ground_speed_kt: float | None = None
    track_deg: float | None = None
    magnetic_heading_deg: float | None = None
    true_heading_deg: float | None = None
    vertical_rate_fpm: int | None = None
    vertical_rate_source: str | None = None  # geometric or barometric
    length_m: float | None = None
    width_m: float | None = None
    antenna_right_m: int | None = None
    antenna_aft_m: int | None = None
    antenna_offset_applied: bool | None = None
    utc_coupled: bool | None = None
    uplink_feedback: int | None = None
    tisb_site_id: int | None = None

    # Mode status
    category: str | None = None  # A1 is a light aircraft
    callsign: str | None = None
    squawk: str | None = None
    emergency: str | None = None
    version: int | None = None  # 1 is DO-282A, 2 is DO-282B
    sil: int | None = None
    sil_basis: str | None = None  # per_hour or per_sample
    transmit_mso: int | None = None  # the low six bits
    sda: int | None = None
    nac_p: int | None = None
    nac_v: int | None = None
    nic_baro: int | None = None
    nic_supplement: bool | None = None
    gva: int | None = None
    single_antenna: bool | None = None
    uat_in: bool | None = None
    es_in: bool | None = None
    cdti: bool | None = None
    tcas_operational: bool | None = None
    tcas_advisory: bool | None = None
    ident: bool | None = None
    atc_services: bool | None = None

    # Target state
    selected_altitude_ft: int | None = None
    selected_altitude_source: str | None = None  # mcp_fcu or fms
    pressure_setting_hpa: float | None = None
    selected_heading_deg: float | None = None  # -180 to 180
    modes: tuple[str, ...] | None = None  # those engaged of autopilot, vnav, altitude_hold, approach, lnav


@dataclass(frozen=True, kw_only=True)
class Adsb(AdsbFields, Frame):
    """One ADS-B, ADS-R or TIS-B message."""

    type: ClassVar[str] = "uat.adsb"
    payload_type: int


@dataclass(frozen=True)
class InformationFrame:
    """Type 0 is a FIS-B product, 14 a current report list, 15 a list of traffic service clients."""

    frame_type: int
    length: int
    damaged: bool


@dataclass(frozen=True)
class ListedReport:
    year: int  # the month, for products 16 and 17
    number: int
    has_text: bool
    has_graphic: bool


@dataclass(frozen=True)
class ReportList:
    """The reports of one product that a station is sending. With `overflow`, there are more."""

    product_id: int
    tfr: bool
    overflow: bool
    range_nm: int
    location: str | None
    reports: tuple[ListedReport, ...]


@dataclass(frozen=True)
class Client:
    """An aircraft for which the station sends the traffic around it."""

    address: str
    address_qualifier: str
    services: tuple[str, ...]  # of tisb, adsr and adsslr; most stations leave it empty


@dataclass(frozen=True, kw_only=True)
class Uplink(Frame):
    """One message of a ground station. The products that it completes follow as events of their own."""

    type: ClassVar[str] = "uat.uplink"
    lat_deg: float | None
    lon_deg: float | None
    position_valid: bool  # real stations leave it unset, though their positions are good
    utc_coupled: bool
    data_valid: bool
    slot: int
    tisb_site_id: int
    tier: str | None  # surface, low, medium or high
    frames: tuple[InformationFrame, ...]
    report_lists: tuple[ReportList, ...]
    clients: tuple[Client, ...]


@dataclass(frozen=True)
class PartialTime:
    """UTC as FIS-B gives it: never with a year, and often without a date."""

    hour: int
    minute: int
    day: int | None = None
    month: int | None = None

    def __str__(self) -> str:
        date = "-".join(f"{part:02}" for part in (self.month, self.day) if part is not None)
        return f"{date} {self.hour:02}:{self.minute:02}Z".lstrip()


@dataclass(frozen=True)
class Shape:
    """Where a report applies. An ellipse's points are the centres of its floor and of its ceiling."""

    geometry: str  # polygon, line, point or ellipse
    lon_lat_deg: tuple[tuple[float, float], ...]
    top_ft: int = 0
    bottom_ft: int | None = None  # None where only one height is sent
    top_datum: str = "MSL"  # or AGL
    bottom_datum: str = "MSL"
    radii_nm: tuple[float, float] | None = None
    rotation_deg: int | None = None
    start: PartialTime | None = None
    end: PartialTime | None = None
    year_offsets: tuple[int, int] = (0, 0)  # of a NOTAM's start and end, from the report's year
    element: str | None = None  # the hazard: TFR, TURB, LLWS, SFC_WIND, ICING, FRZLVL, IFR or MT_OBSC
    conditions: tuple[str, ...] = ()  # its causes, such as fog
    label: str | None = None


@dataclass(frozen=True)
class Report:
    """A text, or the shapes that go with one. The two are sent apart, with the same `number` and `year`."""

    kind: str  # METAR, TAF.AMD, NOTAM-TFR, G-AIRMET and so on
    location: str | None = None
    issued: PartialTime | None = None
    text: str | None = None
    number: int | None = None
    year: int | None = None  # its last one or two digits
    cancelled: bool = False
    shapes: tuple[Shape, ...] = ()


@dataclass(frozen=True)
class Tile:
    """One block of an image, or several empty ones. `bins` is 4 rows of 32, from the north-west corner."""

    block_numbers: tuple[int, ...]
    north_deg: float
    west_deg: tuple[float, ...]  # of each block
    height_deg: float
    width_deg: float
    altitude_ft: int | None
    bins: bytes | None  # None if the blocks are empty


@dataclass(frozen=True)
class Product(Event):
    """One complete FIS-B product message: `reports`, `tiles`, or the `data` of an unknown product."""

    type: ClassVar[str] = "uat.product"
    product_id: int
    name: str
    time: PartialTime
    reports: tuple[Report, ...] = ()
    tiles: tuple[Tile, ...] = ()
    data: bytes | None = None
    carriers: tuple[Frame, ...] = field(default=(), repr=False, metadata={"json": False})  # its uplinks
