"""A proof's cells and the rows that each one uses, in tables small enough for a page."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from checker import syntax
from checker.interface import Model, Reader, Simplex, Vertex, reading, root
from prover.analysis.geometry import describe
from prover.export.outline import AddedRow, Outline
from prover.lp.rationals import readable
from prover.report.landscape import floats

MAX_DRAWN = 500_000
EMPTY, FACE = 1, 2  # a cell's flags, as in cells.js


@dataclass
class Added:
    """A lemma or a square, as the page lists it."""

    row: AddedRow
    place: int  # after those of the model's rows
    region: str  # of a lemma, unless that is the whole box
    uses: int = 0  # cells that give it a multiplier
    cells: list[int] = field(default_factory=list)  # that prove it and no inner lemma, from 0
    sources: set[int] = field(default_factory=set)  # the places of the rows that those use


class Tiling(NamedTuple):
    usage: Counter[int]  # how many cells use each of the model's rows, by its place
    unused: list[int]  # the places of the rows that none uses
    empty: int  # cells that are proved to have no feasible point
    tables: dict[str, object] | None  # None beyond MAX_DRAWN cells
    added: list[Added]
    names: list[str]  # of the model's rows and the added ones, by place

    @property
    def lemmas(self) -> list[Added]:
        return [entry for entry in self.added if entry.row.kind == "lemma"]

    @property
    def squares(self) -> list[Added]:
        return [entry for entry in self.added if entry.row.kind == "square"]

    @property
    def lemma_cells(self) -> int:
        return sum(len(entry.cells) for entry in self.added)

    @property
    def heading(self) -> str:
        """For the list of the added rows."""
        kinds = sorted({entry.row.kind for entry in self.added})
        return "The " + " and ".join(f"{kind}s" for kind in kinds)


def stated_rows(model: Model) -> list[int]:
    """The places of the rows that the text states, without those that a min or a max implies."""
    names = {s.name for s, _ in model.statements if isinstance(s, syntax.Constraint)}
    return [place for place, row in enumerate(model.rows) if row.name in names]


def tiling(reader: Reader) -> Tiling:
    """For an accepted proof. A cell is listed as [flags, set of rows, simplex, ...], a simplex
    as [parameters, vertices], and a vertex as [weight, floats, exact numbers]. Sets, simplices
    and vertices are places in their own tables. A lemma is listed as [place, its own cells], and
    the other cells prove the bound."""
    model = reader.model
    places = {model.rows[place].name: place for place in stated_rows(model)}
    numbered = list(enumerate(model.inequalities(reader.bound)))
    owners = {j: places[row.name] for j, row in numbered[2:] if row.name in places}
    outline = Outline(reader)
    added: dict[AddedRow, Added] = {}
    simplices: dict[Simplex, int] = {}
    sets: dict[tuple[int, ...], int] = {}
    usage: Counter[int] = Counter()
    cells, empty = [], 0
    for (count, cell, face, multipliers, _, _), (goal, given) in outline.leaves():
        for row in outline.added[len(added) :]:
            added[row] = Added(row, len(model.rows) + len(added), region_of(model, row))
        used = {y.row for y in multipliers if any(y.coefficients)}
        stated = {owners[j] for j in used if j in owners}
        further = {row for j, row in enumerate(given, len(numbered)) if j in used}
        rows = tuple(sorted([*stated, *(added[row].place for row in further)]))
        usage.update(stated)
        for row in further:
            added[row].uses += 1
        if goal:
            added[goal].cells.append(count - 1)
            added[goal].sources.update(rows)
        empty += 0 not in used
        if count <= MAX_DRAWN:
            flags = EMPTY * (0 not in used) + FACE * bool(face)
            own = [simplices.setdefault(simplex, len(simplices)) for simplex in cell]
            cells.append([flags, sets.setdefault(rows, len(sets)), *own])
    unused = [place for place in places.values() if not usage[place]]
    names = [row.name for row in model.rows] + [row.name for row in added]
    found = Tiling(usage, unused, empty, None, list(added.values()), names)
    if count > MAX_DRAWN:
        return found
    vertices: dict[Vertex, int] = {}
    corners = [[vertices.setdefault(v, len(vertices)) for v in s.vertices] for s in simplices]
    tables: dict[str, object] = {
        "cells": cells,
        "sets": list(sets),
        "lemmas": [[lemma.place, lemma.cells] for lemma in found.lemmas],
        "simplices": [[s.parameters, own] for s, own in zip(simplices, corners, strict=True)],
        "vertices": [[int(v[0]), floats(v[1:]), [readable(c) for c in v[1:]]] for v in vertices],
    }
    return found._replace(tables=tables)


def region_of(model: Model, row: AddedRow) -> str:
    everywhere = row.kind == "square" or row.cell == root(model.parameters)
    return "" if everywhere else describe(model, row.cell)


def described_cell(path: str, number: int) -> str:
    """A cell that the checker has reached, in words."""
    with reading(path) as reader:
        leaves = Outline(reader).leaves()
        leaf, (goal, _) = next(pair for pair in leaves if pair[0].number == number)
        purpose = f" It is meant to prove {goal.name} of the file." if goal else ""
        return f"Cell {number} is {describe(reader.model, leaf.cell)}.{purpose}"
