"""Costs that are listed load by load."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from congtax._base import checks
from congtax._base.errors import InputError, ResourceError, quote
from congtax._base.frozen import Floats
from congtax._model.costs.base import MAX_TABLE_LENGTH, Cost, Latency, Terms
from congtax._model.costs.parameters import Parameters


@dataclass(frozen=True, repr=False)
class Table(Cost):
    """ℓ(1), ℓ(2), … Past the last value, the total x·ℓ(x) goes on along its last slope.

    A table that ends in inf is a hard limit: no more agents fit than it has finite values.

    >>> Table([2, 3, float("inf")])([1, 2, 3])
    array([ 2.,  3., inf])
    """

    _type = "table"
    values: Sequence[float] | Floats

    @classmethod
    def from_function(cls, fn: Callable[[int], float], max_load: int) -> "Table":
        """Tabulate `fn` at the loads 1 to `max_load`. Only a value of inf sets a hard limit."""
        if not callable(fn):
            raise InputError(f"fn is {quote(fn)}; it must be a function of the load")
        values = []
        for load in range(1, checks.whole("max_load", max_load, 1, MAX_TABLE_LENGTH) + 1):
            try:
                value = fn(load)
            except (ArithmeticError, ValueError) as error:  # math.log(0) raises the latter
                raise InputError(f"the cost at load {load} cannot be computed: {error}") from error
            values.append(checks.number_or_inf(f"the cost at load {load}", value))
        return cls(values)

    @staticmethod
    def _finite_parts(rows: Parameters) -> tuple[Parameters, Floats]:
        """The tables without their infinite ends, and their limits. With nothing left, ℓ is 0."""
        finite = np.isfinite(rows.values)
        if finite.all():
            return rows, np.full(len(rows), np.inf)
        lengths = np.bincount(rows.owners[finite], minlength=len(rows))
        values = np.where(finite, rows.values, 0)[finite | (rows.ranks == 0)]
        limits = np.where(lengths < rows.lengths, lengths, np.inf)
        return Parameters.of_lengths(np.maximum(lengths, 1), values), limits

    @staticmethod
    def _makarychev_sviridenko(rows: Parameters) -> float:
        return max(map(_factor, Table._finite_parts(rows)[0].distinct()))

    @staticmethod
    def _for_agents(
        rows: Parameters, surcharges: Floats, size: float, latency: Latency
    ) -> Parameters:
        if size == 1:
            return Parameters(rows.starts, rows.values + surcharges[rows.owners])
        if size % 1:
            cause = (
                f"a table has no time for a fraction of a vehicle, and the agent size is {size:g}"
            )
            raise ResourceError(f"{cause}; use a whole agent size, or another type of cost", 0)
        # The last two loads lie where the total is linear, so both tables go on along one line.
        lengths = np.ceil(rows.lengths / size).astype(np.int64) + 1
        sampled = Parameters.of_lengths(lengths, np.empty(lengths.sum()))
        owners = sampled.owners
        times = latency(owners, size * (sampled.ranks + 1.0))
        return Parameters(sampled.starts, size * (times + surcharges[owners]))

    @staticmethod
    def _free_flow(rows: Parameters) -> Floats:
        return rows.firsts

    @staticmethod
    def _monomials(rows: Parameters) -> Terms | None:
        return None


def _factor(values: Sequence[float]) -> float:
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
