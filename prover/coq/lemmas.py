"""The expressions of the records `lemma` and `square`, as data for the checker in Coq."""

from collections.abc import Iterable

from checker.interface import Model, Term


def sum_of(model: Model, terms: Iterable[Term]) -> str:
    data = {p.name: f"Par {k}" for k, p in enumerate(model.parameters)}
    data |= {x.name: f"Var {k}" for k, x in enumerate(model.declared, 1)}
    products = (" * ".join([f"Int ({c})", *(data[name] for name in names)]) for c, names in terms)
    return f"({' + '.join(products)})%expr"


def variable_of(model: Model, column: str) -> str:
    """The variable that multiplies a square, if any does."""
    if column == "1":
        return "None"
    return f"(Some {1 + [x.name for x in model.declared].index(column)}%positive)"
