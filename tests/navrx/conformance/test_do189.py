"""DO-189's checks pass on the real receiver, and go red when it is broken."""

import numpy as np
import pytest

from navrx.conformance.do189 import guidance, precision_modes, ranging, rejection, transmitter
from navrx.conformance.result import Settings


def failures(check):
    return {row.clause for row in check(Settings()) if row.verdict == "fail"}


@pytest.mark.parametrize(
    ("check", "name", "broken", "red"),
    [
        (ranging.identification, "dme.ranging.rounds.ROUND_TRIP_S_PER_NM", 12.2e-6, {"2.2.12 c"}),
        (ranging.identification, "dme.beacon.ident.LEAST_PAIRS", 20, {"2.2.12 a", "2.2.12 b"}),
        (ranging.memory, "dme.ranging.ranger.MEMORY_S", 20.0, {"2.2.13", "2.2.18"}),
        (ranging.sensitivity, "dme.ranging.search.LEAST_SURE", 30, {"2.2.8"}),
        (ranging.squitter_alone, "dme.beacon.trains._TRAINS", np.empty((0, 4)), {"2.2.18"}),
        (rejection.co_channel, "dme.beacon.trains.OWN_SHARE", 0.0, {"2.2.10.4"}),
        (transmitter.precision_interrogator, "dme.interrogator.FREQUENCY_TOLERANCE_HZ", 2e5, {"2.3.6"}),
        (precision_modes.output_filter, "dme.ranging.track.FINAL_S", 0.6, {"2.3.20 a"}),
    ],
)
def test_a_broken_receiver_turns_its_rows_red(monkeypatch, check, name, broken, red):
    assert failures(check) == set()
    monkeypatch.setattr(name, broken)
    assert failures(check) == red


@pytest.mark.parametrize(
    ("rad_per_s", "pfe", "cmn"), [(0.5, 0.956, 0.706), (1.5, 0.707, 0.938), (10, 0.05, 0.706)]
)
def test_the_error_filters_have_the_corners_of_the_definitions(rad_per_s, pfe, cmn):
    times = np.arange(0, 64 * np.pi, 1 / 40)
    errors = np.sin(rad_per_s * times) * np.minimum(times / 30, 1)
    assert guidance.components_m(errors, guidance.FINAL) == pytest.approx([pfe, cmn], abs=0.015)
