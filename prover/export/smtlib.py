"""A leaf of a proof, or a witness, as an SMT-LIB 2 file."""

import os
from collections.abc import Iterator
from fractions import Fraction

from checker.interface import LeafOnCell, Model, Solution, reading
from prover.analysis.geometry import describe
from prover.export.branches import Either, Leaves
from prover.export.obligation import Obligation, symbol_of
from prover.export.outline import Outline, Setting
from prover.export.piecewise import refuse_irrational, refuse_kinks
from prover.export.transcript import Transcript, define, fold, numeral


def smtlib_source(certificate: str | os.PathLike[str], cell: int | None = None) -> str:
    """A query that is `unsat` only if a proof's cell (counted from 1) or a witness is valid.

    The checker is not consulted, so that a solver can refute a false leaf. A file that cannot
    be read as far as the leaf raises checker.Rejected. A leaf may prove a lemma in place of the
    bound, and may assume lemmas that earlier leaves prove: the query's first lines say so.
    """
    count, chosen = 0, None
    with reading(certificate) as reader:  # a ValueError in here would come out as Rejected
        model, bound = reader.model, reader.bound
        witness = reader.witness() if reader.kind == "witness" else None
        for leaf, setting in () if witness else Outline(reader).leaves():
            count = leaf.number
            if count == (cell or 1):
                chosen = leaf, setting
            if count == cell:
                break
    refuse_irrational(model, "SMT-LIB")
    if witness:
        if cell is not None:
            raise ValueError("a witness has no cells: leave out --cell")
        return "\n".join(witness_query(model, bound, witness)) + "\n"
    if chosen is None or count != (1 if cell is None else cell):
        raise ValueError(f"choose a cell from 1 to {count} with --cell")
    return "\n".join(leaf_query(model, bound, *chosen)) + "\n"


def leaf_query(model: Model, bound: Fraction, leaf: LeafOnCell, setting: Setting) -> Iterator[str]:
    refuse_kinks(model, "SMT-LIB")
    branch = Leaves(model, bound, leaf.premises).cases(leaf.cell, leaf.multipliers)
    if isinstance(branch, Either):
        raise ValueError(
            f"cell {leaf.number} lies on both sides of a guard, or of the kink of a min, max or "
            "abs, which the SMT-LIB export does not cover; the Coq export does"
        )
    yield f"; Cell {leaf.number} of a factorproof certificate: {describe(model, leaf.cell)}"
    if leaf.face:
        yield "; One face is excepted. It is the next cell, or the next few."
    obligation = Obligation(model, bound, leaf, setting, branch)
    claim = f"objective {'<=' if model.maximize else '>='} {bound}"
    if setting.goal:
        yield f"; It is part of the proof of {setting.goal.name}, and says nothing about the bound."
        claim = f"{symbol_of(setting.goal)} >= 0"
    assumed = [row for row in obligation.given.values() if row.kind == "lemma"]
    which = " that meets the assumptions" if assumed else ""
    yield f"; Claim: there, every feasible point{which} has {claim}."
    for lemma in assumed:
        proof = lemma.cells_in_words()
        yield f"; Assumed, and not checked here: {symbol_of(lemma)} >= 0. Its proof is {proof}."
    yield ";"
    yield from obligation.lines()


def witness_query(model: Model, bound: Fraction, witness: Solution) -> Iterator[str]:
    transcript, relation = Transcript(model, ground=True), ">=" if model.maximize else "<="
    yield "; A factorproof witness. `unsat` means that this point lies in the box, is feasible,"
    yield f"; and has objective {relation} {bound}."
    yield "; A row is its larger side minus its smaller side."
    yield "(set-logic QF_NRA)"
    checks = [transcript.objective.applies(), f"({relation} objective {numeral(bound)})"]
    for (name, low, high), t in zip(model.parameters, witness.point, strict=True):
        yield define(f"param.{name}", numeral(t))
        if low is not None:
            checks.append(f"(<= {numeral(low)} param.{name})")
        if high is not None:
            checks.append(f"(<= param.{name} {numeral(high)})")
    for (name, _, free), x in zip(model.declared, witness.values, strict=True):
        if isinstance(x, str):
            raise ValueError("the SMT-LIB export covers only witnesses whose entries are fractions")
        yield define(f"var.{name}", numeral(x))
        if not free:
            checks.append(f"(>= var.{name} 0.0)")
    yield from (*transcript.definitions, transcript.objective.definition)
    checks += transcript.requirements
    equations = {row.name for row in model.rows if row.equation}
    for name, condition in transcript.rows.items():
        yield condition.definition
        holds = f"({'=' if name in equations else '>='} {condition.symbol} 0.0)"
        checks.append(f"(=> {condition.applies()} {holds})")
    yield from (define("checks", fold("and", checks), "Bool"), "(assert (not checks))")
    yield "(check-sat)"
