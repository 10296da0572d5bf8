"""Simulated workers for cluster.py: they replay the bursts of a recorded proof by sleeping.

A longer proof is made from the recorded one by grafting: a burst that closed its cell gets a
further copy of the whole tree below it. Run as a script, this file hosts the Dask workers.
"""

import asyncio
import gc
import json
import logging
import math
import os
import pickle
import sys
import time
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from checker.cutting import Part
from checker.interface import Split
from checker.parts import Goal, PartVerdict
from lp_models import load
from prover.search.packing import Packed, Written, joined, pack
from prover.search.subtree import (
    OPENING,
    ROOT,
    Burst,
    Growth,
    Job,
    Key,
    OpenCell,
    Subtree,
    Task,
    burst,
    cell_at,
    prepared,
    turns,
)
from prover.writer import certify, member, part_line, record_text, text_of

BURST_BYTES = 1 << 14
NOISE = os.urandom(BURST_BYTES)
PART_LINE = b"part 0 split b 1/2\n"


class Recorded(NamedTuple):
    seconds: float
    size: int
    left: list[tuple[Key, int]]  # the way to each cell that it left open, and that cell's burst


class Trace(NamedTuple):
    bursts: list[Recorded]
    packed: float  # bytes in the file, for each byte of text
    check_seconds: float  # for each byte of text


def record(name: str, bound: str, path: Path) -> None:
    """Do a real proof burst by burst, and save what each took in CPU time."""
    model, method = prepared(Job.of(load(name), Fraction(bound)))
    cells, bursts, records, packed = [ROOT], [], {}, 0
    for cell in cells:
        started = time.process_time()
        done = burst(model, method, cell_at(model, cell.path), cell)
        assert isinstance(done, Burst), "the bound is not proved"
        records[cell.key] = list(map(record_text, done.records))
        left = [each for _, each in reversed(done.pending)]
        ways = [(each.key[len(cell.key) :], len(cells) + n) for n, each in enumerate(left)]
        text = text_of(records[cell.key])
        packed += len(pack([Written(part_line(cell.path).encode(), text)])[0])
        bursts.append(Recorded(time.process_time() - started, len(text), ways))
        cells += left
    lines = [line for key in sorted(records) for line in records[key]]
    text, started = text_of(lines), time.process_time()
    certify(path.with_suffix(".cert"), "proof", model, Fraction(bound), lines)
    rates = packed, time.process_time() - started
    path.write_text(json.dumps([bursts, *(rate / len(text) for rate in rates)]))


class Plan(NamedTuple):
    """What to replay. Times and sizes are divided by `scale`."""

    trace: str  # its file
    grafts: int = 0  # how many times over the tree is grafted on itself
    stride: int = 1  # every so many of the closing bursts get a graft
    scale: float = 1.0


class Node(NamedTuple):
    grafts: int  # still to come below it
    burst: int


class Tree:
    def __init__(self, plan: Plan) -> None:
        bursts, *rates = json.loads(Path(plan.trace).read_text())
        self.plan, self.trace = plan, Trace([Recorded(*each) for each in bursts], *rates)
        closing = [n for n, each in enumerate(self.trace.bursts) if not each.left]
        self.grafted = set(closing[:: plan.stride])
        self.left = cache(self.find_left)
        self.totals: dict[Node, tuple[float, float]] = {}  # the seconds and bytes from a node down
        for grafts in range(plan.grafts + 1):
            for n, own in reversed(list(enumerate(self.trace.bursts))):
                below = [self.totals[child] for _, child in self.left(Node(grafts, n))]
                seconds, size = map(sum, zip((own.seconds, own.size), *below, strict=True))
                self.totals[Node(grafts, n)] = seconds, size
        self.root = Node(plan.grafts, 0)
        self.open = {ROOT.key: self.root}  # all the simulated workers are in one process

    def find_left(self, node: Node) -> list[tuple[Key, Node]]:
        if node.grafts and node.burst in self.grafted:
            return [((0,), Node(node.grafts - 1, 0))]
        return [(tuple(way), Node(node.grafts, n)) for way, n in self.trace.bursts[node.burst].left]

    def work(self) -> float:
        """The seconds that one core would take to search and check, before scaling."""
        seconds, size = self.totals[self.root]
        return seconds + size * self.trace.check_seconds


tree_of = cache(Tree)


def lasting(trace: Path, hours: float) -> Plan:
    """The shortest plan of at least so many core-hours."""
    plans = (Plan(str(trace), grafts, stride) for grafts in range(9) for stride in range(1, 12))
    work = {plan: Tree(plan).work() for plan in plans}
    return min((plan for plan in work if work[plan] >= 3600 * hours), key=work.__getitem__)


async def envoy(expected: str, task: Any = None) -> tuple[str, str, bytes]:
    """Stands for the function that runs a task. Dask awaits it without a thread, and a thousand
    threads in one process would do little but fight over the interpreter."""
    if task is None:
        return "simulated", "", b""
    started = time.monotonic()
    function, item = pickle.loads(task)
    answer, seconds = function(item)
    await asyncio.sleep(started + seconds - time.monotonic())
    return "simulated", "", pickle.dumps(answer)


def grow(plan: Plan, task: Task) -> tuple[Growth, float]:
    """This and `check_part` return an answer, and the seconds that it takes."""
    tree, spent = tree_of(plan), 0.0
    subtrees: list[Subtree] = []
    budget = task.seconds * plan.scale
    for start, once in turns(task, subtrees):
        pending, size = [(start.key, tree.open.pop(start.key))], 0.0
        once |= len(start.key) < OPENING
        while pending:
            key, node = pending.pop()
            seconds, length = tree.totals[node]
            if once or spent + seconds > budget:  # else all its bursts fit in this task
                seconds, length, _ = tree.trace.bursts[node.burst]
                pending += [(key + way, child) for way, child in reversed(tree.left(node))]
            spent, size = spent + seconds, size + length / plan.scale
            if once or spent >= budget:
                break
        tree.open.update(pending)
        left = [cell_below(start, key) for key, _ in reversed(pending)]
        packed = noise(math.ceil(size), tree.trace.packed)
        subtrees.append(Subtree(start.key, *packed, math.ceil(size), left, 1, 1))
        if spent >= budget:
            break
    return Growth(subtrees), spent / plan.scale


@cache
def step(depth: int, child: int) -> tuple[Split, int]:
    return Split("b", Fraction(depth + 1, 99991)), child


def cell_below(start: OpenCell, key: Key) -> OpenCell:
    steps = (f"{key[d]} split b {d + 1}/99991" for d in range(len(start.key), len(key)))
    return OpenCell("; ".join(filter(None, [start.path, *steps])), key, 0.0, 0.0)


def noise(size: int, ratio: float) -> tuple[bytes, bytes]:
    """Stands for the packed records of a subtree."""
    sizes = (min(BURST_BYTES, size - begin) for begin in range(0, size, BURST_BYTES))
    return joined([Packed(PART_LINE, n, NOISE[: math.ceil(n * ratio)]) for n in sizes])


def check_part(plan: Plan, goal: Goal, numbered: tuple[int, Part]) -> tuple[PartVerdict, float]:
    trace, (number, part) = tree_of(plan).trace, numbered
    last = part.data.endswith(member(b"end\n", True))
    seconds = len(part.data) / trace.packed * trace.check_seconds

    def path(n: int) -> tuple[tuple[Split, int], ...]:
        return tuple(step(depth, n) for depth in range(40 if n else 0))

    return PartVerdict(number, path(number), None if last else path(number + 1), 0), seconds


async def host(address: str, count: int, threads: int) -> None:
    import dask
    from distributed import Worker

    logging.disable(logging.WARNING)
    quiet = {"worker.profile.enabled": False, "admin.tick.interval": "1s"}
    quiet |= {"admin.system-monitor.interval": "1h"}
    dask.config.set({f"distributed.{name}": value for name, value in quiet.items()})
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "memory_limit": 0}
    workers = [await Worker(address, nthreads=threads, **options) for _ in range(count)]
    await workers[0].finished()


if __name__ == "__main__":
    gc.set_threshold(50_000)
    asyncio.run(host(sys.argv[1], int(sys.argv[2]), int(sys.argv[3])))
