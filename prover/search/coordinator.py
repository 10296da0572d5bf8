"""Branch and bound: the coordinator that hands out open cells and logs what comes back.

Results are taken as they arrive, so a slow task holds up no other. Timing decides only how the
bursts are grouped into tasks. Of several bursts that halt, the one of the lowest rank counts, and
only once no open cell precedes it. So the verdict does not depend on the timing either.
"""

import heapq
import math
import time
from collections.abc import Callable, Iterable
from itertools import chain
from typing import NamedTuple

from lp_models import clock
from prover.lp.rationals import to_float
from prover.search.checkpoint import Checkpoint
from prover.search.subtree import OPENING, Growth, Halt, Job, OpenCell, Rank, Task, grow
from prover.search.workers import Flight, Workers, WorkersLost

REPORT_SECONDS, REPORTED_CELLS = 0.25, 2000  # a report on more open cells is that much rarer
SHORTEST_TASK, LONGEST_TASK = 0.2, 60.0
TASKS_A_SECOND = 60  # that a cluster's scheduler is asked to handle, or about so
TASKS_IN_A_RUN = 200  # a task lasts at least the run so far, divided by this
MOST_SHARES = 4  # into which one bundle is dealt, if workers are idle
WIDEST = 32  # open cells that a task makes sure of, on a large cluster


class Progress(NamedTuple):
    closed: int
    open: int
    examined: int
    share: float  # of the box that is closed
    bound: float  # the worst finite relaxation of an open cell, in floats
    rate: float  # cells examined in a second


class Bundle(NamedTuple):
    """Open cells that go out as one task. Most are tiny, and not worth a task each."""

    rank: Rank  # of the first
    cells: list[OpenCell]


class Search:
    """The search for one job. It goes on from wherever the log has come to."""

    def __init__(self, job: Job, log: Checkpoint, workers: Workers) -> None:
        self.job, self.log, self.workers = job, log, workers
        self.flight: Flight[Bundle, Growth] = Flight(workers)
        self.halt: Halt | None = None
        self.waiting: list[Bundle] = []
        for cell in log.open.values():
            self.queue([cell])
        self.started, self.examined_before = time.monotonic(), log.examined
        self.next_report = clock.Deadline.after(0)

    @property
    def running(self) -> bool:
        """Whether a bundle that bears on the verdict is waiting or in flight."""
        firsts = chain(self.waiting[:1], self.flight.labels.values())
        return any(self.matters(bundle.rank) for bundle in firsts)

    @property
    def ended(self) -> bool:
        """Whether the tree is closed, or no open cell precedes the halt."""
        return not any(self.matters(cell.rank) for cell in self.log.open.values())

    @property
    def stuck(self) -> OpenCell | None:
        """The cell that cannot be cut, if the search has ended with one."""
        return self.halt.stuck if self.halt and self.ended else None

    @property
    def examined(self) -> int:
        return self.log.examined + (self.halt.examined if self.halt else 0)

    def matters(self, rank: Rank) -> bool:
        return self.halt is None or rank < self.halt.rank

    def run(
        self,
        max_cells: int,
        report: Callable[[Progress], None] | None = None,
        pause: clock.Deadline = clock.NEVER,
    ) -> None:
        """Go on until a verdict, or until `max_cells` are examined. Raises TimeUp.

        After a `pause` the tasks stay in flight, and the next call collects them.
        """
        while self.running and self.log.examined < max_cells:
            if report and self.next_report.expired():
                report(self.progress())
                length = max(1, len(self.log.open) / REPORTED_CELLS)
                self.next_report = clock.Deadline.after(REPORT_SECONDS * length)
            self.dispatch(max_cells - self.log.examined)
            for bundle, growth in self.flight.arrivals(min(REPORT_SECONDS, self.patience())):
                self.absorb(bundle, growth)
            if pause.expired():
                return
        self.flight.abandon()

    def patience(self) -> float:
        """The time left. Once there is none, results that have come in are still logged."""
        try:
            return clock.remaining()
        except clock.TimeUp:
            for bundle, growth in self.flight.arrivals(0):
                self.absorb(bundle, growth)
            raise

    def dispatch(self, max_cells: int) -> None:
        while self.waiting and self.matters(self.waiting[0].rank) and self.workers.room() > 0:
            left = self.patience()
            cells = [cell for cell in heapq.heappop(self.waiting).cells if self.matters(cell.rank)]
            wanted = self.workers.room() - len(self.waiting)
            smallest = max(1, self.width() // (2 * MOST_SHARES))
            shares = max(1, min(wanted, MOST_SHARES, 1 + len(cells) // smallest, len(cells)))
            for first in range(shares):
                self.submit(cells[first::shares], left, max_cells)

    def width(self) -> int:
        return min(WIDEST, self.workers.threads() // 4)

    def submit(self, cells: list[OpenCell], left: float, max_cells: int) -> None:
        """Tasks grow with the number of busy workers and with the run, and end before the limit."""
        busy = min(len(self.flight.labels), self.workers.threads())
        age = time.monotonic() - self.started
        seconds = min(max(busy / TASKS_A_SECOND, age / TASKS_IN_A_RUN), LONGEST_TASK, left / 4)
        width = self.width() if len(cells[0].key) >= OPENING else 0
        task = Task(self.job, cells, max(seconds, SHORTEST_TASK), max_cells, width)
        self.flight.start(Bundle(cells[0].rank, cells), grow, task)

    def absorb(self, bundle: Bundle, growth: Growth) -> None:
        left = left_open(growth, bundle)
        if left is None:
            raise WorkersLost("a worker returned a malformed result")
        self.log.add(growth.subtrees)
        if growth.halt and self.matters(growth.halt.rank):
            self.halt = growth.halt
        self.queue(left)

    def queue(self, cells: Iterable[OpenCell]) -> None:
        """The cells of the opening go out one by one, and the others together."""
        together = []
        for cell in sorted(cells, key=lambda cell: cell.rank):
            if len(cell.key) < OPENING:
                heapq.heappush(self.waiting, Bundle(cell.rank, [cell]))
            else:
                together.append(cell)
        if together:
            heapq.heappush(self.waiting, Bundle(together[0].rank, together))

    def resisting(self) -> OpenCell | None:
        """A cell that cannot be cut, or else the open one that was cut most often."""
        cells = self.log.open.values()
        return self.stuck or max(cells, key=lambda cell: (len(cell.key), cell.excess), default=None)

    def relaxation(self, finite: bool = False) -> float:
        """The worst that the open cells' relaxations give, or the worst of the finite ones."""
        excesses = [cell.excess for cell in self.log.open.values()]
        excess = max([0.0, *(filter(math.isfinite, excesses) if finite else excesses)])
        return to_float(self.job.limit) + (excess if self.log.model.maximize else -excess)

    def progress(self) -> Progress:
        log = self.log
        return Progress(
            log.closed,
            len(log.open),
            log.examined,
            max(0.0, 1 - sum(cell.share for cell in log.open.values())),
            self.relaxation(finite=True),
            (log.examined - self.examined_before) / max(1e-9, time.monotonic() - self.started),
        )


def left_open(growth: Growth, bundle: Bundle) -> list[OpenCell] | None:
    """The cells that a task leaves open, or None unless its result has the shape of an answer.
    Only the checker judges truth."""
    if not isinstance(growth, Growth) or not (growth.subtrees or growth.halt):
        return None
    cells = {cell.key: cell for cell in bundle.cells}
    for subtree in growth.subtrees:
        depth = len(subtree.key)
        below = all(len(c.key) > depth and c.key[:depth] == subtree.key for c in subtree.left)
        if not below or cells.pop(subtree.key, None) is None:
            return None
        cells.update((cell.key, cell) for cell in subtree.left)
    return list(cells.values())
