"""Costs that are given as arguments, in place of a table of resources."""

from collections.abc import Iterable, Mapping

import numpy as np

from congtax._base.errors import InputError, counted, located, quote
from congtax._base.names import Names
from congtax._model.costs import Cost, Polynomial
from congtax._model.resources import Resources, flatten, flatten_given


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


def column_costs(costs: object, columns: int) -> Resources:
    """The columns of a matrix: one cost for all, one for each, or a mapping that names them too."""
    if isinstance(costs, Cost):
        return shared_cost(Names("resource", columns), costs)
    if isinstance(costs, Mapping):
        resources = Resources.from_mapping(costs)
    else:
        flat = flatten_given(costs)
        resources = Resources(Names("resource", len(flat[3])), flat)
    if len(resources) != columns:
        raise InputError(
            f"costs has {counted(len(resources), 'cost')} for {counted(columns, 'column')}; "
            "give one for each, with agents as the rows and resources as the columns"
        )
    return resources
