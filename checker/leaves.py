"""Apply the rule to the leaves of a proof."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial

from checker import rule
from checker.cell import Cell, Face
from checker.errors import Rejected
from checker.local import Local, fact_rows
from checker.model import Model
from checker.premises import Premise, rows_under
from checker.reader import LeafOnCell
from checker.records import TAYLOR, Listed, multipliers_on
from checker.rows import Row, Rows


class LeafChecker:
    """Applies the rule to the leaves of a proof of one bound on one model.
    `premises` are the lemmas and squares on the way to those leaves."""

    def __init__(
        self, model: Model, bound: Fraction, fast: bool = False, premises: tuple[Premise, ...] = ()
    ) -> None:
        self.model, self.bound, self.premises = model, bound, premises
        self.rows = model.inequalities(bound)
        self.first_fact = len(self.rows)
        self.rows += fact_rows(model)
        if premises:
            self.rows = rows_under(model, self.rows, premises)
        self.names = ("the constant", *model.variables)
        self.fast = fast
        self.rule = self.rule_for(self.rows)

    def under(self, premises: tuple[Premise, ...]) -> "LeafChecker":
        """The checker for leaves that have these premises, and no others."""
        if premises == self.premises:
            return self
        return LeafChecker(self.model, self.bound, self.fast, premises)

    def rule_for(self, rows: Rows) -> Callable[[Cell, Face | None, rule.Multipliers], None]:
        if self.fast:
            from checker.fast import FastRule

            return FastRule(rows, self.names).check_leaf
        return partial(rule.check_leaf, rows, self.names)

    def check(
        self, cell: Cell, face: Face | None, multipliers: tuple[Listed, ...], taylor: int = TAYLOR
    ) -> None:
        if self.model.version == 1:
            self.rule(cell, face, multipliers_on(cell, multipliers, len(self.rows)))
            return
        local = Local(self.model, cell, taylor)
        y = multipliers_on(local.cell, multipliers, len(self.rows))
        rows = {j: local.row(self.rows[j]) for j in y}
        if 0 not in y:
            # The objective must be defined, unless the facts alone show that no point counts.
            only_facts = all(j == 1 or j >= self.first_fact for j in y)
            rows[0] = Row({}) if only_facts else local.row(self.rows[0])
        self.rule_for(rows)(local.cell, face, y)


def check_leaves(checker: LeafChecker, leaves: Iterable[LeafOnCell]) -> int:
    """Raise Rejected unless every leaf meets the rule. Returns their number."""
    count = 0
    for count, cell, face, multipliers, taylor, premises in leaves:
        try:
            checker = checker.under(premises)
            checker.check(cell, face, multipliers, taylor)
        except Rejected as error:
            raise Rejected(error.reason, cell=count) from None
    return count
