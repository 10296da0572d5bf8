"""The checker: the only part of factorproof that a referee has to trust.

A model has parameters t in a box, variables x >= 0, and rows f_j(t, x) >= 0 that are affine
in x. Row j applies at t where none of its poles is zero and none of its guards is negative.
Two strict rows are added: f_0 = objective - T > 0 (T - objective when minimising), and
f_1 = 1 > 0. The bound T holds exactly when no (t, x) satisfies every row that applies.

THEOREM. Let C be a cell, and y_j(t) polynomials that are >= 0 on C. Suppose that on C:
  1. y_0 > 0 throughout, or y_1 > 0 throughout;
  2. the objective is defined, and every row with y_j not identically zero applies;
  3. in F = sum of y_j * f_j, the constant term and each variable's coefficient are <= 0.
Then no (t, x) with t in C satisfies every row that applies.
Proof. At such a point F > 0 by 1 and 2, while F <= 0 by 3 and x >= 0.

A proof is a tree of cuts whose root is the box. The parts of each cut cover the cell that
was cut, and every leaf meets the theorem, so T holds on the box. A leaf may except one face
of its cell from 1 and 2; that face is then its child, with a proof of its own. A witness is
a single point (t, x), checked by substitution.

Read rule.py first, which is the three conditions. Then:

  expansion, clearing, polynomial   how a sign is shown on a cell
  cell, records, walk, reader       which cells a certificate must close
  syntax, meaning, values, quotient
  rows, model                       which rows a model's text states
  leaves, witness, certificate      the verdict, which __main__ prints

A model of version 2 has functions in it. On each cell, local.py replaces them by mixtures of two
curves, and the same theorem applies. Only such a model needs:

  local, enclosure, functions       the model on one cell
  series, interval                  the functions' values
  substitution, constants           a witness

A proof of version 2 may also prove a lemma and then use it, or use that a square is >= 0. Only
such a proof needs:

  premises                          the rows below a lemma or a square

A bound that is attained at an algebraic number has a certificate of its own kind, and a bound that
is asked for may be an expression. Only these need:

  algebraic                         sums, products and signs of such numbers
  exact                             the same three conditions and a witness, with such numbers
  bounds                            how a certificate's bound compares with an expression

You may skip limits, errors and hints, which only refuse; interface, which only lists names; and
fast, parts, cutting and processes, which run only on request (--fast, --jobs).
All arithmetic is on Python's integers and fractions.
"""

import sys

if sys.version_info < (3, 11):  # noqa: UP036  (the imports would fail with 1, which is "rejected")
    sys.stderr.write("error: the checker needs Python 3.11 or later\n")
    sys.exit(2)

from checker.certificate import Claim, check
from checker.errors import ModelError, Rejected
from checker.model import parse_model, read_model

__all__ = ["Claim", "ModelError", "Rejected", "check", "parse_model", "read_model"]
