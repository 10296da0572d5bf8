"""`factorproof theorem`."""

import argparse
import textwrap
from collections.abc import Mapping
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from checker.interface import Bound
from factorproof.cli.bounds import bound_argument, bound_text, exact_fields
from factorproof.cli.terminal import add_proving_flags, emit, status_line
from lp_models.bipoint.cases import DOMAIN
from lp_models.bipoint.theorem import EXACT_VALUE, PAPER_BOUND
from lp_models.bounds import rational_beside
from lp_models.coverage import Box
from lp_models.layers.recipe import FACTORS, chosen_recipe
from lp_models.layers.theorem import MIXTURES
from lp_models.theorem import CaseVerdict, TheoremVerdict
from prover.lp.rationals import decimal, readable
from prover.theorem import certify_exact_value, certify_soft_theorem, certify_theorem

EXIT = {"proved": 0, "refuted": 1, "rejected": 1, "undecided": 3}

MACHINE_CHECKED = (
    "each certificate is for its case's program, and proves its bound on its whole box",
    "the regions cover every finite value of b, r_D, s_0, g and r_1 in the domain",
)
RESTS_ON_THE_PAPER = (
    "the cost lemmas, of which `factorproof lemmas` certifies the inequalities and the budgets: "
    "that dependent rounding gives their chances up to a factor 1 + eta, and opens "
    "k + O(log(1/eta)) facilities (with the repairs in docs/kmedian/rounding-errata.md)",
    "the split on r_1: it is no parameter of any program, and only decides which algorithms fit "
    "the budget",
    "D1 = 0, where r_D is undefined: F1 costs nothing",
    "g = infinity, which is no point of the box: the rows hold at g = 2, with P' and N' empty",
    "a bi-point of cost zero, which cannot be scaled to cost 1, and |F1| = |F2|, where s_0 is "
    "undefined: F1 or F2 has at most k facilities and costs no more than the bi-point",
    "the k-median factor: Jain, Mahdian and Saberi's bi-point of cost about 2 OPT, and Li and "
    "Svensson's removal of the extra facilities",
)
SOFT_MACHINE_CHECKED = (
    MACHINE_CHECKED[0],
    "for each layer at which C can run out, the regions cover every value of p, s and the sizes y",
)
SOFT_UNCHECKED = (
    "five lemmas, which no person has refereed: each row bounds an algorithm's expected cost, up "
    "to O(eta), and the algorithm opens k + O(1/eta^4) facilities; `factorproof lemmas` "
    "certifies the inequalities in three of them",
    "the coordinates: every bi-point with |F1| < |F2| has values of p, s and y in some case, and "
    "y_t >= 16 makes the layers large",
    "knapsack rounding, for p <= 1/16, which is cited from Li and Svensson",
    RESTS_ON_THE_PAPER[-1],
)


class Standing(NamedTuple):
    """What a verdict does and does not establish."""

    domain: Box
    machine_checked: tuple[str, ...]
    unchecked: tuple[str, ...]
    source: str  # of the steps that are not checked
    remarks: tuple[str, ...] = ()


STANDINGS = {
    "paper": Standing(DOMAIN, MACHINE_CHECKED, RESTS_ON_THE_PAPER, "the paper"),
    "soft": Standing(
        MIXTURES,
        SOFT_MACHINE_CHECKED,
        SOFT_UNCHECKED,
        "docs/kmedian/soft.md",
        ("  that is no record for k-median itself, which has a (2 + epsilon)-approximation",),
    ),
}


class Given(argparse.Action):
    """Stores the bound, and that it is not the default."""

    def __call__(self, parser: Any, args: Any, value: Any, flag: str | None = None) -> None:
        args.bound, args.bound_given = value, True


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    parser.set_defaults(bound_given=False)
    add(
        "--bound",
        type=bound_argument,
        default=PAPER_BOUND,
        action=Given,
        metavar="T",
        help="default: %(default)s; for soft layers 1.29, or 1.293 with two",
    )
    add("--exact", action="store_true", help="certify the exact value, from both sides")
    add("--rounding", type=str.lower, choices=STANDINGS, default="paper", help="default: paper")
    add("--layers", type=int, choices=(2, 3), help="of the soft rounding; default: 3")
    add("--jobs", type=int, default=1, metavar="N", help="processes for the search; default: 1")
    add("--check", metavar="FOLDER", help="search for nothing: check each CASE.cert in FOLDER")
    add("-o", "--save", metavar="FOLDER", help="save each CASE.cert and CASE.nlp in FOLDER")
    add_proving_flags(parser, "stop searching after S seconds in all")


def run(args: argparse.Namespace) -> int:
    if args.exact:
        return run_exact(args)
    if isinstance(args.bound, str):
        raise ValueError("a bound that is an expression needs --exact")
    bound, certify, standing = args.bound, partial(certify_theorem), STANDINGS[args.rounding]
    if args.rounding == "soft":
        recipe = chosen_recipe(args.layers or 3)
        bound = args.bound if args.bound_given else FACTORS[recipe]
        certify = partial(certify_soft_theorem, layers=recipe)
    elif args.layers:
        raise ValueError("--layers needs --rounding soft")
    with status_line() as show:
        theorem = certify(
            bound,
            jobs=args.jobs,
            certificates=args.check,
            save=args.save,
            time_limit=args.time_limit,
            fast=not args.plain,
            progress=lambda name: show(f"{'checking' if args.check else 'proving'} {name}"),
        )
    path = "plain" if args.plain else "fast"
    fields = {
        "status": theorem.status,
        "bound": theorem.bound,
        "requested": bound,
        "rounding": args.rounding,
        "kmedian_factor": None if theorem.bound is None else 2 * theorem.bound,
        "cases": [case_fields(case) for case in theorem.cases],
        "gap": theorem.gap,
        "checker": path,
        "machine_checked": standing.machine_checked if theorem.status == "proved" else [],
        "rests_on_the_paper": standing.unchecked,
    }
    lines = [*table(theorem, bound, standing.domain), f"checked by the {path} path", ""]
    emit(args, fields, "\n".join(lines + summary(theorem, bound, standing)))
    return EXIT[theorem.status]


def run_exact(args: argparse.Namespace) -> int:
    if args.rounding != "paper" or args.layers:
        raise ValueError("the exact value is known only for the paper's rounding")
    with status_line() as show:
        verdict = certify_exact_value(
            args.bound if args.bound_given else EXACT_VALUE,
            jobs=args.jobs,
            certificates=args.check,
            save=args.save,
            time_limit=args.time_limit,
            fast=not args.plain,
            progress=lambda name: show(f"{'checking' if args.check else 'proving'} {name}"),
        )
    status, value, upper, lower = (
        verdict.status,
        bound_text(verdict.value),
        verdict.upper,
        verdict.lower,
    )
    standing, proved, near = (
        STANDINGS["paper"],
        status == "proved",
        rational_beside(verdict.value, False),
    )
    checked = (*standing.machine_checked, f"a feasible point of {lower.name} reaches the value")
    fields = {
        "status": status,
        "bound": value if proved else None,
        "decimal": decimal(near, 25) if proved else None,
        "requested": value,
        "cases": [case_fields(case) for case in upper.cases],
        "witness": {"name": lower.name, "status": lower.status, "reason": lower.reason},
        "gap": upper.gap,
        "checker": "plain" if args.plain else "fast",
        "machine_checked": checked if proved else [],
        "rests_on_the_paper": standing.unchecked,
    }
    if proved:
        lines = [
            f"proved: the largest of the cases' programs is exactly {value}",
            f"  which is {decimal(near, 20)}..., and the cases leave no gap",
            *bullets("Machine-checked, in exact arithmetic:", checked),
            *bullets("Not machine-checked; these rest on the paper:", standing.unchecked),
        ]
    elif upper.status == "proved":
        lines = [f"{status}: no accepted witness reaches {value}", f"  {lower.reason}"]
    else:
        lines = summary(upper, verdict.value, standing)
    emit(args, fields, "\n".join([*table(upper, near, standing.domain), "", *lines]))
    return EXIT[status]


def case_fields(case: CaseVerdict) -> dict[str, Any]:
    fields: dict[str, Any] = {"name": case.name, "status": case.status, "bound": None}
    if case.claim is None:
        return fields | {"reason": case.reason}
    fields |= {"model_sha256": case.claim.model_sha256, **exact_fields(case.claim)}
    if case.status == "refuted":
        return fields | {"value": case.claim.bound, "point": case.point}
    return fields | {"bound": case.claim.bound, "cells": case.claim.cells, "region": case.region}


def region_text(region: Box, domain: Box) -> str:
    """The sides that are narrower than the domain's."""
    return ", ".join(
        f"{name} >= {low}" if high is None else f"{name} in [{low}, {high}]"
        for name, (low, high) in region.items()
        if (low, high) != domain.get(name)
    )


def point_text(point: Mapping[str, Fraction]) -> str:
    return ", ".join(f"{name} = {t}" for name, t in point.items())


def table(theorem: TheoremVerdict, bound: Fraction, domain: Box) -> list[str]:
    lines = []
    for case in theorem.cases:
        detail, claim = case.reason, case.claim
        if claim and case.status == "proved":
            cells = f"{claim.cells:>3} cell{'s' if claim.cells > 1 else ' '}"
            proved = claim.exact or readable(claim.bound)
            detail = f"<= {proved} {cells}  {region_text(case.region, domain)}"
        elif claim and claim.exact:
            detail = f">= {claim.exact}"
        elif claim:
            excess = claim.bound - bound
            digits = max(10, len(str(excess.denominator // excess.numerator)) + 1)
            detail = f">= {decimal(claim.bound, digits)} at {point_text(case.point)}"
        lines.append(f"{case.name:<14} {case.status:<9} {detail}")
    return lines


def summary(theorem: TheoremVerdict, bound: Bound, standing: Standing) -> list[str]:
    if theorem.bound is not None:
        return [
            f"proved: every case's program is at most {readable(theorem.bound)}, "
            "and the cases leave no gap",
            f"  with the steps below, k-median has a ({readable(2 * theorem.bound)} + epsilon)"
            "-approximation",
            *standing.remarks,
            *bullets("Machine-checked, in exact arithmetic:", standing.machine_checked),
            *bullets(f"Not machine-checked; these rest on {standing.source}:", standing.unchecked),
        ]
    failed = ", ".join(case.name for case in theorem.cases if case.status == theorem.status)
    if theorem.status == "refuted":
        return [
            f"refuted: a checked witness exceeds {bound_text(bound)} in {failed}",
            "  So this analysis cannot give that bound. A witness is a feasible point of a",
            "  program, not an instance: it does not show that the algorithm does this badly.",
        ]
    if not failed and theorem.gap:
        return [f"rejected: the regions leave a gap, for instance at {point_text(theorem.gap)}"]
    return [f"{theorem.status}: no accepted proof of {bound_text(bound)} for {failed}"]


def bullets(title: str, items: tuple[str, ...]) -> list[str]:
    wrapper = textwrap.TextWrapper(96, "  - ", "    ", break_on_hyphens=False)
    return ["", title, *map(wrapper.fill, items)]
