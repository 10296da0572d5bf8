"""A model's source as HTML: its statements in mathematical type, between its comments.

Plain HTML breaks a long row across lines, which MathML does not.
"""

from typing import NamedTuple

from markupsafe import Markup

from checker import syntax
from checker.interface import Model
from lp_models.notation import GREEK, Notation, name_parts, weight
from prover.export.outline import AddedRow

LONG_ROW = 400  # characters of source; a longer row is shown folded
LONG_ADDED_ROW = 60  # names and numbers
MANY_DECLARATIONS = 12


class Entry(NamedTuple):
    """One statement."""

    label: str
    formula: Markup
    remark: str  # the comments on its own lines
    long: bool
    row: int | None  # its place among the model's rows


class Passage(NamedTuple):
    comment: str  # the comment lines before it
    declares: bool  # whether its statements are `var`, `free` and `let` lines
    entries: list[Entry]

    @property
    def folded(self) -> bool:
        return self.declares and len(self.entries) > MANY_DECLARATIONS


class Html(Notation):
    """Every piece of text comes from the parser, as a name or a number, and so has no markup."""

    small = 8
    signs = {
        "+": " +\xa0", "-": " −\xa0", "/": "/", "neg": "−", "=": " =\xa0", "<=": " ≤\xa0",
        ">=": " ≥\xa0", ",": ", ", "in": " ∈ ", "inf": "∞",
        "<": " &lt;\xa0", ">": " &gt;\xa0", "reals": "ℝ",
        "when": " <em>when</em> ", "and": " <em>and</em> ",
    }  # fmt: skip

    def symbol(self, name: str) -> str:
        stem, *indices = (GREEK.get(part, part) for part in name_parts(name))
        return f"<i>{stem}</i>" + (f"<sub>{','.join(indices)}</sub>" if indices else "")

    def operator(self, name: str) -> str:
        return name

    def root(self, inner: str) -> str:
        return f'√<span class="radicand">{inner}</span>'

    def bars(self, inner: str) -> str:
        return f"|{inner}|"

    def brackets(self, inner: str, size: int) -> str:
        return f"({inner})"

    def fraction(self, top: str, bottom: str) -> str:
        return f'<span class="fraction"><span>{top}</span><span>{bottom}</span></span>'

    def power(self, base: str, exponent: str) -> str:
        return f"{base}<sup>{exponent}</sup>"

    def times(self, right: str) -> str:
        return "·"


HTML = Html()


def symbol(name: str) -> Markup:
    return Markup(HTML.symbol(name))


def label(statement: syntax.Statement) -> str:
    """A statement's keyword, or a row's name."""
    match statement:
        case syntax.Constraint(name):
            return name
        case syntax.Objective(maximize):
            return "maximize" if maximize else "minimize"
        case syntax.Param():
            return "param"
        case syntax.Var():
            return "var"
        case syntax.Free():
            return "free"
        case syntax.Require():
            return "require"
    return "let"


def constant(text: str) -> Markup:
    """A witness's entry that is an expression."""
    return Markup(HTML.bare(syntax.parse_constant(text)))


def nonnegative(row: AddedRow) -> Markup:
    """A lemma or a square of an accepted proof, whose names are thus the model's."""
    return Markup(HTML.relation(syntax.Relation(row.expression(), ">=", syntax.Number("0"))))


def is_long(row: AddedRow) -> bool:
    return weight(row.expression()) > LONG_ADDED_ROW


def notation(model: Model) -> Html:
    return Html(located.statement for located in model.statements)


def box(model: Model) -> list[Markup]:
    """The ranges of the parameters and the conditions on them, as the text states them."""
    html = notation(model)
    own = (s for s, _ in model.statements if isinstance(s, syntax.Param | syntax.Require))
    return [Markup(html.statement(statement)) for statement in own]


def entry(html: Html, statement: syntax.Statement, lines: list[str], row: int | None) -> Entry:
    parts = [line.partition("#") for line in lines]
    return Entry(
        label(statement),
        Markup(html.statement(statement)),
        remark=" ".join(remark.strip() for _, _, remark in parts).strip(),
        long=sum(len(code) for code, _, _ in parts) > LONG_ROW,
        row=row,
    )


def comment(lines: list[str]) -> str:
    return "\n".join(line.partition("#")[2].strip() for line in lines).strip()


def passages(model: Model) -> list[Passage]:
    """The model's source, cut at each comment and around each run of declarations."""
    source, done = model.text.split("\n"), 0
    places = {row.name: place for place, row in enumerate(model.rows)}
    html = notation(model)
    found: list[Passage] = []
    for statement, lines in model.statements:
        before = comment(source[done : lines.start - 1])
        declares = isinstance(statement, syntax.Var | syntax.Free | syntax.Let | syntax.Define)
        if before or not found or found[-1].declares != declares:
            found.append(Passage(before, declares, []))
        row = places[statement.name] if isinstance(statement, syntax.Constraint) else None
        found[-1].entries.append(entry(html, statement, source[lines.start - 1 : lines[-1]], row))
        done = lines[-1]
    return [*found, Passage(comment(source[done:]), False, [])]
