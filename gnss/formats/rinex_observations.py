"""Reads GPS L1 C/A from RINEX observation files of versions 2, 3 and 4."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from dsp import UnusableInput
from dsp.facts.units import LIGHT_MPS
from gnss.formats.rinex import VERSION_LABEL, Header, label_of, number, read_date, read_header
from gnss.measurements import PRNS, WEEK_MS, Epoch, Measurement
from gnss.timescale import leap_seconds

CELL = 16  # a value of 14 columns, the loss-of-lock indicator and the signal strength
V2_CELLS_PER_LINE, V2_SATELLITES_PER_LINE = 5, 12
V2_TYPES, V3_TYPES, V3_SCALES = "# / TYPES OF OBSERV", "SYS / # / OBS TYPES", "SYS / SCALE FACTOR"
POWER_FAILURE, SLIP_RECORDS = 1, 6  # epoch flags; those between announce header lines
DOPPLER_SIGMA_HZ = 0.25  # the file does not say, and this covers a small receiver
PSEUDORANGES_M = (1e6, 1e9)  # wide enough for a receiver whose clock is seconds off
BEIDOU_BEHIND_S = 14
SUSPECT_GAP_S = 45.0  # longer than the usual intervals, which a live stream then gives without delay
_NAMES = {"code": ("C1C", "C1"), "carrier": ("L1C", "L1"), "doppler": ("D1C", "D1"), "cn0": ("S1C", "S1")}

Columns = dict[str, tuple[int, float]]  # where each quantity's cell begins, and its scale


class _Record(NamedTuple):
    gps_s: float
    flag: int
    satellites: list[tuple[str, str]]  # each one's name and cells
    columns: Columns  # a later header line may change them


class ObservationReader:
    """Reads the header at once, and the epochs as they are asked for. `damaged` counts what was passed over."""

    def __init__(self, lines: Iterable[str]) -> None:
        self._lines = iter(lines)
        header = read_header(self._lines)
        if header.kind != "O":
            raise UnusableInput("this RINEX file holds navigation data, not observations")
        self.damaged = 0
        self.position_m = _position(header)
        self._locked_since: dict[int, float] = {}
        self._begin_file(header)
        if "code" not in self._columns:
            raise UnusableInput("this RINEX file has no GPS L1 C/A pseudoranges (C1 or C1C)")

    def epochs(self) -> Iterator[Epoch]:
        first_s = None
        for record in self._in_order():
            gps_s = record.gps_s
            first_s = first_s or gps_s
            t = round(gps_s - first_s, 6)
            held, self._locked_since = ({} if record.flag == POWER_FAILURE else self._locked_since), {}
            measurements = {}
            for name, cells in record.satellites:
                try:
                    if name[0] in "Gg " and (
                        found := self._measurement(int(name[1:]), cells, t, record, held)
                    ):
                        measurements[found.prn] = found
                except (ValueError, IndexError):
                    self.damaged += 1
            yield Epoch(t, tuple(measurements.values()), gps_s=gps_s)

    def _begin_file(self, header: Header) -> None:
        self._version = header.version
        self._time_system = "".join(line[48:51] for line in header.get("TIME OF FIRST OBS")[:1])
        self._types: list[str] = []
        self._scales: dict[str, float] = {}
        self._columns: Columns = {}
        self._read_types(header.records)

    def _in_order(self) -> Iterator[_Record]:
        """A date far ahead waits for the next to confirm it: a damaged one would make all the rest look old."""
        last_s = -math.inf
        waiting: _Record | None = None
        for record in self._records():
            if waiting and record.gps_s > waiting.gps_s:
                last_s = waiting.gps_s
                yield waiting
            elif waiting:
                self.damaged += 1
            waiting = None
            if record.gps_s > last_s + SUSPECT_GAP_S:
                waiting = record
            elif record.gps_s > last_s:
                last_s = record.gps_s
                yield record
            else:
                self.damaged += 1
        if waiting:
            yield waiting

    def _gps_s(self, date_s: float) -> float:
        if self._time_system in ("GLO", "UTC"):
            return date_s + leap_seconds(date_s)
        return date_s + BEIDOU_BEHIND_S * (self._time_system == "BDT")

    def _read_types(self, records: dict[str, list[str]]) -> None:
        if V2_TYPES in records:
            self._types = [name for line in records[V2_TYPES] for name in line[6:].split()]
        if lines := _gps_lines(records.get(V3_TYPES, [])):
            self._types = [name for line in lines for name in line[6:].split()]
        scale = 1.0
        for line in _gps_lines(records.get(V3_SCALES, [])):
            scale = int(line[2:6]) or 1 if line[2:6].strip().isdecimal() else scale
            self._scales |= dict.fromkeys(line[10:].split() or self._types, scale)
        self._columns = {
            quantity: (CELL * self._types.index(name), self._scales.get(name, 1.0))
            for quantity, names in _NAMES.items()
            for name in names
            if name in self._types
        }

    def _records(self) -> Iterator[_Record]:
        """A line that should open an epoch and does not is skipped, until one does."""
        pending: str | None = None
        in_step = True
        while (line := pending or next(self._lines, None)) is not None:
            pending, old = None, self._version < 3
            if label_of(line) == VERSION_LABEL:  # files were joined, and may differ in their columns
                try:
                    self._begin_file(read_header(chain([line], self._lines)))
                except UnusableInput:
                    self.damaged, self._columns = self.damaged + 1, {}
                continue
            date, counts = (line[:26], line[26:32]) if old else (line[1:29], line[29:35])
            if not (
                counts[:2] == "  "
                and (counts[2:3].isdecimal() or (counts[2:3] == " " and len(date.split()) == 6))
                and counts[3:].strip().isdecimal()
                and (old or line[0] == ">")
            ):
                self.damaged += in_step and bool(line.strip())
                in_step = in_step and not line.strip()
                continue
            flag, count, in_step = int(counts[2].strip() or 0), int(counts[3:]), True
            if POWER_FAILURE < flag < SLIP_RECORDS:
                self._read_event(count)
                continue
            satellites, pending = (self._old_body(line, count), None) if old else self._body(count)
            self.damaged += len(satellites) < count
            try:
                if flag <= POWER_FAILURE:
                    yield _Record(self._gps_s(read_date(date)), flag, satellites, self._columns)
            except ValueError:
                self.damaged += 1

    def _read_event(self, count: int) -> None:
        records: dict[str, list[str]] = {}
        for line in self._take(count):
            records.setdefault(label_of(line), []).append(line[:60].upper())
        self._read_types(records)

    def _body(self, count: int) -> tuple[list[tuple[str, str]], str | None]:
        """The satellites, and the next epoch's line if it came too soon."""
        satellites: list[tuple[str, str]] = []
        while len(satellites) < count and (line := next(self._lines, None)) is not None:
            if line.startswith(">"):
                return satellites, line
            if line.strip():
                satellites.append((line[:3], line[3:]))
        return satellites, None

    def _old_body(self, first: str, count: int) -> list[tuple[str, str]]:
        listing = [first, *self._take(max(count - 1, 0) // V2_SATELLITES_PER_LINE)]
        names = "".join(line.rstrip("\r\n")[32:68].ljust(36) for line in listing)
        rows = math.ceil(len(self._types) / V2_CELLS_PER_LINE)
        satellites = []
        for index in range(count):
            if lines := self._take(rows):
                cells = "".join(line.rstrip("\r\n")[:80].ljust(80) for line in lines)
                satellites.append((names[3 * index : 3 * index + 3], cells))
        return satellites

    def _take(self, count: int) -> list[str]:
        return [line for _, line in zip(range(count), self._lines, strict=False)]

    def _measurement(
        self, prn: int, cells: str, t: float, record: _Record, held: dict[int, float]
    ) -> Measurement | None:
        values = {}
        for name, (at, scale) in record.columns.items():
            with suppress(ValueError):  # a carrier that overflowed its column does not spoil the code
                values[name] = _value(cells[at : at + 14], scale)
        self.damaged += len(values) < len(record.columns)
        pseudorange_m = values.get("code")
        if (
            prn not in PRNS
            or pseudorange_m is None
            or not PSEUDORANGES_M[0] < pseudorange_m < PSEUDORANGES_M[1]
        ):
            return None
        carrier_cycles = values.get("carrier")
        if carrier_cycles is not None:
            at = record.columns["carrier"][0] + 14
            slipped = cells[at : at + 1] in ("1", "3", "5", "7")
            self._locked_since[prn] = t if slipped else held.get(prn, t)
        clock_ms = round(1000 * record.gps_s)
        periods, code_phase_s = divmod(
            round(record.gps_s - clock_ms / 1000, 6) - pseudorange_m / LIGHT_MPS, 1e-3
        )
        return Measurement(
            prn,
            code_phase_s,
            (clock_ms + int(periods)) % WEEK_MS,
            WEEK_MS,
            cn0_dbhz=values.get("cn0"),
            doppler_hz=values.get("doppler"),
            doppler_sigma_hz=DOPPLER_SIGMA_HZ,
            carrier_cycles=carrier_cycles,
            lock_s=t - self._locked_since.get(prn, t),
        )


def _value(text: str, scale: float) -> float | None:
    """Blank and zero both mean not observed. A value with its last decimals missing was cut off."""
    if not text.strip(" 0."):
        return None
    if text[10:11] != "." or not text[11:].isdecimal() or len(text) < 14:
        raise ValueError(f"{text!r} is not an observation")
    return float(text) / scale or None


def _gps_lines(lines: list[str]) -> list[str]:
    """The header lines of one label that are about GPS, with their continuations."""
    system, chosen = "", []
    for line in lines:
        system = line[:1].strip() or system
        if system == "G":
            chosen.append(line)
    return chosen


def _position(header: Header) -> tuple[float, float, float] | None:
    for line in header.get("APPROX POSITION XYZ"):
        with suppress(ValueError):
            x, y, z = map(number, line.split())
            return (x, y, z) if 6e6 < math.hypot(x, y, z) < 7e6 else None
    return None
