"""A smaller claim within a proof, and a search for it with a budget of cells."""

from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import NamedTuple

from checker import Rejected
from checker.interface import (
    Cell,
    FaceLeaf,
    Leaf,
    Model,
    Polynomial,
    Record,
    Row,
    Term,
    children,
    integral,
    root,
    total,
)
from lp_models import clock
from prover.analysis.point import Point, Witness, best_witness
from prover.analysis.structure import Structure
from prover.methods.bernstein.method import Bernstein
from prover.methods.step import listed
from prover.optimum.ascent import climb

CLIMBING_STEPS, CLIMBING_RADIUS = 40, Fraction(1, 8)


class Derived(NamedTuple):
    """A row, as a combination of a certificate's rows with positive weights. For an equation,
    the row with the next number is the other half."""

    row: Row
    weights: Mapping[int, Fraction]

    def plus(self, other: "Derived", factor: Fraction = Fraction(1)) -> "Derived":
        """Neither row has a denominator, and they have no row of the certificate in common."""
        top = dict(self.row.top)
        for x, c in other.row.top.items():
            top[x] = total([c.scaled(factor), *([top[x]] if x in top else [])])
        row = replace(self.row, top={x: c for x, c in top.items() if c})
        return Derived(row, {**self.weights, **{j: w * factor for j, w in other.weights.items()}})


class Outcome(NamedTuple):
    """The records of a proof, or a witness, or neither."""

    records: tuple[Record, ...] = ()
    witness: Witness | None = None

    @property
    def decided(self) -> bool:
        return bool(self.records or self.witness)


@dataclass
class Budget:
    """Cells that may be examined. Time would not do: the proof must be the same everywhere."""

    allowed: int
    spent: int = 0


@dataclass(frozen=True)
class Problem:
    """The claim that `goal` is at most 0 wherever `rows` hold. It has all the parameters and
    variables of `model`, so its cells are the model's. `free` is the first unused row number."""

    model: Model
    goal: Derived
    rows: tuple[Derived, ...]
    free: int

    @staticmethod
    def of(model: Model, bound: Fraction) -> "Problem":
        rows, number = [], 2
        for row in model.rows:
            rows.append(Derived(row, {number: Fraction(1)}))
            number += 1 + row.equation
        goal = Derived(model.inequalities(bound)[0], {0: Fraction(1)})
        return Problem(model, goal, tuple(rows), number)

    @cached_property
    def structure(self) -> Structure:
        rows = tuple(each.row for each in self.rows)
        model = replace(self.model, maximize=True, objective=self.goal.row, rows=rows)
        return Structure(model, Fraction(0))

    @cached_property
    def weights(self) -> list[Mapping[int, Fraction]]:
        """What each row of the structure stands for."""
        found = [self.goal.weights, {1: Fraction(1)}]
        for row, weights in self.rows:
            found.append(weights)
            if row.equation:
                found.append({j + 1: w for j, w in weights.items()})
        return found

    def at(self, point: Point) -> Witness | None:
        """The best solution at a point. Its value is the goal's."""
        return best_witness(self.structure, point)

    def climbed(self, start: Witness, tolerance: Fraction) -> Witness:
        return climb(self.structure, start, tolerance, CLIMBING_STEPS, CLIMBING_RADIUS).witness

    def search(self, budget: Budget, most: int) -> Outcome:
        """Breadth first, for at most so many cells."""
        model, method = self.structure.model, Bernstein(self.structure)
        pending: deque[tuple[tuple[int, ...], Cell]] = deque([((), root(model.parameters))])
        records: dict[tuple[int, ...], Record] = {}
        while pending:
            if len(records) == most or budget.spent >= budget.allowed:
                return Outcome()
            clock.remaining()
            if len(records) % method.task_size == 0:
                method.restart()
            key, cell = pending.popleft()
            step = method.decide(cell, len(key))
            budget.spent += 1
            if step.record is None:
                return Outcome(witness=step.witness)
            try:
                parts = children(model, cell, step.record)
            except Rejected:  # the cut passes one of the checker's limits
                return Outcome()
            records[key] = step.record
            pending.extend(((*key, n), part) for n, part in enumerate(parts))
        return Outcome(tuple(self.renumbered(records[key]) for key in sorted(records)))

    def renumbered(self, record: Record) -> Record:
        """A record of the structure's proof, in terms of the certificate's rows."""
        if not isinstance(record, Leaf | FaceLeaf):
            return record
        shares = [(j, w, y) for y in record.multipliers for j, w in self.weights[y.row].items()]
        scale = lcm(*(w.denominator for _, w, _ in shares))
        forms = {j: (y.degrees, [int(w * scale) * c for c in y.coefficients]) for j, w, y in shares}
        return record._replace(multipliers=listed(forms))


def whole_terms(model: Model, top: Mapping[int, Polynomial]) -> tuple[tuple[Term, ...], int]:
    """A positive multiple of an expression as the terms of a record, and that multiple."""
    columns = sorted(top)
    polynomials, scale = integral([top[x] for x in columns])

    def names(m: Iterable[int], x: int) -> tuple[str, ...]:
        factors = [model.parameters[k].name for k, e in enumerate(m) for _ in range(e)]
        return (*factors, model.variables[x - 1]) if x else tuple(factors)

    pairs = zip(columns, polynomials, strict=True)
    terms = (Term(int(c), names(m, x)) for x, p in pairs for m, c in sorted(p.terms.items()))
    return tuple(terms), scale
