"""A checker for certificates, written and proved sound in Coq. Read its parts in order."""

from importlib.resources import files

PARTS = """
    polynomials cells charts signs tables programs witnesses quotients knowledge inequalities
    leaves multipliers branches closings lemmas trees
"""
IMPORTS = "Import Bool List ListNotations Lia Lra MSetPositive Psatz QArith Qreals."


def library() -> str:
    """The text that every exported file contains."""
    folder = files(__name__)
    body = "\n".join((folder / f"{name}.v").read_text("ascii") for name in PARTS.split())
    return f"""\
(** * A checker for certificates, and the proof that it is sound *)

From Coq Require Bool List Lia Lra MSetPositive Psatz QArith Qreals.

Module Checker.
{IMPORTS}
Local Open Scope lazy_bool_scope.
Local Open Scope R_scope.

{body}End Checker.
"""
