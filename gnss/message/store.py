"""Navigation data, given or heard, and how far each piece can be trusted (DO-316 2.1.1.2)."""

from collections import defaultdict, deque
from dataclasses import dataclass

import numpy as np

from dsp import Event
from gnss.events import AlmanacReceived, CorrectionsReceived, EphemerisReceived
from gnss.measurements import PRNS, Measurement, Subframe
from gnss.message import decode, layout
from gnss.message.calendar import Calendar
from gnss.message.health import BAD_WORDS_LIMIT, Health, blank_content, declared
from gnss.message.parity import PREAMBLE
from gnss.orbits.ephemeris import Ephemeris, NavigationData
from gnss.orbits.kepler import Orbits
from gnss.timescale import WEEK_S

IMPOSTOR_DISTANCE_M = 3e6  # from where the almanac puts that PRN
ALMANAC_ERROR_M = 100e3  # ample for one a week old
RECENT_S = 60.0  # for this long after a subframe, a channel that relocks is taken to hold the same satellite


@dataclass
class _Copies:
    """One subframe's latest content, and which transmission first carried it."""

    words: tuple[int, ...]
    content: dict
    origin: tuple[int, int]
    verified: bool = False


class MessageStore:
    def __init__(self, given: NavigationData, calendar: Calendar) -> None:
        self.ionosphere, self.utc = given.ionosphere, given.utc
        self._calendar = calendar
        self._given: dict[int, list[Ephemeris]] = defaultdict(list)
        for ephemeris in given.ephemerides:
            self._given[ephemeris.prn].append(ephemeris)
        self._almanac = {almanac.prn: almanac for almanac in given.almanac}
        self._copies: dict[tuple[int, int], _Copies] = {}
        self._correction_copies: deque[_Copies] = deque(maxlen=len(PRNS))
        self._almanacs_heard: set[int] = set()
        self._undated_pages: dict[int, tuple[int, ...]] = {}
        self._verified: dict[int, Ephemeris] = {}
        self._latest: dict[int, Ephemeris] = {}
        self._health: dict[int, Health] = defaultdict(Health)
        self._impostors: set[int] = set()
        self._heard_t: dict[int, float] = {}
        self._corrections: tuple | None = None

    def hear(self, subframe: Subframe) -> list[Event]:
        t, prn, words = subframe.t, subframe.prn, subframe.words
        self._health[prn].hear(subframe)
        how = decode.handover(words[1])
        if not all(subframe.parity_ok[:2]) or words[0] >> 16 != PREAMBLE or how.next_tow_s >= WEEK_S:
            return []
        self._heard_t[prn] = t
        if not all(subframe.parity_ok) or blank_content(subframe):
            return []
        events: list[Event] = []
        origin = (prn, how.next_tow_s)
        if how.subframe_id in layout.EPHEMERIS:
            content = layout.unpack(layout.EPHEMERIS[how.subframe_id], words)
            if how.subframe_id == 1:
                events += self._calendar.hear_week(t, prn, content.pop("week"), how.next_tow_s)
            self._count((prn, how.subframe_id), _Copies(words, content, origin))
            events += self._assemble(t, prn)
        elif how.subframe_id in layout.PAGE_IDS:
            page_id = layout.unpack(layout.PAGE, words)["page_id"]
            if page_id in PRNS or (page_id == layout.CORRECTIONS_PAGE and self._seen_before(words, origin)):
                self._undated_pages[page_id] = words
        return events + self._read_pages(t)

    def ephemeris(self, prn: int, gps_s: float) -> tuple[Ephemeris, bool] | None:
        """The best one for this time, and whether it is verified."""
        if (heard := self._verified.get(prn)) and heard.covers(gps_s):
            return heard, True
        if given := self._given_for(prn, gps_s):
            return given, True
        if (heard := self._latest.get(prn)) and heard.covers(gps_s):
            return heard, False
        return None

    def rough_orbit(self, prn: int, gps_s: float) -> Ephemeris | None:
        """Anything good enough to say where in the sky a satellite is."""
        known = (self._latest.get(prn), self._nearest_given(prn, gps_s), self._almanac.get(prn))
        return min(filter(None, known), key=lambda orbit: abs(orbit.toe_s - gps_s), default=None)

    def unhealthy(self, measurement: Measurement, ephemeris: Ephemeris | None) -> str | None:
        """Why a satellite must not be used, if it must not."""
        if measurement.bad_words >= BAD_WORDS_LIMIT:
            return "parity failures"
        if measurement.prn in self._impostors:
            return "another satellite's signal"
        heard = self._health[measurement.prn].reason
        return heard or (declared(ephemeris.health, ephemeris.ura_index) if ephemeris else None)

    def heard_lately(self, prn: int, t: float) -> bool:
        return prn in self._heard_t and t - self._heard_t[prn] <= RECENT_S

    def _given_for(self, prn: int, gps_s: float) -> Ephemeris | None:
        """The nearest, unless it is the next that was on the air, and that calls the satellite unhealthy."""
        covering = [ephemeris for ephemeris in self._given[prn] if ephemeris.covers(gps_s)]
        warnings = [ephemeris for ephemeris in covering if not ephemeris.healthy and ephemeris.toe_s > gps_s]
        return min(warnings or covering, key=lambda e: (abs(e.toe_s - gps_s), e.healthy), default=None)

    def _nearest_given(self, prn: int, gps_s: float) -> Ephemeris | None:
        return min(self._given[prn], key=lambda ephemeris: abs(ephemeris.toe_s - gps_s), default=None)

    def _count(self, key: tuple[int, int], copy: _Copies) -> None:
        held = self._copies.get(key)
        if held is None or held.content != copy.content:
            self._copies[key] = copy
        elif held.origin != copy.origin:
            held.verified = True

    def _seen_before(self, words: tuple[int, ...], origin: tuple[int, int]) -> bool:
        """For the corrections, of which the satellites send different versions until all have been uploaded."""
        content = layout.unpack(layout.CORRECTIONS, words)
        seen = any(copy.content == content and copy.origin != origin for copy in self._correction_copies)
        self._correction_copies.append(_Copies(words, content, origin))
        return seen

    def _assemble(self, t: float, prn: int) -> list[Event]:
        parts = [self._copies[prn, n] for n in layout.EPHEMERIS if (prn, n) in self._copies]
        gps_s = self._calendar.roughly(t)
        if len(parts) < len(layout.EPHEMERIS) or gps_s is None:
            return []
        ephemeris = decode.ephemeris(prn, [part.words for part in parts], gps_s)
        if ephemeris is None or not ephemeris.plausible:
            return []
        verified = all(part.verified for part in parts)
        if ephemeris == (self._verified if verified else self._latest).get(prn):
            return []
        self._latest[prn] = ephemeris
        if verified:
            self._verified[prn] = ephemeris
        self._check_identity(prn, gps_s)
        return [] if prn in self._impostors else [EphemerisReceived(t, prn, verified, ephemeris)]

    def _check_identity(self, prn: int, gps_s: float) -> None:
        """A channel locked to a cross-correlation peak decodes the strong satellite's orbit.

        An almanac that was given may itself be wrong, so it convicts only if it shows whose orbit that is.
        """
        self._impostors.discard(prn)
        fresh = {other: each for other, each in self._almanac.items() if abs(gps_s - each.toe_s) < WEEK_S}
        if prn not in fresh or prn not in self._latest or not self._latest[prn].covers(gps_s):
            return
        positions_m = Orbits([self._latest[prn], *fresh.values()]).at(gps_s).position_m
        distances_m = dict(zip(fresh, np.linalg.norm(positions_m[1:] - positions_m[0], axis=1), strict=True))
        trusted = prn in self._almanacs_heard or min(distances_m.values()) < ALMANAC_ERROR_M
        if trusted and distances_m[prn] > IMPOSTOR_DISTANCE_M:
            self._impostors.add(prn)

    def _read_pages(self, t: float) -> list[Event]:
        gps_s = self._calendar.roughly(t)
        if gps_s is None or not self._calendar.week_heard:
            return []
        events: list[Event] = []
        for page_id, words in self._undated_pages.items():
            if page_id in PRNS:
                events += self._keep_almanac(t, decode.almanac(page_id, words, gps_s), gps_s)
            elif (corrections := decode.corrections(words, gps_s)) != self._corrections:
                self.ionosphere, self.utc = self._corrections = corrections
                events.append(CorrectionsReceived(t, *corrections))
        self._undated_pages.clear()
        return events

    def _keep_almanac(self, t: float, almanac: Ephemeris, gps_s: float) -> list[Event]:
        """Unless it is known already, or comes from a satellite that has not had the latest upload."""
        prn = almanac.prn
        held = self._almanac[prn] if prn in self._almanacs_heard else None
        if not almanac.plausible or (held and (almanac == held or almanac.toe_s < held.toe_s)):
            return []
        self._almanac[prn] = almanac
        self._almanacs_heard.add(prn)
        self._check_identity(prn, gps_s)
        return [AlmanacReceived(t, prn, almanac)]
