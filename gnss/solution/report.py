"""A solution as the events that users see."""

import math
from collections.abc import Callable

import numpy as np

from dsp.facts.units import LIGHT_MPS
from gnss.events import Fix, Mode, Satellite, SatelliteState, Status
from gnss.integrity.fde import Geometry
from gnss.integrity.monitor import Outcome, protection_levels_m
from gnss.measurements import Prediction
from gnss.orbits.ephemeris import UtcParameters
from gnss.settings import ALERT_LIMITS_M
from gnss.solution.position import ALTIMETER, Fit
from gnss.solution.selection import Candidate
from gnss.solution.velocity import Velocity
from gnss.timescale import utc_from_gps


def fix_event(
    t: float,
    outcome: Outcome,
    velocity: Velocity | None,
    excluded: list[int],
    provisional: bool,
    mode: Mode,
    utc: UtcParameters | None,
) -> Fix:
    fit, geometry, site = outcome.fit, outcome.fit.geometry, outcome.fit.site
    status: Status = "valid" if math.isfinite(geometry.hpl_m) else "no_integrity"
    if outcome.alert:
        status = "alert"
    elif provisional and (status == "valid" or not fit.model.ranges.coarse_time):
        status = "provisional"
    hpl_m, vpl_m = protection_levels_m(outcome, ALERT_LIMITS_M[mode])
    hfom_m, vfom_m = geometry.figures_of_merit
    hdop, vdop = Geometry(fit.model.rows[fit.used]).figures_of_merit
    prns = fit.prns.tolist()
    return Fix(
        t=t,
        utc=utc_from_gps(fit.gps_s, utc),
        lat_deg=float(site.lat_deg),
        lon_deg=float(site.lon_deg),
        height_m=float(site.height_m),
        alt_msl_m=float(site.alt_msl_m),
        vel_enu_mps=_triple(velocity.enu_mps) if velocity else None,
        hfom_m=float(hfom_m),
        hpl_m=_finite(hpl_m),
        used=tuple(sorted(prn for prn in prns if prn != ALTIMETER)),
        excluded=tuple(sorted(excluded)),
        status=status,
        vfom_m=float(vfom_m),
        vpl_m=_finite(vpl_m),
        hel_m=_finite(geometry.hel_m),
        mode=mode,
        hal_m=ALERT_LIMITS_M[mode],
        within_limit=status == "valid" and hpl_m <= ALERT_LIMITS_M[mode],
        hfom_velocity_mps=velocity.hfom_mps if velocity else None,
        vfom_velocity_mps=velocity.vfom_mps if velocity else None,
        sigma_enu_m=_triple(np.sqrt(geometry.covariance.diagonal()[:3])),
        error_ellipse=_ellipse(geometry),
        hdop=float(hdop) / 2,
        vdop=float(vdop) / 2,
        clock_ppm=1e6 * velocity.drift_mps / LIGHT_MPS if velocity else None,
        baro_aided=ALTIMETER in prns,
        coarse_time=fit.model.ranges.coarse_time,
    )


def satellite_rows(
    candidates: list[Candidate],
    fit: Fit | None,
    excluded: dict[int, str],
    predict: Callable[[], list[Prediction]],
) -> tuple[Satellite, ...]:
    """Satellites outside the fit get their place in the sky from `predict`."""
    angles: dict[int, tuple[float, float]] = {}
    residuals_m: dict[int, float] = {}
    states: dict[int, SatelliteState] = {}
    if fit:
        prns, sky = fit.model.ranges.prns.tolist(), fit.model.sky
        pairs = zip(np.degrees(sky.azimuth_rad).tolist(), np.degrees(sky.elevation_rad).tolist(), strict=True)
        angles = dict(zip(prns, pairs, strict=False))  # the altimeter, which is last, has none
        residuals_m = dict(zip(prns, fit.residual_m.tolist(), strict=True))
        states = {
            prn: "below_mask" for prn, above in zip(prns, fit.model.above_mask, strict=True) if not above
        }
        states |= dict.fromkeys(fit.prns.tolist(), "used")
    if any(candidate.measurement.prn not in angles for candidate in candidates):
        angles = {seen.prn: (seen.azimuth_deg, seen.elevation_deg) for seen in predict()} | angles
    rows = []
    for candidate in candidates:
        m = candidate.measurement
        azimuth_deg, elevation_deg = angles.get(m.prn, (None, None))
        rows.append(
            Satellite(
                prn=m.prn,
                state="excluded" if m.prn in excluded else states.get(m.prn) or _idle_state(candidate),
                cn0_dbhz=m.cn0_dbhz,
                azimuth_deg=azimuth_deg,
                elevation_deg=elevation_deg,
                reason=excluded.get(m.prn, candidate.unhealthy),
                residual_m=residuals_m.get(m.prn),
                pseudorange_m=candidate.pseudorange_m if candidate.timed else None,
                smoothed_m=candidate.smoothed_m if candidate.timed else None,
                noise_sigma_m=math.sqrt(candidate.smoothed.noise_m2),
                doppler_hz=m.doppler_hz,
                carrier_cycles=m.carrier_cycles,
                lock_s=m.lock_s,
            )
        )
    return tuple(sorted(rows, key=lambda row: row.prn))


def _idle_state(candidate: Candidate) -> SatelliteState:
    if candidate.unhealthy:
        return "unhealthy"
    if candidate.ephemeris is None:
        return "no_ephemeris"
    return "tracked" if candidate.timed else "no_time"


def _ellipse(geometry: Geometry) -> tuple[float, float, float]:
    (east, both), (_, north) = geometry.covariance[:2, :2].tolist()
    major_m = float(geometry.major_sigma_m)
    bearing_deg = math.degrees(math.atan2(2 * both, north - east)) / 2 % 180
    return major_m, math.sqrt(max(east + north - major_m**2, 0.0)), bearing_deg


def _triple(values: np.ndarray) -> tuple[float, float, float]:
    first, second, third = values.tolist()
    return first, second, third


def _finite(value: float | np.ndarray) -> float | None:
    return float(value) if math.isfinite(value) else None
