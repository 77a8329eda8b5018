"""Whole agents on actions."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from congtax._base.frozen import Frozen, FrozenDict, FrozenList
from congtax._base.names import Names
from congtax._base.records import Devices, Placed, Status
from congtax._model.base import BaseGame
from congtax._results.picks import Picks, RowMaker


class Allocation(Frozen):
    """An action for every agent.

    Attributes:
        cost: The social cost, without taxes.
        loads: The number of agents on each resource, in the game's order of resources. With sizes,
            the sum of those, as floats.

    >>> import congtax as ct
    >>> game = ct.Game.from_matrix([[0, 0]], costs=[[0, 1], [4.5, 0]], counts=[4])
    >>> best = ct.solve(game)
    >>> best.cost, best.loads.tolist()
    (13.0, [2, 2])
    """

    cost: float
    loads: NDArray[Any]
    _picks: Picks

    @classmethod
    def _wrap(cls, game: BaseGame, raw: Placed, **fields: object) -> Self:
        picks = Picks.of(game, raw.picks)
        loads = raw.loads if game._compiled.sized else raw.loads.astype(np.int64)
        return cls._of(cost=raw.cost, loads=loads, _picks=picks, **fields)

    @property
    def _sized(self) -> bool:
        return self.loads.dtype.kind == "f"

    @property
    def _resource_names(self) -> Names:
        return self._picks.resource_names

    @cached_property
    def assignments(self) -> Sequence[Mapping[str, Any]]:
        """One read-only dict for each action in use: agent, action, resources and count.

        On a cluster, the resources are the job's one machine, or none if it waits. On a machine
        with devices, `devices` has those of each member, by dimension.
        """
        return freeze_rows(self._picks.rows())

    def to_dict(self) -> dict[str, Any]:
        """The document of this result."""
        return self._document(Picks.rows)

    def _document(self, rows: RowMaker = Picks.json) -> dict[str, Any]:
        loads = dict(zip(self._resource_names.texts, self.loads.tolist(), strict=True))
        return {"cost": self.cost, "assignments": rows(self._picks, True), "loads": loads}

    def __repr__(self) -> str:
        return f"Allocation(cost={self.cost:.10g})"


def freeze_rows(rows: list[dict[str, Any]]) -> Sequence[Mapping[str, Any]]:
    for row in rows:
        row["resources"] = FrozenList(row["resources"])
        if "devices" in row:
            row["devices"] = freeze_devices(row["devices"])
    return FrozenList(map(FrozenDict, rows))


def freeze_devices(devices: Devices) -> Mapping[str, Sequence[int]]:
    return FrozenDict({name: FrozenList(own) for name, own in devices.items()})


class Equilibrium(Allocation):
    """Where selfish agents settle.

    Attributes:
        revenue: The taxes that they pay.
        status: "converged" if nobody can gain over 1e-9 of their own cost. Under any other
            status the allocation is no equilibrium: "time_limit", or "stalled" if agents with
            sizes kept moving in cycles.

    >>> import congtax as ct
    >>> game = ct.Game.from_matrix([[0, 0]], costs=[[0, 1], [4.5, 0]], counts=[4])
    >>> selfish = ct.equilibrium(game)
    >>> selfish.status, selfish.cost, selfish.revenue
    ('converged', 16.0, 0.0)
    """

    revenue: float
    status: Status

    def _document(self, rows: RowMaker = Picks.json) -> dict[str, Any]:
        return {"status": self.status, "revenue": self.revenue, **super()._document(rows)}

    def __repr__(self) -> str:
        return (
            f"Equilibrium(status={self.status!r}, cost={self.cost:.10g}, "
            f"revenue={self.revenue:.10g})"
        )
