"""The best local taxes of Paccagnan, Chandan, Ferguson and Marden, for any number of agents.

For ℓ(x) = x^d their linear programme, written for the charge G = F/t and the factor ρ = 1/t, is

    minimise ρ   subject to   ρ·c(y) − c(x) + x·G(x) − y·G(x + 1) ≥ 0   for whole x, y ≥ 0.

Each row ties G(x) only to G(x + 1). So for a given ρ the least G follows downward from any load, a
direction that damps rounding errors, and ρ is feasible if G(1) ≤ ρ. Bisection thus solves it at
degrees where its entries span too much for a general solver.

The optimum leaves G free at high loads. There it is Δc, which is ideal when agents are many, and
satisfies every row from `tail(d)` on. The rows with y = 0 keep the tax G − ℓ from being negative.
A row holds for any larger ρ, so monomials add up under the factor of the highest, and constants
and fixed costs need no tax.
"""

import math
from functools import cache

import numpy as np

from congtax import _core
from congtax._analysis.compare.monomials import Monomials
from congtax._analysis.compare.worst_case import conjugate
from congtax._base.frozen import Floats, read_only


def tail(degree: int) -> int:
    """The load from which the charge is Δc. A later one gains under 1e-7 of the factor."""
    return 24 + 2 * degree


def _marginal(degree: int, x: int) -> float:
    return float(x ** (degree + 1) - (x - 1) ** (degree + 1))


def _least_charges(degree: int, factor: float) -> Floats | None:
    """G(1) to G(tail), or None if the factor is too low."""
    charges = np.full(tail(degree), _marginal(degree, tail(degree)))
    with np.errstate(over="ignore", invalid="ignore"):  # too low a factor makes G explode
        for x in range(tail(degree) - 1, 0, -1):
            charges[x - 1] = float(x**degree) + factor * conjugate(charges[x] / factor, degree) / x
    return charges if charges[0] <= factor else None


@cache
def best_local(degree: int) -> tuple[float, Floats]:
    """The factor for x^degree, and the charges at the loads 1 to `tail(degree)`."""
    low, high = 1.0, float(2 * degree + 1) ** (degree + 1)
    charges = np.ones(tail(0))
    while high > low * (1 + 1e-12):
        middle = math.sqrt(low * high)
        if (found := _least_charges(degree, middle)) is None:
            low = middle
        else:
            high, charges = middle, found
    return high, read_only(charges)


def unit_charges(degree: int, length: int) -> Floats:
    """G(1) to G(length) for x^degree, where the length is at least `tail(degree)`."""
    rest = [_marginal(degree, x) for x in range(tail(degree) + 1, length + 1)]
    return np.append(best_local(degree)[1], rest)


def local_taxes(costs: _core.Costs, terms: Monomials) -> tuple[_core.Charge, float]:
    """The charge and its factor, for polynomial costs."""
    degrees = np.union1d(terms.exponents, [0]).astype(int).tolist()
    coefficients = np.zeros((len(costs.types), len(degrees)))
    columns = np.searchsorted(degrees, terms.exponents)
    np.add.at(coefficients, (terms.owners, columns), terms.coefficients)
    units = np.column_stack([unit_charges(degree, tail(degrees[-1])) for degree in degrees])
    return _core.Charge.local(costs, coefficients, units), best_local(degrees[-1])[0]
