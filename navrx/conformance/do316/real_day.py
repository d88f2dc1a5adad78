"""2.3.6.3: a day of real satellites, from a RINEX file that the user names."""

from bisect import bisect_right
from collections.abc import Iterator
from contextlib import closing

import numpy as np

from dsp import UnusableInput
from gnss.events import Fix
from gnss.geodesy import ecef_from_geodetic
from gnss.settings import GpsSettings
from gnss.solution.ranging import Site
from navrx.conformance.result import Result, Rows, Settings
from navrx.feeds.rinex import RinexFeed, load_navigation
from navrx.sources import SourceOptions

ROWS = Rows("DO-316")
CLAUSE = "2.3.6.3"
INDEPENDENT_S = 200.0  # twice the smoothing's time constant
# Table 2-6, 110% column: from how many independent samples each threshold applies.
SAMPLES_FROM = (75, 100, 150, 200, 300, 400, 500, 750, 1000, 1250, 1500, 2000)
THRESHOLDS = (0.954, 0.981, 0.998, 1.017, 1.028, 1.042, 1.050, 1.055, 1.063, 1.068, 1.072, 1.074, 1.078)


def real_day(settings: Settings) -> Iterator[Result]:
    if not (settings.rinex and settings.nav):
        yield ROWS.not_applicable(
            CLAUSE, "24 hours of real satellites", "Not run: name a day with --rinex and --nav."
        )
        return
    feed = RinexFeed(settings.rinex, SourceOptions(), GpsSettings(load_navigation([settings.nav])))
    with closing(feed):
        truth_m = settings.position_ecef_m or feed.position_m
        if truth_m is None:
            raise UnusableInput(f"{settings.rinex} does not say where its antenna is; give --ecef")
        site = Site(np.array(truth_m))
        epochs, alerts, span_s = 0, 0, 0.0
        rows: list[tuple] = []
        for step in feed.steps():
            epochs, span_s = epochs + 1, step.t
            for fix in (event for event in step.events if isinstance(event, Fix)):
                alerts += fix.status == "alert"
                if fix.status == "valid" and fix.error_ellipse:
                    offset_m = site.axes @ (
                        ecef_from_geodetic(fix.lat_deg, fix.lon_deg, fix.height_m) - site.position_m
                    )
                    rows.append((np.hypot(*offset_m[:2]), fix.error_ellipse[0], fix.hpl_m, fix.hdop))
    error_m, major_m, hpl_m, hdop = np.array(rows or [(np.nan,) * 4]).T
    note = f"{epochs} epochs of another receiver's measurements."
    if span_s < 23.9 * 3600:
        note += f" Shortened: the file holds {span_s / 3600:.1f} of the 24 hours."
    threshold = THRESHOLDS[bisect_right(SAMPLES_FROM, min(span_s / INDEPENDENT_S, len(rows)))]
    normalised = float(np.sqrt(np.mean((error_m / (1.1 * major_m)) ** 2)))
    yield ROWS.at_most(CLAUSE, "RMS of the error over 1.1 d_major", normalised, threshold, note=note)
    yield ROWS.at_most(CLAUSE, "Largest error over the HPL", float(np.max(error_m / hpl_m)), 1, note=note)
    yield ROWS.at_most(CLAUSE, "Alerts", alerts, 0, note=note)
    yield ROWS.at_least(CLAUSE, "Epochs with a valid fix", 100 * len(rows) / max(epochs, 1), 99.9, "%", note)
    percentile_m = float(np.percentile(error_m * 1.5 / hdop, 95))
    yield ROWS.at_most(CLAUSE, "95% error at an HDOP of 1.5 (2.1.2.1)", percentile_m, 32, "m", note)
