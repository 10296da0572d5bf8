"""What to do with a cell of a model of version 2.

The cell is first cut where a min, max or abs has a flat kink. Then the checker's enclosures turn
it into a model without functions, for the Bernstein or the interval method. A point that defeats
that model is a witness if it defeats the real one. If not, the enclosures are too wide.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction

from checker.interface import (
    TAYLOR,
    Cell,
    FaceLeaf,
    Leaf,
    Local,
    Model,
    Polynomial,
    Record,
    Row,
    Split,
    total,
)
from prover.analysis import geometry
from prover.analysis.atoms import counts, with_atoms
from prover.analysis.point import Point, PointLP, refutation
from prover.analysis.structure import Structure
from prover.analysis.upright import first_split
from prover.methods.bernstein.columns import TooLarge
from prover.methods.bernstein.margin import DOUBT
from prover.methods.cuts import Cutter
from prover.methods.local.kinks import Kinks
from prover.methods.local.view import NumberedRows, View
from prover.methods.step import Method, Step
from prover.methods.walls import wall_cut

TIGHT = 1e-14  # an excess this small is taken for zero
HIGHER_DEGREES = (4, 6)  # of the enclosures, beside a point where the bound is attained
LOWER_DEGREES = (1, 0)  # where the usual one passes a limit
FAR_OUT = 4  # cuts, after which an unbounded cell is worth a higher degree
FEW_PARAMETERS = 2  # with no more, the searches for a peak that a deep cell gets do not pay
MAX_METHODS = 16


class LocalMethod:
    task_size = 16

    def __init__(self, structure: Structure, inner: Callable[[Structure], Method]) -> None:
        self.structure, self.model, self.inner = structure, structure.model, inner
        self.lp = PointLP(structure)
        self.rows = NumberedRows(self.model, structure.bound)
        self.has_functions = any(atom.kind != "switch" for atom in self.model.atoms)
        self.methods: list[tuple[Model, Method]] = []  # cells between the same kinks share one

    def restart(self) -> None:
        self.lp.restart()
        self.methods.clear()

    def view(self, cell: Cell, taylor: int) -> View:
        return View(Local(self.model, cell, taylor), self.rows)

    def decide(self, cell: Cell, depth: int) -> Step:
        if split := first_split(self.model, cell):
            return Step(split, examined=0)
        kinks = Kinks(self.model, cell, TAYLOR)
        view = View(kinks, self.rows)
        if kinks.walls:
            if cut := self.along_walls(view, list(map(view.upright.polynomial, kinks.walls))):
                return Step(cut, examined=0)
            view = self.view(cell, TAYLOR)
        points = view.points()
        if self.model.requirements and not any(
            counts(self.model, with_atoms(self.model, p)) for p in points
        ):
            empty = self.attempt(view, depth, only_facts=True)
            if empty and closes(empty):
                return empty
        step = self.attempt(view, depth)
        for taylor in LOWER_DEGREES if self.has_functions else ():
            step = step or self.attempt(self.view(cell, taylor), depth)
        step = step or Step()
        if closes(step):
            return step
        excess = {point: self.lp.estimate(point).excess for point in points}
        suspects = [view.upright.point(step.witness.point)] if step.witness else []
        if refuted := self.refute([*suspects, *(p for p in points if not excess[p] < TIGHT)]):
            return refuted
        tight = [point for point in points if abs(excess[point]) < TIGHT]
        endless = depth >= FAR_OUT and not all(map(geometry.is_bounded, cell))
        for taylor in HIGHER_DEGREES if self.has_functions and (tight or endless) else ():
            if (finer := self.attempt(self.view(cell, taylor), depth)) and closes(finer):
                return finer
        return Step(self.through(view, tight) or step.record or self.shrink(view), step.excess)

    def refute(self, points: Iterable[Point]) -> Step | None:
        for point in dict.fromkeys(points):
            possible = not self.lp.estimate(point).excess < -DOUBT
            if possible and (witness := refutation(self.structure, point)):
                return Step(witness=witness)
        return None

    def attempt(self, view: View, depth: int, only_facts: bool = False) -> Step | None:
        """The inner method's step, with its record for the real cell. None if it cannot start."""
        if not (found := view.program(only_facts)):
            return None
        program, numbers = found
        try:
            method = next((method for known, method in self.methods if known == program), None)
            if method is None:
                method = self.inner(Structure(program, Fraction(0), relax=False))
                self.methods = [(program, method), *self.methods[:MAX_METHODS]]
            step = method.decide(view.cell, depth + 1 if view.count > FEW_PARAMETERS else 1)
        except TooLarge:
            return None
        return step._replace(record=step.record and view.record(step.record, numbers), examined=1)

    def frame(self, view: View, walls: list[Polynomial]) -> Structure:
        """The box and some walls, as a model for the routines that cut."""
        every = Row({0: total(map(Polynomial.symbol, range(view.count)))})
        frame = Model(view.parameters, {}, (), True, every, (Row({}, guards=tuple(walls)),), "")
        return Structure(frame, Fraction(0), relax=False)

    def along_walls(self, view: View, walls: list[Polynomial]) -> Record | None:
        frame = self.frame(view, walls)
        cuts = (
            wall_cut(frame, view.cell, wall)
            for wall in sorted(walls, key=lambda w: len(w.symbols()))
        )
        return next((view.upright.record(cut) for cut in cuts if cut), None)

    def through(self, view: View, tight: list[Point]) -> Record | None:
        """An enclosure is exact only at an end, so a point with no slack has to become a corner."""
        for point in map(view.upright.point, tight[:1] if self.has_functions else []):
            for side in filter(geometry.is_side, view.cell):
                (k,), (low, high) = side.parameters, geometry.ends(side)
                inside = k in view.enclosed_parameters() and low < point[k]
                if inside and (high is None or point[k] < high):
                    return view.upright.record(Split(self.model.parameters[k].name, point[k]))
        return None

    def shrink(self, view: View) -> Record | None:
        """Halve the widest simplex on which an enclosure depends, or else the widest of all."""
        frame = self.frame(view, [])
        cutter, enclosed = Cutter(frame, PointLP(frame)), view.enclosed_parameters()
        free = cutter.free(view.cell)
        places = [i for i in free if enclosed.intersection(view.cell[i].parameters)]
        widest = max(places, key=lambda i: cutter.width(view.cell, i), default=None)
        cut = cutter.widest(view.cell, free if widest is None else places)
        if cut and widest is not None:
            cut = cutter.balanced(view.cell, widest)
        return cut and view.upright.record(cut)


def closes(step: Step) -> bool:
    return isinstance(step.record, Leaf | FaceLeaf)
