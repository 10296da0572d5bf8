from fractions import Fraction as F
from pathlib import Path

import pytest

import prover
from checker import Rejected, check, parse_model
from checker.interface import root, split, triangulate
from rounding import BiPoint, explain, generate_bipoint
from rounding.bipoint.covering import covering_cell, covers

CERTIFICATES = Path(__file__).parents[3] / "certificates"


def test_near_tight_totals_are_the_gadgets():
    found = explain(generate_bipoint("near-tight"))
    expected = {
        "P_1B_1B": (287, 0),
        "P_1A_2": (221, 221),
        "P_1B_2": (847, 404),
        "P_2_1A": (125, 111),
    }
    assert len(found.totals) == 26 and found.point["b"] == F(129, 200)
    for name, totals in found.totals.items():
        assert [1000.11 * x for x in totals] == pytest.approx(expected.get(name, (0, 0)), abs=0.05)


def test_the_models_optimum_is_above_the_instances_best_row():
    found = explain(generate_bipoint("main", 100, 0))
    assert found.totals["Pp_1B_2"][0] + found.totals["Np_1B_2"][0] > 0
    assert min(found.bounds.values()) <= prover.value(found.model, **found.point).exact <= 1.3371


def test_totals_outside_the_model_are_reported(monkeypatch):
    bipoint = generate_bipoint("main", 40, 0)
    monkeypatch.setattr(BiPoint, "cost", 2 * bipoint.cost)
    assert not explain(bipoint).feasible


@pytest.mark.parametrize("case", ["main", "stars-high-rd", "low-s0"])
def test_the_cell_holds_the_point(case):
    found = explain(generate_bipoint(case, rng=0)).certified(CERTIFICATES / f"{case}.cert")
    assert found.cover.claim.bound <= F("1.3371") and found.cover.claim.model == found.model
    for side in found.cover.cell:
        x, (low, high) = list(found.point.values())[side.parameters[0]], side.vertices
        assert low[1] <= x and (not high[0] or x <= high[1])


def test_only_an_accepted_proof_of_the_same_model_gives_a_cell(tmp_path):
    found = explain(generate_bipoint("low-b", rng=0))
    with pytest.raises(Rejected, match="another model"):
        found.certified(CERTIFICATES / "high-b.cert")
    lines = (CERTIFICATES / "low-b.cert").read_text().splitlines(keepends=True)
    (tmp_path / "false.cert").write_text("".join([lines[0], "proof 13/10\n", *lines[2:]]))
    with pytest.raises(Rejected, match="cell"):
        found.certified(tmp_path / "false.cert")


def test_simplices_rays_and_faces():
    box = root(parse_model("param x in [0, 2]\nparam y in [0, inf]\nvar X\nmaximize X").parameters)
    near, far = split(box, 1, F(2))
    below, above = triangulate(near, [0, 1])
    for point, inside in [((1, F(1, 2)), [below]), ((1, 1), [below, above]), ((1, 10**9), [far])]:
        assert [c for c in (below, above, far) if covers(c, None, list(map(F, point)))] == inside
    floor = 0, frozenset({0, 1})  # the edge y = 0
    assert covers(below, floor, [F(1), F(1, 2)]) and not covers(below, floor, [F(1), F(0)])


@pytest.mark.parametrize("s, number", [(F(0), 4), (F(1, 2), 4), (F(3, 4), 7)])
def test_the_covering_cell_is_never_one_of_a_lemma(s, number):
    path = Path(__file__).parents[2] / "prover" / "export" / "nested-lemmas.cert"
    assert covering_cell(path, check(path).model, {"s": s, "t": F(1, 3)}).number == number
