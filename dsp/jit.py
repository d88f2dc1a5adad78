"""How kernels are compiled: cached on disk, free of the GIL, and without Python's division checks.

numba's cache watches only a kernel's own file, so a kernel calls kernels of the same file alone. The cache
lies beside the source, or in the user's cache folder if the install is read-only.
"""

from collections.abc import Callable
from contextlib import suppress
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
    import numba

    from dsp.kernel_cache import KernelCache

    compiled: Any = numba.njit(nogil=True, fastmath=fastmath, error_model="numpy")(function)
    with suppress(RuntimeError):  # neither the package's folder nor the user's cache can be written
        compiled._cache = KernelCache(function, _notify)
    return cast(Function, compiled)


def _notify() -> None:
    if on_compile is not None:
        on_compile()
