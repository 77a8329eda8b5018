"""What a session answers: the moves to make, with or without a whole solution."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from copy import deepcopy
from functools import cached_property
from typing import Any

from congtax import _core
from congtax._base.documents import finite
from congtax._base.errors import counted
from congtax._base.frozen import Frozen, FrozenDict, FrozenList
from congtax._base.records import MoveRow, Status
from congtax._results.allocation import freeze_devices
from congtax._results.picks import Picks, RowMaker
from congtax._results.solution import Solution

_KEYS = ("agent", "count", "from", "to", "action", "devices")


class _WithMoves(Frozen):
    _moves: _core.Moves | list[MoveRow]  # the first makes no Python object until it is asked

    @cached_property
    def moves(self) -> Sequence[Mapping[str, Any]]:
        """Read-only dicts: `count` members of `agent` go `from` some resources `to` others.

        `from` is None for an arrival, and `to` for a departure. `action` is the position of `to`
        among the agent's actions in `session.game`, or None on a cluster. A move to a machine with
        devices also has `devices`.
        """
        return FrozenList(
            FrozenDict(zip(_KEYS, _frozen(*row), strict=False)) for row in self._move_rows()
        )

    def _move_rows(self) -> list[MoveRow]:
        return self._moves if isinstance(self._moves, list) else self._moves.rows()

    def _plain_moves(self) -> list[dict[str, Any]]:
        rows = deepcopy(self._moves) if isinstance(self._moves, list) else self._moves.rows()
        return [dict(zip(_KEYS, row, strict=False)) for row in rows]

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "_moves": self._move_rows()}


def _frozen(agent: str, count: int, left: Any, joined: Any, action: Any, *devices: Any) -> MoveRow:
    ends = (None if end is None else FrozenList(end) for end in (left, joined))
    return agent, count, *ends, action, *map(freeze_devices, devices)


class Update(_WithMoves):
    """The planner's answer to a session's changes.

    Attributes:
        cost: The social cost once the moves are made, without their penalty.
        lower_bound: No allocation that fits costs less, however many may move. It is inf if it is
            proved that none fits.
        overloads: By name, how far each resource is past its limit. Empty when all fit.
        status: As for a `Solution`.
        finished: False if a budget, a time limit or a callback left work for the next call.

    >>> import congtax as ct
    >>> session = ct.Session(ct.Game({"a": ct.Polynomial([0, 1])}, {"web": [["a"]]}))
    >>> session.add_agent("db", [["a"]])
    >>> update = session.update()
    >>> update.status, update.cost, len(update.moves)
    ('optimal', 4.0, 2)
    """

    cost: float
    lower_bound: float
    overloads: Mapping[str, float]
    status: Status
    finished: bool = True  # pickles of 0.2.0 lack it

    def to_dict(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "finished": self.finished,
            "cost": self.cost,
            "lower_bound": finite(self.lower_bound),
            "overloads": dict(self.overloads),
            "moves": self._plain_moves(),
        }

    def __repr__(self) -> str:
        return (
            f"Update(status={self.status!r}, cost={self.cost:.10g}, "
            f"lower_bound={self.lower_bound:.10g}, {counted(len(self.moves), 'move')})"
        )


class SessionSolution(Solution, _WithMoves):
    """A Solution of the session's game, with the moves that lead to it from the last answer.

    Under a budget or a penalty, `cost` can exceed `equilibrium.cost` and `ceiling`.

    >>> import congtax as ct
    >>> session = ct.Session(ct.Game({"a": ct.Polynomial([0, 1])}, {"web": [["a"]]}))
    >>> [(move["agent"], move["to"]) for move in session.solve().moves]
    [('web', ['a'])]
    """

    def _document(self, rows: RowMaker = Picks.json) -> dict[str, Any]:
        return {**super()._document(rows), "moves": self._plain_moves()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._set(**(state if "_moves" in state else _with_paired_moves(**state)))


def _with_paired_moves(_displaced: Any, _left: Any, _joined: Any, **state: Any) -> dict[str, Any]:
    """Pickles of 0.1.0 hold what agents left and joined, in place of their moves."""
    left, joined = defaultdict[str, list[Any]](list), defaultdict[str, list[Any]](list)
    moves = _core.Moves()
    for agent, resources, count in _displaced:
        left[agent].append((resources, count, None))
    for stays, picks in ((left, _left), (joined, _joined)):
        for row in picks.rows():
            stays[row["agent"]].append((row["resources"], row["count"], row["action"]))
    for agent in left | joined:
        moves.pair(agent, left[agent], joined[agent])
    return {**state, "_moves": moves}
