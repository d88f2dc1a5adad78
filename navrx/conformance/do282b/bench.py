"""What the checks share: the receiver on a simulated channel, and the count of what it hears."""

from collections.abc import Iterable, Sequence

from navrx.conformance.result import Rows
from uat.frame import Frame
from uat.receiver import UatReceiver
from uat.simulate import Burst, Channel
from uat.simulate.trials import end_s

ROWS = Rows("DO-282B")
CARRIER_ERROR_HZ = 20e3  # a transmitter may be 20 ppm off
TAIL_S = 0.001
UP_TO_A2 = "classes A0, A1L, A1S, A1H, A2"
A3 = "class A3"
UP_TO_A1S = "classes A0, A1L, A1S"
FROM_A1H = "classes A1H, A2, A3"
ALL_CLASSES = "all classes"


def reports(channel: Channel, bursts: Iterable[Burst], seconds: float) -> list[tuple[Frame, float]]:
    """Each message that the receiver reports, with the signal time that its input had reached by then."""
    receiver = UatReceiver(channel.sample_rate_hz, channel.offset_hz)
    events = [
        (event, block.end / channel.sample_rate_hz)
        for block in channel.blocks(bursts, seconds)
        for event in receiver.process(block)
    ]
    events += [(event, seconds) for event in receiver.finish()]
    return [(event, t) for event, t in events if isinstance(event, Frame)]


def heard(channel: Channel, bursts: Sequence[Burst]) -> list[bytes]:
    """The payloads that the receiver reports."""
    return [frame.payload for frame, _ in reports(channel, bursts, end_s(bursts[-1]) + TAIL_S)]


def success_percent(channel: Channel, wanted: Sequence[Burst], others: Sequence[Burst] = ()) -> float:
    payloads = set(heard(channel, sorted((*wanted, *others), key=lambda burst: burst.t)))
    return 100 * sum(burst.payload in payloads for burst in wanted) / len(wanted)
