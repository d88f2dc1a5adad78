"""The signal processing that all four receivers share.

These names are the public ones. The stages live in subpackages, so that importing `dsp` does not load numba.
"""

from dsp.block import Block
from dsp.errors import UnusableInput
from dsp.receiver import Event, Receiver, receive

__all__ = ["Block", "Event", "Receiver", "UnusableInput", "receive"]
