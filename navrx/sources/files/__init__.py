"""Recordings: what kind a file is, and what options, its metadata and its name say, in that order."""

from dataclasses import replace

from dsp import UnusableInput
from dsp.facts.units import format_hz
from dsp.frontend.convert import SampleFormat
from navrx.sources.band import check_rate
from navrx.sources.base import MAX_FREQUENCY_HZ, SourceOptions
from navrx.sources.files import archive, names, sdriq, sigmf, wav
from navrx.sources.files.recording import Capture, Facts, Recording, fact
from navrx.sources.stream import open_stream

HEADER_BYTES = 512  # enough to know every container by

_SUFFIX_KINDS = {
    "wav": "has no WAV header",
    "sigmf": "is not a SigMF archive",
    "sigmf-data": "has no .sigmf-meta beside it",
}


def open_recording(spec: str, options: SourceOptions) -> Recording:
    """The format and the rate may still be unknown."""
    format = None if options.format is None else SampleFormat.named(options.format)
    recording = _open_container(spec, format)
    try:
        stated = recording.facts.format
        if format is not None and stated is not None and stated.value.name == format.name:
            format = stated.value  # with the zero and the scale that its container gives it
        given = Facts(
            fact(format, "--format"), fact(options.rate_hz, "--rate"), fact(options.center_hz, "--center")
        )
        name_notes: list[str] = []
        named = names.from_sidecar(spec).over(names.from_name(spec, name_notes))
        recording.facts = facts = given.over(recording.facts).over(named)
        if options.rate_hz is None:
            recording.notes += name_notes
            if facts.rate_hz and named.rate_hz and abs(facts.rate_hz.value - named.rate_hz.value) > 1e3:
                other = format_hz(named.rate_hz.value, "S/s")
                recording.notes.append(f"its name suggests {other}; if that is right, give it as --rate")
        if options.center_hz is not None:
            recording.captures = _moved(recording.captures, options.center_hz)
        if facts.rate_hz is not None:
            check_rate(facts.rate_hz.value, f"{recording.stream.name}: {facts.rate_hz.origin}")
        centers = [capture.center_hz for capture in recording.captures]
        for center_hz in (*centers, facts.center_hz.value if facts.center_hz else None):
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
    if meta := sigmf.find_metadata(spec):
        return sigmf.open_pair(meta, format)
    path, member = archive.split_member(spec)
    stream, name = open_stream(path), names.bare_name(path)
    try:
        start = stream.peek(HEADER_BYTES)
        if not start:
            raise UnusableInput(f"{stream.name} is empty")
        if wav.is_wav(start):
            return wav.open_wav(stream, format)
        if sdriq.is_sdriq(start) or name.endswith(".sdriq"):
            return sdriq.open_sdriq(stream)
        if not archive.is_archive(start, name):
            if format is None and (kind := _SUFFIX_KINDS.get(name.rpartition(".")[2])):
                raise UnusableInput(f"{stream.name} {kind}; for bare samples give --format and --rate")
            return Recording("raw samples", stream, Facts(), [Capture(0, None)])
        if stream.is_pipe:
            raise UnusableInput(f"{stream.name} is an archive, which is read only from a file")
    except BaseException:
        stream.close()
        raise
    stream.close()
    return archive.open_archive(path, member, format)
