import random
import re
from fractions import Fraction
from pathlib import Path

import pytest

from checker import Rejected, check, parse_model
from checker.interface import Lemma, Square, Term, reading, row_of
from prover.export import latex_source, smtlib_source
from prover.export.outline import AddedRow, Outline
from prover.export.transcript import Transcript, define, numeral

NESTED = Path(__file__).with_name("nested-lemmas.cert")
LEMMAS, SQUARES = (
    Path(__file__).parents[2] / "checker" / "version-2" / f"{name}.cert"
    for name in ("lemmas", "squares")
)


def solve(text):
    solver = pytest.importorskip("z3").Solver()
    solver.from_string(text)
    return str(solver.check())


@pytest.fixture
def write(tmp_path):
    def written(model, bound, *records):
        lines = ["|" + line for line in model.split("\n")]
        head = ["factorproof certificate 2", f"proof {bound}", f"model {len(lines)}"]
        (tmp_path / "typed.cert").write_text("\n".join([*head, *lines, *records, "end\n"]))
        return tmp_path / "typed.cert"

    return written


def test_each_leaf_has_its_goal_and_its_rows():
    with reading(NESTED) as reader:
        outline = Outline(reader)
        found = [
            (goal and goal.name, [r.name for r in rows]) for _, (goal, rows) in outline.leaves()
        ]
    assert found == [
        ("lemma 1", ["square 1"]),
        ("lemma 3", ["lemma 1"]),
        ("lemma 2", ["lemma 1", "lemma 3"]),
        (None, ["lemma 1", "lemma 2"]),
        ("lemma 4", ["lemma 1"]),
        ("lemma 4", ["lemma 1"]),
        (None, ["lemma 1", "lemma 4", "square 2", "square 1"]),
    ]
    proofs = [list(row.proof) for row in outline.added if row.kind == "lemma"]
    assert proofs == [[1], [2, 3], [2], [5, 6]]


def test_a_formula_means_what_the_checker_reads():
    rng = random.Random(1)
    model = parse_model("param s in [0, 9]\nparam t in [0, 9]\nvar x, y\nmaximize x")
    at = {"param.s": Fraction(17, 13), "param.t": Fraction(29, 19), "var.x": 7, "var.y": 11}
    s, t, *columns = at.values()
    plain = [(), ("s",), ("t", "t"), ("s", "t", "s")]
    for _ in range(40):
        column = rng.choice([None, None, "1", "y"])
        shapes = plain if column else [*plain, ("x",), ("t", "y", "t")]
        chosen = rng.sample(shapes, rng.randint(1, 3))
        terms = tuple(Term(rng.choice([-3, -1, 1, 2]), names) for names in chosen)
        record = Square(column, terms) if column else Lemma(terms)
        value = sum(c.at((s, t)) * [1, *columns][x] for x, c in row_of(model, record).top.items())
        text = Transcript(model).term(AddedRow(record, 1, ()).expression()).text
        lines = [define(name, numeral(number)) for name, number in at.items()]
        assert solve("\n".join([*lines, f"(assert (not (= {text} {numeral(value)})))"])) == "unsat"


@pytest.mark.parametrize("path", [NESTED, LEMMAS, SQUARES], ids=lambda path: path.stem)
def test_z3_confirms_every_leaf(path):
    for cell in range(1, check(path).cells + 1):
        assert solve(smtlib_source(path, cell)) == "unsat"


@pytest.mark.parametrize(
    "cell, claim, assumed",
    [
        (1, "lemma.1 >= 0", []),
        (3, "lemma.2 >= 0", []),
        (4, "objective <= 3/4", [("1", "cell 1"), ("2", "cells 2 to 3")]),
        (5, "lemma.4 >= 0", [("1", "cell 1")]),
        (7, "objective <= 3/4", [("4", "cells 5 to 6")]),
    ],
)
def test_a_query_states_its_claim_and_what_it_assumes(cell, claim, assumed):
    query = smtlib_source(NESTED, cell)
    which = " that meets the assumptions" if assumed else ""
    assert f"; Claim: there, every feasible point{which} has {claim}.\n" in query
    assert re.findall(r"; Assumed.* lemma\.(\d) >= 0\. Its proof is (.*)\.", query) == assumed
    assert ("objective" in query) == ("objective" in claim)


@pytest.mark.parametrize(
    "old, new, cell",
    [
        ("lemma 1 -4*y", "lemma 1 -5*y", 1),  # a false lemma
        ("square 1 1 -2*t\nleaf 0:1", "square 1 1 -3*t\nleaf 0:1", 1),
        ("square 1 1 -2*t\nleaf 0:1", "square y 1 -2*t\nleaf 0:1", 1),
        ("lemma 1 -2*x", "lemma 2 -2*x", 4),  # true, but too weak
        ("leaf 0:4 7:1 9:0", "leaf 0:4 6:1", 7),
        ("proof 3/4", "proof 0.7499", 4),
    ],
)
def test_z3_refutes_what_the_checker_rejects(tmp_path, old, new, cell):
    (path := tmp_path / "false.cert").write_text(NESTED.read_text().replace(old, new))
    with pytest.raises(Rejected, match=f"cell {cell}"):
        check(path)
    assert solve(smtlib_source(path, cell)) == "sat"


def test_a_proof_of_the_bound_is_no_proof_of_a_lemma(write):
    path = write("var x\nmaximize x\nx <= 1", 1, "lemma -1", "leaf 0:1 2:1", "leaf 1:1 3:1")
    assert solve(smtlib_source(path, 1)) == "sat"
    assert "Assumed, and not checked here: lemma.1" in smtlib_source(path, 2)


def test_a_lemma_of_a_minimum_with_poles_and_an_equation(write):
    """The objective has a pole in the lemma's cell, which is no concern of the lemma's."""
    model = "param t in [0, 1]\nvar x\nminimize x/t\nx/(1 + t) = 1"
    path = write(model, 0, "lemma 1*x -1 -1*t", "leaf 0:1 @1 3:1,2", "leaf 0:1 4:1")
    with pytest.raises(Rejected, match="cell 2"):
        check(path)
    assert [solve(smtlib_source(path, cell)) for cell in (1, 2)] == ["unsat", "sat"]


@pytest.mark.parametrize(
    "row, records",
    [
        ("x <= 1", ["lemma 1 -1*x", "leaf 0:1 3:1"]),  # the lemma itself
        ("x <= 1", ["lemma 1 -1*z", "leaf 0:1 2:1"]),
        ("x <= 1", ["lemma 1 -1*x*x", "leaf 0:1 2:1"]),
        ("x <= 1", ["square 1 1*x", "leaf 0:1 2:1"]),
        ("x <= 1", ["square t 1", "leaf 0:1 2:1"]),
        ("x <= 1\nrequire t >= 0", ["square 1 1*t", "leaf 0:1 2:1"]),
    ],
)
def test_a_malformed_row_gives_no_query(write, row, records):
    with pytest.raises(Rejected):
        smtlib_source(write(f"param t in [-1, 1]\nvar x\nmaximize x\n{row}", 1, *records), 1)


def test_latex_counts_the_cells_of_lemmas_apart():
    nested, lemmas, squares = (" ".join(latex_source(p).split()) for p in (NESTED, LEMMAS, SQUARES))
    assert "covers the range of the parameters with 2 cells" in nested
    assert "4 auxiliary inequalities as lemmas, in the same way, with 5 further cells" in nested
    assert "Each other auxiliary inequality says that a square" in nested
    assert "and of auxiliary inequalities that implies the bound" in lemmas
    assert "covers" not in lemmas and "square" not in lemmas
    assert "Each auxiliary inequality says that a square" in squares and "lemma" not in squares
