"""A localizer's ident, under speech: from audio to key decisions, to text, to a check of that text.

The tone's frequency, depth and phase are learnt from the seconds around each decision, ahead of it too.
Speech seldom matches all three, so it counts as neither key-down nor key-up, and the key holds through it.
"""

from collections import deque
from itertools import pairwise

import numpy as np

from dsp import Block
from dsp.block import Framer
from dsp.coding import morse
from dsp.frontend.channel import ChannelSelector
from dsp.jit import kernel
from ils.events import Ident
from ils.scales import AUDIO_RATE_HZ, IDENT_HZ

RATE_HZ = 200
TOLERANCE_HZ = 53  # Annex 10 3.1.3.9.2 allows 50
STEP = RATE_HZ // 2  # decisions made at once
AHEAD = 2 * RATE_HZ
VIEW = 6 * RATE_HZ
KEPT = 16 * RATE_HZ  # the longest ident, and the wait for its end
FFT_SIZE = 4096
SMOOTHING = 9  # 45 ms
DEPTHS_TRIED = np.geomspace(0.035, 0.35, 16)  # Annex 10 3.1.3.9.2 allows 0.05 to 0.15
SPREAD = 0.3  # of the depth: how far from "down" or "up" a sample may lie and still count fully
SWITCH_COST = 8.0  # a clean dot is worth about 40; more holds through more speech, and loses weak dots
LEAST_MARKS, MOST_LETTERS = 4, 4  # speech alone makes up idents of fewer marks
# An ident must be heard twice if its dot-long pieces are astray by more than these shares of the depth.
ASTRAY_IN_PHASE, ASTRAY_RMS, ASTRAY_IN_DEPTH = 0.5, 0.3, 0.4
LOUDEST_SPEECH = 1.8  # likewise if any holds this much else, which could have cancelled a mark
SHOWN_S = 60.0  # six idents at the least rate


class IdentReader:
    """A carrier's audio in; idents out, about 3 s after their last mark. Missing audio cuts an ident."""

    def __init__(self) -> None:
        self._framer = Framer(STEP * AUDIO_RATE_HZ // RATE_HZ)
        self._selector = ChannelSelector(
            AUDIO_RATE_HZ, IDENT_HZ, 2 * TOLERANCE_HZ, stop_hz=RATE_HZ - TOLERANCE_HZ, output_rate_hz=RATE_HZ
        )
        self._decoders = morse.MorseDecoder(RATE_HZ), morse.MorseDecoder(RATE_HZ)  # one for each of `_keys`
        self._kept = Block(np.zeros(0, np.complex64))
        self._decided = 0
        self._last: Ident | None = None
        self._heard: deque[morse.Ident] = deque(maxlen=4)

    def process(self, t: float, audio: Block) -> list[Ident]:
        return [ident for frame in self._framer.process(audio) for ident in self._take(t, frame)]

    def finish(self, t: float) -> list[Ident]:
        """The idents that were waiting for more audio."""
        return [ident for frame in self._framer.finish() for ident in self._take(t, frame)] + self._drain(t)

    def shown(self, t: float) -> str | None:
        return self._last.text if self._last and t - self._last.t < SHOWN_S else None

    def _take(self, t: float, frame: Block) -> list[Ident]:
        block, idents = self._selector.process(frame), []
        if block.breaks_from(self._kept.end):
            idents = self._drain(t)
            self._kept, self._decided = Block(block.samples[:0], block.start), block.start
        samples = np.concatenate((self._kept.samples, 2 * block.samples))[-KEPT:]
        self._kept = Block(samples, block.end - len(samples))
        return idents + self._decide(t, block.end - AHEAD)

    def _drain(self, t: float) -> list[Ident]:
        return self._decide(t, self._kept.end) + self._checked(
            t, [i for each in self._decoders for i in each.finish()]
        )

    def _decide(self, t: float, until: int) -> list[Ident]:
        view = self._kept.samples[-VIEW:]
        if until <= self._decided or len(view) < STEP:
            return []
        origin = self._kept.end - len(view)
        candidates = []
        wanted = slice(self._decided - origin, until - origin)
        keys = _keys(view) if abs(view[wanted]).max() > DEPTHS_TRIED[0] / 2 else np.zeros((2, len(view)))
        for decoder, down in zip(self._decoders, keys, strict=True):
            candidates += decoder.process(Block(down[wanted], self._decided))
        self._decided = until
        return self._checked(t, candidates)

    def _checked(self, t: float, candidates: list[morse.Ident]) -> list[Ident]:
        idents = []
        for each in candidates:
            marks = np.rint(np.array(each.marks_s) * RATE_HZ).astype(int) - self._kept.start
            if len(marks) < LEAST_MARKS or len(each.text) > MOST_LETTERS or marks[0, 0] < 0:
                continue
            if not _is_machine_keyed(each) or (self._last and each.start_s < self._last.end_s):
                continue
            tone_hz, depth, doubt = _audit(self._kept.samples, marks, round(each.dot_s * RATE_HZ))
            repeated = any(old.text == each.text and old.end_s < each.start_s for old in self._heard)
            if doubt < 1 or repeated:
                self._last = Ident(t, each.text, each.start_s, each.end_s, each.dot_s, tone_hz, depth)
                idents.append(self._last)
            self._heard.append(each)
        return idents


def _tune(samples: np.ndarray, weights: np.ndarray) -> tuple[float, np.ndarray]:
    """The strongest line of the weighted samples, and the samples with it at 0 Hz."""
    reach = TOLERANCE_HZ * FFT_SIZE // RATE_HZ
    spectrum = np.fft.fft(samples * weights, FFT_SIZE)
    turns = (int(abs(np.concatenate((spectrum[-reach:], spectrum[:reach]))).argmax()) - reach) / FFT_SIZE
    return turns * RATE_HZ, samples * np.exp(-2j * np.pi * turns * np.arange(len(samples)))


def _keys(samples: np.ndarray) -> np.ndarray:
    """Whether the key is down at each sample: if the tone keeps its phase between marks, and if it does not."""
    down = np.zeros((2, len(samples)), np.bool_)
    loudness = abs(samples)
    _, tuned = _tune(samples, 1 / (1 + (loudness / 0.15) ** 2))  # loud speech must not pull the tuning
    tone = np.convolve(tuned, np.ones(SMOOTHING) / SMOOTHING, "same")
    strength = abs(tone)
    # The depth is the one at which the samples agree best in phase.
    near = np.maximum(0, 1 - ((strength / DEPTHS_TRIED[:, None] - 1) / SPREAD) ** 2)
    marks = near[np.hypot(near @ tone.real, near @ tone.imag).argmax()]
    if not marks.any():
        return down
    depth, total = marks @ strength / marks.sum(), marks @ tone
    floor = (SPREAD * depth) ** 2
    for row, from_down in enumerate((abs(tone - depth * total / abs(total)), strength - depth)):
        _likeliest(np.log((strength**2 + floor) / (from_down**2 + floor)), SWITCH_COST, down[row])
    return down


def _is_machine_keyed(ident: morse.Ident) -> bool:
    """A keyer's like elements are alike, but for the pause after a leading I. A lost mark breaks that."""
    dots = np.diff(np.ravel(ident.marks_s)) / ident.dot_s
    marks, spaces = dots[::2], dots[1::2]
    between_letters = spaces[spaces > 2][ident.text.startswith("I") :]
    kinds = (marks[marks <= 2], marks[marks > 2], spaces[spaces <= 2], between_letters)
    return all(np.ptp(kind) < 0.6 for kind in kinds if len(kind))


def _audit(samples: np.ndarray, marks: np.ndarray, dot: int) -> tuple[float, float, float]:
    """The tone's frequency and depth, and the doubt in the worst dot's length of signal, 1 being too much.

    That covers the marks, the spaces, and where one more letter would begin or end.
    """
    keyed = np.zeros(len(samples))
    for down, up in marks.tolist():
        keyed[down:up] = 1
    offset_hz, tuned = _tune(samples, keyed)
    edges = [marks[0, 0] - 4 * dot, *marks.ravel().tolist(), marks[-1, 1] + 4 * dot]
    slots: tuple[list[np.ndarray], list[np.ndarray]] = ([], [])
    for k, (first, end) in enumerate(pairwise(edges)):
        cuts = np.linspace(first, end, max(1, round((end - first) / dot)) + 1).round().astype(int).tolist()
        slots[k % 2].extend(tuned[a + 1 : b - 1] for a, b in pairwise(cuts) if a >= 0 and b <= len(tuned))
    spaces, tones = (np.array([slot.mean() for slot in kind]) for kind in slots)
    depth = float(np.median(abs(tones)))
    errors = np.concatenate((spaces, tones.mean() - tones)) / tones.mean()  # real: toward the other reading
    in_phase = max(errors.real.max() / ASTRAY_IN_PHASE, errors.std() / ASTRAY_RMS)
    in_depth = max(abs(spaces).max() / 1.5, abs(abs(tones) - depth).max()) / depth / ASTRAY_IN_DEPTH
    loudest = max(slot.std() for kind in slots for slot in kind) / depth / LOUDEST_SPEECH
    return IDENT_HZ + offset_hz, depth, max(min(in_phase, in_depth), loudest)


@kernel
def _likeliest(evidence: np.ndarray, switch_cost: float, down: np.ndarray) -> None:
    """Viterbi's path through two states. `evidence` is the log odds of "down", and is used up."""
    lead = 0.0
    for n in range(len(evidence)):
        lead = evidence[n] + min(max(lead, -switch_cost), switch_cost)
        evidence[n] = lead
    state = lead > 0
    for n in range(len(evidence) - 1, -1, -1):
        if abs(evidence[n]) > switch_cost:
            state = evidence[n] > 0
        down[n] = state
