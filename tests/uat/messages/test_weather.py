import io
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import PIL.Image
import pytest
from geographiclib.geodesic import Geodesic
from matplotlib.path import Path

from uat import Frame, MessageDecoder, WeatherStore
from uat.encode import encode_uplink, nexrad_apdus, overlay_apdus, pack_apdus, text_apdus
from uat.events import PartialTime, Report, Shape

NOON = PartialTime(12, 0, 31, 12)
NOON_S = datetime(2026, 12, 31, 12, tzinfo=UTC).timestamp()
CIRCLE = Shape("ellipse", ((-86.0, 40.0),), 3000, 0, radii_nm=(3, 3), end=PartialTime(12, 30, 31, 12))
TFR = Report("NOTAM-TFR", text="NOTAM-TFR 6/1234 KEEP OUT", number=1234, year=6, shapes=(CIRCLE,))


class Station:
    """Sends products to a store, in a recording that starts at `start_s`."""

    def __init__(self, start_s=NOON_S):
        self.store, self.decoder, self.start_s = WeatherStore(), MessageDecoder(), start_s

    def send(self, apdus, minute=0):
        t = 60.0 * minute
        unix_s = self.start_s and self.start_s + t
        frames = [Frame(t, encode_uplink(40, -86, 0, load), unix_s=unix_s) for load in pack_apdus(apdus)]
        self.store.update(self.decoder.process(frames))
        return self

    def texts(self, minute=0):
        self.store.update((), 60.0 * minute)
        return [report.text for report in self.store.reports()]


def stored(events):
    store = WeatherStore()
    store.update(events)
    return store


def radar(minute, level, lat_deg=(40.0, 40.06), lon_deg=(-86.3, -85.7)):
    return nexrad_apdus(PartialTime(12, minute), lambda lat, _: np.full_like(lat, level), lat_deg, lon_deg)


def value_at(image, lat_deg, lon_deg):
    """As a GIS finds it, from the PNG and the world file."""
    across, _, _, down, west_deg, north_deg = map(float, image.world_file().split())
    pixel = round((lon_deg - west_deg) / across), round((lat_deg - north_deg) / down)
    return PIL.Image.open(io.BytesIO(image.png())).getpixel(pixel)


def test_a_newer_text_replaces_an_older_one_but_not_the_other_way():
    first = [
        "METAR KIND 311054Z A",
        "TAF KIND 311120Z 3112/0112 A",
        "WINDS IND 311800Z A",
        "PIREP IND 311130Z A",
    ]
    later = [
        "METAR KIND 311154Z B",
        "TAF.AMD KIND 311150Z 3112/0112 B",
        "WINDS IND 010000Z B",
        "PIREP IND 311130Z B",
    ]
    station = Station().send(text_apdus(NOON, *first, *later, *first))
    assert set(station.texts()) == {*later, *first[2:]}
    new_year = Station(None).send(text_apdus(NOON, "METAR KIND 010054Z B", "METAR KIND 312354Z A"))
    assert new_year.texts() == ["METAR KIND 010054Z B"]


@pytest.mark.parametrize(
    ("apdus", "last_minute"),
    [
        (text_apdus(NOON, "METAR KIND 311030Z A"), 30),
        (text_apdus(NOON, "TAF KIND 301200Z 3013/3113 A"), 60),
        (text_apdus(NOON, "PIREP IND 310900Z A"), 75),
        (overlay_apdus(NOON, TFR), 30),
        (overlay_apdus(NOON, replace(TFR, year=5)), 75),  # that date, but of another year
        (overlay_apdus(NOON, replace(TFR, text="NOTAM-D X 2612300000-2612311245")), 45),
        (overlay_apdus(NOON, replace(TFR, text="NOTAM-D X 2612300000-2612311230EST")), 75),
        (overlay_apdus(NOON, Report("", text="SUA 311100 1|2|H|R|X|2612311100|2612311220|000|"), 13), 20),
        (overlay_apdus(NOON, Report("", text="AIRMET KCHI VALID UNTIL 311210", year=26), 11), 10),
    ],
)
def test_a_report_ends_when_it_says_or_when_it_is_no_longer_sent(apdus, last_minute):
    station = Station().send(apdus)
    assert len(station.texts(last_minute)) == 1
    revision = station.store.revision
    assert station.texts(last_minute + 1) == station.store.uplinks() == []
    assert station.store.revision > revision


@pytest.mark.parametrize("start_s", [None, NOON_S + 9 * 86400])
def test_without_a_believable_clock_only_age_counts(start_s):
    station = Station(start_s).send(overlay_apdus(NOON, TFR) + text_apdus(NOON, "METAR KIND 311154Z A"))
    assert [len(station.texts(minute)) for minute in (75, 120, 121)] == [2, 1, 0]
    assert station.store.clock_contradicted == bool(start_s)


def test_an_empty_text_renews_and_a_cancellation_is_final():
    station = Station(None).send(overlay_apdus(NOON, TFR))
    renewal = bytearray(*overlay_apdus(NOON, replace(TFR, cancelled=True, shapes=())))
    renewal[-1] |= 0x04
    assert station.send([bytes(renewal)], 70).texts(140) == [TFR.text]
    station.send(overlay_apdus(NOON, replace(TFR, cancelled=True, shapes=())), 141)
    assert station.send(overlay_apdus(NOON, TFR), 142).texts() == []
    assert station.store.geojson()["features"] == []


def test_a_late_decoder_does_not_revive_what_was_cancelled():
    station = Station(None).send(overlay_apdus(NOON, TFR) + text_apdus(NOON, "METAR KIND 311154Z A"))
    station.send(overlay_apdus(NOON, replace(TFR, cancelled=True, shapes=())))
    late = stored(MessageDecoder().process(station.store.uplinks()))
    assert [report.kind for report in late.reports()] == ["METAR"]


def test_uplinks_are_passed_on_in_their_order_though_a_log_has_no_times():
    station = Station(None).send(radar(0, 3)).send(text_apdus(NOON, "METAR KIND 311154Z A"))
    products = [x for x in MessageDecoder().process(station.store.uplinks()) if x.type == "uat.product"]
    assert [product.product_id for product in products] == [63, 413]


def test_notams_of_two_airports_may_share_a_number():
    notams = [Report("", place, text=f"NOTAM-D {place}", number=12001, year=26) for place in ("KIND", "KFWA")]
    assert len(Station().send([apdu for notam in notams for apdu in overlay_apdus(NOON, notam)]).texts()) == 2


def test_a_real_tfr_is_paired_with_circles_of_its_radii(logs):
    features = stored(logs.events("fisbdecode-tg28")).geojson()["features"]
    for feature, radius_nm in zip(features, (30, 10), strict=True):
        assert "DAYTON, OHIO" in feature["properties"]["text"]
        (ring,) = feature["geometry"]["coordinates"]
        assert ring[0] == ring[-1] and ring[1][0] < ring[0][0]  # closed, and anticlockwise from the north
        for lon_deg, lat_deg in ring:  # Dayton's airport is at 39.902 N, 84.219 W
            distance_m = Geodesic.WGS84.Inverse(39.902, -84.219, lat_deg, lon_deg)["s12"]
            assert distance_m / 1852 == pytest.approx(radius_nm, abs=0.1)


@pytest.mark.parametrize(
    ("lat_deg", "lon_deg"), [(40.31, -86.26), (-33.91, 151.21), (0.01, -0.01), (51.91, 179.99)]
)
def test_an_echo_lands_on_its_own_pixel(lat_deg, lon_deg):
    def echo(lat, lon):
        return 6 * ((abs(lat - lat_deg) < 1 / 120) & (abs(lon - lon_deg) < 1 / 80))

    apdus = nexrad_apdus(NOON, echo, (lat_deg - 0.2, lat_deg + 0.2), (lon_deg - 1, lon_deg + 1))
    (image,) = Station().send(apdus).store.images()
    assert value_at(image, lat_deg, image.west_deg + (lon_deg - image.west_deg) % 360) == 6
    assert np.count_nonzero(image.values) == 1
    assert image.east_deg - image.west_deg < 4


def test_old_blocks_fill_holes_for_ten_minutes_and_a_hole_is_not_clear_sky():
    station = Station().send(radar(0, 3, (40.0, 40.2)))
    (image,) = station.send(radar(10, 5) + radar(0, 3), 10).store.images()
    assert (value_at(image, 40.03, -86), value_at(image, 40.17, -86), str(image.time)) == (5, 3, "12:10Z")
    assert station.store.images() == [image]
    (image,) = station.send(radar(15, 0, (40.14, 40.2)) + radar(0, 3, (40.07, 40.13)), 15).store.images()
    assert [value_at(image, lat_deg, -86) for lat_deg in (40.03, 40.1, 40.17)] == [5, 255, 0]
    assert image.rgba()[0, 0, 3] == 0 < image.rgba()[5, 0, 3]
    assert np.array_equal(PIL.Image.open(io.BytesIO(image.png())).convert("RGBA"), image.rgba())
    station.store.update((), 60.0 * (15 + 76))
    assert station.store.images() == []


def test_real_storms_lie_inside_the_convective_sigmets_drawn_for_them(logs):
    store = stored(logs.events("stratux-example"))
    (conus,) = [image for image in store.images() if image.name == "nexrad-conus"]
    rows, columns = np.indices(conus.values.shape) + 0.5
    places = np.stack([conus.west_deg + columns / 8, conus.north_deg - rows / 12], axis=-1).reshape(-1, 2)
    heavy = (conus.values >= 4) & (conus.values <= 7)
    outlines = [
        shape.lon_lat_deg for report in store.reports() if report.kind == "WST" for shape in report.shapes
    ]
    inside = np.any([Path(ring).contains_points(places) for ring in outlines], axis=0).reshape(heavy.shape)
    shares = {
        shift: heavy[np.roll(inside, shift, (0, 1))].mean()
        for shift in [(0, 0), (12, 0), (-12, 0), (0, 12), (0, -12)]
    }
    assert max(shares, key=shares.get) == (0, 0)
    assert shares[0, 0] > 10 * heavy.mean()


def test_a_real_broadcast_fills_the_store_and_can_be_passed_on(logs):
    store = stored(logs.events("fisbdecode-tg30"))
    assert {image.product_id for image in store.images()} == {63, 64, 70, 71, 84, 90, 91, 103}
    assert {(x.product_id, x.complete) for x in store.completeness()} >= {(11, True), (8, False), (14, False)}
    assert [x.text[:15] for x in store.reports() if x.kind == "WST"] == ["WST KMKC 300750"]  # four are over

    late = stored(MessageDecoder().process(store.uplinks()))
    assert [(x.text, x.shapes) for x in late.reports()] == [(x.text, x.shapes) for x in store.reports()]
    assert [image.png() for image in late.images()] == [image.png() for image in store.images()]
