"""Requirements, free variables, open ranges, any guard, and min, max and abs."""

import re
from pathlib import Path

import pytest

from checker import Rejected, check
from prover.coq import coq_source
from prover.coq.library import library

PROOFS = sorted((Path(__file__).parents[1] / "piecewise").glob("*.cert"))


def without_library(source):
    before, _, after = source.partition(library())
    return before[before.index("(** * The model") :] + after


@pytest.mark.slow
def test_the_stored_proofs_and_witnesses_compile(complaint):
    sources = [coq_source(path, path.with_suffix(".witness")) for path in PROOFS]
    start = sources[0][: sources[0].index("(** * The model")] + library()
    modules = (f"Module M{k}.\n{without_library(s)}End M{k}.\n" for k, s in enumerate(sources))
    assert len(sources) >= 13 and complaint(start + "".join(modules)) == ""


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("disc", ["s : R;  s_range : True;", "t : R;  t_range : t <= 2;", "x : R;"]),
        ("disc", ["require_1 : s^2 + t^2 <= 1;"]),
        ("strict", ["require_1 : t > 0;"]),
        ("required-quotient", ["require_1_defined : t <> 0;", "require_1 : 1/t >= 1/2;"]),
        ("guard-with-a-pole", ["row_1 : t^2 <> 0 -> 2/t^2 >= 1 -> x <= t;"]),
        ("required-kink", ["require_1 : (Rabs (s - t^2)) + t^2 <= 1/2;"]),
    ],
)
def test_the_statement(name, lines):
    text = coq_source(PROOFS[0].with_stem(name))
    assert all(f"\n  {line}\n" in text for line in lines)


def test_an_argument_that_a_function_ignores_must_be_defined():
    assert "row_1 : (t + 2) <> 0 -> x <=" in coq_source(PROOFS[0].with_stem("clamp"))


def test_coq_rejects_a_false_bound_and_a_weakened_model(tmp_path, verdicts):
    """The witness's bound is false, and so is each bound under a weaker requirement."""
    paths = []

    def forge(text):
        paths.append(tmp_path / f"{len(paths)}.cert")
        paths[-1].write_text(text)
        with pytest.raises(Rejected, match="cell"):
            check(paths[-1])

    for path in PROOFS:
        reached = check(path.with_suffix(".witness"), witness=True)
        false = reached.bound - (1 if reached.model.maximize else -1) * reached.bound**2 / 100
        forge(re.sub("(?m)^proof .*", f"proof {false}", path.read_text()))
    for name, old, new in [
        ("disc", "<= 1", "<= 1.1"),
        ("strict", "t > 0", "t >= 0"),
        ("excluded-pole", "t < 0", "t <= 0"),
        ("required-kink", "<= 1/2", "<= 1"),
    ]:
        forge(PROOFS[0].with_stem(name).read_text().replace(old, new))
    assert verdicts(paths) == [False] * len(paths)


ONE_ROW = "param t in [1, 2]\nvar x\nmaximize x\nx <= 1\n"


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("x <= exp(t)", "uses exp"),
        ("x <= t^(1/3)", "uses a fractional power"),
        ("x <= pi", "uses pi"),
        ("max(x - t, 0) <= 1", "min, max or abs of variables"),
        ("x <= max(1/t, abs(t - 3/2))", "line 5 compares expressions that have both"),
    ],
)
def test_what_is_refused(certificate, line, reason):
    with pytest.raises(ValueError, match=reason):
        coq_source(certificate("proof", ONE_ROW + line, 1, "leaf 0:1 2:1"))


def test_a_witness_may_have_a_kink_of_variables(certificate, complaint):
    model = ONE_ROW + "max(x - t, abs(x - 1/2), 0) <= 1/2"
    assert complaint(coq_source(certificate("witness", model, 1, "t 1;x 1"))) == ""


def test_functions_that_explode_are_refused(certificate, monkeypatch):
    monkeypatch.setattr("prover.export.piecewise.MAX_NODES", 10_000)
    model = f"{ONE_ROW}let f(u) = u + u\nx <= {'f(' * 25}t{')' * 25}"
    with pytest.raises(ValueError, match="functions written out"):
        coq_source(certificate("proof", model, 1, "leaf 0:1 2:1"))
