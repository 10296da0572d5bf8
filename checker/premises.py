"""The records `lemma` and `square`, which cut no cell but change the rows below them.

Every node of a proof claims that no point of its cell has row 0 > 0 and the other rows >= 0.
Suppose that there is such a point.

  `square`: its new row p^2 * x is >= 0 there, as a column is never negative. So the point
  contradicts the only child, which has that row too.

  `lemma`, for an expression g: if g < 0 there, the point contradicts the first child, whose row 0
  is -g. Otherwise it contradicts the second child, which has the further row g.

The objective must also be defined. Only the leaves that still have it as row 0 show that, and
they cover the box, because the last child of each of these records keeps its cell and its row 0.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from checker import limits
from checker.errors import require
from checker.model import Model
from checker.polynomial import ZERO, Monomial, Polynomial, monomial
from checker.records import Lemma, Square, Term
from checker.rows import Row
from checker.walk import CellPath


class Premise(NamedTuple):
    """A step of a path that changes the rows."""

    record: Lemma | Square
    child: int

    @property
    def is_goal(self) -> bool:
        """Whether the step leads into the proof of a lemma."""
        return isinstance(self.record, Lemma) and self.child == 0


def premises_on(path: CellPath) -> tuple[Premise, ...]:
    return tuple(Premise(cut, child) for cut, child in path if isinstance(cut, Lemma | Square))


def rows_under(model: Model, rows: Sequence[Row], premises: Iterable[Premise]) -> list[Row]:
    """The rows at the end of a path, given those at the root. A new row gets the next number."""
    require(model.version == 1, "lemmas and squares need a model of version 1")
    result = list(rows)
    for premise in premises:
        row = row_of(model, premise.record)
        if premise.is_goal:
            result[0] = -row
        else:
            result.append(row)
    return result


def row_of(model: Model, record: Lemma | Square) -> Row:
    if isinstance(record, Lemma):
        return Row(columns_of(model, record.terms), name="a lemma")
    columns = columns_of(model, record.terms)
    require(set(columns) <= {0}, "the base of a square may have parameters, but no variable")
    known = record.column == "1" or record.column in model.column_of
    require(known, "the column of a square is neither 1 nor a variable")
    p = columns.get(0, ZERO)
    require(2 * p.degree() <= limits.MAX_DEGREE, "a square exceeds the limit on degree")
    x = 0 if record.column == "1" else model.column_of[record.column]
    return Row({x: p * p}, name="a square")


def columns_of(model: Model, terms: Iterable[Term]) -> dict[int, Polynomial]:
    """The sum of the terms, by column. Each has at most one variable."""
    parameters = [p.name for p in model.parameters]
    columns: dict[int, dict[Monomial, int]] = {}
    for coefficient, names in terms:
        variables = [name for name in names if name not in parameters]
        known = all(name in model.column_of for name in variables)
        require(known, "a factor of a term is neither a parameter nor a variable")
        require(len(variables) <= 1, "a term has two variables")
        m = monomial(names.count(name) for name in parameters)
        require(sum(m) <= limits.MAX_DEGREE, "a term exceeds the limit on degree")
        column = columns.setdefault(model.column_of[variables[0]] if variables else 0, {})
        require(m not in column, "two terms differ only in their coefficients")
        column[m] = coefficient
    return {x: Polynomial(column) for x, column in columns.items()}
