"""The `navrx` command. Each command's module is loaded only when it is run, which keeps `--help` quick."""

import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

__all__ = ["main", "run"]

RECEIVERS = {
    "gnss": "GPS L1 C/A position, with integrity.",
    "dme": "DME range and ident, and beacon analysis.",
    "ils": "ILS glide slope, localizer and markers.",
    "uat": "UAT 978 MHz traffic and weather.",
}
COMMANDS = {
    "demo": "Fly a simulated approach through all the receivers. Needs no radio.",
    **RECEIVERS,
    "station": "Run several receivers into one page and one set of outputs.",
    "batch": "Run a receiver over many recordings.",
    "info": "Say what a recording is.",
    "record": "Record from a radio to SigMF.",
    "devices": "List the attached radios.",
    "simulate": "Write a simulated recording, with its truth.",
    "raim": "Predict GPS integrity for a place and time.",
    "antenna": "Link budget, survey and DO-301 check of a GPS antenna.",
    "conform": "Run the standards' own tests on the receivers.",
}
SUMMARY = "Software-defined receivers for aviation signals. Not certified, and not for navigation."


def main() -> None:
    """The entry point of the installed command."""
    from navrx.process import tune_process

    tune_process()
    status = run(sys.argv[1:])
    try:
        sys.stdout.flush()
    except (OSError, ValueError):  # the reader has gone; Python would complain again as it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    gc.freeze()  # the last collection would walk all of numba for nothing
    sys.exit(status)


def run(arguments: Sequence[str]) -> int:
    """Run one command line. The status is 0 if it ran, 1 if it failed, 2 for unusable input or options."""
    from navrx.cli.parsing import choose

    try:
        if list(arguments) == ["--version"]:
            print("navrx", import_module("importlib.metadata").version("navrx"))
            return 0
        name = choose("navrx", SUMMARY, COMMANDS, arguments)
        return 0 if name is None else _dispatch(name, arguments[1:])
    except BrokenPipeError:
        return 0
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        from navrx.errors import explain
        from navrx.outputs.console import say

        if os.environ.get("NAVRX_TRACEBACK"):
            raise
        status, message = explain(error)
        say(f"navrx: {message}")
        return status


def _dispatch(name: str, arguments: Sequence[str]) -> int:
    from navrx.cli.parsing import invoke
    from navrx.compiling import announce_compiling

    with announce_compiling():
        if name in RECEIVERS:
            return import_module("navrx.cli.receiver").run_receiver(name, arguments) or 0
        module = import_module(f"navrx.cli.{name}")
        if hasattr(module, "dispatch"):  # it has commands of its own
            return module.dispatch(arguments) or 0
        return invoke(f"navrx {name}", module.command, arguments) or 0
