"""Write a certificate, and let it take its name only once the checker has accepted it."""

import gzip
import io
import os
import tempfile
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import chain
from pathlib import Path

from checker import Claim, check
from checker.interface import (
    FIRST_LINES,
    TAYLOR,
    Degrees,
    Edge,
    FaceLeaf,
    Leaf,
    Lemma,
    Model,
    Pool,
    Record,
    Simplices,
    Split,
    Square,
    Term,
)
from checker.limits import MAX_DIGITS
from lp_models.atomic import staging
from prover.analysis.entries import declared_values, witness_entries
from prover.analysis.point import Witness
from prover.lp.rationals import to_fmpq

File = str | os.PathLike[str]
TOO_LONG = 10**MAX_DIGITS


def fits(numbers: Iterable[object]) -> bool:
    """Whether a certificate can hold these fractions."""
    fractions = (x for x in numbers if isinstance(x, Fraction))
    return all(max(abs(x.numerator), x.denominator) < TOO_LONG for x in fractions)


def header(kind: str, model: Model, bound: Fraction, first: str = "") -> Iterator[str]:
    """The version is the earliest that will do. A proof of ours that has lemmas or squares begins
    with one, so its `first` record tells."""
    version = 2 if kind == "proof" and first.startswith(("lemma ", "square ")) else model.version
    lines = model.text.split("\n")[:-1]
    yield from (FIRST_LINES[version], f"{kind} {to_fmpq(bound)}", f"model {len(lines)}")
    yield from ("|" + line for line in lines)


def record_text(record: Record) -> str:
    """A record as a line of a certificate."""
    match record:
        case Split(name, at):
            return f"split {name} {at}"
        case Edge(name, i, j, share):
            return f"edge {name} {i},{j} {share}"
        case Simplices(names):
            return " ".join(["simplices", *names])
        case FaceLeaf(name, vertices):
            return " ".join(["face", name, joined(vertices), *leaf_words(record)])
        case Lemma(terms):
            return " ".join(["lemma", *map(term_text, terms)])
        case Square(column, terms):
            return " ".join(["square", column, *map(term_text, terms)])
        case Leaf():
            return " ".join(["leaf", *leaf_words(record)])


def term_text(term: Term) -> str:
    return "*".join([str(term.coefficient), *term.names])


def leaf_words(leaf: Leaf | FaceLeaf) -> Iterator[str]:
    if leaf.taylor != TAYLOR:
        yield f"^{leaf.taylor}"
    current: Degrees = ()
    for row, degrees, coefficients in leaf.multipliers:
        if degrees != current:
            yield "@" + joined(degrees or [0] * len(current))
            current = degrees or (0,) * len(current)
        yield f"{row}:{joined(coefficients)}"


def joined(numbers: Iterable[int]) -> str:
    return ",".join(map(str, numbers))


def path_below(path: str, cut: str, child: int) -> str:
    """The text of a path with one more step. `cut` is a record without its multipliers."""
    return f"{path}; {child} {cut}" if path else f"{child} {cut}"


def part_line(path: str) -> str:
    return f"part {path}\n"


def witness_lines(model: Model, witness: Witness, bound: Fraction) -> list[str]:
    """The parameters' values, followed by the variables'. FLINT prints any number of digits."""
    point, columns = witness.point, witness.variables
    exact = witness_entries(model, point, columns, bound) if model.atoms else None
    entries = [*point, *(exact or declared_values(model, columns).values())]
    names = [p.name for p in model.parameters] + [x.name for x in model.declared]
    texts = (x if isinstance(x, str) else to_fmpq(x) for x in entries)
    return [f"{name} {text}" for name, text in zip(names, texts, strict=True)]


def compressed(path: File) -> bool:
    return Path(path).suffix.lower() == ".gz"


def member(text: bytes, compress: bool, marked: bool = False) -> bytes:
    """Text as it stands in the file. The checker finds a marked gzip member by its header."""
    if not compress:
        return text
    packed = io.BytesIO()
    with gzip.GzipFile("part" if marked else "", "wb", 6, packed, mtime=0) as file:
        file.write(text)
    return packed.getvalue()


def text_of(lines: Iterable[str]) -> bytes:
    return "".join(line + "\n" for line in lines).encode()


def certify(
    path: File,
    kind: str,
    model: Model,
    bound: Fraction,
    lines: Iterable[str],
    jobs: int = 1,
    fast: bool = True,
    pool: Pool | None = None,
) -> Claim:
    """Compressed if the name ends in .gz. If the checker raises Rejected, `path` is untouched."""
    lines = [*lines, "end"]
    text = text_of(chain(header(kind, model, bound, lines[0]), lines))
    with staging(path) as draft:
        draft.write_bytes(member(text, compressed(path)))
        if kind == "witness":  # its bound is the caller's own, and may be too long to pin
            return check(draft, model=model, witness=True)
        return check(draft, model=model, bound=bound, jobs=jobs, fast=fast, pool=pool)


def certify_parts(
    path: File,
    model: Model,
    bound: Fraction,
    first: str,
    parts: Iterable[bytes],
    jobs: int = 1,
    fast: bool = True,
    pool: Pool | None = None,
) -> Claim:
    """The same for a large proof, whose records come as `member` makes them. `first` is the text
    with which they begin."""
    with staging(path) as draft:
        with draft.open("wb", buffering=1 << 20) as file:
            file.write(member(text_of(header("proof", model, bound, first)), compressed(path)))
            file.writelines(parts)
            file.write(member(b"end\n", compressed(path)))
        return check(draft, model=model, bound=bound, jobs=jobs, fast=fast, pool=pool)


def refuse_unwritable(*paths: File | None) -> None:
    """Fail before a long search, not after it."""
    targets = [Path(os.path.realpath(path)) for path in paths if path is not None]
    if len(set(targets)) < len(targets):
        raise ValueError(f"{targets[0]} is named for two different outputs")
    for target in targets:
        if target.exists() and not target.is_file():
            raise OSError(f"cannot write {target}: it is not a regular file")
        try:
            tempfile.TemporaryFile(dir=target.parent).close()
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(target)) from None
