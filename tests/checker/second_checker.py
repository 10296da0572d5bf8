"""A second checker, written from the manual's pages on the two formats alone.

It shares no code with checker/, and is naive on purpose: no limits, no speed, short messages.
A polynomial is a dict from monomials to non-zero Fractions. A monomial is a sorted tuple of names,
with repeats: those of parameters, variables and coordinates alike.
This file has version 1, lemmas, squares and all cells. second_checker_2.py has the rest.

    python tests/checker/second_checker.py FILE [EVERY]     # with EVERY, only each EVERY-th cell
"""

import gzip
import re
import sys
import zlib
from collections import Counter, namedtuple
from fractions import Fraction
from functools import cache, reduce
from itertools import combinations_with_replacement, permutations, product
from math import inf, prod
from pathlib import Path


class Invalid(Exception):
    pass


def need(condition, reason):
    if not condition:
        raise Invalid(reason)


# Polynomials

ONE = {(): Fraction(1)}


def collect(terms):
    total = {}
    for monomial, c in terms:
        total[monomial] = total[monomial] + c if monomial in total else c
    return {monomial: c for monomial, c in total.items() if c}


def add(*polys):
    return collect(term for p in polys for term in p.items())


def times(p, q):
    return collect((tuple(sorted(m + n)), c * d) for m, c in p.items() for n, d in q.items())


def mul(*polys):
    return reduce(times, polys) if polys else ONE


def scale(c, p):
    return {m: c * d for m, d in p.items() if c}


def degree(p, names):
    return max((sum(name in names for name in m) for m in p), default=0)


def evaluate(p, point):
    return sum(c * prod(point[name] for name in m) for m, c in p.items())


# Expressions. Factors and poles are frozen polynomials; `fixed` says that a constant is mentioned.

Expr = namedtuple("Expr", "top bottom poles fixed", defaults=(Counter(), frozenset(), False))


def multiplied_out(factors):
    return mul(*map(dict, factors.elements()))


def over(e, bottom):
    return times(e.top, multiplied_out(bottom - e.bottom))


def plus(p, q, sign=1):
    bottom = p.bottom | q.bottom
    top = add(over(p, bottom), scale(sign, over(q, bottom)))
    return Expr(top, bottom, p.poles | q.poles, p.fixed or q.fixed)


def by(p, q):
    return Expr(times(p.top, q.top), p.bottom + q.bottom, p.poles | q.poles, p.fixed or q.fixed)


def inverse(p):
    if not p.top:
        need(p.fixed, "division by zero")
        return Expr(ONE, Counter(), p.poles | {frozenset()}, True)
    lead = p.top[max(p.top)]
    top = scale(1 / lead, multiplied_out(p.bottom))
    if set(p.top) == {()}:
        return Expr(top, Counter(), p.poles, p.fixed)
    factor = frozenset(scale(1 / lead, p.top).items())
    return Expr(top, Counter([factor]), p.poles | {factor}, p.fixed)


def literal(c):
    return Expr(scale(Fraction(c), ONE))


def as_number(e):
    need(set(e.top) <= {()} and not e.poles, "not a number")
    return e.top.get((), Fraction(0))


# The model

NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
NAME = r"[A-Za-z_][A-Za-z0-9_]*"
KEYWORDS = {"param", "in", "inf", "var", "let", "maximize", "minimize", "when", "and"}
SPELLINGS = {"**": "^", "==": "=", "≤": "<=", "≥": ">=", "−": "-", "×": "*", "·": "*", "∞": "inf"}
SPELLINGS |= {"maximise": "maximize", "minimise": "minimize"}
CONTINUES = {"+", "-", "*", "/", "^", "<=", ">=", "=", "<", ">", ",", ":", "when", "and"}
REFUSED = "[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]"


def statements(lines):
    tokens = []
    for line in lines:
        need(not re.search(REFUSED, line), "control character")
        for word in re.findall(rf"{NUMBER}|{NAME}|\*\*|[<>=]=|[\S\u1680]", line.split("#")[0]):
            word = SPELLINGS.get(word.lower(), word)
            tokens.append(word.lower() if word.lower() in KEYWORDS else word)
        is_open = sum((word in ("(", "[")) - (word in (")", "]")) for word in tokens) > 0
        if tokens and not is_open and tokens[-1] not in CONTINUES:
            yield tokens
            tokens = []
    need(not tokens, "unfinished statement")


class Model:
    def __init__(self, lines):
        self.box, self.variables, self.rows = {}, [], []  # a row is (expression, guards)
        self.names, self.labels, self.objective = {}, set(), None
        for self.tokens in statements(lines):
            self.statement()
            need(not self.tokens, "expected the end of the line")
        need(self.objective, "no objective")
        need(frozenset() not in self.objective.poles, "the objective divides by zero")

    def take(self, *words):
        return self.tokens.pop(0) if self.tokens and self.tokens[0] in words else None

    def expect(self, *words):
        word = self.take(*words)
        need(word, f"expected one of {words}")
        return word

    def new_name(self, taken):
        name = self.tokens.pop(0) if self.tokens else ""
        need(re.fullmatch(NAME, name) and name not in KEYWORDS and name not in taken, "bad name")
        return name

    def statement(self):
        if self.take("param"):
            name, _, _ = self.new_name(self.names), self.expect("in"), self.expect("[")
            low, _ = as_number(self.sum()), self.expect(",")
            high = None if self.take("inf") else as_number(self.sum())
            self.expect("]", ")" if high is None else "]")
            need(high is None or low <= high, "empty range")
            if low == high:
                self.names[name] = literal(low)._replace(fixed=True)
            else:
                self.names[name], self.box[name] = Expr({(name,): Fraction(1)}), (low, high)
        elif self.take("var"):
            more = True
            while more:
                name, more = self.new_name(self.names), self.take(",")
                self.names[name] = Expr({(name,): Fraction(1)})
                self.variables.append(name)
        elif self.take("let"):
            name, _ = self.new_name(self.names), self.expect("=")
            self.names[name] = self.sum()
        elif sense := self.take("maximize", "minimize"):
            need(not self.objective, "two objectives")
            self.sense, self.objective = (1 if sense == "maximize" else -1), self.sum()
        else:
            if self.tokens[1:2] == [":"]:
                self.labels.add(self.new_name(self.labels))
                self.expect(":")
            rows, guards = self.relation(), []
            while self.take("and" if guards else "when"):
                guards += self.relation()
            for guard in guards:
                affine = degree(guard.top, self.box) <= 1 and not guard.poles
                need(affine and not self.has_variable(guard), "bad guard")
            self.rows += [(row, [guard.top for guard in guards]) for row in rows]

    def has_variable(self, e):
        return any(name not in self.box for m in e.top for name in m)

    def relation(self):
        left, relation, right = self.sum(), self.expect("<=", ">=", "="), self.sum()
        below, above = plus(right, left, -1), plus(left, right, -1)
        return {"<=": [below], ">=": [above], "=": [below, above]}[relation]

    def sum(self):
        e = self.product()
        while sign := self.take("+", "-"):
            e = plus(e, self.product(), 1 if sign == "+" else -1)
        return e

    def product(self):
        e = self.power()
        while operator := self.take("*", "/"):
            e = self.multiply(e, self.power() if operator == "*" else self.invert(self.power()))
        return e

    def multiply(self, p, q):
        need(not (self.has_variable(p) and self.has_variable(q)), "product of variables")
        return by(p, q)

    def invert(self, e):
        need(not self.has_variable(e), "division by a variable")
        return inverse(e)

    def power(self):
        if sign := self.take("+", "-"):
            return by(literal(1 if sign == "+" else -1), self.power())
        base = self.atom()
        if not self.take("^"):
            return base
        exponent = self.power()
        n = as_number(exponent)
        need(n.denominator == 1, "fractional exponent")
        base = self.invert(base) if n < 0 else base
        start = Expr(ONE, Counter(), base.poles, base.fixed or exponent.fixed)
        return reduce(self.multiply, [base] * abs(int(n)), start)

    def atom(self):
        if self.take("("):
            e, _ = self.sum(), self.expect(")")
            return e
        word = self.tokens.pop(0) if self.tokens else ""
        if re.fullmatch(NUMBER, word):
            return literal(Fraction(word))
        need(word in self.names, "unknown name")
        return self.names[word]


# Cells. A cell is a list of simplices, and a vertex is (1, *point) or (0, *direction).

Simplex = namedtuple("Simplex", "names vertices")


def number(word):
    need(re.fullmatch(rf"[+-]?({NUMBER}|[0-9]+/0*[1-9][0-9]*)", word), "bad number")
    return Fraction(word)


def integers(word):
    need(re.fullmatch(r"[0-9]+(,[0-9]+)*", word), "bad list")
    return [int(part) for part in word.split(",")]


def find(cell, name):
    places = [k for k, simplex in enumerate(cell) if name in simplex.names]
    need(places, "unknown parameter")
    return places[0]


def ends(simplex):
    """The first and last end of a side, which may be infinite."""
    need(len(simplex.names) == 1 and len(simplex.vertices) == 2, "not a side")
    return [end if is_finite else end * inf for is_finite, end in simplex.vertices]


def kuhn(cell, names):
    places = [find(cell, name) for name in names]
    need(2 <= len(set(places)) == len(places) <= 6, "not 2 to 6 different sides")
    low, high = zip(*(ends(cell[k]) for k in places), strict=True)
    axes = range(len(names))
    rest = [simplex for k, simplex in enumerate(cell) if k not in places]
    signs = {i: 1 if high[i] > 0 else -1 for i in axes if abs(high[i]) == inf}
    directions = [(0, *(Fraction(sign * (i == j)) for j in axes)) for i, sign in signs.items()]
    for order in permutations(i for i in axes if i not in signs):
        raised = [order[:count] for count in range(len(order) + 1)]
        points = [(1, *(high[i] if i in up else low[i] for i in axes)) for up in raised]
        yield [*rest, Simplex(names, points + directions)]


def finite(simplex):
    return [i for i, vertex in enumerate(simplex.vertices) if vertex[0]]


def follow(cell, kind, fields):
    """A record's children, and its (multipliers, excepted vertices) if the leaf rule applies."""
    need(kind == "split" or all(map(finite, cell)), "a whole line")
    if kind == "leaf":
        return [], (fields, set())
    if kind == "simplices":
        return list(kuhn(cell, fields)), None
    need(len(fields) >= 2, "short record")
    k = find(cell, fields[0])
    names, v = cell[k]

    def child(vertices):
        return [*cell[:k], Simplex(names, vertices), *cell[k + 1 :]]

    if kind == "split" and len(fields) == 2:
        (low, high), at = sorted(ends(cell[k])), number(fields[1])
        need(low < at < high, "split outside the side")
        return [
            child([v[0], (1, at)] if v[0][0] else [(1, at), v[0]]),
            child([(1, at), v[1]]),
        ], None
    if kind == "edge" and len(fields) == 3:
        pair, s = integers(fields[1]), number(fields[2])
        need(len(pair) == 2 and pair[0] < pair[1] < len(v) and 0 < s < 1, "bad edge")
        w = [(1 - s) * a + s * b for a, b in zip(v[pair[0]], v[pair[1]], strict=True)]
        w = tuple(entry / (w[0] or 1) for entry in w)
        return [child([*v[:i], w, *v[i + 1 :]]) for i in reversed(pair)], None
    need(kind == "face", "unknown record")
    listed = set(integers(fields[1]))
    need(listed < set(finite(cell[k])), "not a proper face")
    kept = [vertex for i, vertex in enumerate(v) if i in listed or not vertex[0]]
    return [child(kept)], (fields[2:], {coordinate(k, i) for i in listed})


# The leaf rule


def coordinate(k, i):
    return f"{k}.{i}"  # no name in a model starts with a digit


def multipliers(cell, fields, row_count):
    """For each used row, its multiplier and that multiplier's degrees."""
    degrees, found = [0] * len(cell), {}
    for field in fields:
        if field.startswith("@"):
            degrees = integers(field[1:])
            need(len(degrees) == len(cell), "not one degree for each simplex")
            continue
        row, _, coefficients = field.partition(":")
        need(re.fullmatch("[0-9]+", row) and int(row) < row_count, "no such row")
        need(int(row) not in found, "repeated row")
        parts = [
            combinations_with_replacement([coordinate(k, i) for i in range(len(s.vertices))], d)
            for k, (s, d) in enumerate(zip(cell, degrees, strict=True))
        ]
        monomials = [tuple(sorted(sum(choice, ()))) for choice in product(*parts)]
        need(len(monomials) == len(integers(coefficients)), "wrong number of coefficients")
        found[int(row)] = collect(zip(monomials, integers(coefficients), strict=True)), degrees
    return {j: pair for j, pair in found.items() if pair[0]}


def expander(cell):
    def form(k, entry):
        return collect(((coordinate(k, i),), v[entry]) for i, v in enumerate(cell[k].vertices))

    forms = {name: form(k, 1 + i) for k, s in enumerate(cell) for i, name in enumerate(s.names)}

    @cache
    def expand_monomial(monomial, degrees):
        missing = [d - degree({monomial: 1}, cell[k].names) for k, d in enumerate(degrees)]
        padding = [form(k, 0) for k, count in enumerate(missing) for _ in range(count)]
        return mul(*(forms[name] for name in monomial), *padding)

    def expand(p, degrees):
        terms = []
        for m, c in p.items():
            parameters = tuple(name for name in m if name in forms)
            column = tuple(name for name in m if name not in forms)
            terms.append(times({column: c}, expand_monomial(parameters, tuple(degrees))))
        return add(*terms)

    return expand


def leaf_rule(cell, rows, fields, excepted):
    expand = expander(cell)

    def own(p):
        return [degree(p, simplex.names) for simplex in cell]

    def positive(p, degrees):
        choices = [{coordinate(k, i) for i in finite(s)} - excepted for k, s in enumerate(cell)]
        corners = [
            tuple(sorted(name for name, d in zip(corner, degrees, strict=True) for _ in range(d)))
            for corner in product(*choices)
        ]
        return all(c > 0 for c in p.values()) and all(corner in p for corner in corners)

    y = multipliers(cell, fields, len(rows))
    need(any(j in y and positive(*y[j]) for j in (0, 1)), "rule 1")
    for guard in (guard for j in y for guard in rows[j][1]):
        need(all(c > 0 for c in expand(guard, own(guard)).values()), "rule 2")
    involved, sign = [rows[j][0] for j in {0, *y}], {}
    for pole in {pole for f in involved for pole in f.poles}:
        degrees = own(dict(pole))
        signs = [s for s in (1, -1) if positive(scale(s, expand(dict(pole), degrees)), degrees)]
        need(signs, "rule 3")
        sign[pole] = signs[0]
    q = reduce(Counter.__or__, (f.bottom for f in involved))
    sigma = prod(sign[factor] for factor in q.elements())
    g = {j: over(rows[j][0], q) for j in y}
    common = [max(y[j][1][k] + own(g[j])[k] for j in y) for k in range(len(cell))]
    left = {j: [d - e for d, e in zip(common, y[j][1], strict=True)] for j in y}
    total = add(*(times(y[j][0], expand(g[j], left[j])) for j in y))
    need(all(sigma * c < 0 for c in total.values()), "rule 4")


# Lemmas and squares


def sum_of_terms(model, words):
    terms = {}
    for word in words:
        integer, *names = word.split("*")
        need(re.fullmatch("-?[0-9]+", integer) and int(integer), "bad integer in a term")
        need(all(name in model.box or name in model.variables for name in names), "bad factor")
        need(sum(name in model.variables for name in names) <= 1, "two variables in a term")
        need(tuple(sorted(names)) not in terms, "repeated term")
        terms[tuple(sorted(names))] = Fraction(int(integer))
    need(terms, "no term")
    return terms


def rows_of_children(model, rows, kind, fields):
    if kind == "lemma":
        g = sum_of_terms(model, fields)
        return [[(Expr(scale(-1, g)), []), *rows[1:]], [*rows, (Expr(g), [])]]
    p = sum_of_terms(model, fields[1:])
    need(not model.has_variable(Expr(p)), "a variable in a square")
    need(fields[0] == "1" or fields[0] in model.variables, "bad column")
    column = ONE if fields[0] == "1" else {(fields[0],): Fraction(1)}
    return [[*rows, (Expr(mul(p, p, column)), [])]]


# Certificates


def numbered_rows(model, bound):
    first = by(literal(model.sense), plus(model.objective, literal(bound), -1))
    return [(first, []), (Expr(ONE), []), *model.rows]


def root(model):
    cell = []
    for name, (low, high) in model.box.items():
        bottom = (0, Fraction(-1)) if low is None else (1, low)
        top = (0, Fraction(1)) if high is None else (1, high)
        cell.append(Simplex([name], [top, bottom] if top[0] > bottom[0] else [bottom, top]))
    return cell


def meaning(record):
    """A record of a path, with its numbers read."""
    if record[0] in ("lemma", "square"):
        start = 1 if record[0] == "lemma" else 2
        terms = [word.split("*") for word in record[start:]]
        need(all(re.fullmatch("-?[0-9]+", term[0]) for term in terms), "bad integer in a term")
        return [*record[:start], *([int(integer), *names] for integer, *names in terms)]
    if record[0] == "simplices":
        return record
    return record[:2] + [[number(x) for x in field.split(",")] for field in record[2:]]


def descend(model, cell, rows, record, lemmas):
    """Like `follow`, but each child is a cell with its rows."""
    kind, *fields = record
    if lemmas and kind in ("lemma", "square"):
        return [(cell, new) for new in rows_of_children(model, rows, kind, fields)], None
    children, leaf = follow(cell, kind, fields)
    return [(child, rows) for child in children], leaf


def check_proof(model, rows, records, every, rule, lemmas):
    waiting, cells = [(root(model), rows, [])], 0
    for record in records:
        need(waiting and record, "a record too many")
        if record[0] == "part":
            steps = [step.split() for step in " ".join(record[1:]).split(";")]
            need(all(len(step) > 1 for step in steps), "a short step")
            path = [(integers(step[0]), meaning(step[1:])) for step in steps]
            need(path == waiting[-1][2], "a part out of place")
            continue
        cell, rows, path = waiting.pop()
        children, leaf = descend(model, cell, rows, record, lemmas)
        cut = meaning(record[:3] if record[0] == "face" else record) if children else None
        waiting += reversed([(*c, [*path, ([n], cut)]) for n, c in enumerate(children)])
        if leaf and cells % every == 0:
            rule(cell, rows, *leaf)
        cells += bool(leaf)
    need(not waiting, "a cell has no proof")
    return cells


def check_witness(model, rows, records):
    need(all(len(record) == 2 for record in records), "bad record")
    need([name for name, _ in records] == [*model.box, *model.variables], "wrong names")
    point = {name: number(word) for name, word in records}
    for name, value in point.items():
        low, high = model.box.get(name, (0, None))
        need(low <= value and (high is None or value <= high), "out of range")
    for j, (f, guards) in enumerate(rows):
        defined = all(evaluate(dict(pole), point) for pole in f.poles)
        need(defined or j > 0, "a pole of the objective")
        if defined and all(evaluate(guard, point) >= 0 for guard in guards):
            need(evaluate(f.top, point) / evaluate(multiplied_out(f.bottom), point) >= 0, "a row")
    return 0


def read(path, witness):
    """The version, the bound, the model's lines and the records."""
    data = Path(path).read_bytes()
    try:
        text = (gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data).decode("utf-8-sig")
    except (OSError, EOFError, zlib.error, UnicodeError) as error:
        raise Invalid("unreadable") from error
    lines = re.split(r"\r?\n", text)
    fields = [re.findall(r"[^ \t\r\f\v]+", line) for line in lines]
    while fields and not fields[-1]:
        fields.pop()
    kind = "witness" if witness else "proof"
    need(len(fields) > 3, "too short")
    need(re.fullmatch("factorproof certificate [12]", " ".join(fields[0])), "bad line 1")
    need(len(fields[1]) == 2 and fields[1][0] == kind, "bad line 2")
    need(re.fullmatch("model [0-9]+", " ".join(fields[2])), "bad line 3")
    claimed, start = number(fields[1][1]), 3 + int(fields[2][1])
    need(all(line.startswith("|") for line in lines[3:start]), "bad model line")
    need(len(fields) > start and fields[-1] == ["end"], "no end")
    return fields[0][2], claimed, [line[1:] for line in lines[3:start]], fields[start:-1]


def verdict(
    model,
    claimed,
    records,
    witness,
    bound,
    every,
    rule=leaf_rule,
    witness_rule=check_witness,
    lemmas=False,
):
    rows = numbered_rows(model, claimed)
    if witness:
        cells, side = witness_rule(model, rows, records), -model.sense
    else:
        cells, side = check_proof(model, rows, records, every, rule, lemmas), model.sense
    need(bound is None or side * claimed <= side * number(bound), "a weaker claim")
    return "witness" if witness else "proof", "<=" if side > 0 else ">=", claimed, cells


def check(path, witness=False, bound=None, every=1):
    """Return (kind, relation, bound, cells), or raise Invalid."""
    version, claimed, lines, records = read(path, witness)
    return verdict(Model(lines), claimed, records, witness, bound, every, lemmas=version == "2")


if __name__ == "__main__":
    file, *rest = sys.argv[1:]
    print(*check(file, witness="witness" in Path(file).name, every=int(*rest or [1])))
