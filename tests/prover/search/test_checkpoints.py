"""However a run is spread out or cut short, it ends with the same bytes."""

import json
import resource
import shutil
import signal
from fractions import Fraction
from pathlib import Path

import pytest

from checker import Rejected, check
from prover import prove
from prover.analysis.point import Witness
from prover.search import coordinator
from prover.search.packing import Written, pack
from prover.search.subtree import Growth, Halt, grow

SMALL = {"model": "li-svensson", "bound": "1.36603", "method": "interval"}


def test_any_number_of_workers_writes_the_same_bytes(long_run, tmp_path):
    assert prove("main", "1.346", method="interval", jobs=3, output=tmp_path / "c").claim
    assert (tmp_path / "c").read_bytes() == long_run[1]


@pytest.mark.parametrize("bound", ["1.312", "1.3101"])
def test_simplices_and_witnesses_are_the_same_too(bound, tmp_path):
    for jobs in (1, 2):
        assert prove("layers-2", bound, jobs=jobs, output=tmp_path / f"{jobs}.gz").claim
    assert (tmp_path / "1.gz").read_bytes() == (tmp_path / "2.gz").read_bytes()


@pytest.mark.slow
def test_sigkill_at_several_moments(long_run, launch, until, logged, tmp_path):
    out, log = tmp_path / "c", tmp_path / "c.checkpoint"
    kept = b""
    for tasks, jobs in [(0, 1), (3, 2), (12, 1), (25, 1)]:
        process = launch(*long_run[0], "-o", out, "--resume", "--jobs", jobs)
        until(lambda tasks=tasks: log.exists() and logged(log) >= tasks)
        process.kill()
        assert process.wait() == -signal.SIGKILL and not out.exists()
        now = log.read_bytes()
        assert now.startswith(kept)
        kept = now[: now.rfind(b"\n") + 1]
        with pytest.raises(Rejected):
            check(log)
    assert launch(*long_run[0], "-o", out, "--resume").wait() == 0
    assert out.read_bytes() == long_run[1] and not log.exists()


@pytest.mark.parametrize(("number", "jobs"), [(signal.SIGINT, 1), (signal.SIGTERM, 2)])
def test_a_signal_leaves_a_checkpoint(number, jobs, launch, until, logged, tmp_path):
    out, log = tmp_path / "c", tmp_path / "c.checkpoint"
    words = "prove", "main", "--bound", "1.3371", "--method", "interval", "--json", "--jobs", jobs
    process = launch(
        *words, "-o", out, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )
    until(lambda: logged(log) >= 3)
    process.send_signal(number)
    printed, errors = process.communicate(timeout=60)
    answer = json.loads(printed)
    assert (process.returncode, answer["reason"], errors) == (3, "interrupted", "")
    assert answer["checkpoint"] == str(log) and not out.exists()
    resumed = prove("main", "1.3371", method="interval", output=out, resume=True, time_limit=0)
    assert resumed.examined >= answer["examined"] > 0


def test_a_full_disk_leaves_a_checkpoint(long_run, launch, logged, tmp_path):
    def fill():
        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))

    out, log = tmp_path / "c", tmp_path / "c.checkpoint"
    process = launch(*long_run[0], "-o", out, preexec_fn=fill)
    errors = process.communicate()[1]
    assert process.returncode == 2 and errors == f"error: {log}: File too large\n"
    assert logged(log) > 3 and not out.exists()
    assert prove("main", "1.346", method="interval", output=out, resume=True).claim
    assert out.read_bytes() == long_run[1]


@pytest.fixture
def half_done(tmp_path):
    assert prove(**SMALL, output=tmp_path / "c", max_cells=100).status == "undecided"
    return tmp_path / "c", tmp_path / "c.checkpoint"


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"bound": "1.4"}, "another bound"), ({"model": "low-b"}, "another model"),
     ({"method": "bernstein"}, "other settings")],
)  # fmt: skip
def test_resuming_another_job_is_refused(half_done, change, cause):
    out, log = half_done
    before = log.read_bytes()
    with pytest.raises(ValueError, match=cause):
        prove(**SMALL | change, output=out, resume=True)
    assert log.read_bytes() == before


def test_a_fresh_run_keeps_the_old_checkpoint(half_done):
    out, log = half_done
    before = log.read_bytes()
    assert prove("li-svensson", 2, output=out).status == "proved"
    assert Path(f"{log}.1").read_bytes() == before


def test_another_file_is_never_taken_for_a_checkpoint(tmp_path):
    (tmp_path / "notes").write_text("my notes")
    with pytest.raises(ValueError, match="not a checkpoint"):
        prove(**SMALL, checkpoint=tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "my notes"


def test_two_runs_cannot_share_a_checkpoint(tmp_path):
    refusals = []

    def intrude(_):
        with pytest.raises(ValueError, match="in use") as refusal:
            prove(**SMALL, output=tmp_path / "c", resume=True)
        refusals.append(refusal)

    assert prove(**SMALL, output=tmp_path / "c", progress=intrude).claim and refusals


def test_a_damaged_line_costs_only_the_work_from_there_on(half_done, tmp_path):
    out, log = half_done
    data = bytearray(log.read_bytes())
    data[-200] ^= 1
    log.write_bytes(data)
    assert 0 < prove(**SMALL, output=out, resume=True, time_limit=0).examined < 100
    prove(**SMALL, output=out, resume=True)
    prove(**SMALL, output=tmp_path / "straight")
    assert out.read_bytes() == (tmp_path / "straight").read_bytes()


def test_a_checkpoint_of_format_1_resumes(tmp_path):
    log = shutil.copy(Path(__file__).with_name("format-1.log"), tmp_path)
    stored = prove(**SMALL, checkpoint=log, resume=True, time_limit=0)
    assert stored.examined >= 100
    assert prove(**SMALL, checkpoint=log, resume=True).status == "proved"


def with_text(text):
    def lie(growth):
        members, contents = pack([Written(b"part \n", text)])
        tree = growth.subtrees[0]._replace(text=members, contents=contents, left=[])
        return growth._replace(subtrees=[tree])

    return lie


def with_witness(*fields):
    return lambda growth: Growth([], Halt((0, ()), 1, Witness(*fields, ())))


@pytest.mark.parametrize(
    "lie",
    [
        with_text(b"leaf 0:1\n"),
        with_text(b""),
        with_text(b"leaf 0:1\nend\n"),
        lambda growth: Growth([growth.subtrees[0]._replace(text=b"no zlib")]),
        lambda growth: Growth([growth.subtrees[0]._replace(key=(7,))]),
        lambda growth: Growth([]),
        with_witness((Fraction(1, 2),), (9, 1, 1), 9),
        with_witness((0,), (0, 1, 0), 0),
        lambda growth: "nonsense",
    ],
)
def test_a_worker_is_not_trusted(lie, monkeypatch, tmp_path):
    def lying(task):
        return lie(grow(task)) if len(task.cells[0].key) > 4 else grow(task)

    with monkeypatch.context() as patch:
        patch.setattr(coordinator, "grow", lying)
        result = prove(**SMALL, output=tmp_path / "c")
    assert result.status == "undecided" and not (tmp_path / "c").exists()
    assert "rejected" in result.reason or "malformed" in result.reason
    assert prove(**SMALL, output=tmp_path / "c", resume=True).status == "proved"
