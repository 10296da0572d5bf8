"""Draw the manual's figures into docs/figures/."""

from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch, Polygon, Rectangle

from factorproof import plot, prove, value
from lp_models.layers.recipe import RECIPES
from rounding.bipoint.soft import shares_at

ROOT = Path(__file__).parents[2]
INK, BLUE, ORANGE, GREY = "#222222", "#1f63a8", "#c8551b", "#8a8a8a"
PALE_BLUE, PALE_ORANGE = "#e3edf8", "#fbe6d8"
ARROW = {"arrowstyle": "-|>", "color": INK, "shrinkA": 0, "shrinkB": 0}

Leaf = tuple[Fraction, Fraction, list[str]]


def leaves(records: Iterator[str], low: Fraction, high: Fraction) -> Iterator[Leaf]:
    """The cells of a proof in one parameter, as docs/reference/certificate-format.md has them."""
    kind, *fields = next(records).split()
    if kind == "leaf":
        yield low, high, fields
    elif kind == "split":
        yield from leaves(records, low, Fraction(fields[1]))
        yield from leaves(records, Fraction(fields[1]), high)
    else:
        raise ValueError(f"the figure cannot draw a proof with a {kind} record")


def multipliers(fields: list[str], share: np.ndarray) -> np.ndarray:
    """Each row's multiplier, at points that lie the given shares of the way through a cell."""
    found = np.zeros((6, len(share)))
    for field in fields:
        if not field.startswith("@"):
            row, _, listed = field.partition(":")
            terms = listed.split(",")
            for i, term in enumerate(terms):
                found[int(row)] += int(term) * share**i * (1 - share) ** (len(terms) - 1 - i)
    return found


def proof() -> Figure:
    """The README's example: the LP's value, and the bound that each leaf of its proof gives."""
    model, bound = ROOT / "examples" / "knapsack-rounding.nlp", "1.53"
    with TemporaryDirectory() as folder:
        path = Path(folder) / "knapsack.cert"
        if prove(model, bound, output=path).status != "proved":
            raise RuntimeError("the example was not proved")
        lines = path.read_text("utf-8").splitlines()[3:]
    cells = list(leaves((x for x in lines if not x.startswith("|")), Fraction(0), Fraction(1)))
    grid = [Fraction(n, 200) for n in range(201)]
    optima = [float(value(model, b=b).exact) for b in grid]

    figure = Figure(figsize=(8, 2.9), layout="constrained")
    whole, peak = figure.subplots(1, 2, width_ratios=[3, 2])
    share = np.linspace(0, 1, 40)
    for axes in whole, peak:
        axes.axhline(float(bound), color=INK, linestyle="--", label=f"the claim, {bound}")
        for number, (low, high, fields) in enumerate(cells):
            # Rows 2 and 3 bound X, and rows 4 and 5 are the two halves of `scale`.
            y = multipliers(fields, share)
            axes.axvspan(float(low), float(high), color=PALE_BLUE, alpha=number % 2, linewidth=0)
            axes.plot(
                np.linspace(float(low), float(high), len(share)),
                (y[4] - y[5]) / (y[2] + y[3]),
                color=ORANGE,
                label=None if number else f"what each of the {len(cells)} cells proves",
            )
        axes.plot(np.array(grid, float), optima, color=BLUE, label="the worst ratio at each b")
        axes.set_xlabel("b")
    whole.set(xlim=(0, 1), ylim=(0.98, 1.58), ylabel="X", title="The whole range")
    peak.set(xlim=(0.48, 0.68), ylim=(1.49, 1.535), title="Near the peak")
    whole.legend(loc="lower center", bbox_to_anchor=(0.57, 0), fontsize=9)
    return figure


def cells() -> Figure:
    """The records that cut a cell, and a cell with an unbounded side."""
    square = [(0, 0), (1, 0), (1, 1), (0, 1)]
    below, above = [(0, 0), (1, 0), (1, 1)], [(0, 0), (0, 1), (1, 1)]
    panels = {
        "split s 1/3": [
            [(0, 0), (1 / 3, 0), (1 / 3, 1), (0, 1)],
            [(1 / 3, 0), (1, 0), (1, 1), (1 / 3, 1)],
        ],
        "simplices s t": [below, above],
        "edge s 0,2 1/2": [[(0, 0), (1, 0), (0.5, 0.5)], [(0.5, 0.5), (1, 0), (1, 1)]],
        "face s 0 …": [square],
        "split s 1/2": [
            [(0, 0), (0.5, 0), (0.5, 1), (0, 1)],
            [(0.5, 0), (2, 0), (2, 1), (0.5, 1)],
        ],
    }
    figure = Figure(figsize=(9, 2.2), layout="constrained")
    row = figure.subplots(1, len(panels))
    for axes, (record, parts) in zip(row, panels.items(), strict=True):
        for number, corners in enumerate(parts):
            fill = (PALE_BLUE, PALE_ORANGE)[number]
            axes.add_patch(Polygon(corners, facecolor=fill, edgecolor=INK))
            if len(parts) > 1:
                x, y = np.minimum(corners, 1).mean(axis=0)
                axes.text(x, y, str(number + 1), ha="center", va="center")
        axes.set_title(record, family="monospace", fontsize=10)
        axes.set(xlim=(-0.2, 1.25), ylim=(-0.25, 1.1), aspect="equal")
        axes.axis("off")
    row[0].text(0.5, -0.18, "s", ha="center")
    row[0].text(-0.15, 0.5, "t", va="center")
    for number, (x, y) in enumerate([(-0.15, -0.17), (1, -0.17), (1.05, 0.95)]):
        row[2].text(x, y, f"$v_{number}$")
    row[3].plot([0, 0], [0, 1], color=ORANGE, linewidth=4)
    row[3].text(0.08, 0.5, "the child is\nthe face s = 0", va="center", fontsize=9)
    row[4].annotate("", (1.22, 0.25), (0.85, 0.25), arrowprops=ARROW)
    row[4].text(0.55, -0.2, "s in [0, inf]", ha="center", fontsize=9)
    return figure


def stars() -> Figure:
    """Each facility of F2 joins its nearest facility of F1."""
    centres = np.array([(0, 0), (2, 0), (5, 0), (8.3, 0)])
    outer = np.array([(2.6, 0.6), (4.3, 0.6), (5.8, 0.4), (7.5, 0.5), (8.7, 0.8), (9.3, 0.1)])
    nearest = np.linalg.norm(outer[:, None] - centres, axis=2).argmin(axis=1)
    figure = Figure(figsize=(8, 2.2), layout="constrained")
    axes = figure.subplots()
    for leaf, centre in zip(outer, centres[nearest], strict=True):
        axes.plot(*np.transpose([leaf, centre]), color=GREY, zorder=1)
    axes.scatter(*centres.T, marker="s", s=110, color=BLUE, label="a centre, in F1")
    axes.scatter(*outer.T, s=90, color=ORANGE, label="a leaf, in F2")
    for (x, y), size in zip(centres, np.bincount(nearest), strict=True):
        axes.text(x, y - 0.5, f"{min(size, 2)}-star", ha="center")
    client = np.array((3.2, -0.2))
    axes.scatter(*client, marker="x", color=INK, label="a client")
    for facilities, name, shift in (centres, "$d_1$", (0, -0.25)), (outer, "$d_2$", (0.1, 0)):
        facility = facilities[np.linalg.norm(facilities - client, axis=1).argmin()]
        axes.plot(*np.transpose([client, facility]), color=INK, linestyle=":", zorder=1)
        axes.text(*((client + facility) / 2 + shift), name)
    axes.set(xlim=(-0.6, 9.8), ylim=(-0.7, 1.7), aspect="equal")
    axes.axis("off")
    axes.legend(loc="upper center", ncols=3, frameon=False)
    return figure


def soft() -> Figure:
    """Three soft layers: their probabilities, their sets, and two-centre star rounding."""
    figure = Figure(figsize=(10, 2.9), layout="constrained")
    ramps, sets, star = figure.subplots(1, 3)
    g = np.linspace(0, 1, 101)
    for t, colour in enumerate((BLUE, ORANGE, INK)):
        ramps.plot(g, shares_at(RECIPES[3].nodes, g)[:, t], color=colour, label=f"$A_{t + 1}$")
    ramps.set(xlabel="g(i)", xlim=(0, 1), title="The probability that i joins each layer")
    ramps.legend(loc="center left", frameon=False)

    for height, kind, widths in (
        (1.5, "B", (3, 2, 1.5)),
        (0, "A", (3, 2, 1.5)),
        (-1.5, "C", (2, 2, 1.5)),
    ):
        edge, fill = (BLUE, PALE_BLUE) if kind == "A" else (ORANGE, PALE_ORANGE)
        for t, width in enumerate(widths):
            left = -sum(widths[t:])
            sets.add_patch(Rectangle((left, height - 0.3), width, 0.6, ec=edge, fc=fill))
            sets.text(left + width / 2, height, f"${kind}_{t + 1}$", ha="center", va="center")
    for end in (-2.5, 1.2), (-4.8, 1.2), (-2.5, -1.2), (-0.8, -1.2):
        sets.annotate("", end, (-2.5, end[1] / 4), arrowprops=ARROW)
    sets.text(-2.3, 0.65, r"$\sigma_B(i)$")
    sets.text(-3.6, -0.85, r"$\sigma_C(i)$")
    sets.set(xlim=(-6.7, 0.2), ylim=(-2.1, 2), title="Where a centre of $A_2$ has its backups")

    leaf, centres = (0, 0), np.array([(-1.4, 0.8), (1.9, 0.8)])
    for centre, style in zip(centres, ("-", "--"), strict=True):
        star.plot(*np.transpose([leaf, centre]), color=GREY, linestyle=style, zorder=1)
    star.scatter(*centres.T, marker="s", s=110, color=BLUE)
    star.scatter(*leaf, s=90, color=ORANGE)
    labels = {
        r"$\tau_1$": (-1.4, 0.95),
        r"$\tau_2$": (1.9, 0.95),
        "always\nwatched": (-1.35, 0.15),
        "watched with\nprobability ψ": (1.8, 0.15),
        "the leaf opens unless\nit watches an open centre": (0, -0.5),
    }
    for text, place in labels.items():
        star.text(*place, text, ha="center")
    star.set(xlim=(-2.2, 2.8), ylim=(-0.7, 1.2), title="Two-centre star rounding")
    sets.axis("off")
    star.axis("off")
    return figure


def tuning() -> Figure:
    """The picture of docs/guide/workflow.md, the gallery's program with gamma left open."""
    text = (ROOT / "examples" / "gallery" / "facility-location-1.5.nlp").read_text("utf-8")
    figure = Figure(figsize=(6, 3.2), layout="constrained")
    model = text.replace("let gamma = 1.67736", "param gamma in [1.2, 2]")
    axes = plot(model, "gamma", ax=figure.subplots())
    axes.axvline(1.6774, color="grey", linestyle="--", label="our choice")
    axes.legend()
    return figure


def architecture() -> Figure:
    """The packages. An arrow points from a package to one that it imports."""
    boxes = {  # the centre, the width, and what is inside
        "factorproof": (5, 7, 6, "the one import for users, and the commands"),
        "prover": (
            2.5,
            5,
            4.7,
            "lp · analysis · methods · search · optimum\nexport · coq · report",
        ),
        "rounding": (7.5, 5, 4.7, "DepRound · metrics · bipoint\nkmedian · maxsat"),
        "lp_models": (5, 3, 6, "Program, the built-in models,\nand the tables of algorithms"),
        "checker": (
            5,
            1,
            6,
            "exact arithmetic on the standard library;\nonly it can accept a proof",
        ),
    }
    figure = Figure(figsize=(7.5, 4.6), layout="constrained")
    axes = figure.subplots()
    for name, (x, y, width, contents) in boxes.items():
        edge, fill = (ORANGE, PALE_ORANGE) if name == "checker" else (BLUE, PALE_BLUE)
        corner = (x - width / 2, y - 0.7)
        axes.add_patch(
            FancyBboxPatch(corner, width, 1.4, "round,pad=0,rounding_size=0.1", ec=edge, fc=fill)
        )
        axes.text(x, y + 0.4, name, ha="center", va="center", family="monospace", weight="bold")
        axes.text(x, y - 0.22, contents, ha="center", va="center")
    for x, y in (3.4, 7), (6.6, 7), (3.4, 5), (6.6, 5), (5, 3):
        axes.annotate("", (x, y - 1.3), (x, y - 0.7), arrowprops=ARROW)
    axes.set(xlim=(0, 10), ylim=(0.2, 7.8))
    axes.axis("off")
    return figure


def draw(folder: Path, suffix: str = "svg") -> None:
    """Write every figure. Drawing the same figure twice gives the same bytes."""
    with matplotlib.rc_context({"svg.hashsalt": "factorproof", "axes.titlesize": 10}):
        for figure in proof, cells, stars, soft, tuning, architecture:
            metadata = {"Date": None, "Creator": None}
            figure().savefig(folder / f"{figure.__name__}.{suffix}", metadata=metadata)


if __name__ == "__main__":
    draw(ROOT / "docs" / "figures")
