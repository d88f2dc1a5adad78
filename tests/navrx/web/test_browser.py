"""The page in Chromium: first behind the real command, then behind events that the test makes up."""

import threading
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

from dme.events import Beacon, Ident, Range
from dsp import Block
from gnss.events import Fix, NavigationLost, Satellite, Satellites
from ils.events import Deviation, MarkerLamp
from navrx.feeds.base import Failed
from uat.encode import encode_uplink, pack_apdus, text_apdus
from uat.events import Adsb, PartialTime, Product, Report, Shape, Tile

GREEN, AMBER, RED, GREY = "rgb(69, 224, 138)", "rgb(255, 181, 46)", "rgb(255, 82, 82)", "rgb(123, 133, 145)"
RATE_HZ = 48000
NOON = PartialTime(12, 0)
FIX = Fix(
    *(0.0, datetime(2026, 5, 1, 12, 30, 15, tzinfo=UTC), 37.5, -122.25, 300.0, 332.0, (60.0, 0.0, -3.0)),
    *(4.0, 21.0, (3, 7), (9,), "valid"),
    within_limit=True,
)
SKY = Satellites(
    0.0,
    (
        Satellite(3, "used", 48.0, azimuth_deg=90.0, elevation_deg=30.0),
        Satellite(7, "used", 34.0, azimuth_deg=0.0, elevation_deg=60.0),
        Satellite(9, "excluded", 41.0, azimuth_deg=180.0, elevation_deg=0.0, reason="range fault"),
        Satellite(12, "no_ephemeris", 38.0),
    ),
)
# The weather's colour at the middle of the map, and how many strongly coloured pixels the weather has.
COLOUR_AT_CENTRE = """
const box = document.querySelector(".chart").getBoundingClientRect();
const [x, y] = [box.x + box.width / 2, box.y + box.height / 2];
for (const tile of document.querySelectorAll(".weather-image canvas")) {
  const at = tile.getBoundingClientRect();
  const [column, row] = [256 * (x - at.x) / at.width, 256 * (y - at.y) / at.height];
  if (Math.min(column, row) >= 0 && Math.max(column, row) < 256)
    return [...tile.getContext("2d").getImageData(column, row, 1, 1).data];
}"""
ECHO_PIXELS = """
return [...document.querySelectorAll(".weather-image canvas")]
  .map(tile => tile.getContext("2d").getImageData(0, 0, 256, 256).data)
  .reduce((sum, data) => sum + data.filter((value, index) => index % 4 == 3 && value > 128).length, 0)"""


class Transmitter:
    """An endless ILS signal for a pipe, from the definition of DDM. With no `ddm` there is only noise."""

    def __init__(self, sdm, ddm):
        self.sdm, self.ddm = sdm, ddm
        self.flowing = threading.Event()
        self.flowing.set()

    def __iter__(self):
        t, random = np.arange(RATE_HZ // 10) / RATE_HZ, np.random.default_rng(1)
        while self.flowing.wait():
            samples = 0.003 * random.standard_normal(2 * len(t)).view(complex)
            if (ddm := self.ddm) is not None:
                tones = (self.sdm + ddm) * np.sin(2 * np.pi * 90 * t) + (self.sdm - ddm) * np.sin(
                    2 * np.pi * 150 * t
                )
                samples += 0.3 * (1 + tones / 2) * np.exp(2j * np.pi * 3000 * t)
            yield samples.astype(np.complex64).tobytes()


def receive(serve, channel, transmitter):
    options = "--channel", channel, "--format", "cf32", "--rate", RATE_HZ, "--speed", 3
    return serve("ils", "-", *options, feed=transmitter)


def points_at(browser, needle, right_dots, down_dots):
    """Against the dial's own dots, as a pilot reads it."""
    dot = browser.offset(".dial .dot:nth-of-type(7)", ".dial")[0]  # the first to the right
    right, down = browser.offset(f".needle.{needle}", ".dial")
    good = browser.visible(f".needle.{needle}") and not browser.visible(f".flag.{needle}")
    return good and (right / dot, down / dot) == pytest.approx((right_dots, down_dots), abs=0.05)


def test_the_glide_slope_needle_follows_the_beam_and_gives_way_to_the_flag(browser, serve):
    transmitter = Transmitter(sdm=0.8, ddm=0.0875)
    browser.open(receive(serve, "331.10", transmitter).url)
    browser.until(lambda: points_at(browser, "glide-slope", 0, 1) and "fly down" in browser.text(".command"))
    transmitter.ddm = -0.175
    browser.until(lambda: points_at(browser, "glide-slope", 0, -2) and "fly up" in browser.text(".command"))
    transmitter.ddm = None
    browser.until(lambda: browser.text(".ils .tag") == "FLAG" and not browser.visible(".needle.glide-slope"))
    assert browser.visible(".flag.glide-slope")
    browser.until(lambda: browser.style(".flag.glide-slope rect", "fill") == RED)


def test_the_localizer_needle_points_right_for_90_hz_and_goes_stale_when_the_stream_stops(browser, serve):
    transmitter = Transmitter(sdm=0.4, ddm=0.0775)
    browser.open(receive(serve, "111.90", transmitter).url, 390, 844)
    browser.until(lambda: points_at(browser, "localizer", 1, 0))
    transmitter.flowing.clear()
    browser.until(lambda: browser.text("#stream") == "NO DATA")
    assert browser.visible(".flag.localizer")
    assert browser.style(".needle.localizer", "stroke") == GREY
    transmitter.ddm = -0.0775
    transmitter.flowing.set()
    browser.until(lambda: points_at(browser, "localizer", -1, 0))


def test_a_page_opened_after_real_uplinks_have_played_has_their_radar_shapes_and_text(
    browser, serve, recordings
):
    command = serve("uat", recordings / "uat" / "fisbdecode-tg30.txt.gz", "--speed", "max")
    command.wait_for_end()
    browser.open(command.url)
    browser.until(lambda: "NEXRAD regional" in browser.text(".legend") and browser.run(ECHO_PIXELS) > 1000)
    browser.until(
        lambda: browser.count(".shape.tfr") and browser.count(".shape.airmet") and browser.count(".outlined")
    )
    browser.until(lambda: browser.text("#stream").startswith("ENDED"))
    browser.find(".reports input").send_keys("metar k06c")
    assert [text[:18] for text in browser.texts(".reports pre")] == ["METAR K06C 300835Z"]
    browser.find(".map select").send_keys("cloud")
    browser.until(lambda: "cloud tops" in browser.text(".legend"))
    assert browser.run(
        "return performance.getEntriesByType('resource').every(x => x.name.startsWith(origin))"
    )


def test_real_traffic_appears_on_the_map_and_in_the_table(browser, serve, recordings):
    command = serve("uat", recordings / "uat" / "dump978-sample.txt.gz", "--position", "37.4,-121.9")
    command.wait_for_end()
    browser.open(command.url)
    browser.until(lambda: "N5130E" in browser.text(".target") and "N5130E" in browser.text(".traffic td"))
    assert (
        browser.count(".traffic tbody tr") >= browser.count(".target") > 15
    )  # the map leaves out the far ones
    assert browser.run("return document.querySelector('.trail').getTotalLength()") > 100
    browser.until(lambda: "NEXRAD" in browser.text(".legend"))
    assert browser.style(".target path", "fill") == GREY  # the log has ended


def test_a_weather_text_holding_a_script_stays_text(browser, serve, tmp_path):
    text = 'METAR KBAD 011200Z <SCRIPT>DOCUMENT.TITLE=1</SCRIPT><IMG SRC=X ONERROR="X=1"> &AMP;'
    (data,) = pack_apdus(text_apdus(NOON, text))
    log = tmp_path / "<b>log.txt"
    log.write_text(f"+{encode_uplink(37.0, -122.0, data=data).hex()};\n")
    browser.open(serve("uat", log).url)
    assert browser.until(lambda: browser.texts(".reports pre")) == [text]
    assert browser.count("body script, body img, .source b") == 0


def test_markup_stays_text_in_a_shape_a_call_sign_and_a_label(browser, stage):
    markup = "<SCRIPT>1</SCRIPT><IMG SRC=X>"
    ring = Shape("ellipse", ((-122.0, 37.0),), 3000, radii_nm=(5.0, 5.0), element="TFR", label=markup)
    report = Report("NOTAM-TFR", markup, text=markup, number=1, year=6, shapes=(ring,))
    target = Adsb(0.0, b"", address="abcdef", payload_type=1, lat_deg=37.0, lon_deg=-122.0, callsign=markup)
    site = stage({markup: "uat"})
    site.repeated = {markup: [Product(0.0, 8, "NOTAM", NOON, (report,)), target]}
    browser.open(site.url)
    browser.until(lambda: browser.count(".shape.tfr") and markup in browser.text(".target"))
    browser.find(".shape.tfr").click()
    browser.until(lambda: browser.texts(".shape-details pre") == [markup])
    assert browser.count("body script, body img") == 0


def test_an_echo_is_drawn_where_it_is_and_beyond_the_image_is_not_clear(browser, stage):
    def tile(north_deg, level):
        return Tile((0,), north_deg, (-122.4,), 1 / 15, 0.8, None, bytes([level]) * 128)

    site = stage({"uat": "uat", "gps": "gnss"})
    tiles = (
        tile(37 + 8 / 15, 5),
        tile(37 + 9 / 15, 0),
        tile(47.0, 0),
        tile(31.0, 0),
    )  # tall, to show the projection
    site.write("uat", 0.0, Product(0.0, 63, "NEXRAD regional", NOON, tiles=tiles))
    site.repeated = {"gps": [FIX], "uat": []}
    browser.open(site.url)
    browser.until(lambda: browser.run(COLOUR_AT_CENTRE) == [0xF0, 0x1E, 0x1E, 255])
    site.repeated["gps"] = [replace(FIX, lat_deg=37.57)]
    browser.until(lambda: browser.run(COLOUR_AT_CENTRE) == [0, 0, 0, 0])
    site.repeated["gps"] = [replace(FIX, lon_deg=-122.6)]
    browser.until(lambda: 0 < (browser.run(COLOUR_AT_CENTRE) or [0])[-1] < 128)


def test_gps_shows_its_sky_and_only_a_valid_fix_within_its_limit_is_green(browser, stage):
    site = stage({"gps": "gnss"})
    site.repeated = {"gps": [SKY, FIX]}
    browser.open(site.url)
    browser.until(lambda: browser.texts(".position dd") == ["37.50000° N", "122.25000° W"])
    assert browser.texts(".satellite.excluded text") == browser.texts(".bar.excluded text") == ["9"]
    assert "PRN 9 excluded: range fault" in browser.text(".gps .note")
    places = [browser.offset(f".satellite:nth-child({n}) circle", ".sky .face") for n in (1, 2, 3)]
    assert np.array(places) == pytest.approx(np.array([(1 / 3, 0), (0, -1 / 6), (0, 1 / 2)]), abs=0.02)
    heights = browser.run("return [...document.querySelectorAll('.bar rect')].map(x => x.getBBox().height)")
    assert np.argsort(heights).tolist() == [1, 3, 2, 0]
    assert browser.text(".protection p") == "HPL 21 mTERMINAL LIMIT 1852 m"

    def shows(words, colour):
        colours = browser.style(".position dd", "color"), browser.style(".protection .level", "fill")
        return browser.text(".gps .tag") == words and colours == (colour, colour)

    for events, words, colour in [
        ([FIX], "VALID", GREEN),
        ([replace(FIX, status="alert")], "ALERT", RED),
        ([replace(FIX, status="provisional")], "PROVISIONAL", AMBER),
        ([replace(FIX, status="no_integrity", hpl_m=None)], "NO INTEGRITY", AMBER),
        ([replace(FIX, hpl_m=2500.0, within_limit=False)], "HPL OVER LIMIT", AMBER),
        ([NavigationLost(0.0, "too few satellites")], "NAV LOST", GREY),
        ([FIX], "VALID", GREEN),
        ([], "STALE", GREY),
    ]:
        site.repeated = {"gps": [SKY, *events]}
        browser.until(partial(shows, words, colour))


@pytest.mark.parametrize(
    ("reading", "words", "digits", "colour"),
    [
        (Range(0.0, "track", 12.345, -120.0, False), "TRACK", "12.35", GREEN),
        (Range(0.0, "memory", 12.345, -120.0, False), "MEMORY", "12.35", AMBER),
        (Range(0.0, "track", 12.345, -120.0, True), "FLAG", "", RED),
        (Range(0.0, "search", None, None, True), "SEARCH", "", RED),
    ],
)
def test_dme_is_green_only_while_tracking(browser, stage, reading, words, digits, colour):
    site = stage({"dme": "dme"})
    site.repeated = {"dme": [reading, Ident(0.0, "SFO"), Beacon(0.0, "56X", 2700, 2700.0)]}
    browser.open(site.url)
    browser.until(lambda: (browser.text(".dme .tag"), browser.style(".digits", "color")) == (words, colour))
    assert browser.text(".digits").strip("\N{EN DASH} ") == digits
    assert browser.text(".dme .ident") == "SFO"


def test_a_whole_station_fits_a_phone_and_all_goes_stale_when_the_server_does(browser, stage):
    site = stage({"gs": "ils", "marker": "ils", "dme": "dme", "gps": "gnss", "uat": "uat"}, simulated=True)
    site.repeated = {
        "gs": [Deviation(0.0, "glide_slope", False, ddm=0.0, deflection_dots=0.0, fly="on path")],
        "marker": [MarkerLamp(0.0, "middle", True)],
        "dme": [Range(0.0, "track", 3.0, -120.0, False)],
        "gps": [SKY, FIX],
        "uat": [Adsb(0.0, b"", address="abcdef", payload_type=0, lat_deg=37.6, lon_deg=-122.25)],
    }
    browser.open(site.url, 360, 740)
    browser.until(lambda: browser.texts(".lamp[data-tone=good]") == ["M"])
    browser.until(lambda: "6.0 000°" in browser.text(".traffic td"))  # a minute of latitude is a mile
    assert browser.visible("#simulated")
    assert browser.visible(".flag.localizer")  # there is no such receiver
    assert browser.run("return document.documentElement.scrollWidth") == 360
    site.close()
    browser.until(lambda: browser.text("#stream") == "NO CONNECTION")
    assert browser.count("[data-tone=good]") == 0


def test_a_source_says_why_nothing_is_received(browser, stage):
    names = "noise", "clipped", "dead", "gappy", "broken"
    source = SimpleNamespace(name="radio", rate_hz=48e3, center_hz=331.1e6, offset_hz=0.0, live=True)
    site = stage(dict.fromkeys(names, "ils"), dict.fromkeys(names, source))
    noise = np.random.default_rng(1).standard_normal(48000)
    for name, samples in [
        ("noise", 0.01 * noise),
        ("clipped", noise.clip(-1, 1)),
        ("dead", 0.004 + 0 * noise),
    ]:
        site.write(name, 0.0, block=Block(samples.view(complex)))
    site.write("gappy", 0.0, block=Block(0.01 * noise.view(complex), start=100))
    site.write("broken", 0.0, Failed(0.0, "it was unplugged"), last=True)
    site.repeated = {"noise": [], "clipped": [], "dead": [], "gappy": []}
    browser.open(site.url)
    browser.until(
        lambda: browser.texts(".source .tag") == ["NO SIGNAL", "CLIPPING", "DEAD", "GAPS", "FAILED"]
    )
    assert "it was unplugged" in browser.text(".source .note")
    assert browser.texts(".source:first-child .caption span") == ["331.076 MHz", "331.124 MHz"]
    assert float(browser.texts(".source dd")[0].replace("\N{MINUS SIGN}", "-")) == pytest.approx(
        -37.0, abs=0.15
    )
