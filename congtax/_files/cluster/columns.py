"""The parts of a cluster from the rows of its two tables."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from itertools import chain

import numpy as np

from congtax._base import checks
from congtax._base.errors import InputError, quote, suggest
from congtax._base.frozen import Floats
from congtax._base.names import Names
from congtax._files.cluster import rules
from congtax._files.cluster.headers import JOBS, SERVICES, Header, machine_header
from congtax._files.options import warn
from congtax._files.tables import doubts
from congtax._files.tables.frames import frame_rows
from congtax._files.text.numerals import BadNumber, parse_numbers
from congtax._files.text.rows import Rows, fold
from congtax._model.cluster.members import (
    MAX_JOBS,
    MAX_PRICE,
    MAX_WAIT_COST,
    PRICE_RULE,
    WAIT_RULE,
    checked_wait_cost,
)
from congtax._model.cluster.parts import (
    ClusterParts,
    Labels,
    cost_or_default,
    require_known_services,
    require_room_for,
)
from congtax._model.cluster.quantities import QUANTITY_RULE, SPELLING, are_quantities, split_suffix

_LIKE_A_NUMBER = re.compile(r"[-+−]?[.,]?\d")
_LIKE_A_PRICE = re.compile("pric|cost|usd|eur|dollar|hourly|monthly")
_OF_JOBS = ("count", "on", "per_machine", "wait_cost")
_TOTAL = re.compile("(grand|sub)?totals?|sum")
Read = tuple[ClusterParts, Callable[[int], str]]  # with where each job stands


def frame_parts(
    machines: object, jobs: object, services: object, cost: object, wait_cost: object, pack: object
) -> Read:
    packs = checks.flag("pack", pack)
    rows = frame_rows("machines", machines, machine_header(packs)), frame_rows("jobs", jobs, JOBS)
    parts, place = read_parts(*rows, cost, checked_wait_cost("wait_cost", wait_cost), packs)
    if services is not None:
        parts = parts._replace(services=rules.services(frame_rows("services", services, SERVICES)))
    return require_known_services(parts, place), place


def read_parts(
    machines: Rows, jobs: Rows, cost: object, wait_cost: float | None, pack: bool
) -> Read:
    """All but the services themselves."""
    header = machine_header(pack)
    offered, needed = _others(machines, header), _others(jobs, JOBS)
    banks = {key: offered[own] for key, own in rules.device_columns(offered, needed).items()}
    offered = {key: column for key, column in offered.items() if column not in banks.values()}
    for key, column in offered.items():
        if key.endswith("devices") and key not in needed:
            near = suggest(column, [f"{name}_devices" for name in offered.values()])
            warn(machines.file, f"{quote(column)} names the devices of no dimension{near}")
    for column in (offered[key] for key in offered.keys() & map(fold, _OF_JOBS)):
        raise InputError(
            f"{machines.file}: the column {quote(column)} describes jobs; move it to their table, "
            "and give each machine a row of its own"
        )
    numeric = {key for key, column in offered.items() if _holds_numbers(machines, column)}
    numeric |= {key for key, column in needed.items() if _holds_numbers(jobs, column)}
    keys = [key for key in offered | needed if key in numeric]
    _name_unread(machines, header, [offered[key] for key in offered if key not in numeric])
    _name_unread(jobs, JOBS, [needed[key] for key in needed if key not in numeric])
    require_room_for(len(machines) + len(jobs), len(keys))
    parts = ClusterParts(
        cost_or_default(cost, pack),
        Names("dimension", [offered.get(key) or needed[key] for key in keys]),
        _names(machines, "machine"),
        _amounts(machines, [offered.get(key) for key in keys]),
        rules.lists(machines, "labels"),
        _names(jobs, "job"),
        _amounts(jobs, [needed.get(key) for key in keys]),
        rules.lists(jobs, "on"),
        _counts(jobs, "count", 1),
        _counts(jobs, "per_machine", np.inf),
        _wait_costs(jobs, np.inf if wait_cost is None else wait_cost),
        prices=_prices(machines, [offered[key] for key in keys if key not in needed])
        if pack
        else np.zeros(0),
    )
    _doubt_labels(machines, parts.labels)
    shared = {
        offered[key]: (banks[key], parts.capacities[:, d])
        for d, key in enumerate(keys)
        if key in banks
    }
    return parts._replace(
        running=_running(jobs, parts),
        taints=rules.lists(machines, "taints"),
        devices=rules.devices(machines, shared),
        where=rules.selectors(jobs),
        tolerates=rules.lists(jobs, "tolerates"),
        memberships=rules.lists(jobs, "services"),
    ), jobs.place


def _others(rows: Rows, header: Header) -> dict[str, str]:
    """The columns that may be dimensions, by what the two tables must agree on."""
    return {fold(column): column for column in rows.cells if column not in header.named}


def _holds_numbers(rows: Rows, column: str) -> bool:
    """A single number makes it a dimension, so that a slip in another cell is refused."""
    cells = rows.cells[column]
    return any(map(_LIKE_A_NUMBER.match, cells)) or not any(cells)


def _name_unread(rows: Rows, header: Header, columns: Sequence[str]) -> None:
    absent = [name for name in header.named if name not in rows]
    unread = [quote(column) + suggest(column, absent) for column in columns] + rows.unread()
    if names := ", ".join(unread):
        lists = "on" if header is JOBS else "labels"
        warn(
            rows.file,
            f"not read, for holding no quantities: {names}. Labels go in the column {lists}; "
            "start the name of a note with note_",
        )


def _or_default(rows: Rows, column: str, values: Floats, default: float) -> Floats:
    doubts.doubt_defaults(rows, column, np.isnan(values), default)
    return np.where(np.isnan(values), default, values)


def _names(rows: Rows, column: str) -> Names:
    names = rows.keys(column, rows.texts(column))
    if names and _TOTAL.fullmatch(fold(names[-1])):
        doubts.warn(
            rows,
            len(names) - 1,
            f"{quote(names[-1])} is read as a {column}; remove the row if it is a total",
        )
    return Names(column, names)


def _doubt_labels(rows: Rows, labels: Labels) -> None:
    first: dict[str, str] = {}
    for label in dict.fromkeys(chain(*dict.fromkeys(labels))):
        twin = first.setdefault(unicodedata.normalize("NFKC", label).casefold().rstrip("."), label)
        if twin != label:
            row = next(at for at, own in enumerate(labels) if label in own)
            both = f"{quote(label)} and {quote(twin)}"
            return doubts.warn(
                rows, row, f"{both} are two labels; spell them alike if they are one"
            )


def _amounts(rows: Rows, columns: Sequence[str | None]) -> Floats:
    matrix = np.zeros((len(rows), len(columns)))
    for d, column in enumerate(columns):
        if column is not None:
            values = _quantities(rows, column)
            matrix[:, d] = _or_default(rows, column, values, 0)
            rows.require(are_quantities(matrix[:, d]), column, QUANTITY_RULE)
    return matrix


def _quantities(rows: Rows, column: str) -> Floats:
    cells = rows.cells[column]
    positions = {cell: at for at, cell in enumerate(dict.fromkeys(cells))}
    split = list(map(split_suffix, positions))
    try:
        values = parse_numbers([digits for digits, _, _ in split], rows.notation)
    except BadNumber as error:
        mend = str(error) if "two ways" in str(error) else SPELLING
        raise rows.refusal(cells.index(list(positions)[error.position]), column, mend) from None
    rows.remark_on_commas(column)
    with np.errstate(over="ignore"):
        values = values * [factor for _, factor, _ in split] / [divisor for _, _, divisor in split]
    return values[np.fromiter(map(positions.__getitem__, cells), np.int64, len(cells))]


def _running(jobs: Rows, parts: ClusterParts) -> Labels:
    """A machine that has gone runs nothing, so its jobs are to be placed."""
    if not any(cells := jobs.texts("machine", blanks=True)):
        return ()
    running, gone = [], dict[str, int]()
    for row, cell in enumerate(cells):
        homes = list(filter(None, map(str.strip, cell.split("|"))))
        if len(homes) > parts.counts[row]:
            raise jobs.refusal(row, "machine", "it names more machines than the count")
        gone |= {
            name: row for name in homes if name not in parts.machines.positions and name not in gone
        }
        running.append(tuple(name for name in homes if name not in gone))
    for name, row in list(gone.items())[:1]:
        others = f", nor {len(gone) - 1:,} more that jobs name" * (len(gone) > 1)
        near = suggest(name, parts.machines.texts)
        warn(
            jobs.place(row),
            f"there is no machine {quote(name)}{near}{others}; its jobs count as not running",
        )
    return tuple(running) if any(running) else ()


def _counts(rows: Rows, column: str, blank: float) -> Floats:
    values = _or_default(rows, column, rows.numbers(column), blank)
    whole = (values >= 1) & (values <= MAX_JOBS) & (values == np.floor(values))
    mend = f"it must be a whole number from 1 to {MAX_JOBS:,}, or blank"
    rows.require(whole | (values == blank), column, mend)
    return values


def _prices(rows: Rows, unasked: Sequence[str]) -> Floats:
    """`unasked` are the dimensions that no job has a column for."""
    if "price" not in rows:
        for column in [name for name in unasked if _LIKE_A_PRICE.search(fold(name))][:1]:
            mend = f"if it holds the prices, give --column {quote(column + '=price')}"
            warn(
                rows.file,
                f"each machine has the price 1, and {quote(column)} is a dimension; {mend}",
            )
        return np.ones(len(rows))
    values = rows.numbers("price")
    blank = np.isnan(values)
    prices = _or_default(rows, "price", values, 1)
    rows.require((prices >= 0) & (prices <= MAX_PRICE), "price", PRICE_RULE)
    empty = [row for row in np.flatnonzero(blank).tolist() if not rows.cells["price"][row]]
    if empty and not blank.all():
        others = f", as it is in {len(empty) - 1:,} more" * (len(empty) > 1)
        doubts.warn(
            rows, empty[0], f"the price is blank{others}, and counts as 1; write 0 for free"
        )
    return prices


def _wait_costs(rows: Rows, blank: float) -> Floats:
    values = _or_default(rows, "wait_cost", rows.numbers("wait_cost"), blank)
    good = (values >= 0) & ((values <= MAX_WAIT_COST) | (values == np.inf))
    rows.require(good, "wait_cost", WAIT_RULE)
    return values
