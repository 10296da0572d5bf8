"""Random proofs with lemmas and squares: all checkers agree, and what they accept is true."""

import random
from collections import Counter
from fractions import Fraction
from itertools import combinations, product
from math import ceil

import pytest

from checker import Rejected, check, cutting
from tests.checker import second_checker as second
from tests.checker.test_parts import Backwards
from tests.checker.test_second_checker import agreed, corrupted

RANGES = ["[0, 1]", "[-1, 1]", "[1/2, 2]", "[-2, 0]"]
MONOMIALS = [(), ("s",), ("t",), ("s", "t"), ("t", "t")]


def random_polynomial(rng):
    chosen = rng.sample(MONOMIALS, rng.randint(1, 3))
    return {m: Fraction(rng.choice([-2, -1, 1, 2])) for m in chosen}


def words(p):
    return ["*".join([str(c), *m]) for m, c in p.items()]


def random_model(rng):
    """Rows 2 and 3 bound x and y. The others may have a guard or a pole."""

    def some():
        return f"({' + '.join(words(random_polynomial(rng)))})"

    lines = [f"param {name} in {rng.choice(RANGES)}" for name in "st"]
    lines += ["var x, y", rng.choice(["maximize x + y", "minimize t*x - y", "maximize x/(3 + t)"])]
    lines += [f"x <= 4 + {some()}", f"y <= 4 - {some()}^2"]
    for _ in range(2):
        pole = rng.choice(["", "", "/t", "/(s - 3)"])
        guard = rng.choice(["", " when t <= 1/2", " when s >= t"])
        lines.append(f"x + {rng.choice(['y', 's*y', '0'])} <= 2 + {some()}{pole}{guard}")
    return lines


class Grower:
    """Makes a random tree by the second checker's rules. A leaf has random multipliers, and each
    lemma is the strongest of its kind that its leaves prove, to within a rounding."""

    def __init__(self, rng, model):
        self.rng, self.model = rng, model

    def tree(self, cell, rows, depth):
        """The records, and the least c that they allow if c is taken from row 0."""
        kind = self.rng.choice(["lemma", "lemma", "square", "cut", "cut"]) if depth else "leaf"
        if kind == "leaf":
            return self.leaf(cell, rows)
        records = []
        if kind == "lemma":
            factor = self.rng.choice([second.ONE, second.ONE, random_polynomial(self.rng)])
            goal = second.times(factor, {(self.rng.choice("xy"),): Fraction(1)})
            proof, c = self.tree(cell, [(second.Expr(goal), []), *rows[1:]], depth - 1)
            c = Fraction(ceil(8 * c), 8)
            g = second.scale(c.denominator, second.add({(): c}, second.scale(-1, goal)))
            records = [["lemma", *words(g)], *self.rescaled(proof, c.denominator)]
            children = second.descend(self.model, cell, rows, records[0], True)[0][1:]
        elif kind == "square":
            records = [["square", self.rng.choice("11xy"), *words(random_polynomial(self.rng))]]
            children = second.descend(self.model, cell, rows, records[0], True)[0]
        else:
            name = self.rng.choice("st")
            cuts = [["edge", name, "0,1", "1/2"], ["simplices", "s", "t"], ["face", name, "0"]]
            record = self.rng.choice([*cuts, ["split", name, self.rng.choice(["0", "1/2"])]])
            try:
                children = second.descend(self.model, cell, rows, record, True)[0]
            except second.Invalid:
                return self.tree(cell, rows, depth)
            records = [record]
        needed = []
        if records[0][0] == "face":
            (leaf,), c = self.leaf(cell, rows)
            records[0], needed = records[0] + leaf[1:], [c]
        for child in children:
            more, c = self.tree(*child, depth - 1)
            records, needed = records + more, [*needed, c]
        return records, max(needed)

    def rescaled(self, records, factor):
        """The same proof for `factor` times its row 0. Its own lemmas' proofs stay as they are."""
        found, outermost = [], [True]
        for record in records:
            own, kind = outermost.pop(), record[0]
            below = {"leaf": [], "lemma": [own, False], "square": [own], "face": [own]}
            outermost += below.get(kind, [own, own])
            if own and kind in ("leaf", "face"):
                start = 2 if kind == "leaf" else 4  # of the fields after that of row 0
                others = (field.split(":") for field in record[start:])
                record = [*record[:start], *(f"{j}:{int(y) * factor}" for j, y in others)]
            found.append(record)
        return found

    def leaf(self, cell, rows):
        """The best of some random choices that the leaf rule accepts."""
        choices = [{0: 1, 2: 40, 3: 40}]
        for _ in range(6):
            used = self.rng.sample(range(2, len(rows)), self.rng.randint(0, 2))
            y = {j: self.rng.choice([1, 1, 2]) for j in (*used, len(rows) - 1)}
            choices.append({0: self.rng.choice([1, 2, 8]), **y})
        tried = [(self.least(cell, rows, y), y) for y in choices]
        # A choice that needs one of the later rows tests more, so it wins even if it is weaker.
        c, y = min(((c, y) for c, y in tried if c is not None), key=lambda p: (-max(p[1]), p[0]))
        return [["leaf", *(f"{j}:{weight}" for j, weight in y.items())]], c

    def least(self, cell, rows, y):
        total = second.literal(0)
        for j, weight in y.items():
            total = second.plus(total, second.by(second.literal(weight), rows[j][0]))
        constant = {m: c for m, c in total.top.items() if not {*m} & {"x", "y"}}
        both = constant, second.multiplied_out(total.bottom)
        degrees = [max(second.degree(p, s.names) for p in both) for s in cell]
        top, bottom = (second.expander(cell)(p, degrees) for p in both)
        c = max(top.get(m, 0) / Fraction(d) for m, d in bottom.items()) / y[0] if bottom else 0
        shifted = [(second.plus(rows[0][0], second.literal(c), -1), []), *rows[1:]]
        try:
            second.leaf_rule(cell, shifted, [f"{j}:{weight}" for j, weight in y.items()], set())
        except second.Invalid:
            return None
        return c


def with_parts(rng, records):
    """The lines of a proof, with a `part` line before some of them."""
    lines, paths = [], [[]]
    for record in records:
        path = paths.pop()
        if path and rng.random() < 0.3:
            lines.append("part " + "; ".join(path))
        lines.append(" ".join(record))
        cut = " ".join(record[:3] if record[0] == "face" else record)
        children = {"leaf": 0, "face": 1, "square": 1}.get(record[0], 2)
        paths += [[*path, f"{child} {cut}"] for child in reversed(range(children))]
    return lines


def affine(e, point):
    """The constant and the coefficients of x and y."""
    bottom = second.evaluate(second.multiplied_out(e.bottom), point)
    at = [second.evaluate(e.top, point | {"x": x, "y": y}) for x, y in [(0, 0), (1, 0), (0, 1)]]
    return [Fraction(c) / bottom for c in (at[0], at[1] - at[0], at[2] - at[0])]


def assert_true_at_samples(path):
    """No vertex of the LP passes the bound, on a grid of the box. No lemma or cell has a part."""
    _, bound, lines, _ = second.read(path, False)
    model = second.Model(lines)
    if model.variables != ["x", "y"]:
        return
    grids = [[a, *((a + k * ((a + 9 if b is None else b) - a) / 4) for k in range(1, 5))]
             for a, b in model.box.values()]  # fmt: skip
    for values in product(*grids):
        point = dict(zip(model.box, values, strict=True))
        objective, rows = affine(model.objective, point), [[0, 1, 0], [0, 0, 1]]
        for e, guards in model.rows:
            defined = all(second.evaluate(dict(pole), point) for pole in e.poles)
            if defined and all(second.evaluate(guard, point) >= 0 for guard in guards):
                rows.append(affine(e, point))
        for (a, b, c), (d, e, f) in combinations(rows, 2):
            if determinant := Fraction(b * f - c * e):
                x, y = (c * d - a * f) / determinant, (a * e - b * d) / determinant
                if all(p + q * x + r * y >= 0 for p, q, r in rows):
                    value = objective[0] + objective[1] * x + objective[2] * y
                    assert model.sense * (value - bound) <= 0, path.read_text()


def accepted_by_all(path):
    """Both paths, the second checker and a check in parts must agree, and be right."""
    accepted = bool(agreed(path))
    try:
        check(path, fast=True, pool=Backwards())
    except Rejected:
        assert not accepted, path.read_text()
    else:
        assert accepted, path.read_text()
        assert_true_at_samples(path)
    return accepted


@pytest.mark.parametrize("count", [12, pytest.param(150, marks=pytest.mark.slow)])
def test_random_proofs(count, certificate, monkeypatch):
    monkeypatch.setattr(cutting, "UNMARKED_PART_BYTES", 1)
    rng, seen = random.Random(count), Counter()
    for _ in range(count):
        lines = random_model(rng)
        model, text = second.Model(lines), "\n".join(lines)
        rows = second.numbered_rows(model, 0)
        records, least = Grower(rng, model).tree(second.root(model), rows, rng.randint(1, 4))
        seen.update(record[0] for record in records)
        proof = with_parts(rng, records)
        for bound, valid in [(least - Fraction(1, 10**30), False), (least, True)]:
            path = certificate(text, f"proof {model.sense * bound}", *proof, version=2)
            assert accepted_by_all(path) == valid, path.read_text()
        original = path.read_text()
        for _ in range(8):
            path.write_text(corrupted(original, rng))
            seen[accepted_by_all(path)] += 1
    assert all(seen[key] >= count / 6 for key in ("lemma", "square", "face", True, False)), seen
    print(seen)
