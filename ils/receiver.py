"""The glide slope and localizer receiver."""

from collections.abc import Callable

from dsp import Block, Event, UnusableInput
from dsp.am.channelizer import HOPS_PER_S
from dsp.am.search import Line
from ils.events import SPECTRUM_STEP_HZ
from ils.scales import SCALES, TONES_HZ
from ils.settings import IlsSettings
from ils.stages.audio import AudioDetector, voice_filter
from ils.stages.carriers import TONE_BAND_HZ, WINDOW_HOPS, CarrierMeter, Look
from ils.stages.ident import IdentReader
from ils.stages.indicator import Indicator
from ils.stages.tuner import Tuned, Tuner


class IlsReceiver:
    """Samples in; `Deviation` ten times a second and a localizer's `Ident` out (DO-192 2.2).

    `on_audio` is given the station's speech and ident, as blocks at 8000 S/s.
    """

    def __init__(
        self,
        sample_rate_hz: float,
        settings: IlsSettings | None = None,
        on_audio: Callable[[Block], None] | None = None,
    ) -> None:
        settings = settings or IlsSettings()
        if settings.facility not in SCALES:
            raise UnusableInput("a marker has no needle: use MarkerReceiver")
        scale, envelope = SCALES[settings.facility], settings.envelope
        self._tuner = Tuner(sample_rate_hz, settings, WINDOW_HOPS)
        self._carriers = CarrierMeter(scale, self._tuner)
        self._indicator = Indicator(
            scale, settings.path_angle_deg, settings.course_width_deg, sample_rate_hz if envelope else None
        )
        self._audio = AudioDetector(self._tuner.spike_hz, envelope)
        self._ident = IdentReader() if scale.facility == "localizer" else None
        self._voice = voice_filter()
        self._on_audio = on_audio
        self._channel_hz = settings.channel_hz
        self._line: Line | None = None
        self._t = 0.0

    def process(self, block: Block) -> list[Event]:
        return [event for tuned in self._tuner.process(block) for event in self._read(tuned)]

    def finish(self) -> list[Event]:
        events = [event for tuned in self._tuner.finish() for event in self._read(tuned)]
        if self._on_audio:
            self._on_audio(self._voice.finish())
        return [*events, *(self._ident.finish(self._t) if self._ident else ())]

    def _read(self, tuned: Tuned) -> list[Event]:
        self._t = t = tuned.hop.end_s
        look = self._carriers.look(tuned)
        idents = self._listen(tuned, look)
        spectrum = None
        if look.carriers and tuned.hop.index % HOPS_PER_S == WINDOW_HOPS:
            depths = self._carriers.tones.spectrum(look.carriers[0].audio)
            spectrum = tuple(depths[: round(TONE_BAND_HZ / SPECTRUM_STEP_HZ) + 1].tolist())
        ident = self._ident.shown(t) if self._ident else None
        labels = {"channel_hz": self._channel_hz, "ident": ident, "spectrum": spectrum}
        return [*idents, self._indicator.read(tuned, look, **labels)]

    def _listen(self, tuned: Tuned, look: Look) -> list[Event]:
        if not (self._ident or self._on_audio):
            return []
        audio, level = self._audio.detect(tuned.hop, look.line)
        if self._on_audio:
            self._on_audio(self._voice.process(audio))
        before, self._line = self._line, look.line
        if not self._ident:
            return []
        if level and not _is_other_station(before, look.line):
            return [*self._ident.process(self._t, audio)]
        return [*self._ident.finish(self._t)]


def _is_other_station(before: Line | None, now: Line | None) -> bool:
    """In a fade only some bare line may be left to listen to, and its silence is not the station's."""
    if before is None or now is None or (before.sideband_power and now.sideband_power):
        return False
    return abs(now.frequency_hz - before.frequency_hz) > TONES_HZ[0] / 2
