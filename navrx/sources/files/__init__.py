"""Recordings: what kind a file is, and what options, its metadata and its name say, in that order."""

from dataclasses import replace

from dsp import UnusableInput
from dsp.frontend.convert import SampleFormat
from navrx.sources.band import check_rate
from navrx.sources.base import MAX_FREQUENCY_HZ, SourceOptions
from navrx.sources.files import names, sigmf
from navrx.sources.files.recording import Capture, Facts, Recording, fact
from navrx.sources.stream import open_stream


def open_recording(spec: str, options: SourceOptions) -> Recording:
    """The format and the rate may still be unknown."""
    format = None if options.format is None else SampleFormat.named(options.format)
    recording = _open_container(spec, format)
    try:
        given = Facts(
            fact(format, "--format"), fact(options.rate_hz, "--rate"), fact(options.center_hz, "--center")
        )
        name_notes: list[str] = []
        named = names.from_sidecar(spec).over(names.from_name(spec, name_notes))
        recording.facts = facts = given.over(recording.facts).over(named)
        if options.rate_hz is None:
            recording.notes += name_notes
        if options.center_hz is not None:
            recording.captures = _moved(recording.captures, options.center_hz)
        if facts.rate_hz is not None:
            check_rate(facts.rate_hz.value, f"{recording.stream.name}: {facts.rate_hz.origin}")
        centers = [capture.center_hz for capture in recording.captures]
        for center_hz in (*centers, facts.center_hz and facts.center_hz.value):
            if center_hz is not None and not abs(center_hz) <= MAX_FREQUENCY_HZ:
                raise UnusableInput(f"{recording.stream.name} states an impossible frequency; give --center")
    except BaseException:
        recording.stream.close()
        raise
    return recording


def _moved(captures: list[Capture], center_hz: float) -> list[Capture]:
    """Captures with the first stated frequency corrected to `center_hz`, and the rest in step."""
    stated_hz = next((c.center_hz for c in captures if c.center_hz), 0.0)
    return [
        replace(c, center_hz=center_hz + (c.center_hz - stated_hz) if c.center_hz != stated_hz else None)
        if c.center_hz
        else c
        for c in captures
    ]


def _open_container(spec: str, format: SampleFormat | None) -> Recording:
    if spec != "-" and (meta := sigmf.find_metadata(spec)):
        return sigmf.open_pair(meta, format)
    stream = open_stream(spec)
    return Recording("raw samples", stream, Facts(), [Capture(0, None)])
