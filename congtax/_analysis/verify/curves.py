"""The cost of every resource of a game, sorted into families."""

import math
from collections.abc import Iterator

import numpy as np

from congtax._analysis.verify.families import Family, Polynomials, Powers, Tables
from congtax._base.frozen import Floats, Integers
from congtax._model.costs import TYPE_CODES
from congtax._model.resources import CostArrays


class Curves:
    def __init__(self, arrays: CostArrays) -> None:
        types, starts, parameters, of_resource = arrays
        self._size = len(of_resource)
        self._parts: list[tuple[Family, Integers, Integers]] = []  # with its resources and rows
        for family, listed in _families(types, starts.astype(np.int64), parameters):
            row = np.full(len(types), -1)
            row[listed] = np.arange(len(listed))
            resources = np.flatnonzero(row[of_resource] >= 0)
            if resources.size:
                self._parts.append((family, resources, row[of_resource[resources]]))

    def __call__(self, function: str, *arguments: Floats) -> Floats:
        """One of a Family's functions, with an entry of each argument for each resource."""
        result = np.zeros(self._size)
        for family, resources, rows in self._parts:
            result[resources] = getattr(family, function)(rows, *(a[resources] for a in arguments))
        return result

    def whole(self) -> bool:
        return all(family.whole(rows) for family, _, rows in self._parts)

    def favourite_loads(self, prices: Floats, most: Floats) -> Floats:
        """The whole loads up to `most` that maximise price·x − c(x), by bisection."""
        low, high = np.zeros(self._size), most
        while (low < high).any():
            middle = np.ceil((low + high) / 2)
            gains = self("marginal", np.maximum(middle, 1)) < prices
            low, high = (
                np.where(gains, middle, low),
                np.where(gains, high, np.maximum(middle - 1, low)),
            )
        return low

    def rho(self) -> float:
        return max((_rho(family, np.unique(rows)) for family, _, rows in self._parts), default=1.0)


def _families(
    types: Integers, starts: Integers, values: Floats
) -> Iterator[tuple[Family, Integers]]:
    lengths = np.diff(starts)
    polynomial, power, bpr, table = (
        types == TYPE_CODES[k] for k in ("polynomial", "power", "bpr", "table")
    )

    def columns(listed: Integers, width: int) -> Floats:
        found: Floats = values[starts[listed, None] + np.arange(width)]
        return found

    for width in np.unique(lengths[polynomial]):
        listed = np.flatnonzero(polynomial & (lengths == width))
        coefficients = columns(listed, width)
        yield Polynomials(coefficients[:, :65]), listed  # any further ones are 0
    yield Tables(values, starts[:-1][table], lengths[table]), np.flatnonzero(table)

    time, capacity, b, bpr_power = columns(np.flatnonzero(bpr), 4).T
    roads = np.c_[np.where(time * b > 0, time * b / capacity**bpr_power, 0), bpr_power, time]
    scale, exponent, offset = np.r_[columns(np.flatnonzero(power), 3), roads].T
    listed = np.r_[np.flatnonzero(power), np.flatnonzero(bpr)]
    exponent = np.where(scale > 0, exponent, 0)
    real = exponent % 1 != 0
    yield Powers(scale[real], exponent[real], offset[real]), listed[real]
    for degree in np.unique(exponent[~real]).astype(int):
        alike = exponent == degree
        coefficients = np.zeros((alike.sum(), degree + 1))
        coefficients[:, 0] = offset[alike]
        coefficients[:, degree] += scale[alike]
        yield Polynomials(coefficients), listed[alike]


def _rho(family: Family, rows: Integers) -> float:
    """The largest p(x) / c(x) on a grid of loads, narrowed down around each cost's best point."""
    grid = np.unique(np.r_[1:9, np.round(np.geomspace(8, 2e13, 42))])
    if isinstance(family, Tables):  # their ratio can peak at any kink
        longest = family.lengths[rows].max() + 1
        grid = np.unique(
            np.r_[1 : min(longest, 1000) + 1, np.round(np.geomspace(1, longest, 2000))]
        )
    worst = 1.0
    for part in np.array_split(rows, 1 + len(rows) * len(grid) // 10**6):
        loads = np.tile(grid, (len(part), 1))
        while part.size:
            of, x = np.repeat(part, loads.shape[1]), loads.ravel()
            totals, means = family.total(of, x), family.poisson(of, x)
            if ((totals <= 0) & (means > 0)).any():
                return math.inf
            ratios = np.nan_to_num(means / totals, nan=1, posinf=1).reshape(loads.shape)
            worst = max(worst, ratios.max())
            at, best = np.arange(len(part)), ratios.argmax(1)
            below = np.where(loads < loads[at, best, None], loads, 0).max(1)
            above = loads[
                at, np.minimum((loads <= loads[at, best, None]).sum(1), loads.shape[1] - 1)
            ]
            open_ = (above - below > np.maximum(2, 1e-6 * above)) & (
                ratios.max(1) - 1 > (worst - 1) / 4
            )
            part = part[open_]
            loads = np.round(np.linspace(np.maximum(below[open_], 1), above[open_], 9, axis=1))
    return float(worst)
