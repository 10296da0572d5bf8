"""Small models that each need one kind of leaf or cut."""

import sys
from fractions import Fraction
from pathlib import Path

import pytest

from checker import parse_model
from checker.interface import root
from prover import prove
from prover.analysis.sparsity import Sparsity
from prover.analysis.structure import Structure
from prover.methods.bernstein.leaves import LeafFinder
from prover.methods.bernstein.plans import Style

CASES = Path(__file__).parent / "cases"
sys.path.append(str(Path(__file__).parents[3] / "benchmarks"))

from random_models import known_model  # noqa: E402


def model(text):
    return parse_model(text.replace("; ", "\n"))


@pytest.mark.parametrize(
    ("name", "true", "false", "most_cells"),
    [
        ("ray", "2", "0.99", 1),
        ("face-of-two-rows", "2", "0.99", 2),
        ("wall-of-infeasible-rows", "0", "-0.01", 2),
        ("triangle-guards", "0", "-0.01", 200),
        ("golden-barrier", "1.273", "1.271", 60),
        ("attained-at-a-corner", "1", "1.000001", 2),
        ("valley", "0.99", "1.01", 20),
        ("five-squares", "0.017", "0.018", 20),
        ("eight-parameters", "0.389", "0.384", 50),
    ],
)
def test_both_sides_of_a_case(name, true, false, most_cells):
    proof = prove(CASES / f"{name}.nlp", true, max_cells=4 * most_cells)
    assert proof.status == "proved" and proof.cells <= most_cells and proof.feasible
    assert prove(CASES / f"{name}.nlp", false, max_cells=4 * most_cells).status == "refuted"


@pytest.mark.parametrize(
    ("text", "bound"),
    [
        (
            "param u in [0,1]; param v in [0,1]; "
            "minimize (u - 3/7)^2 - (u - 3/7)*(v - 2/5) + (v - 2/5)^2",
            0,
        ),
        ("param t in [0,3]; var x,y; maximize x; x <= t*y; y <= 2/7 - t", Fraction(1, 49)),
        ("param t in [0,1]; var x,y; maximize t*(1 - t)*(x - y); x <= y", 0),
        ("param t in [0,inf]; var x,y,z; maximize z - t^2*y; z <= t^2*x; x <= y", 0),
    ],
    ids=["inside a square", "inside a range", "on a cone", "on a cone along a ray"],
)
def test_an_attained_bound_is_proved(text, bound):
    assert prove(model(text), bound, max_cells=100).status == "proved"


def test_two_faces_meet_in_one_cell():
    two = model(
        "param s in [0,1]; param t in [0,1]; var x,y; maximize x + y; "
        "s^2*x <= s^2; x <= 0 when s <= 0; (1 - t)*y <= 1 - t; y <= 1/2 when t >= 1"
    )
    assert prove(two, 2, max_cells=50).status == "proved"
    assert prove(two, "1.99", max_cells=50).status == "refuted"


def test_a_multiplier_follows_only_the_parameters_that_reach_its_row():
    chain = model(
        "param r in [0,1]; param s in [0,1]; param t in [0,1]; var x,y,z; maximize x + z; "
        "x <= r^2*y; y <= 1 - s^2; (1 + t^2)*z <= 1"
    )
    followed = Sparsity(Structure(chain, Fraction(2))).followed((0, 1, 2, 3, 4))
    assert [followed[j] for j in (2, 3, 4)] == [set(), {0}, {2}]


def test_a_cells_lp_grows_linearly_with_independent_parameters():
    def constraints(count):
        parts = (
            f"param t{k} in [0,1]; var y{k},u{k}; y{k} <= t{k}*u{k}; u{k} <= 1 - t{k}^2"
            for k in range(count)
        )
        program = model("; ".join(parts) + "; maximize " + "+".join(f"y{k}" for k in range(count)))
        structure, cell = Structure(program, Fraction(1)), root(program.parameters)
        return len(LeafFinder(structure).layout(cell, structure.usable(cell), Style()).column_of)

    assert constraints(12) - constraints(8) == constraints(8) - constraints(4) <= 40


@pytest.mark.parametrize("seed", range(24))
def test_a_random_model_with_a_known_optimum(seed):
    known = known_model(seed)
    program = parse_model(known.text)
    room = known.optimum / (100 if program.maximize else -100)
    assert prove(program, known.optimum + room, max_cells=1000).status == "proved"
    assert prove(program, known.optimum - room, max_cells=1000).status == "refuted"
