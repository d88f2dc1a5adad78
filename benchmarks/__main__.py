"""Runs the named benchmarks, or all of them, and rewrites their sections of `benchmarks.md`."""

import argparse
import pkgutil
import sys
import tempfile
import traceback
from importlib import import_module
from pathlib import Path

from benchmarks import report
from benchmarks.harness import Bench


def main() -> int:
    modules = [
        import_module(f"benchmarks.{each.name}")
        for each in pkgutil.iter_modules([str(Path(__file__).parent)])
        if each.name != "__main__"
    ]
    benchmarks = {module.__name__.partition(".")[2]: module for module in modules if hasattr(module, "run")}
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(benchmarks))
    parser.add_argument("--docs", action="store_true", help="write into docs/ instead of build/")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(benchmarks):
        parser.error(f"no benchmark {', '.join(unknown)}")
    page = report.Page(Path(__file__).parent.parent / ("docs" if arguments.docs else "build"))
    status = 0
    for name in arguments.names or benchmarks:
        print(f"== {name}", flush=True)
        try:
            with tempfile.TemporaryDirectory(prefix="navrx-bench-") as scratch:
                results = list(benchmarks[name].run(Bench(Path(scratch))))
        except Exception:  # the others are still worth their minutes
            traceback.print_exc()
            status = 1
            continue
        print(report.as_text(results), flush=True)
        page.replace_section(name, benchmarks[name].__doc__ or "", results)
    print(f"wrote {page.path}")
    return status


sys.exit(main())
