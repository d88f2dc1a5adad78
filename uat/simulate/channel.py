"""Puts timed payloads on a simulated 978 MHz, as the reference front end would record it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from dsp import Block
from dsp.facts.levels import REFERENCE_NOISE_DBM_PER_HZ, amplitude_over_noise, white_noise
from dsp.frontend.channel import check_band
from dsp.fsk.waveform import add_burst
from dsp.receiver import BLOCK_SAMPLES
from uat.signal import fec
from uat.signal.air import ADSB_SYNC, BANDWIDTH_HZ, BIT_RATE_HZ, MODULATION_INDEX, RAMP_BITS, SAMPLE_RATE_HZ

# Anything else on the air: times in seconds give its complex amplitude about 978 MHz, in root milliwatts.
Interferer = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Burst:
    """A payload of 18, 34 or 432 bytes, whose first sync bit begins at `t`."""

    t: float
    payload: bytes
    level_dbm: float = -80.0
    carrier_error_hz: float = 0.0
    index: float = MODULATION_INDEX
    roll_off: float = 0.5  # of the raised-cosine frequency pulse, as measured on a tower
    damage: bytes = b""  # is XORed onto the first bytes after the sync word


def level_for(eb_n0_db: float) -> float:
    """The level in dBm that has this energy a bit over the reference front end's noise density."""
    return eb_n0_db + REFERENCE_NOISE_DBM_PER_HZ + 10 * float(np.log10(BIT_RATE_HZ))


def burst_bits(burst: Burst) -> np.ndarray:
    """Everything on the air: the sync word, then the payload with its parity."""
    coded = fec.encode(burst.payload)
    coded[: len(burst.damage)] ^= np.frombuffer(burst.damage, np.uint8)
    return np.concatenate((ADSB_SYNC ^ (len(coded) == fec.UPLINK_BYTES), np.unpackbits(coded)))


@dataclass(frozen=True)
class Channel:
    """A radio that has 978 MHz at `offset_hz`, and whose sample clock runs `clock_error_ppm` fast.

    The default full scale leaves the noise just clear of an 8-bit sample's rounding.
    """

    sample_rate_hz: float = SAMPLE_RATE_HZ
    offset_hz: float = 0.0
    full_scale_dbm: float = -72.0
    clock_error_ppm: float = 0.0
    interferer: Interferer | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        check_band(self.sample_rate_hz, self.offset_hz, BANDWIDTH_HZ, "UAT")

    def blocks(self, bursts: Iterable[Burst], seconds: float) -> Iterator[Block]:
        """Noise and the bursts, which come in order of time and may overlap. They are drawn as needed."""
        rate_hz = self.sample_rate_hz * (1 + 1e-6 * self.clock_error_ppm)
        noise, phases = np.random.default_rng(self.seed).spawn(2)
        noise_rms = 1 / amplitude_over_noise(self.full_scale_dbm, self.sample_rate_hz)
        waiting = iter(bursts)
        coming = next(waiting, None)
        on_air: list[tuple[Burst, np.ndarray, complex]] = []
        total = round(seconds * self.sample_rate_hz)
        for start in range(0, total, BLOCK_SAMPLES):
            samples = white_noise(noise, min(BLOCK_SAMPLES, total - start), noise_rms)
            end_s = (start + len(samples)) / rate_hz
            while coming is not None and coming.t - RAMP_BITS / BIT_RATE_HZ < end_s:
                size = 10 ** ((coming.level_dbm - self.full_scale_dbm) / 20)
                on_air.append((coming, burst_bits(coming), size * np.exp(2j * np.pi * phases.random())))
                previous, coming = coming, next(waiting, None)
                if coming is not None and coming.t < previous.t:
                    raise ValueError("the bursts must come in order of time")
            for burst, bits, amplitude in on_air:
                add_burst(
                    samples,
                    bits,
                    position=burst.t * rate_hz - start,
                    samples_per_bit=rate_hz / BIT_RATE_HZ,
                    index=burst.index,
                    roll_off=burst.roll_off,
                    amplitude=amplitude,
                    cycles_per_bit=(self.offset_hz + burst.carrier_error_hz) / BIT_RATE_HZ,
                    ramp_bits=RAMP_BITS,
                )
            on_air = [
                entry for entry in on_air if entry[0].t + (len(entry[1]) + RAMP_BITS) / BIT_RATE_HZ > end_s
            ]
            if self.interferer is not None:
                t = np.arange(start, start + len(samples)) / rate_hz
                scale = 10 ** (-self.full_scale_dbm / 20)
                samples += scale * self.interferer(t) * np.exp(2j * np.pi * self.offset_hz * t)
            yield Block(samples, start)

    def samples(self, bursts: Iterable[Burst], seconds: float) -> np.ndarray:
        """The same as one array."""
        return np.concatenate([np.zeros(0, np.complex64), *(b.samples for b in self.blocks(bursts, seconds))])
