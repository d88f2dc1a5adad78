"""Settings for the whole process, which suit the command but are not a library's to make."""

import ctypes
import gc
import os
import sys
from contextlib import suppress

# glibc's mallopt. By default each block's arrays go back to the kernel and are faulted in again.
M_TRIM_THRESHOLD, KEPT_BYTES = -1, 32 << 20
M_MMAP_THRESHOLD, HEAP_ARRAY_BYTES = -3, 16 << 20
# New objects between two garbage collections. Loading numba makes a great many, and none is garbage.
WHILE_LOADING, WHILE_RUNNING = 100_000, 2000


def tune_process() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small: more threads only spin
    gc.set_threshold(WHILE_LOADING)
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            mallopt = ctypes.CDLL(None).mallopt
            mallopt(M_TRIM_THRESHOLD, KEPT_BYTES)
            mallopt(M_MMAP_THRESHOLD, HEAP_ARRAY_BYTES)


def loading_is_over() -> None:
    """Collect garbage often again, passing over all that has been loaded."""
    if gc.get_threshold()[0] == WHILE_LOADING:
        gc.freeze()
        gc.set_threshold(WHILE_RUNNING)


def core_count() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
