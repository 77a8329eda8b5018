"""The tables of a cluster's --out."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from congtax._files.text.csv_writer import Cell, Columns
from congtax._model.sizes import plain_number
from congtax._reports.cluster.usage import Usage
from congtax._reports.result_tables import cells
from congtax._solving.session.moves import SessionSolution

PLACEMENTS = ("job", "machine", "count", "state")
PLACEMENTS_LATER = ("reason", "devices")  # the last only if a machine has any, as in moves.csv
MOVES = ("step", "job", "count", "from", "to", "kind")
MACHINE_USE = ("machine", "jobs_placed")  # three columns follow for each dimension


def placement_table(usage: Usage) -> Columns:
    picks = usage.solution._picks
    columns = (
        list(map(picks.agent_names.texts.__getitem__, picks.groups.tolist())),
        [used[0] if used else None for used in picks.used()],
        picks.amounts.astype(np.int64).tolist(),
        np.where(usage.running, "placed", "waiting").tolist(),
    )
    table: dict[str, Sequence[Cell]] = dict(zip(PLACEMENTS, columns, strict=True))
    table["reason"] = list(map(usage.reasons.get, range(len(picks.groups))))
    if usage.parts.devices:
        table["devices"] = list(map(_devices, picks.devices or [None] * len(picks.groups)))
    return table


def _devices(held: Mapping[str, Sequence[int]] | None) -> str | None:
    return (
        "|".join(f"{name}={' '.join(map(str, own))}" for name, own in (held or {}).items()) or None
    )


def machine_table(usage: Usage) -> Columns:
    parts = usage.parts
    first: tuple[list[Cell], ...] = list(parts.machines.texts), usage.jobs_on.tolist()
    table = dict(zip(MACHINE_USE, first, strict=True))
    for d, name in enumerate(parts.dimensions.texts):
        table[f"{name}_used"] = list(map(plain_number, usage.loads[:, d].tolist()))
        table[f"{name}_capacity"] = list(map(plain_number, parts.capacities[:, d].tolist()))
        table[f"{name}_share"] = cells(np.where(usage.offered[:, d], usage.shares[:, d], np.nan))
    if usage.priced:
        table["price"] = list(map(plain_number, parts.prices.tolist()))
        table["state"] = np.where(usage.in_use, "keep", "empty").tolist()
    return table


def kind_of(move: Mapping[str, Any]) -> str:
    if move["from"]:
        return "migrate" if move["to"] else "evict"
    return "start" if move["to"] else "wait"


def move_table(solution: SessionSolution) -> Columns:
    """A job that did not run and still does not makes no move."""
    moves = [move for move in solution.moves if kind_of(move) != "wait"]
    columns: tuple[Sequence[Cell], ...] = (
        range(1, len(moves) + 1),
        *([move[key] for move in moves] for key in ("agent", "count")),
        *([(move[end] or [None])[0] for move in moves] for end in ("from", "to")),
        list(map(kind_of, moves)),
    )
    table = dict(zip(MOVES, columns, strict=True))
    if any("devices" in move for move in moves):
        table["devices"] = [_devices(move.get("devices")) for move in moves]
    return table
