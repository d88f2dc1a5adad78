"""The checks pass on the real receiver, and go red on one that is broken on purpose."""

import pytest

from dsp.coding.reed_solomon import FAILED, ReedSolomon
from navrx.conformance import do282b
from navrx.conformance.result import Settings
from uat.signal import bursts, fec, tuner


def failures(check):
    return {row.clause for row in check(Settings()) if row.verdict == "fail"}


@pytest.mark.parametrize("check", do282b.CHECKS, ids=lambda check: check.__name__)
def test_the_receiver_meets_every_requirement(check):
    rows = list(check(Settings()))
    assert rows and [row for row in rows if row.verdict == "fail"] == []
    assert all(row.note for row in rows)


def test_a_deaf_receiver_fails_sensitivity(monkeypatch):
    monkeypatch.setattr(bursts, "PEAK_SCORE", 0.85)
    assert failures(do282b.sensitivity) == {"2.1.13"}


def test_a_wide_filter_fails_selectivity(monkeypatch):
    monkeypatch.setattr(tuner, "REJECTION_DB", 25)
    monkeypatch.setattr(tuner, "WIDEBAND_REJECTION_DB", 25)
    assert failures(do282b.selectivity) == {"2.2.8.2.3"}


def test_a_slicer_alone_fails_among_pulses(monkeypatch):
    monkeypatch.setattr(bursts, "READINGS", ())
    assert "2.2.8.2.4 b 2" in failures(do282b.pulses)


def test_a_receiver_that_wants_a_clean_sync_word_fails_overlap(monkeypatch):
    monkeypatch.setattr(bursts, "PEAK_SCORE", 0.72)
    assert failures(do282b.overlap) == {"2.2.8.2.5"}


def test_a_low_threshold_fails_the_false_trigger_rates(monkeypatch):
    monkeypatch.setattr(bursts, "TRIGGER_QUALITY", 0.1)
    monkeypatch.setattr(bursts, "READINGS", ())
    assert failures(do282b.false_triggers) == {"2.2.8.2.6 a", "2.2.8.2.6 b"}


def test_a_receiver_that_is_blind_after_a_trigger_fails_the_rates(monkeypatch):
    search = bursts.Discriminator.search

    def blind_for_a_millisecond(self, *arguments):
        positions, scores = search(self, *arguments)
        kept = [n for n in range(len(positions)) if not n or positions[n] - positions[n - 1] > 2000]
        return positions[kept], scores[kept]

    monkeypatch.setattr(bursts.Discriminator, "search", blind_for_a_millisecond)
    assert failures(do282b.trigger_rate) == {"2.2.8.2.7"}
    assert failures(do282b.capacity) == {"2.2.10.2"}


def test_a_decoder_that_trusts_everything_fails_acceptance(monkeypatch):
    def credulous(words):
        messages, corrected = ReedSolomon.decode(fec.LONG, words)
        return messages, corrected.clip(FAILED + 1)

    monkeypatch.setattr(fec.LONG, "decode", credulous)
    assert {"2.2.8.3.1.1 a", "2.2.8.3.1.1 c"} <= failures(do282b.acceptance)


def test_long_frames_fail_the_latency(monkeypatch):
    monkeypatch.setattr(bursts, "WINDOW_SAMPLES", 1 << 20)
    assert failures(do282b.latency) == {"2.2.10.4"}
