"""The standard's own tables and worked examples: appendices B, G, H, J and L."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dsp.facts.units import FOOT_M, NAUTICAL_MILE_M
from gnss.events import Satellites
from gnss.formats import arinc
from gnss.geodesy import ecef_from_geodetic, geodesic, geoid_height_m
from gnss.integrity.barometer import calibrated_sigma_m, corrected_sigma_m, gradient_sigma_m
from gnss.orbits.kepler import Orbits
from gnss.orbits.reference import AVAILABILITY_START_S, reference_almanac
from gnss.settings import Altimeter
from gnss.solution.ranging import Site, Sky
from gnss.solution.weights import SMOOTHED_SIGMA_M, variance_m2
from navrx.conformance.do316.message import NOTE, ROWS
from navrx.conformance.do316.rig import Rig
from navrx.conformance.result import Result, Settings

TABLE_B2_M = (
    (-14870571.94, 8899797.75, -20126665.56),
    (23589887.94, 11991875.55, -2266072.27),
    (-16176102.35, -16770562.96, 12747741.24),
    (-4355434.09, -17071145.97, 19875340.13),
    (15395084.60, 5233826.18, 21000509.74),
    (-1695661.81, 25682884.00, -6552646.52),
    (-9297858.71, -23002281.98, -9479864.10),
    (-9361634.66, 18753790.62, -16311900.87),
    (-9092026.91, 19872361.08, 15094611.22),
    (22600908.12, -5583452.08, 12784638.87),
    (21913985.95, -14935082.68, 1464070.04),
    (-10617702.92, -11042774.34, -21696647.11),
    (-24936980.94, -5007408.16, 7648256.07),
    (13908721.33, -9596379.71, -20490972.24),
    (7188942.92, 17419062.74, 18716792.70),
    (-22645671.90, -13176689.83, -4355613.11),
    (7720020.91, -20979445.69, -14341795.98),
    (10802779.38, 21135634.15, -11916706.88),
    (3560816.01, 26307697.10, -805381.07),
    (-15149811.05, 1603096.34, 21756292.96),
    (11566835.96, 10254727.75, -21597959.17),
    (-22547453.11, 13577895.19, 3560350.61),
    (6551951.60, -19489487.66, 16812340.02),
    (16838480.90, -19079928.60, 7605580.96),
)
TABLES_L = (  # departure latitude, arrival latitude and longitude; the range and the two bearings
    (
        (37.331931575000, 26.128566516667, 41.476529802778),
        (4085797.71045745, 95.4669065012712, 118.100037749533),
    ),
    (
        (35.269791283333, 67.370771216667, 137.791198430556),
        (8084459.01281178, 15.7398635998781, 144.927624307827),
    ),
    ((1.0, -0.998286322222, 179.296674991667), (19959214.6261821, 89.0255041313847, 90.9762395789926)),
    ((1.0, 1.020885977778, 179.771622900000), (19779362.8384626, 5.0047450389878, 174.995222917504)),
    (
        (41.696077777778, 41.696166666667, 0.000155555556),
        (16.2833273117916, 52.6771685463032, 52.6772720198999),
    ),
    ((30.0, 37.892351622222, 116.321302341667), (10002067.6833720, 45.0000844826718, 129.136526168938)),
    ((37.0, 28.260193152778, -2.627646994444), (999975.508415485, -165.000275690672, -166.421458799296)),
)
TABLE_G2_CASES = (  # from, to, and the table's sum: each band of G.4, and all of them at once
    (1_000, 5_000, 4 * 32.5),
    (7_000, 11_000, 4 * 32.5),
    (13_000, 17_000, 4 * 23),
    (19_000, 23_000, 4 * 13),
    (20_000, 0, 6 * 32.5 + 12 * 23 + 2 * 13),
)


def tables(settings: Settings) -> Iterator[Result]:
    positions_m = Orbits(reference_almanac()).at(AVAILABILITY_START_S).position_m
    yield ROWS.at_most(
        "B.3", "Table B-2, worst of 24 positions", float(abs(positions_m - TABLE_B2_M).max()), 0.01, "m"
    )
    errors = np.abs([np.subtract(geodesic((case[0], 0), case[1:]), given) for case, given in TABLES_L]).max(0)
    yield ROWS.at_most("L.7", "Table L-2, worst of 7 ranges", errors[0], 0.001, "m")
    yield ROWS.at_most("L.7", "Table L-2, worst of 14 bearings", errors[1:].max(), 1e-5, "deg")


def barometric_aiding(settings: Settings) -> Iterator[Result]:
    examples = (
        (
            "G.2.2",
            "known ground",
            calibrated_sigma_m(200, 40, 0.5, gradient_sigma_m(12_000, 5_000, 2_000)),
            276.3,
        ),
        ("G.2.2", "unknown ground", calibrated_sigma_m(200, 40, 0.5, gradient_sigma_m(12_000, 5_000)), 296.6),
        ("G.3.2", "local setting", corrected_sigma_m(6_000, 1_000), 166.12),
    )
    for clause, name, sigma_m, given_m in examples:
        yield ROWS.between(clause, f"Worked example, {name}", sigma_m, (given_m - 0.05, given_m + 0.05), "m")
    worst_m = max(abs(gradient_sigma_m(start, end) - given) for start, end, given in TABLE_G2_CASES)
    yield ROWS.at_most("G.4", "Table G-2 in every band of altitude", worst_m, 1e-9, "m")

    rig = Rig(10)
    four = [ephemeris.prn for ephemeris in rig.in_view[::2][:4]]
    fading = replace(rig, measurement=lambda t, m: m if t < 5 or m.prn in four else None)
    true_ft = (rig.place[2] - float(geoid_height_m(*rig.place[:2]))) / FOOT_M
    standard_setting, local_setting = (
        Altimeter(lambda t: true_ft + 900),
        Altimeter(lambda t: true_ft, true_ft),
    )
    trials = (
        (
            "G.2.1",
            "Four satellites, altimeter never calibrated",
            replace(rig, prns=four),
            standard_setting,
            "no_integrity",
        ),
        ("G.2.3", "Four satellites, after calibration", fading, standard_setting, "valid, aided"),
        ("G.2.3", "Satellites enough to exclude", rig, standard_setting, "valid"),
        ("G.3.3", "Four satellites, local setting", replace(rig, prns=four), local_setting, "valid, aided"),
    )
    worst_m = 0.0
    for clause, name, changed, altimeter, expected in trials:
        fix = changed.fixes(altimeter=altimeter)[-1]
        worst_m = max(worst_m, abs(fix.height_m - rig.place[2]))
        yield ROWS.equal(clause, name, fix.status + ", aided" * fix.baro_aided, expected, NOTE)
    yield ROWS.at_most(
        "G.3.1", "Height error, with the geoid and the calibration applied", worst_m, 0.5, "m", NOTE
    )


def error_models(settings: Settings) -> Iterator[Result]:
    """The expected values are appendix J's formulas, worked for a satellite over a place on the equator."""
    site = Site(ecef_from_geodetic(0, 0, geoid_height_m(0, 0)))
    low = math.radians(5)
    sky = Sky(site, site.position_m + 2e7 * np.array([[1, 0, 0], [math.sin(low), math.cos(low), 0]]))
    delays_m = sky.troposphere_m(AVAILABILITY_START_S)
    yield ROWS.at_most(
        "J.4",
        "Tropospheric delay at 90 and 5 degrees, off by",
        abs(delays_m - (2.5815, 26.378)).max(),
        0.002,
        "m",
    )
    sigmas_m = np.sqrt(variance_m2(sky, 2.0, SMOOTHED_SIGMA_M**2))
    yield ROWS.at_most(
        "J.1",
        "Sigma at 90 and 5 degrees (2.1.2.2.2), off by",
        abs(sigmas_m - (9.228, 27.472)).max(),
        0.002,
        "m",
    )
    sigma_m = math.sqrt(variance_m2(sky, 0.0, 0.0, ionosphere_m=900.0)[0])
    yield ROWS.between("J.2", "Sigma under an ionospheric correction of 900 m", sigma_m, (180, 180.01), "m")
    table = Rig(1, measurement=lambda t, m: replace(m, carrier_cycles=None)).run()[0]
    sigma_m = min(row.noise_sigma_m or 0 for row in table.satellites) if isinstance(table, Satellites) else 0
    yield ROWS.at_least("J.3", "Sigma of a range that is not smoothed", sigma_m, 5, "m", NOTE)


def output_words(settings: Settings) -> Iterator[Result]:
    (fix,) = Rig(1, path_enu_m=lambda t: np.outer(t, (-60.0, -80.0, -3.0))).fixes()
    words = arinc.words(fix)

    def count(label: int, bits: int) -> int:
        value = words[label] >> (28 - bits) & ((2 << bits) - 1)
        return value - (value >> bits << (bits + 1))

    # Each label's count and the table's resolution, beside the fix in the table's units.
    pairs = (
        (count(0o110, 20) * 2048 + count(0o120, 11), 180 / 2**31, fix.lat_deg),
        (count(0o111, 20) * 2048 + count(0o121, 11), 180 / 2**31, fix.lon_deg),
        (count(0o247, 15), 16 / 2**15, fix.hfom_m / NAUTICAL_MILE_M),
        (count(0o130, 15), 16 / 2**15, (fix.hpl_m or math.nan) / NAUTICAL_MILE_M),
        (count(0o076, 20), 0.125, fix.alt_msl_m / FOOT_M),
        (count(0o370, 20), 0.125, fix.height_m / FOOT_M),
        (count(0o136, 15), 1.0, (fix.vfom_m or math.nan) / FOOT_M),
        (count(0o133, 15), 1.0, (fix.vpl_m or math.nan) / FOOT_M),
        (count(0o103, 15), 180 / 2**15, (fix.track_deg or math.nan) - 360),
        (count(0o112, 15), 0.125, (fix.ground_speed_mps or math.nan) * 3600 / NAUTICAL_MILE_M),
        (count(0o165, 15), 1.0, fix.vel_enu_mps[2] * 60 / FOOT_M if fix.vel_enu_mps else math.nan),
        (count(0o150, 17) * 2**14 + count(0o140, 14), 2**-14, fix.utc.timestamp() % 86_400),
    )
    worst = float(np.max([abs(counted - value / step) for counted, step, value in pairs]))
    yield ROWS.at_most("H.2.1", "Table H-1's binary words against the fix", worst, 1, "steps")
    yield ROWS.equal(
        "H.2.1",
        "Table H-1's date",
        f"{count(0o260, 18) >> 13:02x}{count(0o260, 18) & 0x1FFF:04x}",
        f"{fix.utc:%d%m%y}",
    )
