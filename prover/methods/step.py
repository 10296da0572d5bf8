"""What a method decides about one cell."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from checker.interface import Cell, Degrees, Listed, Record
from prover.analysis.point import Witness


class Step(NamedTuple):
    """A certificate's record for the cell, or a witness, or neither if the cell resists."""

    record: Record | None = None
    excess: float = math.inf  # of the cell's relaxation over the bound, in floats
    witness: Witness | None = None
    examined: int = 1  # cells: none for a cut that was made without solving an LP
    subtree: tuple[Record, ...] = ()  # in place of `record`: the cell's whole proof, in preorder


class Method(Protocol):
    task_size: int  # the most cells that one task examines

    def restart(self) -> None:
        """Forget whatever could make the next decisions depend on earlier tasks."""

    def decide(self, cell: Cell, depth: int) -> Step: ...


def listed(forms: Mapping[int, tuple[Degrees, Sequence[int]]]) -> tuple[Listed, ...]:
    """Multipliers, given as row -> (degrees, coefficients), in lowest terms and by degree."""
    common = math.gcd(*(c for _, coefficients in forms.values() for c in coefficients))
    found = (
        Listed(j, degrees if any(degrees) else (), tuple(c // common for c in coefficients))
        for j, (degrees, coefficients) in forms.items()
        if any(coefficients)
    )
    return tuple(sorted(found, key=lambda entry: (entry.degrees, entry.row)))
