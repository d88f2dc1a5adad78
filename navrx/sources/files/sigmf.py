"""SigMF 1.2 metadata: a datatype, a rate and channels for the whole, and captures that may retune or skip."""

import json
import re
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from dsp import UnusableInput
from dsp.frontend.convert import SampleFormat
from navrx.sources.files.names import sibling
from navrx.sources.files.recording import MAX_CHANNELS, Capture, Facts, Recording, fact
from navrx.sources.stream import ByteStream, open_stream
from navrx.sources.text import read_text

META, DATA = ".sigmf-meta", ".sigmf-data"
MAX_METADATA_CHARACTERS = 16 << 20  # some 50,000 annotations
MAX_TRAILING_BYTES = 1 << 24
MAX_INDEX = 1 << 53
TIME_SLACK_S = 0.1  # a computer's stamps wander this far from the sample count with nothing lost
ORIGIN = "SigMF metadata"


def find_metadata(spec: str) -> Path | None:
    """The metadata of a pair that is named by either of its files, or by their stem."""
    path = Path(spec)
    if re.search(r"\.sigmf-meta(\.gz|\.xz)?$", path.name, re.IGNORECASE):
        return path
    if match := re.fullmatch(r"(.*)\.sigmf-data(\.gz|\.xz)?", path.name, re.IGNORECASE):
        return sibling(path, match[1] + META)
    try:
        return (
            None
            if spec == "-" or path.exists()
            else sibling(path, re.sub(r"\.(sigmf-?)?$", "", path.name) + META)
        )
    except OSError:
        return None


def open_pair(meta: Path, format: SampleFormat | None) -> Recording:
    def open_data(dataset: str | None) -> ByteStream:
        name = dataset or meta.name[: meta.name.lower().rindex(META)] + DATA
        return open_stream(sibling(meta, name) or meta.parent / name)

    return from_metadata(read_text(meta, MAX_METADATA_CHARACTERS), str(meta), open_data, format)


def from_metadata(
    text: str, name: str, open_data: Callable[[str | None], ByteStream], format: SampleFormat | None
) -> Recording:
    """`open_data` is given the dataset's name where the metadata has one. `format` overrides the datatype."""
    try:
        document = _Section(json.loads(text), name)
    except (ValueError, RecursionError) as error:
        if isinstance(error, UnusableInput):
            raise
        raise UnusableInput(f"{name} is not valid JSON: {error}") from None
    top = _Section(document.get("global", dict), name)
    sections = [_Section(each, name) for each in document.get("captures", list) or [{}]]
    if top.get("core:metadata_only", bool):
        raise UnusableInput(f"{name} is metadata only: it has no samples")
    dataset = top.get("core:dataset", str)
    if dataset is not None and re.search(r"[/\\\0]", dataset):
        raise UnusableInput(f"{name}: core:dataset must name a file in the same folder")
    channels = top.count("core:num_channels", MAX_CHANNELS, least=1) or 1
    format = format or _format(top, name)
    rate_hz = top.number("core:sample_rate")
    sections.sort(key=lambda section: section.count("core:sample_start") or 0)
    captures = _captures(sections, top.count("core:offset") or 0, channels * format.sample_bytes, rate_hz)
    facts = Facts(
        format=fact(format, ORIGIN),
        rate_hz=fact(rate_hz, ORIGIN),
        center_hz=fact(next((c.center_hz for c in captures if c.center_hz), None), ORIGIN),
        start_time=fact(sections[0].time(), ORIGIN),
    )
    trailing_bytes = top.count("core:trailing_bytes", MAX_TRAILING_BYTES) or 0
    return Recording("SigMF", open_data(dataset), facts, captures, channels, trailing_bytes=trailing_bytes)


def _format(top: "_Section", name: str) -> SampleFormat:
    datatype = top.get("core:datatype", str)
    if datatype is None:
        raise UnusableInput(f"{name} has no core:datatype; give --format")
    try:
        format = SampleFormat.named(datatype)
    except UnusableInput:
        raise UnusableInput(f"{name}: {datatype[:40]!r} is no SigMF datatype; give --format") from None
    if format.name == "cs32" and top.count("sdrangel:rx_bits") == 24:
        return replace(format, full_scale=2.0**23)
    return format


def _captures(
    sections: list["_Section"], offset: int, frame_bytes: int, rate_hz: float | None
) -> list[Capture]:
    starts = [section.count("core:sample_start") or 0 for section in sections]
    origin = offset if starts[0] >= offset else 0  # indices should count from core:offset; some count from 0
    captures: list[Capture] = []
    headers = 0
    center_hz = None
    for number, section in enumerate(sections):
        headers += section.count("core:header_bytes") or 0
        center_hz = section.number("core:frequency") or center_hz  # writers put 0 for "not known"
        size = (starts[number + 1] - starts[number]) * frame_bytes if number + 1 < len(starts) else None
        lost = (
            _lost(sections[number - 1], section, starts[number] - starts[number - 1], rate_hz)
            if number
            else 0
        )
        captures.append(Capture(headers + (starts[number] - origin) * frame_bytes, size, center_hz, lost))
    return captures


def _lost(before: "_Section", after: "_Section", stored: int, rate_hz: float | None) -> int | None:
    """The samples missing between two captures that start `stored` samples apart in the file."""
    if after.get("navrx:gap", bool):
        return None
    if (index := after.count("core:global_index")) is not None:
        earlier = before.count("core:global_index")
        lost = index - (earlier if earlier is not None else before.count("core:sample_start") or 0) - stored
    elif rate_hz and (start := before.time()) and (end := after.time()):
        lost_s = (end - start).total_seconds() - stored / rate_hz
        slack_s = TIME_SLACK_S if start.microsecond or end.microsecond else 1.0
        lost = 0 if abs(lost_s) < slack_s else round(max(-1, min(lost_s * rate_hz, MAX_INDEX)))
    else:
        lost = 0
    return lost if lost >= 0 else None


class _Section:
    """A JSON object whose keys match in any letter case, and whose values are checked as they are read."""

    def __init__(self, value: object, name: str) -> None:
        if not isinstance(value, dict):
            raise UnusableInput(
                f"{name} is not SigMF metadata: it needs a global object, and objects as captures"
            )
        self._values = {key.lower(): each for key, each in value.items()}
        self._name = name

    def get(self, key: str, kind: type) -> Any:
        value = self._values.get(key)
        if value is not None and not isinstance(value, kind):
            raise UnusableInput(f"{self._name}: {key} has the wrong type")
        return value

    def number(self, key: str) -> float | None:
        value = self._values.get(key)
        try:
            return None if value is None else float(str(value))
        except ValueError:
            raise UnusableInput(f"{self._name}: {key} is not a number") from None

    def count(self, key: str, most: int = 1 << 64, least: int = 0) -> int | None:
        value = self.number(key)
        if value is None:
            return None
        if not (least <= value <= most and value.is_integer()):
            raise UnusableInput(f"{self._name}: {key} must be a whole number from {least} to {most}")
        exact = self._values[key]
        return exact if isinstance(exact, int) else int(value)

    def time(self) -> datetime | None:
        try:
            time = datetime.fromisoformat(str(self._values.get("core:datetime")).upper())
            return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
        except (ValueError, OverflowError):
            return None
