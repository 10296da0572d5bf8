"""Read a certificate as a stream: its header, and then the tree of a proof or a witness."""

import gzip
import os
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from io import BufferedIOBase, BufferedReader, BytesIO
from typing import NamedTuple

from checker import limits
from checker.cell import Cell, Face
from checker.errors import Rejected, require
from checker.model import Model, parse_model
from checker.premises import Premise, premises_on
from checker.records import (
    KINDS,
    FaceLeaf,
    Leaf,
    Listed,
    Record,
    excepted_face,
    naturals,
    read_record,
)
from checker.syntax import NUMBER, number
from checker.walk import CellPath, Walk, read_path, same_path
from checker.witness import Solution

FIRST_LINES = {1: "factorproof certificate 1", 2: "factorproof certificate 2"}
ONLY_FOR_CHECK = (
    "this certificate computes with algebraic numbers, which only `check` can do: "
    "use one for a rational bound"
)
OUT_OF_PLACE = "a part does not begin where the one before it ends"


class LeafOnCell(NamedTuple):
    number: int  # counted from 1
    cell: Cell
    face: Face | None
    multipliers: tuple[Listed, ...]
    taylor: int
    premises: tuple[Premise, ...]


class Node(NamedTuple):
    path: CellPath
    cell: Cell
    record: Record


class Lines:
    """The lines of a file, with their count so far."""

    def __init__(self, stream: BufferedIOBase, file_size: int) -> None:
        self.stream = stream
        self.room = limits.MAX_LINE_BYTES + limits.MAX_INFLATION * file_size
        self.count = 0
        self.ended = True  # whether the last line had its line feed

    def next(self) -> str | None:
        line = self.stream.readline(limits.MAX_LINE_BYTES + 1)
        if not line:
            return None
        self.count += 1
        self.ended = line.endswith(b"\n")
        self.room -= len(line) + 8
        require(len(line) <= limits.MAX_LINE_BYTES, "the line exceeds the limit on its length")
        require(self.room >= 0, "the file exceeds the limit on inflation: pass a plain file")
        return line.decode().rstrip("\r\n")

    def next_record(self) -> str | None:
        """None where a part stops, which must be between two lines of the whole file."""
        line = self.next()
        require(line is not None or self.ended, "the certificate is cut short")
        return line

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Any fault of the file comes out of this block as Rejected, with its line."""
        try:
            yield
        except Rejected as error:
            raise Rejected(error.reason, max(self.count, 1), error.cell) from None
        except (ValueError, EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise Rejected(str(error), max(self.count, 1)) from None


def fields_of(line: str, kinds: tuple[str, ...], fields: int | None = None) -> list[str]:
    """The words of a line, of which the first must be one of these kinds."""
    # Escaping keeps a space outside ASCII, which may look like a sign, from separating fields.
    words = line.encode("ascii", "backslashreplace").decode().split()
    require(words, "the certificate is cut short")
    if words[0] not in kinds:
        raise Rejected(f"expected {' or '.join(kinds)}, found {words[0][:40]!r}")
    if fields is not None and fields != len(words) - 1:
        raise Rejected(f"{words[0]} has the wrong number of fields")
    return words


class RecordReader:
    """The lines that follow a certificate's header, or some of them."""

    def __init__(self, lines: Lines, model: Model, version: int) -> None:
        self.lines, self.model, self.version = lines, model, version

    def words(self, *kinds: str, fields: int | None = None) -> list[str]:
        """The next line, which must begin with one of these words."""
        return fields_of(self.lines.next() or "", kinds, fields)

    def finish(self) -> None:
        self.words("end", fields=0)
        while (line := self.lines.next()) is not None:
            require(not line.strip(), "there is data after the end")

    def records(self, walk: Walk) -> Iterator[Node]:
        """Each record with its cell, until the walk has no cell left or the lines run out."""
        while walk.pending:
            line = self.lines.next_record()
            if line is None:
                return
            words = fields_of(line, (*KINDS[self.version], "part"))
            if words[0] == "part":
                require(same_path(read_path(words[1:]), walk.position), OUT_OF_PLACE)
            else:
                cell, path = walk.pending[-1]
                record = read_record(words, len(cell) if self.model.version == 1 else None)
                walk.advance(record)
                yield Node(path, cell, record)
        self.finish()

    def leaves_among(self, records: Iterable[Node]) -> Iterator[LeafOnCell]:
        count = 0
        for path, cell, record in records:
            if isinstance(record, Leaf | FaceLeaf):
                count += 1
                face = excepted_face(self.model, cell, record)
                premises = premises_on(path)
                yield LeafOnCell(count, cell, face, record.multipliers, record.taylor, premises)


class Reader(RecordReader):
    """A certificate whose header has been read: its `kind`, `bound` and `model`.
    One that is `algebraic` has no `bound`: exact.py reads that, and all that follows."""

    def __init__(self, lines: Lines) -> None:
        self.lines = lines
        first = (lines.next() or "").removeprefix("\ufeff").rstrip()
        require(first in FIRST_LINES.values(), f"the first line is not {FIRST_LINES[1]!r}, or 2")
        self.version = 1 if first == FIRST_LINES[1] else 2
        self.kind, bound = self.words("proof", "witness", fields=1)
        self.algebraic = bound == "algebraic" and self.version == 2
        if not self.algebraic:
            self.bound = number(bound)
        self.model = self.read_model()
        if self.model.version == 2:
            require(self.version == 2, "a certificate of version 1 has a model of version 2")

    def read_model(self) -> Model:
        _, count = self.words("model", fields=1)
        text = bytearray()
        for _ in range(naturals(count, 1)[0]):
            line = self.lines.next() or ""
            require(line.startswith("|"), "the model's text is cut short")
            text += line[1:].encode() + b"\n"
            require(len(text) <= limits.MAX_MODEL_BYTES, "the model exceeds the limit on its size")
        return parse_model(text.decode())

    def tree(self) -> Iterator[Node]:
        """Every record with its cell. A cell comes from the path to it, and each gets a record."""
        walk = Walk(self.model)
        yield from self.records(walk)
        require(not walk.pending, "the certificate is cut short")

    def leaves(self) -> Iterator[LeafOnCell]:
        return self.leaves_among(self.tree())

    def witness(self) -> Solution:
        point = tuple(number(self.words(p.name, fields=1)[1]) for p in self.model.parameters)
        values = tuple(self.entry(variable.name) for variable in self.model.declared)
        self.finish()
        return Solution(point, values)

    def entry(self, name: str) -> Fraction | str:
        """A variable's value: a number, or in version 2 the text of a constant expression."""
        if self.model.version == 1:
            return number(self.words(name, fields=1)[1])
        text = " ".join(self.words(name)[1:])
        return number(text) if NUMBER.fullmatch(text) else text


def in_memory(data: bytes) -> BufferedReader:
    return BufferedReader(BytesIO(data))


def is_compressed(file: BufferedReader) -> bool:
    return file.peek()[:1] == b"\x1f"


@contextmanager
def lines_of(file: BufferedReader, size: int) -> Iterator[Lines]:
    """The lines of an open file of this size, plain or compressed."""
    lines = Lines(gzip.GzipFile(fileobj=file) if is_compressed(file) else file, size)
    with lines.locating():
        yield lines


@contextmanager
def reading(path: str | os.PathLike[str], algebraic: bool = False) -> Iterator[Reader]:
    """Open a certificate, plain or compressed. Any fault comes out as Rejected, with its line.
    One with an algebraic bound raises ValueError, unless the caller can take it."""
    with open(path, "rb") as file, lines_of(file, os.path.getsize(path)) as lines:
        reader = Reader(lines)
        if algebraic or not reader.algebraic:
            yield reader
            return
    raise ValueError(ONLY_FOR_CHECK)
