"""The cost of every resource of a game, sorted into families."""

import math
from collections.abc import Iterator
from typing import assert_never

import numpy as np
from numpy.typing import NDArray

from congtax._analysis.verify.families import Family, Polynomials, Powers, Tables
from congtax._base.frozen import Floats, Integers
from congtax._model.costs import BPR, AnyCost, Polynomial, Power, Table
from congtax._model.costs.parameters import Parameters
from congtax._model.resources import CostArrays, by_type

_FINE_GRAINS = 2**20
_HALVINGS = 100  # of a bracket, which leaves no error that a double could show


class Curves:
    def __init__(self, arrays: CostArrays) -> None:
        types, _, _, of_resource = arrays
        self._size = len(of_resource)
        self._parts: list[tuple[Family, Integers, Integers]] = []  # with its resources and rows
        limits = np.full(len(types), np.inf)
        for kind, listed, parameters in by_type(arrays):
            if issubclass(kind, Table):
                parameters, limits[listed] = Table._finite_parts(parameters)
            for family, members in _families(kind, parameters):
                row = np.full(len(types), -1)
                row[listed[members]] = np.arange(len(members))
                resources = np.flatnonzero(row[of_resource] >= 0)
                if resources.size:
                    self._parts.append((family, resources, row[of_resource[resources]]))
        self.limits = limits[of_resource]  # of the tables that end in inf

    def __call__(
        self, function: str, *arguments: Floats, where: NDArray[np.bool_] | None = None
    ) -> Floats:
        """One of a Family's functions, with an entry of each argument for each resource.

        It is 0 outside `where`.
        """
        result = np.zeros(self._size)
        for family, resources, rows in self._parts:
            if where is not None:
                resources, rows = resources[where[resources]], rows[where[resources]]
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

    def favourite_real_loads(self, prices: Floats, most: Floats, grains: Floats) -> Floats:
        """The same among the multiples of each grain, or where that is 0 among all loads."""
        step = np.where(grains > 0, grains, 1)
        low, high = np.zeros(self._size), np.where(grains > 0, np.rint(most / step), 0)
        while (low < high).any():
            middle = np.ceil((low + high) / 2)
            below = np.maximum(middle - 1, 0)
            rise = self("real_total", middle * step) - self("real_total", below * step)
            if (far := middle > _FINE_GRAINS).any():  # there the difference is mostly rounding
                slopes = self("real_slope", (middle + below) / 2 * step)
                rise = np.where(far, slopes * step, rise)
            gains = rise < prices * step
            low, high = np.where(gains, middle, low), np.where(gains, high, np.maximum(below, low))
        on_grain, low, high = low * step, np.zeros(self._size), most
        for _ in range(_HALVINGS if (grains == 0).any() else 0):
            middle = (low + high) / 2
            gains = self("real_slope", middle) < prices
            low, high = np.where(gains, middle, low), np.where(gains, high, middle)
        return np.where(grains > 0, on_grain, low)

    def favourite_means(self, prices: Floats, most: Floats, near: Floats, slack: float) -> Floats:
        """Means up to `most` at which price·u − p(u) is within `slack` of its largest.

        By convexity, an end of the bracket loses at most its slope times the bracket's width.
        The first cuts lie around `near`, which saves most of the bisection if the means do too.
        """
        low, high = np.zeros(self._size), most
        below, above = prices - self("price", low), self("price", high) - prices
        guesses = [near * (1 + step) for step in (0, 1e-6, -1e-6, 1e-4, -1e-4, 1e-2, -1e-2)]
        while True:
            guessing = bool(guesses)
            cut = guesses.pop(0) if guessing else (low + high) / 2
            open_ = ((high - low) * np.minimum(below, above) > slack) & (low < cut) & (cut < high)
            if not (guessing or open_.any()):
                return np.where(below <= above, low, high)
            slopes = self("price", cut, where=open_) - prices
            rises, falls = open_ & (slopes < 0), open_ & ~(slopes < 0)
            low, below = np.where(rises, cut, low), np.where(rises, -slopes, below)
            high, above = np.where(falls, cut, high), np.where(falls, slopes, above)

    def rho(self) -> float:
        return max((_rho(family, np.unique(rows)) for family, _, rows in self._parts), default=1.0)


def _families(kind: type[AnyCost], rows: Parameters) -> Iterator[tuple[Family, Integers]]:
    """The families that evaluate these costs of one type, each with the rows that it takes."""
    if issubclass(kind, Polynomial):
        for width in np.unique(rows.lengths):
            alike = np.flatnonzero(rows.lengths == width)
            yield Polynomials(rows.take(alike).matrix()[:, :65]), alike  # any further ones are 0
    elif issubclass(kind, Power):
        yield from _powers(rows)
    elif issubclass(kind, BPR):
        yield from _powers(BPR._as_powers(rows))
    elif issubclass(kind, Table):
        yield Tables(rows.values, rows.starts[:-1], rows.lengths), np.arange(len(rows))
    else:
        assert_never(kind)


def _powers(rows: Parameters) -> Iterator[tuple[Family, Integers]]:
    scale, exponent, offset = rows.matrix().T
    exponent = np.where(scale > 0, exponent, 0)
    real = exponent % 1 != 0
    yield Powers(scale[real], exponent[real], offset[real]), np.flatnonzero(real)
    for degree in np.unique(exponent[~real]).astype(int):
        alike = np.flatnonzero(exponent == degree)
        coefficients = np.zeros((len(alike), degree + 1))
        coefficients[:, 0] = offset[alike]
        coefficients[:, degree] += scale[alike]
        yield Polynomials(coefficients), alike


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
