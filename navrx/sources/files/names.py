"""What a file's name, and a PortaPack's text file beside it, say about a recording."""

import contextlib
import re
from datetime import UTC, datetime
from pathlib import Path

from dsp import UnusableInput
from dsp.facts.units import format_hz
from dsp.frontend.convert import SampleFormat
from navrx.sources.files.recording import FROM_NAME, Fact, Facts, fact
from navrx.sources.text import read_text

MAX_SIDECAR_CHARACTERS = 1 << 20
LOWEST_SURE_CENTER_HZ = 65e6  # below the marker beacons and above any radio's rate: "4MHz" may be either

_SUFFIX_FORMATS = {
    **{name: name for name in ("cu8", "cs8", "cu16", "cs16", "cs32", "cf32", "cf64")},
    **{name: name for name in ("s8", "s16", "f32", "ci8", "ci16")},
    **{"cfile": "cf32", "fc32": "cf32", "sc16": "cs16", "sc8": "cs8"},  # GNU Radio and UHD
    **{"complex": "cf32", "complex16u": "cu8", "complex16s": "cs8"},  # URH counts the bits of the pair
    **{"complex32u": "cu16", "complex32s": "cs16"},
    **{"c16": "cs16", "c8": "cs8"},  # PortaPack counts those of one part
    "data": "cu8",  # old rtl_433
}
_SCALES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}
_GQRX = re.compile(r"gqrx_(\d{8}_\d{6})_(\d+)_(\d+)_fc")
_URH = re.compile(r"-(\d{8}_\d{6})-(\d+(?:[_.,]\d+)?)([kmg]?)hz-(\d+(?:[_.,]\d+)?)([kmg]?)sps")
_DATED = re.compile(r"(sdrsharp|hdsdr|sdruno|hackrf)_(\d{8}_\d{6})(z?)_(\d+(?:\.\d+)?)([km]?)hz")
_SDR_PLUS_PLUS = re.compile(r"baseband_(\d+)hz_(\d\d-\d\d-\d\d_\d\d-\d\d-\d{4})")
_SDRANGEL_TIME = re.compile(r"\d{4}-\d\d-\d\dt\d\d_\d\d_\d\d_\d{3}")
_FIGURE = re.compile(
    r"(?<![a-z\d])(?<!\d\.)(sr|fs)?(\d+(?:\.\d+)?)(?:([km])(\d+)|([kmg]?)(hz|sps)?)(?![a-z\d])"
)


def bare_name(path: str) -> str:
    """The last part of a path, in lower case, without a compression's suffix."""
    return re.sub(r"\.(gz|xz)$", "", Path(path).name.lower())


def from_name(path: str, notes: list[str]) -> Facts:
    name = bare_name(path)
    suffix = name.rpartition(".")[2] if "." in name else ""
    format = _SUFFIX_FORMATS.get(suffix)
    by_suffix = Facts(format=Fact(SampleFormat.named(format), "the suffix") if format else None)
    return by_suffix.over(_by_program(name) or _by_figures(name, notes))


def from_sidecar(path: str) -> Facts:
    """A PortaPack writes NAME.TXT beside NAME.C16."""
    stem, _, suffix = bare_name(path).rpartition(".")
    if suffix not in ("c16", "c8") or (sidecar := sibling(Path(path), f"{stem}.txt")) is None:
        return Facts()
    text = read_text(sidecar, MAX_SIDECAR_CHARACTERS).lower()

    def figure(key: str) -> Fact[float] | None:
        if not (match := re.search(rf"^[ \t]*{key}[ \t]*=(.*)$", text, re.MULTILINE)):
            return None
        try:
            return Fact(float(match[1]), sidecar.name)
        except ValueError:
            raise UnusableInput(f"{sidecar}: {key} is not a number") from None

    return Facts(rate_hz=figure("sample_rate"), center_hz=figure("center_frequency"))


def sibling(path: Path, name: str) -> Path | None:
    """The file of that name in the same folder, whatever its letter case, compressed or not."""
    names = [name, f"{name}.gz", f"{name}.xz"]
    with contextlib.suppress(OSError, ValueError):
        for each in names:
            if (path.parent / each).is_file():
                return path.parent / each
        lower = [each.lower() for each in names]
        return min(
            (p for p in path.parent.iterdir() if p.name.lower() in lower and p.is_file()), default=None
        )
    return None


def _by_program(name: str) -> Facts | None:
    if match := _GQRX.search(name):
        return Facts(
            format=Fact(SampleFormat.named("cf32"), FROM_NAME),
            rate_hz=Fact(float(match[3]), FROM_NAME),
            center_hz=Fact(float(match[2]), FROM_NAME),
            start_time=_time(match[1], "%Y%m%d_%H%M%S", utc=True),
        )
    if match := _URH.search(name):
        return Facts(
            rate_hz=Fact(_scaled(match[4], match[5]), FROM_NAME),
            center_hz=Fact(_scaled(match[2], match[3]), FROM_NAME),
            local_time=_time(match[1], "%Y%m%d_%H%M%S", utc=False),
        )
    if match := _DATED.search(name):
        utc = bool(match[3]) and match[1] != "hackrf"  # hackrf_transfer writes local time, with a Z
        time = _time(match[2], "%Y%m%d_%H%M%S", utc)
        return Facts(
            center_hz=fact(_scaled(match[4], match[5]) or None, FROM_NAME),
            start_time=time if utc else None,
            local_time=None if utc else time,
        )
    if match := _SDR_PLUS_PLUS.search(name):
        return Facts(
            center_hz=Fact(float(match[1]), FROM_NAME),
            local_time=_time(match[2], "%H-%M-%S_%d-%m-%Y", utc=False),
        )
    return None


def _by_figures(name: str, notes: list[str]) -> Facts:
    """rtl_433's rules (433.92M is a frequency, 250k a rate, the last wins), and the common 2M4 and sr21M."""
    rates: list[float] = []
    frequencies: list[float] = []
    for prefix, number, infix, decimals, scale, unit in _FIGURE.findall(name):
        value = _scaled(f"{number}.{decimals}", infix) if infix else _scaled(number, scale)
        if prefix or unit == "sps" or (scale == "k" and not unit):
            rates.append(value)
        elif infix:
            (rates if value < LOWEST_SURE_CENTER_HZ else frequencies).append(value)
        elif unit or scale == "m":
            frequencies.append(value)
    sure = [value for value in frequencies if value >= LOWEST_SURE_CENTER_HZ]
    if not rates and len(sure) < len(frequencies):
        notes.append(
            f"{format_hz(min(frequencies))} in the name may be a rate or a frequency, and is not used"
        )
    centers = sure or (frequencies if rates else [])
    time = _SDRANGEL_TIME.search(name)
    return Facts(
        rate_hz=Fact(rates[-1], FROM_NAME) if rates else None,
        center_hz=Fact(centers[-1], FROM_NAME) if centers else None,
        start_time=_time(time[0], "%Y-%m-%dt%H_%M_%S_%f", utc=True) if time else None,
    )


def _scaled(number: str, prefix: str) -> float:
    return round(float(re.sub("[_,]", ".", number)) * _SCALES[prefix], 6)


def _time(text: str, pattern: str, utc: bool) -> Fact[datetime] | None:
    try:
        return Fact(datetime.strptime(text, pattern).replace(tzinfo=UTC if utc else None), FROM_NAME)
    except ValueError:
        return None
