"""Judge cells ahead of the search, so that many share each call of NumPy.

The search asks for one cell at a time, depth first. Most cuts follow from a cell's own verdict, so
the cells that it will ask for next are known, and they are judged together with the one in hand.
"""

from collections.abc import Callable
from functools import lru_cache
from itertools import product

import numpy as np

from checker.interface import Cell, Simplex, split
from prover.lp.float_lp import Indices
from prover.lp.rationals import middle
from prover.methods.interval.relaxation import Relaxation, Verdict

AT_ONCE = 128  # cells
WORKSPACE_BYTES = 1 << 24  # more than the arrays of one batch take


@lru_cache(maxsize=1024)
def halves(side: Simplex) -> list[Simplex]:
    low, high = side.vertices
    return [half for (half,) in split((side,), 0, middle(low[1], high[1]))]


def name(cell: Cell) -> object:
    """A key that is quicker to hash than the box itself."""
    return tuple([side.integers for side in cell])


class Lookahead:
    """`foreseen` gives the sides that the search will halve after a verdict, or none if it is not
    sure to. A wrong forecast would cost only time."""

    def __init__(
        self, relaxation: Relaxation, margin: float, foreseen: Callable[[Cell, Verdict], list[int]]
    ) -> None:
        self.relaxation, self.margin, self.foreseen = relaxation, margin, foreseen
        # Once it has freed a block this large, glibc keeps that much instead of returning it to
        # the system after every batch. Fetching it again would take a tenth of the search.
        np.empty(WORKSPACE_BYTES, np.uint8)
        self.restart()

    def restart(self) -> None:
        self.relaxation.restart()
        self.ready: dict[object, Verdict] = {}
        self.expected: list[tuple[Cell, Indices | None]] = []  # the next is the last

    def verdict(self, cell: Cell) -> Verdict:
        key = name(cell)
        if key not in self.ready:
            if self.expected and self.expected[-1][0] == cell:
                batch, self.expected = self.expected[-AT_ONCE:], self.expected[:-AT_ONCE]
            else:
                batch = [(cell, None)]
            self.judge(batch)
        return self.ready.pop(key)

    def judge(self, batch: list[tuple[Cell, Indices | None]]) -> None:
        """Each cell comes with its parent's basis."""
        cells, bases = zip(*batch, strict=True)
        verdicts = self.relaxation.verdicts(cells, bases, self.margin)
        for cell, verdict in zip(cells, verdicts, strict=True):
            self.ready[name(cell)] = verdict
            if verdict.basis is not None and (places := self.foreseen(cell, verdict)):
                sides = [halves(s)[::-1] if k in places else [s] for k, s in enumerate(cell)]
                self.expected += [(part, verdict.basis) for part in product(*sides)]
