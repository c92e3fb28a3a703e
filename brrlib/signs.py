"""Hadamard matrices, and the balanced signs that choose half-samples."""

import itertools
import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import linalg

from brrlib._input.options import MAX_REPLICATES, whole_number

__all__ = ["balanced_signs", "hadamard"]

# First rows of four symmetric circulant matrices whose squares sum to (order × identity).
# An exhaustive search over symmetric ±1 sequences found them.
_WILLIAMSON = {
    92: (
        "+-+-+--++-++++-++--+-+-",
        "+++-++---+-++-+---++-++",
        "++-++++---++++---++++-+",
        "+++--+----+--+----+--++",
    ),
    116: (
        "+--++----+-++++++++-+----++--",
        "+--+---+-+--++++++--+-+---+--",
        "+-+++-+++--+-++++-+--+++-+++-",
        "++--++-+-++++----++++-+-++--+",
    ),
}


def hadamard(order: int) -> np.ndarray:
    r"""Return a square matrix of ±1 with :math:`D^\top D = \text{order} \times I`.

    The constructions are Sylvester's, Paley's two (over prime powers), Williamson's
    (orders 92 and 116) and Kronecker products of these.

    Parameters
    ----------
    order : int
        The number of rows: 1, 2 or a multiple of 4.

    Returns
    -------
    numpy.ndarray
        Integers. The first column is all ones, so every other column sums to zero.

    Raises
    ------
    ValueError
        If no construction gives this order. The message names the next one that works.

    Examples
    --------
    >>> hadamard(4)
    array([[ 1,  1,  1,  1],
           [ 1, -1,  1, -1],
           [ 1,  1, -1, -1],
           [ 1, -1, -1,  1]])
    """
    order = whole_number(order, "order", most=MAX_REPLICATES)
    build = _construction(order)
    if build is None:
        reason = "none exists" if order % 4 else "brrlib knows no construction"
        raise ValueError(
            f"No Hadamard matrix of order {order}: {reason}. Use order {_next_order(order)}."
        )
    matrix = build()
    return matrix * matrix[:, :1]


def balanced_signs(n_strata: int) -> np.ndarray:
    r"""Return signs :math:`d_{rh}` that balance `n_strata` strata in the fewest replicates.

    The columns satisfy :math:`\sum_r d_{rh} d_{rg} = 0` for :math:`h \ne g`, and
    :math:`\sum_r d_{rh} = 0`. They are the columns that follow the all-ones column in
    the smallest available Hadamard matrix of order above `n_strata`.

    Parameters
    ----------
    n_strata : int
        The number of strata.

    Returns
    -------
    numpy.ndarray
        Replicates × strata. A sign of +1 favours the stratum's first PSU.

    Examples
    --------
    >>> balanced_signs(3)
    array([[ 1,  1,  1],
           [-1,  1, -1],
           [ 1, -1, -1],
           [-1, -1,  1]])
    >>> balanced_signs(79).shape
    (80, 79)
    """
    n_strata = whole_number(n_strata, "n_strata", most=MAX_REPLICATES - 1)
    return hadamard(_next_order(n_strata + 1))[:, 1 : n_strata + 1]


def _next_order(least: int) -> int:
    return next(order for order in itertools.count(least) if _construction(order))


def _construction(order: int) -> Callable[[], np.ndarray] | None:
    """Return a function that builds a Hadamard matrix of this order, if one is known."""
    if order & (order - 1) == 0:  # a power of two
        return partial(linalg.hadamard, order)
    if order % 4:
        return None
    for q, remainder in (order - 1, 3), (order // 2 - 1, 1):
        if q % 4 == remainder and _prime_power(q):
            return partial(_paley, q)
    if order in _WILLIAMSON:
        return partial(_williamson, order)
    for small in range(2, math.isqrt(order) + 1, 2):
        if order % small == 0 and _construction(small) and _construction(order // small):
            return lambda: np.kron(hadamard(small), hadamard(order // small))
    return None


def _williamson(order: int) -> np.ndarray:
    a, b, c, d = (
        linalg.circulant([1 if sign == "+" else -1 for sign in row]) for row in _WILLIAMSON[order]
    )
    return np.block([[a, b, c, d], [-b, a, -d, c], [-c, d, a, -b], [-d, -c, b, a]])


def _paley(q: int) -> np.ndarray:
    """Return Paley's matrix: is a − b a square in the field of q elements? With a border.

    An element of the field is a polynomial with coefficients modulo a prime. It is
    stored as the integer whose digits, in that base, are the coefficients.
    """
    prime, degree = _prime_power(q) or (q, 1)
    character = np.full(q, -1)
    character[0] = 0
    character[_powers_of_generator(prime, degree)[::2]] = 1
    difference = np.zeros((q, q), dtype=np.int32)
    for place in range(degree):
        digit = np.arange(q, dtype=np.int32) // prime**place % prime
        difference += (digit[:, None] - digit) % prime * prime**place
    matrix = np.ones((q + 1, q + 1), dtype=int)
    matrix[0, 0] = 0
    matrix[1:, 0] = 1 if q % 4 == 1 else -1
    matrix[1:, 1:] = character[difference]
    eye = np.eye(q + 1, dtype=int)
    if q % 4 == 3:  # Paley's first construction has order q + 1, and his second 2(q + 1)
        return matrix + eye
    return np.kron(matrix, [[1, 1], [1, -1]]) + np.kron(eye, [[1, -1], [-1, -1]])


def _powers_of_generator(prime: int, degree: int) -> list[int]:
    """List 1, x, x², ... under a rule for x**degree that reaches every nonzero element."""
    size = prime**degree
    for rule in itertools.product(range(1, prime), *[range(prime)] * (degree - 1)):
        powers, digits = [1], [1] + [0] * (degree - 1)
        while True:  # a nonzero constant term makes x invertible, so its powers return to 1
            shifted = [0, *digits[:-1]]
            digits = [(a + digits[-1] * b) % prime for a, b in zip(shifted, rule, strict=True)]
            element = sum(digit * prime**place for place, digit in enumerate(digits))
            if element == 1:
                break
            powers.append(element)
        if len(powers) == size - 1:
            return powers
    raise AssertionError("Every finite field has a generator.")


def _prime_power(number: int) -> tuple[int, int] | None:
    """Return (p, m) if number is p**m for a prime p."""
    prime = next((p for p in range(2, math.isqrt(number) + 1) if number % p == 0), number)
    degree = round(math.log(number, prime))
    return (prime, degree) if prime**degree == number else None
