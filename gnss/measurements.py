"""What the signal half of the receiver hands to the navigator: epochs of measurements, and subframes."""

from dataclasses import dataclass

from dsp.facts.units import LIGHT_MPS

L1_HZ = 1575.42e6
WAVELENGTH_M = LIGHT_MPS / L1_HZ
CODE_PERIOD_M = LIGHT_MPS / 1000
PRNS = range(1, 33)

# How much of a satellite's time is known: after code lock, bit sync and frame sync.
CODE_MS = 1
BIT_MS = 20
WEEK_MS = 604_800_000


@dataclass(frozen=True, slots=True)
class Measurement:
    """One satellite at one instant.

    The signal now arriving left when the satellite's clock read `transmit_ms` whole milliseconds of the week,
    modulo `ambiguity_ms`, plus `code_phase_s` (0 to 1 ms).

    `doppler_hz` is positive for an approaching satellite and includes the receiver's clock error.
    `carrier_cycles` grows with range, so it is minus the integral of the Doppler. It is None without phase lock,
    and `lock_s` says for how long it has run without a slip.
    """

    prn: int
    code_phase_s: float
    transmit_ms: int = 0
    ambiguity_ms: int = CODE_MS
    code_sigma_m: float = 0.0  # the noise of the code phase
    cn0_dbhz: float | None = None
    doppler_hz: float | None = None
    doppler_sigma_hz: float = 0.5
    carrier_cycles: float | None = None
    lock_s: float = 0.0
    bad_words: int = 0  # how many of the latest words in a row have failed parity


@dataclass(frozen=True, slots=True)
class Epoch:
    """Every satellite in lock at `t`, the seconds of signal since the first sample. There may be none."""

    t: float
    measurements: tuple[Measurement, ...]
    doppler_span_s: float = 0.0  # the Dopplers are the mean carrier phase rate over this long before `t`
    gps_s: float | None = None  # the date by the receiver's own clock, which RINEX has and samples have not


@dataclass(frozen=True, slots=True)
class Subframe:
    """The ten words that ended at `t`: the 24 data bits of each, upright, whether or not its parity held."""

    t: float
    prn: int
    words: tuple[int, ...]
    parity_ok: tuple[bool, ...] = (True,) * 10


@dataclass(frozen=True, slots=True)
class Prediction:
    """Where the navigator expects a satellite. `doppler_hz` leaves out the receiver's clock error."""

    prn: int
    azimuth_deg: float
    elevation_deg: float
    doppler_hz: float
    doppler_uncertainty_hz: float
