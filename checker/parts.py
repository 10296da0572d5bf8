"""Check a proof in parts, which other processes or machines can take one each.

A part is a run of lines. Its verdict says only this: a walk that has come to the path `start`
meets valid leaves alone on these lines, and they take it to the path `end`. That is no claim
about the model. But if the first part starts at the root, each starts where the last one ended,
and the final one leaves no cell, then together they are one walk over the whole tree.

So it does not matter to soundness how a file is cut into parts (cutting.py).
"""

import threading
import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing
from fractions import Fraction
from functools import lru_cache, partial
from typing import NamedTuple

from checker.cutting import Part
from checker.errors import Rejected, require
from checker.leaves import LeafChecker, check_leaves
from checker.model import Model, parse_model
from checker.processes import Pool
from checker.reader import OUT_OF_PLACE, Reader, RecordReader, in_memory, lines_of
from checker.walk import CellPath, Walk, read_path, same_path


class Goal(NamedTuple):
    """What every part is checked against. A part has no say in it."""

    model: bytes  # its text, compressed because it travels with each part
    bound: Fraction
    version: int  # of the certificate
    fast: bool


class PartVerdict(NamedTuple):
    number: int  # of the part, from 0
    start: CellPath
    end: CellPath | None  # None if no cell is left
    cells: int


def check_parts(header: Reader, fast: bool, parts: Iterable[Part], pool: Pool) -> int:
    """Raise Rejected unless the parts make up a proof. Returns the number of its leaves."""
    goal = Goal(zlib.compress(header.model.text.encode()), header.bound, header.version, fast)
    with closing(pool.spread(partial(check_part, goal), enumerate(parts))) as verdicts:
        return link(in_order(verdicts))


def link(verdicts: Iterable[PartVerdict]) -> int:
    """The parts must lead, without a gap, from the root to the end of the tree."""
    position: CellPath | None = ()
    cells = 0
    for verdict in verdicts:
        require(same_path(verdict.start, position), OUT_OF_PLACE)
        position = verdict.end
        cells += verdict.cells
    require(position is None, "the certificate is cut short")
    return cells


def in_order(verdicts: Iterable[PartVerdict]) -> Iterator[PartVerdict]:
    """Verdicts arrive as they are ready."""
    early: dict[int, PartVerdict] = {}
    expected = 0
    for verdict in verdicts:
        early[verdict.number] = verdict
        while expected in early:
            yield early.pop(expected)
            expected += 1
    require(not early, "a part has no verdict")


def check_part(goal: Goal, numbered: tuple[int, Part]) -> PartVerdict:
    """Raise Rejected unless every leaf of the part meets the rule."""
    number, part = numbered
    model, checker = prepared(goal, threading.get_ident())
    try:
        with lines_of(in_memory(part.data), len(part.data)) as lines:
            reader = RecordReader(lines, model, goal.version)
            start = read_path(reader.words("part")[1:]) if part.start is None else part.start
            walk = Walk(model, start)
            cells = check_leaves(checker, reader.leaves_among(reader.records(walk)))
    except Rejected as error:
        raise part.locate(error) from None
    return PartVerdict(number, start, walk.position, cells)


@lru_cache(maxsize=16)
def prepared(goal: Goal, thread: int) -> tuple[Model, LeafChecker]:
    """Each thread has its own, because the fast path keeps state."""
    model = parse_model(zlib.decompress(goal.model).decode())
    return model, LeafChecker(model, goal.bound, goal.fast)
