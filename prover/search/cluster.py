"""Tasks on a Dask cluster. Nothing here listens on a port, and workers need no files of ours.

A task and its result travel as opaque bytes, which Dask would otherwise search for futures.
A task's are wrapped in an array, which Dask passes on without copying it.
Dask reruns the tasks of a worker that dies. Every exchange with the scheduler happens in the
client's own thread, so a scheduler that freezes never blocks the caller.
"""

import asyncio
import logging
import pickle
import secrets
import threading
import time
from collections.abc import Callable, Coroutine, Generator, Iterable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from checker import Rejected
from lp_models import clock
from prover.search.fingerprint import fingerprint
from prover.search.workers import Answer, Item, Workers, WorkersLost

CONNECT_SECONDS = 10
CLOSE_SECONDS = 2
ROLL_CALL_SECONDS = 30
RECOUNT_SECONDS = 1.0
SILENCE_SECONDS = 300  # a scheduler that is silent for this long is taken for lost
LATE_SILENCE_SECONDS = 10  # or for this long, in a check that has run past the time limit
BATCH_SECONDS, BATCH_BYTES = 0.1, 1 << 22
REINSTALL = "install the same factorproof there"


@contextmanager
def connected(
    address: str,
    ca_file: str | None = None,
    cert: str | None = None,
    key: str | None = None,
    time_limit: float | None = None,
) -> Iterator[Any]:
    """A client of a running scheduler. Without TLS files, Dask's own configuration applies."""
    try:
        from distributed import Client, Security
    except ImportError:
        raise ValueError('a cluster needs Dask: pip install ".[cluster]"') from None
    if not address.strip():  # Dask would start a cluster of its own, listening on every interface
        raise ValueError("the scheduler's address is empty")
    security = None
    if ca_file or cert or key:
        if not (ca_file and cert and address.startswith("tls://")):
            raise ValueError("TLS needs a tls:// address, --tls-ca-file and --tls-cert")
        for path in filter(None, (ca_file, cert, key)):
            open(path, "rb").close()
        security = Security(
            require_encryption=True, tls_ca_file=ca_file, tls_client_cert=cert, tls_client_key=key
        )
    seconds = min(CONNECT_SECONDS, max(1, clock.Deadline.after(time_limit).left()))
    try:
        join = partial(Client, address, security=security, timeout=seconds, set_as_default=False)
        client = within(seconds + CLOSE_SECONDS, join)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        cause = str(error.__cause__ or error) or "it does not answer"
        raise OSError(f"cannot join the scheduler at {address}: {cause}") from None
    logger = logging.getLogger("distributed.client")
    level = logger.level
    logger.setLevel(logging.CRITICAL)  # a lost connection is reported once, in the result
    try:
        yield client
    finally:
        with suppress(OSError):
            client.close(timeout=CLOSE_SECONDS)
        logger.setLevel(level)


def within(seconds: float, join: Callable[[], Any]) -> Any:
    """The client, or TimeoutError. Dask's own timeout does not cover its handshake, which a
    frozen scheduler never answers."""
    joined: Future[Any] = Future()

    def attempt() -> None:
        try:
            joined.set_result(join())
        except Exception as error:
            joined.set_exception(error)

    threading.Thread(target=attempt, daemon=True).start()
    try:
        return joined.result(seconds)
    except BaseException:
        joined.add_done_callback(lambda late: late.exception() or late.result().close())
        raise


def envoy() -> Callable[..., tuple[str, str, bytes]]:
    """The function that runs on the cluster. Being local, it travels as code, so it can say that
    factorproof is missing. It returns the machine's name, any complaint, and the task's result."""

    def run(expected: str, task: Any = None) -> tuple[str, str, bytes]:
        import pickle
        import platform

        try:
            from prover.search.fingerprint import fingerprint
        except ImportError:
            return platform.node(), "has no factorproof, or an older one", b""
        if fingerprint() != expected:
            return platform.node(), f"has other source ({fingerprint()}, not {expected})", b""
        if task is None:
            return platform.node(), "", b""
        function, item = pickle.loads(task)
        return platform.node(), "", pickle.dumps(function(item))

    return run


class Unsent(NamedTuple):
    number: int
    task: bytes
    sent: asyncio.Future[Any]


class Cluster(Workers):
    """Also a pool for the checker."""

    def __init__(self, client: Any, deadline: clock.Deadline = clock.NEVER) -> None:
        super().__init__()
        self.client, self.deadline, self.envoy = client, deadline, envoy()
        self.address = str(client.scheduler.address)
        self.run, self.submitted = secrets.token_hex(4), 0
        self.count, self.heard, self.staffed = 0, time.monotonic(), time.monotonic()
        self.hosts: set[str] = set()
        self.batch: list[Unsent] = []
        self.counting = self.background(self.keep_counting())

    def background(self, work: Coroutine[Any, Any, Answer]) -> Future[Answer]:
        async def guarded() -> Answer:
            try:
                return await work
            except (WorkersLost, Rejected):
                raise
            except Exception as error:
                raise WorkersLost(f"the cluster failed: {type(error).__name__}: {error}") from None

        return asyncio.run_coroutine_threadsafe(guarded(), self.client.loop.asyncio_loop)

    async def keep_counting(self) -> None:
        """Workers may join and leave at any time."""
        while True:
            self.count = sum((await self.client.nthreads(asynchronous=True)).values())
            self.heard = time.monotonic()
            self.staffed = self.heard if self.count else self.staffed
            await asyncio.sleep(RECOUNT_SECONDS)

    async def complaints(self) -> list[str]:
        client, expected = self.client, fingerprint()
        found = {
            f"the scheduler {self.address}": await client.run_on_scheduler(self.envoy, expected)
        }
        with suppress(TimeoutError):  # a worker that is slow to answer is asked with each task
            asking = client.run(self.envoy, expected, on_error="ignore")
            answers = await asyncio.wait_for(asking, ROLL_CALL_SECONDS)
            found |= {f"the worker {address}": answer for address, answer in answers.items()}
        return [f"{who} on {host} {fault}" for who, (host, fault, _) in found.items() if fault]

    def refuse_strangers(self) -> None:
        """Raise ValueError unless the scheduler and every worker run this very source."""
        asking = self.background(self.complaints())
        while not asking.done():
            self.watch()
            with suppress(TimeoutError):
                asking.result(min(RECOUNT_SECONDS, self.deadline.check()))
        if complaints := asking.result():
            others = f" ({len(complaints) - 1} more do not match either)" if complaints[1:] else ""
            raise ValueError(f"{complaints[0]}{others}: {REINSTALL}")

    def threads(self) -> int:
        return max(1, self.count)

    def submit(self, function: Callable[[Item], Answer], item: Item) -> Future[Answer]:
        self.submitted += 1
        return self.background(self.call(self.submitted, pickle.dumps((function, item))))

    async def call(self, number: int, task: bytes) -> Any:
        remote = await self.enlist(number, task)
        try:
            host, fault, answer = await remote
        finally:
            remote.release()
        if fault:
            raise WorkersLost(f"a worker on {host} {fault}: {REINSTALL}")
        self.hosts.add(host)
        return pickle.loads(answer)

    def enlist(self, number: int, task: bytes) -> asyncio.Future[Any]:
        """Dask's future for the task, once it is sent. A batch costs the scheduler little more
        than one task, so on a large cluster a task waits a moment for company."""
        loop = asyncio.get_running_loop()
        if sum(len(each.task) for each in self.batch) + len(task) > BATCH_BYTES:
            self.send_batch()
        if not self.batch:
            loop.call_later(min(BATCH_SECONDS, self.count / 2000), self.send_batch)
        self.batch.append(Unsent(number, task, loop.create_future()))
        return self.batch[-1].sent

    def send_batch(self) -> None:
        batch, self.batch = [each for each in self.batch if not each.sent.cancelled()], []
        if not batch:
            return
        keys = [f"factorproof-{self.run}-{each.number}" for each in batch]
        tasks = [np.frombuffer(each.task, np.uint8) for each in batch]
        arguments = [fingerprint()] * len(batch), tasks
        try:
            remotes = self.client.map(  # Dask would hash the arguments of a pure function
                self.envoy, *arguments, key=keys, priority=-batch[0].number, pure=False
            )
        except Exception as error:
            for each in batch:
                each.sent.set_exception(error)
        else:
            for each, remote in zip(batch, remotes, strict=True):
                each.sent.set_result(remote)

    def withdraw(self, future: Future[Answer]) -> None:
        future.cancel()

    def watch(self) -> None:
        if self.counting.done():
            self.counting.result()
        now, late = time.monotonic(), self.deadline.expired()
        if now - self.heard > (LATE_SILENCE_SECONDS if late else SILENCE_SECONDS):
            silence = f"the scheduler has not answered for {now - self.heard:.0f} s"
            raise WorkersLost(f"the time limit passed, and {silence}" if late else silence)
        if late and now - self.staffed > LATE_SILENCE_SECONDS:
            raise WorkersLost("the time limit passed, and the cluster has no workers")

    def spread(
        self, function: Callable[[Item], Answer], items: Iterable[Item]
    ) -> Generator[Answer, None, None]:
        self.hosts = set()
        return super().spread(function, items)

    def machines(self) -> tuple[str, ...]:
        """The scheduler, and the machines that answered in the last `spread`."""
        return (self.address, *sorted(self.hosts))

    def close(self) -> None:
        for future in [self.counting, *self.unfinished]:
            future.cancel()


@contextmanager
def remote(scheduler: Any, deadline: clock.Deadline = clock.NEVER) -> Iterator[Cluster]:
    """`scheduler` is an address, or a client that stays open afterwards."""
    with ExitStack() as stack:
        if isinstance(scheduler, str):
            scheduler = stack.enter_context(connected(scheduler, time_limit=deadline.left()))
        if scheduler.status != "running":
            raise WorkersLost("the cluster failed: the client has lost its scheduler")
        cluster = Cluster(scheduler, deadline)
        stack.callback(cluster.close)
        cluster.refuse_strangers()
        yield cluster
