"""Each limit refuses what lies beyond it, and real use stays within them all."""

import gzip
import tracemalloc
from fractions import Fraction
from itertools import combinations_with_replacement

import pytest

from checker import ModelError, Rejected, cell, check, limits, parse_model, read_model
from checker.leaves import LeafChecker
from checker.limits import MAX_DEPTH, MAX_LINE_BYTES, MAX_MODEL_BYTES
from checker.reader import reading
from checker.records import Listed
from checker.syntax import number
from checker.witness import Solution, check_witness
from lp_models import load
from prover import prove

HEAD = "param t in [0, 1]\nvar x\nmaximize x\n"
LINE, LEAF = HEAD + "x <= t\n", "leaf 0:1 2:1"
STEPS = "exceeds the limit on steps"


def cube(count, end="1"):
    return "".join(f"param t{k} in [0, {end}]\n" for k in range(count)) + "var x\nmaximize x\n"


def joined(count, separator, pattern="t{}"):
    return separator.join(map(pattern.format, range(count)))


MODELS = {
    "brackets": (lambda n: HEAD + "x <= " + "(" * n + "1" + ")" * n, 99, "nest at most"),
    "signs": (lambda n: HEAD + "x <= " + "-" * n + "1", 99, "nest at most"),
    "towers": (lambda n: HEAD + "x <= " + "1^" * n + "1", 99, "nest at most"),
    "digits": (lambda n: HEAD + "x <= " + "9" * n, 4000, "limit of 4000 digits"),
    "powers-of-ten": (lambda n: HEAD + f"x <= 1e-{n}", 3999, "limit of 4000 digits"),
    "coefficient": (lambda n: HEAD + f"x <= 1e1000^{n}", 4, "limit on digits"),
    "exponent": (lambda n: HEAD + f"x <= 1^{n}", 4000, "exponent must be at most"),
    "degree": (lambda n: HEAD + f"x <= t^{n}", 32, "degree exceeds"),
    "divisions": (lambda n: HEAD + "x <= 1" + "/t" * n, 32, "degree exceeds"),
    "sum-of-poles": (lambda n: HEAD + "0 <= " + joined(n, " + ", "0/(t + {})"), 32, "degree"),
    "parameters": (cube, 16, "too many parameters"),
}


@pytest.mark.parametrize("name", MODELS)
def test_the_edge_of_a_limit_on_models(name):
    text, most, cause = MODELS[name]
    assert parse_model(text(most)).variables == ("x",)
    with pytest.raises(ModelError, match=cause):
        parse_model(text(most + 1))


@pytest.mark.parametrize(
    "text, cause",
    [
        (HEAD + "x <= " + "(" * 100_000, "nest at most"),
        (HEAD + "x <= 9^9^9^9", "exponent must be"),
        (HEAD + "x <= 1e" + "9" * 5000, "limit of 4000 digits"),
        (HEAD + "x <= 1 " + "1" * 100_000 + "x", "expected an operator"),
        (HEAD + "\r" * 100_000 + "x", "control character"),
        (cube(16) + f"let a = ({joined(16, ' + ')})^4\nx <= a*a", "limit on operations"),
    ],
    ids=["brackets", "tower", "exponent", "long-token", "returns", "at-full-size"],
)
def test_hostile_models(text, cause):
    with pytest.raises(ModelError, match=cause) as error:
        parse_model(text)
    assert len(str(error.value)) < 300


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "x <= " + "0^4000 + " * 100 + "1",
        HEAD + "let a = 1/(1 + t)^20\n" + "x <= a\n" * 2000,
        HEAD + "let a = (1 + t)^20\nx <= " + "-" * 90 + "a" + " + ---a" * 500,
        HEAD + "x <= " + " + ".join(f"1/(1e50 + {k})" for k in range(2000)),
    ],
    ids=["zeros", "reused-pole", "negations", "growing-denominator"],
)
def test_cheap_steps_add_up(text, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ALGEBRA", 20_000)
    with pytest.raises(ModelError, match="limit on operations"):
        parse_model(text)


def test_a_long_model_is_allowed_more_operations(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ALGEBRA", 1000)
    padding = "#" * limits.LONG_MODEL + "\n"
    assert len(parse_model(padding + HEAD + "x <= 2*t\n" * 100).rows) == 100
    for text in (HEAD + "x <= 2*t\n" * 100, padding + HEAD + "x <= 2*t\n" * 1000):
        with pytest.raises(ModelError, match="limit on operations"):
            parse_model(text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_long_model_is_not_read_in_part(encoding, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_MODEL_BYTES", 100)
    (tmp_path / "long.nlp").write_bytes((HEAD + "\r\n" * 300 + "x <= 1").encode(encoding))
    with pytest.raises(ModelError, match="limit of 100 bytes"):
        read_model(tmp_path / "long.nlp")


@pytest.mark.parametrize(
    "text", ["1e4000", "1e" + "9" * 9000, "1/" + "9" * 4001, "9" * 10**6], ids=len
)
def test_long_numbers(text):
    with pytest.raises(ValueError, match="limit of 4000 digits"):
        number(text)


def test_depth(verdict):
    def chain(depth):
        return [f"split t 1/{n + 2}" for n in range(depth)] + [LEAF] * (depth + 1)

    assert verdict(LINE, "proof 1", *chain(MAX_DEPTH)).cells == MAX_DEPTH + 1
    with pytest.raises(Rejected, match="limit on depth"):
        verdict(LINE, "proof 1", *chain(MAX_DEPTH + 1))


def terms(count, integer="1"):
    """So many different terms in the parameters of cube(4), of degree at most 10."""
    picks = combinations_with_replacement(["", "*t0", "*t1", "*t2", "*t3"], 10)
    return " ".join([integer + "".join(pick) for pick in picks][:count])


def lemma(fields):
    """Valid if no coefficient is negative. Its second child is left to prove."""
    return [f"lemma {fields}", "leaf 0:1"]


PREMISES = {
    "terms": (lambda n: lemma(terms(n)), 1000, "limit on terms"),
    "digits": (lambda n: lemma("9" * n), 4000, "within the limits"),
    "degree-of-a-lemma": (lambda n: lemma("1*x" + "*t0" * n), 32, "a term exceeds the limit on"),
    "degree-of-a-square": (lambda n: ["square x 1" + "*t0" * n], 16, "a square exceeds the limit"),
    "depth": (lambda n: ["square 1 1"] * n, MAX_DEPTH, "limit on depth"),
}


@pytest.mark.parametrize("name", PREMISES)
def test_the_edge_of_a_limit_on_lemmas_and_squares(name, certificate, fast):
    records, most, reason = PREMISES[name]
    model = cube(4) + "x <= 1"
    assert check(certificate(model, "proof 1", *records(most), LEAF, version=2), fast=fast)
    with pytest.raises(Rejected, match=reason):
        check(certificate(model, "proof 1", *records(most + 1), LEAF, version=2), fast=fast)


@pytest.mark.parametrize(
    "record, most",
    [
        (f"square 1 {terms(1000)}", 4),
        (f"square 1 {terms(200, '9' * 4000)}", 0),
        (f"square {'x' * 7_000_000} 1", 2),
        (f"lemma 1*{'x' * 7_000_000}", 2),
    ],
    ids=["products", "digits", "column", "factor"],
)
def test_the_rows_of_a_path_are_paid_for_before_any_is_made(record, most, certificate):
    path = certificate(cube(4) + "x <= 1", "proof 1", *[record] * (most + 2), LEAF, version=2)
    with pytest.raises(Rejected, match=STEPS) as error:
        check(path)
    assert (error.value.line, error.value.cell) == (11 + most, None)


def test_only_the_rows_of_one_path_add_up(certificate, monkeypatch):
    monkeypatch.setattr(limits, "MAX_STEPS", 1000)
    costly = f"square 1 {terms(12)}"
    halves = ["split t0 1/2", costly, LEAF, costly, LEAF]
    assert check(certificate(cube(4) + "x <= 1", "proof 1", *halves, version=2)).cells == 2
    with pytest.raises(Rejected, match=STEPS):
        check(certificate(cube(4) + "x <= 1", "proof 1", costly, *halves, version=2))


SIX = "simplices " + joined(6, " ")
CERTIFICATES = {
    "line": (LINE, [LEAF + " " * MAX_LINE_BYTES], "limit on its length"),
    "model": (("#" * (MAX_MODEL_BYTES // 4) + "\n") * 4 + LINE, [LEAF], "limit on its size"),
    "multiplier": (LINE, ["leaf 0:1 2:" + "1" * 4001], "within the limits"),
    "degree": (LINE, [LEAF + " @33"], "a multiplier exceeds the limit on degree"),
    "vertex": (LINE, ["split t 1e-3700", LEAF, LEAF], "a vertex exceeds the limit on digits"),
    "sides": (cube(7), ["simplices " + joined(7, " ")], "not a set of sides to join"),
    "form": (cube(6), [SIX, "leaf @32 0:1"], "limit on coefficients"),
    "expansion-in-a-simplex": (cube(6) + "x <= t0^32", [SIX, LEAF], "limit on coefficients"),
    "common-denominator": (
        HEAD + "x <= 1/(t + 1)^20\nx <= 1/(t + 2)^20",
        [LEAF + " 3:1"],
        "the common denominator exceeds the limit on degree",
    ),
    "at-full-size": (HEAD + "x <= t^32", ["split t 1e-3000", LEAF], STEPS),
}


@pytest.mark.parametrize("name", CERTIFICATES)
def test_hostile_certificates(name, verdict):
    model, records, reason = CERTIFICATES[name]
    with pytest.raises(Rejected, match=reason):
        verdict(model, "proof 1", *records)


COSTLY = {
    "expansion": (cube(16) + f"x <= 1 - {joined(16, '*')}", "proof 2", [LEAF]),
    "pole": (cube(16) + f"x <= 1/(2 - {joined(16, '*')})", "proof 1", [LEAF]),
    "denominators": (
        HEAD + joined(100, "\n", "x <= 1/(1e100 + {})"),
        "proof 1",
        ["leaf 0:1 " + " ".join(f"{j + 2}:1" for j in range(100))],
    ),
    "witness": (HEAD + "x <= (1 + t)^32", "witness 0", ["t 1e-3000", "x 0"]),
}


@pytest.mark.parametrize("name", COSTLY)
def test_every_kind_of_arithmetic_is_paid_for(name, verdict, monkeypatch):
    model, claim, records = COSTLY[name]
    monkeypatch.setattr(limits, "MAX_STEPS", 20_000)
    with pytest.raises(Rejected, match=STEPS):
        verdict(model, claim, *records)


@pytest.mark.parametrize(
    "row",
    [
        "x <= 1 + 1/3^4000 + 1/5^4000 - 1/5^4000 - 1/3^4000",
        "let p = 1e3999 + (1 + t)^30\nx <= " + " + ".join(["p"] * 300),
    ],
    ids=["long-partial-sums", "one-long-coefficient"],
)
def test_what_release_0_1_0_read_is_within_the_limits(row):
    assert len(parse_model(HEAD + row).rows) == 1


def test_a_large_multiplier_on_a_large_denominator(verdict):
    model = cube(2, "inf").replace("maximize x", "let P = (1 + t0 + t1)^16\nmaximize x/P\nP*x <= 0")
    assert verdict(model, "proof 0", "leaf 0:1 @16,16 2:" + ",".join(["1"] * 17**2)).cells == 1


def test_a_compression_bomb_is_read_as_a_stream(certificate):
    path = certificate(LINE, "proof 1", LEAF)
    blanks = gzip.compress(b" " * 1_000_000 + b"\n")
    path.write_bytes(gzip.compress(path.read_bytes()) + blanks * 40)
    tracemalloc.start()
    try:
        with pytest.raises(Rejected, match="limit on inflation"):
            check(path)
        assert tracemalloc.get_traced_memory()[1] < 10_000_000
    finally:
        tracemalloc.stop()


def test_wide_lanes_take_little_memory_before_they_are_refused(verdict):
    model = cube(4, "1e3500") + f"var {joined(63, ', ', 'y{}')}\n" + "0 <= 0\n" * 4
    degrees = ["32,0,0,0", "0,32,0,0", "0,0,32,0", "0,0,0,32"]
    free = " ".join(f"@{d} {j}:1" + ",0" * 32 for j, d in enumerate(degrees, 2))
    tracemalloc.start()
    try:
        with pytest.raises(Rejected, match=STEPS):
            verdict(model, "proof 1", f"leaf 1:1 {free}")
        assert tracemalloc.get_traced_memory()[1] < 60_000_000
    finally:
        tracemalloc.stop()


def test_the_cache_may_be_emptied_at_any_leaf(monkeypatch, request):
    monkeypatch.setattr("checker.fast.MAX_REMEMBERED", 0)
    assert check(request.config.rootpath / "certificates/main.cert", fast=True).bound <= Fraction(
        "1.3371"
    )


def test_real_use_30_digits_in_cells_1e_20_wide(tmp_path, fast):
    bound = "1.40000000000000000000000000001"
    prove("main", bound, method="interval", output=tmp_path / "coarse")
    with reading(tmp_path / "coarse") as reader:
        found = list(reader.leaves())
    _, box, _, constants, *_ = next(f for f in found if all(side.vertices[1][0] for side in f.cell))
    assert not any(any(y.degrees) for y in constants)
    for place, side in enumerate(box):  # constant multipliers hold on any part of their cell
        box = cell.split(box, place, side.vertices[0][1] + Fraction(1, 10**20 + 7))[0]
    ones = [10**40 * p * q for p in (1, 3, 3, 1) for q in (1, 3, 3, 1)]  # a constant, as a cubic
    raised = [Listed(j, (3, 0, 3, 0), [y * c for c in ones]) for j, _, (y,) in constants]
    LeafChecker(reader.model, reader.bound, fast).check(box, None, raised)


@pytest.mark.slow
def test_real_use_the_largest_built_in_model(fast):
    model, share = load("jms:120"), Fraction(10**300, 10**301 + 1)
    values = [{"f": share, "d_1": 1 - share}.get(name, Fraction(0)) for name in model.variables]
    check_witness(model, Fraction(0), Solution((), values))
    leaf_rule = LeafChecker(model, Fraction(1), fast)
    multipliers = [Listed(j, (), (10**300 + j,)) for j in range(len(leaf_rule.rows))]
    with pytest.raises(Rejected, match="do not add up"):  # the verdict, and not a limit
        leaf_rule.check((), None, multipliers)


@pytest.mark.slow
def test_real_use_a_million_leaves(certificate):
    def tree(low, high):
        if high - low == 1:
            yield LEAF
        else:
            middle = (low + high) // 2
            yield f"split t {middle}e-6"
            yield from tree(low, middle)
            yield from tree(middle, high)

    path = certificate(LINE, "proof 1", *tree(0, 10**6))
    path.write_bytes(gzip.compress(path.read_bytes()))
    assert check(path, fast=True).cells == 10**6
