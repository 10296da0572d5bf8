"""The walk over a proof's tree in preorder, and the paths that say how far it has come."""

from checker import limits
from checker.cell import Cell, root
from checker.errors import require
from checker.model import Model
from checker.records import FaceLeaf, Record, children, naturals, read_record, steps_for_row

CellPath = tuple[tuple[Record, int], ...]  # each record from the root, and which of its children


class Walk:
    """The cells that still need a proof, each with its path. The next one is the last."""

    def __init__(self, model: Model, start: CellPath = ()) -> None:
        """The state in which a walk from the root reaches `start`. It depends on the path alone:
        at each step the earlier children are done, and the later ones are pending."""
        self.model = model
        self.pending: list[tuple[Cell, CellPath]] = [(root(model.parameters), ())]
        self.steps: list[int] = []  # for the row of each record on the way to the latest one
        for record, child in start:
            others = len(self.pending) - 1
            self.advance(record)
            require(child < len(self.pending) - others, "a path leads to no cell")
            del self.pending[len(self.pending) - child :]

    @property
    def position(self) -> CellPath | None:
        """The path to the next cell, or None once every cell has its proof."""
        return self.pending[-1][1] if self.pending else None

    def advance(self, record: Record) -> Cell:
        """Replace the next cell by the children that this record gives it, and return it."""
        cell, path = self.pending.pop()
        require(len(path) <= limits.MAX_DEPTH, "the tree exceeds the limit on depth")
        self.steps[len(path) :] = [steps_for_row(record)]
        limits.afford_steps(sum(self.steps))
        cut = as_cut(record)
        for child, part in reversed(list(enumerate(children(self.model, cell, record)))):
            self.pending.append((part, (*path, (cut, child))))
        return cell


def as_cut(record: Record) -> Record:
    """A record as it stands in a path, which holds no multipliers."""
    return (
        FaceLeaf(record.parameter, record.vertices, ()) if isinstance(record, FaceLeaf) else record
    )


def same_path(a: CellPath | None, b: CellPath | None) -> bool:
    """Records are tuples, so `==` alone would not tell two kinds with equal fields apart."""
    return a == b and [type(cut) for cut, _ in a or ()] == [type(cut) for cut, _ in b or ()]


def read_path(words: list[str]) -> CellPath:
    """The steps are separated by semicolons. Each is a child's number, then the record."""
    steps = [step.split() for step in " ".join(words).split(";")]
    require(all(steps), "a path has an empty step")
    return tuple((read_record(record), naturals(child, 1)[0]) for child, *record in steps)
