"""A sweep of an active antenna, set against the limits of DO-301 2.2.

A limit passes only if the sweep covers its whole band, finely enough. What was measured can still fail it.
"""

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from gnss.antenna.touchstone import Sweep
from gnss.measurements import L1_HZ

OPERATING_HZ = (L1_HZ - 10.23e6, L1_HZ + 10.23e6)  # 2.2.1
MID_BAND_HZ = (L1_HZ - 2e6, L1_HZ + 2e6)  # 2.2.6
PASS_BAND_HZ = (L1_HZ - 7.5e6, L1_HZ + 7.5e6)  # 2.2.8
MASK_HZ = tuple(1e6 * mhz for mhz in (1315, 1504.42, 1554.42, 1558.42, 1591.92, 1605.42, 1625.42, 2000))
MASK_DB = (-50, -50, -5, 0, 0, -25.35, -50, -50)  # Table 2-2
MAX_VSWR = 1.5
MIN_AMPLIFIER_GAIN_DB = 26.5
MIN_TOTAL_GAIN_DBIC = 29.5
MAX_DROOP_DB = 3.0
MAX_DELAY_SPREAD_NS = 25.0
COARSEST_STEP_HZ = 5.5e6  # in the operating band; twice this is allowed across the mask
LARGEST_PHASE_STEP = 0.9 * np.pi  # beyond it, the phase cannot be unwrapped with confidence
FLOOR = 1e-12

Verdict = Literal["pass", "fail", "not_covered"]


@dataclass(frozen=True)
class Finding:
    """`measured` is the worst value found, at `frequency_hz`; `margin` is how far inside the limit it lies."""

    type: ClassVar[str] = "antenna.check"
    clause: str
    name: str
    limit: str
    verdict: Verdict
    measured: float | None = None
    unit: str = ""
    margin: float | None = None
    frequency_hz: float | None = None


def check_sweep(sweep: Sweep, whole_antenna: bool = False) -> list[Finding]:
    """S21 is the amplifier's gain; with `whole_antenna`, the boresight gain from an isotropic antenna."""
    hz = sweep.frequency_hz
    clause, least_db = (
        ("2.2.6.1", MIN_TOTAL_GAIN_DBIC) if whole_antenna else ("2.2.6.2", MIN_AMPLIFIER_GAIN_DB)
    )
    mask_band_hz = (MASK_HZ[0], MASK_HZ[-1])
    skirts = (hz < PASS_BAND_HZ[0]) | (hz > PASS_BAND_HZ[1])
    relative = relative_gain_db(sweep)
    over_mask = (
        None if relative is None else np.where(skirts, relative - np.interp(hz, MASK_HZ, MASK_DB), -99)
    )
    return [
        _judge("2.2.2", "output VSWR", hz, vswr(sweep), OPERATING_HZ, "<=", MAX_VSWR, ""),
        _judge(clause, "gain", hz, gain_db(sweep), MID_BAND_HZ, ">=", least_db, "dB"),
        _stability(sweep),
        _judge(
            "2.2.8.1", "bandwidth: gain within 7.5 MHz", hz, relative, PASS_BAND_HZ, ">=", -MAX_DROOP_DB, "dB"
        ),
        _judge("2.2.8.2", "selectivity: gain over the mask", hz, over_mask, mask_band_hz, "<=", 0, "dB"),
        _delay_spread(sweep),
    ]


def vswr(sweep: Sweep) -> np.ndarray:
    reflection = np.minimum(np.abs(sweep.s[:, -1, -1]), 0.999)
    return (1 + reflection) / (1 - reflection)


def gain_db(sweep: Sweep) -> np.ndarray | None:
    return None if sweep.s.shape[1] == 1 else 20 * np.log10(np.abs(sweep.s[:, 1, 0]) + FLOOR)


def relative_gain_db(sweep: Sweep) -> np.ndarray | None:
    """Gain relative to its greatest within 7.5 MHz of L1."""
    gain = gain_db(sweep)
    if gain is None or not _covers(sweep.frequency_hz, PASS_BAND_HZ):
        return None
    return gain - _within(sweep.frequency_hz, gain, PASS_BAND_HZ)[1].max()


def group_delay_ns(sweep: Sweep) -> np.ndarray | None:
    if sweep.s.shape[1] == 1:
        return None
    return -np.gradient(np.unwrap(np.angle(sweep.s[:, 1, 0])), sweep.frequency_hz) / (2 * np.pi) * 1e9


def _stability(sweep: Sweep) -> Finding:
    """Edwards and Sinsky's mu: above 1, no passive load makes the amplifier oscillate."""
    s = sweep.s
    if s.shape[1] == 1:
        mu = 1 / (np.abs(s[:, 0, 0]) + FLOOR)
    else:
        s11, s12, s21, s22 = s.reshape(-1, 4).T
        mu = (1 - abs(s11) ** 2) / (abs(s22 - (s11 * s22 - s12 * s21) * s11.conj()) + abs(s12 * s21) + FLOOR)
    worst = int(np.argmin(mu))
    covered = _covers(sweep.frequency_hz, OPERATING_HZ)
    return _finding("2.2.7", "stability: mu", mu[worst], sweep.frequency_hz[worst], ">=", 1, "", covered)


def _delay_spread(sweep: Sweep) -> Finding:
    hz, delay_ns = sweep.frequency_hz, group_delay_ns(sweep)
    if delay_ns is not None:
        steps = np.abs(np.diff(np.unwrap(np.angle(sweep.s[:, 1, 0]))))[_steps_in(hz, OPERATING_HZ)]
        if _covers(hz, OPERATING_HZ) and steps.max() < LARGEST_PHASE_STEP:
            delay_ns = delay_ns - _within(hz, delay_ns, OPERATING_HZ)[1].min()
        else:
            delay_ns = None
    return _judge(
        "2.2.11.1", "group delay spread", hz, delay_ns, OPERATING_HZ, "<=", MAX_DELAY_SPREAD_NS, "ns"
    )


def _judge(
    clause: str,
    name: str,
    hz: np.ndarray,
    values: np.ndarray | None,
    band_hz: tuple[float, float],
    relation: str,
    limit: float,
    unit: str,
) -> Finding:
    if values is not None:
        at_hz, inside = _within(hz, values, band_hz)
        if len(inside):
            worst = int(np.argmax(inside) if relation == "<=" else np.argmin(inside))
            return _finding(
                clause, name, inside[worst], at_hz[worst], relation, limit, unit, _covers(hz, band_hz)
            )
    return Finding(clause, name, f"{relation} {limit:g} {unit}".strip(), "not_covered", unit=unit)


def _finding(
    clause: str, name: str, value: float, hz: float, relation: str, limit: float, unit: str, covered: bool
) -> Finding:
    margin = round(float(limit - value if relation == "<=" else value - limit), 4) + 0.0
    verdict: Verdict = "fail" if margin < 0 else "pass" if covered else "not_covered"
    text = f"{relation} {limit:g} {unit}".strip()
    return Finding(clause, name, text, verdict, float(value), unit, margin, float(hz))


def _within(
    hz: np.ndarray, values: np.ndarray, band_hz: tuple[float, float]
) -> tuple[np.ndarray, np.ndarray]:
    """The points inside a band; and its edges, by interpolation, if the sweep is fine enough for that."""
    at_hz = hz[(hz >= band_hz[0]) & (hz <= band_hz[1])]
    if _covers(hz, band_hz):
        at_hz = np.union1d(at_hz, band_hz)
    return at_hz, np.interp(at_hz, hz, values)


def _steps_in(hz: np.ndarray, band_hz: tuple[float, float]) -> np.ndarray:
    return (hz[1:] > band_hz[0]) & (hz[:-1] < band_hz[1])


def _covers(hz: np.ndarray, band_hz: tuple[float, float]) -> bool:
    if hz[0] > band_hz[0] + 1 or hz[-1] < band_hz[1] - 1:
        return False
    coarsest_hz = COARSEST_STEP_HZ * (2 if band_hz[0] < OPERATING_HZ[0] else 1)
    return bool(np.diff(hz)[_steps_in(hz, band_hz)].max() <= coarsest_hz)
