"""Bell numbers: the moments of Poisson(1), and so the factor ρ of the monomials."""

import math
from functools import lru_cache
from itertools import accumulate

from congtax._base import checks
from congtax._base.errors import InputError

MAX_WHOLE = 1000
MAX_FRACTIONAL = 218  # the last Bell number that a float holds


def bell(n: int) -> int:
    """The n-th Bell number, exactly. ρ of ℓ(x) = x^d is bell(d + 1) (Corollary 1).

    >>> [bell(n) for n in range(7)]
    [1, 1, 2, 5, 15, 52, 203]
    """
    return _triangle(checks.whole("n", n, 0, MAX_WHOLE))


@lru_cache(maxsize=MAX_FRACTIONAL)
def _triangle(n: int) -> int:
    row = [1]
    for _ in range(n):
        row = list(accumulate(row, initial=row[-1]))
    return row[0]


def fractional_bell(x: float) -> float:
    """Dobiński's sum Σ_k k^x / (e·k!), for a real x from 0 to 218. It is `bell` at whole x.

    >>> round(fractional_bell(2.5), 6)
    3.082513
    """
    x = checks.number("x", x, 0)
    if x > MAX_FRACTIONAL:
        raise InputError(f"x is {x:g}; it must be {MAX_FRACTIONAL} or less, or the sum overflows")
    if x.is_integer():
        return float(_triangle(int(x)))
    terms = range(1, 40 + int(x))  # they peak near x / log x, and then fall like 1/k!
    return math.fsum(math.exp(x * math.log(k) - math.lgamma(k + 1) - 1) for k in terms)
