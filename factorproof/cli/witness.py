"""`factorproof witness`."""

import argparse

from factorproof.cli.bounds import (
    about,
    add_maximiser_flag,
    bound_argument,
    bound_text,
    exact_fields,
    given_maximiser,
)
from factorproof.cli.terminal import (
    MODEL_HELP,
    add_proving_flags,
    emit,
    refuse_overwriting,
    status_line,
)
from lp_models.table import claim_text, entry
from prover.lp.rationals import readable
from prover.optimum.attain import Attainment, witness

EXIT = {"attained": 0, "impossible": 1, "undecided": 3}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", help=MODEL_HELP)
    add("--bound", type=bound_argument, required=True, metavar="T", help="the value to reach")
    add_maximiser_flag(parser)
    add("-o", "--output", metavar="FILE", help="save the witness, or the proof that none exists")
    add("--jobs", type=int, default=1, metavar="N", help="processes for a proof")
    add_proving_flags(parser)


def run(args: argparse.Namespace) -> int:
    refuse_overwriting(args.output, args.model)
    with status_line() as show:
        found = witness(
            args.model,
            args.bound,
            output=args.output,
            jobs=args.jobs,
            time_limit=args.time_limit,
            progress=show,
            fast=not args.plain,
            at=given_maximiser(args),
        )
    fields = {key: item for key, item in vars(found).items() if key != "claim"}
    fields["bound"] = args.bound
    if claim := found.claim:
        fields |= {"file": args.output, "model_sha256": claim.model_sha256, **exact_fields(claim)}
        fields["checker"] = "plain" if args.plain else "fast"
        if claim.kind == "proof":
            fields |= {"relation": claim.relation, "proved_bound": claim.bound}
    emit(args, fields, summary(args, found))
    return EXIT[found.status]


def summary(args: argparse.Namespace, found: Attainment) -> str:
    claim, bound = found.claim, bound_text(args.bound)
    if claim is None:
        return f"undecided: {found.reason}"
    if claim.kind == "witness":
        lines = [f"attained: {args.model} reaches {bound}"]
        at = ", ".join(f"{name} = {entry(t)}" for name, t in found.point.items())
        at = at and (f"about {about(found.point)}" if claim.exact else at)
        lines.append(claim_text(claim) + (f" at {at}" if at else ""))
    else:
        lines = [f"impossible: {args.model} never reaches {bound}"]
        lines.append(f"the optimum is {claim.relation} {claim.exact or readable(claim.bound)}")
    lines.append(f"checked by the {'plain' if args.plain else 'fast'} path")
    saved = f"saved in {args.output}" if args.output else "not saved: add -o FILE to keep it"
    return "\n  ".join([*lines, f"model SHA-256 {claim.model_sha256}", f"{claim.kind} {saved}"])
