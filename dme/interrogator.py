"""Checks an interrogator against DO-189 2.2.2 to 2.2.6, or their DME/P forms in 2.3.2 to 2.3.6."""

import math
from collections import deque
from dataclasses import replace

import numpy as np

from dme.events import Interrogator, Limit
from dme.limits import CLIPPED_SHARE, Specimens, frequency_limit, judge, known, levels_db, shape_limits
from dme.settings import DmeSettings
from dsp.pulses.shape import Shape, WaveformWindow

SPECTRUM_DB = {0.8e6: -23.0, 2e6: -38.0}  # DO-189 2.2.2
SEARCH_PER_S, PRECISION_PER_S = 150.0, 40.0  # DO-189 2.2.5 b and 2.3.5 a
TRACK_PER_S = 30.0  # DO-189 2.2.5 d; above 100 W it is 16, but a receiver cannot know the power
SEARCH_S, AVERAGE_S = 30, 10  # the longest fast search, and the span of the average rate after it
FREQUENCY_TOLERANCE_HZ = 100e3  # DO-189 2.2.6
_CLAUSES = {"spacing": "2.2.4", "width": "2.2.3.3", "rise": "2.2.3.1", "decay": "2.2.3.2"}
_PRECISION_CLAUSES = {"spacing": "2.3.4", "width": "2.3.3.4", "rise": "2.3.3.1", "decay": "2.3.3.3"}


class InterrogatorAnalyser:
    """Reports on one aircraft, or on the whole channel if `aircraft` is None, about once a second."""

    def __init__(self, settings: DmeSettings, window: WaveformWindow, aircraft: int | None = None) -> None:
        self._settings = settings
        self._window = window
        self._aircraft = aircraft
        self._recent: deque[tuple[float, float]] = deque(maxlen=AVERAGE_S)
        self._heard_s = 0.0

    def report(
        self, time_s: float, seconds: float, count: float, specimens: Specimens, density: float
    ) -> list[Interrogator]:
        """`count` interrogations were sent in the last `seconds`; `specimens` are some of them."""
        if not specimens.convincing(density):
            self._recent.clear()
            self._heard_s = 0.0
            return []
        self._recent.append((count, seconds))
        self._heard_s += seconds
        final = bool(specimens.pairs.code.mean() > 0.5)
        specimens = specimens[specimens.pairs.code == final].alone()
        shape = specimens.shape(self._window, density)
        code, fast = self._settings.channel.code, final or self._settings.is_precision
        sources = {name: f"DO-189 {at}" for name, at in (_PRECISION_CLAUSES if fast else _CLAUSES).items()}
        limits = [
            *self._spectrum(specimens, density),
            *shape_limits(
                shape, code.final_interrogation_s if final else code.interrogation_s, sources, fast
            ),
            *_fine_limits(shape, final),
            *self._rates(count, seconds, fast),
            frequency_limit(shape, FREQUENCY_TOLERANCE_HZ, "DO-189 2.2.6"),
        ]
        if specimens.pairs.clipped.mean() > CLIPPED_SHARE:
            limits = [replace(limit, within=None) for limit in limits]
        per_s = round(count / seconds, 1)
        return [
            Interrogator(
                time_s, self._aircraft, round(count), per_s, *levels_db(shape.peak, density), tuple(limits)
            )
        ]

    def _spectrum(self, specimens: Specimens, density: float) -> list[Limit]:
        limits = []
        bands_db = self._window.bands_db(specimens.waveforms, SPECTRUM_DB, density)
        for (offset_hz, most_db), (low_db, high_db) in zip(SPECTRUM_DB.items(), bands_db, strict=True):
            within = True if high_db <= most_db else False if low_db > most_db else None
            name = f"spectrum_{offset_hz / 1e3:.0f}khz_db"
            limits.append(Limit(name, known(high_db, 1), None, most_db, within, "DO-189 2.2.2"))
        return limits

    def _rates(self, count: float, seconds: float, fast: bool) -> list[Limit]:
        """Jitter moves a pair or two across the ends of a count; a share of overheard ones is less sure."""

        def sigma(count: float) -> float:
            return 0.8 if self._aircraft is None else math.sqrt(count / 2)

        if fast:
            return [
                judge(
                    "pairs_per_s",
                    count / seconds,
                    sigma(count) / seconds,
                    None,
                    PRECISION_PER_S,
                    "DO-189 2.3.5",
                )
            ]
        total, span_s = np.sum(self._recent, axis=0).tolist()
        searching = self._heard_s < SEARCH_S + AVERAGE_S and total / span_s > TRACK_PER_S
        average_sigma = math.inf if searching else sigma(total) / span_s
        return [
            judge(
                "pairs_per_s", count / seconds, sigma(count) / seconds, None, SEARCH_PER_S, "DO-189 2.2.5 b"
            ),
            judge("average_pairs_per_s", total / span_s, average_sigma, None, TRACK_PER_S, "DO-189 2.2.5 d"),
        ]


def _fine_limits(shape: Shape, final: bool) -> list[Limit]:
    """The pulse top, the two pulses' balance, and in final approach the partial rise."""
    flat_top = True if shape.top >= 0.95 else False if shape.top < 0.95 - 4 * shape.noise else None
    balance_db = -20 * math.log10(shape.second_peak) if shape.second_peak > 0 else math.nan
    limits = [
        Limit("top", known(shape.top, 3), 0.95, None, flat_top, "DO-189 2.2.3.4"),
        judge("first_over_second_db", balance_db, 12 * shape.noise, -1.0, 1.0, "DO-189 2.2.7.2"),
    ]
    if final:
        sigma_us = 1.5 * shape.noise if shape.flat_hz >= 2.5e6 else math.inf
        limits.append(
            judge("partial_rise_us", shape.partial_rise_s * 1e6, sigma_us, 0.2, 0.3, "DO-189 2.3.3.2")
        )
    return limits
