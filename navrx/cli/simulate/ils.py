"""`navrx simulate ils`."""

from dataclasses import asdict
from typing import Annotated, Any

import typer

from dsp import UnusableInput
from dsp.coding.morse import keying
from dsp.facts.units import format_hz
from dsp.frontend.channel import check_band
from ils import find_channel
from ils.events import MarkerName
from ils.scales import SCALES, SIGNAL_WIDTH_HZ
from ils.simulate import MarkerBeacon, Transmitter, beam, simulate
from navrx.cli.values import hertz, number, positive
from navrx.simulation import Simulation

SECONDS = {"glide_slope": 5.0, "localizer": 10.0, "marker": 16.0}
BEAM_SHARE = 0.6  # of the recording, in the middle
CLEARANCE_SPACING_HZ = 8e3
GLIDE_SLOPE_CLEARANCE_DEPTH = 0.9  # DO-192 2.2.3.2: 150 Hz alone
LEVELS_DBM = (-200.0, 0.0)


def _number(help: str, metavar: str = "X") -> Any:
    return typer.Option(parser=number, metavar=metavar, help=help)


def simulation(
    channel: Annotated[
        str, typer.Option(metavar="C", help="As for `navrx ils`; 75 gives a marker.")
    ] = "331.10",
    glide_slope: Annotated[
        bool, typer.Option("--glide-slope", help="The channel's paired glide slope.")
    ] = False,
    ddm: Annotated[float, _number("m90 - m150.")] = 0.091,
    sdm: Annotated[float | None, _number("m90 + m150. Else 0.8, or 0.4 for a localizer.")] = None,
    level: Annotated[float, _number("At the reference front end's antenna.", "DBM")] = -76.0,
    offset: Annotated[
        float, typer.Option(parser=hertz, metavar="HZ", help="The carrier's distance from the channel.")
    ] = 2000.0,
    clearance: Annotated[
        float | None, _number("Add a clearance carrier 8 kHz lower, this much stronger (such as -20).", "DB")
    ] = None,
    ident: Annotated[str, typer.Option(help="A localizer's ident.")] = "INAV",
    marker: Annotated[MarkerName, typer.Option(help="The marker that is flown over.")] = "outer",
    seconds: Annotated[
        float | None,
        typer.Option(parser=positive, metavar="S", help="Else enough for an ident or a passage."),
    ] = None,
    rate: Annotated[float, typer.Option(parser=hertz, metavar="HZ", help="Sample rate.")] = 48e3,
    seed: Annotated[int, typer.Option(min=0, help="Of the noise.")] = 0,
) -> Simulation:
    """Simulate a glide slope, a localizer with its ident, or a flight over a marker."""
    tuned = find_channel(channel, glide_slope)
    name = tuned.facility.replace("_", " ")
    seconds = seconds or SECONDS[tuned.facility]
    if not all(LEVELS_DBM[0] <= dbm <= LEVELS_DBM[1] for dbm in (level, level + (clearance or 0))):
        raise UnusableInput("a level must lie between {:g} and {:g} dBm".format(*LEVELS_DBM))
    truth: dict[str, Any] = {"facility": tuned.facility, "channel_hz": tuned.frequency_hz}
    truth |= {"level_dbm": level, "carrier_offset_hz": offset}
    transmitters: list[Transmitter | MarkerBeacon]
    if tuned.facility == "marker":
        transmitters = [MarkerBeacon(marker, beam(seconds / 2, BEAM_SHARE * seconds, level), offset)]
        truth |= {"marker": marker, "passage_s": seconds / 2}
    else:
        sdm = SCALES[tuned.facility].sdm if sdm is None else sdm
        if not abs(ddm) <= sdm <= 1:
            raise UnusableInput(f"a DDM of {ddm:g} needs an SDM from {abs(ddm):g} to 1, not {sdm:g}")
        text = ident.upper() if tuned.facility == "localizer" else None
        period_s = max(10.0, keying(text)[-1, 1] + 2) if text else 10.0
        transmitters = [Transmitter(ddm, sdm, level, offset, ident=text, ident_period_s=period_s)]
        truth |= {"ddm": ddm, "sdm": sdm, "ident": text}
        if clearance is not None:
            depth = GLIDE_SLOPE_CLEARANCE_DEPTH
            tones = (-depth, depth) if tuned.facility == "glide_slope" else (ddm, sdm)
            transmitters.append(
                second := Transmitter(*tones, level + clearance, offset - CLEARANCE_SPACING_HZ)
            )
            truth["clearance"] = {
                key: asdict(second)[key] for key in ("ddm", "sdm", "level_dbm", "offset_hz")
            }
    for transmitter in transmitters:
        check_band(rate, transmitter.offset_hz, SIGNAL_WIDTH_HZ[tuned.facility], f"the {name}")
    description = f"Simulated {name} on {format_hz(tuned.frequency_hz)}"
    return Simulation(
        simulate(transmitters, rate, seconds, seed), rate, tuned.frequency_hz, seconds, truth, description
    )
