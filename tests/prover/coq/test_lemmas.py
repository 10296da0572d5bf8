"""The records `lemma` and `square`: Coq accepts the true ones, and rejects forgeries by itself."""

import random
from bisect import bisect_left
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import count, product
from pathlib import Path

import pytest

from checker import Rejected, check, parse_model
from checker.interface import FIRST_LINES
from prover.coq import coq_source, tree
from prover.coq.replay import main
from prover.writer import header

STORED = Path(__file__).parents[2] / "checker" / "version-2"

Proof = tuple[str, int | str, str]  # a model, a bound, and records separated by semicolons
Write = Callable[[str, int | str, str], Path]
Verdicts = Callable[[Sequence[Path]], list[bool]]
Complaint = Callable[[str], str]


@pytest.fixture
def proof(tmp_path: Path) -> Write:
    """Write a proof of version 2, valid or not."""
    numbers = count()

    def write(model: str, bound: int | str, records: str) -> Path:
        path = tmp_path / f"proof_{next(numbers)}.cert"
        _, *rest = header("proof", parse_model(model), Fraction(bound))
        path.write_text("\n".join([FIRST_LINES[2], *rest, *records.split(";"), "end", ""]))
        return path

    return write


def accepted(path: Path) -> bool:
    try:
        check(path)
    except Rejected as error:
        assert error.cell is not None, error  # so the tree itself is well formed
        return False
    return True


# The maxima are 1, 1/2, 1 and 1. In each model, the first further row has the number 4.
RAMP = "param t in [0, 1]\nvar x, y\nmaximize x\nx <= y\ny <= t"
TENT = "param t in [0, 1]\nvar x\nmaximize x\nx <= t\nx <= 1 - t"
VALLEY = """param s in [-9, 9]\nparam t in [-9, 9]\nvar x, y, z\nmaximize x
x <= (1 - (s - t)^2)*y\ny <= 1"""
SLOPE = "param t in [0, 1]\nvar x, y\nmaximize x\nx <= t^2*y\ny <= 1"
# This one has the maximum 1, and its first further row has the number 3.
PINNED = "param t in [0, 1]\nvar x\nmaximize t\nx <= 0"

VALID: dict[str, Proof] = {
    "a lemma with a parameter": (RAMP, 1, "lemma 1*t -1*x;leaf 0:1 2:1 3:1;leaf 0:1 4:1"),
    "a lemma that uses an earlier one": (
        RAMP,
        1,
        "lemma 1 -1*y;leaf 0:1 3:1;lemma 1 -1*x;leaf 0:1 2:1 4:1;leaf 0:1 5:1",
    ),
    "a lemma within a lemma, whose number is then free again": (
        RAMP,
        1,
        "lemma 1 -1*x;lemma 1 -1*y;leaf 0:1 3:1;leaf 0:1 2:1 4:1;leaf 0:1 4:1",
    ),
    "a square within a lemma": (
        VALLEY,
        1,
        "lemma 1*y -1*x;square y 1*s -1*t;leaf 0:1 2:1 4:1;leaf 0:1 3:1 4:1",
    ),
    "lemmas that hold only on their own cells": (
        TENT,
        "1/2",
        "split t 1/2;lemma 1 -2*t;leaf 0:1;leaf 0:2 2:2 4:1;lemma -1 2*t;leaf 0:1;leaf 0:2 3:2 4:1",
    ),
    "a face within a lemma, and a lemma on that face": (
        "param t in [0, 1]\nvar x\nmaximize x\nt*x <= t\nx <= 0 when t <= 0",
        1,
        "lemma 1 -1*x;face t 0 @1 0:0,1 @0 2:1;lemma -1*x;leaf 0:1 3:1;leaf 0:1 4:1;leaf 0:1 4:1",
    ),
    "simplices and an edge below a square": (
        VALLEY,
        1,
        "square y 1*s -1*t;simplices s t;edge s 0,2 1/3" + ";leaf 0:1 2:1 3:1 4:1" * 3,
    ),
    "a minimum with a denominator, a constant and an equation": (
        "param c in [2, 2]\nparam t in [1/3, inf]\nvar y, x\nminimize x/t\nx = y/3\ny >= 3*c*t",
        2,
        "lemma 1*x -2*t;leaf 0:3 3:3 4:1;leaf @1 0:1,3 @0 5:3",
    ),
    "a lemma's proof does not need the objective's denominator": (
        "param t in [-2, -1]\nvar x\nminimize x/t\nx <= -t",
        -1,
        "lemma -1*t -1*x;leaf 0:1 2:1;leaf @1 0:2,1 @0 3:1",
    ),
    "no parameters": ("var x\nmaximize x\nx <= 1", 1, "square x 1;lemma 1;leaf 0:1;leaf 0:1 2:1"),
}

# Each bound is false.
FORGED: dict[str, Proof] = {
    "a false lemma": (RAMP, "1/2", "lemma 1 -2*x;leaf 0:1 2:2 3:2;leaf 0:2 4:1"),
    "a lemma that is false on one half": (
        RAMP,
        "1/2",
        "lemma 1 -2*x;split t 1/2;leaf 0:1 2:2 3:2;leaf 0:1 2:2 3:2;leaf 0:2 4:1",
    ),
    "a true lemma that is too weak": (RAMP, "1/2", "lemma 1 -1*x;leaf 0:1 2:1 3:1;leaf 0:1 4:1"),
    "a lemma in its own proof": (RAMP, "1/2", "lemma 1 -2*x;leaf 0:1 4:1;leaf 0:2 4:1"),
    "two lemmas in each other's proofs": (
        RAMP,
        "1/2",
        "lemma 1 -2*x;leaf 0:1 5:1;lemma 1 -2*x;leaf 0:1 4:1;leaf 0:2 5:1",
    ),
    "a lemma outside its subtree": (
        RAMP,
        "1/2",
        "split t 1/2;lemma 1 -2*x;leaf 0:1 2:2 3:2;leaf 0:2 4:1;leaf 0:2 4:1",
    ),
    "a lemma's denial in its second child": (
        RAMP,
        "1/2",
        "lemma 1 -1*x;leaf 0:1 2:1 3:1;leaf 0:1 2:1 3:1",
    ),
    "a lemma as a strict row": (PINNED, "1/2", "lemma 1*x;leaf 0:1;leaf 2:1 3:1"),
    "a square as a strict row": (PINNED, "1/2", "square x 1;leaf 2:1 3:1"),
    "a square with the wrong sign": (SLOPE, 0, "square y 1*t;leaf 0:1 2:1 4:1"),
    "a base that is not squared": (RAMP, 0, "square x -1;leaf 0:1 4:1"),
}

# The bounds are true, but the leaves do not show them.
MISFITS: dict[str, Proof] = {
    **{
        f"a square in the column {column}": (
            VALLEY,
            1,
            f"square {column} 1*s -1*t;leaf 0:1 2:1 3:1 4:1",
        )
        for column in "1xz"
    },
    "a square of something else": (VALLEY, 1, "square y 1*s 1*t;leaf 0:1 2:1 3:1 4:1"),
    "a square outside its subtree": (
        VALLEY,
        1,
        "split s 0;square y 1*s -1*t;leaf 0:1 2:1 3:1 4:1;leaf 0:1 2:1 3:1 4:1",
    ),
    "a square of a variable": (RAMP, 1, "square 1 1*x;leaf 0:1 2:1 3:1 4:1"),
    "a product of variables": (RAMP, 1, "lemma 1*x*y;leaf 0:1;leaf 0:1 2:1 3:1"),
}

PROOFS = VALID | FORGED | MISFITS
QUICK = [
    "a lemma that uses an earlier one",
    "a square within a lemma",
    "lemmas that hold only on their own cells",
    "a false lemma",
    "a lemma in its own proof",
    "a lemma outside its subtree",
    "a square in the column x",
]
OTHERS = [name for name in PROOFS if name not in QUICK]


@pytest.mark.parametrize(
    "names", [QUICK, pytest.param(OTHERS, marks=pytest.mark.slow)], ids=["quick", "others"]
)
def test_proofs_and_forgeries(names: list[str], proof: Write, verdicts: Verdicts) -> None:
    paths = [proof(*PROOFS[name]) for name in names]
    expected = {name: name in VALID for name in names}
    assert dict(zip(names, map(accepted, paths), strict=True)) == expected
    assert dict(zip(names, verdicts(paths), strict=True)) == expected


def test_the_statement_is_that_of_a_proof_without_lemmas(proof: Write) -> None:
    def trusted(records: str) -> str:
        text = coq_source(proof(RAMP, 1, records))
        return text[: text.index("(** * The certificate")] + text[text.index("(** * The theo") :]

    with_both = "square y 1*t;lemma 1*t -1*x;leaf 0:1 2:1 3:1;leaf 0:1 5:1"
    assert trusted(with_both) == trusted("leaf 0:1 2:1 3:1")


def test_terms_count_as_coefficients(proof: Write, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(tree, "MAX_COEFFICIENTS", 4)
    with pytest.raises(ValueError, match="more than 4 coefficients"):
        coq_source(proof(RAMP, 1, "square y 1 1*t;leaf 0:1 2:1 3:1"))


@pytest.mark.slow
def test_the_stored_proofs_assume_only_the_axioms_of_the_reals(
    coqc: object, tmp_path: Path
) -> None:
    assert main([str(tmp_path), str(STORED / "lemmas.cert"), str(STORED / "squares.cert")]) == 0


@pytest.mark.slow
def test_a_square_times_a_free_variable(proof: Write, complaint: Complaint) -> None:
    """Our checker refuses such a model, so the tree is written here. The row is 0 <= y."""
    model = "var x\n{} y\nmaximize x\nx + y <= 1\nx <= 2"
    leaf = "(Leaf (Plain [Row 0 [] [1%Z]; Row 2 [] [1%Z]; Row 4 [] [1%Z]]))"
    for declaration, verdict in [("var", "true"), ("free", "false")]:
        text = coq_source(proof(model.format(declaration), 2, "leaf 0:1 3:1"))
        text += f"""Import List.ListNotations Checker Data.
Goal check_proof model objective (Int 1) (WithSquare (Int 1) (Some 2%positive) {leaf}) = {verdict}.
Proof. now vm_compute. Qed."""
        assert complaint(text) == ""


@pytest.mark.slow
def test_a_lemma_with_the_most_terms(proof: Write, complaint: Complaint) -> None:
    model = "".join(f"param {name} in [0, 1]\n" for name in "stu") + "var x\nmaximize x\nx <= 1"
    terms = " ".join(f"7{'*s' * i}{'*t' * j}{'*u' * k}" for i, j, k in product(range(10), repeat=3))
    assert complaint(coq_source(proof(model, 1, f"lemma {terms};leaf 0:1;leaf 0:1 2:1"))) == ""


SPACE = """param s in [1/3, 1]\nparam t in [-1, 2]\nparam u in [1/2, 3]\nvar x, y\nmaximize x
x <= s*y/3 + t*u/7\ny <= 2 + t*s\nx <= 0"""


def random_terms(rng: random.Random) -> str:
    factors = rng.sample(["", "*s", "*t", "*u", "*s*t", "*t*t", "*u*s*u"], 3)
    return " ".join(f"{rng.choice([-3, -2, -1, 1, 2, 3])}{names}" for names in factors)


@pytest.mark.slow
def test_the_strongest_lemma_that_random_squares_allow(proof: Write, verdicts: Verdicts) -> None:
    """One less must fail, so the two checkers agree on the new rows and on their degrees."""
    rng = random.Random(5)

    def proofs() -> Callable[[int], Path]:
        squares = [f"square {rng.choice('1y')} {random_terms(rng)}" for _ in range(2)]
        cut = rng.choice(["split t 1/5", "simplices s u", "simplices u t", "edge s 0,1 2/7"])
        leaf = "leaf 0:1 2:1000 3:50000 5:1 6:2"
        rest = [squares[1], cut, leaf, leaf, "leaf 0:1 4:1"]
        return lambda c: proof(SPACE, 0, ";".join([squares[0], f"lemma {c} -1000*x", *rest]))

    def around_the_least(with_constant: Callable[[int], Path]) -> list[Path]:
        least = bisect_left(range(2**20), True, lo=1, key=lambda c: accepted(with_constant(c)))
        assert 1 < least < 2**20
        return [with_constant(least - 1), with_constant(least)]

    paths = [path for _ in range(12) for path in around_the_least(proofs())]
    assert verdicts(paths) == [False, True] * 12
