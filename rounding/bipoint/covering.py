"""Find the cell of an accepted certificate that holds a parameter point."""

import os
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from checker import Claim, check
from checker.interface import Cell, Face, Model, Vertex, reading


class Cover(NamedTuple):
    claim: Claim  # the checker's, for the whole certificate
    number: int  # of the leaf, counted from 1 as in the checker's messages
    cell: Cell


def covering_cell(
    certificate: str | os.PathLike[str],
    model: Model,
    point: Mapping[str, Fraction],
    fast: bool = True,
) -> Cover:
    """Check the certificate against `model`, and return its first leaf that proves the bound at
    the point. The leaves of a lemma's proof do not."""
    coordinates = [point[p.name] for p in model.parameters]
    if not os.path.isfile(certificate):
        raise FileNotFoundError(f"there is no certificate file {os.fspath(certificate)}")
    with tempfile.TemporaryDirectory(prefix="factorproof-") as folder:
        # The file is read twice, and the cells must be those that were checked.
        copy = shutil.copyfile(certificate, os.path.join(folder, "certificate"))
        claim = check(copy, model=model, fast=fast)
        with reading(copy) as reader:
            for leaf in reader.leaves():
                of_a_lemma = any(premise.is_goal for premise in leaf.premises)
                if not of_a_lemma and covers(leaf.cell, leaf.face, coordinates):
                    return Cover(claim, leaf.number, leaf.cell)
    raise ValueError("the point is outside the model's box")


def covers(cell: Cell, face: Face | None, point: Sequence[Fraction]) -> bool:
    """A leaf says nothing about the face that it excepts, which has leaves of its own."""
    for place, simplex in enumerate(cell):
        weights = _barycentric(simplex.vertices, [point[k] for k in simplex.parameters])
        if weights is None or min(weights) < 0:
            return False
        if face and face[0] == place:
            off = (i for i, v in enumerate(simplex.vertices) if v[0] and i not in face[1])
            if not any(weights[i] for i in off):
                return False
    return True


def _barycentric(vertices: Sequence[Vertex], point: Sequence[Fraction]) -> list[fmpq] | None:
    """The l with (1, point) = sum of l_i * vertex_i, if any. The vertices are independent."""
    rows = zip(*vertices, (Fraction(1), *point), strict=True)
    matrix = fmpq_mat([[fmpq(c.numerator, c.denominator) for c in row] for row in rows])
    (reduced, rank), n = matrix.rref(), len(vertices)
    return [reduced[i, n] for i in range(n)] if rank == n else None
