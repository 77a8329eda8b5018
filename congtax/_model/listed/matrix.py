"""A matrix of what each resource costs each agent."""

import sys
from typing import Any

import numpy as np

from congtax._base import checks
from congtax._base.errors import InputError
from congtax._base.names import Names
from congtax._base.records import AgentArrays
from congtax._core import MAX_FIXED_COST
from congtax._model.costs import Polynomial
from congtax._model.given_costs import column_costs
from congtax._model.limits import given_max_loads
from congtax._model.listed.parts import GameParts
from congtax._model.listed.sparse import PADDED_FORMATS, one_action_each, read_entries

_FREE = Polynomial([0])


def matrix_parts(matrix: object, costs: object, max_loads: object, counts: object) -> GameParts:
    """The entries are left for the core to check, which reads them anyway."""
    sparse = sys.modules.get("scipy.sparse")  # slow to import, and loaded if the matrix is one
    read = _sparse if sparse is not None and sparse.issparse(matrix) else _dense
    (height, width), arrays = read(matrix, counts)
    resources = column_costs(_FREE if costs is None else costs, width)
    limits = given_max_loads(max_loads, resources.names)
    return GameParts(resources, Names("agent", height), arrays, limits)


def _dense(matrix: Any, counts: object) -> tuple[tuple[int, int], AgentArrays]:
    values = checks.floats("fixed_costs", matrix, 2)
    height, width = values.shape
    if max(values.size, height, width) > checks.MAX_INDEX or (height and not width):
        raise InputError(
            f"fixed_costs has shape {values.shape}; it must have a column for each resource, and "
            f"at most {checks.MAX_INDEX:,} entries"
        )
    return (height, width), AgentArrays(
        np.arange(height + 1, dtype=np.uint32) * np.uint32(width),
        np.arange(values.size + 1, dtype=np.uint32),
        np.tile(np.arange(width, dtype=np.uint32), height),
        values.ravel(),
        np.ones(height) if counts is None else checks.floats("counts", counts),
    )


def _sparse(matrix: Any, counts: object) -> tuple[tuple[int, int], AgentArrays]:
    if matrix.format in PADDED_FORMATS:
        raise InputError(
            f"fixed_costs is in the {matrix.format} format, whose padding cannot be told from "
            "choices that cost 0; give a csr, csc or coo matrix that stores just the choices"
        )
    entries = read_entries("fixed_costs", matrix)
    arrays = one_action_each(entries, counts, "fixed_costs: row {} stores no entry")
    return entries.shape, arrays._replace(fixed_costs=entries.values)


def refuse_entries(arrays: AgentArrays) -> None:
    """Name the row and column of an entry that the core refused, if an entry was the cause."""
    values = arrays.fixed_costs
    if (bad := ~(abs(values) <= MAX_FIXED_COST) & (values != np.inf)).any():
        at = int(bad.argmax())
        row = np.searchsorted(arrays.agent_ptr, at, "right") - 1
        raise InputError(
            f"fixed_costs[{row}, {arrays.resources[at]}] is {values[at]}; it must be a number "
            f"within ±{MAX_FIXED_COST:g}, or inf to forbid the choice"
        ) from None
    if values.size and (shut := np.minimum.reduceat(values, arrays.agent_ptr[:-1]) == np.inf).any():
        raise InputError(
            f"fixed_costs: row {shut.argmax()} is all inf; allow that agent a resource, or drop "
            "the row"
        ) from None
