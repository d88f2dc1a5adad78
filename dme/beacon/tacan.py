"""TACAN bearing (MIL-STD-291C 5.5 to 5.11), from the pulse heights and the main reference bursts.

Heights follow 1 + A cos p + B cos 9p, where p = 2 pi 15 t - (radial - 90 deg) and t counts from a main
burst. The 15 Hz part picks the 40 degree sector, and the 135 Hz part gives the angle within it.
"""

import math

import numpy as np

from dme.events import Tacan
from dsp.pulses.pairs import Pairs

TURN_S = 1 / 15
BURST_GAP_S = 125e-6  # within a burst, allowing for a missed pair
MAIN_SPANS_S = (230e-6, 400e-6)  # of the pairs of a main burst; an auxiliary one spans 135 us at most
ZERO_FROM_MIDDLE_S = {"X": -33e-6, "Y": 15e-6}  # the 10th pulse on X; 15 us after the 6th on Y
LEAST_BURSTS = 4
WORST_BURST_ERROR_S = 100e-6
LEAST_DEPTH = 0.06  # half of the least that a station may send
WORST_DISAGREEMENT_DEG = 14.0  # between the two parts; at 20 the sector would be a guess
WORST_COARSE_SIGMA_DEG = 4.0


def read_tacan(pairs: Pairs, bursts_s: np.ndarray, letter: str, time_s: float) -> Tacan | None:
    """The bearing, or None if there are no main bursts. `bursts_s` are the times of pairs in bursts."""
    reference = _reference(bursts_s) if letter in ZERO_FROM_MIDDLE_S else None
    if reference is None:
        return None
    middle_s, turn_s = reference
    zero_s = middle_s + ZERO_FROM_MIDDLE_S[letter]
    turns = (pairs.centre_s + pairs.spacing_s / 2 - zero_s) / turn_s
    coarse = (2 * np.pi * turns).astype(np.float32)
    model = np.stack(
        (np.ones_like(coarse), np.cos(coarse), np.sin(coarse), np.cos(9 * coarse), np.sin(9 * coarse))
    )
    heights = (pairs.amplitude / pairs.amplitude.mean()).astype(np.float32)
    kept = np.full(len(heights), True)
    for _ in range(3):  # pulses that met another have the wrong height
        used = model * kept
        fit = np.linalg.lstsq(used @ model.T, used @ heights, rcond=None)[0]
        misses = abs(heights - fit @ model)
        sigma = 1.48 * float(np.median(misses))
        kept = misses <= 3 * sigma
    slow, fast = complex(*fit[1:3]) / float(fit[0]), complex(*fit[3:5]) / float(fit[0])
    coarse_deg, fine_deg = np.degrees(np.angle([slow, fast])).tolist()
    correction_deg = (fine_deg / 9 - coarse_deg + 20) % 40 - 20
    sigma_deg = math.degrees(sigma * math.sqrt(2 / len(heights)) / max(min(abs(slow), abs(fast)), 1e-9))
    depths = round(abs(slow), 3), round(abs(fast), 3)
    if (
        min(abs(slow), abs(fast)) < LEAST_DEPTH
        or abs(correction_deg) > WORST_DISAGREEMENT_DEG
        or sigma_deg > WORST_COARSE_SIGMA_DEG
    ):
        return Tacan(time_s, None, None, *depths, flag=True)
    radial_deg = round(coarse_deg + correction_deg + 90, 2)
    return Tacan(time_s, round((radial_deg + 180) % 360, 2), round(radial_deg % 360, 2), *depths, flag=False)


def _reference(bursts_s: np.ndarray) -> tuple[float, float] | None:
    """The middle of one main burst, and the time from one to the next."""
    if len(bursts_s) < 4 * LEAST_BURSTS:
        return None
    firsts = np.flatnonzero(np.diff(bursts_s, prepend=-1.0) > BURST_GAP_S)
    lasts = np.append(firsts[1:], len(bursts_s)) - 1
    spans_s = bursts_s[lasts] - bursts_s[firsts]
    main = (spans_s > MAIN_SPANS_S[0]) & (spans_s < MAIN_SPANS_S[1]) & (lasts - firsts >= 4)
    middles_s = (bursts_s[firsts] + spans_s / 2)[main]
    if len(middles_s) < LEAST_BURSTS:
        return None
    # Squitter can lengthen an auxiliary burst, so keep those that have a like a turn or two away.
    apart = abs(middles_s[:, None] - middles_s) / TURN_S
    whole = np.round(apart)
    middles_s = middles_s[((whole > 0) & (whole < 3) & (abs(apart - whole) < 0.052)).any(axis=1)]
    while len(middles_s) >= LEAST_BURSTS:
        turns = np.concatenate(([0], np.cumsum(np.round(np.diff(middles_s) / TURN_S))))
        if turns[-1] < 2:
            break
        turn_s, first_s = np.polyfit(turns, middles_s - middles_s[0], 1)
        errors_s = abs(middles_s - middles_s[0] - first_s - turn_s * turns)
        if errors_s.max() < WORST_BURST_ERROR_S:
            return float(middles_s[0] + first_s), float(turn_s)
        middles_s = np.delete(middles_s, errors_s.argmax())
    return None
