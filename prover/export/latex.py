"""A checked certificate as a theorem in LaTeX, with its program and how to check it again."""

import os
import re
import textwrap
import unicodedata
from typing import NamedTuple

from checker import Claim, check
from checker.interface import Model, reading
from lp_models.latex import Line, program_lines
from lp_models.notation import GREEK
from prover.export.citation import Recheck, recheck, short_bound, snapshot, title
from prover.export.outline import Outline

LONGEST_TITLE = 200
SOURCE_WIDTH = 96

# After \begin{document}, LaTeX gives \documentclass and \usepackage one and the same meaning.
OPENING = r"""% Written by factorproof. Compile this file as it is, \input it, or paste the part
% between the two rules. Your preamble then needs the packages and the \newtheorem named here.
\ifx\documentclass\usepackage\else
  \documentclass{article}
  \usepackage{amsmath,amssymb,amsthm}
  \newtheorem{theorem}{Theorem}
  \def\factorproofalone{}
  \begin{document}
\fi
% ------------------------------------------------------------"""
CLOSING = r"""% ------------------------------------------------------------
\ifdefined\factorproofalone\def\factorproofalone{\end{document}}\expandafter\factorproofalone\fi
"""
# Each line of the program is a paragraph, which TeX can break across lines and pages.
PROGRAM = r"""\begin{list}{}{\leftmargin=8.5em \labelwidth=6em \labelsep=1em \itemindent=-1.5em
  \itemsep=3pt \parsep=0pt \lineskiplimit=2pt \lineskip=3pt}\normalfont\raggedright"""

ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
                   "`'^~=u.\"rHvc", strict=True))  # fmt: skip
IN_PROSE = {
    **{mark: "\\" + mark for mark in "#$%&_{}"},
    **{mark: f"${mark}$" for mark in "<>|"},
    **{letter: f"$\\{name}$" for name, letter in GREEK.items()},
    "\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", '"': r"\texttt{\char34}",
    "`": r"\`{}", "-": "-{}", "–": "--{}", "—": "---{}", "−": "$-$", "‘": "{`}", "’": "{'}",
    "“": "{``}", "”": "{''}", "≤": r"$\le$", "≥": r"$\ge$", "∞": r"$\infty$", "×": r"$\times$",
    "ß": r"{\ss}", "ø": r"{\o}", "Ø": r"{\O}", "ł": r"{\l}", "Ł": r"{\L}", "\t": " ",
}  # fmt: skip
IN_CODE = {mark: f"\\symbol{{{ord(mark)}}}" for mark in '#$%&_{}\\^~"<>|'} | {
    " ": "~", "-": "-{}", "'": r"\textquotesingle{}", "`": r"\textasciigrave{}",
}  # fmt: skip


def character(mark: str, special: dict[str, str]) -> str:
    """One character as text. One that pdflatex's own fonts lack is shown by its number."""
    if mark in special:
        return special[mark]
    if " " <= mark <= "~":
        return mark
    parts = unicodedata.normalize("NFD", mark)
    letter, accent = parts[0], parts[1:]
    if letter.isascii() and letter.isalpha() and accent in ACCENTS:
        return f"\\{ACCENTS[accent]}{{{letter}}}"
    return f"[U+{ord(mark):04X}]"


def prose(text: str) -> str:
    text = re.sub('"([^"]*)"', r"“\1”", unicodedata.normalize("NFC", text))
    return "".join(character(mark, IN_PROSE) for mark in text)


def code(text: str) -> str:
    return r"\texttt{" + "".join(character(mark, IN_CODE) for mark in text) + "}"


def path_in_prose(path: str) -> str:
    return code(path).replace("/", r"/\allowbreak{}")


def filled(text: str) -> str:
    return textwrap.fill(text, SOURCE_WIDTH, break_long_words=False, break_on_hyphens=False)


class Additions(NamedTuple):
    """How many lemmas and squares a proof has."""

    lemmas: int = 0
    squares: int = 0
    cells: int = 0  # that prove lemmas, and not the bound


class Checked(NamedTuple):
    claim: Claim
    sha256: str
    recheck: Recheck
    additions: Additions


def additions_in(path: str) -> Additions:
    with reading(path) as reader:
        if reader.kind == "witness" or (reader.version, reader.model.version) != (2, 1):
            return Additions()  # it can have none, so a long proof is not read again
        outline = Outline(reader)
        cells = sum(setting.goal is not None for _, setting in outline.leaves())
    return Additions(len(outline.added) - len(outline.squares), len(outline.squares), cells)


def checked(certificate: str | os.PathLike[str], proof: Checked | None = None) -> Checked:
    """With `proof`, the file must be a witness for the same model."""
    model = proof.claim.model if proof else None
    with snapshot(certificate) as copy:
        with reading(copy.path) as reader:
            witness = model is not None or reader.kind == "witness"
        claim = check(copy.path, model=model, witness=witness, fast=True)
        additions = additions_in(copy.path)
    command = recheck(certificate, claim, proof.recheck if proof else None)
    return Checked(claim, copy.sha256, command, additions)


def latex_source(
    certificate: str | os.PathLike[str], witness: str | os.PathLike[str] | None = None
) -> str:
    """The claim of a proof or a witness as a LaTeX theorem. Raises Rejected if the checker does.

    With `witness`, the theorem of a proof also says what value is reached.
    """
    files = [checked(certificate)]
    if witness is not None:
        if files[0].claim.kind != "proof":
            raise ValueError("a second file, the witness, can only go with a proof")
        files.append(checked(witness, files[0]))
    return "\n".join([OPENING, *theorem([file.claim for file in files]), *proof(files), CLOSING])


def theorem(claims: list[Claim]) -> list[str]:
    model = claims[0].model
    name = title(model)
    heading = f"[{{{prose(name)}}}]" if 0 < len(name) <= LONGEST_TITLE else ""
    lines = program_lines([located.statement for located in model.statements])
    return [
        r"\begin{theorem}" + heading + r"\sloppy",
        filled(" ".join(assertion(claim, first=claim is claims[0]) for claim in claims)),
        PROGRAM,
        *map(item, lines),
        r"\end{list}",
        *map(filled, conventions(model)),
        r"\end{theorem}",
    ]


def assertion(claim: Claim, first: bool) -> str:
    some = "every" if claim.kind == "proof" else "some"
    start = f"for {some} choice of the parameters, " if claim.model.parameters else ""
    program = " of the following program" if first else ""
    side = "most" if claim.relation == "<=" else "least"
    text = f"{start}{some} feasible solution{program} has objective value at {side}"
    if not (claim.model.declared or claim.model.rows):  # there is only a function to bound
        text = f"{start}the objective{program} is at {side}"
    return f"{text[0].upper()}{text[1:]}~${short_bound(claim)}$."


def item(line: Line) -> str:
    name = rf" \hspace*{{\fill}}\mbox{{\quad({prose(line.name)})}}" if line.name else ""
    return filled(rf"\item[{line.heading}] $\displaystyle {line.formula}${name}")


def conventions(model: Model) -> list[str]:
    """What the program means where a formula has no value. The theorem depends on it."""
    found = []
    if any(row.atoms for row in model.rows):
        found.append("A constraint is imposed only where all its formulas are defined.")
    elif any(row.poles for row in model.rows):
        found.append("A constraint is imposed only where none of its denominators is zero.")
    if model.excluded or any(row.atoms for row in model.requirements):
        found.append("A condition on the parameters fails where it is undefined.")
    return found


def proof(files: list[Checked]) -> list[str]:
    model_file = files[0].recheck.model
    hashes = [(model_file, files[0].claim.model_sha256)]
    hashes += [(file.recheck.certificate, file.sha256) for file in files]
    checking = (
        "The checker of factorproof verifies this in exact arithmetic. It is the folder "
        f"{code('checker')} of factorproof's source, and needs only Python~3.11 or later. "
        f"With the program above in {path_in_prose(model_file)}, "
        "run this beside that folder:"
    )
    return [
        r"\begin{proof}\sloppy",
        filled(" ".join(["The proof is computer-assisted.", *map(contents, files)])),
        filled(checking),
        r"\begin{list}{}{\leftmargin=3em \itemindent=-1.5em \parsep=0pt}\small\raggedright",
        *(filled(r"\item " + " ".join(map(code, file.recheck.words))) for file in files),
        r"\end{list}",
        "The files have these SHA-256 hashes.",
        r"\begin{list}{}{\leftmargin=1.5em \parsep=0pt}\small\raggedright",
        *(rf"\item {code(name)}\\*{code(digest)}" for name, digest in hashes),
        r"\qedhere",
        r"\end{list}",
        r"\end{proof}",
    ]


def contents(file: Checked) -> str:
    """What the file holds, and why that gives its claim."""
    claim, name = file.claim, path_in_prose(file.recheck.certificate)
    if claim.kind == "witness":
        return f"The witness {name} lists a feasible solution that reaches ${short_bound(claim)}$."
    combination = "a non-negative combination of the constraints"
    if claim.model.atoms:
        combination += ", with each function enclosed between rational ones,"
    if any(file.additions):
        combination += " and of auxiliary inequalities"
    cells = claim.cells - file.additions.cells
    main = (
        f"The certificate {name} gives {combination} that implies the bound."
        if cells == 1
        else f"The certificate {name} covers the range of the parameters with {cells:,} cells. "
        f"For each it gives {combination} that rules out any solution beyond the bound."
    )
    return " ".join([main, *auxiliary(file.additions)])


def auxiliary(additions: Additions) -> list[str]:
    """Why the auxiliary inequalities hold."""
    lemmas, squares, cells = additions
    sentences = []
    if lemmas:
        stated = "one auxiliary inequality as a lemma"
        if lemmas > 1:
            stated = f"{lemmas:,} auxiliary inequalities as lemmas"
        further = "one further cell" if cells == 1 else f"{cells:,} further cells"
        sentences.append(f"It proves {stated}, in the same way, with {further}.")
    if squares:
        sentences.append(
            f"Each {'other ' if lemmas else ''}auxiliary inequality says that a square, or a "
            "square times a variable, is non-negative."
        )
    return sentences
