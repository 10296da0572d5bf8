"""Minimise cost * v subject to A v <= rhs and v >= 0, for many small LPs of one shape at once.

A call of HiGHS costs more than the two or three pivots that lead from a cell's basis to its
child's. Here each step of the simplex method is taken on all the tableaux together. The method has
no safeguard against cycling or bad scaling: it reports which LPs it solved, and leaves the others.
"""

from typing import NamedTuple

import numpy as np

from prover.lp.float_lp import Floats, Indices, Mask

MAX_PIVOTS = 24
TOLERANCE = 1e-10
LEAST_PIVOT = 1e-8


class Solutions(NamedTuple):
    """The first index of each field is the LP's number."""

    solved: Mask
    primal: Floats
    dual: Floats  # non-negative, one for each row
    bases: Indices  # the basic variables. The slack of row r is number n + r.


def solve_all(cost: Floats, A: Floats, rhs: Floats, bases: Indices) -> Solutions:
    """Start each LP from its basis, which may be feasible on neither side."""
    count, m, n = A.shape
    bases, solved = bases.copy(), np.zeros(count, bool)
    values, prices = np.zeros((count, n + m)), np.zeros((count, n + m))
    try:
        T, active = tableaux(cost, A, rhs, bases), np.arange(count)
    except np.linalg.LinAlgError:
        return Solutions(solved, values[:, :n], prices[:, n:], bases)
    for _ in range(MAX_PIVOTS):
        infeasible = T[:, :m, -1].min(axis=1) < -TOLERANCE
        going = infeasible | (T[:, m, :-1].min(axis=1) < -TOLERANCE)
        if not going.all():
            done, final = active[~going], T[~going]
            solved[done], prices[done] = True, final[:, m, :-1]
            values[done[:, None], bases[done]] = final[:, :m, -1]
            T, active, infeasible = T[going], active[going], infeasible[going]
        if not len(active):
            break
        leaving, entering = chosen_pivots(T, infeasible)
        pivot(T, leaving, entering)
        bases[active, leaving] = entering
    primal, dual = np.maximum(values[:, :n], 0), np.maximum(prices[:, n:], 0)
    size = np.abs(A).max(axis=2, initial=0) * primal.max(axis=1, initial=0)[:, None] + np.abs(rhs)
    solved &= ((A @ primal[:, :, None])[:, :, 0] - rhs <= 10 * TOLERANCE * size).all(axis=1)
    solved &= np.isfinite(dual).all(axis=1)
    return Solutions(solved, primal, dual, bases)


def tableaux(cost: Floats, A: Floats, rhs: Floats, bases: Indices) -> Floats:
    """The rows in terms of each basis, with their values in the last column. Below them are the
    reduced costs, and then those costs shifted so that none is negative."""
    count, m, n = A.shape
    each = np.arange(count)[:, None]
    rows, T = np.empty((count, m, n + m + 1)), np.zeros((count, m + 2, n + m + 1))
    rows[:, :, :n], rows[:, :, n:-1], rows[:, :, -1], T[:, m, :n] = A, np.eye(m), rhs, cost
    np.matmul(np.linalg.inv(rows[each, :, bases].transpose(0, 2, 1)), rows, out=T[:, :m])
    T[:, m] -= (T[each, m, bases][:, None, :] @ T[:, :m])[:, 0]
    T[:, m + 1] = np.abs(T[:, m])
    return T


def chosen_pivots(T: Floats, infeasible: Mask) -> tuple[Indices, Indices]:
    """The dual method's pivot, on the shifted costs, until the basis is feasible. Then the primal
    method's. Where there is none the choice is arbitrary, and that LP ends unsolved."""
    each, m = np.arange(len(T)), T.shape[1] - 2
    worst_row, worst_column = T[:, :m, -1].argmin(axis=1), T[:, m, :-1].argmin(axis=1)
    entering = least_ratio(T[:, m + 1, :-1], -T[each, worst_row, :-1])
    leaving = least_ratio(T[:, :m, -1], T[each, :m, worst_column])
    return np.where(infeasible, worst_row, leaving), np.where(infeasible, entering, worst_column)


def least_ratio(tops: Floats, bottoms: Floats) -> Indices:
    """Among ties at zero, the largest pivot wins."""
    ratios = (np.maximum(tops, 0) + TOLERANCE / 100) / np.maximum(bottoms, LEAST_PIVOT)
    return np.where(bottoms > LEAST_PIVOT, ratios, np.inf).argmin(axis=1)


def pivot(T: Floats, rows: Indices, columns: Indices) -> None:
    each = np.arange(len(T))
    size = T[each, rows, columns]
    scaled = T[each, rows] / np.where(np.abs(size) > LEAST_PIVOT, size, np.nan)[:, None]
    T -= T[each, :, columns][:, :, None] * scaled[:, None, :]
    T[each, rows] = scaled
