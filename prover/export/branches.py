"""A leaf as a distinction of cases, in each of which it uses the model's own rows.

Where a cell has both sides of a kink or a guard, the checker gives the switch a weight in [0, 1].
The leaf then holds at the weights 0 and 1, which are the two signs of the switch's wall.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from checker.interface import (
    FIRST_ATOM,
    Algebra,
    Cell,
    Degrees,
    Factors,
    Listed,
    Local,
    Model,
    Polynomial,
    Premise,
    Quotient,
    Row,
    common_denominator,
    exact_quotient,
    fact_rows,
    is_nonnegative,
    multipliers_on,
    own_degrees,
    rows_under,
)

MAX_WALLS = 10  # that one leaf crosses


class Use(NamedTuple):
    """A multiplier on the cell's own simplices, for `local`: a row or a column, times factors."""

    multiplier: Listed
    column: int | None  # for a fact about the parameters: the column that it multiplies
    factors: list[Polynomial]  # each is >= 0 at the points that count
    local: Row


class Branch(NamedTuple):
    switches: dict[int, Quotient]  # by symbol, the number 0 or 1
    uses: list[Use]
    denominator: list[Polynomial]  # the factors of the one that the checker cleared
    spare: Degrees  # by how much the checker's degrees pass those of these uses


class Either(NamedTuple):
    wall: Polynomial
    above: "Either | Branch"
    below: "Either | Branch"


class Leaves:
    """The leaves of a proof of one bound, for a model whose only atoms are switches.
    `premises` are the lemmas and squares on the way to those leaves."""

    def __init__(self, model: Model, bound: Fraction, premises: Sequence[Premise] = ()) -> None:
        self.model, self.rows = model, model.inequalities(bound)
        if premises:  # then the model has no facts
            self.rows = rows_under(model, self.rows, premises)
        self.first_fact = len(self.rows)
        self.rows += fact_rows(model)

    def cases(self, cell: Cell, multipliers: tuple[Listed, ...]) -> Either | Branch:
        """Raises checker.Rejected if the multipliers do not fit the cell."""
        leaf = WeightedLeaf(self, cell, multipliers)
        if len(leaf.crossed) > MAX_WALLS:
            raise ValueError(f"a cell crosses more than {MAX_WALLS} kinks, the limit of the export")
        return leaf.cases(leaf.crossed, dict.fromkeys(leaf.weights.values(), 0))


class WeightedLeaf:
    def __init__(self, leaves: Leaves, cell: Cell, multipliers: tuple[Listed, ...]) -> None:
        self.leaves, self.cell = leaves, cell
        self.local = Local(leaves.model, cell, taylor=0)
        nonzero = multipliers_on(self.local.cell, multipliers, len(leaves.rows))
        self.used = used = [y for y in multipliers if y.row in nonzero]
        self.rows = {j: self.local.row(leaves.rows[j]) for j in (0, *(y.row for y in used))}
        self.common = common_denominator(self.rows.values())
        self.weights = {  # the symbol of each undecided switch's weight
            k: w for k, value in self.local.values.items() for w in value.numerator().symbols()
        }
        atoms = {k for y in used for k in leaves.rows[y.row].atoms}
        tops = (c for y in used for c in self.rows[y.row].top.values())
        symbols = {w for c in tops for w in c.symbols()}
        self.crossed = [k for k, w in self.weights.items() if k in atoms or w in symbols]

    def cases(self, switches: Sequence[int], ends: dict[int, int]) -> Either | Branch:
        """`ends` has the value of each weight. Those of these switches are yet to be chosen."""
        if not switches:
            return self.branch(ends)
        k, later = switches[0], switches[1:]
        wall = self.local.value(self.leaves.model.atoms[k - FIRST_ATOM].arguments[0])
        assert wall is not None  # since the switch has a weight
        above, below = (self.cases(later, ends | {self.weights[k]: end}) for end in (1, 0))
        return Either(at_ends(wall.numerator(), ends), above, below)

    def branch(self, ends: dict[int, int]) -> Branch:
        uses = [use for y in self.used if (use := self.use(y, ends))]
        before = degrees(self.cell, self.common, ((y, self.rows[y.row]) for y in self.used))
        after = degrees(self.cell, self.common, ((use.multiplier, use.local) for use in uses))
        values = self.local.values.items()
        return Branch(
            {k: Quotient.of(at_ends(value.numerator(), ends)) for k, value in values},
            uses,
            [at_ends(factor, ends) for factor in self.common.elements()],
            tuple(d - e for d, e in zip(before, after, strict=True)),
        )

    def use(self, y: Listed, ends: dict[int, int]) -> Use | None:
        """None if the multiplier or its row is zero at these ends."""
        row, y = self.rows[y.row], restricted(y, len(self.cell), list(ends.values()))
        top = {x: p for x, c in row.top.items() if (p := at_ends(c, ends))}
        if not any(y.coefficients) or not (top or y.row == 0):
            return None
        local = Row(top, row.bottom, row.poles)
        if y.row < self.leaves.first_fact:
            return Use(y, None, self.cleared_poles(y.row), local)
        ((column, fact),) = top.items()
        return Use(y, column, [fact], local)

    def cleared_poles(self, j: int) -> list[Polynomial]:
        """What the checker multiplied a row by, to be rid of the poles that are excluded."""
        value, factors = self.local.value(self.leaves.rows[j].expression()), []
        for pole in value.poles - self.rows[j].poles if value else ():
            assert value is not None
            power, top = value.bottom[pole], list(value.top.values())
            while power and None not in (smaller := [exact_quotient(c, pole) for c in top]):
                power, top = power - 1, list(filter(None, smaller))
            factors += [pole if is_nonnegative(pole, self.cell) else -pole] * power
        return factors


def at_ends(p: Polynomial, ends: dict[int, int]) -> Polynomial:
    if not ends:
        return p
    values = {w: Quotient.number(end) for w, end in ends.items()}
    return Algebra().substituted(Quotient.of(p), values).numerator()


def restricted(y: Listed, simplices: int, ends: list[int]) -> Listed:
    """The multiplier at these ends of the weights' sides, which come last and vary fastest."""
    every = y.degrees or (0,) * (simplices + len(ends))
    start, step = 0, 1
    for degree, end in zip(every[simplices:], ends, strict=True):
        start, step = start * (degree + 1) + end * degree, step * (degree + 1)
    return Listed(y.row, every[:simplices], y.coefficients[start::step])


def degrees(cell: Cell, common: Factors, terms: Iterable[tuple[Listed, Row]]) -> Degrees:
    """Those of the sum of the terms, once it is multiplied by the common denominator."""
    highest = (0,) * len(cell)
    for y, row in terms:
        tops = [own_degrees(c, cell) for c in row.top.values()]
        parts = [y.degrees[: len(cell)] or (0,) * len(cell)]
        if tops:
            parts.append(tuple(map(max, zip(*tops, strict=True))))
            parts += (own_degrees(factor, cell) for factor in (common - row.bottom).elements())
        highest = tuple(map(max, highest, map(sum, zip(*parts, strict=True))))
    return highest
