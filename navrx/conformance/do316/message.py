"""2.1.1.2 to 2.1.1.4: what the navigator believes of the message, and when it stops using a satellite."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from dsp import Event
from gnss.events import CorrectionsReceived, Fix, Satellites
from gnss.measurements import Measurement, Subframe
from gnss.message.decode import handover
from gnss.message.layout import FRAME_S
from gnss.orbits.ephemeris import Ephemeris
from navrx.conformance.do316.rig import Rig
from navrx.conformance.result import Result, Rows, Settings

ROWS = Rows("DO-316")
NOTE = "From simulated measurements and subframes."
TIME_TO_ALERT_S = 8
SICK_FROM_S, SICK_UNTIL_S = 30, 60  # one frame
ALERT_BIT = 1 << 6


def verification(settings: Settings) -> Iterator[Result]:
    rig = Rig(50)
    first_t = next((fix.t for fix in rig.fixes(aided=False, strict=True)), None)
    note = f"{NOTE} With --strict; otherwise the first copy gives fixes marked provisional."
    yield ROWS.between(
        "2.1.1.2", "First fix waits for the second copy, ending at 48 s", first_t, (48, 50), "s", note
    )

    prn = rig.in_view[0].prn

    def once_wrong(t: float, ephemeris: Ephemeris) -> Ephemeris:
        return replace(ephemeris, af0_s=3e-7) if ephemeris.prn == prn and t // FRAME_S == 2 else ephemeris

    odd = replace(rig, seconds=100, broadcast=once_wrong)
    worst_m = max(
        odd.error_m(fix) + 1e3 * (prn not in fix.used) for fix in odd.fixes(aided=False, strict=True)
    )
    yield ROWS.at_most("2.1.1.2", "Error while a clock 90 m off is sent once", worst_m, 0.1, "m", NOTE)

    mixed = replace(rig, broadcast=lambda t, e: replace(e, iodc=e.iodc + (e.prn == prn)))
    state = _state_of(prn, mixed.run(aided=False))[rig.seconds]
    yield ROWS.equal("2.1.1.2", "IODE does not match IODC", state, "no_ephemeris", NOTE)

    alone = replace(rig, seconds=60, prns=[prn]).run(aided=False)
    heard_t = next((event.t for event in alone if isinstance(event, CorrectionsReceived)), None)
    yield ROWS.between(
        "2.1.1.2", "Ionospheric data wait for the second copy, ending at 54 s", heard_t, (54, 56), "s", NOTE
    )

    unseen = next(each for each in rig.navigation.ephemerides if each not in rig.in_view)
    posing = replace(rig, broadcast=lambda t, ephemeris: unseen if ephemeris.prn == prn else ephemeris)
    state = _state_of(prn, posing.run(navigation=replace(rig.navigation, ephemerides=())))[rig.seconds]
    yield ROWS.equal("2.1.1.2", "An orbit that the almanac gives to another PRN", state, "unhealthy", NOTE)

    worst_m = max(float(abs(rig.error_enu_m(fix)).max()) for fix in replace(rig, seconds=3).fixes())
    note = f"{NOTE} The simulator shares the models; the real day of 2.3.6.3 does not."
    yield ROWS.at_most(
        "2.1.1.2", "Clock, ionospheric and tropospheric corrections leave", worst_m, 0.05, "m", note
    )


def health(settings: Settings) -> Iterator[Result]:
    rig = Rig(SICK_UNTIL_S + 22)
    prn = rig.in_view[0].prn

    def sick(t: float, of_prn: int) -> bool:
        return of_prn == prn and SICK_FROM_S <= t < SICK_UNTIL_S

    def declaring(**changes: Any) -> Rig:
        return replace(rig, broadcast=lambda t, e: replace(e, **changes) if sick(t, e.prn) else e)

    def sending(
        subframe_id: int, change: Callable[[tuple[int, ...]], tuple[int, ...]], good_words: int = 10
    ) -> Rig:
        def tamper(subframe: Subframe) -> Subframe:
            if (
                not sick(subframe.t - 7, subframe.prn)
                or handover(subframe.words[1]).subframe_id != subframe_id
            ):
                return subframe
            return replace(
                subframe, words=change(subframe.words), parity_ok=tuple(n < good_words for n in range(10))
            )

        return replace(rig, subframe=tamper)

    def garbled(t: float, measurement: Measurement) -> Measurement:
        return replace(measurement, bad_words=int((t - SICK_FROM_S) / 0.6) * sick(t, measurement.prn))

    conditions = (  # each with the time at which its bits have all been sent
        ("a) health word", declaring(health=0b100000), 31.8),
        ("b) five parity failures", replace(rig, measurement=garbled), 33.0),
        ("c) URA index 8", declaring(ura_index=8), 31.8),
        ("d) alert bit", sending(4, lambda w: (w[0], w[1] | ALERT_BIT, *w[2:])), 49.2),
        ("e) all zeros", sending(2, lambda w: (*w[:2], *[0] * 8)), 42.0),
        ("f) default data", sending(3, lambda w: (*w[:2], *[0xAAAAAA] * 8), good_words=2), 48.0),
        ("g) wrong preamble", sending(1, lambda w: (w[0] ^ 0x100000, *w[1:])), 30.6),
    )
    recovered, used_anyway = 0, 0
    for name, changed, onset_s in conditions:
        events = changed.run()
        states = _state_of(prn, events)
        unhealthy = [t for t, state in states.items() if state == "unhealthy"]
        delay_s = unhealthy[0] - onset_s if unhealthy else None
        yield ROWS.between("2.1.1.3.2", f"Unhealthy after {name}", delay_s, (0, TIME_TO_ALERT_S), "s", NOTE)
        recovered += states[rig.seconds] == "used"
        used_anyway += sum(isinstance(e, Fix) and e.t in unhealthy and prn in e.used for e in events)
    yield ROWS.at_least(
        "2.1.1.3.3", "Conditions after which it is healthy again", recovered, len(conditions), note=NOTE
    )
    yield ROWS.at_most("2.1.1.4", "Fixes that use an unhealthy satellite", used_anyway, 0, note=NOTE)
    fix = replace(rig, seconds=1).fixes()[0]
    note = "Position and integrity come from one set, and there is no manual selection."
    yield ROWS.at_least(
        "2.1.1.4", "Satellites selected, of all in view", len(fix.used), len(rig.in_view), note=note
    )


def _state_of(prn: int, events: list[Event]) -> dict[float, str]:
    tables = (event for event in events if isinstance(event, Satellites))
    return {table.t: row.state for table in tables for row in table.satellites if row.prn == prn}
