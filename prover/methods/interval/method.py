"""The interval method of Byrka, Pensyl, Rybicki, Srinivasan and Trinh (apdx:interval).

Every coefficient is replaced by an upper bound over the cell. The relaxed LP's multipliers are
constants, and they pass the checker's one rule: the Bernstein coefficients of a sum are at most
the sum of each term's largest.
"""

import math
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from checker.interface import Cell, Leaf, Listed, Simplex, Split
from prover.analysis import geometry
from prover.analysis.structure import Structure, Usable
from prover.lp.rationals import to_float
from prover.methods.bernstein.method import Bernstein
from prover.methods.interval.folding import find_folding
from prover.methods.probes import Probes
from prover.methods.step import Step

if TYPE_CHECKING:
    from prover.methods.interval.lookahead import Lookahead
    from prover.methods.interval.relaxation import Relaxation, Verdict

MARGIN, FINE_MARGIN = 2.0**-21, 2.0**-28  # the slack asked of each column, at first and then
NARROW = 2.0**-18  # of a parameter's range: below this, a split has to justify itself
FINEST = 2.0**-36  # and below this, enclosures in floats gain nothing


@lru_cache(maxsize=4096)
def length(side: Simplex) -> float:
    return to_float(side.vertices[1][1] - side.vertices[0][1])


class Interval:
    """With `all_sides`, a cell that fails is halved along every parameter, as in the paper."""

    task_size = 2048

    def __init__(self, structure: Structure, all_sides: bool) -> None:
        self.structure, self.all_sides = structure, all_sides
        self.folding = find_folding(structure)
        self.denominator = math.lcm(*(s.denominator for s in self.folding.shares.values()))
        self.shares = {j: int(s * self.denominator) for j, s in self.folding.shares.items()}
        self.lookaheads: dict[object, Lookahead] = {}
        self.columnwise = Bernstein(structure)
        self.cutter = self.columnwise.cutter
        self.narrow = [
            NARROW * to_float(max(Fraction(1), abs(low)) if high is None else high - low)
            for low, high in (p.closed_below() for p in structure.model.parameters)
        ]

    def restart(self) -> None:
        self.columnwise.restart()
        for lookahead in self.lookaheads.values():
            lookahead.restart()

    def decide(self, cell: Cell, depth: int) -> Step:
        if not self.all_sides or not cell or not all(map(geometry.is_side, cell)):
            return self.examine(cell)
        forced = geometry.halve(self.structure.model, cell[depth % len(cell)])
        if depth % len(cell):
            return Step(forced, examined=0)
        step = self.examine(cell)
        return step._replace(record=forced) if isinstance(step.record, Split) else step

    def lookahead(self, usable: Usable) -> "Lookahead":
        key = usable.rows, *usable.signs.values()
        if key not in self.lookaheads:
            # These load SciPy, which takes longer than a small proof by the other method.
            from prover.methods.interval.lookahead import Lookahead
            from prover.methods.interval.relaxation import Relaxation

            relaxation = Relaxation(self.structure, self.folding, usable)
            settled = relaxation.small and len(usable.rows) == len(self.structure.rows)
            foreseen = self.sides_to_halve if settled else lambda cell, verdict: []
            self.lookaheads[key] = Lookahead(relaxation, MARGIN, foreseen)
        return self.lookaheads[key]

    def sides_to_halve(self, cell: Cell, verdict: "Verdict") -> list[int]:
        """The cut that will follow this verdict, if it needs no further LP."""
        if not (verdict.excess > MARGIN / 16 and verdict.explained):
            return []
        if (k := self.gaining_side(cell, verdict.gains)) is None:
            return []
        return list(range(len(cell))) if self.all_sides else [k]

    def gaining_side(self, cell: Cell, gains: list[float]) -> int | None:
        """The side that causes most of the relaxation's error, unless it is narrow."""
        k = gains.index(max(gains))
        return k if gains[k] > 0 and length(cell[k]) > self.narrow[k] else None

    def examine(self, cell: Cell) -> Step:
        usable = self.structure.usable(cell)
        bounded = all(geometry.is_side(side) and side.integers[1][0] for side in cell)
        if not cell or not bounded or 0 not in usable.rows:
            return self.columnwise.examine(cell, usable, 0)
        lookahead = self.lookahead(usable)
        relaxation, verdict = lookahead.relaxation, lookahead.verdict(cell)
        margin = MARGIN
        if verdict.excess <= margin / 16 and not verdict.whole:
            margin = FINE_MARGIN
            (verdict,) = relaxation.verdicts([cell], [None], margin)
        if verdict.whole:
            return Step(self.leaf(dict(zip(relaxation.rows, verdict.whole, strict=True))), 0.0)
        if verdict.excess > margin / 16:
            return self.cut(cell, usable, relaxation, verdict)
        # Infeasible, unbounded or too close to call: such a cell gets the more careful LP.
        return self.columnwise.examine(cell, usable, 0)

    def leaf(self, whole: dict[int, int]) -> Leaf:
        """Undo the folding: the normalising equation takes the multiples that the rows carried,
        rounded up."""
        if self.shares:
            scale = self.folding.scale
            carried = sum([share * whole.get(j, 0) for j, share in self.shares.items()])
            net = whole[scale] - whole[scale + 1] - (-carried // self.denominator)
            # Both halves stay, so that the checker expands to the degree of the folded entries.
            whole[scale], whole[scale + 1] = (max(net, 0), max(-net, 0)) if net else (1, 1)
        return Leaf(tuple([Listed(j, (), (y,)) for j, y in whole.items() if y]))

    def cut(self, cell: Cell, usable: Usable, relaxation: "Relaxation", verdict: "Verdict") -> Step:
        """Halve the side that causes most of the relaxation's error at its own solution."""
        excess, gains = verdict.excess, verdict.gains
        if not verdict.explained:
            # Either the centre passes the bound, or a row that binds there was relaxed away, and
            # the centre's own multipliers show which.
            centre = geometry.centre(cell)
            at_centre = self.columnwise.lp.estimate(centre)
            if not at_centre.excess < 0 and (witness := self.columnwise.refute([centre])):
                return Step(witness=witness)
            x, y = verdict.variables, verdict.multipliers + at_centre.multipliers[relaxation.rows]
            gains = relaxation.blame(*relaxation.enclosed([cell]), x[None], y[None])[0][0].tolist()
        if len(usable.rows) < len(self.structure.rows) and (
            record := self.cutter.unblock(
                Probes(self.cutter.lp, cell, usable), [geometry.centre(cell)], excess
            )
        ):
            return Step(record, excess)
        if (k := self.gaining_side(cell, gains)) is not None:
            return Step(geometry.halve(self.structure.model, cell[k]), excess)
        k = int(np.argmax(gains))
        corners = geometry.corners(cell, self.structure.varying)
        if witness := self.columnwise.refute([geometry.centre(cell), *corners]):
            return Step(witness=witness)
        if self.cutter.width(cell, k) < FINEST:
            return self.columnwise.examine(cell, usable, 0)
        if gains[k] > 0:
            return Step(self.cutter.balanced(cell, k), excess)
        return Step(self.cutter.widest(cell, self.cutter.free(cell)), excess)
