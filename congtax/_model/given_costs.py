"""Costs that are given as arguments, in place of a table of resources."""

from collections.abc import Iterable, Mapping

import numpy as np

from congtax._base.errors import InputError, located, quote
from congtax._base.names import Names
from congtax._model.costs import Cost, Polynomial
from congtax._model.resources import Resources, flatten


def as_cost(cost: object) -> Cost:
    """A cost, or the coefficients of a polynomial."""
    if isinstance(cost, Cost):
        return cost
    if not isinstance(cost, Iterable) or isinstance(cost, str | bytes | Mapping):
        raise InputError(f"cost is {quote(cost)}; give a cost, or coefficients such as [0, 1]")
    with located("cost"):
        return Polynomial(cost)  # type: ignore[arg-type]


def shared_cost(names: Names, cost: Cost) -> Resources:
    types, starts, parameters, _ = flatten([cost][: len(names)])
    return Resources(names, (types, starts, parameters, np.zeros(len(names), np.uint32)))
