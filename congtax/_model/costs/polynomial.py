"""Polynomial costs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from congtax._base.frozen import Floats
from congtax._model.bell import fractional_bell
from congtax._model.costs.base import Cost, Latency, Terms
from congtax._model.costs.parameters import Parameters

GRID_STEP = 0.005  # in log x; a term of degree 64 changes by a third from one point to the next
GRID_MARGIN = 40  # this far past the last change of leading term, the others are below rounding


@dataclass(frozen=True, repr=False)
class Polynomial(Cost):
    """ℓ(x) = Σ coefficients[j]·x^j, of degree 64 at most.

    >>> Polynomial([2, 0, 1])(3)
    11.0
    """

    _type = "polynomial"
    coefficients: Sequence[float] | Floats

    @staticmethod
    def _makarychev_sviridenko(rows: Parameters) -> float:
        return max(map(_factor, rows.distinct()))

    @staticmethod
    def _for_agents(
        rows: Parameters, surcharges: Floats, size: float, latency: Latency
    ) -> Parameters:
        values = rows.values.copy()
        values[rows.starts[:-1]] += surcharges
        terms = values != 0
        values[terms] *= size ** (rows.ranks[terms] + 1.0)
        return Parameters(rows.starts, values)

    @staticmethod
    def _free_flow(rows: Parameters) -> Floats:
        return rows.firsts

    @staticmethod
    def _monomials(rows: Parameters) -> Terms | None:
        return Terms(rows.owners, rows.ranks.astype(np.float64), rows.values)


def _factor(coefficients: Sequence[float]) -> float:
    """Scaling by P multiplies a term x^j of ℓ by Bell(j + 1). With no negative term the ratio is a
    weighted mean of those numbers, so μ is the top term's, approached as x grows and never reached.
    """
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
