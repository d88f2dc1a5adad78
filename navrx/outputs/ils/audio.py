"""A station's audio as a WAV file or stream: mono, 16 bits, with 100% modulation at full scale."""

import struct

import numpy as np

from dsp import Block
from ils.scales import AUDIO_RATE_HZ
from navrx.feeds.base import Step
from navrx.outputs.base import Output
from navrx.outputs.destination import Destination

ENDLESS_BYTES = 0x7FFF0000  # the length that players take for "until the stream ends"
LONGEST_SILENCE = 60 * AUDIO_RATE_HZ  # a gap is filled, so that the audio keeps the events' time, up to this


class WavAudio(Output):
    """The receiver calls `add`. A file's header is kept up to date, so it plays however the run ends."""

    def __init__(self, destination: Destination) -> None:
        self.uses_stdout = destination.is_stdout
        self._destination = destination
        self._waiting = bytearray()
        self._end = self._written = 0

    def add(self, audio: Block) -> None:
        if len(audio):
            self._waiting += bytes(2 * min(max(audio.start - self._end, 0), LONGEST_SILENCE))
            self._waiting += np.rint(32767 * np.clip(audio.samples, -1, 1)).astype("<i2").tobytes()
            self._end = audio.end

    def write(self, step: Step) -> None:
        if not self._destination.is_open:
            self._destination.write(_header(ENDLESS_BYTES))
        if self._waiting or step.last:
            data, self._waiting = bytes(self._waiting), bytearray()
            self._destination.write(data)
            self._written += len(data)
            self._destination.rewrite_start(_header(min(self._written, ENDLESS_BYTES)))

    def close(self) -> None:
        self._destination.close()


def _header(data_bytes: int) -> bytes:
    pcm_mono = struct.pack("<IHHIIHH", 16, 1, 1, AUDIO_RATE_HZ, 2 * AUDIO_RATE_HZ, 2, 16)
    return struct.pack("<4sI8s20s4sI", b"RIFF", 36 + data_bytes, b"WAVEfmt ", pcm_mono, b"data", data_bytes)
