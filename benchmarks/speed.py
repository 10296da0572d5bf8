"""The search beside release 0.1.0, and plain LPs beside HiGHS alone, in CPU seconds on one core.

Name some of the sections to run only those: quick, interval, layers, leaf, jms, plain.
"""

import os
import random
import sys
import tempfile
import time
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import highspy
import numpy as np
from measure import Run, machine, released, run
from scipy.sparse import csc_array

from checker.interface import root
from lp_models.builtin import load
from prover.analysis.structure import Structure
from prover.lp.float_lp import Solver
from prover.methods.bernstein.leaves import LeafFinder
from prover.methods.bernstein.margin import MARGIN_WORTH, MarginLP
from prover.methods.bernstein.plans import Style

VARIABLES, ROWS, PER_VARIABLE, BAND = 100_000, 50_000, 5, 40
PEAK = {"p": ("0.16", "0.25"), "s": ("7/8", "1"), "y2": ("3/8", "1/2"), "y3": ("1/8", "1/4")}


def beside_release(*words: str, repeats: int = 1, ours: tuple[str, ...] = ()) -> None:
    """Whole processes, with their checks. The two take turns, and each has its median."""
    pairs = []
    with released() as tree:
        for _ in range(repeats):
            old = run(*words, module="prover.cli", tree=tree, one_core=True)
            pairs.append((old, run(*words, *ours, one_core=True)))
    old, new = (median(runs) for runs in zip(*pairs, strict=True))
    print(
        f"{' '.join(words)}: {new.cpu_seconds:.2f} s, {new.answer['cells']} cells, "
        f"{new.megabytes:.0f} MB; the release {old.cpu_seconds:.2f} s, {old.answer['cells']} cells;"
        f" {old.cpu_seconds / new.cpu_seconds:.2f} times as fast",
        flush=True,
    )


def median(runs: tuple[Run, ...]) -> Run:
    return sorted(runs, key=lambda each: each.cpu_seconds)[len(runs) // 2]


def quick() -> None:
    beside_release("prove", "main", "--bound", "1.3371", repeats=7)
    beside_release(
        "solve", "main", "--digits", "12", repeats=3, ours=("--no-exact",)
    )  # the same job


def interval() -> None:
    beside_release("prove", "main", "--bound", "1.3371", "--method", "interval", repeats=3)


def layers() -> None:
    beside_release("prove", "layers-3", "--bound", "1.305")


def timed(what: Callable[[], object]) -> float:
    started = time.process_time()
    what()
    return time.process_time() - started


def leaf() -> None:
    """One cell's LP at the worst point of three soft layers, by each of three solvers."""
    model, seconds = load("soft-3-1"), {}
    ends = {name: [*map(Fraction, side)] for name, side in PEAK.items()}
    cell = root([p._replace(low=ends[p.name][0], high=ends[p.name][1]) for p in model.parameters])
    structure = Structure(model, Fraction("1.29"))
    columns = LeafFinder(structure).layout(cell, structure.usable(cell), Style(1))
    lp = MarginLP(columns, cell, 0, np.ones(len(columns.row_of), bool), np.zeros(0, np.intp))
    cost, solver = np.append(np.zeros(lp.A.shape[1]), [-MARGIN_WORTH, 1]), Solver(1e-7)
    solver.highs.setOptionValue("solver", "ipm")
    solver.highs.setOptionValue("run_crossover", "off")
    lp.by_interior_point()  # loads the libraries
    seconds["ours"] = timed(lp.by_interior_point)
    seconds["HiGHS's interior point"] = timed(lambda: solver.solve(cost, *lp.bordered(lp.A)))
    seconds["HiGHS's simplex"] = timed(lambda: lp.by_simplex(None))
    times = ", ".join(f"{name} {s:.2f} s" for name, s in seconds.items())
    print(f"a leaf's LP with {lp.A.shape} constraints and unknowns: {times}", flush=True)


def highs_alone(give: Callable[[highspy.Highs], object], solver: str) -> tuple[float, float]:
    """The seconds that the solve takes, once HiGHS has the LP, and the optimum."""
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "solver": solver}.items():
        highs.setOptionValue(option, value)
    give(highs)
    seconds = timed(highs.run)
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise SystemExit(f"HiGHS ended with {highs.getModelStatus()}")
    return seconds, highs.getObjectiveValue()


def beside_highs(name: str, model: object, bound: str, peers: dict[str, float]) -> None:
    done = run("prove", model, "--bound", bound, one_core=True)
    if done.answer["status"] != "proved":
        raise SystemExit(f"{name}: {done.answer}")
    alone = ", ".join(f"{solver} {seconds:.1f} s" for solver, seconds in peers.items())
    print(
        f"{name} <= {bound}: {done.cpu_seconds:.1f} s, {done.megabytes:.0f} MB; HiGHS alone: "
        f"{alone}; {done.cpu_seconds / min(peers.values()):.2f} times the best",
        flush=True,
    )


def jms() -> None:
    from factorproof.cli import main as command

    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "jms.mps"))
        command(["export", "jms:120", "--format", "mps", "-o", path])
        found = {s: highs_alone(lambda h: h.readModel(path), s) for s in ("simplex", "ipm")}
    bound = f"{found['ipm'][1] + 1e-4:.4f}"
    beside_highs("jms:120", "jms:120", bound, {s: seconds for s, (seconds, _) in found.items()})


def plain() -> None:
    """A seeded packing LP, in which each job uses a few machines that stand near each other."""
    rng, entries = random.Random(0), []
    for job in range(VARIABLES):
        first = job * (ROWS - BAND) // VARIABLES
        machines = rng.sample(range(first, first + BAND), PER_VARIABLE)
        entries += [(rng.randint(2, 99), machine, job) for machine in machines]
    values, rows, columns = np.array(entries).T
    A = csc_array((values, (rows, columns)), (ROWS, VARIABLES))
    profit = [rng.randint(2, 99) for _ in range(VARIABLES)]
    capacity = [rng.randint(100, 999) for _ in range(ROWS)]

    def give(highs: highspy.Highs) -> None:
        highs.passModel(
            VARIABLES, ROWS, A.nnz, 1, -1, 0.0,
            np.array(profit, float), np.zeros(VARIABLES), np.full(VARIABLES, np.inf),
            np.full(ROWS, -np.inf), np.array(capacity, float),
            A.indptr.astype(np.int32), A.indices.astype(np.int32), A.data.astype(float),
            np.zeros(VARIABLES, np.int32),
        )  # fmt: skip

    terms: list[list[str]] = [[] for _ in range(ROWS)]
    for value, row, job in entries:
        terms[row].append(f"{value}*x{job}")
    lines = [f"var x{job}" for job in range(VARIABLES)]
    lines += ["maximize " + " + ".join(f"{c}*x{job}" for job, c in enumerate(profit))]
    lines += [f"{' + '.join(row)} <= {c}" for row, c in zip(terms, capacity, strict=True) if row]
    seconds, optimum = highs_alone(give, "ipm")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plain.nlp")
        path.write_text("\n".join(lines))
        name = f"{VARIABLES} variables, {A.nnz} non-zeros, {path.stat().st_size / 1e6:.1f} MB"
        beside_highs(name, path, f"{optimum * (1 + 1e-6):.0f}", {"ipm": seconds})


def main() -> None:
    sections = {each.__name__: each for each in (quick, interval, layers, leaf, jms, plain)}
    print(machine())
    for name in sys.argv[1:] or sections:
        sections[name]()


if __name__ == "__main__":
    main()
