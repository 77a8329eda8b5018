"""The columns of a cluster's rules, and its table of services."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from congtax import _core
from congtax._base.errors import InputError, quote, suggest
from congtax._base.frozen import Floats
from congtax._files.tables import doubts
from congtax._files.text.rows import Rows, fold
from congtax._model.cluster.members import MAX_DEVICES
from congtax._model.cluster.parts import Labels
from congtax._model.cluster.service import Service

_YES, _NO = ("true", "yes", "y", "1"), ("false", "no", "n", "0", "")


def lists(rows: Rows, column: str) -> Labels:
    cells = rows.texts(column, blanks=True)
    parted = {
        c: tuple(dict.fromkeys(filter(None, map(str.strip, c.split("|"))))) for c in set(cells)
    }
    return tuple(map(parted.__getitem__, cells))


def selectors(jobs: Rows) -> tuple[tuple[str, ...] | None, ...]:
    found = lists(jobs, "where")
    for texts in dict.fromkeys(found):
        try:
            list(map(_core.selector_keys, texts))
        except InputError as error:
            raise InputError(f"{jobs.place(found.index(texts))}: where: {error}") from None
    return tuple(texts or None for texts in found)


def device_columns(offered: Mapping[str, str], needed: Mapping[str, str]) -> dict[str, str]:
    """By the key of a dimension, that of its column DIMENSION_devices among the machines."""
    columns = {key: fold(f"{name}_devices") for key, name in offered.items()}
    return {key: own for key, own in columns.items() if own in offered and own not in needed}


def devices(
    machines: Rows, columns: Mapping[str, tuple[str, Floats]]
) -> tuple[tuple[tuple[str, int], ...], ...]:
    """`columns` has, for each dimension, the column of its devices and its capacities."""
    found: list[list[tuple[str, int]]] = [[] for _ in range(len(machines) * bool(columns))]
    total = np.zeros(len(machines))
    for dimension, (column, capacities) in sorted(columns.items()):
        counts = machines.numbers(column)
        doubts.doubt_defaults(machines, column, np.isnan(counts), 0)
        counts = np.nan_to_num(counts, posinf=-1)
        machines.require(
            (counts >= 0) & (counts % 1 == 0), column, "it must be a whole number, or blank"
        )
        total += counts
        machines.require(
            total <= MAX_DEVICES, column, f"a machine may have {MAX_DEVICES} devices in all"
        )
        machines.require(
            (counts == 0) | (capacities > 0), column, f"the machine has no {quote(dimension)}"
        )
        for row in np.flatnonzero(counts).tolist():
            found[row].append((dimension, int(counts[row])))
    return tuple(map(tuple, found))


def services(rows: Rows) -> tuple[tuple[str, Service], ...]:
    doubts.name_unread(rows)
    names = rows.keys("service", rows.texts("service"))
    at_most, max_skew = (
        _entries(rows, column, _whole, "machine=1|zone=2") for column in ("at_most", "max_skew")
    )
    apart = _entries(rows, "apart", str, "db=zone")
    flags = [
        fold(cell) if cell.isalpha() else cell for cell in rows.texts("all_or_none", blanks=True)
    ]
    rows.require(np.isin(np.array(flags, str), _YES + _NO), "all_or_none", "write true or false")
    moves = rows.numbers("max_moves")
    doubts.doubt_defaults(rows, "max_moves", np.isnan(moves), np.inf)
    found, known = [], dict.fromkeys(names)
    for row, name in enumerate(names):
        for other in apart[row]:
            if other not in known or other == name:
                cause = (
                    "use at_most within one service"
                    if other == name
                    else f"there is no service {quote(other)}{suggest(other, known)}"
                )
                raise rows.refusal(row, "apart", cause)
        most: Any = None if np.isnan(moves[row]) or moves[row] == np.inf else float(moves[row])
        try:
            found.append(
                (name, Service(at_most[row], max_skew[row], apart[row], flags[row] in _YES, most))
            )
        except InputError as error:
            raise InputError(f"{rows.place(row)}: {error}") from None
    return tuple(found)


def _whole(text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise ValueError(text)
    return int(text)


def _entries(
    rows: Rows, column: str, read: Callable[[str], Any], example: str
) -> list[dict[str, Any]]:
    found = []
    for row, entries in enumerate(lists(rows, column)):
        try:
            pairs = [map(str.strip, entry.rsplit("=", 1)) for entry in entries]
            found.append({key: read(value) for key, value in pairs})
        except ValueError:
            raise rows.refusal(row, column, f"write it as in {example}") from None
        if len(found[-1]) < len(entries):
            raise rows.refusal(row, column, "it names something twice")
    return found
