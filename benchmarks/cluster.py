"""The real coordinator and a real Dask scheduler on loopback, with simulated workers (replay.py).

    python benchmarks/cluster.py record          time a real proof, for the others to replay
    python benchmarks/cluster.py model           two real workers, and their simulation
    python benchmarks/cluster.py WORKERS [S]     a proof of 100 core-hours, scaled to S seconds

S is the time that perfect efficiency would give. With S = 0 the clock is not scaled.
"""

import gc
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import psutil
import replay
from distributed import Client
from measure import ROOT, machine

from checker import cutting, parts
from lp_models import load
from prover import prove
from prover.search import assembly, subtree
from prover.search.checkpoint import Checkpoint
from prover.search.cluster import Cluster
from prover.search.coordinator import Search

PROOF = "layers-3", "1.305"
TRACE = ROOT / "build" / "layers-3-trace.json"
HOURS, SECONDS = 100, 130
MOST_DASK_WORKERS = 64  # past this, each runs several tasks at once
LOOPBACK = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]


class Simulated(Cluster):
    """Each task goes out as it is, but to a function that sleeps."""

    def __init__(self, client: Client, plan: replay.Plan) -> None:
        super().__init__(client)
        self.plan, self.envoy = plan, replay.envoy

    def submit(self, function: Callable[[Any], Any], item: Any) -> Future[Any]:
        stand_in: Callable[[Any], Any]
        if function is subtree.grow:
            stand_in = partial(replay.grow, self.plan)
        else:
            assert isinstance(function, partial) and function.func is parts.check_part
            stand_in = partial(replay.check_part, self.plan, function.args[0])
        return super().submit(stand_in, item)


@contextmanager
def cluster(folder: str, workers: int, real: bool = False) -> Iterator[tuple[Client, int]]:
    """A client, and the scheduler's process id."""
    paths = os.pathsep.join([str(ROOT), str(ROOT / "benchmarks")])
    environment = os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"}
    with ExitStack() as stack:

        def start(*words: object) -> int:
            command = [sys.executable, *map(str, words)]
            quiet = subprocess.DEVNULL
            process = subprocess.Popen(command, cwd=folder, env=environment, stderr=quiet)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process.pid

        card = Path(tempfile.mkdtemp(dir=folder), "scheduler.json")
        flags = "--port", 0, "--no-dashboard", "--scheduler-file", card
        pid = start("-m", "dask", "scheduler", *flags, *LOOPBACK)
        while not (card.exists() and card.read_text().rstrip().endswith("}")):
            time.sleep(0.05)
        address, count = json.loads(card.read_text())["address"], min(workers, MOST_DASK_WORKERS)
        if real:
            for _ in range(count):
                start("-m", "dask", "worker", address, "--no-nanny", "--nthreads", 1, *LOOPBACK)
        else:
            start("-m", "replay", address, count, workers // count)
        client = stack.enter_context(Client(address, set_as_default=False))
        client.wait_for_workers(count, timeout=300)
        client.run(exec, "import replay")
        yield client, pid


def simulate(folder: str, workers: int, plan: replay.Plan) -> float:
    """Search, write and check, as `prove` does. Returns the seconds."""
    model = load(PROOF[0])
    job = subtree.Job.of(model, Fraction(PROOF[1]))
    with cluster(folder, workers) as (client, pid), ExitStack() as stack:
        pool, scheduler = Simulated(client, plan), psutil.Process(pid)
        stack.callback(pool.close)
        log = Checkpoint(Path(folder, "log"), model, {}, resume=False)
        stack.callback(log.remove)
        # The workers' records are noise, which nobody may decompress.
        stack.enter_context(patch.object(assembly, "SMALL_PROOF_BYTES", 0))
        stack.enter_context(patch.object(assembly, "LEAVES_WORTH_A_POOL", 0))
        stack.enter_context(patch.object(assembly, "inflated", lambda members: b""))
        stack.enter_context(patch.object(cutting, "unmarked_parts", lambda reader: ()))
        started, own, its = time.monotonic(), time.process_time(), sum(scheduler.cpu_times()[:2])
        hosts = sum(client.run(time.process_time).values()) / len(client.nthreads())
        pool.refuse_strangers()
        open_cells = [0]
        Search(job, log, pool).run(sys.maxsize, lambda now: open_cells.append(now.open))
        searched, tasks, path = time.monotonic(), pool.submitted, Path(folder, "noise.gz")
        assembly.conclude(job, log, pool, path, assembly.Checking(pool=pool))
        ended = time.monotonic()
        own, its = time.process_time() - own, sum(scheduler.cpu_times()[:2]) - its
        hosts = max(client.run(time.process_time).values()) - hosts
    ideal = replay.Tree(plan).work() / plan.scale / workers
    print(
        f"{workers} simulated workers, {replay.Tree(plan).work() / 3600:.3g} core-hours, "
        f"scale {plan.scale:.3g}: efficiency {ideal / (ended - started):.1%}\n"
        f"  search {searched - started:.1f} s in {tasks} tasks, "
        f"writing and check {ended - searched:.1f} s in {pool.submitted - tasks} tasks, "
        f"file {path.stat().st_size / 1e6:.0f} MB\n"
        f"  CPU a task: coordinator {1000 * own / pool.submitted:.1f} ms, "
        f"scheduler {1000 * its / pool.submitted:.1f} ms, "
        f"simulation {1000 * hosts / pool.submitted:.1f} ms; at most {max(open_cells)} open cells, "
        f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3:.0f} MB",
        flush=True,
    )
    return ended - started


def compare(folder: str) -> None:
    with cluster(folder, 2, real=True) as (client, _):
        result = prove(*PROOF, scheduler=client, output=Path(folder, "real.gz"))
    assert result.status == "proved", result
    real = result.search_seconds + result.check_seconds
    simulated = simulate(folder, 2, replay.Plan(str(TRACE)))
    print(f"real {real:.1f} s, simulated {simulated:.1f} s: {simulated / real - 1:+.1%}")


def main() -> None:
    what, *rest = sys.argv[1:] or ["model"]
    print(machine(), flush=True)
    gc.set_threshold(50_000)  # as the command does
    if what == "record" or not TRACE.exists():
        TRACE.parent.mkdir(exist_ok=True)
        replay.record(*PROOF, TRACE)
    with tempfile.TemporaryDirectory() as folder:
        if what == "model":
            compare(folder)
        elif what != "record":
            plan, seconds = replay.lasting(TRACE, HOURS), float(rest[0]) if rest else SECONDS
            scale = replay.Tree(plan).work() / int(what) / seconds if seconds else 1.0
            simulate(folder, int(what), plan._replace(scale=scale))


if __name__ == "__main__":
    main()
