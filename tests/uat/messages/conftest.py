"""The real logs, and other decoders' opinions of them."""

import gzip
import json
from functools import cache

import pytest

from uat import LogReader, MessageDecoder


class Logs:
    def __init__(self, folder):
        self.folder = folder
        self.events = cache(lambda name: MessageDecoder().process(self.frames(name).values()))

    def lines(self, file):
        return gzip.decompress((self.folder / f"{file}.gz").read_bytes()).decode().splitlines()

    def frames(self, name):
        """By line number."""
        frames = enumerate(map(LogReader().read, self.lines(f"{name}.txt")), 1)
        return {number: frame for number, frame in frames if frame}

    def opinion(self, name, program):
        return map(json.loads, self.lines(f"{name}.{program}.jsonl"))


@pytest.fixture(scope="session")
def logs(recordings):
    return Logs(recordings / "uat")
