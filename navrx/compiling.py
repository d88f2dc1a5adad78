"""Tells the user why the first run is slow."""

from collections.abc import Iterator
from contextlib import contextmanager

from dsp import jit
from navrx.outputs.console import say


@contextmanager
def announce_compiling() -> Iterator[None]:
    """Say once that kernels are being compiled, if any is not in the cache."""

    def announce() -> None:
        jit.on_compile = None
        say("navrx: compiling the signal processing for this computer; later runs start at once")

    jit.on_compile = announce
    try:
        yield
    finally:
        jit.on_compile = None
