"""The lemmas and squares of a proof: what each says, and what each has to do with a leaf.

A row's number means different things in different branches of a proof. So every document names
lemmas and squares by their order in the file instead.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from checker import syntax
from checker.interface import (
    Cell,
    CellPath,
    LeafOnCell,
    Lemma,
    Reader,
    Record,
    Square,
    Term,
    premises_on,
)


@dataclass(eq=False)
class AddedRow:
    """A lemma or a square. Equal lemmas differ in their cells and proofs; equal squares are one."""

    record: Lemma | Square
    number: int  # among those of its kind, counted from 1
    cell: Cell  # on which a lemma holds
    proof: range = range(0)  # the numbers of a lemma's leaves so far, with its inner lemmas'

    @property
    def kind(self) -> str:
        return "lemma" if isinstance(self.record, Lemma) else "square"

    @property
    def name(self) -> str:
        return f"{self.kind} {self.number}"

    def expression(self) -> syntax.Expression:
        """What is >= 0. Its names are the model's only if `rows_under` takes the record."""
        total = sum_of(self.record.terms)
        if isinstance(self.record, Lemma):
            return total
        base = total if isinstance(total, syntax.Name) else syntax.Group(total)
        square, column = syntax.Power(base, syntax.Number("2")), self.record.column
        return square if column == "1" else product_of([square, syntax.Name(column)])

    def cells_in_words(self) -> str:
        first, last = self.proof[0], self.proof[-1]
        return f"cell {first}" if first == last else f"cells {first} to {last}"


class Setting(NamedTuple):
    """What a leaf proves, and what it may use beside the model's rows."""

    goal: AddedRow | None  # a lemma, or None for the bound
    given: Sequence[AddedRow]  # in the order of their rows' numbers


class Outline:
    """`added` holds the lemmas and squares that `leaves` has passed so far."""

    def __init__(self, reader: Reader) -> None:
        self.reader = reader
        self.added: list[AddedRow] = []
        self.above: list[AddedRow] = []  # begins with those on the path to the latest record
        self.squares: dict[Square, AddedRow] = {}

    def leaves(self) -> Iterator[tuple[LeafOnCell, Setting]]:
        nodes = (node for node in self.reader.tree() if not self.take(*node))
        for leaf in self.reader.leaves_among(nodes):
            goal, given = None, []
            for premise, row in zip(leaf.premises, self.above, strict=False):
                if premise.is_goal:
                    goal = row
                    row.proof = range(row.proof.start or leaf.number, leaf.number + 1)
                else:
                    given.append(row)
            yield leaf, Setting(goal, given)

    def take(self, path: CellPath, cell: Cell, record: Record) -> bool:
        """Note the record if it is a lemma or a square, and say whether it is."""
        if not isinstance(record, Lemma | Square):
            return False
        self.above[len(premises_on(path)) :] = [self.row_for(record, cell)]
        return True

    def row_for(self, record: Lemma | Square, cell: Cell) -> AddedRow:
        if isinstance(record, Lemma):
            self.added.append(AddedRow(record, 1 + len(self.added) - len(self.squares), cell))
            return self.added[-1]
        if record not in self.squares:
            self.squares[record] = AddedRow(record, 1 + len(self.squares), cell)
            self.added.append(self.squares[record])
        return self.squares[record]


def sum_of(terms: Sequence[Term]) -> syntax.Expression:
    first = size_of(terms[0])
    if terms[0].coefficient < 0:
        first = syntax.Negative(first)
    rest = [syntax.Operand("-" if t.coefficient < 0 else "+", size_of(t)) for t in terms[1:]]
    return syntax.Sum((syntax.Operand("+", first), *rest)) if rest else first


def size_of(term: Term) -> syntax.Expression:
    """The term without its sign."""
    factors: list[syntax.Expression] = []
    if abs(term.coefficient) != 1 or not term.names:
        factors.append(syntax.Number(str(abs(term.coefficient))))
    for text, exponent in Counter(term.names).items():
        name = syntax.Name(text)
        factors.append(name if exponent == 1 else syntax.Power(name, syntax.Number(str(exponent))))
    return product_of(factors)


def product_of(factors: Sequence[syntax.Expression]) -> syntax.Expression:
    if len(factors) == 1:
        return factors[0]
    return syntax.Product(tuple(syntax.Operand("*", factor) for factor in factors))
