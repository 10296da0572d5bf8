"""A real Dask scheduler and real workers, all on loopback."""

import json
import os
import platform
import signal
import socket
import subprocess

import pytest

import factorproof
from factorproof.cli import main
from lp_models.clock import Deadline
from prover import prove, solve
from prover.search import assembly
from prover.search import cluster as dask_cluster
from tests.checker.stored import HERE
from tests.prover.search.killed import TINY_PARTS

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")

SMALL = {"model": "li-svensson", "bound": "1.3661", "method": "interval"}
LOOPBACK = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(launch, until, tmp_path):
    def start(count, *security):
        quiet = {"module": "dask", "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        card = tmp_path / "scheduler.json"
        scheduler = launch(
            "scheduler", "--port", 0, "--scheduler-file", card, *LOOPBACK, *security, **quiet
        )
        until(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        options = "--no-nanny", "--nthreads", 1, "--local-directory", tmp_path, *LOOPBACK, *security
        return (
            address,
            scheduler,
            [launch("worker", address, *options, **quiet) for _ in range(count)],
        )

    return start


def listeners(process):
    connections = psutil.Process(process.pid).net_connections()
    return {c.laddr.ip for c in connections if c.status == psutil.CONN_LISTEN}


@pytest.mark.slow
def test_a_worker_dies_and_the_certificate_is_the_same(
    cluster, long_run, launch, until, logged, tmp_path
):
    address, scheduler, workers = cluster(2)
    out, log = tmp_path / "c", tmp_path / "c.checkpoint"
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
        pids = client.run(lambda: __import__("os").getpid())
        assert all(listeners(process) == {"127.0.0.1"} for process in [scheduler, *workers])
        run = launch(*long_run[0], "--scheduler", address, "-o", out)
        until(lambda: logged(log) >= 5)
        assert listeners(run) == set()
        busy = []
        until(lambda: busy.extend(w for w, tasks in client.processing().items() if tasks) or busy)
        next(worker for worker in workers if worker.pid == pids[busy[0]]).kill()
        assert run.poll() is None
        assert run.wait(180) == 0, run.stderr.read()
        assert len(client.nthreads()) == 1
        assert out.read_bytes() == long_run[1]

    run = launch(
        "prove",
        "main",
        "--bound",
        "1.3371",
        "--method",
        "interval",
        "--scheduler",
        address,
        "-o",
        out,
        "--json",
    )
    until(lambda: logged(log) >= 3)
    scheduler.kill()
    printed, errors = run.communicate(timeout=180)
    assert run.returncode == 3 and "the cluster failed" in json.loads(printed)["reason"]
    assert errors == ""
    assert logged(log) >= 3 and out.read_bytes() == long_run[1]


@pytest.fixture(scope="module")
def client():
    """Two workers in this process, which is quick to set up."""
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    options |= {"worker_dashboard_address": "127.0.0.1:0", "processes": False}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as workers,
        distributed.Client(workers, set_as_default=False) as joined,
    ):
        yield joined


def test_the_cluster_checks_and_is_named(client, monkeypatch, tmp_path, capsys):
    for name, value in TINY_PARTS.items():
        monkeypatch.setattr(assembly, name, value)
    machines, out = (client.scheduler.address, platform.node()), tmp_path / "far.gz"
    assert prove(**SMALL, output=out, scheduler=client).claim.machines == machines
    assert prove(**SMALL, output=tmp_path / "near.gz").claim.machines == ()
    assert prove(**SMALL, scheduler=client, jobs=2).claim.machines == ()
    assert out.read_bytes() == (tmp_path / "near.gz").read_bytes()
    assert main(["check", str(out), "--scheduler", machines[0]]) == 0
    assert f"trusting this machine and {', '.join(machines)}" in capsys.readouterr().out
    with pytest.raises(factorproof.Rejected, match="do not add up"):
        factorproof.check(HERE / "forged/part-of-a-weaker-bound.cert", scheduler=client)


@pytest.mark.slow
def test_solve_on_a_cluster(client, monkeypatch, tmp_path):
    monkeypatch.setattr(assembly, "LEAVES_WORTH_A_POOL", 0)
    assert solve("li-svensson", 9, proof=tmp_path / "far", scheduler=client).machines
    assert solve("li-svensson", 9, proof=tmp_path / "near").status == "solved"
    assert (tmp_path / "far").read_bytes() == (tmp_path / "near").read_bytes()


@pytest.mark.slow
def test_another_factorproof_is_refused_before_any_work(cluster, launch, monkeypatch, tmp_path):
    address, _, _ = cluster(0)
    (tmp_path / "prover.py").write_text("")  # hides the package from a worker that starts here
    flags = "--no-nanny", "--nthreads", 1, *LOOPBACK
    launch("worker", address, *flags, module="dask", cwd=tmp_path, stderr=subprocess.DEVNULL)
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(1, timeout=120)
        with pytest.raises(ValueError, match="the worker tcp:.* has no factorproof"):
            prove(**SMALL, scheduler=client)
        with monkeypatch.context() as patch:
            patch.setattr(dask_cluster.Cluster, "refuse_strangers", lambda self: None)
            assert "has no factorproof" in prove(**SMALL, scheduler=client).reason  # joined late
        monkeypatch.setattr(dask_cluster, "fingerprint", lambda: "another")
        with pytest.raises(ValueError, match="the scheduler tcp:.* has other source"):
            prove(**SMALL, scheduler=client)


@pytest.mark.slow
def test_a_frozen_scheduler_honours_the_time_limit(
    cluster, launch, until, logged, monkeypatch, tmp_path
):
    address, scheduler, _ = cluster(1)
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(1, timeout=120)

        def freeze(*args, conclude=assembly.conclude):
            os.kill(scheduler.pid, signal.SIGSTOP)
            args[2].deadline = Deadline.after(0)
            return conclude(*args)

        monkeypatch.setattr(dask_cluster, "LATE_SILENCE_SECONDS", 2)
        monkeypatch.setattr(assembly, "LEAVES_WORTH_A_POOL", 0)
        monkeypatch.setattr("prover.proof.conclude", freeze)
        assert "has not answered" in prove(**SMALL, scheduler=client).reason  # in the check
        assert "the time limit passed" in prove(**SMALL, scheduler=client, time_limit=1).reason
        os.kill(scheduler.pid, signal.SIGCONT)
    words = "prove", "main", "--bound", "1.337005", "--method", "interval", "--json"
    words += "--scheduler", address, "-o", tmp_path / "c"
    run = launch(*words, "--time-limit", 20)
    until(lambda: logged(tmp_path / "c.checkpoint") >= 1)
    os.kill(scheduler.pid, signal.SIGSTOP)
    printed, errors = run.communicate(timeout=60)
    assert (run.returncode, errors) == (3, "") and "the time limit passed" in printed


@pytest.mark.slow
def test_a_scheduler_that_is_frozen_from_the_start(launch):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        run = launch("prove", "jms:2", "--bound", 2, "--scheduler", address, "--time-limit", 1)
        errors = run.communicate(timeout=60)[1]
    assert errors == f"error: cannot join the scheduler at {address}: it does not answer\n"
    assert run.returncode == 2


def test_tls(cluster, launch, tmp_path, monkeypatch):
    pytest.importorskip("cryptography")
    security = distributed.Security.temporary()
    (tmp_path / "cert").write_text(security.tls_ca_file)
    (tmp_path / "key").write_text(security.tls_client_key)
    files = [
        "--tls-ca-file",
        tmp_path / "cert",
        "--tls-cert",
        tmp_path / "cert",
        "--tls-key",
        tmp_path / "key",
    ]
    address, _, _ = cluster(1, "--protocol", "tls", *files)
    words = "prove", "li-svensson", "--bound", "1.36603", "--scheduler", address
    assert address.startswith("tls://") and launch(*words, *files).wait(120) == 0
    monkeypatch.setattr("prover.search.cluster.CONNECT_SECONDS", 1)
    with pytest.raises(OSError, match="cannot join the scheduler"):
        prove("li-svensson", "1.36603", scheduler=address)
