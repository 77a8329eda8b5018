"""The price of anarchy without taxes and under marginal-cost taxes, for any number of agents.

Let each of x users be charged f(x), which never falls. If for some ν and all whole x, y ≥ 0

    c(y) − t·c(x) + ν·(x·f(x) − y·f(x + 1)) ≥ 0,

then no equilibrium costs over 1/t of the optimum. This is the linear programme of Paccagnan,
Chandan, Ferguson and Marden; its rows with agents common to x and y follow from f not falling.
Rows add up, so one ν and t that fit every monomial fit all their sums, and fixed costs too.
"""

import math

import numpy as np

from congtax._base.frozen import Floats

_CHECKED = 500  # loads below this are checked one by one, and the rest by one bound


def conjugate(price: Floats, degree: Floats | float) -> Floats:
    """The largest y·price − y^(degree + 1) over whole y ≥ 0."""
    below = np.floor((price / (degree + 1)) ** (1 / degree))
    gains = (y * (price - y**degree) for y in (below, below + 1))
    return np.asarray(np.maximum(*gains))


def price_of_anarchy(exponents: Floats, marginal: bool) -> float:
    """The factor for sums of monomials with these exponents, under f = Δc or else f = ℓ."""
    d = exponents[exponents > 0][:, None]
    if not d.size:
        return 1.0
    x = np.arange(1.0, _CHECKED + 1)
    c = x ** (d + 1)
    f = c - (x - 1) ** (d + 1) if marginal else x**d
    # From x = _CHECKED on, f(x) ≥ low·x^d and f(x + 1) ≤ high·(d + 1)·x^d; y is taken as real.
    low = (d + 1) * (1 - 1 / _CHECKED) ** d if marginal else 1
    high = (1 + 1 / _CHECKED) ** d / (1 if marginal else d + 1)

    def best_t(log_nu: float) -> float:
        nu = math.exp(log_nu)
        rows = (nu * (x * f)[:, :-1] - conjugate(nu * f[:, 1:], d)) / c[:, :-1]
        return float(min(rows.min(), (nu * low - d * (nu * high) ** (1 + 1 / d)).min()))

    # t is concave in ν, and the rows with x = 0 say that ν ≤ 1.
    left, right = -600.0, 0.0
    while right - left > 1e-12:
        third = (right - left) / 3
        if best_t(left + third) < best_t(right - third):
            left += third
        else:
            right -= third
    return 1 / best_t(left)
