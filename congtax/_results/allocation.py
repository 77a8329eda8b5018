"""Whole agents on actions."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np

from congtax._base.frozen import Frozen, FrozenDict, FrozenList, Integers
from congtax._base.records import Placed, Status
from congtax._model.base import BaseGame
from congtax._results.picks import Picks


class Allocation(Frozen):
    """An action for every agent.

    Attributes:
        cost: The social cost, without taxes.
        loads: The number of agents on each resource, in the game's order of resources.
    """

    cost: float
    loads: Integers
    _picks: Picks

    @classmethod
    def _wrap(cls, game: BaseGame, raw: Placed, **fields: object) -> Self:
        picks = Picks.of(game, raw.picks)
        return cls._of(cost=raw.cost, loads=raw.loads.astype(np.int64), _picks=picks, **fields)

    @cached_property
    def assignments(self) -> Sequence[Mapping[str, Any]]:
        """One read-only dict for each action in use: agent, action, resources and count."""
        return freeze_rows(self._picks.rows())

    def to_dict(self) -> dict[str, Any]:
        loads = dict(zip(self._picks.resource_names.texts, self.loads.tolist(), strict=True))
        return {"cost": self.cost, "assignments": self._picks.rows(), "loads": loads}

    def __repr__(self) -> str:
        return f"Allocation(cost={self.cost:.10g})"


def freeze_rows(rows: list[dict[str, Any]]) -> Sequence[Mapping[str, Any]]:
    return FrozenList(FrozenDict(row, resources=FrozenList(row["resources"])) for row in rows)


class Equilibrium(Allocation):
    """Where selfish agents settle.

    Attributes:
        revenue: The taxes that they pay.
        status: "converged" if nobody can gain over 1e-9 of their own cost. After "time_limit" the
            allocation is feasible but need not be an equilibrium.
    """

    revenue: float
    status: Status

    def to_dict(self) -> dict[str, Any]:
        return {"status": self.status, "revenue": self.revenue, **super().to_dict()}

    def __repr__(self) -> str:
        return (
            f"Equilibrium(status={self.status!r}, cost={self.cost:.10g}, "
            f"revenue={self.revenue:.10g})"
        )
