"""What the rest of factorproof may use of the checker, besides the package's own names and the
modules `syntax` and `limits`. None of it gives a verdict: only `check` does."""

from checker import algebraic, exact
from checker.bounds import Bound, compare, enclosure, read_bound
from checker.cell import Cell, Face, Simplex, Vertex, root, split, triangulate
from checker.clearing import common_denominator
from checker.constants import Constants
from checker.cutting import MEMBER_MARK
from checker.errors import Place
from checker.expansion import (
    Degrees,
    Expansion,
    Multiplier,
    exponents_in_order,
    is_nonnegative,
    monomials_in_order,
    own_degrees,
    simplex_form,
    strict_sign,
)
from checker.interval import Interval
from checker.leaves import LeafChecker
from checker.local import Local, exact_quotient, fact_rows
from checker.meaning import is_affine
from checker.model import Model
from checker.polynomial import (
    ONE,
    ZERO,
    Monomial,
    Polynomial,
    integral,
    monomial,
    padded,
    rank,
    total,
)
from checker.premises import Premise, premises_on, row_of, rows_under
from checker.processes import Pool
from checker.quotient import Algebra, Factors, NotAllowed, Quotient
from checker.reader import FIRST_LINES, LeafOnCell, Reader, reading
from checker.records import (
    TAYLOR,
    Edge,
    FaceLeaf,
    Leaf,
    Lemma,
    Listed,
    Record,
    Simplices,
    Split,
    Square,
    Term,
    children,
    excepted_face,
    multipliers_on,
    read_record,
)
from checker.rows import FIRST_ATOM, Atom, Kink, Parameter, Row
from checker.substitution import Substitution, constant_expression
from checker.syntax import number
from checker.walk import CellPath, Walk, as_cut, read_path
from checker.witness import Solution, check_witness

__all__ = [
    # Polynomials
    "ONE", "ZERO", "Monomial", "Polynomial", "integral", "monomial", "padded", "rank", "total",
    # Models
    "Factors", "Model", "Parameter", "Place", "Row", "common_denominator", "number",
    # Cells, and signs on them
    "Cell", "Degrees", "Expansion", "Face", "Simplex", "Vertex", "exponents_in_order",
    "is_nonnegative", "own_degrees", "root", "simplex_form", "split", "strict_sign",
    "monomials_in_order", "triangulate",
    # Functions
    "FIRST_ATOM", "TAYLOR", "Algebra", "Atom", "Constants", "Interval", "Kink", "Local",
    "NotAllowed", "check_witness",
    "Quotient", "Substitution", "constant_expression", "exact_quotient", "fact_rows", "is_affine",
    # Records
    "Edge", "FaceLeaf", "Leaf", "Listed", "Multiplier", "Record", "Simplices", "Solution", "Split",
    "children", "excepted_face", "multipliers_on", "read_record",
    # Lemmas and squares
    "Lemma", "Premise", "Square", "Term", "premises_on", "row_of", "rows_under",
    # Reading a certificate, and trying a leaf
    "FIRST_LINES", "LeafChecker", "LeafOnCell", "Reader", "reading",
    # Bounds that are expressions, and algebraic numbers
    "Bound", "algebraic", "compare", "enclosure", "exact", "read_bound",
    # Paths, and proofs in parts
    "MEMBER_MARK", "CellPath", "Pool", "Walk", "as_cut", "read_path",
]  # fmt: skip
