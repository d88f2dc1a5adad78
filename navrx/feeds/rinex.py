"""GPS inputs that are text: navigation data, and RINEX observations on their way through the navigator."""

import subprocess
import sys
import tempfile
import threading
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from importlib.resources import files
from itertools import dropwhile
from pathlib import Path
from typing import IO

from dsp import Event, UnusableInput
from gnss.events import Fix
from gnss.formats.rinex import VERSION_LABEL, label_of
from gnss.formats.rinex_navigation import read_navigation
from gnss.formats.rinex_observations import ObservationReader
from gnss.formats.yuma import read_yuma
from gnss.navigator import Navigator
from gnss.orbits.ephemeris import NavigationData
from gnss.settings import GpsSettings
from gnss.timescale import calendar_from_gps, gps_from_utc
from navrx.feeds.base import Feed, Step
from navrx.outputs.console import warn
from navrx.sources import SourceOptions, open_lines, peek_text
from navrx.sources.band import check_options

HATANAKA_LABEL = "CRINEX VERS   / TYPE"
UNPACKERS = {".Z": "gunzip", ".bz2": "bunzip2"}  # archives of RINEX use these too


def is_rinex(spec: str) -> bool:
    if program := UNPACKERS.get(Path(spec).suffix):
        raise UnusableInput(f"{spec} is packed in a way that navrx does not read; unpack it with {program}")
    return _first_label(spec) in (VERSION_LABEL, HATANAKA_LABEL)


def load_navigation(paths: Sequence[str], near: datetime | None = None) -> NavigationData:
    """RINEX navigation files and YUMA almanacs, as one. An almanac's era is the one nearest to `near`, or now."""
    joined = NavigationData()
    for path in paths:
        rinex, lines = is_rinex(path), open_lines(path)
        with _naming(path):
            more = (
                read_navigation(lines) if rinex else read_yuma(lines, gps_from_utc(near or datetime.now(UTC)))
            )
        joined = NavigationData(
            joined.ephemerides + more.ephemerides,
            more.ionosphere or joined.ionosphere,
            more.utc or joined.utc,
            joined.almanac + more.almanac,
        )
    return joined


class RinexFeed(Feed):
    """Each epoch is a step. `position_m` is the header's."""

    def __init__(self, spec: str, options: SourceOptions, settings: GpsSettings) -> None:
        self.name = "standard input" if spec == "-" else spec
        if options.record is not None:
            raise UnusableInput(f"{self.name} is RINEX, with no samples for --record; --rinex copies it")
        check_options(options)
        self._options = options
        compact, self._text = _first_label(spec) == HATANAKA_LABEL, open_lines(spec, cut_long=True)
        self._lines = _expanded(self._text, self.name) if compact else self._text
        try:
            with _naming(self.name):
                self._reader = ObservationReader(self._lines)
            if not settings.navigation.ephemerides:
                raise UnusableInput(
                    f"{self.name} holds observations; give their RINEX navigation file with --nav"
                )
        except BaseException:
            self.close()
            raise
        self.position_m = self._reader.position_m
        self._navigator = Navigator(settings)
        self._ephemerides = settings.navigation.ephemerides
        self._covered = True

    def steps(self) -> Iterator[Step]:
        for epoch in self._reader.epochs():
            t = epoch.t - self._options.start_s
            if self._options.seconds is not None and t >= self._options.seconds:
                return
            if t >= 0:
                events = self._navigator.process(replace(epoch, t=t))
                if epoch.gps_s and not any(isinstance(event, Fix) for event in events):
                    self._check_cover(epoch.gps_s)
                yield Step(t, events)

    def _check_cover(self, gps_s: float) -> None:
        if self._covered and not any(ephemeris.covers(gps_s) for ephemeris in self._ephemerides):
            self._covered = False
            warn(f"--nav has no ephemeris for {calendar_from_gps(gps_s):%Y-%m-%d %H:%M} GPS time")

    def finish(self) -> Sequence[Event]:
        if count := self._reader.damaged:
            warn(f"skipped {count} damaged record{'s' * (count != 1)} of {self.name}")
        return ()

    @property
    def fraction_done(self) -> float | None:
        return self._text.fraction_done

    def close(self) -> None:
        self._lines.close()


def _first_label(spec: str) -> str:
    return label_of(next((line for line in (peek_text(spec) or "").split("\n") if line.strip()), ""))


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except UnusableInput as error:
        raise UnusableInput(str(error) if name in str(error) else f"{name}: {error}") from None


def _expanded(lines: Iterator[str], name: str) -> Generator[str, None, None]:
    """Undoes Hatanaka compression as a stream. The hatanaka package's own call holds the whole file in memory."""
    program = files("hatanaka.bin") / ("crx2rnx.exe" if sys.platform == "win32" else "crx2rnx")
    failures: list[UnusableInput] = []

    def feed(pipe: IO[str]) -> None:
        with suppress(OSError, ValueError), pipe:  # the expander has gone
            try:
                pipe.writelines(f"{line}\n" for line in dropwhile(lambda line: not line.strip(), lines))
            except UnusableInput as error:
                failures.append(error)

    with tempfile.TemporaryFile() as complaints:
        expander = subprocess.Popen(
            [str(program), "-", "-s"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=complaints,
            encoding="ascii",
            errors="replace",
            start_new_session=True,  # Ctrl-C is for this process, which then ends that one
        )
        assert expander.stdout is not None
        threading.Thread(target=feed, args=(expander.stdin,), daemon=True).start()
        try:
            yield from (line.rstrip("\n") for line in expander.stdout)
            if failures:
                raise failures[0]
            if expander.wait():
                complaints.seek(0)
                complaint = " ".join(complaints.read(160).decode(errors="replace").split())
                warn(f"{name} is damaged or cut short; reading what there is ({complaint})")
        finally:
            expander.kill()
            expander.wait()
            expander.stdout.close()
