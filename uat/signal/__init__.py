"""The first half of the receiver: samples in, error-corrected payloads out."""

from uat.signal.bursts import BurstReceiver

__all__ = ["BurstReceiver"]
