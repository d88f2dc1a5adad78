"""The procedures of DO-316 that start from samples: 2.3.2 to 2.3.6, and the requirements that they show."""

from navrx.conformance.do316.signal import accuracy, acquisition, environment, faults, velocity

CHECKS = [*faults.CHECKS, *acquisition.CHECKS, *accuracy.CHECKS, *velocity.CHECKS, *environment.CHECKS]
