"""`navrx simulate gnss`."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from dsp import UnusableInput
from dsp.facts.units import KNOT_MPS, LIGHT_MPS
from gnss.formats.rinex_navigation import read_navigation, write_navigation
from gnss.measurements import L1_HZ, WAVELENGTH_M
from gnss.simulate import GpsSimulator, Pulses, Radio, Scenario, Tone, flight, minimum_antenna
from gnss.simulate.interference import Interferer
from gnss.simulate.scenario import DEFAULT_PLACE, DEFAULT_START
from gnss.timescale import utc_from_gps
from navrx.cli.values import Place, hertz, number, place, positive, utc
from navrx.simulation import Simulation
from navrx.sources import read_text

DEFAULT_POSITION = ",".join(map(str, DEFAULT_PLACE))
LONGEST_S = 5400.0  # one set of ephemerides serves the whole run
HIGHEST_RATE_HZ = 50e6
TONE_OFFSET_HZ = 3020.0  # beside a line of the codes, as in DO-316 2.3.5
SATURATING_DBHZ = 110.0


def simulation(
    seconds: Annotated[float, typer.Option(parser=positive, metavar="S", help="Length.")] = 25.0,
    rate: Annotated[float, typer.Option(parser=hertz, metavar="HZ", help="Sample rate.")] = Radio.rate_hz,
    offset: Annotated[
        float, typer.Option(parser=hertz, metavar="HZ", help="Where L1 sits in the samples.")
    ] = 0.0,
    near: Annotated[
        Place,
        typer.Option("--position", "--near", parser=place, metavar="LAT,LON[,HEIGHT_M]", help="The start."),
    ] = DEFAULT_POSITION,  # type: ignore[assignment]
    time: Annotated[
        datetime | None,
        typer.Option(
            parser=utc, metavar="UTC", help="Of the first sample. With --nav, the middle of its data."
        ),
    ] = None,
    nav: Annotated[
        Path | None, typer.Option(metavar="RINEX", help="The orbits. Without, DO-316's 24 satellites.")
    ] = None,
    cn0: Annotated[float, typer.Option(parser=number, metavar="DBHZ", help="Of every satellite.")] = 45.0,
    minimum: Annotated[
        bool, typer.Option("--minimum-antenna", help="Take DO-301's minimum pattern off --cn0.")
    ] = False,
    speed: Annotated[float, typer.Option(parser=number, metavar="KT", help="Ground speed.")] = 0.0,
    track: Annotated[float, typer.Option(parser=number, metavar="DEG", help="From true north.")] = 0.0,
    clock_ppm: Annotated[
        float, typer.Option(parser=number, metavar="PPM", help="How fast the radio's crystal runs.")
    ] = 0.0,
    inverted: Annotated[bool, typer.Option("--inverted", help="Negate Q.")] = False,
    tone: Annotated[
        float | None, typer.Option(parser=number, metavar="DBHZ", help="Add a tone 3020 Hz below L1.")
    ] = None,
    pulses: Annotated[bool, typer.Option("--pulses", help="Add saturating pulses, 125 us at 1%.")] = False,
    troposphere: Annotated[bool, typer.Option(help="Delay the signals as the troposphere does.")] = True,
    seed: Annotated[int, typer.Option(min=0, help="Chooses the noise.")] = 0,
) -> Simulation:
    """Write GPS L1 C/A with its navigation message, and the same data as a RINEX file beside it."""
    for name, value, low, high in (
        ("--seconds", seconds, 0.001, LONGEST_S),
        ("--rate", rate, 0, HIGHEST_RATE_HZ),
        ("--cn0", cn0, 0, 60),
        ("--speed", speed, 0, 2000),
        ("--clock-ppm", clock_ppm, -200, 200),
        ("--tone", tone or 0, 0, 150),
        ("--time's year", (time or DEFAULT_START).year, 1981, 2099),
        ("--position's latitude", near.lat_deg, -89, 89),
    ):
        if not low <= value <= high:
            raise UnusableInput(f"{name} must be between {low:g} and {high:g}")
    navigation = read_navigation(read_text(nav).splitlines()) if nav else None
    if time is None and navigation and navigation.ephemerides:
        time = utc_from_gps(
            float(np.sort([each.toe_s for each in navigation.ephemerides])[len(navigation.ephemerides) // 2])
        )
    interference: list[Interferer] = [] if tone is None else [Tone(tone, -TONE_OFFSET_HZ)]
    scenario = Scenario(
        flight((near.lat_deg, near.lon_deg, near.height_m or 0.0), speed * KNOT_MPS, track),
        time or DEFAULT_START,
        navigation,
        minimum_antenna(cn0) if minimum else cn0,
        troposphere=troposphere,
        interference=interference + [Pulses(SATURATING_DBHZ)] * pulses,
    )
    simulator = GpsSimulator(scenario, Radio(rate, offset, clock_ppm, inverted, seed=seed))
    seen = simulator.in_view() | simulator.in_view(seconds)
    sent = replace(
        simulator.navigation, ephemerides=tuple(each for each in simulator.ephemerides if each.prn in seen)
    )
    return Simulation(
        simulator.blocks(seconds),
        rate,
        L1_HZ - offset,
        seconds,
        _truth(simulator),
        "Simulated GPS L1 C/A",
        scenario.start,
        {".nav": write_navigation(sent)},
    )


def _truth(simulator: GpsSimulator) -> dict[str, Any]:
    """Everything at the first sample. A Doppler includes the clock's error, as a receiver reports it."""
    lat_deg, lon_deg, height_m = simulator.scenario.trajectory(0.0)
    paths, in_view = simulator.paths(np.array([-0.05, 0.0, 0.05])), simulator.in_view()
    dopplers_hz = (paths.carrier_m[0] - paths.carrier_m[2]) / 0.1 / WAVELENGTH_M
    dopplers_hz -= 1e-6 * simulator.radio.clock_ppm * L1_HZ
    starts_ms = (paths.code_m[1] / LIGHT_MPS - simulator.start_gps_s % 1) * 1e3 % 1
    return {
        "utc": simulator.scenario.start.isoformat().replace("+00:00", "Z"),
        "lat_deg": lat_deg,
        "lon_deg": lon_deg,
        "height_m": height_m,
        "vel_enu_mps": simulator.velocity_enu_mps(0.0).round(3).tolist(),
        "clock_error_ppm": simulator.radio.clock_ppm,
        "inverted": simulator.radio.inverted,
        "satellites": [
            {
                "prn": prn,
                "elevation_deg": round(in_view[prn], 1),
                "cn0_dbhz": round(simulator.cn0_dbhz(0.0, prn, in_view[prn]), 1),
                "doppler_hz": round(float(doppler_hz), 1),
                "code_start_ms": round(float(start_ms), 6),
            }
            for prn, doppler_hz, start_ms in zip(simulator.prns, dopplers_hz, starts_ms, strict=True)
            if prn in in_view
        ],
    }
