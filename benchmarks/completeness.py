"""Decide random models at 1% from their known optimum, on both sides.

A model counts as decided if the true bound is proved and the false one refuted, each within the
limit on CPU time, which covers the search and the check.
"""

import argparse
import signal
import statistics
import time
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from random_models import Known, known_model

from checker import parse_model
from prover import prove

ROOM = Fraction(1, 100)


class Outcome(NamedTuple):
    status: str  # "right", "wrong" or "undecided"
    cells: int  # examined
    seconds: float


def decide(known: Known, true: bool, limit: float) -> Outcome:
    started, model = time.process_time(), parse_model(known.text)
    bound = known.optimum * (1 + ROOM if true == model.maximize else 1 - ROOM)
    signal.setitimer(signal.ITIMER_PROF, limit)
    try:
        result = prove(model, bound)
    except KeyboardInterrupt:
        return Outcome("undecided", 0, limit)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    seconds = time.process_time() - started
    if result.status == ("refuted" if true else "proved"):
        return Outcome("wrong", result.examined, seconds)
    late = result.status == "undecided" or seconds > limit
    return Outcome("undecided" if late else "right", result.examined, seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=30_000, help="the first seed")
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--limit", type=float, default=10, help="CPU seconds for each side")
    args = parser.parse_args()
    signal.signal(signal.SIGPROF, signal.default_int_handler)  # the search takes it as Ctrl-C
    tried: Counter[int] = Counter()
    decided: Counter[int] = Counter()
    outcomes = []
    for seed in range(args.first, args.first + args.count):
        known = known_model(seed)
        sides = {true: decide(known, true, args.limit) for true in (True, False)}
        outcomes += sides.values()
        tried[known.parameters] += 1
        decided[known.parameters] += all(each.status == "right" for each in sides.values())
        for true, (status, cells, seconds) in sides.items():
            if status != "right":
                print(
                    f"seed {seed}, the {str(true).lower()} bound: {status} after {cells} cells "
                    f"and {seconds:.1f} s ({', '.join(known.kinds)})",
                    flush=True,
                )
    for count in sorted(tried):
        print(f"{count} parameters: {decided[count]} of {tried[count]} decided")
    seconds, wrong = [each.seconds for each in outcomes], sum(o.status == "wrong" for o in outcomes)
    print(f"{decided.total()} of {args.count} decided on both sides, {wrong} wrongly")
    print(f"CPU seconds: median {statistics.median(seconds):.3f}, total {sum(seconds):.0f}")
    if wrong:
        raise SystemExit(1)


if __name__ == "__main__":
    main()
