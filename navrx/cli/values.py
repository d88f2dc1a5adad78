"""Values as people type them. Each function is a typer parser: `typer.Option(parser=hertz, metavar="HZ")`."""

import math
import re
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Annotated

import typer

LOOPBACK = "127.0.0.1"
SourceArgument = Annotated[
    str,
    typer.Argument(
        metavar="SOURCE",
        help="A file, - for standard input, rtlsdr[:N], hackrf, soapy:ARGS or rtl_tcp://HOST:PORT.",
        show_default=False,
    ),
]


@dataclass(frozen=True)
class Place:
    lat_deg: float
    lon_deg: float
    height_m: float | None = None


@dataclass(frozen=True)
class Address:
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def number(text: str | float) -> float:
    """A finite number. Python's own `float` also takes nan and inf."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise typer.BadParameter(f"{text!r} is not a number")
    return value


def positive(text: str | float) -> float:
    """A finite number above zero."""
    value = number(text)
    if value <= 0:
        raise typer.BadParameter(f"{text!r} is not above zero")
    return value


def hertz(text: str | float) -> float:
    """A frequency or a rate: 2.4M, 2400k, 2.4e6, 2400000 or 2.4MHz."""
    pattern = r"([-+]?(?:\d+\.?\d*|\.\d+))(?:e([-+]?\d{1,2}))?\s*([kmg]?)(?:hz|s/s|sps)?"
    match = re.fullmatch(pattern, str(text).strip().lower(), re.ASCII)
    if not match:
        raise typer.BadParameter(f"{text!r} is not a frequency such as 2.4M, 2400k or 2.4e6")
    exponent = int(match[2] or 0) + {"": 0, "k": 3, "m": 6, "g": 9}[match[3]]
    return number(f"{match[1]}e{exponent}")  # scaled as text, so that 331.1M is exact


def place(text: str) -> Place:
    """LAT,LON[,HEIGHT_M] in degrees, north and east positive."""
    parts = text.split(",")
    if len(parts) not in (2, 3):
        raise typer.BadParameter(f"{text!r} is not LAT,LON or LAT,LON,HEIGHT_M, such as 52.3,10.55")
    lat_deg, lon_deg, *height_m = map(number, parts)
    if abs(lat_deg) > 90 or not -180 <= lon_deg <= 360:
        raise typer.BadParameter(f"{text!r} is not on the Earth: latitude is within +-90, longitude +-180")
    if height_m and not -2e3 <= height_m[0] <= 1e5:
        raise typer.BadParameter(f"the height in {text!r} is not between -2000 and 100000 m")
    return Place(lat_deg, lon_deg - 360 if lon_deg > 180 else lon_deg, *height_m)


def utc(text: str) -> datetime:
    """An ISO 8601 time, taken as UTC unless it names another zone; or `now`."""
    if text.strip().lower() == "now":
        return datetime.now(UTC)
    try:
        time = datetime.fromisoformat(text.strip().upper())
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise typer.BadParameter(f"{text!r} is not a time such as 2012-01-26T12:45:43Z") from None


def address(text: str | int) -> Address:
    """[HOST:]PORT. With no host it is this computer alone."""
    host, _, port = str(text).strip().rpartition(":")
    if not re.fullmatch(r"[0-9]{1,5}", port) or int(port) > 65535:
        raise typer.BadParameter(f"{text!r} is not PORT or HOST:PORT, with a port up to 65535")
    return Address(host.strip("[]") or LOOPBACK, int(port))
