"""RTCA DO-316: GPS receivers with aircraft-based augmentation. The procedures that need IQ are in `signal`."""

from navrx.conformance.do316 import appendices, message, offline, online, outputs, signal
from navrx.conformance.do316.not_applicable import not_applicable
from navrx.conformance.do316.real_day import real_day

CHECKS = [
    message.verification,
    outputs.step_detector,
    message.health,
    outputs.alerts,
    outputs.position_output,
    outputs.latency,
    outputs.smoothing,
    outputs.prediction,
    *signal.CHECKS,
    real_day,
    offline.availability,
    offline.ramps,
    offline.false_alerts,
    online.behaviour,
    appendices.tables,
    appendices.barometric_aiding,
    appendices.output_words,
    appendices.error_models,
    not_applicable,
]
