"""The beacon analyser: pairs in; statistics, ident and bearing out."""

import math
from dataclasses import replace

import numpy as np

from dme import events
from dme.beacon.conflict import ConflictWatch
from dme.beacon.ident import IdentListener
from dme.beacon.tacan import read_tacan
from dme.beacon.trains import BURST, OWN_SHARE, Sorted, strongest_level
from dme.limits import CLIPPED_SHARE, Specimens, frequency_limit, judge, known, levels_db, shape_limits
from dme.settings import DmeSettings
from dsp import Event
from dsp.coding import morse
from dsp.pulses.pairs import Pairs
from dsp.pulses.shape import Shape, WaveformWindow

NO_INTERROGATIONS = "range is timed from an interrogation, and none were given"
OVERHEARD = "the interrogations are other aircraft's, and give range differences only"
PAIRS_PER_S = (700, 4000)  # the squitter that an interrogator must accept (DO-189 2.2.1 c)
SENSITIVITY_SNR_DB = 25.0  # -83 dBm at the reference front end (DO-189 2.2.8)
FREQUENCY_TOLERANCE = 20e-6
FAINT_SHARE = 0.2  # of the beacon's level: weaker pairs play no part in a conflict or a bearing
PLOT_STEP_S = 0.1e-6
_SOURCES = dict.fromkeys(("spacing", "width", "rise", "decay"), "ICAO Annex 10")


class BeaconAnalyser:
    def __init__(self, settings: DmeSettings, window: WaveformWindow) -> None:
        self._channel = settings.channel
        self._fast = settings.is_precision
        self._no_range = {"none": NO_INTERROGATIONS, "overheard": OVERHEARD}.get(settings.interrogations)
        self._window = window
        self._listener = IdentListener()
        self._watch = ConflictWatch()
        self._heard: list[Sorted] = []

    def process(self, heard: Sorted, start_s: float, end_s: float, whole: bool) -> list[Event]:
        """Take the pairs of one short step. `whole` says that no samples were lost in it."""
        self._heard.append(heard)
        self._watch.hear_keying(heard.pairs.centre_s[heard.own_ident], end_s)
        return self._idents(self._listener.process(heard, start_s, end_s, whole), end_s)

    def finish(self, time_s: float) -> list[Event]:
        return self._idents(self._listener.finish(), time_s)

    def report(self, time_s: float, seconds: float, specimens: Specimens, density: float) -> list[Event]:
        """Sum up the `seconds` of signal since the last report, in which the noise had `density`."""
        pairs = Pairs.join([heard.pairs for heard in self._heard])
        in_burst = np.concatenate([heard.kinds for heard in self._heard]) == BURST
        self._heard = []
        name, per_s = str(self._channel), len(pairs) / seconds if seconds else 0.0
        level = strongest_level(pairs.amplitude[~in_burst], seconds)
        strong = pairs.amplitude > FAINT_SHARE * level
        self._watch.hear_pairs(pairs[strong & ~in_burst], max(seconds, 1e-3))
        specimens = specimens[abs(np.log(specimens.pairs.amplitude / (level or 1))) < -math.log(OWN_SHARE)]
        if not specimens.convincing(density):
            return [events.Beacon(time_s, name, len(pairs), round(per_s, 1), no_range=self._no_range)]

        tacan = read_tacan(pairs[strong], pairs.centre_s[strong & in_burst], self._channel.letter, time_s)
        specimens = specimens.alone()
        shape = specimens.shape(self._window, density)
        level_dbfs, snr_db = levels_db(level * shape.peak / specimens.pairs.amplitude.mean(), density)
        clipped = bool(specimens.pairs.clipped.mean() > CLIPPED_SHARE)
        rate_sigma = math.sqrt(len(pairs)) / seconds
        limits = (
            judge("pairs_per_s", per_s, rate_sigma, *PAIRS_PER_S, "DO-189 2.2.1 c"),
            *shape_limits(shape, self._channel.code.reply_s, _SOURCES, self._fast),
            frequency_limit(shape, round(FREQUENCY_TOLERANCE * self._channel.reply_hz), "ICAO Annex 10"),
            judge(
                "snr_db",
                math.nan if snr_db is None else snr_db,
                0.2,
                SENSITIVITY_SNR_DB,
                None,
                "DO-189 2.2.8",
            ),
        )
        beacon = events.Beacon(
            time_s,
            name,
            len(pairs),
            round(per_s, 1),
            spacing_us=known(shape.spacing_s * 1e6, 3),
            width_us=known(shape.width_s * 1e6, 3),
            rise_us=known(shape.rise_s * 1e6, 3),
            decay_us=known(shape.decay_s * 1e6, 3),
            frequency_error_hz=known(shape.frequency_hz, -1),
            level_dbfs=level_dbfs,
            snr_db=snr_db,
            tacan=tacan is not None,
            conflict=self._watch.conflict(time_s),
            clipped=clipped,
            limits=tuple(replace(limit, within=None) for limit in limits) if clipped else limits,
            no_range=self._no_range,
        )
        return [event for event in (beacon, tacan, _picture(shape, time_s)) if event]

    def _idents(self, idents: list[morse.Ident], time_s: float) -> list[Event]:
        heard: list[Event] = []
        for ident in idents:
            self._watch.hear_ident(ident.text, time_s)
            heard.append(events.Ident(time_s, ident.text, self._watch.conflict(time_s)))
        return heard


def _picture(shape: Shape, time_s: float) -> events.PairShape | None:
    if not math.isfinite(shape.start_s):
        return None
    every = round(PLOT_STEP_S / shape.step_s)
    envelope = tuple(shape.envelope[::every].round(4).tolist())
    return events.PairShape(time_s, shape.start_s * 1e6, every * shape.step_s * 1e6, envelope)
