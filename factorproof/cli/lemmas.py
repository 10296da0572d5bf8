"""`factorproof lemmas`."""

import argparse

from factorproof.cli.terminal import add_proving_flags, emit
from prover.lemmas import WORST_FIRST, certify_lemmas, chosen

EXIT = {"proved": 0, "refuted": 1, "rejected": 1, "undecided": 3}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="NAME", help="only these lemmas")
    folder = parser.add_mutually_exclusive_group()
    folder.add_argument("--save", "-o", metavar="FOLDER", help="keep the certificates there")
    folder.add_argument("--check", metavar="FOLDER", help="only check the certificates there")
    add_proving_flags(parser, "seconds, over all lemmas")


def run(args: argparse.Namespace) -> int:
    verdicts = []
    for each in certify_lemmas(
        chosen(args.names),
        save=args.save,
        certificates=args.check,
        time_limit=args.time_limit,
        fast=not args.plain,
    ):
        verdicts.append(each)
        if not args.json:
            about = each.reason or each.statement
            print(f"{each.name:13}{each.status:10}{each.models:3} models  {about}", flush=True)
        if each.reason.endswith("interrupted"):
            break
    status = min((each.status for each in verdicts), key=WORST_FIRST.index)
    proved = sum(each.status == "proved" for each in verdicts)
    path = "plain" if args.plain else "fast"
    text = (
        f"{status}: {proved} of {len(verdicts)} lemmas, in {sum(v.models for v in verdicts)} "
        f"models, checked by the {path} path\n  docs/kmedian/lemmas.md says what rests on paper"
    )
    emit(args, {"status": status, "lemmas": [v._asdict() for v in verdicts], "checker": path}, text)
    return EXIT[status]
