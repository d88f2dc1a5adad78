"""Runs the named benchmarks, or all of them."""

import sys
import tempfile
from importlib import import_module
from pathlib import Path

from benchmarks.harness import Bench

for name in sys.argv[1:]:
    with tempfile.TemporaryDirectory(prefix="navrx-bench-") as scratch:
        for result in import_module(f"benchmarks.{name}").run(Bench(Path(scratch))):
            print(result, flush=True)
