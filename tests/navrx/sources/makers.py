"""Builds recordings byte by byte, as other programs write them, and reads them back."""

import io
import json
import struct
import tarfile
import zlib
from contextlib import closing

import numpy as np

from navrx.sources import SourceOptions, open_source

NUMBERS = np.rint(np.random.default_rng(0).normal(0, 3000, 2000)).astype("<i2")
SAMPLES = (NUMBERS / 32768).view(complex)
DATA = NUMBERS.tobytes()


def read(path, signal=None, **options):
    """The source, closed, and its blocks."""
    with closing(open_source(path, SourceOptions(**options), signal)) as source:
        return source, list(source.blocks())


def samples(path, **options):
    return np.concatenate([block.samples for block in read(path, **options)[1]])


def written(path, data):
    path.write_bytes(data)
    return path


def chunk(name, body, size=None):
    return name + struct.pack("<I", len(body) if size is None else size) + body + b"\0" * (len(body) % 2)


def wav(data=DATA, *, size=None, before=b"", after=b"", magic=b"RIFF", tag=1, bits=16, channels=2, more=b""):
    frame = channels * bits // 8
    format = chunk(b"fmt ", struct.pack("<HHIIHH", tag, channels, 48000, 48000 * frame, frame, bits) + more)
    return chunk(magic, b"WAVE" + before + format + chunk(b"data", data, size) + after, size)


def auxi(center_hz=331_000_000):
    return chunk(b"auxi", struct.pack("<8H16xI", 2020, 9, 1, 7, 18, 40, 33, 250, center_hz).ljust(164, b"\0"))


def sdriq(data=DATA, *, time=1_600_000_000_250, bits=16, copies=1):
    header = struct.pack("<IQQII", 48000, 331_000_000, time, bits, 0)
    return copies * (header + struct.pack("<I", zlib.crc32(header))) + data


def meta(captures=({"sample_start": 0},), **top):
    def keyed(values):
        return {key if ":" in key else f"core:{key}": value for key, value in values.items()}

    top = {"datatype": "ci16_le", "sample_rate": 48000, "version": "1.2.0", **top}
    return json.dumps(
        {"global": keyed(top), "captures": list(map(keyed, captures)), "annotations": []}, indent=1
    ).encode()


def sigmf(folder, data=DATA, **metadata):
    written(folder / "a.sigmf-data", data)
    return written(folder / "a.sigmf-meta", meta(**metadata))


def tar(members, mode="w"):
    """A member given as text is a link to that path."""
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode=mode) as archive:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            if isinstance(data, str):
                member.type, member.linkname, data = tarfile.SYMTYPE, data, b""
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return out.getvalue()
