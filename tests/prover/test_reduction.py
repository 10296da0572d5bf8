"""Proofs by lemmas and squares, against optima that are known in closed form."""

import gzip
import random
from fractions import Fraction
from itertools import product

import pytest

from checker import check, parse_model
from checker.interface import Polynomial, total
from lp_models import load
from prover import prove, solve, value
from prover.analysis.structure import Structure
from prover.reduction import method
from prover.reduction.blocks import blocks_of
from prover.reduction.problem import Problem
from prover.reduction.squares import squares_of
from prover.search import assembly

SIDES = "; ".join(f"param {t} in [0, 1]" for t in "abcd")
HILLS = (
    f"{SIDES}; var w, x, y, z; "
    "w <= 9/4*a*(1 - a)^2*3; x <= 4*b*(1 - b); y <= 27/4*c^2*(1 - c); z <= 4*d*(1 - d)"
)  # each variable's maximum is 1
CHAIN = "(a + b - 1)^2 + (b + c - 1)^2 + (c + d - 1)^2 + (d - 2*a)^2"  # 0 at a = 1/3


def model(text):
    return parse_model(text.replace("; ", "\n"))


def records(path):
    return [line.split()[0] for line in path.read_text().splitlines()[3:] if line[0] != "|"]


@pytest.mark.parametrize(
    ("text", "optimum", "record"),
    [
        (f"{HILLS}; maximize w + 2*x + y + z", 5, "lemma"),
        (f"{HILLS}; minimize 5 - w - x - y - z", 1, "lemma"),
        (f"{HILLS}; var m; m <= w + x; m <= 3*y; m <= 2 + z; maximize m", 2, "lemma"),
        (f"{SIDES}; maximize 3*a - 4*a^3 + b - b^2 + c - c^2 + d - d^2", 1.75, "lemma"),
        (
            f"{SIDES}; var w, x, y, z; maximize z; w <= 8*a*(1 - a); x <= 4*b*(1 - b)*w; "
            "(1 + (c - 1/3)^2)*y = 3*x; z <= y*(1 - (d - 2/7)^2)",
            6,
            "lemma",
        ),
        (
            f"{SIDES}; var w, x, y; w >= 1 + (a - 1/3)^2; x >= w + (b - 1/5)^2; "
            "y >= x*(1 + (c - 1/2)^2); minimize y + (d - 3/4)^2",
            1,
            "lemma",
        ),
        (f"{SIDES}; minimize 1/100 + {CHAIN}", 0.01, "square"),
        (f"{SIDES}; var x, y; y <= 3; x <= (1 - 9*({CHAIN}))*y; maximize x", 3, "square"),
        (
            "param u in [-1000, 1000]; param v in [-1000, 1000]; "
            "minimize 100*v^2 - 200*u^2*v + 100*u^4 + u^2 - 2*u + 2",
            1,
            "square",
        ),
        (  # the valley's lowest point is outside the box, and (1, 1, 1, 1) is best
            f"{SIDES}; minimize 30*((a - b)^2 + (b - c)^2 + (c - d)^2) + (a - 11/10)^2",
            0.01,
            "square",
        ),
    ],
    ids=[
        "sum", "minimize", "minimum", "objective alone", "series", "lower bounds",
        "quadratic", "times a variable", "expanded valley", "on the boundary",
    ],
)  # fmt: skip
def test_both_sides_of_an_optimum(text, optimum, record, tmp_path):
    program, optimum, path = model(text), Fraction(str(optimum)), tmp_path / "c"
    room = optimum / 1000 * (1 if program.maximize else -1)
    proof = prove(program, optimum + room, output=path, max_cells=200)
    assert proof.status == "proved" and proof.cells < 60 and records(path)[0] == record
    assert check(path, model=program).bound == optimum + room
    assert prove(program, optimum - room, max_cells=200).status == "refuted"


def test_squares_are_completed_within_a_lemma(tmp_path):
    text = f"{SIDES}; param t in [0, 1]; var x, y; x <= 1 - 50*({CHAIN}); y <= 4*t*(1 - t)*x"
    assert prove(model(f"{text}; maximize y"), "1.001", output=tmp_path / "c").status == "proved"
    assert records(tmp_path / "c")[:2] == ["lemma", "square"]


def test_an_easy_proof_keeps_version_1(tmp_path):
    program = model("param s in [0, 1]; param t in [0, 1]; minimize (s - t)^2")
    assert prove(program, -1, output=tmp_path / "c").status == "proved"
    assert (tmp_path / "c").read_text().startswith("factorproof certificate 1\n")


def test_lemmas_that_lose_too_much_give_way_to_cells(tmp_path):
    """Each of x and y reaches 1, but not both at once."""
    text = f"{SIDES}; var x, y, z; x <= a; y <= 1 - a; z <= (x + y)*b*c*d; maximize z"
    assert prove(model(text), "1.1", output=tmp_path / "c").status == "proved"
    assert "lemma" not in records(tmp_path / "c")


@pytest.mark.parametrize("name", ["main", "soft-2-1"], ids=["a loose parameter", "many links"])
def test_no_time_is_spent_on_blocks_that_cannot_pay(name):
    structure = Structure(load(name), Fraction(2))
    blocks = blocks_of(Problem.of(structure.model, structure.bound))
    assert len(blocks) == 2 and not method.is_promising(structure, blocks)


def test_a_spent_budget_gives_way_to_cells(monkeypatch, tmp_path):
    monkeypatch.setattr(method, "MOST_CELLS", 2)
    result = prove(model(f"{HILLS}; maximize w + x + y + z"), "4.01", output=tmp_path / "c")
    assert result.status == "proved" and "lemma" not in records(tmp_path / "c")


def test_a_proof_with_lemmas_may_be_written_as_a_large_one(monkeypatch, tmp_path):
    monkeypatch.setattr(assembly, "SMALL_PROOF_BYTES", 0)
    result = prove(model(f"{HILLS}; maximize w + x + y + z"), "4.01", output=tmp_path / "c.gz")
    assert result.status == "proved"
    assert b"\nlemma " in gzip.decompress((tmp_path / "c.gz").read_bytes())


def test_solve_encloses_a_separable_optimum():
    found = solve(model(f"{HILLS}; maximize w + x + y + z"), 8, exact=False)
    assert found.status == "solved" and found.lower <= 4 <= found.upper and found.cells < 100


@pytest.mark.parametrize("seed", range(20))
def test_a_concave_quadratic_loses_all_its_mixed_terms(seed):
    rng, symbols = random.Random(seed), [Polynomial.symbol(k) for k in range(4)]
    bases = [total(t.scaled(rng.randint(-3, 3)) for t in symbols) for _ in range(rng.randint(1, 5))]
    q = -total(p * p for p in bases)
    squares = list(squares_of(q))
    rest = q + total((base * base).scaled(weight) for _, weight, base in squares)
    assert all(weight > 0 for _, weight, _ in squares)
    assert all(sum(map(bool, m)) == 1 for m in rest.terms)


def linked_blocks(rng):
    """Four parameters, each in rows of its own, on variables that the blocks share at random."""

    def curve(t):
        return f"({rng.randint(1, 4)} + {rng.randint(-3, 3)}*{t} + {rng.randint(-2, 1)}*{t}^2)"

    lines = [SIDES, "var w, x, y, z", *(f"{x} <= 9" for x in "wxyz")]
    for t in "abcd":
        for _ in range(rng.randint(1, 2)):
            x, y = rng.sample("wxyz", 2)
            sign, guard = rng.choice(["<=", "<=", "<=", ">=", "="]), f" when {t} <= 1/2"
            right = rng.choice([curve(t), f"{curve(t)}*{y}/4", f"{curve(t)} - {y}"])
            lines.append(f"{x} {sign} {right}{guard * (rng.random() < 0.2)}")
    goal = " + ".join(
        rng.choice([x, f"-{x}", f"{t}*{x}"]) for t, x in zip("abcd", "wxyz", strict=True)
    )
    return model("; ".join([*lines, f"maximize {goal}"]))


@pytest.mark.parametrize(
    "seed",
    [pytest.param(seed, marks=[pytest.mark.slow] * (not 0 < seed < 5)) for seed in range(30)],
)
def test_linked_blocks_against_a_grid(seed):
    program = linked_blocks(random.Random(seed))
    grid = product([0, Fraction(1, 2), 1], repeat=4)
    values = [value(program, **dict(zip("abcd", point, strict=True))).exact for point in grid]
    best = max((each for each in values if each is not None), default=None)
    if best is not None:
        assert prove(program, best - Fraction(1, 2), max_cells=500).status == "refuted"
    assert prove(program, 37, max_cells=500).status == "proved"
