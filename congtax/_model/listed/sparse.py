"""A sparse matrix that says which resources each agent may choose from."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from congtax._base import checks
from congtax._base.errors import InputError, counted, quote
from congtax._base.frozen import Floats, Integers
from congtax._base.names import Names
from congtax._base.records import AgentArrays
from congtax._model.costs import Cost
from congtax._model.given_costs import shared_cost
from congtax._model.resources import Resources, flatten_given

_MAX_COLUMNS = 100_000_000


def sparse_parts(
    matrix: object, costs: Any, counts: object, fixed_costs: object
) -> tuple[Resources, Names, AgentArrays]:
    shape, cells, values = _entries("matrix", matrix)
    if (values != 1).any():
        raise InputError(
            f"{_entry('matrix', shape, cells, values, values != 1)}, but an entry must be 0 or 1 "
            "(repeated ones add up). Weights are outside the model: every agent adds exactly 1 to "
            "a load. Pass matrix != 0 for the pattern alone, with fixed_costs=matrix if the values "
            "are what each choice costs"
        )
    rows, columns = np.divmod(cells, max(shape[1], 1))
    starts = np.flatnonzero(np.diff(rows, prepend=-1))
    if len(starts) < shape[0]:
        row = np.argmax(np.append(rows[starts], -1) != np.arange(len(starts) + 1))
        raise InputError(f"matrix: row {row} is all 0; give that agent a resource, or drop the row")
    resources = _resources(costs, shape[1])
    arrays = AgentArrays(
        np.append(starts, len(cells)).astype(np.uint32),
        np.arange(len(cells) + 1, dtype=np.uint32),
        columns.astype(np.uint32),
        np.zeros(0) if fixed_costs is None else _fixed_costs(fixed_costs, shape, cells),
        np.ones(shape[0]) if counts is None else checks.floats("counts", counts),
    )
    return resources, Names("agent", shape[0]), arrays


def _entries(name: str, matrix: Any) -> tuple[tuple[int, int], Integers, Floats]:
    """The shape, and the flat positions and values of what is not 0, row by row."""
    from scipy import sparse

    if not sparse.issparse(matrix):
        raise InputError(
            f"{name} is {quote(matrix)}; it must be sparse, as scipy.sparse.csr_array() makes it"
        )
    given: Any = matrix
    if given.ndim != 2 or given.shape[0] > checks.MAX_INDEX or given.shape[1] > _MAX_COLUMNS:
        raise InputError(
            f"{name} has shape {given.shape}; it must have a row for each agent and a column for "
            f"each resource, of which there may be {_MAX_COLUMNS:,}"
        )
    if given.dtype.kind not in "biuf":
        raise InputError(f"{name} holds {given.dtype}; it must hold real numbers")
    try:
        own = given.copy()  # SciPy's checks and conversions may rearrange a matrix
        if hasattr(own, "check_format"):
            own.check_format(full_check=True)
        entries = own.tocoo()
    except ValueError as error:
        raise InputError(f"{name} is damaged: {error}") from None
    flat = entries.row.astype(np.int64) * given.shape[1] + entries.col
    cells, values = flat, checks.floats(name, entries.data * 1)
    if not (np.diff(flat) > 0).all():
        cells, inverse = np.unique(flat, return_inverse=True)
        values = np.bincount(inverse, values).astype(np.float64)
        if given.dtype.kind == "b":
            values = np.minimum(values, 1)
    return given.shape, cells[values != 0], values[values != 0]


def _entry(name: str, shape: tuple[int, int], cells: Integers, values: Floats, bad: Any) -> str:
    at = bad.argmax()
    row, column = divmod(int(cells[at]), shape[1])
    return f"{name}[{row}, {column}] is {values[at]}"


def _resources(costs: Any, columns: int) -> Resources:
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


def _fixed_costs(matrix: object, shape: tuple[int, int], eligible: Integers) -> Floats:
    own_shape, cells, values = _entries("fixed_costs", matrix)
    if own_shape != shape:
        raise InputError(f"fixed_costs has shape {own_shape}; it must have the matrix's, {shape}")
    at = np.searchsorted(eligible, cells)
    for bad, mend in (
        (~(np.isfinite(values) & (values >= 0)), "it must be a finite number, 0 or more"),
        (np.append(eligible, -1)[at] != cells, "matrix is 0 there, so change one of the two"),
    ):
        if bad.any():
            raise InputError(f"{_entry('fixed_costs', shape, cells, values, bad)}; {mend}")
    fixed = np.zeros(len(eligible))
    fixed[at] = values
    return fixed
