"""How kernels are compiled: cached on disk, free of the GIL, and without Python's division checks.

numba's cache watches only a kernel's own file, so a kernel calls kernels of the same file alone.
"""

from collections.abc import Callable
from functools import cache
from types import ModuleType
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

on_compile: Callable[[], None] | None = None  # called when a kernel is not in the cache


def kernel(function: Function) -> Function:
    """Compile with IEEE arithmetic in the order written."""
    return _compile(function, fastmath=False)


def fast_kernel(function: Function) -> Function:
    """Compile with sums free to be reordered, which lets reductions use vectors. It must not meet NaN."""
    return _compile(function, fastmath=True)


def _compile(function: Function, fastmath: bool) -> Function:
    numba = _numba()
    options = {"nogil": True, "fastmath": fastmath, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return cast(Function, numba.njit(**options)(function))


@cache
def _numba() -> ModuleType:
    import numba
    from numba.core import event

    class Notice(event.Listener):
        def on_start(self, _: event.Event) -> None:
            if on_compile is not None:
                on_compile()

        def on_end(self, _: event.Event) -> None:
            pass

    event.register("numba:compile", Notice())
    return numba
