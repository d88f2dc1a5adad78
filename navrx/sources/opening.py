"""From a SOURCE on the command line to open sources."""

from collections.abc import Sequence
from pathlib import Path

from dsp import UnusableInput
from navrx.sources.band import check_options
from navrx.sources.base import Signal, Source, SourceOptions
from navrx.sources.channels import Channels, Wanted, as_sources
from navrx.sources.files import open_recording
from navrx.sources.files.archive import split_member
from navrx.sources.files.sigmf import find_metadata
from navrx.sources.files.source import FileChannels
from navrx.sources.radios.spec import is_radio
from navrx.sources.sigmf_writer import SigmfWriter, pair_paths
from navrx.sources.text import text_start


def open_source(spec: str | Path, options: SourceOptions, signal: Signal | None) -> Source:
    """Open a file, a pipe or a radio, and refuse it unless it holds `signal`.

    With no signal nothing is checked, and a radio needs `options.center_hz`.
    """
    return _open(str(spec), options, [Wanted(signal, options.center_hz)])[0]


def open_pair(
    spec: str | Path,
    options: SourceOptions,
    first: Signal,
    second: Signal,
    second_center_hz: float | None = None,
) -> tuple[Source, Source]:
    """Two channels of one file or SoapySDR device. Their blocks have the same spans: read them in turn."""
    one, other = _open(
        str(spec), options, [Wanted(first, options.center_hz), Wanted(second, second_center_hz)]
    )
    return one, other


def peek_text(spec: str | Path) -> str | None:
    """The start of the input if it is text rather than samples, else None. A pipe is not consumed."""
    spec = str(spec)
    return None if is_radio(spec) or find_metadata(spec) or split_member(spec)[1] else text_start(spec)


def _open(spec: str, options: SourceOptions, wanted: Sequence[Wanted]) -> list[Source]:
    check_options(options)
    channels = _open_channels(spec, options, wanted)
    try:
        return as_sources(channels, [_writer(channels, number, options) for number in range(len(wanted))])
    except BaseException:
        channels.close()
        raise


def _open_channels(spec: str, options: SourceOptions, wanted: Sequence[Wanted]) -> Channels:
    if is_radio(spec):
        from navrx.sources.radios.source import RadioChannels

        return RadioChannels(spec, options, wanted)
    recording = open_recording(spec, options)
    try:
        return FileChannels(recording, options, wanted)
    except BaseException:
        recording.stream.close()
        raise


def _writer(channels: Channels, number: int, options: SourceOptions) -> SigmfWriter | None:
    if options.record is None:
        return None
    path = options.record
    if number:
        meta = pair_paths(path)[0]
        path = meta.with_stem(f"{meta.stem}-{number + 1}")
    writer = SigmfWriter(
        path, channels.rate_hz, channels.bands[number].center_hz, channels.format, overwrite=options.force
    )
    source = Path(channels.name)
    if writer.data_path.exists() and source.exists() and source.samefile(writer.data_path):
        raise UnusableInput(f"{writer.data_path} is being read; record to another name")
    return writer
