"""What one leaf has to show, as an SMT-LIB query that is unsatisfiable if the leaf is right.

A solver cannot decide a leaf of a large model unaided, so the query carries hints: the
multipliers, and each column's slack in Bernstein form. The solver checks them against the
model's own text, by a polynomial identity. A wrong hint can only make the query satisfiable.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from fractions import Fraction
from math import lcm, prod
from typing import NamedTuple

from checker import limits
from checker.interface import (
    Cell,
    Expansion,
    LeafOnCell,
    Model,
    Monomial,
    Multiplier,
    Polynomial,
    Simplex,
    monomials_in_order,
    multipliers_on,
    own_degrees,
    total,
)
from prover.analysis.geometry import centre, is_side
from prover.export.branches import Branch
from prover.export.outline import AddedRow, Setting
from prover.export.transcript import Condition, Transcript, define, fold, numeral

CHECKS = ("applies", "coordinates", "signs", "weight", "clearing", "identity")
ARGUMENT = """\
; The query asserts that one of the checks at the end fails. So `unsat` means that throughout
; the cell, at the points that meet the model's `require` lines:
;   1. `excess` is defined, and every row that is used applies;
;   2. the multipliers y and the slacks are >= 0, the denominator is > 0, and so is the sum
;      of the multipliers of the strict inequalities `excess > 0` and `1 > 0`;
;   3. denominator * (sum of y * row) + (sum of slack * variable) + slack.constant = 0.
; A feasible point with excess > 0 would make the left side of 3 positive. So there is none.
; A free variable is plus - minus, and a row may be a variable times a factor that is >= 0.
; `sat` comes with a point at which a check fails."""
HINTS = """
; Hints. Each B is a product of coordinates, so a sum of shares is >= 0 on the cell, whatever
; its numbers. A hint that is not a sum of shares has its sign in check.signs.
(define-fun share ((c Real) (B Real)) Real (* (ite (< c 0.0) 0.0 c) B))"""


class Summand(NamedTuple):
    multiplier: Multiplier
    columns: Mapping[int, Polynomial]  # of its row, times the common denominator


def coordinates(model: Model, simplex: Simplex, place: int) -> tuple[list[str], list[str]]:
    """The commands that introduce a simplex's parameters and coordinates, and its inequalities."""
    names = [f"param.{model.parameters[k].name}" for k in simplex.parameters]
    symbols = [f"l.{place}.{i}" for i in range(len(simplex.vertices))]
    if is_side(simplex):
        (t,), ((_, low), (bounded, high)) = names, simplex.vertices
        width = high - low if bounded else high  # negative if the side runs downwards
        lines = [
            f"(declare-const {t} Real)",
            define(
                symbols[0], f"(/ (- {numeral(high)} {t}) {numeral(width)})" if bounded else "1.0"
            ),
            define(symbols[1], f"(/ (- {t} {numeral(low)}) {numeral(width)})"),
        ]
        inequalities = [f"({'<=' if width > 0 else '>='} {numeral(low)} {t})"]
        if bounded:
            inequalities.append(f"({'<=' if width > 0 else '>='} {t} {numeral(high)})")
        return lines, inequalities
    first, *others = (s for s, v in zip(symbols, simplex.vertices, strict=True) if v[0])
    lines = [f"(declare-const {symbol} Real)" for symbol in symbols if symbol != first]
    lines.append(define(first, f"(- 1.0 {fold('+', others)})"))
    for k, name in enumerate(names, 1):
        terms = (f"(* {numeral(v[k])} {s})" for s, v in zip(symbols, simplex.vertices, strict=True))
        lines.append(define(name, fold("+", terms)))
    return lines, [f"(>= {symbol} 0.0)" for symbol in symbols]


def symbol_of(row: AddedRow) -> str:
    return f"{row.kind}.{row.number}"


class Obligation:
    def __init__(
        self, model: Model, bound: Fraction, leaf: LeafOnCell, setting: Setting, branch: Branch
    ) -> None:
        self.model, self.bound, self.cell, self.face = model, bound, leaf.cell, leaf.face
        cell = leaf.cell
        self.uses = {use.multiplier.row: use for use in sorted(branch.uses, key=lambda u: u[0])}
        self.transcript = Transcript(model)
        self.rows = model.inequalities(bound)
        self.goal = setting.goal
        numbered = enumerate(setting.given, len(self.rows))
        self.given = {j: row for j, row in numbered if j in self.uses}
        listed = tuple(use.multiplier for use in self.uses.values())
        self.multipliers = multipliers_on(cell, listed, 1 + max(self.uses, default=0))
        self.common = Counter(branch.denominator)
        self.columns = ["1.0"]
        for name, _, free in model.declared:
            self.columns += [f"plus.{name}", f"minus.{name}"] if free else [f"var.{name}"]
        inside = prod(factor.at(centre(cell)) for factor in self.common.elements())
        self.sign = -1 if inside < 0 else 1
        self.symbols = [f"param.{p.name}" for p in model.parameters]  # those of a polynomial
        for place, simplex in enumerate(cell):
            self.symbols += (f"l.{place}.{i}" for i in range(len(simplex.vertices)))
        self.products: dict[Monomial, str] = {}  # the name of each monomial in the coordinates
        self.hints: list[str] = []
        self.checks: dict[str, list[str]] = {name: [] for name in CHECKS}

    def lines(self) -> Iterator[str]:
        used = {self.rows[j].name: self.condition(j) for j in self.uses if 1 < j < len(self.rows)}
        conditions = [*([] if self.goal else [self.transcript.objective]), *used.values()]
        for condition in conditions:
            if (applies := condition.would_apply()) != "true":
                self.checks["applies"].append(f"(=> counts {applies})")
        self.add_up()
        yield from (ARGUMENT, "(set-logic QF_NRA)", "", *self.region(), "")
        yield "; The model, as typed. A row is its larger side minus its smaller side, and an"
        yield "; equation its right side minus its left. Unused rows are left out."
        yield from (f"(declare-const {column} Real)" for column in self.columns[1:])
        for name, _, free in self.model.declared:
            if free:
                yield define(f"var.{name}", f"(- plus.{name} minus.{name})")
        yield from self.transcript.definitions
        yield define("counts", fold("and", ["cell", *self.transcript.requirements]), "Bool")
        yield from (condition.definition for condition in conditions)
        yield from self.added_rows()
        yield define("excess", self.excess())
        yield HINTS
        for m, symbol in self.products.items():
            yield define(symbol, fold("*", self.factors(m)))
        yield from (*self.hints, "", "; The checks.")
        for name, checks in self.checks.items():
            yield define(f"check.{name}", fold("and", checks), "Bool")
            yield f"(declare-const fails.{name} Bool)"
            yield f"(assert (=> fails.{name} (not check.{name})))"
        yield f"(assert {fold('or', (f'fails.{name}' for name in self.checks))})"
        yield "(check-sat)"

    def added_rows(self) -> Iterator[str]:
        rows = dict.fromkeys([*self.given.values(), *filter(None, [self.goal])])
        if rows:
            yield "; From the certificate, not from the model. A square is >= 0 by its form."
        for row in rows:
            yield define(symbol_of(row), self.transcript.term(row.expression()).text)

    def excess(self) -> str:
        """What is positive at a point that contradicts the leaf's claim."""
        if self.goal:
            return f"(- {symbol_of(self.goal)})"
        sides = ["objective", numeral(self.bound)][:: 1 if self.model.maximize else -1]
        return f"(- {' '.join(sides)})"

    def region(self) -> Iterator[str]:
        yield "; The cell, and coordinates l that are >= 0 on it."
        inequalities = []
        for place, simplex in enumerate(self.cell):
            lines, own = coordinates(self.model, simplex, place)
            inequalities += own
            self.checks["coordinates"] += (
                f"(=> cell (>= l.{place}.{i} 0.0))" for i in range(len(simplex.vertices))
            )
            yield from lines
        if self.face:
            place, excepted = self.face
            vertices = enumerate(self.cell[place].vertices)
            off = (f"l.{place}.{i}" for i, v in vertices if v[0] and i not in excepted)
            inequalities.append(f"(> {fold('+', off)} 0.0)")
        yield define("cell", fold("and", inequalities), "Bool")

    def condition(self, j: int) -> Condition:
        return self.transcript.rows[self.rows[j].name] if j else self.transcript.objective

    def add_up(self) -> None:
        """The multipliers, the slacks, and the identity between them."""
        factors = [self.polynomial(factor) for factor in self.common.elements()]
        self.hints.append(define("denominator", fold("*", [numeral(self.sign), *factors])))
        self.checks["signs"].append("(=> cell (> denominator 0.0))")
        terms, sums = [], []
        for j, y in self.multipliers.items():
            local = self.uses[j].local
            missing = (self.common - local.bottom).elements()
            cofactor = prod(missing, start=Polynomial.constant(self.sign))
            cleared = {x: c * cofactor for x, c in local.top.items()}
            sums.append(Summand(y, cleared))
            weight = self.nonnegative(f"y.{j}", y.polynomial)
            terms.append(f"(* {weight} {self.cleared_row(j, cleared)})")
        self.strictness()
        for x, form in sorted(slacks(self.cell, sums).items()):
            variable = self.columns[x]
            slack = self.nonnegative(f"slack.{variable}" if x else "slack.constant", form)
            terms.append(f"(* {slack} {variable})")
        self.checks["identity"].append(f"(= {fold('+', terms)} 0.0)")

    def cleared_row(self, j: int, cleared: Mapping[int, Polynomial]) -> str:
        """denominator * row j as the leaf uses it, with no inverse and no kink left in it."""
        if j == 1:
            return "denominator"
        if j in self.given:
            return f"(* denominator {symbol_of(self.given[j])})"
        if j == 0 and self.goal:
            return "(* denominator excess)"
        use = self.uses[j]
        factors = [self.polynomial(factor) for factor in use.factors]
        for factor in factors:
            self.checks["signs"].append(f"(=> counts ({'>=' if j else '>'} {factor} 0.0))")
        if use.column is not None:
            return fold("*", ["denominator", *factors, self.columns[use.column]])
        condition = self.condition(j)
        row = condition.symbol if j else "excess"
        if j > 2 and self.rows[j].name == self.rows[j - 1].name:  # an equation's second half
            row = f"(- {row})"
        product = fold("*", ["denominator", *factors, row])
        if not condition.divisors and not self.rows[j].atoms:
            return product
        terms = (f"(* {self.polynomial(c)} {self.columns[x]})" for x, c in cleared.items())
        self.hints.append(define(f"cleared.{j}", fold("+", terms)))
        given = ["counts", condition.inverses()] if self.rows[j].atoms else [condition.inverses()]
        self.checks["clearing"].append(f"(=> {fold('and', given)} (= {product} cleared.{j}))")
        return f"cleared.{j}"

    def nonnegative(self, symbol: str, form: Polynomial) -> str:
        """Define a form in the coordinates, and see to its sign."""
        shares = min(form.terms.values()) >= 0
        terms = []
        for m, c in form.terms.items():
            product = self.products.setdefault(m, f"B.{len(self.products)}")
            terms.append(f"({'share' if shares else '*'} {numeral(c)} {product})")
        self.hints.append(define(symbol, fold("+", terms)))
        if not shares:  # the checker would reject it; the solver looks for a point where it fails
            self.checks["signs"].append(f"(=> cell (>= {symbol} 0.0))")
        return symbol

    def strictness(self) -> None:
        """At each point, some share of y.0 or y.1 has positive factors only."""
        shares = (
            fold("and", (f"(> {factor} 0.0)" for factor in [numeral(c), *self.factors(m)]))
            for j in sorted(self.multipliers.keys() & {0, 1})
            for m, c in self.multipliers[j].polynomial.terms.items()
        )
        self.checks["weight"].append(f"(=> cell {fold('or', shares)})")

    def factors(self, m: Monomial) -> list[str]:
        return [self.symbols[k] for k, exponent in enumerate(m) for _ in range(exponent)]

    def polynomial(self, p: Polynomial) -> str:
        return fold("+", (fold("*", [numeral(c), *self.factors(m)]) for m, c in p.terms.items()))


def slacks(cell: Cell, summands: list[Summand]) -> dict[int, Polynomial]:
    """By column, -(sum of multiplier * row) as a form in the cell's coordinates, unless it is 0."""
    products: dict[int, list[Polynomial]] = {}
    degrees = (0,) * len(cell)
    for y, columns in summands:
        for x, c in columns.items():
            limits.afford(len(y.polynomial.terms) * len(c.terms), y.polynomial.bits(), c.bits())
            products.setdefault(x, []).append(y.polynomial * c)
            needed = map(sum, zip(y.degrees, own_degrees(c, cell), strict=True))
            degrees = tuple(map(max, degrees, needed))
    expansion = Expansion(cell, degrees)
    forms = {x: in_coordinates(-total(terms), expansion) for x, terms in products.items()}
    return {x: form for x, form in forms.items() if form}


def in_coordinates(p: Polynomial, expansion: Expansion) -> Polynomial:
    """The form that equals p on the cell. The checker's expansion is only a multiple of it."""
    cell, common = expansion.cell, lcm(*(c.denominator for c in p.terms.values()))
    form = expansion.of(Polynomial({m: int(c * common) for m, c in p.terms.items()}))
    scale = common * prod(s.scale**d for s, d in zip(cell, expansion.degrees, strict=True))
    monomials = monomials_in_order(expansion.cell, expansion.degrees)
    return Polynomial({monomials[k]: Fraction(c, scale) for k, c in form.items()})
