import random
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from checker import parse_model
from checker.interface import children, read_record, reading, root
from prover.analysis.peaks import along
from prover.report import report

SHIPPED = Path(__file__).parents[3] / "certificates"
NESTED = Path(__file__).parents[1] / "export" / "nested-lemmas.cert"
TAIL = "var X\nmaximize X\ncap: X <= 1"
LEAF = "leaf 0:1 2:1"
SPACE = f"param s in [0, 1]\nparam t in [-1, 2]\nparam u in [0, inf]\nparam v in [1, 3]\n{TAIL}"


@pytest.fixture
def show(tab, tmp_path):
    """Open a certificate's page, which must load nothing else."""
    requests = set()
    tab.on("request", lambda request: requests.add(request.url))
    page = tmp_path / "page.html"

    def opened(path, samples=40):
        found = report(path, page, samples=samples)
        tab.goto(page.as_uri())
        return found

    yield opened
    assert requests == {page.as_uri()}


def text(tab, selector):
    return tab.inner_text(selector).replace("\xa0", " ")


def colours(tab, selector):
    return tab.locator(selector).evaluate("""canvas => new Set(new Uint32Array(canvas
        .getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.buffer)).size""")


def pixel(tab, selector, u, v):
    """The point of a plot at these shares of its frame, from the lower left."""
    tab.locator(selector).scroll_into_view_if_needed()
    box, margin = tab.locator(selector).bounding_box(), tab.evaluate("MARGIN")
    width = box["width"] - margin["left"] - margin["right"]
    height = box["height"] - margin["top"] - margin["bottom"]
    return box["x"] + margin["left"] + u * width, box["y"] + margin["top"] + (1 - v) * height


def click(tab, selector, u, v):
    tab.mouse.click(*pixel(tab, selector, u, v))


def drag(tab, selector, start, end):
    tab.mouse.move(*pixel(tab, selector, *start))
    tab.mouse.down()
    tab.mouse.move(*pixel(tab, selector, *end))
    tab.mouse.up()


def test_a_referee_explores_main(tab, show):
    cells = show(SHIPPED / "main.cert", samples=300).claim.cells
    assert "Accepted proof" in text(tab, "#verdict")
    assert "The worst case found is 1.33" in text(tab, "#worst")
    assert colours(tab, "#value-plot") > 20 and colours(tab, "#cell-plot") > 20
    for across, up in combinations("0123", 2):
        tab.select_option("#across", across)
        tab.select_option("#up", up)
        assert f"of {cells} cells" in text(tab, "#cell-caption")
    tab.select_option("#across", "0")
    tab.select_option("#up", "2")
    click(tab, "#cell-plot", 0.5, 0.99)
    assert "∞)" in text(tab, "#cell-region") and "A1" in text(tab, "#cell-rows")
    click(tab, "#cell-plot", 0.5, 0.001)
    assert "g ∈ [0, " in text(tab, "#cell-region")
    assert "A8" not in text(tab, "#cell-rows")  # it has a pole at g = 0
    drag(tab, "#value-plot", (0.1, 0.98), (0.3, 0.99))
    click(tab, "#cell-plot", 0.5, 0.001)
    assert "∞)" in text(tab, "#cell-region")
    tab.click("#project")
    assert f"All {cells} cells" in text(tab, "#cell-caption")


def test_comments_and_file_names_stay_text(tab, show, certificate):
    markup = "</script><b id=made>x</b><!-- </pre> {{ 6*7 }} &amp;"
    model = f"# {markup}\nparam b in [0, 1]\n{TAIL} # {markup}"
    assert show(certificate("proof 1", model, [LEAF], name="<b id=made>.cert")).claim
    assert tab.locator("#made").count() == 0
    assert text(tab, "#model").count(markup) == 2
    assert tab.text_content("#source pre") == model + "\n"
    assert text(tab, "#cell-rows") == "cap"
    assert not show(certificate("proof 1", model, ["</code><b/id=made>"])).claim
    assert tab.locator("#made").count() == 0 and "<b/id=made>" in text(tab, "#verdict")


def test_a_rejected_proof_has_no_cells(tab, show, certificate):
    show(certificate("proof 1/2", SPACE, [LEAF]))
    assert tab.title().startswith("Rejected")
    body = text(tab, "body")
    assert "establishes nothing" in body and "holds" not in body and "cells" not in body


def test_no_parameters_and_a_witness(tab, show, certificate):
    show(certificate("proof 1", TAIL, [LEAF]))
    assert "Its value is 1." in text(tab, "#worst")
    show(certificate("witness 1", SPACE, ["s 0", "t 1", "u 7", "v 3", "X 1"]))
    assert "Accepted witness" in text(tab, "#verdict")
    assert "witness" in text(tab, "#value-legend")


@pytest.mark.parametrize("samples", [0, 40])
def test_one_parameter_with_a_face_and_an_empty_cell(tab, show, certificate, samples):
    model = "param g in [0, inf]\nvar X\nmaximize X\nX <= g/g\nX <= 1 + g\nX <= -1 when g >= 1"
    records = ["split g 1", "face g 0 0:1 2:1", "leaf 0:1 3:1", "leaf 1:1 4:1"]
    assert show(certificate("proof 1", model, records), samples).claim
    click(tab, "#cell-plot", 0.25, 0.5)
    assert "except on one face" in text(tab, "#cell-claim")
    click(tab, "#cell-plot", 0.75, 0.5)
    assert text(tab, "#cell-claim") == "No solution is feasible."
    tab.fill("#cell-number", "2")
    tab.click("#zoom-cell")
    assert (text(tab, "#cell-region"), text(tab, "#cell-rows")) == ("g = 0", "row 2")


def test_ranges_that_are_open_below(tab, show, certificate):
    model = f"param s in [-inf, inf]\nparam t in [-inf, 2]\n{TAIL}"
    records = ["split s 1", "split t 0", LEAF, LEAF, LEAF]
    assert show(certificate("proof 1", model, records, version=2)).claim
    for u, v, region in [
        (0.1, 0.9, "s ∈ (−∞, 1]; t ∈ [0, 2]"),
        (0.65, 0.45, "s ∈ (−∞, 1]; t ∈ (−∞, 0]"),
        (0.75, 0.02, "s ∈ [1, ∞); t ∈ (−∞, 2]"),
    ]:
        click(tab, "#cell-plot", u, v)
        assert text(tab, "#cell-region") == region
    for k, parameter in enumerate(parse_model(model).parameters):
        t = float(along(parameter, Fraction(1, 5)))
        assert tab.evaluate(f"along(data.parameters[{k}], 0.2)") == pytest.approx(t)
        assert tab.evaluate(f"share(data.parameters[{k}], {t})") == pytest.approx(0.2)


def holds(cell, point):
    """Whether the point's barycentric coordinates are all non-negative."""
    for simplex in cell:
        target = [1, *(point[k] for k in simplex.parameters)]
        if np.linalg.solve(np.array(simplex.vertices, float).T, target).min() < -0.01:
            return False
    return True


@pytest.mark.parametrize("joined", ["s t u v", "u s t"])
def test_slices_of_simplices_show_the_cell_that_holds_each_point(tab, show, certificate, joined):
    rng, model = random.Random(2), parse_model(SPACE)

    def grow(cell, record, depth):
        yield record
        for part in children(model, cell, read_record(record.split())):
            i, j = sorted(rng.sample(range(len(part[-1].vertices)), 2))
            yield from grow(part, f"edge s {i},{j} 1/3" if depth else LEAF, depth - 1)

    path = certificate("proof 1", SPACE, grow(root(model.parameters), f"simplices {joined}", 2))
    assert show(path, samples=0).claim
    with reading(path) as reader:
        cells = [leaf.cell for leaf in reader.leaves()]
    for axes in [*combinations(range(4), 2), (2, 0)] * 6:
        point = [rng.uniform(0, 1), rng.uniform(-1, 2), rng.expovariate(0.5), rng.uniform(1, 3)]
        shown = tab.evaluate(f"""new Tiling(data.parameters, data.proof).shapes({[*axes]}, {point})
            .filter(s => contains(s, {[*axes]}.map(k => share(data.parameters[k], {point}[k]))))
            .map(s => s.cell)""")
        assert shown and all(holds(cells[n], point) for n in shown)


@pytest.mark.slow
def test_65536_cells(tab, show, certificate):
    def grid(names, low, high):
        if high - low > 1:
            middle = (low + high) // 2
            yield f"split {names[0]} {Fraction(middle, 256)}"
            yield from grid(names, low, middle)
            yield from grid(names, middle, high)
        else:
            yield from grid(names[1:], 0, 256) if names[1:] else [LEAF]

    path = certificate("proof 1", f"param s in [0,1]\nparam t in [0,1]\n{TAIL}", grid("st", 0, 256))
    assert show(path).claim.cells == 65536
    assert (path.parent / "page.html").stat().st_size < 2_000_000
    tab.fill("#cell-number", "257")
    tab.click("#zoom-cell")
    click(tab, "#cell-plot", 0.1, 0.9)
    assert tab.input_value("#cell-number") == "3"


def drawn(tab):
    """The numbers of the cells that clicks on the left and on the right of the picture find."""
    found = []
    for u in (0.25, 0.75):
        click(tab, "#cell-plot", u, 0.5)
        found.append(tab.input_value("#cell-number"))
    return found


def test_the_picture_has_the_cells_of_one_goal_at_a_time(tab, show):
    assert show(NESTED).claim
    assert drawn(tab) == ["4", "7"] and text(tab, "#cell-heading").endswith("the bound")
    assert (text(tab, "#cell-claim"), text(tab, "#cell-rows")) == ("The bound holds.", "lemma 4")
    tab.select_option("#goal", label="lemma 1")
    assert drawn(tab) == ["1", "1"] and "Cells: 1." in text(tab, "#cell-caption")
    assert text(tab, "#cell-goal") == "lemma 1: 1 − 4·y ≥ 0"
    assert text(tab, "#cell-claim") == "The lemma holds."
    assert text(tab, "#cell-rows") == "hump, square 1"
    tab.get_by_label("Show the cells of lemma 2").click()
    assert tab.input_value("#cell-number") == "3"  # the slice has moved into the lemma's region
    assert drawn(tab) == ["3", ""]
    assert text(tab, "#cell-error") == "This point is outside the region of lemma 2."
    assert "holds" not in text(tab, "#cell-panel")
    for cell, goal in enumerate(["1", "3", "2", "bound", "4", "4", "bound"], 1):
        tab.fill("#cell-number", str(cell))
        tab.click("#zoom-cell")
        assert text(tab, "#cell-heading").endswith(goal)
        assert ("The bound holds" in text(tab, "#cell-panel")) == (goal == "bound")
    tab.click("#cell-rows a")
    assert text(tab, ":target .label") == "lemma 4"


def test_a_lemma_is_shown_along_the_parameters_that_it_cuts(tab, show, certificate):
    lemma = ["lemma 1 -1*X", "split u 1", "split v 2", LEAF, LEAF, LEAF]
    bound = ["split s 1/2", "split t 0", *["leaf 0:1 3:1"] * 3]
    assert show(certificate("proof 1", SPACE, lemma + bound, version=2), samples=0).claim
    for goal, axes in [("lemma 1", ["2", "3"]), ("the bound", ["0", "1"])]:
        tab.select_option("#goal", label=goal)
        assert [tab.input_value(axis) for axis in ("#across", "#up")] == axes
        assert "meets 3 of 3 cells" in text(tab, "#cell-caption")
    show(certificate("proof 1", SPACE, [LEAF]), samples=0)
    assert "lemma" not in text(tab, "body") and "Proof of" not in text(tab, "#pictures")
