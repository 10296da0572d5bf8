"""What the commands share: arguments, results on standard output, progress on standard error."""

import argparse
import json
import math
import os
import shutil
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from fractions import Fraction
from typing import Any

from checker.interface import number
from lp_models.clock import Deadline

LOG_SECONDS = 60.0  # between lines of progress, where standard error is not a terminal
MODEL_HELP = "a .nlp, .lp or .mps file, or a built-in name such as main, jms:10 or layers-2"


def exact_number(text: str) -> Fraction:
    try:
        return number(text.strip())
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"{error}; write it like 1.3371 or 4/3") from None


def add_proving_flags(
    parser: argparse.ArgumentParser,
    time_help: str = "stop searching after S seconds",
    seconds: float | None = None,
) -> None:
    """`--time-limit`, by default `seconds`, for a command's search, and `--plain` for its check."""
    add = parser.add_argument
    add("--time-limit", type=float, default=seconds, metavar="S", help=time_help)
    add("--plain", action="store_true", help="check by the plain path, not the fast one")


def plain(value: Any) -> Any:
    """The JSON form: exact numbers are strings, and a float that is not finite is null."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Fraction | os.PathLike):
        return str(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def point_text(point: Mapping[str, Fraction]) -> str:
    """Each coordinate exactly, since a rounded point may show nothing, or lie outside the box. A
    long fraction is followed by its size."""
    from prover.lp.rationals import readable, to_float  # FLINT is slow to load

    return ", ".join(
        f"{name} = {readable(t)}"
        + f" (about {to_float(t):.8g})" * (len(readable(t)) > 7 and "/" in readable(t))
        for name, t in point.items()
    )


def emit(args: argparse.Namespace, fields: Mapping[str, Any], text: str) -> None:
    print(json.dumps(plain(fields)) if args.json else text)


def refuse_overwriting(output: str | None, *inputs: str) -> None:
    for source in inputs:
        if output and os.path.exists(output) and os.path.exists(source):  # noqa: SIM102
            if os.path.samefile(output, source):
                raise ValueError(f"the output would overwrite the input {source}")


def check_outputs(outputs: list[str], inputs: list[str]) -> None:
    """Find out before a search what would stop its result from being written."""
    if len(set(map(os.path.realpath, outputs))) < len(outputs):
        raise ValueError("two outputs have the same path")
    for path in outputs:
        refuse_overwriting(path, *inputs)
        if os.path.isdir(path):
            raise ValueError(f"cannot write {path}: it is a folder")
        if not os.access(os.path.dirname(os.path.realpath(path)), os.W_OK):
            raise ValueError(f"cannot write {path}: its folder is missing or read-only")


@contextmanager
def stop_requests() -> Iterator[Callable[[], bool]]:
    """In this block Ctrl-C and SIGTERM only ask to stop, and the function tells whether they have.

    Ctrl-C interrupts as usual if it comes again over two seconds later. Signals come in bursts
    when they are sent to a process and to its group.
    """
    asked: list[float] = []

    def ask(kind: int, frame: object) -> None:
        if asked and kind == signal.SIGINT and time.monotonic() > asked[0] + 2:
            raise KeyboardInterrupt
        asked.append(time.monotonic())

    with ExitStack() as restoring:
        if threading.current_thread() is threading.main_thread():
            for kind in (signal.SIGINT, signal.SIGTERM):
                restoring.callback(signal.signal, kind, signal.signal(kind, ask))
        yield lambda: bool(asked)


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """A line that is rewritten in place on a terminal. A batch job's log gets one now and then."""
    on_terminal, due = sys.stderr.isatty(), Deadline.after(LOG_SECONDS)

    def show(text: str) -> None:
        nonlocal due
        if on_terminal:
            sys.stderr.write(f"\r{text[: shutil.get_terminal_size().columns - 1]}\x1b[K")
            sys.stderr.flush()
        elif text and due.expired():
            print(text, file=sys.stderr, flush=True)
            due = Deadline.after(LOG_SECONDS)

    try:
        yield show
    finally:
        show("")
