"""Fill in the page's templates. Jinja escapes every value that is not already Markup."""

import base64
import hashlib
import math
from fractions import Fraction
from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from checker.interface import Parameter
from checker.limits import MAX_DIGITS
from prover.analysis.peaks import reach
from prover.export.citation import title
from prover.lp.rationals import readable, to_float
from prover.report.findings import Findings
from prover.report.landscape import floats
from prover.report.tiling import MAX_DRAWN, stated_rows
from prover.report.typeset import box, constant, is_long, nonnegative, passages, symbol

SCRIPTS = ("geometry.js", "legend.js", "plot.js", "view.js", "values.js", "cells.js", "page.js")


def page(found: Findings) -> str:
    script = Markup("\n").join(map(asset, SCRIPTS))
    template = environment().get_template("page.html")
    return template.render(
        found=found,
        model=found.model,
        claim=found.claim,
        tiling=found.tiling,
        witness=found.witness,
        landscape=found.landscape,
        max_drawn=MAX_DRAWN,
        data=picture_data(found),
        style=asset("page.css"),
        script=script,
        script_sha256=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def asset(name: str) -> Markup:
    """One of our own scripts or style sheets, which goes into the page as it is."""
    return Markup((files("prover.report") / "templates" / name).read_text("utf-8"))


@cache
def environment() -> Environment:
    jinja = Environment(
        loader=PackageLoader("prover.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    jinja.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    jinja.filters.update(
        base64=lambda text: base64.b64encode(text.encode()).decode(),
        box=box,
        constant=constant,
        counted=counted,
        is_long=is_long,
        nonnegative=nonnegative,
        passages=passages,
        problem=title,
        readable=readable,
        sha256=lambda text: hashlib.sha256(text.encode()).hexdigest(),
        significant=significant,
        stated_rows=stated_rows,
        symbol=symbol,
        thousands=lambda count: f"{count:,}",
    )
    jinja.tests.update(finite=math.isfinite, huge=is_huge)
    return jinja


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def significant(x: Fraction | float, digits: int) -> str:
    return f"{to_float(x) if isinstance(x, Fraction) else x:z.{digits}g}"


def is_huge(x: Fraction) -> bool:
    return max(abs(x.numerator), x.denominator) >= 10**MAX_DIGITS


def chart(parameter: Parameter) -> dict[str, object]:
    """An axis, for geometry.js. `origin` is its lower end, or else its upper end, or else 0."""
    name, low, high = parameter
    origin = next(end for end in (low, high, Fraction(0)) if end is not None)
    start, scale = floats([origin, reach(parameter)])
    ends = {"below": low is None, "above": high is None}
    return {"name": name, "origin": start, "reach": scale, **ends}


def picture_data(found: Findings) -> dict[str, object] | None:
    """What the scripts need to draw the pictures."""
    model, sampled = found.model, found.landscape
    if model is None:
        return None
    return {
        "parameters": list(map(chart, model.parameters)),
        "restricted": bool(model.requirements),
        "rows": found.tiling.names if found.tiling else [],
        "maximize": model.maximize,
        "bound": floats([found.bound])[0],
        "proof": found.tiling.tables if found.tiling else None,
        "witness": floats(found.witness.point) if found.witness else None,
        "witnessValue": floats([found.witness.objective.near])[0] if found.witness else None,
        "file": found.recheck.argument if found.recheck else None,
        "worst": floats(sampled.worst) if sampled and sampled.worst else None,
        "worstValue": sampled.value if sampled and math.isfinite(sampled.value) else None,
        "through": floats(sampled.through) if sampled else None,
        "slices": sampled.slices if sampled else None,
    }
