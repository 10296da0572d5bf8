import json
import math
import re
from fractions import Fraction
from pathlib import Path

import pytest
from markupsafe import Markup

from checker import parse_model
from factorproof.cli import main
from lp_models import load
from prover import prove, value
from prover.report import report, tiling
from prover.report.landscape import landscape
from prover.report.typeset import passages

SHIPPED = Path(__file__).parents[3] / "certificates"
NESTED = Path(__file__).parents[1] / "export" / "nested-lemmas.cert"
MODEL = """param b in [0, 1]\nvar X\nmaximize X
rising: X <= b\nspare: X <= 5\nfalling: X = 1 - b when b >= 1/2"""
RECORDS = ["split b 1/2", "leaf 0:1 2:1 3:0", "leaf 0:1 4:1"]


def words(page):
    """The page's text, without its scripts and tags."""
    text = re.sub(r"<(script|style).*?</\1>", "", page.read_text("utf-8"), flags=re.S)
    return " ".join(Markup(text).striptags().split())


def run(path, *options):
    page = path.with_suffix(".html")
    return main(["report", str(path), "-o", str(page), "--samples", "20", *options]), page


@pytest.fixture
def proof(certificate):
    return certificate("proof 1/2", MODEL, RECORDS)


def test_an_accepted_proof_lists_the_rows_that_no_cell_needs(proof, capsys):
    code, page = run(proof, "--json")
    fields = json.loads(capsys.readouterr().out)
    assert code == 0 and (fields["status"], fields["bound"]) == ("accepted", "1/2")
    assert fields["unused_rows"] == ["spare"]  # a multiplier of 0 is no use
    assert "every feasible solution has objective ≤ 0.5" in words(page)
    assert "The bound holds without them: spare." in words(page)


@pytest.mark.parametrize(
    "change, options, reason",
    [
        (lambda text: text.replace("proof 1/2", "proof 0.499"), [], "Cell 1 is b in [0, 0.5]"),
        (lambda text: text.replace("4:1", "5:1"), [], "Cell 2 is b in [0.5, 1]"),
        (lambda text: text.replace("end", ""), [], "cut short"),
        (lambda text: text.replace("spare", "</script><b>"), [], "expected a number"),
        (lambda text: "Dear editor,", [], "the first line is not"),
        (lambda text: text, ["--bound", "0.4"], "weaker than"),
        (lambda text: text, ["--model", "li-svensson"], "another model"),
    ],
)
def test_a_rejected_certificate_never_looks_proved(proof, change, options, reason):
    assert run(proof)[0] == 0
    proof.write_text(change(proof.read_text()))
    code, page = run(proof, *options)
    assert code == 1 and "Rejected" in words(page) and reason in words(page)
    assert not re.search(
        "accepted|verified|holds|cells of|unused", words(page).split("Across")[0], re.I
    )
    assert '"proof":{' not in page.read_text("utf-8")


@pytest.mark.parametrize("x, code", [("1/3", 0), ("0.34", 1)])
def test_a_witness(certificate, x, code):
    found, page = run(certificate("witness 1/4", MODEL, ["b 1/3", f"X {x}"]))
    assert found == code
    assert "some feasible solution has objective ≥ 0.25" in words(page)
    assert ("Rows that hold with equality: rising." in words(page)) == (code == 0)
    assert "Accepted proof" not in words(page)


def test_a_proof_in_parts_has_the_same_cells(proof, certificate):
    parted = certificate(
        "proof 1/2", MODEL, [*RECORDS[:2], "part 1 split b 1/2", RECORDS[2]], name="parts.cert"
    )
    tables = [re.search('"proof":{.*?}', run(p)[1].read_text("utf-8"))[0] for p in (proof, parted)]
    assert tables[0] == tables[1] and run(parted, "--jobs", "2")[0] == 0


def test_a_witness_whose_entries_are_expressions(certificate):
    model = """param t in [-inf, pi]\nrequire t < 2\nvar x\nfree y\nmaximize x - y
    level: exp(t)*x = 1\nbent: abs(y) <= 2\nloose: x <= 9"""
    code, page = run(certificate("witness 2", model, ["t 1", "x 1/exp(1)", "y -2"], version=2))
    text = words(page)
    assert code == 0 and f"Objective ≈ {2 + 1 / math.e:.13f}" in text
    assert f"x ≈ {1 / math.e:.12f} exactly 1exp(1) y -2" in text  # a stacked fraction
    assert "Rows that hold with equality: level, bent." in text
    assert "t ∈ (−∞, π]" in text and "2 variables, 3 rows" in text
    assert "point of the box that meets the conditions" in text


def test_only_the_rows_of_the_text_are_counted(tmp_path):
    model = """param t in [0, 1]\nrequire t*t <= 1/4\nvar x, y\nmaximize x
    near: max(x - t, y) <= 1\nspare: y <= 5"""
    assert prove(parse_model(model), "1.51", output=(path := tmp_path / "a.cert")).claim
    assert report(path, page := tmp_path / "a.html", samples=40).unused_rows == ["spare"]
    assert "max 1" not in words(page) and "2 variables, 2 rows" in words(page)


def test_a_bound_on_a_function_offers_no_export_that_would_be_refused(certificate):
    model = "param t in [0, 1]\nlet f(s) = s\nminimize f(t) - t"
    code, page = run(certificate("proof 0", model, ["leaf 0:1"], version=2))
    assert code == 0 and "the objective is ≥ 0" in words(page)
    assert "The worst case found is 0," in words(page)
    assert '<tr hidden><th scope="row">For an SMT solver' in page.read_text("utf-8")


def test_a_rejected_proof_with_functions_names_its_cell(certificate):
    model = "param t in [-inf, inf]\nmaximize sin(t)"
    code, page = run(
        certificate("proof 0", model, ["split t 0", "leaf 0:1", "leaf 0:1"], version=2)
    )
    assert code == 1 and "Cell 1 is t in [-inf, 0]" in words(page)


def test_samples_agree_with_the_function_and_respect_the_conditions():
    model = parse_model("param t in [-inf, inf]\nrequire t^2 >= 1\nmaximize atan(t)/t")
    found = landscape(model, 200)
    for i, shown in enumerate(values := found.slices["0"]):
        share = (i + 0.5) / len(values)
        t = (share - 0.5) / (share * (1 - share))
        assert shown == (pytest.approx(math.atan(t) / t) if abs(t) >= 1 else "excluded")
    assert found.value == pytest.approx(math.pi / 4, abs=0.01)


def test_bad_usage_loses_nothing(proof, capsys):
    text = proof.read_text()
    assert main(["report", str(proof), "-o", str(proof)]) == 2
    assert run(proof, "--samples", "-1")[0] == run(proof.with_name("missing.cert"))[0] == 2
    assert [path.read_text() for path in proof.parent.iterdir()] == [text]


def test_beyond_the_limit_cells_are_counted_but_not_drawn(proof, monkeypatch):
    monkeypatch.setattr(tiling, "MAX_DRAWN", 1)
    assert report(proof, page := proof.with_suffix(".html"), samples=0).unused_rows == ["spare"]
    assert "The cells are not drawn" in words(page)


def test_the_worst_case_of_li_svensson_is_found():
    assert landscape(load("li-svensson"), 400).value == pytest.approx((1 + math.sqrt(3)) / 2)


def test_the_worst_case_of_a_large_model_is_found():
    assert landscape(load("layers-3"), None).value == pytest.approx(1.3047775, abs=1e-6)


def test_slices_agree_with_the_exact_value():
    model = parse_model(
        "param s in [0, 2]\nparam t in [1, inf]\nparam u in [0, 1]\nvar X\nminimize X + 1\n"
        "X >= (s - 1/2)^2 + (1/t - 1/3)^2 + (u - 1/4)^2\nX <= -1 when s >= 3/2"
    )
    found = landscape(model, 1200)
    assert list(map(float, found.worst)) == pytest.approx([0.5, 3, 0.25], abs=0.02)
    side = math.isqrt(len(found.slices["0,1"]))
    for i, j in [(0, 0), (2, side - 1), (side - 1, 3)]:
        s, share = Fraction(2 * i + 1, side), Fraction(2 * j + 1, 2 * side)
        exact = value(model, s=s, t=1 / (1 - share), u=found.through[2]).exact
        expected = pytest.approx(float(exact)) if exact else "infeasible"
        assert found.slices["0,1"][i * side + j] == expected


@pytest.mark.parametrize(
    "source, expected",
    [
        ("X <= -(1 - b)**2*gamma_1_2", "X ≤ −(1 − b)<sup>2</sup>·γ<sub>1,2</sub>"),
        ("(X) >= 2*b/(1 + b)/3*b", "X ≥ ([2·b|1 + b]/3)·b"),
        (
            "X - (b - 1) == b^(1 + 1) WHEN b ≥ .5",
            "X − (b − 1) = b<sup>1 + 1</sup> <em>when</em> b ≥ .5",
        ),
    ],
)
def test_typesetting_keeps_the_formula(source, expected):
    model = parse_model(f"param b in [0, 1]\nvar X, gamma_1_2\nmaximize X\n{source}")
    html = str([entry for passage in passages(model) for entry in passage.entries][-1].formula)
    html = re.sub(
        '<span class="fraction"><span>(.*?)</span><span>(.*?)</span></span>', r"[\1|\2]", html
    )
    assert re.sub("</?i>", "", html).replace("\xa0", " ") == expected


def test_every_row_and_comment_of_main_is_shown(tmp_path):
    model = report(SHIPPED / "main.cert", page := tmp_path / "main.html", samples=0).claim.model
    typeset = page.read_text("utf-8").partition('id="model"')[2].partition("The source text")[0]
    assert re.findall("<b>(.*?)</b>", typeset) == [row.name for row in model.rows]
    shown = Markup(typeset).unescape()
    assert all(comment in shown for comment in re.findall("# (.*)", model.text))


def test_a_long_chain_of_lets_is_folded(certificate):
    lets = "".join(f"let a{k + 1} = a{k} + 1\n" for k in range(3000))
    model = f"var X\nlet a0 = X\n{lets}maximize X\na3000 <= 3001"
    code, page = run(certificate("proof 1", model, ["leaf 0:1 2:1"]))
    assert code == 0 and "3002 declarations and definitions" in words(page)


@pytest.mark.parametrize("options, path", [([], "fast"), (["--plain"], "plain")])
def test_the_page_says_which_path_of_the_checker_ran(proof, capsys, options, path):
    code, page = run(proof, "--json", *options)
    assert code == 0 and json.loads(capsys.readouterr().out)["checker"] == path
    assert f"The checker’s {path} path verified this" in words(page)


def test_lemmas_and_squares_are_listed_and_their_rows_count_as_used(tmp_path):
    assert report(NESTED, page := tmp_path / "a.html", samples=0).unused_rows == ["spare"]
    text = words(page)
    assert "7 cells; 4 lemmas, proved by 5 of the cells; 2 squares" in text
    listed = text.split("cells that use each. ")[1].split(" The rows that")[0]
    assert listed.replace(" Show its cells", "") == (
        "lemma 1 1 − 4·y ≥ 0 On the whole box. Proved by cell 1, from hump, square 1. 3 cells "
        "square 1 (1 − 2·t)2 ≥ 0 1 cell "
        "lemma 2 1 − 2·x ≥ 0 Where s in [0, 0.5]; t in [0, 1]. "
        "Proved by cells 2 to 3, from rise. 1 cell "
        "lemma 3 −s·x + s2 ≥ 0 Where s in [0, 0.5]; t in [0, 1]. "
        "Proved by cell 2, from rise. unused "
        "lemma 4 3 − 4·x − 4·y ≥ 0 Where s in [0.5, 1]; t in [0, 1]. "
        "Proved by cells 5 to 6, from fall, lemma 1. 1 cell "
        "square 2 (−t)2·x ≥ 0 unused"
    )


@pytest.mark.parametrize("jobs", ["1", "2"])
@pytest.mark.parametrize("terms", ["1 -3*x", "1 -2*unknown"])
def test_a_false_lemma_is_named_and_none_is_listed(tmp_path, terms, jobs):
    (path := tmp_path / "false.cert").write_text(NESTED.read_text().replace("1 -2*x", terms))
    code, page = run(path, "--jobs", jobs)
    lemma = 2 if terms == "1 -3*x" else 3  # whose proof has the first leaf below the record
    assert code == 1 and f"It is meant to prove lemma {lemma} of the file." in words(page)
    assert "Proved by" not in words(page) and "≥ 0 On" not in words(page)


def test_lemmas_are_listed_without_a_picture(certificate, tmp_path, monkeypatch):
    records = ["lemma 1 -1*X", "leaf 0:1 2:1"] * 61 + ["leaf 0:1 63:1"]
    code, page = run(certificate("proof 1", "var X\nmaximize X\nX <= 1", records, version=2))
    assert code == 0 and "Show all 61 rows" in words(page)
    assert "lemma 61 1 − X ≥ 0 Proved by cell 61, from row 1. 1 cell" in words(page)
    monkeypatch.setattr(tiling, "MAX_DRAWN", 1)
    report(NESTED, page := tmp_path / "a.html", samples=0)
    assert "Proved by cells 5 to 6" in words(page) and "Show its cells" not in words(page)
