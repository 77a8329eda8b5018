"""What a link costs an agent that stands for s vehicles: ℓ(x) = s·(time(s·x) + surcharge).

Each family is closed under this change, so a BPR link stays one, and x·ℓ(x) stays the total over
vehicles.
"""

from itertools import pairwise

import numpy as np

from congtax._base.errors import ResourceError
from congtax._base.frozen import Floats
from congtax._model.costs import TYPE_CODES
from congtax._model.network.inputs import Place
from congtax._model.resources import CostArrays, Resources


def agent_costs(
    times: Resources, surcharges: Floats, size: float, place: Place | None = None
) -> Resources:
    if size == 1 and not surcharges.any():
        return times
    with times.naming_errors(place), np.errstate(all="ignore"):  # the core refuses what overflows
        arrays = _scaled(times, surcharges, size)
    return Resources(times.names, arrays, place)


def _scaled(times: Resources, surcharges: Floats, size: float) -> CostArrays:
    types, starts, parameters, of_link = times.arrays()
    kinds, lengths = types[of_link], np.diff(starts).astype(np.int64)[of_link]
    ptr = np.concatenate([[0], np.cumsum(lengths)])
    rank = np.arange(ptr[-1]) - np.repeat(ptr[:-1], lengths)
    values = parameters[np.repeat(starts[of_link], lengths) + rank]

    def family(name: str) -> tuple[np.ndarray, Floats]:
        chosen = kinds == TYPE_CODES[name]
        return ptr[:-1][chosen], surcharges[chosen]

    at, extra = family("polynomial")
    values[at] += extra
    terms = np.repeat(kinds == TYPE_CODES["polynomial"], lengths) & (values != 0)
    values[terms] *= size ** (rank[terms] + 1.0)

    at, extra = family("power")  # scale, exponent, offset
    values[at] *= np.where(values[at] != 0, size ** (values[at + 1] + 1), 0)
    values[at + 2] = size * (values[at + 2] + extra)

    at, extra = family("bpr")  # free_flow_time, capacity, b, power
    values[at + 2] *= np.where(extra > 0, values[at] / (values[at] + extra), 1)
    values[at] = size * (values[at] + extra)
    values[at + 1] /= size

    tables = np.flatnonzero(kinds == TYPE_CODES["table"]).tolist()
    if tables:
        rows = [values[first:last] for first, last in pairwise(ptr.tolist())]
        for link in tables:
            rows[link] = size * (_sampled(times, link, rows[link], size) + surcharges[link])
        ptr, values = np.cumsum([0, *map(len, rows)]), np.concatenate(rows)
    return kinds, ptr, values, np.arange(len(kinds))


def _sampled(times: Resources, link: int, table: Floats, size: float) -> Floats:
    """A table at every `size`-th load."""
    if size == 1:
        return table
    if size % 1:
        cause = f"a table has no time for a fraction of a vehicle, and the agent size is {size:g}"
        raise ResourceError(f"{cause}; use a whole agent size, or another type of cost", link)
    # The last two loads lie where the total is linear, so both tables go on along the same line.
    loads = size * np.arange(1, np.ceil(len(table) / size) + 2)
    return times.core.taxed(np.full(len(loads), link), loads, 0 * loads)


def travel_times(times: Resources, loads: Floats, size: float) -> Floats:
    """One vehicle's time on each link at a load in agents; at no load, the free-flow time."""
    busy = agent_costs(times, np.zeros(len(times)), size).latency(loads) / size
    return np.where(loads > 0, busy, _free_flow(times))


def _free_flow(times: Resources) -> Floats:
    types, starts, parameters, of_link = times.arrays()
    result = parameters[starts[:-1]]  # a polynomial's constant, or a table's first value
    power, bpr = types == TYPE_CODES["power"], types == TYPE_CODES["bpr"]
    at = starts[:-1][power]
    result[power] = parameters[at + 2] + parameters[at] * (parameters[at + 1] == 0)
    at = starts[:-1][bpr]
    result[bpr] *= 1 + parameters[at + 2] * (parameters[at + 3] == 0)
    return result[of_link]
