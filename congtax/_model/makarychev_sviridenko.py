"""μ = sup over real x > 0 of E[c(x·P)] / c(x), P ~ Poisson(1), for each type of cost.

Scaling by P multiplies a term x^j of ℓ by Bell(j + 1). With no negative term the ratio is a
weighted mean of those numbers, so μ is the top term's, approached as x grows and never reached.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from congtax._base.frozen import Floats
from congtax._model.bell import fractional_bell

GRID_STEP = 0.005  # in log x; a term of degree 64 changes by a third from one point to the next
GRID_MARGIN = 40  # this far past the last change of leading term, the others are below rounding


def of_power(scale: float, exponent: float, offset: float = 0.0) -> float:
    if scale == 0 or exponent == 0:
        return 1.0
    return math.inf if offset < 0 else fractional_bell(exponent + 1)


def of_bpr(free_flow_time: float, capacity: float, b: float, power: float) -> float:
    return of_power(b if free_flow_time else 0.0, power)


def of_polynomial(*coefficients: float) -> float:
    degrees = [j for j, a in enumerate(coefficients) if a]
    limit = fractional_bell(max(degrees, default=0) + 1)
    if min(coefficients) >= 0:
        return limit
    return max(limit, _inner_peak(degrees, np.array(coefficients)[degrees]))


def _inner_peak(degrees: Sequence[int], coefficients: Floats) -> float:
    """A negative term can lift the ratio over its limit, and to infinity if ℓ comes down to 0."""
    powers, sizes = np.array(degrees), np.log(np.abs(coefficients))
    signs, moments = np.sign(coefficients), np.array([fractional_bell(j + 1) for j in degrees])

    def ratio(log_x: Floats) -> Floats:
        logs = sizes + log_x[:, None] * powers
        terms = np.exp(logs - logs.max(axis=1, keepdims=True))
        cost = terms @ signs
        positive = cost > 1e-14 * terms.sum(axis=1)
        result = np.full(len(log_x), np.inf)
        np.divide(terms @ (signs * moments), cost, out=result, where=positive)
        return result

    low = ((sizes[0] - sizes[1:]) / (powers[1:] - powers[0])).min() - GRID_MARGIN
    high = ((sizes[:-1] - sizes[-1]) / (powers[-1] - powers[:-1])).max() + GRID_MARGIN
    grid = np.arange(low, high, GRID_STEP)
    values = ratio(grid)
    best, middle = float(values.max()), values[1:-1]
    peaks = (middle > values[:-2] + 1e-11 * np.abs(middle)) & (middle >= values[2:])
    for centre in grid[1:-1][peaks] if math.isfinite(best) else ():
        for width in GRID_STEP / 10.0 ** np.arange(9):
            around = centre + np.linspace(-width, width, 21)
            near = ratio(around)
            centre, best = around[near.argmax()], max(best, float(near.max()))
    return best


def of_table(*values: float) -> float:
    """c is joined by straight lines between whole loads, the largest convex way to do so.

    Between two of them the ratio is convex over linear, so it peaks at one. Below load 1 it only
    rises, and past the table it only falls.
    """
    if values[0] == 0:
        return math.inf if values[-1] else 1.0
    last = len(values)
    loads = np.arange(1.0, last + 1)
    latency = np.array(values) / values[-1]  # at most 1, so that no total overflows
    totals = loads * latency
    slope = 1 + (last - 1) * (1 - latency[max(last - 2, 0)])
    mean, weight, k = np.zeros(last), 1 / math.e, 1
    while weight * k * slope > 1e-18 * latency[0]:  # the most that this k adds to any ratio
        inside = last // k
        mean[:inside] += weight * totals[k - 1 :: k]
        mean[inside:] += weight * (last + slope * (k * loads[inside:] - last))
        k += 1
        weight /= k
    with np.errstate(all="ignore"):
        return max(1.0, float((mean / totals).max()))


BY_TYPE_CODE: tuple[Callable[..., float], ...] = (of_polynomial, of_power, of_bpr, of_table)
