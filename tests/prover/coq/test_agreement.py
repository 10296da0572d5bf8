"""The checker in Coq and the one in Python give the same verdicts."""

import random
import re
from bisect import bisect_left
from math import prod
from pathlib import Path

import pytest

from checker import Rejected, check, parse_model
from checker.interface import children, exponents_in_order, read_record, reading, root

CERTIFICATES = Path(__file__).parents[3] / "certificates"
STORED = Path(__file__).parents[2] / "checker"


def accepted(path):
    try:
        return bool(check(path))
    except Rejected:
        return False


def is_a_whole_proof(path):
    """Whether only the rule of a leaf can be at fault."""
    try:
        with reading(path) as reader:
            list(reader.tree())
        check(path)
    except Rejected as error:
        return error.cell is not None and not re.search("number of entries|index", error.reason)
    return True


def test_the_stored_proofs_and_forgeries(verdicts):
    valid = list(filter(is_a_whole_proof, sorted(STORED.glob("version-1/*.cert"))))
    forged = list(filter(is_a_whole_proof, sorted(STORED.glob("forged/*.cert"))))
    forged = [path for path in forged if b"certificate 1" in path.read_bytes()[:30]]
    forged = [path for path in forged if not accepted(path)]  # some only miss a pinned claim
    assert len(valid) >= 15 and len(forged) >= 35
    found = dict(zip([*valid, *forged], verdicts([*valid, *forged]), strict=True))
    assert [path.name for path in valid if not found[path]] == []
    assert [path.name for path in forged if found[path]] == []


@pytest.mark.slow
def test_corrupted_multipliers(tmp_path, verdicts):
    text, rng = (CERTIFICATES / "low-s0.cert").read_text(), random.Random(8)
    numbers = list(re.compile(r"(?<=[:,])\d+(?=[, \n])").finditer(text, text.index("\nleaf")))
    numbers = [n for n in numbers if ":" in text[: n.end()].rsplit(" ", 1)[1]]
    paths = [tmp_path / f"{k}.cert" for k in range(24)]
    for path, n in zip(paths, rng.sample(numbers, len(paths)), strict=True):
        changed = max(0, int(n[0]) + rng.choice([-100, -1, 1, 100]))
        path.write_text(f"{text[: n.start()]}{changed}{text[n.end() :]}")
    expected = list(map(accepted, paths))
    assert 3 <= sum(expected) <= 21 and verdicts(paths) == expected


SPACE = """param s in [1/3, 1]\nparam t in [0, 2]\nparam u in [1/2, inf]\nparam v in [1, 3]
var x\nmaximize x\neasy: x <= 0\ncurved: x*(1 + s*t + 2/7*u + 3*v + t^2)/(s + 1/2) <= 0"""
EASY = "leaf 0:1 2:1"


def random_cut(rng, model, cell):
    simplex = rng.choice(cell)
    name = model.parameters[simplex.parameters[0]].name
    sides = [s for s in cell if len(s.parameters) == 1 and len(s.vertices) == 2]
    finite = simplex.finite_vertices()
    if len(sides) > 1 and rng.random() < 0.4:
        chosen = rng.sample(sides, rng.randint(2, len(sides)))
        return "simplices " + " ".join(model.parameters[s.parameters[0]].name for s in chosen)
    if len(finite) > 1 and rng.random() < 0.25:
        kept = rng.sample(finite, rng.randrange(1, len(finite)))
        return f"face {name} {','.join(map(str, kept))} 0:1 2:1"
    if simplex in sides and rng.random() < 0.5:
        (_, low), (bounded, high) = simplex.vertices
        return f"split {name} {(2 * low + high) / 3 if bounded else low + 2}"
    if len(simplex.vertices) == 1:
        return random_cut(rng, model, cell)
    i, j = sorted(rng.sample(range(len(simplex.vertices)), 2))
    return f"edge {name} {i},{j} 2/5"


def random_tree(rng, model, depth):
    """The records before one deep leaf, its cell, and the records after it."""
    before, cell, after = [], root(model.parameters), []
    for _ in range(depth):
        record = random_cut(rng, model, cell)
        parts = children(model, cell, read_record(record.split()))
        k = rng.randrange(len(parts))
        before += [record, *[EASY] * k]
        cell, after = parts[k], [EASY] * (len(parts) - k - 1) + after
    return before, cell, after


@pytest.mark.slow
def test_the_least_multiplier_that_closes_a_random_cell(certificate, verdicts):
    """One less must fail, so the two agree on every vertex and on the order of coefficients."""
    rng, model, paths = random.Random(3), parse_model(SPACE), []

    def proofs():
        before, cell, after = random_tree(rng, model, 4)
        degrees = [rng.randint(0, 1) for _ in cell]
        sizes = (
            len(exponents_in_order(len(s.vertices), d)) for s, d in zip(cell, degrees, strict=True)
        )
        pairs = [(rng.randint(1, 9) * 10**5, rng.randint(1, 9)) for _ in range(prod(sizes))]

        def proof(factor):
            y_0, y_3 = (
                ",".join(map(str, y))
                for y in zip(*((a, b * factor) for a, b in pairs), strict=True)
            )
            leaf = f"leaf @{','.join(map(str, degrees))} 0:{y_0} 3:{y_3}"
            return certificate("proof", SPACE, 0, ";".join([*before, leaf, *after]))

        return proof

    for _ in range(12):
        proof = proofs()
        least = bisect_left(range(2**20), True, key=lambda factor, p=proof: accepted(p(factor)))
        assert 0 < least < 2**20
        paths += [proof(least - 1), proof(least)]
    records = " ".join(path.read_text() for path in paths)
    assert all(kind in records for kind in ("simplices", "edge", "split", "face"))
    assert verdicts(paths) == [False, True] * 12
