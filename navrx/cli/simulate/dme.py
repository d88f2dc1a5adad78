"""`navrx simulate dme`."""

from typing import Annotated, Any, Literal

import typer

from dme import Channel
from dme.channels import LEAST_RATE_HZ
from dme.simulate import Aircraft, Pulse, Scenario, Transponder
from dsp import UnusableInput
from dsp.coding.morse import keying
from dsp.frontend.channel import check_band
from navrx.cli.values import hertz, number, positive
from navrx.feeds.dme.ranging import PRECISION_RATE_HZ, RADIO_RATE_HZ
from navrx.simulation import Simulation

IDENT_START_S = 1.0
TACAN_DEPTH = 0.21  # MIL-STD-291C 5.11
INTERROGATION_DBM = -70.0  # after the coupler: clean, and within the reach of 8-bit samples


def _number(help: str, metavar: str, *flags: str) -> Any:
    return typer.Option(*flags, parser=number, metavar=metavar, help=help)


def simulation(
    channel: Annotated[str, typer.Option(metavar="C", help="As for `navrx dme`.")] = "56X",
    range_nm: Annotated[float, _number("Slant range at the start.", "NM", "--range")] = 34.0,
    speed: Annotated[float, _number("Range rate: negative toward the beacon.", "KT")] = 0.0,
    level: Annotated[float, _number("The replies' peak at the reference front end.", "DBM")] = -80.0,
    efficiency: Annotated[float, _number("The share of interrogations that are answered.", "X")] = 0.7,
    squitter: Annotated[float, _number("Pairs a second that the beacon sends.", "N")] = 2700.0,
    prf: Annotated[float, _number("Interrogations a second, for DME/N.", "N")] = 30.0,
    ident: Annotated[str, typer.Option(help="Keyed from 1 s on, every 30 s; '' for none.")] = "NAV",
    equalising: Annotated[bool, typer.Option("--equalising", help="Double the ident's pairs.")] = False,
    tacan: Annotated[float | None, _number("Make it a TACAN, seen from this radial.", "DEG")] = None,
    precision: Annotated[bool, typer.Option("--precision", help="DME/P, as on W and Z channels.")] = False,
    pulse: Annotated[Literal["gaussian", "cos2"], typer.Option(help="The shape, for DME/N.")] = "gaussian",
    width: Annotated[float, _number("Of the reply pulses, at half amplitude.", "US")] = 3.5,
    seconds: Annotated[float, typer.Option(parser=positive, metavar="S", help="Length.")] = 6.0,
    rate: Annotated[
        float | None,
        typer.Option(parser=hertz, metavar="HZ", help="Sample rate. Else 2.4M, or 10M for DME/P."),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Of the noise, the squitter and the jitter.")] = 0,
) -> Simulation:
    """Simulate a beacon's replies. OUT-interrogations holds the interrogations, as SigMF and as CSV."""
    tuned = Channel.parse(channel)
    precision = precision or tuned.precision_only
    rate_hz = (PRECISION_RATE_HZ if precision else RADIO_RATE_HZ) if rate is None else rate
    check_band(rate_hz, 0.0, LEAST_RATE_HZ, "DME")
    for flag, value, least, most in (
        ("--range", range_nm, 0, 400),
        ("--speed", speed, -3000, 3000),
        ("--level", level, -200, 0),
        ("--efficiency", efficiency, 0, 1),
        ("--squitter", squitter, 0, 10000),
        ("--prf", prf, 1, 200),
        ("--seconds", seconds, 0, 86400),
    ):
        if not least <= value <= most:
            raise UnusableInput(f"{flag} must lie between {least} and {most}, not {value:g}")
    if ident and keying(ident)[-1, 1] > 25:
        raise UnusableInput(f"the ident {ident!r} takes too long to key")

    aircraft = Aircraft(
        lambda time_s: abs(range_nm + speed * time_s / 3600),
        prf,
        "approach" if precision else "N",
        pulse=Pulse("precision" if precision else pulse),
        level_dbm=INTERROGATION_DBM + 15 * precision,
    )
    beacon = Transponder(
        level,
        squitter,
        efficiency,
        pulse=Pulse("precision" if precision else pulse, width),
        ident=ident.upper() or None,
        ident_start_s=IDENT_START_S,
        equalising=equalising,
        modulation=0.0 if tacan is None else TACAN_DEPTH,
        radial_deg=tacan,
    )
    scenario = Scenario(tuned, (aircraft,), (beacon,), rate_hz, seed=seed)
    truth = {
        "channel": str(tuned),
        "range_nm": range_nm,
        "rate_kt": speed,
        "level_dbm": level,
        "reply_efficiency": efficiency,
        "squitter_per_s": squitter,
        "width_us": width,
        "ident": beacon.ident,
        "radial_deg": tacan,
        "precision": precision,
    }
    interrogations = Simulation(
        scenario.interrogations(seconds),
        rate_hz,
        tuned.interrogation_hz,
        seconds,
        truth,
        f"Simulated DME interrogations on {tuned}",
    )
    modes = ("IA", "FA") if precision else ("N",)
    rows = [f"{time_s:.9f},{modes[int(final)]}\n" for time_s, final in scenario.interrogation_times(seconds)]
    return Simulation(
        scenario.replies(seconds),
        rate_hz,
        tuned.reply_hz,
        seconds,
        truth,
        f"Simulated DME replies on {tuned}",
        companions={
            "-interrogations": interrogations,
            "-interrogations.csv": "".join(["time_s,mode\n", *rows]),
        },
    )
