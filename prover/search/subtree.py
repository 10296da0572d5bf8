"""The workers' side of the search: grow the tree below some open cells.

The tree grows in bursts. A burst restarts the method, examines a fixed number of cells below
one open cell, and leaves the rest open. What it does depends only on the job and on that cell.
So the tree is the same however the bursts are shared out, and after any interruption.
"""

import math
import threading
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from checker import Rejected, parse_model
from checker.interface import (
    Cell,
    CellPath,
    FaceLeaf,
    Leaf,
    Model,
    Record,
    as_cut,
    children,
    read_path,
    root,
)
from checker.limits import MAX_DEPTH, MAX_DIGITS
from lp_models import clock
from prover.analysis import geometry
from prover.analysis.point import Witness
from prover.analysis.structure import Structure
from prover.methods.bernstein.method import Bernstein
from prover.methods.interval.method import Interval
from prover.methods.local.method import LocalMethod
from prover.methods.step import Method
from prover.reduction.method import Reducing
from prover.search.packing import Written, pack
from prover.writer import fits, part_line, path_below, record_text, text_of

METHODS = ("bernstein", "interval")
SPLITS = ("gain", "all")
OPENING = 10  # down to this depth the search is breadth first
MAX_TEXT_BYTES = 1 << 22  # a task that has written this much returns

Key = tuple[int, ...]  # the children's numbers along a path
Rank = tuple[int, Key]


class Job(NamedTuple):
    """All that a worker needs to know."""

    model: bytes  # its text, compressed because it travels with each task
    bound: str
    method: str = "bernstein"
    split: str = "gain"

    @staticmethod
    def of(model: Model, bound: Fraction, *settings: str) -> "Job":
        if not fits([bound]):
            raise ValueError(f"the bound to prove has more than {MAX_DIGITS:,} digits")
        return Job(zlib.compress(model.text.encode()), str(bound), *settings)

    @property
    def limit(self) -> Fraction:
        return Fraction(self.bound)


class OpenCell(NamedTuple):
    path: str  # as in a `part` line. Text costs the coordinator least to pass on.
    key: Key
    excess: float  # of the parent cell's relaxation over the bound
    share: float  # of the box's volume

    @property
    def rank(self) -> Rank:
        return rank(self.key)


ROOT = OpenCell("", (), math.inf, 1.0)


def rank(key: Key) -> Rank:
    """The order in which one worker would take the open cells. A cell precedes its children.

    The opening looks all over the box for a witness. Going depth first after it keeps the open
    cells few, and soon reaches the bottom of a cell that resists.
    """
    return min(len(key), OPENING), key


class Subtree(NamedTuple):
    """The bursts that followed each other from one open cell."""

    key: Key
    text: bytes  # their records, as packing.py compresses them
    contents: bytes  # the index of that text
    size: int  # of the records
    left: list[OpenCell]  # in the certificate's order
    examined: int
    closed: int


class Halt(NamedTuple):
    """A burst that met a witness or a cell that cannot be cut. Its own cell stays open."""

    rank: Rank
    examined: int
    witness: Witness | None = None
    stuck: OpenCell | None = None


class Task(NamedTuple):
    """Grow these cells in turn, until a burst ends past one of the two limits.

    First the largest get one burst each, until `width` cells are open. Cells of about one size are
    then left over, which share out evenly. Depth first, one would hold most of the work.
    """

    job: Job
    cells: Sequence[OpenCell]
    seconds: float
    max_cells: int
    width: int = 0


class Growth(NamedTuple):
    """A task's result."""

    subtrees: list[Subtree]
    halt: Halt | None = None


_prepared = threading.local()


def prepared(job: Job, model: Model | None = None) -> tuple[Model, Method]:
    """The job's model and method. Each thread keeps two, since `solve` works at two bounds."""
    known: dict[Job, tuple[Model, Method]] = vars(_prepared).setdefault("jobs", {})
    if job not in known:
        same = (m for other, (m, _) in known.items() if other.model == job.model)
        model = model or next(same, None) or parse_model(zlib.decompress(job.model).decode())
        known[job] = model, method_for(job, model)
        if len(known) > 2:
            del known[next(iter(known))]
    known[job] = known.pop(job)
    return known[job]


def method_for(job: Job, model: Model) -> Method:
    all_sides = job.split == "all"
    structure = Structure(model, job.limit, relax=not all_sides)
    interval = partial(Interval, all_sides=all_sides) if job.method == "interval" else None
    if model.version == 2:
        return LocalMethod(structure, interval or Bernstein)
    return (interval or Reducing)(structure)


def steps_of(path: str) -> CellPath:
    return tuple(map(step_of, path.split(";"))) if path else ()


@lru_cache(maxsize=4096)
def step_of(text: str) -> tuple[Record, int]:
    return read_path(text.split())[0]


def cell_at(model: Model, path: str) -> Cell:
    cell = root(model.parameters)
    for record, part in steps_of(path):
        cell = children(model, cell, record)[part]
    return cell


@dataclass
class Burst:
    pending: list[tuple[Cell, OpenCell]]  # the next is the last
    records: list[Record] = field(default_factory=list)
    examined: int = 0


def burst(model: Model, method: Method, cell: Cell, start: OpenCell) -> Burst | Halt:
    """Depth first. Bursts near the root are short, so that every worker soon has a cell."""
    method.restart()
    done, size = Burst([(cell, start)]), min(method.task_size, 2 << len(start.key))
    while done.pending and done.examined < size:
        clock.remaining()
        cell, at = done.pending.pop()
        step = method.decide(cell, len(at.key))
        done.examined += step.examined
        if step.witness:
            return Halt(start.rank, done.examined, witness=step.witness)
        if step.subtree:
            done.records += step.subtree
            continue
        record, excess = step.record, min(at.excess, step.excess)
        try:
            parts = children(model, cell, record) if record else []
        except Rejected:  # the cut passes one of the checker's limits
            record = None
        if not record or len(at.key) >= MAX_DEPTH:
            return Halt(start.rank, done.examined, stuck=at._replace(excess=excess))
        done.records.append(record)
        if not parts:
            continue
        cut = record_text(as_cut(record))
        for n, share in reversed(list(enumerate(geometry.shares(record, parts, cell)))):
            path = path_below(at.path, cut, n)
            done.pending.append((parts[n], OpenCell(path, (*at.key, n), excess, at.share * share)))
    return done


def turns(task: Task, grown: list[Subtree]) -> Iterator[tuple[OpenCell, bool]]:
    """The next cell to grow, and whether by one burst only. The caller appends to `grown`."""
    cells = list(task.cells)
    while cells and len(cells) < task.width:
        largest = min(cells, key=lambda cell: len(cell.key))
        cells.remove(largest)
        yield largest, True
        cells += grown[-1].left
    for cell in sorted(cells, key=lambda cell: cell.rank):
        yield cell, False


def grow(task: Task) -> Growth:
    """Do a task. It always makes at least one burst."""
    model, method = prepared(task.job)
    pause = clock.Deadline.after(task.seconds)
    subtrees: list[Subtree] = []
    max_cells, max_bytes = task.max_cells, MAX_TEXT_BYTES
    for start, once in turns(task, subtrees):
        with np.errstate(all="ignore"):
            subtree, halt = follow(model, method, start, pause, 0 if once else max_cells, max_bytes)
        if subtree.size:
            subtrees.append(subtree)
        max_cells, max_bytes = max_cells - subtree.examined, max_bytes - subtree.size
        if halt or pause.expired() or min(max_cells, max_bytes) <= 0:
            return Growth(subtrees, halt)
    return Growth(subtrees)


def follow(
    model: Model,
    method: Method,
    start: OpenCell,
    pause: clock.Deadline,
    max_cells: int,
    max_bytes: int,
) -> tuple[Subtree, Halt | None]:
    """Burst after burst in the certificate's order. A cell of the opening gets only one."""
    pending = [(cell_at(model, start.path), start)]
    written: list[Written] = []
    size = examined = closed = 0
    halt = None
    while pending and pending[-1][1].rank[0] == start.rank[0]:
        done = burst(model, method, *pending[-1])
        if isinstance(done, Halt):
            halt = done
            break
        records = text_of(map(record_text, done.records))
        written.append(Written(part_line(pending[-1][1].path).encode(), records))
        pending[-1:] = done.pending
        size, examined = size + len(records), examined + done.examined
        closed += sum(isinstance(record, Leaf | FaceLeaf) for record in done.records)
        if pause.expired() or examined >= max_cells or size >= max_bytes:
            break
    left = [cell for _, cell in reversed(pending)]
    return Subtree(start.key, *pack(written), size, left, examined, closed), halt
