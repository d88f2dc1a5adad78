"""RTCA DO-189: airborne DME/N (2.2) and DME/P (2.3)."""

from navrx.conformance.do189 import precision_accuracy, precision_modes, ranging, rejection, transmitter
from navrx.conformance.result import Check

CHECKS: tuple[Check, ...] = (
    ranging.channels,
    ranging.accuracy,
    transmitter.interrogator,
    ranging.sensitivity,
    rejection.decoder,
    rejection.other_signals,
    rejection.co_channel,
    rejection.carriers,
    ranging.identification,
    ranging.memory,
    ranging.squitter_alone,
    ranging.echoes,
    ranging.between_pulses,
    precision_accuracy.initial_accuracy,
    precision_accuracy.final_accuracy,
    precision_accuracy.garble,
    precision_accuracy.multipath,
    transmitter.precision_interrogator,
    precision_modes.selectivity,
    precision_modes.acquisition,
    precision_modes.efficiency,
    precision_modes.memory,
    precision_accuracy.other_signals,
    precision_modes.shared_with_dme_n,
    precision_modes.output_filter,
    transmitter.hardware,
)
