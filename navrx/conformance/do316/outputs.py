"""The step detector, the alerts and the position output: 2.1.1.3.1, 2.1.1.11, 2.1.2 and 2.1.3."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import partial

import numpy as np

from dsp import Block
from dsp.facts.units import LIGHT_MPS
from gnss.events import Fix, NavigationLost, Satellites
from gnss.integrity import steps
from gnss.integrity.prediction import forecast, predicted_sigma_m
from gnss.measurements import Measurement
from gnss.settings import GpsSettings
from navrx.conformance.do316.grid import TIMES_S, places_deg, site_at, sky_over
from navrx.conformance.do316.message import NOTE, ROWS, TIME_TO_ALERT_S
from navrx.conformance.do316.rig import Rig
from navrx.conformance.result import Result, Settings

START_UTC = datetime(
    2024, 6, 1, 16, 59, 42, tzinfo=UTC
)  # the rig's start, worked out apart from the receiver
STEP_M, STEP_AT_S = 701.0, 10
DIVERGENCE_MPS = 0.018
TRANSFER_S, LOST_TRANSFER = 0.055, 28  # an RTL-SDR's blocks, and the one that goes missing


def _five(seconds: int) -> Rig:
    """Too few satellites for fault exclusion, so that nothing but the step detector can remove one."""
    rig = Rig(seconds)
    return replace(rig, prns=[ephemeris.prn for ephemeris in rig.in_view[::2][:5]])


def step_detector(settings: Settings) -> Iterator[Result]:
    rig = _five(45)
    prn = rig.in_view[0].prn
    stepped = replace(rig, range_error_m=lambda t, of: STEP_M * (of == prn and STEP_AT_S <= t < 30))
    unlocked = replace(
        stepped, measurement=lambda t, m: None if m.prn == prn and 0 <= t - STEP_AT_S < 9 else m
    )
    new_data = replace(
        _five(70), broadcast=lambda t, e: replace(e, af0_s=STEP_M / LIGHT_MPS) if e.prn == prn else e
    )
    for name, changed in (
        ("in the code", stepped),
        ("across 9 s without lock", unlocked),
        ("in new data", new_data),
    ):
        fixes = changed.fixes()
        worst_m = max(map(changed.error_m, fixes)) if any(prn in fix.excluded for fix in fixes) else None
        yield ROWS.at_most("2.1.1.3.1", f"Error through a step of 701 m {name}", worst_m, 1, "m", NOTE)
    back_t = next((fix.t for fix in stepped.fixes() if fix.t >= STEP_AT_S and prn in fix.used), None)
    yield ROWS.between("2.1.1.3.1", "Cleared after the step ends at 30 s", back_t, (30, 45), "s", NOTE)

    sky = sky_over(site_at(places_deg()), TIMES_S[0])
    noisiest_m = predicted_sigma_m(sky)[sky.elevation_rad > math.radians(5)].max()
    rate = math.erfc(steps.THRESHOLD_M / (2 * noisiest_m))
    note = "By analysis: the noisiest range of 2.3.7.2, with all of its error new at each sample."
    yield ROWS.at_most("2.1.1.3.1", "False steps a sample", rate, 3.33e-7, note=note)


def _ramp_m(faulty: int, t: float, prn: int) -> float:
    return 25 * t * (prn == faulty and t < 61)


def alerts(settings: Settings) -> Iterator[Result]:
    rig = _five(20)
    first, second = (ephemeris.prn for ephemeris in rig.in_view[:2])
    lost_from = {first: 5, second: 10}
    events = replace(rig, measurement=lambda t, m: None if lost_from.get(m.prn, 99) <= t < 17 else m).run()
    fixes = {event.t: event for event in events if isinstance(event, Fix)}
    said = ", ".join(f"{fixes[t].status} {'with' if fixes[t].hpl_m else 'without'} HPL" for t in (4, 5))
    yield ROWS.equal(
        "2.1.1.11.1", "Five satellites, then four", said, "valid with HPL, no_integrity without HPL", NOTE
    )
    lost_s = next((event.t - 10 for event in events if isinstance(event, NavigationLost)), None)
    yield ROWS.between("2.1.1.11.2", "Loss of navigation is said after", lost_s, (0, 6), "s", NOTE)
    back_s = min((t - 17 for t in fixes if t >= 10), default=None)
    yield ROWS.between("2.1.1.11.2", "Navigation is back after", back_s, (0, 1), "s", NOTE)

    unwarned_s, cleared = 0, 0
    for ephemeris in rig.in_view:
        ramp = replace(_five(62), range_error_m=partial(_ramp_m, ephemeris.prn))
        *during, after = ramp.fixes()
        unwarned_s = max(
            unwarned_s, sum(f.status != "alert" and ramp.error_m(f) > (f.hpl_m or 0) for f in during[:60])
        )
        cleared += during[59].status == "alert" and after.status != "alert"
    note = f"{NOTE} A ramp on each of five satellites in turn."
    yield ROWS.at_most(
        "2.1.2.2.2.1", "Error beyond the HPL with no alert", unwarned_s, TIME_TO_ALERT_S, "s", note
    )
    yield ROWS.at_least(
        "2.1.1.11.2", "Alerts raised, and ended with the fault", cleared, len(rig.in_view), note=note
    )


def position_output(settings: Settings) -> Iterator[Result]:
    rig = Rig(10, path_enu_m=lambda t: np.outer(t, (400.0, 0.0, 0.0)))
    fixes = rig.fixes()
    off_s = max(abs((fix.utc - START_UTC).total_seconds() - fix.t) for fix in fixes)
    yield ROWS.at_most("2.1.2.1", "Time output against UTC", off_s, 1, "s", NOTE)
    names = "vel_enu_mps", "hfom_m", "hpl_m", "vfom_m", "hfom_velocity_mps", "vfom_velocity_mps"
    missing = sum(getattr(fix, name) is None for fix in fixes for name in names)
    yield ROWS.at_most("2.1.2.6", "Missing velocities, figures of merit and HPLs", missing, 0, note=NOTE)
    yield ROWS.at_least("2.1.2.6.1", "Fixes a second", len(fixes) / rig.seconds, 1, note=NOTE)
    late_s = max(map(rig.error_m, fixes)) / 400
    yield ROWS.at_most(
        "2.1.2.6.2", "Measurement to time of applicability, at 400 m/s", late_s, 0.5, "s", NOTE
    )

    still = Rig(1, range_error_m=lambda t, prn: 10.0 * (prn == rig.in_view[0].prn))
    doubted = tuple(
        replace(e, ura_index=7 * (e.prn == rig.in_view[0].prn)) for e in still.navigation.ephemerides
    )
    trusting, doubting = (
        still.fixes(navigation=replace(still.navigation, ephemerides=e))[0]
        for e in (still.navigation.ephemerides, doubted)
    )
    ratio = still.error_m(doubting) / still.error_m(trusting)
    yield ROWS.at_most("2.1.2.6.3", "Pull of a range whose URA is 32 m, against 2 m", ratio, 0.5, note=NOTE)


def latency(settings: Settings) -> Iterator[Result]:
    from gnss.receiver import GpsReceiver
    from gnss.simulate import GpsSimulator, Radio, Scenario

    scenario, radio = Scenario(), Radio()
    simulator, size = GpsSimulator(scenario, radio), round(TRANSFER_S * radio.rate_hz)
    hints = GpsSettings(simulator.navigation, scenario.start, near=scenario.trajectory(0.0))
    receiver, samples = GpsReceiver(radio.rate_hz, settings=hints), simulator.samples(4.3)
    delays_s = []
    for number, start in enumerate(range(0, len(samples), size)):
        if number != LOST_TRANSFER:
            block = Block(samples[start : start + size], start, gap=number == LOST_TRANSFER + 1)
            fixes = (event for event in receiver.process(block) if isinstance(event, Fix))
            delays_s += [block.end / radio.rate_hz - fix.t for fix in fixes]
    note = (
        f"In signal time, from IQ in blocks of {1000 * TRANSFER_S:.0f} ms of which one is lost. "
        "The computer's own delay comes on top."
    )
    yield ROWS.at_most(
        "2.1.2.6.2", "Time of applicability to output", max(delays_s, default=None), 0.2, "s", note
    )


def smoothing(settings: Settings) -> Iterator[Result]:
    rig = _five(200)
    diverging, steady = (ephemeris.prn for ephemeris in rig.in_view[:2])

    def diverge(t: float, m: Measurement) -> Measurement:
        return replace(m, code_phase_s=m.code_phase_s - DIVERGENCE_MPS * t / LIGHT_MPS * (m.prn == diverging))

    def lag_m(of: Rig) -> float:
        """Against another satellite, because the smoother leaves in what they all share."""
        table = next(event for event in reversed(of.run()) if isinstance(event, Satellites))
        lags_m = {row.prn: (row.pseudorange_m or 0) - (row.smoothed_m or 0) for row in table.satellites}
        return lags_m[diverging] - lags_m[steady]

    reference_m = DIVERGENCE_MPS * (100 - 1)  # the standard's filter, at one sample a second
    error_m = abs(lag_m(replace(rig, measurement=diverge)) - lag_m(rig) - reference_m)
    yield ROWS.at_most(
        "2.1.2.6.4", "Against the standard filter after 200 s of divergence", error_m, 0.25, "m", NOTE
    )


def prediction(settings: Settings) -> Iterator[Result]:
    rig = Rig(60, ura_index=3)
    out = rig.in_view[0].prn
    for name, out_of_service in (("", ()), (", with one out of service", (out,))):
        fix = replace(rig, prns=[e.prn for e in rig.in_view if e.prn not in out_of_service]).fixes()[-1]
        almanac = replace(rig.navigation, ephemerides=())
        (outlook,) = forecast(
            almanac, rig.place, [START_UTC + timedelta(seconds=fix.t)], "lnav", out_of_service
        ).outlooks
        percent = 100 * abs(outlook.hpl_m / fix.hpl_m - 1) if outlook.hpl_m and fix.hpl_m else None
        yield ROWS.at_most(
            "2.1.3.2.2.6", f"Predicted HPL against the receiver's{name}", percent, 2, "%", NOTE
        )
