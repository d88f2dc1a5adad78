"""DO-301 is a standard for hardware. These checks show that `navrx antenna` applies it correctly."""

from navrx.conformance.do301 import checks

CHECKS = [checks.sweeps, checks.pattern, checks.budget, checks.hardware]
