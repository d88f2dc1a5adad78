"""`navrx raim`."""

import re
from datetime import UTC, datetime, timedelta
from typing import Annotated

import typer

from dsp import UnusableInput
from gnss.events import Mode
from gnss.integrity.prediction import Forecast, forecast
from gnss.measurements import PRNS
from gnss.settings import MASK_DEG, GpsSettings
from navrx.cli.values import Place, number, place, positive, utc
from navrx.cli.view_options import JsonOption, PlotOption
from navrx.feeds.rinex import load_navigation
from navrx.outputs.console import warn
from navrx.outputs.table import print_json, text_table

MAX_INSTANTS = 20_000
STALE_DAYS = 7.0  # by then satellites may have been moved or switched off
USELESS_DAYS = 366.0


def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A YUMA almanac or a RINEX navigation file.")],
    near: Annotated[
        Place, typer.Option("--near", "--at", parser=place, metavar="LAT,LON[,HEIGHT_M]", help="The place.")
    ],
    time: Annotated[
        datetime | None, typer.Option(parser=utc, metavar="UTC", help="When to begin; else now.")
    ] = None,
    hours: Annotated[
        float, typer.Option(parser=number, metavar="H", help="How long; 0 is one instant.")
    ] = 1.0,
    step: Annotated[float, typer.Option(parser=positive, metavar="MINUTES", help="Between instants.")] = 1.0,
    mode: Annotated[Mode, typer.Option(help="Whose alert limit: 2, 1 or 0.3 NM.")] = "lnav",
    out_of_service: Annotated[
        list[str] | None,
        typer.Option("--out-of-service", "--exclude", metavar="PRN[,PRN]", help="Satellites to leave out."),
    ] = None,
    mask: Annotated[float, typer.Option(parser=number, metavar="DEG", help="The elevation mask.")] = MASK_DEG,
    baro: Annotated[bool, typer.Option("--baro", help="Assume an altimeter with the local setting.")] = False,
    json: JsonOption = False,
    plot: PlotOption = None,
) -> None:
    """Predict whether GPS fault detection and exclusion will be available (DO-316 2.1.3.2.2.6)."""
    settings = GpsSettings(time=time or datetime.now(UTC), mode=mode, mask_deg=mask)
    start = time or datetime.now(UTC).replace(microsecond=0)
    if not 0 <= 60 * hours / step < MAX_INSTANTS or max(hours, step / 60) > 24 * USELESS_DAYS:
        raise UnusableInput(f"--hours and --step must give from 1 to {MAX_INSTANTS} instants, within a year")
    times = [start + timedelta(minutes=n * step) for n in range(int(60 * hours / step + 1e-9) + 1)]
    where = (near.lat_deg, near.lon_deg, near.height_m or 0.0)
    navigation = load_navigation([file], start)
    result = forecast(navigation, where, times, mode, _prns(out_of_service or []), settings.mask_deg, baro)
    age = f"the orbits in {file} are {result.orbit_age_days:.0f} days from the time asked for"
    if result.orbit_age_days > USELESS_DAYS:
        raise UnusableInput(f"{age}; give --time, or a newer file")
    if result.orbit_age_days > STALE_DAYS:
        warn(f"{age}, so the prediction may be wrong")
    if plot:
        from navrx.plots.tools.raim import plot_forecast

        plot_forecast(plot, result)
    if json:
        print_json([*result.outlooks, result])
    else:
        _print(result)


def _prns(lists: list[str]) -> set[int]:
    names = [name for text in lists for name in re.split(r"[,\s]+", text.strip()) if name]
    for name in names:
        if not re.fullmatch(r"[Gg]?[0-9]{1,2}", name) or int(name.lstrip("Gg")) not in PRNS:
            raise UnusableInput(f"--out-of-service takes PRNs from 1 to 32, not {name!r}")
    return {int(name.lstrip("Gg")) for name in names}


def _print(result: Forecast) -> None:
    rows = [
        (
            f"{outlook.utc:%Y-%m-%d %H:%M:%S}",
            len(outlook.satellites),
            *(level_m and f"{level_m:.0f}" for level_m in (outlook.hpl_m, outlook.hel_m)),
            *("yes" if available else "NO" for available in (outlook.detection, outlook.exclusion)),
        )
        for outlook in result.outlooks
    ]
    print(text_table(("UTC", "satellites", "HPL m", "HEL m", "detection", "exclusion"), rows))
    if result.out_of_service:
        print(f"Out of service: PRN {', '.join(map(str, result.out_of_service))}")
    print(
        f"For {result.mode} ({result.hal_m:.0f} m), detection is available {result.detection_availability:.2%} "
        f"of the time and exclusion {result.exclusion_availability:.2%}"
    )
    for first, last in result.outages:
        print(f"No detection from {first:%Y-%m-%d %H:%M:%S} to {last:%Y-%m-%d %H:%M:%S}")
