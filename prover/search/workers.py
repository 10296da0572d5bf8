"""Where tasks run: in this process, or in joblib's worker processes. cluster.py adds Dask."""

import os
import queue
import signal
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, Generic, TypeVar

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

Item = TypeVar("Item")
Answer = TypeVar("Answer")
Label = TypeVar("Label")

MAX_JOBS = 1024
WATCH_SECONDS = 0.25


class WorkersLost(Exception):
    """The workers cannot go on. The checkpoint holds all that they finished."""


class Workers(ABC):
    def __init__(self) -> None:
        self.unfinished: set[Future[Any]] = set()  # the futures of every flight

    @abstractmethod
    def threads(self) -> int:
        """How many tasks can run at once."""

    @abstractmethod
    def submit(self, function: Callable[[Item], Answer], item: Item) -> Future[Answer]: ...

    def room(self) -> int:
        """How many more tasks to submit. A few wait their turn, so that no worker has to."""
        threads = self.threads()
        return threads + max(2, threads // 4) - len(self.unfinished)

    def withdraw(self, future: Future[Answer]) -> None:  # noqa: B027
        """Nobody waits for this task any more. By default it runs to its end."""

    def watch(self) -> None:  # noqa: B027
        """Raise WorkersLost if it is no use waiting for a result."""

    def spread(
        self, function: Callable[[Item], Answer], items: Iterable[Item]
    ) -> Generator[Answer, None, None]:
        """The function's value at each item, as they are ready."""
        flight: Flight[None, Answer] = Flight(self)
        try:
            for item in items:
                while self.room() <= 0:
                    yield from (answer for _, answer in flight.arrivals(WATCH_SECONDS))
                flight.start(None, function, item)
            while flight.labels:
                yield from (answer for _, answer in flight.arrivals(WATCH_SECONDS))
        finally:
            flight.abandon()


class Flight(Generic[Label, Answer]):
    """Tasks whose results have not been collected, each with a label of the caller's."""

    def __init__(self, workers: Workers) -> None:
        self.workers = workers
        self.labels: dict[Future[Answer], Label] = {}
        self.arrived: queue.SimpleQueue[Future[Answer]] = queue.SimpleQueue()

    def start(self, label: Label, function: Callable[[Item], Answer], item: Item) -> None:
        future = self.workers.submit(function, item)
        self.labels[future] = label
        self.workers.unfinished.add(future)
        future.add_done_callback(self.workers.unfinished.discard)
        future.add_done_callback(self.arrived.put)

    def arrivals(self, seconds: float) -> Iterator[tuple[Label, Answer]]:
        """The results that are in, after waiting at most so long for the first."""
        self.workers.watch()
        for _ in range(max(1, self.arrived.qsize())):
            try:
                future = self.arrived.get(timeout=seconds)
            except queue.Empty:
                return
            if future in self.labels:
                answer = future.result()
                yield self.labels.pop(future), answer

    def abandon(self) -> None:
        for future in self.labels:
            self.workers.withdraw(future)
        self.labels.clear()


class InProcess(Workers):
    """A task runs as it is submitted."""

    def __init__(self) -> None:
        super().__init__()
        self.uncollected = False

    def threads(self) -> int:
        return 1

    def room(self) -> int:
        return 0 if self.uncollected else 1

    def watch(self) -> None:
        self.uncollected = False

    def submit(self, function: Callable[[Item], Answer], item: Item) -> Future[Answer]:
        future: Future[Answer] = Future()
        future.set_result(function(item))
        self.uncollected = True
        return future


def _start(lifeline: "Connection") -> None:
    """However the parent ends, and on any system, its end of the pipe closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def leave_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()


class Processes(Workers):
    """joblib's process pool, used directly because finished tasks create new ones."""

    def __init__(self, count: int) -> None:
        from multiprocessing import Pipe

        from joblib.externals.loky import ProcessPoolExecutor

        super().__init__()
        self.count, self.lifeline = count, Pipe(duplex=False)
        threads = dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"], "1")
        self.pool = ProcessPoolExecutor(
            count, initializer=_start, initargs=self.lifeline[:1], env=threads
        )
        self.last: Future[Any] | None = None

    def threads(self) -> int:
        return self.count

    def submit(self, function: Callable[[Item], Answer], item: Item) -> Future[Answer]:
        self.last = future = self.pool.submit(function, item)
        return future

    def close(self) -> None:
        # The pool's own thread crashes if it is shut down with a task that it has not yet queued.
        for _ in range(1000):
            if self.last is None or self.last.running() or self.last.done():
                break
            time.sleep(0.001)
        self.pool.shutdown(kill_workers=True)
        for end in self.lifeline:
            end.close()


def job_count(jobs: int) -> int:
    """As in joblib, -1 means every core."""
    if jobs == -1:
        from joblib import cpu_count

        return int(cpu_count())
    if not 1 <= jobs <= MAX_JOBS:
        raise ValueError(f"jobs must be between 1 and {MAX_JOBS}, or -1 for every core")
    return jobs


@contextmanager
def local(jobs: int) -> Iterator[Workers]:
    if jobs == 1:
        yield InProcess()
        return
    processes = Processes(jobs)
    try:
        yield processes
    except BrokenExecutor:
        raise WorkersLost("a worker process died, perhaps for lack of memory") from None
    finally:
        processes.close()
