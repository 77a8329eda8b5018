"""Assignments that come from outside, as rows of a given game."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import msgspec
import numpy as np
from numpy.typing import ArrayLike

from congtax._base import checks
from congtax._base.names import Names
from congtax._errors import InputError, quote
from congtax._model.base import BaseGame
from congtax._results.allocation import Allocation
from congtax._results.picks import Picks
from congtax._text.documents import fit

Assignments = Allocation | Sequence[Mapping[str, Any]] | Mapping[str, int] | ArrayLike


class Row(msgspec.Struct, forbid_unknown_fields=True, gc=False):
    agent: str
    action: int | None = None
    resources: list[str] | None = None
    count: float = 1


def rows_to_picks(rows: Sequence[Row], agents: Names, resources: Names, listed: bool) -> Picks:
    """Look up the names. Whether each row is an action of its agent is left to the caller."""
    groups = np.fromiter((agents.find(row.agent) for row in rows), np.uint32, len(rows))
    order = np.argsort(groups, kind="stable")
    rows = [rows[i] for i in order.tolist()]
    used = [row.resources or () for row in rows]
    columns = (
        groups[order],
        checks.indices("action", [row.action or 0 for row in rows]),
        checks.amounts("count", [row.count for row in rows]),
        np.cumsum([0, *map(len, used)]).astype(np.uint32),
        np.fromiter(map(resources.find, chain.from_iterable(used)), np.uint32),
    )
    return Picks(agents, resources, listed, columns)


def picks_for(game: BaseGame, given: Assignments) -> Picks:
    """A result, a list of assignments, or an action index for each agent (by name or in order).

    Agents may be left out.
    """
    names, listed = game._resources.names, game._compiled.listed
    if isinstance(given, Allocation):
        picks = given._picks
        if (picks.agent_names, picks.resource_names, picks.listed) == (game._agents, names, listed):
            return picks
        given = picks.rows()
    rows = _rows(game, given)
    for row in rows:
        if listed:
            _resolve_action(game, row)
        elif row.resources is None:
            raise InputError(f"agent {quote(row.agent)}: give the links of its path as resources")
    picks = rows_to_picks(rows, game._agents, names, listed)
    checks.require_all("count", picks.amounts, picks.amounts % 1 == 0, "a whole number")
    over = np.flatnonzero(picks.totals() > game._compiled.counts)
    if over.size:
        raise InputError(
            f"agent {quote(game._agents[over[0]])} is placed more often than its count"
        )
    return picks


def _rows(game: BaseGame, given: Any) -> list[Row]:
    counts = game._compiled.counts
    if isinstance(given, Sequence) and all(isinstance(row, Mapping) for row in given):
        return fit([dict(row) for row in given], list[Row], "assignments")
    if isinstance(given, Mapping):
        positions = [game._agents.find(name) for name in given]
        actions = checks.indices("the actions", list(given.values()))
    else:
        actions = checks.indices("the actions", given)
        if len(actions) != len(counts):
            raise InputError(f"there are {len(actions)} actions for {len(counts)} agents")
        positions = list(range(len(counts)))
    pairs = zip(positions, actions.tolist(), strict=True)
    return [Row(game._agents[group], action, None, counts[group]) for group, action in pairs]


def _resolve_action(game: BaseGame, row: Row) -> None:
    """Fill in whichever of `action` and `resources` is missing, and check that they agree."""
    core, names = game._compiled, game._resources.names
    group = game._agents.find(row.agent)
    first, last = core.agent_ptr[group : group + 2].tolist()
    place = f"agent {quote(row.agent)}"

    def used(action: int) -> list[str]:
        begin, end = core.action_ptr[first + action : first + action + 2].tolist()
        return [names[r] for r in core.resources[begin:end].tolist()]

    if row.action is None:
        wanted = None if row.resources is None else sorted(row.resources)
        matches = [k for k in range(last - first) if sorted(used(k)) == wanted]
        if not matches:
            raise InputError(f"{place} has no action with the resources {quote(row.resources)}")
        fixed = core.fixed_costs[first:last]
        row.action = min(matches, key=lambda k: fixed[k]) if fixed.size else matches[0]
    if not 0 <= row.action < last - first:
        raise InputError(f"{place} has no action {row.action}; they are 0 to {last - first - 1}")
    if row.resources is not None and sorted(row.resources) != sorted(used(row.action)):
        raise InputError(f"{place}: action {row.action} does not use {quote(row.resources)}")
    row.resources = used(row.action)
