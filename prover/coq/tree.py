"""A proof's records as Coq data: the same cells and the same multipliers, in the same order."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import permutations

from checker.interface import (
    Cell,
    Edge,
    FaceLeaf,
    Leaf,
    Lemma,
    Reader,
    Record,
    Simplices,
    Split,
    Square,
    reading,
)
from prover.coq.closings import Closings
from prover.coq.lemmas import sum_of, variable_of
from prover.coq.statement import Statement
from prover.coq.words import listed, rational

MAX_COEFFICIENTS = 1_000_000


def tree_definitions(path: str, statement: Statement) -> list[str]:
    """One definition for each record of a proof, children first. The root is `cell_0`."""
    header, records = read_records(path)
    closings = Closings(header.model, header.bound, statement)
    found: list[str] = []
    waiting: list[str] = []
    for k, (cell, record) in reversed(list(enumerate(records))):
        found.append(f"Definition cell_{k} := {node(closings, cell, record, waiting)}.")
        waiting.append(f"cell_{k}")
    return found


def read_records(path: str) -> tuple[Reader, list[tuple[Cell, Record]]]:
    records, coefficients = [], 0
    with reading(path) as reader:
        for _, cell, record in reader.tree():
            records.append((cell, record))
            if isinstance(record, Leaf | FaceLeaf):
                coefficients += sum(len(y.coefficients) for y in record.multipliers)
            elif isinstance(record, Lemma | Square):
                coefficients += len(record.terms)
            if coefficients > MAX_COEFFICIENTS:
                break  # a ValueError in here would come out as Rejected
    if coefficients > MAX_COEFFICIENTS:
        raise ValueError(
            f"the proof has more than {MAX_COEFFICIENTS:,} coefficients, the limit of the Coq "
            "export; the Bernstein method usually needs far fewer than the interval method"
        )
    return reader, records


def node(closings: Closings, cell: Cell, record: Record, waiting: list[str]) -> str:
    """The tree for a record, which takes its children's names off the end of `waiting`."""
    model = closings.model
    places = {model.parameters[k].name: n for n, s in enumerate(cell) for k in s.parameters}
    match record:
        case Leaf(multipliers):
            return f"Leaf {closings.of(cell, multipliers)}"
        case FaceLeaf(name, kept, multipliers):
            vertices = enumerate(cell[places[name]].vertices)
            dropped = ["true" if v[0] and i not in kept else "false" for i, v in vertices]
            rows = closings.of(cell, multipliers)
            return f"Face {places[name]} {listed(dropped)} {rows} {waiting.pop()}"
        case Split(name, at) if not cell[places[name]].finite_vertices():
            (k,) = cell[places[name]].parameters
            return cut(f"Rays {places[name]} {k} {rational(at)}", [waiting.pop(), waiting.pop()])
        case Split(name, at):
            (w0, t0), (w1, t1) = cell[places[name]].vertices
            determinant = w0 * t1 - w1 * t0  # for the a and b with a*v_0 + b*v_1 = (1, at)
            a, b = (t1 - w1 * at) / determinant, (w0 * at - t0) / determinant
            return edge(places[name], 0, 1, a, b, waiting)
        case Edge(name, i, j, share):
            vertices_of = cell[places[name]].vertices
            weight = (1 - share) * vertices_of[i][0] + share * vertices_of[j][0] or 1
            return edge(places[name], i, j, (1 - share) / weight, share / weight, waiting)
        case Simplices(names):
            return joins(cell, [places[name] for name in names], waiting)
        case Lemma(terms):
            return f"WithLemma {sum_of(model, terms)} {waiting.pop()} {waiting.pop()}"
        case Square(column, terms):
            return f"WithSquare {sum_of(model, terms)} {variable_of(model, column)} {waiting.pop()}"


def cut(how: str, parts: Sequence[str]) -> str:
    return f"Cut ({how}) (among {listed(parts)})"


def edge(place: int, i: int, j: int, a: Fraction, b: Fraction, waiting: list[str]) -> str:
    halves = [waiting.pop(), waiting.pop()]
    return cut(f"Edge {place} {i} {j} {rational(a)} {rational(b)}", halves)


def joins(cell: Cell, places: Sequence[int], waiting: list[str]) -> str:
    """Kuhn's triangulation, as one simplex that absorbs the other sides in turn. Part k of a
    step is the one in which the new side comes at place k in the order of the bounded sides."""
    bounded = [place for place in places if all(v[0] for v in cell[place].vertices)]
    children = {order: waiting.pop() for order in permutations(bounded)}
    first, *others = bounded + [place for place in places if place not in bounded]

    def absorb(slots: list[int], sides: list[int], order: tuple[int, ...]) -> str:
        """`slots` lists the present cell's simplices by their old places."""
        if not sides:
            return children[order]
        side, orders = sides[0], [order]
        if side in bounded:
            orders = [(*order[:k], side, *order[k:]) for k in range(len(order) + 1)]
        after = [*(slot for slot in slots if slot not in (first, side)), first]
        parts = [absorb(after, sides[1:], each) for each in orders]
        return cut(f"Join {slots.index(first)} {slots.index(side)}", parts)

    return absorb(list(range(len(cell))), others, (first,) if bounded else ())
