"""Events as JSON Lines.

A field with `metadata={"json": False}` is left out, and so is an event whose class has `json = False`.
"""

import dataclasses
import json
import math
from collections.abc import Mapping
from datetime import UTC, datetime
from enum import Enum
from functools import cache
from typing import Any

import numpy as np

_encode = json.JSONEncoder(allow_nan=False, check_circular=False).encode


def json_line(event: Any) -> str | None:
    """An event as one line of ASCII, or None if it is only for pictures."""
    return _encode(record(event)) if getattr(event, "json", True) else None


def record(event: Any) -> dict[str, Any]:
    """An event as a JSON object."""
    return {"type": event.type, **plain(event)}


def plain(value: Any) -> Any:
    """A value in JSON's own types. What is not a number becomes null."""
    kind: Any = type(value)
    if value is None or kind is str or kind is int or kind is bool:
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if hasattr(kind, "__dataclass_fields__"):
        return {name: plain(getattr(value, name)) for name in _field_names(kind)}
    if isinstance(value, Enum):
        return plain(value.value)
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, datetime):
        in_utc = value.astimezone(UTC) if value.tzinfo else value
        return in_utc.replace(tzinfo=None).isoformat() + "Z"
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(plain(key)): plain(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        return [plain(item) for item in sorted(value)]
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return str(value)


@cache
def _field_names(kind: Any) -> tuple[str, ...]:
    return tuple(field.name for field in dataclasses.fields(kind) if field.metadata.get("json", True))
