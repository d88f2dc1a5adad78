"""The position with its integrity, and the satellite table."""

from rich.text import Text

from dsp.facts.units import KNOT_MPS
from gnss.events import Acquired, Fix, Lost, NavigationLost, Satellite, Satellites
from navrx.feeds.base import Step
from navrx.outputs.panels.parts import (
    CAUTION,
    GOOD,
    PLAIN,
    QUIET,
    WARNING,
    Instrument,
    Moment,
    Phrase,
    alarm,
    fitted,
    flow,
    shown,
    table,
    text,
)

BAR_CELLS, BAR_FLOOR_DBHZ, BAR_CELL_DB = 14, 24.0, 2.0
COLUMNS = (
    *(
        ("PRN", ">3"),
        ("state", "<12"),
        ("elev", ">4"),
        ("azim", ">4"),
        ("dB-Hz", ">5"),
        ("", f"<{BAR_CELLS}"),
    ),
    *(("Doppler Hz", ">10"), ("residual m", ">10")),
)
STYLES = {"used": "green", "excluded": WARNING, "unhealthy": CAUTION}
CROWDED_ROWS = 5  # with no more than this for the table, the satellites go side by side


class Display(Instrument):
    def __init__(self) -> None:
        super().__init__()
        self._satellites: dict[int, Satellite] = {}
        self._lost: NavigationLost | None = None

    def write(self, step: Step) -> None:
        super().write(step)
        for event in step.events:
            match event:
                case Acquired(prn=prn) if prn not in self._satellites:
                    self._satellites[prn] = Satellite(
                        prn, "tracked", event.cn0_dbhz, doppler_hz=event.doppler_hz
                    )
                case Satellites():
                    self._satellites = {satellite.prn: satellite for satellite in event.satellites}
                case Lost():
                    self._satellites.pop(event.prn, None)
                case NavigationLost():
                    self._lost = event
                case Fix():
                    self._lost = None

    def lines(self, now: Moment) -> list[Text]:
        if self._lost:
            lines = flow(now.width, alarm("NAVIGATION LOST"), self._lost.reason)
        elif fix := self.latest(Fix):
            lines = _fix(fix, now)
        else:
            lines = flow(now.width, text("NO FIX", CAUTION), f"{len(self._satellites)} tracked")
        stale = Satellites.type in now.stale or not now.running
        return lines + now.aged(self._table(now.width, now.height - len(lines)), stale)

    def _table(self, width: int, height: int) -> list[Text]:
        satellites = sorted(self._satellites.values(), key=lambda x: (x.state != "excluded", x.prn))
        if not satellites:
            return []
        if len(satellites) >= height <= CROWDED_ROWS:
            return flow(width, *map(_brief, satellites))
        return fitted(table(COLUMNS, map(_row, satellites), width), len(satellites), height)


def _fix(fix: Fix, now: Moment) -> list[Text]:
    stale = fix.type in now.stale
    over = fix.hpl_m is not None and fix.hpl_m > fix.hal_m
    colour = GOOD if fix.within_limit else CAUTION
    status = fix.status.replace("_", " ").upper()
    speed_mps = fix.ground_speed_mps
    moving = speed_mps is not None and speed_mps > (fix.hfom_velocity_mps or 0)
    lines = flow(
        now.width,
        now.badge(stale),
        alarm(status) if fix.status == "alert" else text(status, colour),
        alarm("HPL OVER LIMIT") if over else None,
        text(f"PRN {' '.join(map(str, fix.excluded))} EXCLUDED", CAUTION) if fix.excluded else None,
        text(f"{fix.lat_deg:.6f} {fix.lon_deg:.6f}", QUIET if fix.status == "alert" else colour),
        f"{fix.alt_msl_m:.0f} m MSL",
        shown("{:.0f} kt", speed_mps and speed_mps / KNOT_MPS),
        f"track {fix.track_deg:03.0f}" if moving else None,
    )
    lines += flow(
        now.width,
        shown("HPL {:.0f} m", fix.hpl_m) or text("no HPL", CAUTION),
        f"limit {fix.hal_m:.0f} m ({fix.mode})",
        f"HFOM {fix.hfom_m:.0f} m",
        f"{fix.utc:%Y-%m-%d %H:%M:%S}Z",
    )
    return now.aged(lines, stale)


def _row(satellite: Satellite) -> list[Phrase]:
    style = STYLES.get(satellite.state, PLAIN)
    cells = round(((satellite.cn0_dbhz or 0) - BAR_FLOOR_DBHZ) / BAR_CELL_DB)
    state = satellite.state.replace("_", " ")
    return [
        str(satellite.prn),
        text(state.upper() if satellite.state in ("excluded", "unhealthy") else state, style),
        shown("{:.0f}", satellite.elevation_deg),
        shown("{:.0f}", satellite.azimuth_deg),
        shown("{:.0f}", satellite.cn0_dbhz),
        text("▬" * min(cells, BAR_CELLS), style if satellite.state == "used" else QUIET),
        shown("{:+z.0f}", satellite.doppler_hz),
        shown("{:+z.1f}", satellite.residual_m),
    ]


def _brief(satellite: Satellite) -> Text:
    level = shown(":{:.0f}", satellite.cn0_dbhz) or ""
    fault = f" {satellite.state.upper()}" * (satellite.state in ("excluded", "unhealthy"))
    return text(f"G{satellite.prn:02}{level}{fault}", STYLES.get(satellite.state, QUIET))
