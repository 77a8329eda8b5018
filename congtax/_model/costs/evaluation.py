"""Calling the core on loads from a user, and shaping its answers."""

import numpy as np
from numpy.typing import ArrayLike

from congtax import _core
from congtax._base import checks
from congtax._base.errors import InputError
from congtax._base.frozen import Floats

MAX_LOAD = 1e13
_OVERFLOW = "the cost overflows at so large a load; scale it down"


def whole_loads(name: str, loads: object) -> Floats:
    array = checks.amounts(name, loads, None, MAX_LOAD)
    if np.asarray(loads).dtype.kind == "f":
        checks.require_all(name, array, array == np.floor(array), "a whole number")
    return array


def shaped(values: Floats, shape: tuple[int, ...]) -> float | Floats:
    """Flat results from the core, as a float or an array of the arguments' shape."""
    if values.size and not np.isfinite(values.max()):
        raise InputError(_OVERFLOW)
    return values.reshape(shape) if shape else float(values[0])


def checked(values: Floats | None, shape: tuple[int, ...], x: object, v: object) -> float | Floats:
    """The core checks as it goes, and only after it has refused do we look for the cause."""
    if values is None:
        whole_loads("x", x)
        checks.amounts("v", v, None, MAX_LOAD)
        raise InputError(_OVERFLOW)
    return values.reshape(shape) if shape else float(values[0])


def evaluate_latency(costs: _core.Costs, x: ArrayLike) -> float | Floats:
    """ℓ of a single cost, which is infinite past its limit."""
    if not (limits := costs.limits).size:
        return evaluate_taxed(costs, x, 0.0)
    loads = whole_loads("x", x)
    within = evaluate_taxed(costs, np.minimum(loads, limits[0]), 0.0)
    values = np.where(loads > limits[0], np.inf, within)
    return values if values.shape else float(values)


def evaluate_taxed(costs: _core.Costs, x: ArrayLike, v: ArrayLike) -> float | Floats:
    loads, means = checks.floats("x", x, None), checks.floats("v", v, None)
    try:
        loads, means = np.broadcast_arrays(loads, means)
    except ValueError:
        raise InputError(f"x {loads.shape} and v {means.shape} do not broadcast") from None
    return checked(costs.bulk(loads, means, 0), loads.shape, x, v)
