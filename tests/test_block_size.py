"""No stage or receiver depends on how its samples were cut into blocks. `block_size/` lists the cases."""

import dataclasses
import itertools
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from dsp import Block

CASES = {
    f"{path.stem}: {name}": case
    for path in sorted(Path(__file__).with_name("block_size").glob("*.py"))
    for name, case in import_module(f"tests.block_size.{path.stem}").CASES.items()
}


def crumbs(length):
    """Empty, single and odd blocks, mixed with larger ones so that a long input stays quick."""
    random = np.random.default_rng(1)
    sizes = itertools.chain(
        [0, 1, 1, 2, 3, 0, 7], iter(lambda: int((length / 30) ** random.random()) - 1, None)
    )
    return [*itertools.takewhile(lambda edge: edge < length, itertools.accumulate(sizes, initial=0)), length]


def results(stage, samples, edges):
    """The samples and the other items that come out. Each block is spoilt after use, as a radio's buffer is."""
    pieces, items = [], []

    def take(output):
        for item in output if isinstance(output, list | tuple) else [] if output is None else [output]:
            if isinstance(item, Block):
                pieces.append(item.samples.copy())
            elif isinstance(item, np.ndarray):
                pieces.append(item.copy())
            else:
                items.append(as_plain(item))

    for start, end in itertools.pairwise(edges):
        buffer = samples[start:end].copy()
        take(stage.process(Block(buffer, start)))
        buffer[:] = 0
    take(stage.finish() if hasattr(stage, "finish") else None)
    return [*items, *([np.concatenate(filled)] if (filled := [p for p in pieces if len(p)]) else [])]


def as_plain(item):
    if dataclasses.is_dataclass(item):
        return [type(item).__name__, *(as_plain(getattr(item, f.name)) for f in dataclasses.fields(item))]
    if isinstance(item, list | tuple):
        return [as_plain(each) for each in item]
    return item.copy() if isinstance(item, np.ndarray) else item


@pytest.mark.parametrize("name", CASES)
def test_crumbs_give_exactly_what_one_block_gives(name):
    make, samples = CASES[name]()
    whole = results(make(), samples, [0, len(samples)])
    assert whole, "the case gives no output to compare"
    np.testing.assert_equal(results(make(), samples, crumbs(len(samples))), whole)
