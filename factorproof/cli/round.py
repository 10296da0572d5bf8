"""`factorproof round`."""

import argparse
import sys
import tempfile
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

import rounding
from checker import Rejected
from factorproof.cli.generate import seed
from factorproof.cli.terminal import add_proving_flags, emit, exact_number, status_line
from lp_models.layers import recipe
from lp_models.theorem import proof_in
from rounding.bipoint.dispatch import FACTOR
from rounding.bipoint.layered import FACTORS, chosen
from rounding.bipoint.result import Rounding

if TYPE_CHECKING:
    from rounding.bipoint.bridge import Explanation

LISTED = 40  # facilities in the text; --json has them all


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", help="a bi-point file (JSON), such as `factorproof generate` writes")
    add("--eta", type=exact_number, default=Fraction(1, 10), metavar="E", help="default: 0.1")
    add("--seed", type=seed, default=0, metavar="S", help="default: 0")
    variant = parser.add_mutually_exclusive_group().add_argument
    variant(
        "--layers",
        type=int,
        choices=(2, 3),
        help="use the layered rounding; with --soft, that many soft layers",
    )
    variant("--dichotomy", action="store_true", help="open at most k + 5, or else lose nothing")
    add("--soft", action="store_true", help="use soft layers, three by default; opens at most k")
    add("--allow-extra", action="store_true", help="with --soft: allow O(1/eta^4) more than k")
    add("--explain", action="store_true", help="show the model's bounds and the covering cell")
    add(
        "--certificate",
        metavar="FILE",
        help="explain with this proof, or with CASE.cert in this folder (default: prove it now)",
    )
    add_proving_flags(parser, "for that proof; default: 60", seconds=60)
    add = parser.add_argument_group("overrides, which void the guarantee").add_argument
    add("--extra-centres", type=int, metavar="C", help="centres added to each group of stars")
    add("--many-stars", type=float, metavar="F", help="dichotomy: case 1 above F small stars")
    add("--few-leaves", type=float, metavar="G", help="dichotomy: case 2 up to G leaves")


def run(args: argparse.Namespace) -> int:
    thresholds = {"many_stars": args.many_stars, "few_leaves": args.few_leaves}
    if not args.dichotomy and any(x is not None for x in thresholds.values()):
        raise ValueError("--many-stars and --few-leaves need --dichotomy")
    if args.allow_extra and not args.soft:
        raise ValueError("--allow-extra needs --soft")
    if args.soft and (args.dichotomy or args.extra_centres is not None):
        raise ValueError("--dichotomy and --extra-centres do not apply to --soft")
    bipoint = rounding.read_bipoint(args.file)
    common = {"eta": args.eta, "rng": args.seed, "extra_centres": args.extra_centres}
    if args.soft:
        result = rounding.round_soft(
            bipoint, args.eta, args.seed, layers=args.layers or 3, allow_extra=args.allow_extra
        )
    elif args.layers:
        result = rounding.round_layered(bipoint, layers=args.layers, **common)
    else:
        result = rounding.round_bipoint(bipoint, dichotomy=args.dichotomy, **common, **thresholds)
    for reason in result.warnings:
        print(f"warning: the guarantee is void: {reason}", file=sys.stderr)

    fields = vars(result) | {"facilities": result.facilities.tolist(), "k": bipoint.k}
    fields |= {"eta": args.eta, "seed": args.seed}
    fields["candidates"] = [
        {"name": c.name, "cost": c.cost, "opened": len(c.facilities), "extra_bound": c.extra_bound}
        for c in result.candidates
    ]
    found, lines, code = None, [], 0
    if args.explain or args.certificate:
        found = rounding.explain(bipoint, args.layers, soft=args.soft)
        fields["explanation"], lines = None, ["no model is needed: F1 or F2 is already as cheap"]
    if found:
        found, lack, code = certify(found, args)
        fields["explanation"], lines = explanation(found, lack, "plain" if args.plain else "fast")
    sections = [summary(result, bipoint.k), table(result, found), lines]
    emit(args, fields, "\n\n".join("\n".join(section) for section in sections if section))
    return code


def certify(found: "Explanation", args: argparse.Namespace) -> tuple["Explanation", str, int]:
    """The explanation with its cell; or else without, and the reason and the exit code."""
    if args.certificate:
        path = Path(args.certificate)
        if path.is_dir():
            path = proof_in(path, found.case)
        try:
            return found.certified(path, fast=not args.plain), "", 0
        except Rejected as error:
            return found, f"the checker rejected {path} as a proof for {found.case}: {error}", 1
    from prover.proof import prove

    if args.soft:
        bound = recipe.FACTORS[recipe.chosen_recipe(args.layers or 3)]
    else:
        bound = FACTORS[chosen(args.layers)] if args.layers else FACTOR
    with tempfile.TemporaryDirectory(prefix="factorproof-") as folder, status_line() as show:
        show(f"proving {found.case} <= {float(bound)}; --certificate FILE saves the wait")
        path = Path(folder, "proof.cert")
        proof = prove(found.model, bound, output=path, time_limit=args.time_limit)
        if proof.status == "proved":
            return found.certified(path, fast=not args.plain), "", 0
    lack = f"{found.case} <= {float(bound)} is {proof.status}"
    if proof.status == "refuted":
        return found, lack, 1
    return found, f"{lack} ({proof.reason}): pass --certificate FILE, or raise --time-limit", 3


def summary(result: Rounding, k: int) -> list[str]:
    opened = result.facilities.tolist()
    listed = " ".join(map(str, opened[:LISTED])) + " ... (--json lists all)" * (
        len(opened) > LISTED
    )
    guarantee = "void: " + "; ".join(result.warnings)
    if result.guarantee is not None:
        guarantee = f"the expected ratio is at most {result.guarantee:.10g}"
    dichotomy = f", dichotomy case {result.dichotomy_case}" if result.dichotomy_case else ""
    return [
        f"case: {result.case}{dichotomy}",
        f"cost: {result.cost:.10g}, by {result.algorithm}",
        f"ratio: {result.ratio:.6f} to the bi-point's cost of {result.bipoint_cost:.10g}",
        f"opened: {len(opened)} for k = {k}, so {result.extra} beyond k; "
        f"the theory allows {result.extra_bound}",
        f"guarantee: {guarantee}",
        *(f"note: {note}" for note in result.notes),
        f"facilities: {listed}",
    ]


def table(result: Rounding, found: "Explanation | None") -> list[str]:
    head = f"{'algorithm':<10}{'opened':>8}{'at most':>12}{'cost':>18}{'ratio':>11}"
    lines = [head + f"{'model row':>12}" * bool(found)]
    for c in result.candidates:
        ratio = f"{c.cost / result.bipoint_cost:.6f}" if result.bipoint_cost else "-"
        most = f"k + {c.extra_bound}" if c.extra_bound else "k"
        lines.append(f"{c.name:<10}{len(c.facilities):>8}{most:>12}{c.cost:>18.10g}{ratio:>11}")
        if found:
            row = f"{found.bounds[c.name]:#.7g}" if c.name in found.bounds else "-"
            lines[-1] += f" {row:>11}"
    return lines


def explanation(found: "Explanation", lack: str, path: str) -> tuple[dict[str, Any], list[str]]:
    from prover.analysis.geometry import describe
    from prover.lp.rationals import readable, to_float

    names = "case", "point", "totals", "bounds", "feasible"
    fields = {name: getattr(found, name) for name in names}
    lines = [
        "A model row bounds the mean ratio, up to the loss from eta. One run may exceed it.",
        "point: " + ", ".join(f"{name} = {to_float(x):.6g}" for name, x in found.point.items()),
        f"class totals, {'feasible' if found.feasible else 'NOT feasible'} in {found.case}:",
        f"  {'class':<10}{'D1':>10}{'D2':>10}",
        *(f"  {n:<10}{D1:>10.6f}{D2:>10.6f}" for n, (D1, D2) in found.totals.items() if D1 or D2),
    ]
    if found.cover is None:
        return fields | {"cell": None, "reason": lack}, [*lines, f"no covering cell: {lack}"]
    claim, number, cell = found.cover
    region = describe(found.model, cell)
    fields["cell"] = {"number": number, "cells": claim.cells, "region": region}
    fields |= {"certified_bound": claim.bound, "model_sha256": claim.model_sha256, "checker": path}
    return fields, [
        *lines,
        f"the checker accepted {found.case} {claim.relation} {readable(claim.bound)}, "
        f"by the {path} path",
        f"cell {number} of {claim.cells} covers the point: {region}",
    ]
