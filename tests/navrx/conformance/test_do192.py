from dataclasses import replace

import numpy as np
import pytest

from ils import scales
from ils.stages import carriers, indicator, tuner
from navrx.conformance.do192 import centering, indication, interference, others, statistics, targets
from navrx.conformance.result import Settings


def failed(check):
    return {row.clause for row in check(Settings()) if row.verdict == "fail"}


def with_scale(**changes):
    return lambda patch: patch.setitem(scales.SCALES, "glide_slope", replace(scales.GLIDE_SLOPE, **changes))


def with_constant(module, name, value):
    return lambda patch: patch.setattr(module, name, value)


@pytest.mark.parametrize(
    "check",
    [
        others.general,
        centering.accuracy,
        centering.on_channel,
        interference.two_carriers,
        indication.linearity,
        indication.response,
        indication.warnings,
        targets.accuracy,
        targets.weak_signals,
    ],
)
def test_the_receiver_passes(check):
    assert failed(check) == set()


@pytest.mark.parametrize(
    ("sabotage", "check", "clauses"),
    [
        (with_constant(carriers, "TONE_TOLERANCE", 0.005), centering.accuracy, {"2.2.1 b"}),
        (
            lambda patch: patch.setitem(scales.SEARCH_HZ, "glide_slope", 10e3),
            centering.on_channel,
            {"2.2.2.2"},
        ),
        (with_constant(tuner, "ATTENUATION_DB", 30), interference.spurious_response, {"2.2.6"}),
        (
            with_constant(indicator, "HIGHEST_SDM", 0.85),
            interference.two_carriers,
            {"2.2.3.2 c (1)", "2.2.3.2 d"},
        ),
        (with_scale(full_scale_ddm=0.155), indication.linearity, {"2.2.4.1 a"}),
        (with_constant(indicator, "DAMPING_HOPS", 9), indication.response, {"2.2.4.1 b"}),
        (with_scale(usable_sdm=(0.3, 1), nominal_sdm=(0.3, 1)), indication.warnings, {"2.2.5 b"}),
    ],
)
def test_a_broken_receiver_turns_its_rows_red(monkeypatch, sabotage, check, clauses):
    sabotage(monkeypatch)
    assert failed(check) == clauses


def test_the_far_channel_rows_pass_and_turn_red_behind_a_poor_filter(monkeypatch):
    monkeypatch.setattr(interference, "FAR_HZ", (408e3,))
    monkeypatch.setattr(interference, "WIDE_HZ", ())
    assert failed(interference.far_channels) == set()
    monkeypatch.setattr(tuner, "ATTENUATION_DB", 30)
    assert failed(interference.far_channels) == {"2.2.3.1 b"}


@pytest.mark.parametrize(
    ("errors", "moments"), [((-3, 1), (-0.266, 0.485)), ((-1, 2), (0.133, 0.260)), ((-4, 4), (0, 1.778))]
)
def test_the_normal_case_gives_the_rows_of_table_a_2(errors, moments):
    assert statistics.normal(*errors) == pytest.approx(moments, abs=0.001)


def test_the_rectangular_case_and_the_total_agree_with_drawing_at_random():
    random = np.random.default_rng(0)
    level = np.interp(random.uniform(-20, 26, 10**6), (-20, 0, 26), (-4, 0, 2))
    phase = 4 / 3 * random.standard_normal(10**6)
    parts = [statistics.rectangular(-4, 2, 20, 26), statistics.normal(-4, 4)]
    assert parts[0] == pytest.approx((level.mean(), level.var()), abs=0.01)
    assert 0.95 < np.mean(abs(level + phase) < statistics.error_95(parts)) < 0.99
