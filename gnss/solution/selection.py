"""Which of an epoch's satellites may be used (DO-316 2.1.1.4), and their pseudoranges."""

from dataclasses import dataclass

from dsp.facts.units import LIGHT_MPS
from gnss.measurements import WEEK_MS, Epoch, Measurement
from gnss.message.store import MessageStore
from gnss.orbits.ephemeris import Ephemeris
from gnss.solution.ranging import TYPICAL_TRAVEL_S
from gnss.solution.smoothing import Smoothed

TRAVEL_MS = range(
    50, 106
)  # every signal's travel time, with room for the receiver's clock and the satellite's
TYPICAL_TRAVEL_MS = round(1000 * TYPICAL_TRAVEL_S)


@dataclass(slots=True)
class Candidate:
    """`timed` says that the pseudorange is whole; otherwise it lacks an unknown number of code periods."""

    measurement: Measurement
    smoothed: Smoothed
    pseudorange_m: float
    timed: bool
    ephemeris: Ephemeris | None
    verified: bool  # its data are, and its own message has shown it to be that satellite
    unhealthy: str | None

    @property
    def smoothed_m(self) -> float:
        return self.pseudorange_m + self.smoothed.correction_m

    @property
    def usable(self) -> bool:
        return self.ephemeris is not None and self.unhealthy is None


def message_time_ms(epoch: Epoch, roughly_s: float | None) -> int | None:
    """The time of reception by the middle one of the satellites whose time of week is known, to about 10 ms."""
    times_ms = [m.transmit_ms for m in epoch.measurements if m.ambiguity_ms == WEEK_MS]
    if not times_ms or roughly_s is None:
        return None
    times_ms = sorted(ms + WEEK_MS * round((1000 * roughly_s - ms) / WEEK_MS) for ms in times_ms)
    return times_ms[len(times_ms) // 2] + TYPICAL_TRAVEL_MS


def candidates(
    epoch: Epoch, smoothed: dict[int, Smoothed], clock_ms: int | None, store: MessageStore
) -> list[Candidate]:
    """Pseudoranges are taken against a receiver clock that reads `clock_ms`."""
    found = []
    for m in epoch.measurements:
        travel_ms = ((clock_ms or 0) - m.transmit_ms) % WEEK_MS
        timed = clock_ms is not None and m.ambiguity_ms == WEEK_MS and travel_ms in TRAVEL_MS
        pseudorange_m = LIGHT_MPS * ((travel_ms if timed else TYPICAL_TRAVEL_MS) / 1000 - m.code_phase_s)
        best = None if clock_ms is None else store.ephemeris(m.prn, clock_ms / 1000)
        ephemeris, verified = best or (None, False)
        verified = verified and (timed or store.heard_lately(m.prn, epoch.t))
        unhealthy = store.unhealthy(m, ephemeris)
        found.append(Candidate(m, smoothed[m.prn], pseudorange_m, timed, ephemeris, verified, unhealthy))
    _mark_echoes(found)
    return found


def _mark_echoes(found: list[Candidate]) -> None:
    """Of channels that have decoded the same orbit, all but the strongest hold a cross-correlation peak."""
    orbits = set()
    for candidate in sorted(found, key=lambda candidate: -(candidate.measurement.cn0_dbhz or 0)):
        if ephemeris := candidate.ephemeris:
            orbit = (ephemeris.toe_s, ephemeris.node_rad, ephemeris.mean_anomaly_rad, ephemeris.perigee_rad)
            if orbit in orbits:
                candidate.unhealthy = "another satellite's signal"
            orbits.add(orbit)
