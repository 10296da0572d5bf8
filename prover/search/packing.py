"""A subtree's records, compressed by its worker as they will stand in the certificate.

Each burst is a gzip member of its own. So the bytes do not depend on how the bursts were grouped
into tasks, and the coordinator has only to copy them. An index says where each burst is.
"""

import gzip
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from checker import Rejected
from prover.writer import member


class Written(NamedTuple):
    """A burst as text."""

    part: bytes  # the `part` line for its first cell
    records: bytes


class Packed(NamedTuple):
    part: bytes
    size: int  # of the records
    member: bytes


def pack(bursts: Iterable[Written]) -> tuple[bytes, bytes]:
    """The members, and their index."""
    return joined([Packed(part, len(text), member(text, True)) for part, text in bursts])


def joined(bursts: list[Packed]) -> tuple[bytes, bytes]:
    lines = (b"%d %d %s" % (len(each.member), each.size, each.part) for each in bursts)
    return b"".join(each.member for each in bursts), zlib.compress(b"".join(lines), 1)


def unpack(members: bytes, index: bytes) -> list[Packed]:
    found, begin = [], 0
    with intact():
        for line in zlib.decompress(index).splitlines(keepends=True):
            length, size, part = line.split(b" ", 2)
            found.append(Packed(part, int(size), members[begin : begin + int(length)]))
            begin += int(length)
        if not found or begin != len(members):
            raise ValueError
    return found


def inflated(members: bytes) -> bytes:
    with intact():
        return gzip.decompress(members)


@contextmanager
def intact() -> Iterator[None]:
    try:
        yield
    except (ValueError, EOFError, zlib.error, gzip.BadGzipFile):
        raise Rejected("a subtree's text is damaged") from None
