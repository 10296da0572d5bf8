"""The meaning of a model: a linear program whose coefficients depend on parameters."""

import os
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

from checker import limits, syntax
from checker.errors import ModelError
from checker.meaning import Meaning
from checker.polynomial import ONE, ZERO, Polynomial
from checker.rows import Atom, Kink, Parameter, Row, Variable


@dataclass(frozen=True, repr=False)
class Model:
    """Parameter k is symbol k of the polynomials, and variable x is column x + 1. Two models are
    equal when they state one program, whatever their comments and layout."""

    parameters: tuple[Parameter, ...]
    constants: dict[str, Fraction]
    variables: tuple[str, ...]
    maximize: bool
    objective: Row
    rows: tuple[Row, ...]
    text: str = field(compare=False)
    declared: tuple[Variable, ...] = ()  # `variables` also names the columns that the text implies
    kinks: tuple[Kink, ...] = ()
    atoms: tuple[Atom, ...] = field(default=(), compare=False)
    atom_keys: tuple[object, ...] = ()  # which atoms are the same, whatever their text
    # A point counts only where each requirement is defined and >= 0, and no excluded pole is zero.
    requirements: tuple[Row, ...] = ()
    excluded: frozenset[Polynomial] = frozenset()
    # Walls, with their atoms, that are >= 0 by the meaning of abs, min and max.
    evident: frozenset[tuple[Polynomial, frozenset[int]]] = field(
        default=frozenset(), compare=False
    )
    version: int = field(default=1, compare=False)  # of the language: the first that has its text

    def __repr__(self) -> str:
        sizes = len(self.parameters), len(self.variables), len(self.rows)
        return "<Model: {} parameters, {} variables, {} rows>".format(*sizes)

    @cached_property
    def column_of(self) -> dict[str, int]:
        """The column of each variable, by its name."""
        return {name: x for x, name in enumerate(self.variables, 1)}

    @cached_property
    def statements(self) -> tuple[syntax.Located, ...]:
        return tuple(syntax.parse(self.text))

    @cached_property
    def meaning(self) -> Meaning:
        return Meaning((statement for statement, _ in self.statements), len(self.text))

    def constant(self, expression: syntax.Expression) -> Fraction | None:
        """The number that a part of the text equals, such as an exponent, or None if it varies."""
        self.meaning.algebra.work = 0
        value = self.meaning.values.of(expression).as_number()
        return None if value is None else Fraction(value)

    def inequalities(self, bound: Fraction) -> list[Row]:
        """The rows as a certificate numbers them. Rows 0 and 1 are strict."""
        shift = Polynomial.constant(bound)
        for factor in self.objective.bottom.elements():
            shift *= factor
        top = self.objective.top | {0: self.objective.top.get(0, ZERO) - shift}
        excess = replace(self.objective, top={x: c for x, c in top.items() if c})
        rows = [excess if self.maximize else -excess, Row({0: ONE}, name="1 > 0")]
        for row in self.rows:
            rows += [row, -row] if row.equation else [row]
        return rows


def read_model(path: str | os.PathLike[str]) -> Model:
    """The model in a file: UTF-8, or UTF-16 with a byte-order mark."""
    with open(path, "rb") as file:
        data = file.read(4 * limits.MAX_MODEL_BYTES)  # if that is not all, it is over the limit
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8"
    return parse_model(data.decode(encoding, errors="replace"))


def parse_model(text: str) -> Model:
    """The model that a text states. Raises ModelError if it states none."""
    if len(text.encode(errors="replace")) > limits.MAX_MODEL_BYTES:
        raise ModelError(f"the model exceeds the limit of {limits.MAX_MODEL_BYTES} bytes")
    lines = text.removeprefix("\ufeff").split("\n" if "\n" in text else "\r")
    text = "\n".join(line.rstrip("\r") for line in lines).removesuffix("\n") + "\n"
    found = Meaning((statement for statement, _ in syntax.parse(text)), len(text))
    return Model(
        tuple(found.parameters),
        found.constants,
        tuple(found.values.columns),
        found.maximize,
        found.objective(),
        tuple(found.values.rows),
        text,
        tuple(found.declared),
        tuple(found.values.kinks),
        tuple(found.values.atoms),
        tuple(found.values.atom_numbers),
        tuple(found.requirements.values()),
        frozenset(found.excluded),
        frozenset(found.values.evident),
        found.values.version,
    )
