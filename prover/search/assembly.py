"""From a finished checkpoint to a checked certificate.

A large proof is marked into parts. Part k holds the bursts that begin in the k-th stretch of the
records' text, so the parts do not depend on which worker grew what.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

from pybase64 import b64decode

from checker import Claim, Rejected
from checker.interface import (
    FaceLeaf,
    Leaf,
    LeafChecker,
    Pool,
    Walk,
    excepted_face,
    premises_on,
    read_record,
)
from prover.search.checkpoint import MALFORMED, Checkpoint, subtree_of
from prover.search.packing import inflated, unpack
from prover.search.subtree import Job, Key, prepared, steps_of
from prover.search.workers import Workers
from prover.writer import File, certify, certify_parts, compressed, member

SMALL_PROOF_BYTES = 1 << 20
SMALLEST_PART, LARGEST_PART, USUAL_PARTS = 1 << 16, 1 << 22, 2048
LEAVES_WORTH_A_POOL = 200


class Checking(NamedTuple):
    """How a proof is to be checked."""

    jobs: int = 1
    fast: bool = True
    pool: Pool | None = None


def conclude(job: Job, log: Checkpoint, workers: Workers, path: File, how: Checking) -> Claim:
    """Write the proof and check it. If it is rejected, the log forgets the faulty subtrees."""
    if log.closed < LEAVES_WORTH_A_POOL:
        how = Checking(fast=how.fast)
    try:
        if log.size < SMALL_PROOF_BYTES:
            text = b"".join(inflated(log.text(subtree)) for subtree in log.stored())
            lines = text.decode("ascii", "replace").splitlines()
            return certify(path, "proof", log.model, job.limit, lines, *how)
        size = min(max(SMALLEST_PART, log.size // USUAL_PARTS), LARGEST_PART)
        pieces = in_parts(log, size, compressed(path))
        first = inflated(log.text(next(log.stored()))).decode("ascii", "replace")
        return certify_parts(path, log.model, job.limit, first, pieces, *how)
    except Rejected:
        blamed = workers.spread(partial(fault, job), map(log.entry, log.stored()))
        faulty = [key for key in blamed if key is not None]
        log.forget(faulty or [()])
        raise


def in_parts(log: Checkpoint, size: int, compress: bool) -> Iterator[bytes]:
    """The records' bytes in the file. A `part` line precedes the first burst that begins in each
    stretch of so many bytes of text, except at the root."""
    filed = bytes if compress else inflated
    offset, next_part = 0, size
    for subtree in log.stored():
        text = log.text(subtree)
        if offset + subtree.size <= next_part:
            offset += subtree.size
            yield filed(text)
            continue
        for burst in unpack(text, b64decode(log.entry(subtree)["contents"])):
            if offset >= next_part:
                next_part = (offset // size + 1) * size
                yield member(burst.part, compress, marked=True)
            offset += burst.size
            yield filed(burst.member)


def fault(job: Job, entry: dict[str, Any]) -> Key | None:
    """A subtree's key, unless its records close its cell but for the cells that it leaves open.
    This only finds whom to blame, once the checker has rejected a whole certificate."""
    model, key = prepared(job)[0], tuple(entry["key"])
    checker = LeafChecker(model, job.limit, fast=True)
    try:
        text = b64decode(entry["text"])
        first, *_ = unpack(text, b64decode(entry["contents"]))
        path = first.part.decode().removeprefix("part").strip()
        walk = Walk(model, steps_of(path))
        del walk.pending[:-1]
        for line in inflated(text).decode().splitlines():
            record = read_record(line.split())
            checker = checker.under(premises_on(walk.position or ()))
            cell = walk.advance(record)
            if isinstance(record, Leaf | FaceLeaf):
                face = excepted_face(model, cell, record)
                checker.check(cell, face, record.multipliers, record.taylor)
        left = [steps_of(cell.path) for cell in subtree_of(entry, path).left]
    except (*MALFORMED, IndexError):
        return key
    return None if left == [path for _, path in reversed(walk.pending)] else key
