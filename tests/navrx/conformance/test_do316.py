"""The rows that need no IQ pass, and go red when the navigator is broken."""

import numpy as np
import pytest

from gnss import receiver
from gnss.integrity import barometer, fde, steps
from gnss.message import health, store
from gnss.orbits import kepler
from gnss.solution import smoothing
from navrx.conformance.do316 import appendices, grid, message, offline, online, outputs
from navrx.conformance.result import Settings


def failed(check):
    return {row.clause for row in check(Settings()) if row.verdict == "fail"}


@pytest.mark.parametrize(
    "check",
    [
        message.verification,
        message.health,
        outputs.step_detector,
        outputs.alerts,
        outputs.position_output,
        outputs.latency,
        outputs.smoothing,
        outputs.prediction,
        offline.false_alerts,
        online.behaviour,
        appendices.tables,
        appendices.barometric_aiding,
        appendices.output_words,
        appendices.error_models,
    ],
)
def test_the_rows_pass(check):
    assert failed(check) == set()


@pytest.mark.parametrize(
    ("owner", "name", "value", "check", "clause"),
    [
        (
            store._Copies,
            "__setattr__",
            lambda self, name, value: vars(self).update({name: value or True}),
            message.verification,
            "2.1.1.2",
        ),
        (health, "blank_content", lambda subframe: None, message.health, "2.1.1.3.2"),
        (steps, "MAX_COAST_S", 0.5, outputs.step_detector, "2.1.1.3.1"),
        (fde.Geometry, "threshold", 1e9, outputs.alerts, "2.1.1.11.2"),
        (receiver, "FRAME_S", 0.3, outputs.latency, "2.1.2.6.2"),
        (smoothing, "TIME_CONSTANT_S", 50, outputs.smoothing, "2.1.2.6.4"),
        (fde.Geometry, "threshold", 4.0, offline.false_alerts, "2.3.7.4.1"),
        (kepler, "GRAVITY_M3PS2", 3.986004418e14, appendices.tables, "B.3"),
        (barometer, "MIDDLE_GRADIENT_M", 22, appendices.barometric_aiding, "G.2.2"),
    ],
)
def test_a_broken_navigator_fails_its_row(monkeypatch, owner, name, value, check, clause):
    monkeypatch.setattr(owner, name, value)
    assert clause in failed(check)


def test_the_grid_is_the_standards():
    assert len(grid.places_deg()) * len(grid.TIMES_S) == 338_832


def test_availability_passes_and_a_needlessly_strict_test_would_not(monkeypatch):
    assert failed(offline.availability) == set()
    monkeypatch.setattr(offline, "TIMES_S", grid.TIMES_S[::24])
    monkeypatch.setattr(fde.Geometry, "threshold", 8.0)
    assert failed(offline.availability) == {"2.3.7.2"}


@pytest.mark.parametrize("for_exclusion", [False, True])
def test_ramps_are_rarely_missed_unless_the_level_is_too_small(monkeypatch, for_exclusion):
    def bad_outcomes():
        outcomes = [
            offline.ramp_trials(case, 300, np.random.default_rng(n)) for n, case in enumerate(cases[:8:2])
        ]
        return sum(each["missed"] + each["failed"] * for_exclusion for each in outcomes)

    cases = grid.select_cases(for_exclusion)
    assert [case.level_m for case in cases] == pytest.approx(grid.LEVELS_M, rel=0.03)
    assert bad_outcomes() <= 6
    monkeypatch.setattr(fde.Geometry, "_levels_m", lambda self, slopes_m, _: 2 * slopes_m)
    assert bad_outcomes() > 60
