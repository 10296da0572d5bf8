"""The file of a checkpoint: a first line, then one entry a line, each a CRC-32 and JSON."""

import json
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from lp_models.clock import Deadline

SYNC_SECONDS = 5.0
MAX_LINE_BYTES = 1 << 30
STRUCK_OUT = b"#"


class LogFile:
    """Open, and locked against other runs. It may be renamed or removed only once it is closed."""

    def __init__(self, path: Path) -> None:
        self.path, self.sync = path, Deadline.after(SYNC_SECONDS)
        path.touch()
        self.file = path.open("r+b", buffering=0)
        self.reader = path.open("rb")
        try:
            self.lock()
        except BaseException:
            self.close()
            raise

    def lock(self) -> None:
        from filelock import lock_descriptor  # here, so that workers need not load it

        try:
            locked = lock_descriptor(self.file.fileno(), blocking=False)
        except OSError:  # some cluster file systems have no locks
            return
        if not locked:
            raise ValueError(f"{self.path} is in use by another run")

    def start(self, length: int) -> bytes:
        """The first bytes. On Windows the lock keeps every other handle from reading them."""
        return self.read(0, length)

    def lines(self, offset: int) -> Iterator[tuple[int, bytes]]:
        """Each line from here on, with its offset."""
        self.reader.close()  # its buffer may be out of date
        self.reader = self.path.open("rb")
        self.reader.seek(offset)
        while line := self.reader.readline(MAX_LINE_BYTES):
            yield offset, line
            offset += len(line)

    def read(self, offset: int, length: int) -> bytes:
        self.file.seek(offset)
        return self.file.read(length) or b""

    def write(self, offset: int, data: bytes) -> None:
        with self.naming():
            self.file.seek(offset)
            while data:
                data = data[self.file.write(data) :]
            if self.sync.expired():
                os.fsync(self.file.fileno())
                self.sync = Deadline.after(SYNC_SECONDS)

    def cut(self, offset: int) -> None:
        with self.naming():
            self.file.truncate(offset)

    @contextmanager
    def naming(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self.path)) from None

    def close(self) -> None:
        self.reader.close()
        self.file.close()


def encode(entry: dict[str, Any], **plain: bytes) -> bytes:
    """`plain` has further strings for an entry that is not empty. They must need no escapes, and
    are not searched for any, which would be the most that a coordinator did."""
    first = b"".join(b'"%s":"%s",' % (name.encode(), text) for name, text in plain.items())
    text = b"{" + first + json.dumps(entry, separators=(",", ":")).encode()[1:]
    return b"%08x %s\n" % (zlib.crc32(text), text)


def decode(line: bytes) -> Any:
    if line[:9] != b"%08x " % zlib.crc32(line[9:-1]) or not line.endswith(b"\n"):
        raise ValueError("a damaged line")
    try:
        return json.loads(line[9:])
    except RecursionError:
        raise ValueError("a damaged line") from None
