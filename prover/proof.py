"""Prove or refute a bound. The search proposes, and the checker gives the verdict."""

import os
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from checker import Claim, Rejected
from checker.interface import Bound, Model
from lp_models import clock
from lp_models.bounds import rational_beside, stated_bound
from lp_models.builtin import Source, load
from lp_models.expressions import Number, Operand
from lp_models.table import claim_text, html_table
from prover.analysis import geometry
from prover.analysis.point import Point, Witness, best_witness
from prover.analysis.posed import refuse_ill_posed
from prover.analysis.structure import Structure
from prover.diagnosis import UNFINISHED, diagnose
from prover.feasibility import feasibility
from prover.lp.rationals import simplest
from prover.optimum.drafts import draft_for, keep
from prover.search.assembly import conclude
from prover.search.coordinator import Progress, Search
from prover.search.session import Session
from prover.search.subtree import METHODS, SPLITS, Job, cell_at, prepared
from prover.search.workers import job_count
from prover.writer import File, certify, fits, refuse_unwritable, witness_lines

MAX_CELLS = {"bernstein": 200_000, "interval": 100_000_000}
FEASIBILITY_SECONDS, FEASIBILITY_CELLS = 5, 200  # for finding out whether a proof is vacuous
STUCK = "a cell can be neither closed nor refuted, and is too small to cut"


@dataclass(frozen=True)
class Result:
    """`claim` is the checker's own: a proof if "proved", a witness if "refuted", else None."""

    status: str  # "proved", "refuted" or "undecided"
    cells: int  # leaves closed
    examined: int
    claim: Claim | None = None
    point: dict[str, Fraction] = field(default_factory=dict)  # of the witness
    reason: str = ""  # why it is undecided
    best_bound: float | None = None  # if undecided: what the relaxations give, in floats
    resisting: str = ""  # if undecided: the open cell that was cut most often
    checkpoint: Path | None = None  # if undecided: where to resume from
    search_seconds: float = 0.0
    check_seconds: float = 0.0
    feasible: bool | None = None  # whether any point is feasible; None if that is not known
    cause: str = ""  # if undecided: what the resisting cell suggests
    advice: str = ""  # and what to try

    def __repr__(self) -> str:
        if self.claim is None:
            return f"<Result: {self.status}, {self.reason}>"
        vacuous = ", but no point is feasible" * (self.feasible is False)
        return f"<Result: {self.status}, {claim_text(self.claim)}{vacuous}>"

    def _repr_html_(self) -> str:
        rows = {"status": self.status, "certified": self.claim and claim_text(self.claim)}
        rows["warning"] = "no point is feasible" * (self.feasible is False)
        return html_table(rows | {"at": self.point, "cells": self.cells, "reason": self.reason})


def prove(
    model: Source,
    bound: Operand,
    *,
    output: File | None = None,
    method: str = "bernstein",
    split: str = "gain",
    jobs: int = 1,
    scheduler: Any = None,
    time_limit: float | None = None,
    max_cells: int | None = None,
    checkpoint: File | None = None,
    resume: bool = False,
    progress: Callable[[Progress], None] | None = None,
    fast: bool = True,
    at: Mapping[str, Operand] | None = None,
) -> Result:
    """Search for a proof that the objective never passes `bound`, or for a witness that it does.

    Whichever is found is checked, and saved to `output`. The search logs its work in
    `checkpoint`, by default `output` + ".checkpoint", and removes the log after a verdict.
    `scheduler` is a Dask address or client. A limit or Ctrl-C gives an undecided result.
    Without `fast`, the checker takes its plain path.

    The bound may be an expression in constants, such as `"2/(3*sqrt(3))"`. If it is the optimum,
    the proof computes with algebraic numbers, and `at` may name the point that attains it.
    """
    model, limit, jobs = load(model), stated_bound(bound), job_count(jobs)
    if method not in METHODS or split not in SPLITS:
        raise ValueError(f"method must be one of {METHODS}, and split one of {SPLITS}")
    if split == "all" and method != "interval":
        raise ValueError("splitting all sides at once belongs to the interval method")
    if max_cells is not None and max_cells < 1:
        raise ValueError("the limit on cells must be positive")
    deadline = clock.Deadline.after(time_limit)
    if isinstance(limit, str) or at is not None:
        if checkpoint is None and output is not None:
            checkpoint = f"{os.fspath(output)}.checkpoint"
        rational = partial(
            prove,
            model,
            method=method,
            split=split,
            jobs=jobs,
            scheduler=scheduler,
            max_cells=max_cells,
            checkpoint=checkpoint,
            resume=resume,
            progress=progress,
            fast=fast,
        )
        from prover.exact.settling import maximiser  # here, as it is slow to load

        return prove_expression(model, limit, maximiser(model, at), output, deadline, rational)
    with Session([output], checkpoint, resume) as session:
        refuse_ill_posed(model)
        job, started = Job.of(model, limit, method, split), time.monotonic()
        prepared(job, model)  # a model that the method refuses leaves no checkpoint
        log = session.open_log(model, {"bound": job.bound, "method": method, "split": split})
        # This first search only reports on the log, should no workers be found.
        search, claim, searched = Search(job, log, session.workers), None, None
        with session.stopping(), session.hired(jobs, scheduler, fast, deadline):
            search = Search(job, log, session.workers)
            with clock.limited(deadline.left()):
                search.run(max_cells or MAX_CELLS[method], progress)
            searched = time.monotonic()
            claim = verdict(search, session, output or session.scratch / "out")
        result = decided(search, claim) if claim else undecided(model, search, session)
        if result.checkpoint is None:
            log.remove()
    ended = time.monotonic()
    searched = searched or ended
    if result.status == "proved":
        seconds = min(max(FEASIBILITY_SECONDS, (searched - started) / 4), deadline.left())
        result = replace(result, feasible=feasibility(model, limit, max(0, seconds), status_of))
    return replace(result, search_seconds=searched - started, check_seconds=ended - searched)


def prove_expression(
    model: Model,
    bound: Bound,
    at: Point | None,
    output: File | None,
    deadline: clock.Deadline,
    rational: Callable[..., Result],
) -> Result:
    """With algebraic numbers if the bound is tight, and else through a stronger rational one."""
    from prover.exact.settling import IN_THE_GAP, passes, settle  # here, as it is slow to load

    refuse_unwritable(output)
    refuse_ill_posed(model)
    started = time.monotonic()
    if settled := settle(model, bound, at, output, deadline, ties="proof"):
        claim, point, examined, reason = settled
        if claim is None:
            return Result("undecided", 0, examined, reason=reason)
        status, seconds = (
            "proved" if claim.kind == "proof" else "refuted",
            time.monotonic() - started,
        )
        return Result(
            status, claim.cells, examined, claim, point, search_seconds=seconds, feasible=True
        )
    with draft_for(output) as draft:
        result = rational(
            rational_beside(bound, not model.maximize), output=draft, time_limit=deadline.left()
        )
        if result.claim is None:
            return result
        if result.claim.kind == "witness" and not passes(result.claim, bound):
            return replace(result, status="undecided", claim=None, point={}, reason=IN_THE_GAP)
        keep(draft, output)
    return result


def status_of(model: Model, bound: Number, seconds: float) -> str:
    return prove(model, bound, time_limit=seconds, max_cells=FEASIBILITY_CELLS).status


def verdict(search: Search, session: Session, output: File) -> Claim | None:
    """The checker's claim, if the search has ended with a proof or a witness."""
    model, bound = search.log.model, search.job.limit
    if not search.log.open:
        return conclude(search.job, search.log, search.workers, output, session.checking)
    if not (search.ended and search.halt and (witness := search.halt.witness)):
        return None
    if not (witness.value > bound if model.maximize else witness.value < bound):
        raise Rejected("the witness does not pass the bound")
    if not fits([witness.value, *witness.variables]):
        witness = modest(model, bound, witness)
        search.halt = search.halt._replace(witness=witness)
    return certify(
        output, "witness", model, witness.value, witness_lines(model, witness, witness.value)
    )


def modest(model: Model, bound: Fraction, witness: Witness) -> Witness:
    """A witness that only just passes the bound. It often has shorter numbers than the best."""
    margin = max(Fraction(-1), min(witness.value - bound, Fraction(1)))
    structure = Structure(model, bound + simplest(*sorted([margin / 2, margin])))
    excess = structure.rows[0]
    structure.rows = [*structure.rows, replace(excess, top={x: -c for x, c in excess.top.items()})]
    return best_witness(structure, witness.point) or witness


def decided(search: Search, claim: Claim) -> Result:
    if search.halt and search.halt.witness:
        names = (p.name for p in claim.model.parameters)
        point = dict(zip(names, search.halt.witness.point, strict=True))
        return Result("refuted", search.log.closed, search.examined, claim, point, feasible=True)
    return Result("proved", claim.cells, search.examined, claim)


def undecided(model: Model, search: Search, session: Session) -> Result:
    cell = search.resisting()
    resisting, diagnosis = "", UNFINISHED
    try:
        if cell:
            found = cell_at(model, cell.path)
            resisting = geometry.describe(model, found)
            diagnosis = diagnose(model, search.job.limit, found, len(cell.key), bool(search.stuck))
    except (Rejected, ValueError, IndexError):
        resisting = "unknown: a worker returned a path that leads to no cell"
    return Result(
        "undecided",
        search.log.closed,
        search.examined,
        reason=STUCK if search.stuck else session.reason or "the limit on cells was reached",
        best_bound=search.relaxation() if cell else None,
        resisting=resisting,
        cause=diagnosis.cause,
        advice=diagnosis.advice,
        checkpoint=None if search.stuck else session.checkpoint,  # it would stick there again
    )
