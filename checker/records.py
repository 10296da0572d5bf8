"""The records of a proof: how each is read from its line, and which cells it leaves to prove."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from checker import limits
from checker.cell import Cell, Face, face_cell, has_no_line, split, split_edge, triangulate
from checker.errors import Rejected, require
from checker.expansion import Degrees, Multiplier, monomials_in_order, size
from checker.model import Model
from checker.polynomial import Polynomial
from checker.syntax import number

NATURAL = f"[0-9]{{1,{limits.MAX_DIGITS}}}"
NATURALS = re.compile(f"{NATURAL}(?:,{NATURAL})*+")
TERM = re.compile(rf"(?!-?0+\b)-?{NATURAL}(?:\*\w+)*+")
TAYLOR = 2
MALFORMED = "the record is malformed, or names an unknown parameter"
WRONG_LENGTH = "a list has the wrong number of entries"


class Listed(NamedTuple):
    """A row's multiplier, as a leaf lists it."""

    row: int
    degrees: Degrees  # () stands for degree 0 in every simplex
    coefficients: tuple[int, ...]


class Leaf(NamedTuple):
    multipliers: tuple[Listed, ...]
    taylor: int = TAYLOR  # the degree of the functions' enclosures


class FaceLeaf(NamedTuple):
    """A leaf that excepts one face of the simplex that has this parameter."""

    parameter: str
    vertices: tuple[int, ...]
    multipliers: tuple[Listed, ...]
    taylor: int = TAYLOR


class Split(NamedTuple):
    parameter: str
    at: Fraction


class Edge(NamedTuple):
    parameter: str
    i: int
    j: int
    share: Fraction


class Simplices(NamedTuple):
    parameters: tuple[str, ...]


class Term(NamedTuple):
    """An integer other than 0, times the parameters and variables that have these names."""

    coefficient: int
    names: tuple[str, ...]


class Lemma(NamedTuple):
    """The sum of the terms is >= 0. The first child proves it, and the second may use it."""

    terms: tuple[Term, ...]


class Square(NamedTuple):
    """The child may use that the square of the sum of the terms, times a column, is >= 0."""

    column: str  # "1", or a variable
    terms: tuple[Term, ...]


Record = Leaf | FaceLeaf | Split | Edge | Simplices | Lemma | Square
CELL_KINDS = ("leaf", "split", "simplices", "edge", "face")
KINDS = {1: CELL_KINDS, 2: (*CELL_KINDS, "lemma", "square")}  # by the certificate's version


def naturals(text: str, count: int | None = None) -> tuple[int, ...]:
    if not NATURALS.fullmatch(text):
        raise Rejected(f"{text[:40]!r} is not a list of non-negative integers within the limits")
    found = tuple(map(int, text.split(",")))
    require(count is None or count == len(found), WRONG_LENGTH)
    return found


@lru_cache(maxsize=1024)
def row_number(text: str) -> int:
    return naturals(text, 1)[0]


def read_record(words: list[str], simplices: int | None = None) -> Record:
    """The record on a line. `simplices` is the length of its cell in version 1, where a leaf
    has no further sides."""
    match words:
        case ["leaf", *fields]:
            return read_leaf(fields, simplices)
        case ["face", name, vertices, *fields]:
            return FaceLeaf(name, naturals(vertices), *read_leaf(fields, simplices))
        case ["split", name, at]:
            return Split(name, number(at))
        case ["edge", name, ends, share]:
            i, j = naturals(ends, 2)
            return Edge(name, i, j, number(share))
        case ["simplices", *names]:
            return Simplices(tuple(names))
        case ["lemma", *fields]:
            return Lemma(read_terms(fields))
        case ["square", column, *fields]:
            return Square(column, read_terms(fields))
    raise Rejected(MALFORMED)


def read_terms(fields: list[str]) -> tuple[Term, ...]:
    """A term is written like `-3*t*t*x`."""
    require(len(fields) <= limits.MAX_TERMS, "a record exceeds the limit on terms")
    require(fields, "a lemma or a square has no term")
    for field in fields:
        if not TERM.fullmatch(field):
            raise Rejected(f"{field[:40]!r} is not a term like -3*t*x within the limits")
    factors = (field.split("*") for field in fields)
    return tuple(Term(int(coefficient), tuple(names)) for coefficient, *names in factors)


def read_leaf(fields: list[str], simplices: int | None) -> Leaf:
    """In version 2, a first field `^N` sets the degree of the enclosures."""
    if simplices is None and fields and fields[0].startswith("^"):
        (taylor,) = naturals(fields[0][1:], 1)
        require(taylor <= limits.MAX_TAYLOR_DEGREE, "an enclosure exceeds the limit on degree")
        return Leaf(read_multipliers(fields[1:], None), taylor)
    return Leaf(read_multipliers(fields, simplices))


def read_multipliers(fields: list[str], simplices: int | None) -> tuple[Listed, ...]:
    """`ROW:C,C,...` lists a form's coefficients; `@D,D,...` sets the later forms' degrees."""
    found = []
    degrees: Degrees = ()
    for field in fields:
        if field.startswith("@"):
            degrees = naturals(field[1:], simplices)
            require(sum(degrees) <= limits.MAX_DEGREE, "a multiplier exceeds the limit on degree")
        else:
            row, _, coefficients = field.partition(":")
            found.append(Listed(row_number(row), degrees, naturals(coefficients)))
    return tuple(found)


def place_of(model: Model, cell: Cell, name: str) -> int:
    """The place in the cell of the simplex that has this parameter."""
    for place, simplex in enumerate(cell):
        for k in simplex.parameters:
            if model.parameters[k].name == name:
                return place
    raise Rejected(MALFORMED)


def excepted_face(model: Model, cell: Cell, record: Record) -> Face | None:
    if isinstance(record, FaceLeaf):
        return Face(place_of(model, cell, record.parameter), frozenset(record.vertices))
    return None


def children(model: Model, cell: Cell, record: Record) -> list[Cell]:
    """The cells that cover whatever part of its cell the record does not close."""
    if not isinstance(record, Split):
        require(has_no_line(cell), "a range that is unbounded on both sides must be split first")
    match record:
        case Split(name, at):
            return split(cell, place_of(model, cell, name), at)
        case Edge(name, i, j, share):
            return split_edge(cell, place_of(model, cell, name), i, j, share)
        case Simplices(names):
            return triangulate(cell, [place_of(model, cell, name) for name in names])
        case FaceLeaf(name, vertices):
            return [face_cell(cell, Face(place_of(model, cell, name), frozenset(vertices)))]
        case Lemma():
            return [cell, cell]
        case Square():
            return [cell]
        case Leaf():
            return []


def steps_for_row(record: Record) -> int:
    """What it costs to keep a lemma or a square in a path, and to make its row."""
    if not isinstance(record, Lemma | Square):
        return 0
    count, bits = len(record.terms), limits.bits(term.coefficient for term in record.terms)
    letters = sum(len(name) for term in record.terms for name in term.names)
    if isinstance(record, Lemma):
        return letters + limits.steps(count, bits, 0)
    return letters + len(record.column) + limits.steps(count**2, bits, bits)


def multipliers_on(cell: Cell, listed: tuple[Listed, ...], rows: int) -> dict[int, Multiplier]:
    """The multipliers that are not zero, by row."""
    numbers = {entry.row for entry in listed}
    in_range = all(0 <= j < rows for j in numbers)
    require(in_range and len(numbers) == len(listed), "a row's index is repeated or out of range")
    found = {}
    monomials: dict[Degrees, list[tuple[int, ...]]] = {(): [()]}
    for row, degrees, coefficients in listed:
        require(len(degrees) in (0, len(cell)), WRONG_LENGTH)
        known = monomials.get(degrees)
        require(len(coefficients) == (len(known) if known else size(cell, degrees)), WRONG_LENGTH)
        if not known:
            monomials[degrees] = monomials_in_order(cell, degrees)
        require(min(coefficients) >= 0, "a multiplier has a negative coefficient")
        if any(coefficients):
            polynomial = Polynomial(dict(zip(monomials[degrees], coefficients, strict=True)))
            found[row] = Multiplier(polynomial, degrees or (0,) * len(cell))
    return found
