"""The LP that the interval method solves on a cell, with each coefficient at its upper bound.

Every array here has a cell's number as its first index, since cells are judged many at a time.
Those with a value for each of the LP's entries have it last, where NumPy gathers them fastest.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from checker.interface import ONE, ZERO, Cell, Polynomial, padded, rank
from prover.analysis.structure import Structure, Usable
from prover.lp.batch import Solutions, solve_all
from prover.lp.float_lp import Floats, Indices, Mask, Matrix, Solver
from prover.lp.rationals import to_float
from prover.methods.interval.enclosure import Enclosures, float_ends
from prover.methods.interval.folding import Folding, folded

ROUNDINGS = (4, 64)  # multipliers are scaled by these over the margin, in turn
MAX_TABLEAU = 6000  # entries: a larger LP is quicker in HiGHS


class Verdict(NamedTuple):
    """What the relaxed LP says about one cell."""

    excess: float  # NaN if the LP is infeasible or unbounded
    whole: list[int]  # multipliers that close the cell, or none
    variables: Floats  # by column
    multipliers: Floats  # by usable row
    gains: list[float]  # how much each parameter's range adds to the relaxation's error
    explained: bool  # whether that error accounts for the excess
    basis: Indices | None


def adder(group: Indices, count: int) -> csr_array:
    """The matrix that adds up the members of each group."""
    return csr_array((np.ones(len(group)), (group, np.arange(len(group)))), (count, len(group)))


def for_entries(values: Floats, index: Indices) -> Floats:
    """[e, c] is values[c, index[e]]."""
    return np.ascontiguousarray(values.T).take(index, axis=0)


class Relaxation:
    """The relaxed LP of every bounded cell that has these usable rows."""

    def __init__(self, structure: Structure, folding: Folding, usable: Usable) -> None:
        self.rows = [j for j in usable.rows if j != 1]
        distinct: dict[tuple[Polynomial, Polynomial], int] = {}
        triples = []
        for r, j in enumerate(self.rows):
            for x, (top, factors) in folded(structure, folding, j).items():
                flip = math.prod(usable.signs[f] for f in factors.elements())
                top, bottom = top.scaled(flip), ONE.scaled(flip)
                for factor in factors.elements():
                    bottom *= factor
                triples.append((r, x, distinct.setdefault((top, bottom), len(distinct))))
        quotients = list(distinct) or [(ZERO, ONE)]
        count = len(structure.model.parameters)
        self.enclosures = Enclosures(quotients, count)
        self.row, self.column, self.quotient = np.array(triples, np.intp).reshape(-1, 3).T
        self.shape = m, n = len(self.rows), structure.columns
        self.small = m > 1 and m * (m + n) <= MAX_TABLEAU
        self.inner = np.flatnonzero((self.row > 0) & (self.column > 0))
        self.goal, self.constants = np.flatnonzero(self.row == 0), np.flatnonzero(self.column == 0)
        self.pattern = Matrix(
            self.row[self.inner] - 1, self.column[self.inner] - 1, np.zeros(0), (m - 1, n - 1)
        )
        self.by_column = adder(self.column, n)
        self.by_quotient = adder(self.quotient, len(quotients))
        in_scale = (np.array(self.rows)[self.row] == folding.scale) * float(bool(folding.shares))
        self.scale_row = csr_array((in_scale, (self.column, self.quotient)), (n, len(quotients)))
        self.scale_row.eliminate_zeros()
        if self.small:  # the quotient at each place of the matrix, or one past the last for a zero
            self.dense = np.full((m - 1, n - 1), len(quotients))
            self.dense[self.pattern.row, self.pattern.column] = self.quotient[self.inner]
        monomials = sorted({m for pair in quotients for p in pair for m in p.terms}, key=rank)
        self.powers = np.array([padded(m, count) for m in monomials])
        self.tops, self.bottoms = (
            csr_array([[to_float(Fraction(p.terms.get(m, 0))) for m in monomials] for p in side])
            for side in zip(*quotients, strict=True)
        )
        self.probes = np.vstack([np.full(count, 0.5), 0.5 + np.eye(count) / 2])
        self.restart()

    def restart(self) -> None:
        self.solver = Solver(tolerance=1e-9)

    def verdicts(
        self, cells: Sequence[Cell], bases: Sequence[Indices | None], margin: float
    ) -> list[Verdict]:
        """The objective gains `margin` for each unit of any variable, which leaves that much slack
        in each column. `bases` are those of the cells' parents, where they are known."""
        bounds, samples = self.enclosed(cells)
        found = self.solve(bounds, bases, margin)
        ones = np.ones((len(cells), 1))
        x, y = np.hstack([ones, found.primal]), np.hstack([ones, found.dual])
        excess = (bounds[:, self.quotient[self.goal]] * x[:, self.column[self.goal]]).sum(axis=1)
        excess[~found.solved] = math.nan
        whole = self.integers(bounds, y, margin, excess <= margin / 16)
        gains, error = self.blame(bounds, samples, x, y)
        final = [basis if basis[0] >= 0 else None for basis in found.bases]
        fields = excess.tolist(), whole, x, y, gains.tolist(), (excess < error).tolist(), final
        return list(map(Verdict, *fields))

    def enclosed(self, cells: Sequence[Cell]) -> tuple[Floats, Floats]:
        """Each quotient's upper bound. Also its values at the centre, and then with each parameter
        in turn at its upper end."""
        boxes = [[side.integers for side in cell] for cell in cells]
        ends = np.array([[float_ends(side) for side in box] for box in boxes])
        low, high = ends[:, None, :, 0], ends[:, None, :, 1]
        points = (low + self.probes * (high - low)).reshape(-1, len(cells[0])).T
        powers = [np.ones_like(points)]
        for _ in range(self.powers.max()):
            powers.append(powers[-1] * points)
        monomials = np.array(powers)[self.powers, np.arange(len(points))].prod(axis=1)
        samples = (self.tops @ monomials) / (self.bottoms @ monomials)
        return self.enclosures.uppers(boxes), samples.T.reshape(len(cells), len(self.probes), -1)

    def blame(self, bounds: Floats, samples: Floats, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Each parameter's share of the relaxation's error at a solution, and the whole error."""
        weights = (self.by_quotient @ (for_entries(x, self.column) * for_entries(y, self.row))).T
        gains = (weights[:, None, :] * np.abs(samples[:, 1:] - samples[:, :1])).sum(axis=2)
        return gains, (weights * (bounds - samples[:, 0])).sum(axis=1)

    def solve(self, bounds: Floats, bases: Sequence[Indices | None], margin: float) -> Solutions:
        """All at once from their bases if possible, and the others one by one. A basis that is
        not known is filled with -1."""
        count, (m, n) = len(bounds), self.pattern.shape
        goal, rhs = np.zeros((count, n + 1)), np.zeros((count, m + 1))
        goal[:, self.column[self.goal]] = bounds[:, self.quotient[self.goal]]
        rhs[:, self.row[self.constants]] = bounds[:, self.quotient[self.constants]]
        cost, rhs = -margin - goal[:, 1:], rhs[:, 1:]
        known = [basis for basis in bases if basis is not None]
        if len(known) == count:
            A = np.hstack([-bounds, np.zeros((count, 1))]).take(self.dense, axis=1)
            found = solve_all(cost, A, rhs, np.array(known))
        else:
            unknown = np.full((count, max(m, 1)), -1)
            found = Solutions(np.zeros(count, bool), np.zeros((count, n)), 0 * rhs, unknown)
        for i in np.flatnonzero(~found.solved):
            A_i = self.pattern._replace(value=-bounds[i, self.quotient[self.inner]])
            status, primal, dual = self.solver.solve(cost[i], A_i, rhs[i], warm=True)
            found.solved[i], found.primal[i], found.dual[i] = status == "optimal", primal, dual
            basis = self.solver.basis() if self.small and status == "optimal" else None
            found.bases[i] = sorted(basis) if basis and len(basis) == m else -1
        return found

    def integers(self, bounds: Floats, y: Floats, margin: float, wanted: Mask) -> list[list[int]]:
        """Multipliers, rounded so that every column's sum is rigorously negative; or nothing.
        The sums allow for one more unit of the normalising row, which unfolding may add."""
        result: list[list[int]] = [[] for _ in bounds]
        left = np.flatnonzero(wanted)
        raised = bounds + np.abs(bounds) * (self.shape[0] + 3) * 2.0**-51  # for the sums' rounding
        for scale in ROUNDINGS:
            if not len(left):
                break
            whole, upper = np.rint(y[left] * (scale / margin)), raised[left]
            terms = for_entries(upper, self.quotient) * for_entries(whole, self.row)
            sums = self.by_column @ terms + self.scale_row @ np.maximum(upper.T, 0)
            closed = (whole.max(axis=1) < 2.0**53) & (sums.max(axis=0) <= 0)
            for i, each in zip(left[closed], whole[closed].astype(np.int64).tolist(), strict=True):
                result[i] = each
            left = left[~closed]
        return result
