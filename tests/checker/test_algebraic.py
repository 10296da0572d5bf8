"""Certificates with an algebraic bound, their forgeries, and bounds that are expressions."""

import argparse
import random
from fractions import Fraction

import pytest
from flint import arb, ctx, fmpq, fmpz_poly

from checker import Rejected, check
from checker.__main__ import bound_argument
from checker.algebraic import Algebraic, Root, sign
from checker.bounds import compare, read_bound
from checker.reader import reading

# With r = 1/sqrt(3), the objective minus 2r/3 is -(t - r)^2 (t + 2r).
CUBIC = "param t in [0, 1]\nmaximize t - t^3"
WIDE = CUBIC.replace("[0", "[-1")
ROOT, WRONG_ROOT = "root -1/3,0,1 1/2 1", "root -1/3,0,1 -1 0"
REDUCIBLE = "root 2/3,-1/3,-2,1 1/2 1"  # (r^2 - 1/3)(r - 2)
ZERO_DIVISOR = "-1,0,3"
BOUND, FORMULA = "bound 0,2/3", "2/(3*sqrt(3))"
TREE = "split t 0,1|leaf 0:1|leaf 0:1"
SQUARE = "param s in [0, 1]\nparam t in [0, 1]\nmaximize s*t - s^2 - t^2"
ROW = "param t in [0, 1]\nvar x\nmaximize x\n"


@pytest.fixture
def judge(tmp_path):
    def run(model, kind, records, version=2, **pins):
        lines = ["|" + line for line in model.split("\n")]
        header = [f"factorproof certificate {version}", f"{kind} algebraic", f"model {len(lines)}"]
        run.path = tmp_path / "algebraic.cert"
        run.path.write_text("\n".join([*header, *lines, *records.split("|"), "end\n"]))
        return check(run.path, witness=kind == "witness", **pins)

    return run


@pytest.mark.parametrize("root", [ROOT, REDUCIBLE])
@pytest.mark.parametrize(
    ("kind", "records", "side"), [("proof", TREE, 1), ("witness", "t 0,1", -1)]
)
def test_both_sides_hold_at_the_number_and_not_beyond(judge, root, kind, records, side):
    claim = judge(CUBIC, kind, f"{root}|{BOUND} {FORMULA}|{records}", bound="sqrt(12)/9")
    assert str(claim.exact) == FORMULA
    inner = claim.bound - Fraction(side, 10**50)
    assert side * (27 * inner**2 - 4) < 0 < side * (27 * claim.bound**2 - 4)
    for digits in (40, 400):
        judge(CUBIC, kind, f"{root}|{BOUND}|{records}", bound=f"{FORMULA} + {side}e-{digits}")
        with pytest.raises(Rejected, match="weaker"):
            judge(CUBIC, kind, f"{root}|{BOUND}|{records}", bound=f"{FORMULA} - {side}e-{digits}")
        with pytest.raises(Rejected, match="do not add up|falls short"):
            judge(CUBIC, kind, f"{root}|bound {-side}e-{digits},2/3|{records}")


VALID = {
    "minimum": (CUBIC.replace("maximize t - t^3", "minimize t^3 - t"), f"bound 0,-2/3|{TREE}"),
    "ray": (CUBIC.replace("1]", "inf]"), f"{BOUND}|{TREE}"),
    "line": ("param t in [-inf, inf]\nmaximize 2*t^2 - 3*t^4 - 1/3", "bound 0|split t 0|"
             f"split t 0,-1|leaf 0:1|leaf 0:1|{TREE}"),
    "negative-bottom": (ROW + "x/(t - 2) >= (t - t^3)/(t - 2)",
                        f"{BOUND}|split t 0,1|leaf 0:1 2:1|leaf @1 0:0,1;1 2:0,1;1"),
    "face": (SQUARE, "bound 0|face 0,0 @1,1 0:0;1;1;2|leaf 0:1"),
    "infeasible": (ROW + "x <= -1", "bound 0|leaf 1:1 2:1"),
    "no-parameter": ("var x\nmaximize x\n2*x <= 1", "bound 0,1|leaf 0:2 2:1"),
    "require": (ROW + "require t <= 1/2\nx <= t", "bound 0,1|leaf 0:1 2:1 3:1"),
}  # fmt: skip


@pytest.mark.parametrize("name", VALID)
def test_valid_proofs(judge, name):
    model, records = VALID[name]
    assert judge(model, "proof", f"{ROOT}|{records}").cells == records.count(
        "leaf"
    ) + records.count("face")


def test_a_free_variable_may_be_negative_at_a_witness(judge):
    model = "param t in [-inf, inf]\nfree x\nrequire t > 0\nminimize x\nx >= -t\nx >= 0 when t >= 1"
    claim = judge(model, "witness", f"{ROOT}|bound 0,-1|t 0,1|x 0,-1")
    assert str(claim.exact) == "-1*r, where r is the root of -1/3 + r^2 between 1/2 and 1"


FALSE = f"{ROOT}|bound 0"
MANY = "".join(f"param t{k} in [0, 1]\n" for k in range(16)) + "maximize t0"
FORGED_PROOFS = {
    "wrong-root": (WIDE, f"{WRONG_ROOT}|{BOUND}|{TREE}", "do not add up"),
    "wrong-root-cut": (CUBIC, f"{WRONG_ROOT}|{BOUND}|{TREE}", "outside its cell"),
    "wrong-root-formula": (CUBIC, f"{WRONG_ROOT}|bound 1,-1 1 - 1/sqrt(3)|{TREE}", "its formula"),
    "no-root": (CUBIC, f"root -1/3,0,1 0 1/2|{BOUND}|{TREE}", "0 roots"),
    "no-real-root": (CUBIC, f"root 1,0,1 -9 9|{BOUND}|{TREE}", "0 roots"),
    "constant-polynomial": (CUBIC, f"root 1 0 1|{BOUND}|{TREE}", "0 roots"),
    "two-roots": (CUBIC, f"root -1/3,0,1 -1 1|{BOUND}|{TREE}", "2 roots"),
    "three-roots": (CUBIC, f"root 2/3,-1/3,-2,1 -1 3|{BOUND}|{TREE}", "3 roots"),
    "root-at-an-end": (CUBIC, f"root 2/3,-1/3,-2,1 1/2 2|{BOUND}|{TREE}", "at an end"),
    "reversed-interval": (CUBIC, f"root -1/3,0,1 1 1/2|{BOUND}|{TREE}", "is empty"),
    "leading-coefficient": (CUBIC, f"root -1,0,3 1/2 1|{BOUND}|{TREE}", "coefficient 1"),
    "zero-divisor-weight": (CUBIC, f"{REDUCIBLE}|bound 0|leaf 0:{ZERO_DIVISOR}", "neither"),
    "zero-divisor-cut": (CUBIC, f"{REDUCIBLE}|{BOUND}|split t {ZERO_DIVISOR}", "outside its"),
    "negative-weight": (ROW + "x >= 1", f"{FALSE}|leaf 0:1 2:0,-2", "negative coefficient"),
    "no-weight": (CUBIC, f"{FALSE}|leaf", "neither"),
    "weight-0-at-a-corner": (ROW + "t*x <= 0", f"{FALSE}|leaf @1 0:0;1 2:1;1", "neither"),
    "face-unproved": (ROW + "t*x <= 0", f"{FALSE}|face 0 @1 0:0;1 2:1;1", "expected split"),
    "face-false": (ROW + "t*x <= 0", f"{FALSE}|face 0 @1 0:0;1 2:1;1|leaf 0:1 2:1", "column x"),
    "other-face": (ROW + "t*x <= 0", f"{FALSE}|face 1 @1 0:0;1 2:1;1|leaf 0:1 2:1", "neither"),
    "face-too-small": (SQUARE, f"{FALSE}|face 0,0 @1,1 0:0;0;1;1|leaf 0:1", "neither"),
    "face-of-a-ray": (CUBIC.replace("1]", "inf]"), f"{FALSE}|face 0|leaf 0:1", "proper face"),
    "no-such-face": (CUBIC, f"{FALSE}|face 3|leaf 0:1", "proper face"),
    "guard": (ROW + "x <= 0 when t <= 1/2", f"{FALSE}|leaf 0:1 2:1", "a guard"),
    "pole": (ROW + "x/t <= 0", f"{FALSE}|leaf 0:1 2:1", "a pole"),
    "pole-between-corners": (ROW + "x/(2*t - 1)^2 <= 0", f"{FALSE}|leaf 0:1 2:1", "a pole"),
    "objective-pole": (CUBIC + " + 1/t\n0 >= 1", f"{FALSE}|leaf 1:1 2:1", "a pole"),
    "sign-of-bottom": (ROW + "x/(t - 2) <= 0", f"{FALSE}|leaf 0:1 2:1", "column x"),
    "line": ("param t in [-inf, inf]\nmaximize 0", f"{FALSE}|leaf 0:1", "split first"),
    "missing-child": (CUBIC, f"{ROOT}|{BOUND}|split t 0,1|leaf 0:1", "expected split or leaf"),
    "extra-child": (CUBIC, f"{ROOT}|{BOUND}|{TREE}|leaf 0:1", "expected end"),
    "unknown-parameter": (CUBIC, f"{FALSE}|split s 1/2", "malformed"),
    "no-bound": (CUBIC, f"{ROOT}|bound", "malformed"),
    "unknown-row": (CUBIC, f"{FALSE}|leaf 2:1", "out of range"),
    "repeated-row": (CUBIC, f"{FALSE}|leaf 0:1 0:1", "repeated"),
    "short-list": (CUBIC, f"{FALSE}|leaf @1 0:1", "wrong number"),
    "function": (CUBIC + " + exp(t)", f"{FALSE}|leaf 0:1", "without functions"),
    "maximum-of-variables": (ROW + "max(x, t) <= 1", f"{FALSE}|leaf 0:1", "without functions"),
    "long-number": (CUBIC, f"{ROOT}|bound {'0,' * 17}1", "limit on degree"),
    "high-degree": (CUBIC, f"{FALSE}|leaf @33", "limit on degree"),
    "many-coefficients": (MANY, f"{FALSE}|leaf @2{',2' * 15}", "limit on coefficients"),
    "large-pole": (
        f"{MANY}/({' + '.join(f't{k}^32' for k in range(6))})",
        f"{FALSE}|leaf 0:1",
        "limit on coefficients",
    ),
    "deep": (CUBIC, FALSE + "".join(f"|split t 1/{n}" for n in range(2, 1004)), "limit on depth"),
    "huge": (CUBIC, f"{ROOT}|bound 1e60|leaf 0:1", "limit on size"),
    "huge-negative": (ROW + "x <= -1", f"{ROOT}|bound -1e60|leaf 1:1 2:1", "limit on size"),
}
POLE = "param t in [0, 1]\nmaximize 1/(3*t^2 - 1)"
FORGED_WITNESSES = {
    "wrong-root": (CUBIC, f"{WRONG_ROOT}|{BOUND}|t 0,1", "outside the box"),
    "wrong-root-value": (WIDE, f"{WRONG_ROOT}|bound 0,-2/3|t 0,1", "falls short"),
    "above-the-box": (CUBIC, f"{ROOT}|bound -9|t 0,2", "outside the box"),
    "zero-divisor-pole": (POLE, f"{REDUCIBLE}|bound 1000|t 0,1", "has a pole"),
    "zero-divisor-strict": (ROW + "require 3*t^2 > 1", f"{REDUCIBLE}|bound 0|t 0,1|x 0", "require"),
    "require": (ROW + "require t <= 1/2", f"{FALSE}|t 0,1|x 0", "violates require"),
    "negative": (ROW + "x <= 1", f"{ROOT}|bound -1|t 0|x 0,-1", "is negative"),
    "row": (ROW + "cap: x <= t", f"{FALSE}|t 1/2|x 0,1", "violates cap"),
    "equation": (ROW + "cap: x = t", f"{FALSE}|t 0,1|x 1/2", "violates cap"),
    "guard-at-its-wall": (ROW + "x <= 0 when t <= 0", f"{FALSE}|t 0|x 1", "violates"),
    "negative-bottom": (ROW + "x/(t - 2) >= 0", f"{FALSE}|t 0,1|x 1", "violates"),
}


@pytest.mark.parametrize("name", FORGED_PROOFS)
def test_forged_proofs(judge, name):
    model, records, reason = FORGED_PROOFS[name]
    with pytest.raises(Rejected, match=reason):
        judge(model, "proof", records)


@pytest.mark.parametrize("name", FORGED_WITNESSES)
def test_forged_witnesses(judge, name):
    model, records, reason = FORGED_WITNESSES[name]
    with pytest.raises(Rejected, match=reason):
        judge(model, "witness", records)


def test_only_check_reads_one_and_only_in_version_2(judge):
    assert judge(CUBIC, "proof", f"{ROOT}|{BOUND}|{TREE}", jobs=2).cells == 2
    with pytest.raises(ValueError, match="algebraic numbers"), reading(judge.path):
        pass
    with pytest.raises(Rejected, match="not an exact number"):
        judge(CUBIC, "proof", f"{ROOT}|{BOUND}|{TREE}", version=1)


def test_signs_agree_with_arb_at_every_real_root_of_reducible_polynomials():
    draw, signs = random.Random(0), set()
    for _ in range(25):
        f, g = (fmpz_poly([*(draw.randint(-5, 5) for _ in range(n)), 1]) for n in (2, 3))
        with ctx.workprec(300):
            for z, _ in (f * f * g).complex_roots():
                if z.imag != 0:
                    continue
                near = Fraction(round(float(z.real) * 1000), 1000) + Fraction(1, 7919)
                ends = near - Fraction(1, 500), near + Fraction(1, 500)
                root = Root([int(c) for c in (f * f * g).coeffs()], *ends)
                for p in (
                    f,
                    g,
                    f * g + 1,
                    f * f * g * g - g,
                    1000 * fmpz_poly([0, 1]) - int(near * 1000),
                ):
                    value = sum((c * z.real**k for k, c in enumerate(p.coeffs()[1:], 1)), arb(p[0]))
                    expected = 0 if abs(value) < fmpq(1, 10**50) else 1 if value > 0 else -1
                    assert sign(Algebraic(root, map(int, p.coeffs()))) == expected
                    signs.add(expected)
    assert signs == {-1, 0, 1}


def test_numbers_of_unrelated_roots_do_not_mix_and_degrees_are_limited():
    x, y = (Algebraic(Root([-n, 0, 1], Fraction(1), Fraction(2)), [0, 1]) for n in (2, 3))
    with pytest.raises(TypeError):
        x + y
    with pytest.raises(Rejected, match="limit on degree"):
        Root([-2, *[0] * 16, 1], Fraction(1), Fraction(2))


@pytest.mark.parametrize(
    "one",
    [
        "sqrt(2)*sqrt(3)/sqrt(6)",
        "sqrt(3 + 2*sqrt(2)) - sqrt(2)",
        "2^(1/3)*4^(1/3)/2",
        "(1 - sqrt(2))^-1*-(sqrt(2) - 1)",
        "(1/2)^(-3/2)/sqrt(8) + sqrt(0)",
        "sqrt(2)*sqrt(2)*sqrt(2)*sqrt(2)*sqrt(2)*sqrt(2)/8",
    ],
)
def test_radicals_are_compared_exactly(one):
    steps = [Fraction(k, 10**100) for k in (-1, 0, 1)]
    assert [compare(1 + step, read_bound(one)) for step in steps] == [-1, 0, 1]


@pytest.mark.parametrize(
    ("one", "reason"),
    [
        ("sin(1)^2 + cos(1)^2", "too close"),
        ("2^(1/17)/2^(1/17) + sqrt(2)^2 - 2", "a radical exceeds"),
        ("2^(1/5)*3^(1/5)/6^(1/5)", "too close"),
    ],
)
def test_other_ties_are_left_undecided(one, reason):
    with pytest.raises(Rejected, match=reason):
        compare(1, read_bound(one))


def test_a_rational_certificate_is_pinned_by_an_expression(verdict):
    proof = "var x\nmaximize x\nx <= 0.6321", "proof 0.6321", "leaf 0:1 2:1"
    assert verdict(*proof, bound="1 - 1/e").exact is None
    with pytest.raises(Rejected, match="weaker than pi/5"):
        verdict(*proof, bound="pi/5")


@pytest.mark.parametrize(
    "text", ["", "t", "1/0", "sqrt(-1)", "1,5", "1 # + 1", "1 + " * 2600 + "1"]
)
def test_a_text_that_is_no_bound_is_refused(text):
    with pytest.raises(argparse.ArgumentTypeError, match="not an exact number"):
        bound_argument(text)


@pytest.mark.parametrize("records", ["lemma 1|leaf 0:1", "square 1 1*t"])
def test_an_algebraic_proof_has_no_lemmas_or_squares(judge, records):
    with pytest.raises(Rejected, match="expected split or leaf or face"):
        judge(CUBIC, "proof", f"{ROOT}|{BOUND}|{records}|{TREE}")
