"""The parts of a model that share no parameter, and what each passes on to the rest.

Rows without parameters tie variables into groups. A group that only one block touches is that
block's own, and matters to the rest only through the objective. Any other variable is a link.
"""

from collections.abc import Iterable
from typing import NamedTuple

from checker.interface import Polynomial, Row
from prover.analysis.structure import components, involved
from prover.reduction.problem import Derived, Problem


class Block(NamedTuple):
    parameters: set[int]
    rows: tuple[Derived, ...]  # those that have these parameters
    reach: set[int]  # the columns of every group that it touches
    share: Row  # of the objective: the terms with its parameters or its own variables
    links: list[int]  # the columns of the links in its rows


def parameters_of(row: Row) -> set[int]:
    return involved(*row.top.values(), *row.poles, *row.guards)


def variables_of(rows: Iterable[Row]) -> set[int]:
    return {x for row in rows for x in row.top if x}


def fixed_rows(problem: Problem) -> tuple[Derived, ...]:
    """Those without parameters."""
    return tuple(each for each in problem.rows if not parameters_of(each.row))


def terms_in(row: Row, parameters: set[int], columns: set[int]) -> Row:
    """The terms that have one of these parameters, or one of these columns."""
    top = {
        x: Polynomial({m: c for m, c in p.terms.items() if x in columns or has(m, parameters)})
        for x, p in row.top.items()
    }
    return Row({x: p for x, p in top.items() if p})


def has(exponents: tuple[int, ...], parameters: set[int]) -> bool:
    return any(e for k, e in enumerate(exponents) if k in parameters)


def blocks_of(problem: Problem) -> list[Block]:
    """There are none unless the objective is a polynomial, and there are at least two."""
    goal = problem.goal.row
    having = [parameters_of(each.row) for each in problem.rows]
    in_goal = ({k for k, e in enumerate(m) if e} for p in goal.top.values() for m in p.terms)
    classes = components([*having, *in_goal])
    if goal.poles or len(classes) < 2:
        return []
    rows = [
        tuple(each for each, own in zip(problem.rows, having, strict=True) if own & parameters)
        for parameters in classes
    ]
    touched = [
        variables_of([*(each.row for each in own), terms_in(goal, parameters, set())])
        for parameters, own in zip(classes, rows, strict=True)
    ]
    groups = components(variables_of([each.row]) for each in fixed_rows(problem))
    reaches = [own.union(*(group for group in groups if group & own)) for own in touched]
    blocks = []
    for n, parameters in enumerate(classes):
        shared = set().union(*reaches[:n], *reaches[n + 1 :])
        share = terms_in(goal, parameters, reaches[n] - shared)
        links = sorted(touched[n] & shared)
        blocks.append(Block(parameters, rows[n], reaches[n], share, links))
    return blocks
