"""The Bernstein method, after one attempt to settle the whole box by lemmas and squares."""

from checker import Rejected
from checker.interface import (
    Cell,
    FaceLeaf,
    Leaf,
    LeafChecker,
    Record,
    Walk,
    excepted_face,
    premises_on,
    read_record,
)
from prover.analysis.point import refutation
from prover.analysis.structure import Structure
from prover.methods.bernstein.method import Bernstein
from prover.methods.step import Step
from prover.reduction.blocks import Block, blocks_of
from prover.reduction.lemmas import Decomposition
from prover.reduction.problem import Budget, Outcome, Problem
from prover.reduction.squares import by_squares
from prover.writer import record_text

FEW_PARAMETERS, FEW_CELLS = 3, 48  # on so few, cutting the box is often enough
MOST_LINKS = 16  # of a block. More carry trade-offs that a bound on each would lose.
MOST_CELLS = 3000  # in the attempt, which no checkpoint saves and no other worker shares


class Reducing(Bernstein):
    def decide(self, cell: Cell, depth: int) -> Step:
        if depth > 0 or len(self.structure.varying) < 2:
            return super().decide(cell, depth)
        budget = Budget(MOST_CELLS)
        records, witness = reduced(self.structure, budget)
        if witness and (witness := refutation(self.structure, witness.point)):
            return Step(witness=witness, examined=max(1, budget.spent))
        if records and is_accepted(self.structure, records):
            return Step(subtree=records, examined=budget.spent)
        return super().decide(cell, depth)._replace(examined=budget.spent + 1)


def is_promising(structure: Structure, blocks: list[Block]) -> bool:
    """Whether several blocks need cuts, and few variables link them."""
    varying = sum(not block.parameters.isdisjoint(structure.varying) for block in blocks)
    return varying > 1 and all(len(block.links) <= MOST_LINKS for block in blocks)


def reduced(structure: Structure, budget: Budget) -> Outcome:
    problem = Problem.of(structure.model, structure.bound)
    if is_promising(structure, blocks := blocks_of(problem)):
        few = len(structure.varying) <= FEW_PARAMETERS
        if few and (plain := problem.search(budget, FEW_CELLS)).decided:
            return plain
        outcome = Decomposition(problem, blocks, budget).decide()
        if outcome.decided:
            return outcome
    return Outcome() if structure.large else by_squares(problem, budget)


def is_accepted(structure: Structure, records: tuple[Record, ...]) -> bool:
    """The model's own rows have higher degrees than the reduced ones, and so may pass a limit."""
    model = structure.model
    walk, checker = Walk(model), LeafChecker(model, structure.bound, fast=True)
    try:
        for record in records:
            checker = checker.under(premises_on(walk.position or ()))
            cell = walk.advance(read_record(record_text(record).split()))
            if isinstance(record, Leaf | FaceLeaf):
                checker.check(cell, excepted_face(model, cell, record), record.multipliers)
    except Rejected:
        return False
    return True
