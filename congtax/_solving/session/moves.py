"""A session's solution: a Solution that also says what to move."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from congtax._base.frozen import FrozenDict, FrozenList
from congtax._results.picks import Picks
from congtax._results.solution import Solution

Displaced = tuple[str, list[str], int]  # an agent, the resources that it was on, and how many


class SessionSolution(Solution):
    """A Solution of the session's game, with the moves that lead to it from the last one.

    Under a move penalty, `cost` can exceed `equilibrium.cost` and `ceiling`.
    """

    _displaced: Sequence[Displaced]  # from actions that the game no longer has
    _left: Picks
    _joined: Picks

    @cached_property
    def moves(self) -> Sequence[Mapping[str, Any]]:
        """Read-only dicts: `count` members of `agent` go `from` some resources `to` others.

        `from` is None for an arrival. `to` is None for a departure; otherwise `action` is its
        position among the agent's actions in `session.game`.
        """
        return FrozenList(
            FrozenDict({k: FrozenList(v) if isinstance(v, list) else v for k, v in move.items()})
            for move in self._moves()
        )

    def _moves(self) -> Iterator[dict[str, Any]]:
        sources: dict[str, list[dict[str, Any]]] = defaultdict(list)
        targets: dict[str, list[dict[str, Any]]] = defaultdict(list)
        for agent, resources, count in self._displaced:
            sources[agent].append({"resources": list(resources), "count": count})
        for rows, picks in ((sources, self._left), (targets, self._joined)):
            for row in picks.rows():
                rows[row["agent"]].append(row)
        for agent in sources | targets:
            yield from _pair(agent, sources[agent], targets[agent])

    def to_dict(self) -> dict[str, Any]:
        """The solution document, with `moves`."""
        return {**super().to_dict(), "moves": list(self._moves())}


def _pair(
    agent: str, sources: list[dict[str, Any]], targets: list[dict[str, Any]]
) -> Iterator[dict[str, Any]]:
    # An agent that was removed and added again may be back where it was.
    gone = {frozenset(row["resources"]): row for row in sources if "action" not in row}
    for target in targets if gone else ():
        if source := gone.get(frozenset(target["resources"])):
            _take(source, target)
    nowhere = {"resources": None, "action": None, "count": float("inf")}
    sources, targets = ([row for row in rows[::-1] if row["count"]] for rows in (sources, targets))
    while sources or targets:
        source, target = (rows[-1] if rows else dict(nowhere) for rows in (sources, targets))
        ends = {"from": source["resources"], "to": target["resources"], "action": target["action"]}
        yield {"agent": agent, "count": _take(source, target), **ends}
        for rows in (sources, targets):
            if rows and not rows[-1]["count"]:
                rows.pop()


def _take(source: dict[str, Any], target: dict[str, Any]) -> int:
    count: int = min(source["count"], target["count"])
    source["count"] -= count
    target["count"] -= count
    return count
