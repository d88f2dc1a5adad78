"""What the user tells the DME receiver."""

from dataclasses import dataclass
from typing import Literal

from dme.channels import Channel
from dsp import UnusableInput


@dataclass(frozen=True)
class DmeSettings:
    """`offset_hz` and `interrogation_offset_hz` say where each carrier sits in its samples.

    `interrogation_rate_hz` is needed only if it differs from the replies' sample rate.
    `skew_us` is how much later the reply path delivers a pulse than the interrogation path does.
    `reply_delay_us` replaces the channel's own delay; final approach adds its usual 6 us to it.
    `beacon_distance_nm` is from the receiver to the beacon, for overheard aircraft.
    """

    channel: Channel
    offset_hz: float = 0.0
    interrogations: Literal["none", "own", "overheard"] = "none"
    interrogation_offset_hz: float = 0.0
    interrogation_rate_hz: float | None = None
    precision: bool = False
    skew_us: float = 0.0
    reply_delay_us: float | None = None
    beacon_distance_nm: float | None = None

    def __post_init__(self) -> None:
        if self.interrogations not in ("none", "own", "overheard"):
            raise UnusableInput(f"interrogations are none, own or overheard, not {self.interrogations!r}")
        if not abs(self.skew_us) <= 1000:
            raise UnusableInput(f"a skew of {self.skew_us:g} us is not within +-1000 us")
        if self.reply_delay_us is not None and not 0 <= self.reply_delay_us <= 200:
            raise UnusableInput(f"a reply delay of {self.reply_delay_us:g} us is not between 0 and 200 us")
        if self.beacon_distance_nm is not None and not 0 <= self.beacon_distance_nm <= 400:
            raise UnusableInput(f"a beacon {self.beacon_distance_nm:g} NM away is not within 0 to 400 NM")

    @property
    def is_precision(self) -> bool:
        """Whether to work as DME/P."""
        return self.precision or self.channel.precision_only

    def zero_range_s(self, final: bool) -> float:
        """The time from an interrogation to its reply, as recorded, when the range is 0."""
        code = self.channel.code
        delay_s = code.delay_s if self.reply_delay_us is None else self.reply_delay_us * 1e-6
        return delay_s + self.skew_us * 1e-6 + final * (code.final_delay_s - code.delay_s)
