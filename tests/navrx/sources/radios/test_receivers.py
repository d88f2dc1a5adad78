"""Each receiver decodes through each path to a radio, with nothing on the command line but its channel."""

import pytest

from navrx.cli import run as run_here

RADIOS = ["rtlsdr", "rtl_tcp", "hackrf"]


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    """simulated("uat", ...) gives the recording, made once."""
    folder = tmp_path_factory.mktemp("simulated")

    def make(system, *options):
        if not (meta := folder / f"{system}.sigmf-meta").exists():
            assert run_here(["simulate", system, str(meta), *options]) == 0
        return folder / system

    return make


@pytest.mark.parametrize("radio", RADIOS)
def test_ils(run, bench, simulated, radio):
    bench.play(simulated("ils", "--channel=331.10", "--ddm=0.091", "--seconds=2"))
    events = run("ils", bench.source(radio), "--channel=331.10", "--seconds=1.5", "--json").events(
        "ils.deviation"
    )
    good = [event["ddm"] for event in events if not event["flag"]]
    assert len(good) >= 3
    assert good == pytest.approx([0.091] * len(good), abs=0.002)


@pytest.mark.parametrize("radio", RADIOS)
def test_uat(run, bench, simulated, navrx, radio):
    recording = simulated("uat", "--seconds=1", "--rate=4.8M")
    sent = {event.get("payload") for event in navrx("uat", recording, "--json").events()} - {None}
    bench.play(recording)
    events = run("uat", bench.source(radio), "--seconds=1.1", "--json").events()
    assert len(sent) > 3
    assert {event.get("payload") for event in events} - {None} == sent


DME = ("dme", "--channel=56X", "--range=34", "--seconds=2", "--squitter=2700", "--ident=")


@pytest.mark.parametrize("radio", RADIOS)
def test_dme(run, bench, simulated, radio):
    bench.play(simulated(*DME))
    beacon = run("dme", bench.source(radio), "--channel=56X", "--seconds=1", "--json").events("dme.beacon")[0]
    assert beacon["pairs_per_s"] == pytest.approx(2700, rel=0.1)
    assert beacon["spacing_us"] == pytest.approx(12, abs=0.05)


def test_a_two_channel_device_gives_dme_range(run, bench, simulated):
    recording = simulated(*DME)
    bench.play(recording)
    bench.play(f"{recording}-interrogations", channel=1)
    options = "--channel=56X", "--interrogations=second", "--seconds=1.9", "--json"
    events = run("dme", "soapy:driver=twin", *options, "--record", bench.folder / "out").events("dme.range")
    assert events[-1]["range_nm"] == pytest.approx(34, abs=0.02)
    assert (bench.folder / "out-2.sigmf-data").stat().st_size == bench.recorded_bytes() > 0
    assert "share one oscillator" in run("dme", "soapy:driver=twin,shared_lo=1", *options).refusal()


@pytest.mark.parametrize("radio", RADIOS)
def test_gnss(run, bench, simulated, radio):
    time, place = "--time=2024-03-01T12:00:00Z", "--near=47.45,8.56,480"
    recording = simulated("gnss", time, place, "--seconds=1", "--rate=4M")
    bench.play(recording)
    options = time, "--near=47.5,8.5", "--nav", f"{recording}.nav", "--seconds=0.5", "--json"
    fix = run("gnss", bench.source(radio), *options).events("gnss.fix")[0]
    assert (fix["lat_deg"], fix["lon_deg"]) == pytest.approx((47.45, 8.56), abs=3e-4)
