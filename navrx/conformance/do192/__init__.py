"""DO-192: airborne ILS glide slope receivers.

Errors are those of the worst single reading. A reading under the flag, where none is allowed, fails its row.
"""

from navrx.conformance.do192 import centering, indication, interference, others, targets
from navrx.conformance.result import Check

CHECKS: list[Check] = [
    others.general,
    centering.accuracy,
    centering.on_channel,
    interference.adjacent_channels,
    interference.far_channels,
    interference.two_carriers,
    indication.linearity,
    indication.response,
    indication.warnings,
    interference.spurious_response,
    others.hardware,
    targets.accuracy,
    targets.weak_signals,
    targets.noise_alone,
]
