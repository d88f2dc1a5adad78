"""How a radio is named on the command line. A file with such a name is reached as ./NAME."""

import re

_SPEC = re.compile(r"(rtlsdr|hackrf|soapy|rtl_tcp)(?::(?://)?(.*))?", re.IGNORECASE | re.DOTALL)


def is_radio(spec: str) -> bool:
    return _SPEC.fullmatch(spec) is not None


def split_spec(spec: str) -> tuple[str, str]:
    """The kind of radio, and what follows its colon."""
    match = _SPEC.fullmatch(spec)
    assert match is not None
    return match[1].lower(), match[2] or ""
