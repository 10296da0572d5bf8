"""Cut a certificate's file into parts. A fault here can cost a rejection, and cannot prove a
false bound: parts.py accepts only parts that fit together."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, pairwise
from typing import NamedTuple

from checker.errors import Rejected
from checker.reader import Reader, fields_of, in_memory, is_compressed, lines_of
from checker.records import KINDS, Leaf, read_record
from checker.walk import CellPath, Walk

# Each marked part of a compressed file begins with this header of a gzip member named "part".
MEMBER_MARK = b"\x1f\x8b\x08\x08\x00\x00\x00\x00\x00\xffpart\x00"
LINE_MARK = b"\npart "
BLOCK_BYTES = 1 << 20
UNMARKED_PART_BYTES = 1 << 15


class Part(NamedTuple):
    """A marked part begins with its `part` line. For any other, the reader gives the path."""

    data: bytes  # whole lines, plain or compressed
    start: CellPath | None = None
    mark: int = 0  # if it is marked: its place among the marked parts, from 1
    lines_before: int = 0  # these two are known if it is not
    cells_before: int = 0

    def locate(self, error: Rejected) -> Rejected:
        """Turn a place within this part into a place in the file."""
        if self.start is None:
            return Rejected(f"marked part {self.mark}, its line {error.line}: {error.reason}")
        line = error.line and self.lines_before + error.line
        return Rejected(error.reason, line, error.cell and self.cells_before + error.cell)


@contextmanager
def reading_parts(path: str | os.PathLike[str]) -> Iterator[tuple[Reader, Iterator[Part]]]:
    """The header of a proof, and its parts. Only the lines before the first mark are read here."""
    with open(path, "rb") as file:
        size = os.path.getsize(path)
        marks = find_marks(file)
        file.seek(0)
        front = in_memory(file.read(marks[0])) if marks else file
        marked = (
            Part(file.read(end - begin), mark=n)
            for n, (begin, end) in enumerate(pairwise([*marks, size]), 1)
        )
        with lines_of(front, size) as lines:
            reader = Reader(lines)
        yield reader, chain(unmarked_parts(reader), marked)


def find_marks(file: io.BufferedReader) -> list[int]:
    """The offsets at which marked parts begin."""
    mark, shift = (MEMBER_MARK, 0) if is_compressed(file) else (LINE_MARK, len(b"\n"))
    offsets = []
    for begin in range(0, file.seek(0, os.SEEK_END), BLOCK_BYTES):
        file.seek(begin)
        block = file.read(BLOCK_BYTES + len(mark) - 1)
        at = -1
        while (at := block.find(mark, at + 1)) >= 0:
            offsets.append(begin + at + shift)
    return offsets


def unmarked_parts(reader: Reader) -> Iterator[Part]:
    """Follow the cuts, without looking at any multiplier, to learn where each part starts."""
    walk, lines = Walk(reader.model), reader.lines
    part, data, cells = Part(b"", (), lines_before=lines.count), bytearray(), 0
    with lines.locating():
        while walk.pending and (line := lines.next_record()) is not None:
            if len(data) >= UNMARKED_PART_BYTES:
                yield part._replace(data=bytes(data))
                part = Part(b"", walk.position, lines_before=lines.count - 1, cells_before=cells)
                data.clear()
            words = fields_of(line, (*KINDS[reader.version], "part"))
            data += " ".join(words).encode() + b"\n"
            cells += words[0] in ("leaf", "face")
            if words[0] != "part":
                walk.advance(Leaf(()) if words[0] == "leaf" else read_record(words))
        if not walk.pending:
            reader.finish()
            data += b"end\n"
    yield part._replace(data=bytes(data))
