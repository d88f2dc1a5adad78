"""DO-282B: the UAT receiver tests for classes A0 to A3, as RTCA's working paper on class A1S gives them."""

from navrx.conformance.do282b.hardware import hardware
from navrx.conformance.do282b.interference import overlap, pulse_recovery, pulses, selectivity
from navrx.conformance.do282b.reception import acceptance, false_triggers, sensitivity
from navrx.conformance.do282b.throughput import applicable_messages, capacity, latency, trigger_rate
from navrx.conformance.result import Check

CHECKS: tuple[Check, ...] = (
    sensitivity,
    selectivity,
    pulses,
    pulse_recovery,
    overlap,
    false_triggers,
    trigger_rate,
    acceptance,
    capacity,
    applicable_messages,
    latency,
    hardware,
)
