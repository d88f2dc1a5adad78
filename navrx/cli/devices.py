"""`navrx devices`: the radios that are attached, and what stands in the way of any."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, ClassVar

import typer

from dsp import UnusableInput
from navrx.outputs.console import printable
from navrx.outputs.table import print_json, text_table
from navrx.sources.radios import rtlsdr, soapy, soapy_library, usb
from navrx.sources.radios.driver import Attached


@dataclass(frozen=True)
class Problem:
    """What keeps a whole kind of radio from being found, and the remedy."""

    type: ClassVar[str] = "source.problem"
    radios: str
    problem: str


def command(json: Annotated[bool, typer.Option("--json", help="JSON Lines.")] = False) -> None:
    """List the attached radios, each with the SOURCE that opens it. Nothing is sent on the network."""
    findings = [*_rtl_sdrs(), *_soapy_devices()]
    if json:
        return print_json(findings)
    radios = [each for each in findings if isinstance(each, Attached)]
    rows = [(each.source, each.label, each.serial, each.problem or "found") for each in radios]
    print(text_table(("SOURCE", "radio", "serial", "state"), rows) if rows else "No radio was found.")
    for each in findings:
        if isinstance(each, Problem):
            print(printable(f"{each.radios}: {each.problem}"))


def _rtl_sdrs() -> Iterator[Attached | Problem]:
    try:
        yield from rtlsdr.attached()
    except UnusableInput as error:
        yield Problem("RTL-SDR", str(error))


def _soapy_devices() -> Iterator[Attached | Problem]:
    try:
        found = soapy.attached()
    except UnusableInput as error:
        yield Problem("HackRF and other SoapySDR radios", str(error))
        return
    yield from found
    if "hackrf" not in soapy_library.drivers():
        yield Problem("HackRF", soapy_library.missing_module("hackrf"))
    elif problem := usb.hackrf_problem(sum(each.source.startswith("hackrf") for each in found)):
        yield Problem("HackRF", problem)
