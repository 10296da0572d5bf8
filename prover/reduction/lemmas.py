"""Bound each block of a model by lemmas, and the whole by an LP without parameters.

A lemma bounds a block's share of the objective, or one of its links, and may use the lemmas before
it. Its bound is the best value at the points known so far, plus a part of the room that the claim
leaves. A search that refutes a lemma yields a better point, and the bounds are then set anew. If
the blocks' best points together pass the claim, they are its witness.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from checker.interface import ONE, Lemma, Polynomial, Record, Row, root
from lp_models import clock
from prover.analysis import geometry
from prover.analysis.point import Point, solve_exactly
from prover.lp.elimination import dot
from prover.lp.rationals import simplest, to_fraction
from prover.reduction.blocks import Block, fixed_rows, variables_of
from prover.reduction.problem import Budget, Derived, Outcome, Problem, whole_terms
from prover.reduction.squares import by_squares

ROUNDS = 16
MOST_CELLS = 600  # for one lemma
SPENT = Fraction(15, 16)  # of the room, on the lemmas. The rest is the last leaf's margin.
FINER = 64  # a climb's tolerance is this much below a lemma's slack

Height = Fraction | float  # a float is an infinity


class Target(NamedTuple):
    """An expression to bound."""

    block: int
    form: Row
    is_share: bool  # of the objective


class Peak(NamedTuple):
    height: Height
    point: Point


class Proposal(NamedTuple):
    """A lemma: the target's form is at most its value `height` at `point`, plus `slack`."""

    target: Target
    point: Point
    height: Fraction
    slack: Fraction
    record: Lemma
    row: Derived  # as later proofs have it


class Decomposition:
    def __init__(self, problem: Problem, blocks: Sequence[Block], budget: Budget) -> None:
        self.problem, self.blocks, self.budget = problem, blocks, budget
        self.model, self.fixed = problem.model, fixed_rows(problem)
        self.centre = geometry.centre(root(self.model.parameters))
        self.points: list[list[Point]] = [[] for _ in blocks]  # at which each block is feasible

    def decide(self) -> Outcome:
        if not all(map(self.find_first_point, range(len(self.blocks)))):
            return Outcome()
        for _ in range(ROUNDS):
            targets = self.bounded_targets()
            tight = self.proposals(targets, Fraction(0))
            excess = self.height(self.remainder(tight), self.centre)
            if excess > 0:
                witness = self.problem.at(self.joined_point(tight))
                return Outcome(witness=witness if witness and witness.value > 0 else None)
            lemmas = self.with_slack(targets, -excess)
            outcomes = [self.prove(lemmas[:n], lemma) for n, lemma in enumerate(lemmas)]
            if not all(outcome.decided for outcome in outcomes):
                break
            if not any(outcome.witness for outcome in outcomes):
                return self.assembled(lemmas, outcomes)
        return Outcome()

    def find_first_point(self, n: int) -> bool:
        """Whether a point was found at which the block's rows can hold."""
        anywhere = self.within(n, Derived(Row({0: ONE}), {0: Fraction(1)}), [])
        witness = anywhere.at(self.centre) or self.settle(anywhere).witness
        if witness:
            self.points[n].append(witness.point)
        return witness is not None

    def within(self, n: int, goal: Derived, earlier: Sequence[Proposal]) -> Problem:
        """A claim on a block, with the other rows that bear on its variables."""
        block = self.blocks[n]
        links = (lemma.row for lemma in earlier if not lemma.target.is_share)
        others = [each for each in (*self.fixed, *links) if variables_of([each.row]) & block.reach]
        return Problem(self.model, goal, (*block.rows, *others), self.problem.free + len(earlier))

    def remainder(self, lemmas: Sequence[Proposal]) -> Problem:
        """The claim, with the lemmas in place of every block."""
        goal, rows = self.problem.goal, list(self.fixed)
        for lemma in lemmas:
            if lemma.target.is_share:
                goal = goal.plus(lemma.row)
            else:
                rows.append(lemma.row)
        return Problem(self.model, goal, tuple(rows), self.problem.free + len(lemmas))

    def height(self, problem: Problem, point: Point) -> Height:
        clock.remaining()
        rows = [problem.goal.row, Row({})]
        for row, _ in problem.rows:
            rows += [row, -row] if row.equation else [row]
        found, goal = solve_exactly(rows, 1 + len(self.model.variables), point)
        if found.status == "optimal":
            return to_fraction(dot(goal, found.primal))
        return math.inf if found.status == "unbounded" else -math.inf

    def peak(self, target: Target, earlier: Sequence[Proposal]) -> Peak:
        problem = self.within(target.block, Derived(target.form, {}), earlier)
        return max(Peak(self.height(problem, point), point) for point in self.points[target.block])

    def bounded_targets(self) -> list[Target]:
        """Those worth a lemma, in an order in which each is bounded, given the earlier ones."""
        waiting = [
            Target(n, form, form is block.share)
            for n, block in enumerate(self.blocks)
            for form in (
                *(Row({x: sign}) for x in block.links for sign in (ONE, -ONE)),
                block.share,
            )
            if form.top
        ]
        chosen: list[Proposal] = []
        count = 0
        while len(waiting) != count:
            postponed, count = [], len(waiting)
            for target in waiting:
                peak = self.peak(target, chosen)
                if peak.height == math.inf:
                    postponed.append(target)
                elif target.is_share or peak.height < self.known_bound(target.form, chosen):
                    chosen.append(self.proposal(target, chosen, peak, Fraction(0)))
            waiting = postponed
        return [lemma.target for lemma in chosen]

    def known_bound(self, form: Row, lemmas: Sequence[Proposal]) -> Height:
        """What the lemmas and the rows without parameters say about a link."""
        return self.height(replace(self.remainder(lemmas), goal=Derived(form, {})), self.centre)

    def proposals(self, targets: Sequence[Target], share: Fraction) -> list[Proposal]:
        """Each lemma's slack is this share of its height."""
        found: list[Proposal] = []
        for target in targets:
            found.append(self.proposal(target, found, self.peak(target, found), share))
        return found

    def proposal(
        self, target: Target, earlier: Sequence[Proposal], peak: Peak, share: Fraction
    ) -> Proposal:
        height = peak.height if isinstance(peak.height, Fraction) else Fraction(0)
        slack = share * (abs(height) or 1)
        bound = simplest(height + slack * SPENT, height + slack)
        constant = Derived(Row({0: Polynomial.constant(bound)}), {})
        row = constant.plus(Derived(-target.form, {})).row
        terms, scale = whole_terms(self.model, row.top)
        derived = Derived(row, {self.problem.free + len(earlier): Fraction(1, scale)})
        return Proposal(target, peak.point, height, slack, Lemma(terms), derived)

    def with_slack(self, targets: Sequence[Target], room: Height) -> list[Proposal]:
        """Lemmas that use up most of the room, and still imply the claim."""
        share = Fraction(1 if room else 0)
        while True:
            lemmas = self.proposals(targets, share)
            excess = self.height(self.remainder(lemmas), self.centre)
            if excess < 0 or not share:
                return lemmas
            ratio = room / (room + excess) if math.isfinite(room + excess) else 1 / 8
            share *= Fraction(ratio) * SPENT
            share = simplest(share * SPENT, share)

    def prove(self, earlier: Sequence[Proposal], lemma: Proposal) -> Outcome:
        """A point that refutes the lemma is improved, and remembered."""
        (weight,) = lemma.row.weights.values()
        problem = self.within(lemma.target.block, Derived(-lemma.row.row, {0: weight}), earlier)
        tolerance = (lemma.slack or Fraction(1, 10**12)) / FINER
        start = problem.at(lemma.point)
        summit = start and problem.climbed(start, tolerance)
        outcome = Outcome(witness=summit) if summit and summit.value > 0 else self.settle(problem)
        if outcome.witness:
            better = problem.climbed(outcome.witness, tolerance)
            self.points[lemma.target.block].append(better.point)
        return outcome

    def settle(self, problem: Problem) -> Outcome:
        outcome = by_squares(problem, self.budget)
        return outcome if outcome.decided else problem.search(self.budget, MOST_CELLS)

    def joined_point(self, lemmas: Sequence[Proposal]) -> Point:
        """Each block's parameters as at its last lemma's peak."""
        best = [points[-1] for points in self.points]
        for lemma in lemmas:
            best[lemma.target.block] = lemma.point
        own = {k: best[n][k] for n, block in enumerate(self.blocks) for k in block.parameters}
        return tuple(own.get(k, t) for k, t in enumerate(self.centre))

    def assembled(self, lemmas: Sequence[Proposal], proofs: Sequence[Outcome]) -> Outcome:
        records: list[Record] = []
        for lemma, proof in zip(lemmas, proofs, strict=True):
            records += [lemma.record, *proof.records]
        last = self.remainder(lemmas).search(self.budget, MOST_CELLS)
        return Outcome((*records, *last.records)) if last.records else Outcome()
