"""Complete the squares that couple parameters, and prove the claim with their tangents instead.

Where a coefficient is -c*p^2 plus the rest, adding c*(p - a)^2 leaves -c*(2*a*p - a^2): a weaker
row, which is flat across the valley p = a. If a is p's value at the optimum, nothing is lost there.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from checker.interface import Polynomial, Record, Row, Square, monomial
from prover.analysis.point import Point
from prover.reduction.problem import Budget, Derived, Outcome, Problem, whole_terms

EASY_CELLS = 12  # a claim that needs no more is proved without squares
MOST_CELLS = 400
TANGENTS = 3  # that are tried in turn
TOLERANCE = Fraction(1, 10**9)


class Completion(NamedTuple):
    """A coefficient has the term -weight * base^2. The base is the parameter `pivot` plus a
    polynomial in others, none of which is an earlier pivot of that coefficient."""

    row: int  # 0 for the goal, and from 1 for the problem's rows
    column: int
    pivot: int
    weight: Fraction
    base: Polynomial


def pivot_square(q: Polynomial, k: int) -> tuple[Fraction, Polynomial] | None:
    """c and p such that q + c*p^2 is free of parameter k, if c is a positive number, p has other
    parameters too, and the degree does not grow."""
    square = (0,) * k + (2,)
    having = {m: c for m, c in q.terms.items() if m[k : k + 1] > (0,) and m != square}
    weight = -Fraction(q.terms.get(square, 0))
    if weight <= 0 or any(m[k] > 1 for m in having):
        return None
    slope = Polynomial({monomial((*m[:k], 0, *m[k + 1 :])): c for m, c in having.items()})
    if not 0 < 2 * slope.degree() <= q.degree():
        return None
    return weight, Polynomial.symbol(k) - slope.scaled(1 / (2 * weight))


def squares_of(q: Polynomial) -> Iterator[tuple[int, Fraction, Polynomial]]:
    """For a quadratic, this is the factorisation L*D*L^T of its Hessian."""
    while found := next(
        ((k, *square) for k in sorted(q.symbols()) if (square := pivot_square(q, k))), None
    ):
        yield found
        _, weight, base = found
        q += (base * base).scaled(weight)


def completions(problem: Problem) -> list[Completion]:
    return [
        Completion(n, x, *square)
        for n, (row, _) in enumerate([problem.goal, *problem.rows])
        if not (row.poles or row.equation)
        for x, coefficient in sorted(row.top.items())
        for square in squares_of(coefficient)
    ]


def with_tangents(
    problem: Problem, squares: Sequence[Completion], point: Point | None
) -> tuple[list[Record], Problem]:
    """The `square` records, and the weaker problem below them. Without a point, each tangent
    touches where its square is zero."""
    model, rows = problem.model, [problem.goal, *problem.rows]
    records: list[Record] = []
    for number, (n, x, _, weight, base) in enumerate(squares, problem.free):
        p = base - Polynomial.constant(base.at(point) if point else 0)
        terms, scale = whole_terms(model, {0: p})
        records.append(Square(model.variables[x - 1] if x else "1", terms))
        rows[n] = rows[n].plus(Derived(Row({x: p * p}), {number: Fraction(1, scale**2)}), weight)
    free = problem.free + len(squares)
    return records, replace(problem, goal=rows[0], rows=tuple(rows[1:]), free=free)


def in_the_valley(problem: Problem, squares: Sequence[Completion], point: Point) -> Point:
    """The point, with each pivot moved to where its square is least within its range."""
    moved = list(point)
    for square in reversed(squares):
        low, high = problem.model.parameters[square.pivot].closed_below()
        best = max(low, moved[square.pivot] - square.base.at(moved))
        moved[square.pivot] = best if high is None else min(best, high)
    return tuple(moved)


def by_squares(problem: Problem, budget: Budget) -> Outcome:
    """Undecided at once if the problem has no square to complete."""
    squares = completions(problem)
    if not squares:
        return Outcome()
    if (plain := problem.search(budget, EASY_CELLS)).decided:
        return plain
    touching: Point | None = None
    for _ in range(TANGENTS):
        records, weaker = with_tangents(problem, squares, touching)
        outcome = weaker.search(budget, MOST_CELLS)
        if outcome.witness is None:
            return Outcome((*records, *outcome.records)) if outcome.records else outcome
        point = weaker.climbed(outcome.witness, TOLERANCE).point
        starts = (in_the_valley(problem, squares, point), touching or point)
        best = max(filter(None, map(problem.at, starts)), key=lambda w: w.value, default=None)
        if best is None:
            break
        if best.value <= 0:
            best = problem.climbed(best, TOLERANCE)
        if best.value > 0:
            return Outcome(witness=best)
        touching = best.point
    return Outcome()
