"""How kernels are compiled: cached on disk, free of the GIL, and without Python's division checks.

numba's cache watches only a kernel's own file, so a kernel calls kernels of the same file alone.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with IEEE arithmetic in the order written."""
    return _compile(function, fastmath=False)


def fast_kernel(function: Function) -> Function:
    """Compile with sums free to be reordered, which lets reductions use vectors. It must not meet NaN."""
    return _compile(function, fastmath=True)


def _compile(function: Function, fastmath: bool) -> Function:
    options = {"nogil": True, "fastmath": fastmath, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return cast(Function, numba.njit(**options)(function))
