"""The shape of solution and taxes documents, and their parts as arrays."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Annotated, Any

import msgspec
import numpy as np

from congtax._base import checks
from congtax._base.documents import check_header, fit
from congtax._base.errors import InputError, quote
from congtax._base.frozen import Floats
from congtax._base.names import Names
from congtax._base.records import Columns, Status
from congtax._results.picks import Picks

SOLUTION, TAXES = "congtax-solution", "congtax-taxes"
# A document that uses nothing new is written as an earlier version.
LATEST_VERSION, LATEST_SOLUTION = 2, 3  # the first is of taxes
Number = Annotated[float, msgspec.Meta(ge=-1e308, le=1e308)]  # so neither NaN nor infinite


class _Strict(msgspec.Struct, forbid_unknown_fields=True, gc=False):
    pass


class Row(_Strict):
    agent: str
    action: int | None = None
    resources: list[str] | None = None
    count: float = 1
    devices: dict[str, list[Annotated[int, msgspec.Meta(ge=0, lt=2**31)]]] | None = None


class TaxesPart(_Strict):
    gap: Number
    parameters: dict[str, Number]
    status: Status = "converged"
    history: list[Number] = []
    choices: list[Row] | None = None
    prices: dict[str, Number] | None = None
    cumulants: dict[str, list[Number]] | None = None


class TaxesDocument(TaxesPart, kw_only=True):
    ceiling: Number
    resources: dict[str, Any]
    format: str = TAXES
    version: int = 1


class EquilibriumPart(_Strict):
    cost: Number
    revenue: Number
    assignments: list[Row]
    loads: dict[str, Number] | None = None  # with sizes, where the rows do not give them


class SolutionDocument(_Strict):
    status: Status
    cost: Number
    lower_bound: Number | None
    ratio: Number | None
    ceiling: Number | None
    rho: Number | None
    assignments: list[Row]
    loads: dict[str, Number]
    taxes: TaxesPart | None
    equilibrium: EquilibriumPart | None
    prices: dict[str, Number] | None = None
    price_bound: Number | None = None
    overloads: dict[str, Number] = {}
    offset: Number = 0.0
    sizes: bool = False
    machines: list[str] | None = None  # these two mark a cluster's solution
    dimensions: list[str] = []
    resources: dict[str, Any] | None = None
    moves: list[Any] | None = None  # a session's; they say nothing of the game itself
    format: str = SOLUTION
    version: int = 1


def read_solution(given: Any) -> SolutionDocument:
    check_header(given, SOLUTION, LATEST_SOLUTION)
    document: SolutionDocument = fit(given, SolutionDocument)
    if document.taxes is not None and document.ceiling is None:
        raise InputError("$.ceiling is null; a solution that has taxes has their ceiling")
    return document


def by_position(values: Mapping[str, float], names: Names, maximum: float = 1e300) -> Floats:
    """One amount for each name, in their order."""
    for name in values.keys() - names.positions.keys():
        names.find(name)
    if len(values) < len(names):
        missing = next(name for name in names.texts if name not in values)
        raise InputError(f"the {names.kind} {quote(missing)} is missing")
    array = np.fromiter(map(values.__getitem__, names.texts), np.float64, len(names))
    for position in np.flatnonzero(~((array >= 0) & (array <= maximum)))[:1]:
        value, name = array[position], quote(names[position])
        raise InputError(f"{name} has {value:g}; it must be from 0 to {maximum:g}")
    return array


def rows_by_position(rows: Mapping[str, list[float]], names: Names) -> Floats:
    """As many amounts for each name, as a matrix."""
    widths = set(map(len, rows.values())) or {1}
    if len(widths) > 1 or not 1 <= min(widths) <= 64:
        raise InputError(f"give each {names.kind} the same number of values, from 1 to 64")
    columns = ({name: row[j] for name, row in rows.items()} for j in range(min(widths)))
    return np.column_stack([by_position(column, names) for column in columns])


def by_name(values: Floats, names: Names) -> dict[str, float]:
    return dict(zip(names.texts, values.tolist(), strict=True))


def rows_to_picks(rows: Sequence[Row], agents: Names, resources: Names, listed: bool) -> Picks:
    """Look up the names. Whether each row is an action of its agent is left to the caller."""
    groups = np.fromiter((agents.find(row.agent) for row in rows), np.uint32, len(rows))
    order = np.argsort(groups, kind="stable")
    rows = [rows[i] for i in order.tolist()]
    used = [row.resources or () for row in rows]
    columns = Columns(
        groups[order],
        checks.indices("action", [row.action or 0 for row in rows]),
        checks.amounts("count", [row.count for row in rows], maximum=1e13),
        np.cumsum([0, *map(len, used)]).astype(np.uint32),
        np.fromiter(map(resources.find, chain.from_iterable(used)), np.uint32),
    )
    return Picks(agents, resources, listed, columns, [row.devices for row in rows])


def standalone_picks(rows: Sequence[Row], resources: Names, whole: bool = True) -> Picks:
    """Rows read without their game, whose agents are then those that the rows name."""
    agents = Names("agent", dict.fromkeys(row.agent for row in rows))
    picks = rows_to_picks(rows, agents, resources, all(row.action is not None for row in rows))
    if whole:
        checks.require_all("count", picks.amounts, picks.amounts % 1 == 0, "a whole number")
    return picks
