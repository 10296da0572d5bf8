"""`factorproof WORDS`, with tiny parts, which kills itself at the N-th step of one stage.

    python killed.py STAGE N WORDS...

It first prints the ids of the processes that it leaves behind.
"""

import itertools
import os
import signal
import sys

import psutil

from checker import processes
from factorproof.cli import main
from prover.search import assembly, checkpoint, logfile

TINY_PARTS = {"SMALL_PROOF_BYTES": 0, "SMALLEST_PART": 500, "LEAVES_WORTH_A_POOL": 0}


def kill_at(owner, name, step):
    original, calls = getattr(owner, name), itertools.count()

    def counted(*args, **options):
        if next(calls) == step:
            if name == "write":  # half a line reaches the log
                original(*args[:-1], args[-1][: len(args[-1]) // 2])
            print(*(child.pid for child in psutil.Process().children(recursive=True)), flush=True)
            os.kill(os.getpid(), signal.SIGKILL)
        return original(*args, **options)

    setattr(owner, name, counted)


if __name__ == "__main__":
    stage, step, *words = sys.argv[1:]
    vars(assembly).update(TINY_PARTS)
    stages = {
        "search": (logfile.LogFile, "write"),
        "writing": (checkpoint.Checkpoint, "text"),
        "check": (processes.Child, "call"),
    }
    kill_at(*stages[stage], int(step))
    main(words)
