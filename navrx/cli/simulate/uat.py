"""`navrx simulate uat`."""

import itertools
from dataclasses import replace
from typing import Annotated

import typer

from dsp import UnusableInput
from navrx.cli.values import Place, hertz, number, place
from navrx.simulation import Simulation
from uat.signal.air import CARRIER_HZ, MODULATION_INDEX, SAMPLE_RATE_HZ
from uat.simulate import Channel, on_air
from uat.simulate.scene import traffic, weather_station
from uat.simulate.trials import end_s, full_load

HEADROOM_DB = 8  # two bursts may overlap
QUIETEST_FULL_SCALE_DBM = -80.0  # the noise's peaks must fit too
LISTED_MESSAGES = 5000  # the truth lists no more, so that the metadata stays small
HIGHEST_RATE_HZ = 100e6


def simulation(
    seconds: Annotated[float, typer.Option(parser=number, metavar="S", help="Length.")] = 4.0,
    rate: Annotated[float, typer.Option(parser=hertz, metavar="HZ", help="Sample rate.")] = SAMPLE_RATE_HZ,
    offset: Annotated[
        float, typer.Option(parser=hertz, metavar="HZ", help="Where 978 MHz sits in the samples.")
    ] = 0.0,
    near: Annotated[
        Place, typer.Option(parser=place, metavar="LAT,LON", help="Where the ground station stands.")
    ] = "37.6,-122.1",  # type: ignore[assignment]
    aircraft: Annotated[int, typer.Option(min=0, max=2000, help="How many fly around it.")] = 6,
    uplinks: Annotated[bool, typer.Option(help="Whether it sends weather.")] = True,
    level: Annotated[
        float, typer.Option(parser=number, metavar="DBM", help="The strongest burst; -93 is Eb/N0 14.8 dB.")
    ] = -80.0,
    index: Annotated[
        float, typer.Option(parser=number, metavar="H", help="Modulation index.")
    ] = MODULATION_INDEX,
    clock_ppm: Annotated[
        float, typer.Option(parser=number, metavar="PPM", help="How fast the sample clock runs.")
    ] = 0.0,
    load_test: Annotated[
        bool, typer.Option("--full-load", help="Instead: 32 uplinks and 700 random ADS-B messages a second.")
    ] = False,
    seed: Annotated[int, typer.Option(min=0, help="Chooses the noise and the traffic.")] = 0,
) -> Simulation:
    """Write UAT: aircraft on the standard's schedules, and a ground station that sends weather."""
    for name, value, low, high in (
        ("--seconds", seconds, 0.001, 86400),
        ("--rate", rate, 0, HIGHEST_RATE_HZ),
        ("--level", level, -150, 0),
        ("--index", index, 0.3, 1),
        ("--clock-ppm", clock_ppm, -1000, 1000),
    ):
        if not low <= value <= high:
            raise UnusableInput(f"{name} must be between {low:g} and {high:g}")
    full_scale_dbm = max(level + HEADROOM_DB, QUIETEST_FULL_SCALE_DBM)
    channel = Channel(rate, offset, full_scale_dbm, clock_ppm, seed=seed)
    if load_test:
        sent = full_load(level, seed=seed)
    else:
        stations = [weather_station(near.lat_deg, near.lon_deg, level)] if uplinks else []
        sent = on_air(*traffic(near.lat_deg, near.lon_deg, aircraft, level, seed), *stations)
    last_s = seconds / (1 + 1e-6 * clock_ppm)
    bursts = (
        replace(burst, index=index)
        for burst in itertools.takewhile(lambda burst: burst.t < last_s, sent)
        if end_s(burst) < last_s
    )
    listed = list(itertools.islice(bursts, LISTED_MESSAGES + 1))
    truth = {
        "index": index,
        "clock_error_ppm": clock_ppm,
        "full_scale_dbm": full_scale_dbm,
        "all_messages_listed": len(listed) <= LISTED_MESSAGES,
        "messages": [
            {"t": round(burst.t, 7), "payload": burst.payload.hex(), "level_dbm": round(burst.level_dbm, 1)}
            for burst in listed[:LISTED_MESSAGES]
        ],
    }
    blocks = channel.blocks(itertools.chain(listed, bursts), seconds)
    return Simulation(blocks, rate, CARRIER_HZ - offset, seconds, truth, "Simulated UAT")
