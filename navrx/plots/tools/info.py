"""A recording's spectrum and waterfall."""

from collections.abc import Callable
from pathlib import Path

from dsp import Block, UnusableInput
from dsp.facts.units import format_hz
from navrx.plots.canvas import heading, sheet
from navrx.plots.spectrum import Waterfall
from navrx.sources import SourceOptions
from navrx.sources.files.recording import Recording
from navrx.sources.files.source import no_rate
from navrx.sources.files.survey import Info, survey


def survey_and_plot(
    path: Path, recording: Recording, options: SourceOptions, watch: Callable[[Block], None]
) -> Info:
    """One pass gives both, so the recording may be a pipe."""
    rate, center = recording.facts.rate_hz, recording.facts.center_hz
    if rate is None:
        raise no_rate(recording)
    waterfall = Waterfall(rate.value, None if center is None else center.value)

    def both(block: Block) -> None:
        waterfall.add(block)
        watch(block)

    info = survey(recording, options, both)
    if info.format is None:
        raise UnusableInput(f"the format of {info.name} is unknown; --plot needs --format")
    level = "" if info.level_dbfs is None else f", {info.level_dbfs:.1f} dBFS RMS"
    with sheet(path, 2.2) as figure:
        title = f"{Path(info.name).name}: {info.format}, {format_hz(rate.value, 'S/s')}{level}"
        heading(figure, title, "; ".join(info.notes))
        waterfall.draw(figure)
    return info
