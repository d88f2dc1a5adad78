"""Writes a run as RINEX 3, as it goes: its observations, and the navigation data that it heard."""

from dataclasses import replace
from datetime import datetime, timedelta
from statistics import median

from dsp import Event
from gnss.events import CorrectionsReceived, EphemerisReceived, Satellite, Satellites
from gnss.formats.rinex import END_LABEL, header_line, opening_lines
from gnss.formats.rinex_navigation import write_navigation, write_record
from gnss.measurements import WAVELENGTH_M
from gnss.orbits.ephemeris import Ephemeris, NavigationData
from gnss.timescale import GPS_EPOCH

CORRECTIONS_WAIT_S = 800.0  # the header needs them, and they come once in 750 s
CARRIER_LIMIT = 999_999_999.0  # what the column holds


class ObservationWriter:
    """Each step of the receiver's clock, and its tuning error, is put into the carriers as it is in the codes."""

    def __init__(self) -> None:
        self._last: Satellites | None = None
        self._offsets: dict[int, float] = {}  # cycles added to each carrier, so that it follows its code

    def write(self, event: Event) -> str:
        if not isinstance(event, Satellites) or event.gps_s is None:
            return ""
        time = GPS_EPOCH + timedelta(milliseconds=round(1000 * event.gps_s))
        text = "" if self._last else _header(time)
        unbroken = self._follow_codes(event)
        rows = [self._row(s, s.prn not in unbroken) for s in event.satellites if s.pseudorange_m is not None]
        second = time.second + time.microsecond / 1e6
        return text + f"> {time:%Y %m %d %H %M}{second:11.7f}  0{len(rows):3d}\n" + "".join(rows)

    def finish(self) -> str:
        return ""

    def _follow_codes(self, table: Satellites) -> set[int]:
        """Brings the offsets up to date, and says which carriers have run on without a break."""
        before, now = (_code_less_carrier(self._last) if self._last else {}), _code_less_carrier(table)
        interval_s = table.t - self._last.t if self._last else 0.0
        unbroken = {
            s.prn for s in table.satellites if s.prn in before and s.prn in now and s.lock_s >= interval_s
        }
        common = median(now[prn] - before[prn] for prn in unbroken) if unbroken else 0.0
        self._offsets = {prn: self._offsets[prn] + common if prn in unbroken else now[prn] for prn in now}
        # A new carrier keeps the fraction of a cycle that the others share, so that differences stay whole.
        shared = self._offsets[min(unbroken)] if unbroken else 0.0
        self._offsets = {prn: shared + round(offset - shared) for prn, offset in self._offsets.items()}
        self._last = table
        return unbroken

    def _row(self, satellite: Satellite, slipped: bool) -> str:
        carrier = (
            None
            if satellite.carrier_cycles is None
            else satellite.carrier_cycles + self._offsets[satellite.prn]
        )
        flags = " ", "1" if slipped else " ", " ", " "
        values = satellite.pseudorange_m, carrier, satellite.doppler_hz, satellite.cn0_dbhz
        cells = (
            " " * 16 if value is None or abs(value) > CARRIER_LIMIT else f"{value:14.3f}{flag} "
            for value, flag in zip(values, flags, strict=True)
        )
        return f"G{satellite.prn:02d}{''.join(cells)}".rstrip() + "\n"


class NavigationWriter:
    """An ephemeris is written once verified; those heard only once follow at the end."""

    def __init__(self) -> None:
        self._held: NavigationData | None = NavigationData()  # until the header has been written
        self._unverified: dict[int, Ephemeris] = {}

    def write(self, event: Event) -> str:
        if isinstance(event, EphemerisReceived):
            self._unverified[event.prn] = event.ephemeris
            if event.verified:
                return self._add(self._unverified.pop(event.prn))
        if self._held and isinstance(event, CorrectionsReceived):
            self._held = replace(self._held, ionosphere=event.ionosphere, utc=event.utc_parameters)
        if self._held and self._held.ephemerides and (self._held.ionosphere or event.t > CORRECTIONS_WAIT_S):
            return self._release()
        return ""

    def finish(self) -> str:
        return "".join(map(self._add, self._unverified.values())) + self._release()

    def _add(self, ephemeris: Ephemeris) -> str:
        if self._held is None:
            return write_record(ephemeris)
        self._held = replace(self._held, ephemerides=(*self._held.ephemerides, ephemeris))
        return ""

    def _release(self) -> str:
        held, self._held = self._held, None
        return write_navigation(held) if held else ""


def _code_less_carrier(table: Satellites) -> dict[int, float]:
    return {
        s.prn: s.smoothed_m / WAVELENGTH_M - s.carrier_cycles
        for s in table.satellites
        if s.smoothed_m is not None and s.carrier_cycles is not None
    }


def _header(first: datetime) -> str:
    date = "".join(f"{part:6d}" for part in first.timetuple()[:5])
    zeros = f"{0:14.4f}" * 3
    lines = (
        ("navrx", "MARKER NAME"),
        ("NON_GEODETIC", "MARKER TYPE"),
        ("", "OBSERVER / AGENCY"),
        (f"{'':20}navrx", "REC # / TYPE / VERS"),
        ("", "ANT # / TYPE"),
        (zeros, "APPROX POSITION XYZ"),
        (zeros, "ANTENNA: DELTA H/E/N"),
        ("G    4 C1C L1C D1C S1C", "SYS / # / OBS TYPES"),
        ("DBHZ", "SIGNAL STRENGTH UNIT"),
        (f"{date}{first.second + first.microsecond / 1e6:13.7f}     GPS", "TIME OF FIRST OBS"),
        ("G L1C", "SYS / PHASE SHIFT"),
        ("", END_LABEL),
    )
    return opening_lines("OBSERVATION DATA", first) + "".join(header_line(*line) for line in lines)
