"""The verdict on a certificate: every leaf meets the rule, or the witness is feasible."""

import hashlib
import os
from fractions import Fraction
from typing import NamedTuple

from checker.algebraic import Real
from checker.bounds import Bound, compare, read_bound
from checker.cutting import reading_parts
from checker.errors import require
from checker.exact import ExactBound, check_point, check_proof, read_exact_bound
from checker.leaves import LeafChecker, check_leaves
from checker.model import Model
from checker.parts import check_parts
from checker.processes import Pool, Processes
from checker.reader import Reader, reading
from checker.witness import check_witness

MAX_JOBS = 1024


class ClaimFields(NamedTuple):
    kind: str  # "proof" or "witness"
    relation: str  # "<=" or ">="
    bound: Fraction
    model: Model
    model_sha256: str
    cells: int


class Claim(ClaimFields):
    """What a certificate establishes: the model's optimum stands in `relation` to `bound`.

    `machines` names the other machines whose word the verdict takes, after a check on a cluster.
    If the certificate's bound is algebraic, that is `exact`, and `bound` is a decimal that it
    implies.
    """

    machines: tuple[str, ...] = ()
    exact: ExactBound | None = None

    def __repr__(self) -> str:
        about = f"model {self.model_sha256[:12]}"
        bound = self.exact or self.bound
        return f"<Claim: {self.kind} that the optimum is {self.relation} {bound}, {about}>"


class Pins(NamedTuple):
    """What the caller of `check` asks the certificate to establish."""

    model: Model | None
    bound: Bound | None
    witness: bool


def check(
    path: str | os.PathLike[str],
    *,
    model: Model | None = None,
    bound: Fraction | str | None = None,
    witness: bool = False,
    jobs: int = 1,
    fast: bool = False,
    pool: Pool | None = None,
) -> Claim:
    """Return the claim that the file establishes, or raise Rejected.

    `model` and `bound` pin the claim: a certificate for another model, or for a weaker
    bound, is rejected. The bound may be an expression in constants, such as `1 - 1/e`.
    A witness is accepted only with `witness`, and a proof only without.
    With `fast`, fast.py takes the place of rule.py. A proof is checked in parts by `jobs`
    processes if that is more than one, or by `pool` if there is one.
    """
    if not 1 <= jobs <= MAX_JOBS:
        raise ValueError(f"jobs must be between 1 and {MAX_JOBS}")
    pins = Pins(model, None if bound is None else read_bound(str(bound)), witness)
    if witness or (jobs == 1 and pool is None):
        return check_whole(path, pins, fast)
    return check_in_parts(path, pins, fast, pool or Processes(jobs))


def check_whole(path: str | os.PathLike[str], pins: Pins, fast: bool) -> Claim:
    """One process reads the file from its first line to its last."""
    with reading(path, algebraic=True) as reader:
        if reader.algebraic:
            return check_algebraic(reader, pins)
        check_pins(pins, reader, reader.bound)
        if reader.kind == "witness":
            check_witness(reader.model, reader.bound, reader.witness())
            return claim_of(reader, reader.bound, 0)
        checker = LeafChecker(reader.model, reader.bound, fast)
        return claim_of(reader, reader.bound, check_leaves(checker, reader.leaves()))


def check_algebraic(reader: Reader, pins: Pins) -> Claim:
    exact = read_exact_bound(reader)
    value, cells = exact.value(), 0
    check_pins(pins, reader, value, exact)
    if reader.kind == "witness":
        check_point(reader, value)
    else:
        cells = check_proof(reader, value)
    claim = claim_of(reader, exact.rounded(up=relation_of(reader) == "<="), cells)
    claim.exact = exact
    return claim


def check_in_parts(path: str | os.PathLike[str], pins: Pins, fast: bool, pool: Pool) -> Claim:
    with reading_parts(path) as (reader, parts):
        if reader.algebraic:  # which has no parts
            return check_whole(path, pins, fast)
        with reader.lines.locating():
            check_pins(pins, reader, reader.bound)
        cells = check_parts(reader, fast, parts, pool)
    claim = claim_of(reader, reader.bound, cells)
    claim.machines = pool.machines()
    return claim


def check_pins(pins: Pins, reader: Reader, bound: Real, exact: ExactBound | None = None) -> None:
    """The certificate must claim at least what was asked."""
    if pins.witness:
        require(reader.kind == "witness", "this is a proof, not a witness")
    else:
        require(reader.kind == "proof", "this is a witness, not a proof (see --witness)")
    if pins.model is not None:
        require(pins.model == reader.model, "the certificate is for another model")
    if (asked := pins.bound) is not None:
        excess = compare(bound, asked)
        implied = excess <= 0 if relation_of(reader) == "<=" else excess >= 0
        require(implied, f"the certificate's bound {exact or bound} is weaker than {asked}")


def relation_of(reader: Reader) -> str:
    return "<=" if reader.model.maximize == (reader.kind == "proof") else ">="


def claim_of(reader: Reader, bound: Fraction, cells: int) -> Claim:
    sha256 = hashlib.sha256(reader.model.text.encode()).hexdigest()
    return Claim(reader.kind, relation_of(reader), bound, reader.model, sha256, cells)
