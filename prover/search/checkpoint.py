"""The checkpoint: the tree so far. Its closed part is on disk, and its open cells in memory.

The log's first entry says what is being searched. Each further one is a subtree, which takes the
place of an open cell, or a note of `solve`. docs/guide/cluster.md gives the format.
"""

import sqlite3
import struct
import tempfile
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from pybase64 import b64decode, b64encode

from checker import Rejected, parse_model
from checker.interface import Model, as_cut, read_record
from lp_models.atomic import replacing
from prover.search.logfile import STRUCK_OUT, LogFile, decode, encode
from prover.search.packing import Written, pack
from prover.search.subtree import ROOT, Key, OpenCell, Subtree, steps_of
from prover.writer import part_line, path_below, record_text

FIRST_LINE = b"factorproof checkpoint 2\n"
OLD_FIRST_LINE = b"factorproof checkpoint 1\n"
MALFORMED = (ValueError, TypeError, KeyError, AttributeError, ArithmeticError, Rejected)
TEXT_FIELD = b'"text":"'


class Stored(NamedTuple):
    """Where a subtree is in the log."""

    offset: int  # of its line
    length: int
    text_offset: int  # of its text, in base64
    text_length: int
    size: int  # of its records


class Checkpoint:
    def __init__(self, path: Path, model: Model, settings: dict[str, str], resume: bool) -> None:
        """Without `resume`, an earlier checkpoint at `path` is kept under a numbered name."""
        self.path, self.model = path, model
        self.open: dict[Key, OpenCell] = {}
        self.examined = self.closed = self.size = 0
        self.note: Any = None
        self.file = LogFile(path)
        # Where each subtree is in the log. A database without a name spills to a temporary file.
        self.index = sqlite3.connect("", check_same_thread=False)
        try:
            columns = ", ".join(Stored._fields)
            self.index.execute(f"CREATE TABLE tree (key PRIMARY KEY, {columns}) WITHOUT ROWID")
            self.begin({"model": model.text, **settings}, resume)
            self.replay()
        except BaseException:
            self.close()
            raise

    def begin(self, job: dict[str, str], resume: bool) -> None:
        start = self.file.start(len(FIRST_LINE))
        if not (FIRST_LINE.startswith(start) or OLD_FIRST_LINE.startswith(start)):
            raise ValueError(
                f"{self.path} is not a checkpoint of a version that this release reads"
            )
        if start and not resume:
            names = (self.path.with_name(f"{self.path.name}.{n}") for n in count(1))
            self.file.close()
            self.path.rename(next(name for name in names if not name.exists()))
            self.file = LogFile(self.path)
        _, line = next(self.file.lines(len(FIRST_LINE)), (0, b""))
        if line.endswith(b"\n"):
            self.refuse_another(line, job)
            if start == OLD_FIRST_LINE:
                self.upgrade(line)
        else:
            line = encode(job)
            self.file.cut(0)
            self.file.write(0, FIRST_LINE + line)
        self.first = self.end = len(FIRST_LINE) + len(line)

    def refuse_another(self, line: bytes, job: dict[str, str]) -> None:
        try:
            stored = dict(decode(line))
            text = stored.pop("model")
            same_model = text == job["model"] or parse_model(text) == self.model
        except MALFORMED:
            raise ValueError(f"{self.path} is damaged: its job cannot be read") from None
        if not same_model:
            raise ValueError(f"{self.path} is a checkpoint for another model")
        if ("bound" in stored) != ("bound" in job):
            raise ValueError(
                f"{self.path} is a checkpoint of {'prove' if 'bound' in stored else 'solve'}"
            )
        if (bound := stored.pop("bound", None)) != job.get("bound"):
            raise ValueError(f"{self.path} is a checkpoint for another bound, {bound}")
        if any(job.get(name) != value for name, value in stored.items()):
            flags = " ".join(f"--{name} {value}" for name, value in stored.items())
            raise ValueError(f"{self.path} is a checkpoint for other settings: {flags}")

    def upgrade(self, job: bytes) -> None:
        """Replace a log of format 1 by its equal in format 2."""
        lines = (line for _, line in self.file.lines(len(OLD_FIRST_LINE) + len(job)))
        with replacing(self.path) as new:
            new.write(FIRST_LINE + job)
            new.writelines(map(line_of, old_subtrees(lines)))
            self.file.close()
        self.file = LogFile(self.path)

    def replay(self) -> None:
        """Read the log up to its first damaged line, and cut it there. A subtree whose cell is
        not open descends from one that was struck out."""
        self.open, self.end = {ROOT.key: ROOT}, self.first
        self.examined = self.closed = self.size = 0
        self.index.execute("DELETE FROM tree")
        for offset, line in self.file.lines(self.first):
            try:
                entry = {} if line.startswith(STRUCK_OUT) else decode(line)
                if "note" in entry:
                    self.note = entry["note"]
                elif entry and (cell := self.open.get(tuple(entry["key"]))):
                    self.graft(subtree_of(entry, cell.path), offset, line)
            except MALFORMED:
                break
            self.end = offset + len(line)
        self.file.cut(self.end)

    def graft(self, subtree: Subtree, offset: int, line: bytes) -> None:
        begin = line.index(TEXT_FIELD) + len(TEXT_FIELD)
        length = line.index(b'"', begin) - begin
        row = sortable(subtree.key), offset, len(line), offset + begin, length, subtree.size
        try:
            self.index.execute("INSERT INTO tree VALUES (?, ?, ?, ?, ?, ?)", row)
        except sqlite3.OperationalError as error:
            raise OSError(f"a temporary file in {tempfile.gettempdir()}: {error}") from None
        del self.open[subtree.key]
        self.open.update((cell.key, cell) for cell in subtree.left)
        self.examined += subtree.examined
        self.closed += subtree.closed
        self.size += subtree.size

    def add(self, subtrees: Sequence[Subtree]) -> None:
        lines = list(map(line_of, subtrees))
        self.file.write(self.end, b"".join(lines))
        for subtree, line in zip(subtrees, lines, strict=True):
            self.graft(subtree, self.end, line)
            self.end += len(line)

    def write_note(self, note: Any) -> None:
        line = encode({"note": note})
        self.file.write(self.end, line)
        self.note, self.end = note, self.end + len(line)

    def keys(self) -> Iterator[Key]:
        """The cell of each subtree."""
        for (key,) in self.index.execute("SELECT key FROM tree"):
            yield struct.unpack(f">{len(key) // 4}I", key)

    def stored(self) -> Iterator[Stored]:
        """The subtrees, in the certificate's order."""
        columns = ", ".join(Stored._fields)
        return map(Stored._make, self.index.execute(f"SELECT {columns} FROM tree ORDER BY key"))

    def entry(self, subtree: Stored) -> dict[str, Any]:
        return dict(decode(self.file.read(subtree.offset, subtree.length)))

    def text(self, subtree: Stored) -> bytes:
        """Its packed records. A large proof has too many subtrees to parse each one's line."""
        return b64decode(self.file.read(subtree.text_offset, subtree.text_length), validate=True)

    def forget(self, keys: Iterable[Key]) -> None:
        """Strike out these subtrees, and so all below them. Their cells are open again."""
        for key in keys:
            found = self.index.execute("SELECT offset FROM tree WHERE key = ?", [sortable(key)])
            self.file.write(found.fetchone()[0], STRUCK_OUT)
        self.replay()

    def close(self) -> None:
        self.index.close()
        self.file.close()

    def remove(self) -> None:
        self.close()
        self.path.unlink(missing_ok=True)


def sortable(key: Key) -> bytes:
    return struct.pack(f">{len(key)}I", *key)


def line_of(subtree: Subtree) -> bytes:
    depth = len(subtree.key)
    left = [[cell.path.split("; ", depth)[-1], cell.excess, cell.share] for cell in subtree.left]
    entry: dict[str, Any] = subtree._asdict() | {"left": left}
    packed = {name: b64encode(entry.pop(name)) for name in ("text", "contents")}
    return encode(entry, **packed)


def subtree_of(entry: dict[str, Any], path: str) -> Subtree:
    """`path` leads to the subtree's cell."""
    left = [
        open_cell(f"{path}; {steps}" if path else steps, excess, share)
        for steps, excess, share in entry["left"]
    ]
    size, examined, closed = (int(entry[name]) for name in ("size", "examined", "closed"))
    text, contents = b64decode(entry["text"]), b64decode(entry["contents"])
    return Subtree(tuple(entry["key"]), text, contents, size, left, examined, closed)


def open_cell(path: str, excess: float, share: float) -> OpenCell:
    return OpenCell(path, tuple(child for _, child in steps_of(path)), float(excess), float(share))


def old_subtrees(lines: Iterable[bytes]) -> Iterator[Subtree]:
    """Format 1 has a line for each task, in the order in which their cells were opened. A line
    that is damaged ends it. So does a witness or a stuck cell, which is soon found again."""
    waiting = deque([ROOT])
    for line in lines:
        try:
            records, tasks, examined, closed, witness, stuck = decode(line)
            if witness or stuck or not waiting:
                return
            at = waiting.popleft()
            text = "".join(record + "\n" for record in records if record != "?")
            left = []
            for steps, excess, share in tasks:
                path = at.path
                for cut, child in steps:
                    record = as_cut(read_record(cut.split()))
                    path = path_below(path, record_text(record), int(child))
                left.append(open_cell(path, min(at.excess, excess), at.share * share))
            packed = pack([Written(part_line(at.path).encode(), text.encode())])
            subtree = Subtree(at.key, *packed, len(text), left, int(examined), int(closed))
        except MALFORMED:
            return
        waiting.extend(left)
        yield subtree
