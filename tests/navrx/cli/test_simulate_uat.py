import json

import pytest


def truth(path):
    return json.loads(path.with_suffix(".sigmf-meta").read_text())["global"]["navrx:truth"]


def messages(outcome):
    return [event for event in outcome.events() if event["type"] in ("uat.adsb", "uat.uplink")]


@pytest.mark.parametrize(
    "options",
    [
        ("--seconds", 2),
        (
            "--seconds",
            1,
            "--rate",
            "3.2M",
            "--offset",
            "-700k",
            "--format",
            "cu8",
            "--level",
            -92,
            "--index",
            0.73,
        ),
        ("--seconds", 1, "--near", "-33.9,179.9", "--clock-ppm", 80, "--seed", 3),
        ("--seconds", 0.3, "--full-load"),
    ],
    ids=str,
)
def test_the_receiver_hears_exactly_what_the_truth_lists(navrx, tmp_path, options):
    path = tmp_path / "sky"
    assert navrx("simulate", "uat", path, *options).status == 0
    sent, heard = truth(path)["messages"], messages(navrx("uat", path.with_suffix(".sigmf-meta"), "--json"))
    assert len(sent) >= 10
    assert [event["payload"] for event in heard] == [message["payload"] for message in sent]
    assert [event["t"] for event in heard] == pytest.approx([message["t"] for message in sent], abs=1e-4)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (("--rate", "1M"), "too low"),
        (("--offset", "1M"), "outside"),
        (("--level", 500), "--level"),
        (("--seconds", 1e-9), "--seconds"),
        (("--index", 0), "--index"),
    ],
)
def test_unusable_options_are_refused_before_anything_is_written(navrx, tmp_path, options, reason):
    assert reason in navrx("simulate", "uat", tmp_path / "sky", *options).refusal()
    assert list(tmp_path.iterdir()) == []
