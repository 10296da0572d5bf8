"""The flags that say where a command's work runs, and where a long run is logged."""

import argparse
import os
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

from factorproof.cli.terminal import add_proving_flags


def add_cluster_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--scheduler", metavar="ADDRESS", help="use the workers of this Dask scheduler")
    add("--tls-ca-file", metavar="FILE", help="for a tls:// scheduler: the authority")
    add("--tls-cert", metavar="FILE", help="this client's certificate")
    add("--tls-key", metavar="FILE", help="its private key, unless the certificate holds it")


def add_search_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--jobs", type=int, default=1, metavar="N", help="worker processes; -1 for every core")
    add_cluster_flags(parser)
    add_proving_flags(parser)
    add("--checkpoint", metavar="FILE", help="where to log the work (default: beside the output)")
    add("--resume", nargs="?", const="", metavar="FILE", help="continue from the checkpoint")


def client_of(args: argparse.Namespace) -> AbstractContextManager[Any]:
    """A client of the scheduler that the flags name, or None."""
    tls = args.tls_ca_file, args.tls_cert, args.tls_key
    if args.scheduler is None:
        if any(tls):
            raise ValueError("the TLS options need --scheduler")
        return nullcontext()
    from prover.search.cluster import connected

    return connected(args.scheduler, *tls, getattr(args, "time_limit", None))


@contextmanager
def search_options(args: argparse.Namespace) -> Iterator[dict[str, Any]]:
    """The keyword arguments that these flags give to `prove` and `solve`. A run with no output
    logs its work in a temporary file, which stays if the run is undecided."""
    checkpoint, spare = args.resume or args.checkpoint, None
    if args.resume and not os.path.exists(args.resume):
        raise ValueError(f"there is no checkpoint {args.resume}")
    if checkpoint is None and args.output is None and args.resume is None:
        handle, spare = tempfile.mkstemp(".checkpoint", "factorproof-")
        os.close(handle)
    try:
        with client_of(args) as client:
            yield {
                "jobs": args.jobs,
                "scheduler": client,
                "time_limit": args.time_limit,
                "checkpoint": checkpoint or spare,
                "resume": args.resume is not None,
                "fast": not args.plain,
            }
    except BaseException as error:
        if spare and getattr(error, "filename", None) != spare:  # else the message points to it
            Path(spare).unlink(missing_ok=True)
        raise


def trust_lines(machines: tuple[str, ...]) -> list[str]:
    return [f"the check trusts this machine and {', '.join(machines)}"] if machines else []
