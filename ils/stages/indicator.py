"""From the carriers of each hop to the needle and its flag (DO-192 2.2.3.2, 2.2.4 and 2.2.5).

Two carriers count by their power, as in a cockpit receiver: DDM = (P1 DDM1 + P2 DDM2) / (P1 + P2).
"""

import cmath
import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dsp.am.channelizer import HOPS_PER_S
from ils.events import Carrier, Deviation
from ils.scales import FULL_SCALE_DOTS, FULL_SCALE_UA, Scale
from ils.stages.carriers import WINDOW_HOPS, Heard, Look
from ils.stages.tuner import Tuned

DAMPING_HOPS = 5  # reaches 67% of a step in 0.49 s with no overshoot; 2.2.4.1 b allows 0.6 s and 2%
SETTLING_HOPS = 3  # sound windows in a row before the flag drops
OVERLAP_CORRELATION = (0.659, 0.167, 0.008)  # of noise in Hann windows that start 1, 2 and 3 quarters apart
WINDOW_NOISE_S = WINDOW_HOPS / HOPS_PER_S / 1.5
# The flag drops under the first uncertainty and rises over the second: twice that is within 2.2.1's 0.0118.
UNCERTAINTY_LIMITS = (0.004, 0.005)
NOISIEST_WINDOW = 0.011  # one window's uncertainty; a dropout or a jump of phase goes far over it
# Samples lost unannounced turn the tones' phases, which splatters and lowers the SDM. A step of DDM keeps it.
SURGE, SURGE_SDM = 2.5, 0.01
# Shares of the values at full scale. A station alone that just reaches it is not bent, and shows no products;
# beside a stronger signal it takes on that signal's modulation, which nothing shows.
SOME_CLIPPED, MOST_CLIPPED = 0.002, 0.1
ALONE = 0.35  # of the input's power
CLIPPED_PRODUCTS = 0.001  # depth of intermodulation, which bends the reading by about as much
MOST_BENT = 0.02  # depth of intermodulation, skew or an envelope's shrinking, with the SDM not nominal
ENVELOPE_NOISE_HZ = 8e3  # the least bandwidth assumed for the detector that made an envelope
HIGHEST_SDM = 1.1  # off scale, where a clearance signal may be modulated fully
ABSURD_SDM = 3.0  # an envelope that has lost its DC
CENTRED_DDM = 0.002  # 2.4.1 k
PATH_ANGLES_PER_DDM = 0.12 / 0.0875  # Annex 10 3.1.5.6


@dataclass(frozen=True)
class _Window:
    """The carriers of one window, together."""

    carriers: tuple[Heard, ...]
    power: float
    m90: float
    m150: float
    noise: float  # of each depth

    @property
    def sdm(self) -> float:
        return self.m90 + self.m150

    @classmethod
    def of(cls, carriers: tuple[Heard, ...]) -> "_Window":
        power = sum(carrier.power for carrier in carriers)
        shares = [(carrier.power / power, carrier.measured) for carrier in carriers]
        m90, m150 = (sum(share * each.tones[k].depth for share, each in shares) for k in (0, 1))
        return cls(carriers, power, m90, m150, math.hypot(*(share * each.noise for share, each in shares)))


class Indicator:
    """`envelope_rate_hz` is given for an input that was detected elsewhere, and so may have been shrunk."""

    def __init__(
        self,
        scale: Scale,
        path_angle_deg: float | None = None,
        course_width_deg: float | None = None,
        envelope_rate_hz: float | None = None,
    ) -> None:
        self._scale = scale
        self._path_angle_deg = path_angle_deg
        self._degrees_per_ddm = None
        if path_angle_deg:
            self._degrees_per_ddm = PATH_ANGLES_PER_DDM * path_angle_deg
        elif course_width_deg:
            self._degrees_per_ddm = course_width_deg / 2 / scale.full_scale_ddm
        self._detector_hz = max(envelope_rate_hz, ENVELOPE_NOISE_HZ) if envelope_rate_hz else 0.0
        self._windows: deque[_Window] = deque(maxlen=DAMPING_HOPS)
        self._sound = 0
        self._flag = True

    def read(self, tuned: Tuned, look: Look, **extra: Any) -> Deviation:
        """The next reading. `extra` holds those of its fields that the indicator does not know."""
        t = tuned.hop.end_s
        if not look.carriers or not look.carriers[0].has_tones or look.carriers[0].sdm > ABSURD_SDM:
            return self._read_nothing(t, look, extra)
        self._windows.append(_Window.of(look.carriers))
        reason = self._fault(self._windows[-1], look, tuned)
        self._sound = 0 if reason else self._sound + 1
        windows = list(self._windows)[-self._sound if self._sound >= SETTLING_HOPS else 0 :]
        m90, m150 = _mean([w.m90 for w in windows]), _mean([w.m150 for w in windows])
        noise = math.sqrt(_mean([w.noise**2 for w in windows]))
        uncertainty = noise * math.sqrt(2 * _variance_of_mean(len(windows)))
        if not reason and uncertainty > UNCERTAINTY_LIMITS[not self._flag]:
            reason = "noisy"
        if not reason and self._sound < SETTLING_HOPS:
            reason = "settling"
        self._flag = reason is not None
        return Deviation(
            t,
            self._scale.facility,
            self._flag,
            reason,
            ddm=m90 - m150,
            sdm=m90 + m150,
            m90=m90,
            m150=m150,
            ddm_uncertainty=uncertainty,
            level_dbfs=_decibels(_mean([w.power for w in windows])),
            cn0_dbhz=-_decibels(noise**2 * WINDOW_NOISE_S),
            carrier_offset_hz=look.carriers[0].offset_hz,
            **({} if self._flag else self._needle(m90 - m150, uncertainty)),
            **_tones([w.carriers[0] for w in windows]),
            **self._two_carriers(windows),
            **extra,
        )

    def _read_nothing(self, t: float, look: Look, extra: dict[str, Any]) -> Deviation:
        self._windows.clear()
        self._sound, self._flag = 0, True
        if not look.carriers:
            return Deviation(
                t, self._scale.facility, True, "settling" if look.line else "no carrier", **extra
            )
        carrier = look.carriers[0]
        if carrier.sdm > ABSURD_SDM:
            return Deviation(t, self._scale.facility, True, "no carrier", **extra)
        return Deviation(
            t,
            self._scale.facility,
            True,
            "no tones",
            carrier_offset_hz=carrier.offset_hz,
            level_dbfs=_decibels(carrier.power),
            **extra,
        )

    def _fault(self, window: _Window, look: Look, tuned: Tuned) -> str | None:
        """Why the newest window cannot be trusted."""
        scale, strongest = self._scale, window.carriers[0]
        sdm = window.sdm
        on_scale = abs(window.m90 - window.m150) < scale.full_scale_ddm
        unbent = window.power > ALONE * tuned.power and strongest.measured.products < CLIPPED_PRODUCTS
        if tuned.clipped > (MOST_CLIPPED if unbent else SOME_CLIPPED):
            return "clipped"
        if not all(tone.in_tolerance for tone in strongest.measured.tones):
            return "tone off frequency"
        if sdm < scale.usable_sdm[0]:
            return "low SDM"
        if sdm > (scale.usable_sdm[1] if on_scale else HIGHEST_SDM):
            return "high SDM"
        if math.sqrt(2) * window.noise > NOISIEST_WINDOW:
            return "noisy"
        calmest = min(self._windows, key=lambda each: each.noise)
        if window.noise > SURGE * calmest.noise and sdm < calmest.sdm - SURGE_SDM:
            return "disturbed"
        if look.outshone and not on_scale:  # a clearance signal, beside a course signal that has failed
            return "stronger carrier without tones"
        shrinking = window.noise**2 * WINDOW_NOISE_S * self._detector_hz
        off_nominal = sdm < scale.nominal_sdm[0] or (on_scale and sdm > scale.nominal_sdm[1])
        if off_nominal and max(shrinking, strongest.measured.products, strongest.skew) > MOST_BENT:
            return "distorted"
        return None

    def _needle(self, ddm: float, uncertainty: float) -> dict[str, Any]:
        deflection = ddm / self._scale.full_scale_ddm
        side = (ddm > 0) - (ddm < 0) if abs(ddm) > max(CENTRED_DDM, 2 * uncertainty) else 0
        needle = {
            "deflection_ua": FULL_SCALE_UA * deflection,
            "deflection_dots": FULL_SCALE_DOTS * max(-1.0, min(1.0, deflection)),
            "fly": self._scale.directions[1 + side],
        }
        if self._degrees_per_ddm and abs(deflection) < 1.05:  # beyond, DDM is no longer in step with angle
            needle["angle_deg"] = ddm * self._degrees_per_ddm
            if self._path_angle_deg:
                needle["elevation_deg"] = self._path_angle_deg + ddm * self._degrees_per_ddm
        return needle

    def _two_carriers(self, windows: list[_Window]) -> dict[str, Any]:
        if len(windows[-1].carriers) < 2:
            return {}
        pairs = [window.carriers for window in windows if len(window.carriers) == 2]
        in_frequency = [sorted(pair, key=lambda heard: heard.offset_hz or 0.0) for pair in pairs]
        lower, upper = (_carrier(each) for each in zip(*in_frequency, strict=True))
        course, clearance = sorted((lower, upper), key=lambda carrier: -carrier.level_dbfs)
        # A glide slope's clearance says "fly up", however strong it is. A localizer's has no such mark.
        if self._scale.facility == "glide_slope" and course.ddm < clearance.ddm - 0.1:
            course, clearance = clearance, course
        spacing_hz = upper.offset_hz - lower.offset_hz
        return {"course": course, "clearance": clearance, "carrier_spacing_hz": spacing_hz}


def _carrier(heard: Sequence[Heard]) -> Carrier:
    return Carrier(
        _mean([each.ddm for each in heard]),
        _mean([each.sdm for each in heard]),
        heard[-1].offset_hz or 0.0,
        _decibels(_mean([each.power for each in heard])),
    )


def _tones(heard: list[Heard]) -> dict[str, Any]:
    """The tones' frequencies, and their phase if they are locked together."""
    pairs = [each.measured.tones for each in heard]
    fields = {}
    for k, name in enumerate(("tone90_hz", "tone150_hz")):
        if clear_hz := [pair[k].frequency_hz for pair in pairs if pair[k].clear]:
            fields[name] = _mean(clear_hz)
    # For sin(3 x + a) and sin(5 x + b), 3 b - 5 a does not depend on x. Cosines add half a turn to it.
    angles = [3 * cmath.phase(b.phasor) - 5 * cmath.phase(a.phasor) for a, b in pairs if a.clear and b.clear]
    common = -sum(cmath.rect(1, angle) for angle in angles)
    if abs(common) > 0.8 * len(pairs):
        fields["tone_phase_deg"] = math.degrees(cmath.phase(common)) / 3
    return fields


def _variance_of_mean(count: int) -> float:
    """Over that of one window."""
    shared = sum(max(count - lag, 0) * rho for lag, rho in enumerate(OVERLAP_CORRELATION, 1))
    return (count + 2 * shared) / count**2


def _mean(values: list[float]) -> float:
    return sum(values) / len(values)


def _decibels(power: float) -> float:
    return 10 * math.log10(max(power, 1e-60))
