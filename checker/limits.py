"""Limits on size. They keep a hostile file from exhausting the machine, and have no part in
soundness: past a limit the answer is always no. Each is checked before the work that it guards.
A later release may loosen a limit, and never tighten one.
"""

from collections.abc import Iterable
from fractions import Fraction

from checker.errors import require

# Models
MAX_MODEL_BYTES = 32_000_000
MAX_PARAMETERS = 16
MAX_DEGREE = 32
MAX_DIGITS = 4000
MAX_BITS = MAX_DIGITS * 10 // 3
MAX_NESTING = 100
MAX_ALGEBRA = 4_000_000  # operations on 512-bit words, over the whole model
LONG_MODEL, LONG_MODEL_FACTOR = 2_000_000, 4  # so many characters allow so many times MAX_ALGEBRA
MAX_ATOMS = 1000
MAX_FACT_ROWS = 1_000_000
MAX_EXPONENT = 1000  # beyond it, exp is only known to be large or small

# Certificates
MAX_TAYLOR_DEGREE = 8
MAX_ROOT_DEGREE = 16
MAX_BOUND_LENGTH = 10_000  # characters of a bound that is an expression
MAX_RADICAL_DEGREE = 16  # the product of the orders of its different radicals
MAX_LINE_BYTES = 16_000_000
MAX_INFLATION = 200  # bytes of text for each byte of the file, beyond MAX_LINE_BYTES
MAX_DEPTH = 1000
MAX_JOINED = 6
MAX_TERMS = 1000  # of a lemma or a square
MAX_VERTEX_BITS = 3 * MAX_DIGITS
MAX_COEFFICIENTS = 100_000
MAX_STEPS = 20_000_000  # of one operation. A step makes about 32 bytes of results.


def algebra_allowed(characters: int) -> int:
    return MAX_ALGEBRA * (LONG_MODEL_FACTOR if characters >= LONG_MODEL else 1)


def bits(numbers: Iterable[int | Fraction]) -> int:
    """The length of the longest numerator or denominator."""
    every = 0
    for c in numbers:
        every |= abs(c.numerator) | c.denominator
    return every.bit_length()


def steps(products: int, a: int, b: int) -> int:
    """The cost of so many products of an a-bit number by a b-bit number."""
    return products * (4 + (a + b) // 2**8 + a * b // 2**18)


def afford(products: int, a: int, b: int) -> None:
    """Refuse one operation with so many products of an a-bit number by a b-bit number."""
    afford_steps(steps(products, a, b))


def afford_steps(count: int) -> None:
    require(count <= MAX_STEPS, "the arithmetic exceeds the limit on steps")
