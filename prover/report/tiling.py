"""A proof's cells and the rows that each one uses, in tables small enough for a page."""

from collections import Counter
from typing import NamedTuple

from checker import syntax
from checker.interface import Model, Reader, Simplex, Vertex, reading
from prover.analysis.geometry import describe
from prover.lp.rationals import readable
from prover.report.landscape import floats

MAX_DRAWN = 500_000
EMPTY, FACE = 1, 2  # a cell's flags, as in cells.js


class Tiling(NamedTuple):
    usage: Counter[int]  # how many cells use each of the model's rows, by its place
    unused: list[int]  # the places of the rows that none uses
    empty: int  # cells that are proved to have no feasible point
    tables: dict[str, object] | None  # None beyond MAX_DRAWN cells


def stated_rows(model: Model) -> list[int]:
    """The places of the rows that the text states, without those that a min or a max implies."""
    names = {s.name for s, _ in model.statements if isinstance(s, syntax.Constraint)}
    return [place for place, row in enumerate(model.rows) if row.name in names]


def tiling(reader: Reader) -> Tiling:
    """For an accepted proof. A cell is listed as [flags, set of rows, simplex, ...], a simplex
    as [parameters, vertices], and a vertex as [weight, floats, exact numbers]. Sets, simplices
    and vertices are places in their own tables."""
    model = reader.model
    places = {model.rows[place].name: place for place in stated_rows(model)}
    numbered = list(enumerate(model.inequalities(reader.bound)))[2:]
    owners = {j: places[row.name] for j, row in numbered if row.name in places}
    simplices: dict[Simplex, int] = {}
    sets: dict[tuple[int, ...], int] = {}
    usage: Counter[int] = Counter()
    cells, empty = [], 0
    for count, cell, face, multipliers, _, _ in reader.leaves():
        used = {y.row for y in multipliers if any(y.coefficients)}
        rows = tuple(sorted({owners[j] for j in used if j in owners}))
        usage.update(rows)
        empty += 0 not in used
        if count <= MAX_DRAWN:
            flags = EMPTY * (0 not in used) + FACE * bool(face)
            own = [simplices.setdefault(simplex, len(simplices)) for simplex in cell]
            cells.append([flags, sets.setdefault(rows, len(sets)), *own])
    unused = [place for place in places.values() if not usage[place]]
    if count > MAX_DRAWN:
        return Tiling(usage, unused, empty, None)
    vertices: dict[Vertex, int] = {}
    corners = [[vertices.setdefault(v, len(vertices)) for v in s.vertices] for s in simplices]
    tables: dict[str, object] = {
        "cells": cells,
        "sets": list(sets),
        "simplices": [[s.parameters, own] for s, own in zip(simplices, corners, strict=True)],
        "vertices": [[int(v[0]), floats(v[1:]), [readable(c) for c in v[1:]]] for v in vertices],
    }
    return Tiling(usage, unused, empty, tables)


def described_cell(path: str, number: int) -> str:
    """A cell that the checker has reached, in words."""
    with reading(path) as reader:
        cell = next(leaf.cell for leaf in reader.leaves() if leaf.number == number)
        return f"Cell {number} is {describe(reader.model, cell)}."
