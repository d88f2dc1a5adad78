"""The options that every command with a SOURCE shares."""

from pathlib import Path
from typing import Annotated, Any

import typer

from navrx.cli.values import hertz
from navrx.sources.base import SourceOptions


def _option(*flags: str, panel: str = "Source", **settings: Any) -> Any:
    return typer.Option(*flags, rich_help_panel=panel, show_default=False, **settings)


def _hertz(flag: str, help: str) -> Any:
    return _option(flag, parser=hertz, metavar="HZ", help=help)


Format = Annotated[
    str | None,
    _option(
        "--format",
        metavar="FORMAT",
        help="cu8, cs8, cs16 or cf32 (complex); s8, s16 or f32 (real). Else from the header or the name.",
    ),
]
Rate = Annotated[float | None, _hertz("--rate", "Sample rate: 2.4M, 2400k, 2.4e6 or 2400000.")]
Center = Annotated[float | None, _hertz("--center", "The radio frequency at 0 Hz of the samples.")]
If = Annotated[float | None, _hertz("--if", "Instead of --center: where the carrier sits in the samples.")]
Conjugate = Annotated[bool, _option("--conjugate", help="The spectrum is inverted.")]
Start = Annotated[float, _option("--start", metavar="S", help="Skip this many seconds of a recording.")]
Seconds = Annotated[float | None, _option("--seconds", metavar="S", help="Stop after this much signal.")]
InputChannel = Annotated[
    int,
    _option("--input-channel", metavar="N", help="Which channel of a file or radio with several, from 0."),
]
Ppm = Annotated[
    float, _option("--ppm", metavar="PPM", help="How fast the radio's clock runs, as in rtl_sdr.")
]
Record = Annotated[Path | None, _option("--record", metavar="NAME", help="Also save the samples as SigMF.")]
Force = Annotated[bool, _option("--force", help="Replace files that exist.")]
Gain = Annotated[
    float | None, _option("--gain", panel="Radio", metavar="DB", help="Gain. Else one that suits the signal.")
]
BiasTee = Annotated[bool, _option("--bias-tee", panel="Radio", help="Power the antenna until the run ends.")]
Reconnect = Annotated[bool, _option("--reconnect", panel="Radio", help="Reopen a radio that is lost.")]


def source_options(
    format: Format = None,
    rate_hz: Rate = None,
    center_hz: Center = None,
    if_hz: If = None,
    conjugate: Conjugate = False,
    start_s: Start = 0.0,
    seconds: Seconds = None,
    input_channel: InputChannel = 0,
    ppm: Ppm = 0.0,
    record: Record = None,
    force: Force = False,
    gain_db: Gain = None,
    bias_tee: BiasTee = False,
    reconnect: Reconnect = False,
) -> SourceOptions:
    return SourceOptions(
        format=format,
        rate_hz=rate_hz,
        center_hz=center_hz,
        if_hz=if_hz,
        conjugate=conjugate,
        start_s=start_s,
        seconds=seconds,
        input_channel=input_channel,
        ppm=ppm,
        record=record,
        force=force,
        gain_db=gain_db,
        bias_tee=bias_tee,
        reconnect=reconnect,
    )
