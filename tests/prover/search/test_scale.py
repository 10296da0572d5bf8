"""Large proofs in parts, tasks in any order, and runs that are killed."""

import gzip
import random
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from fractions import Fraction

import psutil
import pytest

from checker import check, parse_model
from lp_models import load
from prover import prove, solve
from prover.search import assembly, coordinator, session
from prover.search.checkpoint import Checkpoint
from prover.search.subtree import Job, grow
from prover.search.workers import InProcess, Workers
from tests.checker import second_checker
from tests.prover.search.killed import TINY_PARTS

JOB = {"model": "li-svensson", "bound": "1.3661", "method": "interval"}
TWO_PEAKS = parse_model(
    "param p in [0, 1]\nvar X\nmaximize X\n"
    "X <= 1/(1 + 1e2*(p - 1/5)^2) + 1.1/(1 + 1e9*(p - 0.71234)^2) + 1.2/(1 + 1e9*(p - 0.9123)^2)"
)


@pytest.fixture
def tiny_parts(monkeypatch):
    for name, value in TINY_PARTS.items():
        monkeypatch.setattr(assembly, name, value)


class Threads(Workers):
    def __init__(self, count):
        super().__init__()
        self.count, self.pool = count, ThreadPoolExecutor(count)

    def threads(self):
        return self.count

    def submit(self, function, item):
        return self.pool.submit(function, item)

    def close(self):
        self.pool.shutdown()


@pytest.fixture
def shuffled(monkeypatch):
    """Five workers whose tasks end at random points, and so come back in any order."""
    rng = random.Random(0)

    def varied(task):
        return task._replace(max_cells=rng.choice([1, 50]), width=rng.choice([0, 6]))

    def start():
        monkeypatch.setattr(session, "local", lambda jobs: closing(Threads(5)))
        monkeypatch.setattr(coordinator, "grow", lambda task: grow(varied(task)))

    return start


def test_a_small_proof_has_no_parts(tmp_path):
    prove(**JOB, output=tmp_path / "c")
    assert "\npart" not in (tmp_path / "c").read_text()


def test_parts_add_only_their_lines_and_ignore_timing(tmp_path, request, shuffled):
    prove(**JOB, output=tmp_path / "plain")
    request.getfixturevalue("tiny_parts")
    claim = prove(**JOB, output=tmp_path / "a.gz").claim
    shuffled()
    prove(**JOB, output=tmp_path / "b.gz")
    assert (tmp_path / "a.gz").read_bytes() == (tmp_path / "b.gz").read_bytes()
    lines = gzip.decompress((tmp_path / "a.gz").read_bytes()).decode().splitlines()
    records = [line for line in lines if not line.startswith("part ")]
    assert (
        records == (tmp_path / "plain").read_text().splitlines() and len(lines) > len(records) + 3
    )
    assert check(tmp_path / "a.gz", jobs=2) == claim
    assert second_checker.check(tmp_path / "a.gz", every=50)[3] == claim.cells


def test_witnesses_and_enclosures_ignore_timing(tmp_path, shuffled):
    def files():
        assert prove(TWO_PEAKS, "1.05", output=tmp_path / "refutation").status == "refuted"
        found = solve(TWO_PEAKS, 3, proof=tmp_path / "p", witness=tmp_path / "w")
        assert found.status == "solved" and found.lower > Fraction("1.2")
        return {path.name: path.read_bytes() for path in tmp_path.iterdir()}

    alone = files()
    shuffled()
    assert files() == alone


def test_a_slow_task_holds_up_no_other(monkeypatch):
    """One task does not return until the others have closed all the rest of the box."""
    rest_is_done, held = threading.Event(), threading.Lock()

    def slow(task):
        if len(task.cells[0].key) > 1 and held.acquire(blocking=False):
            assert rest_is_done.wait(60)
        return grow(task)

    def watch(now):
        if now.open == 1 and now.closed > 0:
            rest_is_done.set()

    monkeypatch.setattr(session, "local", lambda jobs: closing(Threads(2)))
    monkeypatch.setattr(coordinator, "grow", slow)
    assert prove(**JOB, progress=watch).status == "proved" and rest_is_done.is_set()


def test_the_open_cells_stay_few(tmp_path, monkeypatch):
    monkeypatch.setattr("prover.search.subtree.OPENING", 2)
    monkeypatch.setattr(coordinator, "OPENING", 2)
    model, counts = load("li-svensson"), []
    with closing(Checkpoint(tmp_path / "log", model, {}, resume=False)) as log:
        job = Job.of(model, Fraction("1.3661"), "interval")
        search = coordinator.Search(job, log, InProcess())
        while search.running:
            search.run(log.examined + 1)
            counts.append(len(log.open))
        assert max(counts) < 20 < log.closed / 4


def alive(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (1, 2, 3))]
)
def test_killed_at_seeded_moments(seed, launch, until, tiny_parts, tmp_path):
    rng, out = random.Random(seed), tmp_path / "c.gz"
    prove(**JOB, output=out)
    expected = out.read_bytes()
    out.unlink()
    words = "prove", "li-svensson", "--bound", "1.3661", "--method", "interval", "--jobs", 2
    for stage in ("search", "writing", "check"):
        moment = stage, rng.randint(2, 5)
        run = launch(*moment, *words, "-o", out, "--resume", module="tests.prover.search.killed")
        orphans = list(map(int, run.stdout.readline().split()))
        assert run.wait() == -signal.SIGKILL and len(orphans) >= 2 and not out.exists()
        if stage == "check":  # at once, so that no orphan may hold the checkpoint
            assert prove(**JOB, output=out, resume=True).status == "proved"
        until(lambda orphans=orphans: not any(map(alive, orphans)))
    assert out.read_bytes() == expected and list(tmp_path.iterdir()) == [out]
