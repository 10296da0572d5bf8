"""`factorproof tune`."""

import argparse

from factorproof.cli.terminal import (
    MODEL_HELP,
    add_proving_flags,
    emit,
    refuse_overwriting,
    status_line,
)
from prover.lp.rationals import readable, to_float
from prover.optimum.tuning import CAVEAT, Tuning, tune


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", help=MODEL_HELP)
    add("--choose", action="append", required=True, metavar="NAME,...", help="your parameters")
    add("--digits", type=int, default=5, metavar="N", help="places of the bound (default 5)")
    add("-o", "--output", metavar="FILE", help="save the proof; .gz compresses it")
    add("--jobs", type=int, default=1, metavar="N", help="processes for the proof")
    add_proving_flags(parser)


def run(args: argparse.Namespace) -> int:
    refuse_overwriting(args.output, args.model)
    with status_line() as show:
        found = tune(
            args.model,
            ",".join(args.choose),
            args.digits,
            output=args.output,
            jobs=args.jobs,
            time_limit=args.time_limit,
            progress=show,
            fast=not args.plain,
        )
    fields = {key: item for key, item in vars(found).items() if key != "claim"}
    fields["choice_certified_optimal"] = False
    if claim := found.claim:
        fields |= {"relation": claim.relation, "cells": claim.cells, "file": args.output}
        fields |= {"model_sha256": claim.model_sha256, "checker": "plain" if args.plain else "fast"}
    emit(args, fields, summary(args, found))
    return 0 if claim else 3


def summary(args: argparse.Namespace, found: Tuning) -> str:
    choice = ", ".join(f"{name} = {readable(t)}" for name, t in found.choice.items())
    claim = found.claim
    if claim is None:
        so_far = f"\n  best choice so far, with no bound: {choice}" if choice else ""
        return f"undecided: {found.reason}{so_far}"
    lines = [f"proved: {args.model} {claim.relation} {readable(claim.bound)} at {choice}"]
    aim = "the maximum small" if claim.model.maximize else "the minimum large"
    lines.append(f"the choice was made to keep {aim}; {CAVEAT}")
    if not (claim.model.parameters or claim.model.declared):
        lines.append("to push the objective in its own direction instead, use solve or witness")
    if found.point:
        point = ", ".join(f"{name} = {to_float(t):.6g}" for name, t in found.point.items())
        lines.append(f"the worst case is near {point}")
    lines.append(f"{claim.cells} cells, checked by the {'plain' if args.plain else 'fast'} path")
    lines.append(f"SHA-256 of the model with the choice put in: {claim.model_sha256}")
    lines.append(
        f"proof saved in {args.output}" if args.output else "add -o FILE to keep the proof"
    )
    return "\n  ".join(lines)
