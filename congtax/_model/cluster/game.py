"""Jobs to place on machines."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from congtax import _core
from congtax._base.documents import child
from congtax._base.errors import counted
from congtax._base.frozen import FrozenDict, read_only
from congtax._base.names import ByName
from congtax._model.base import AnyGame
from congtax._model.cluster.document import read_document, write_document
from congtax._model.cluster.members import Job, Machine
from congtax._model.cluster.misfits import Place, name_misfits
from congtax._model.cluster.parts import (
    ClusterParts,
    cost_or_default,
    member_parts,
    require_known_services,
    resource_names,
)
from congtax._model.cluster.service import Service
from congtax._model.costs import Cost
from congtax._model.given_costs import shared_cost


class ClusterGame(AnyGame):
    """Machines with a capacity in each dimension, and jobs that each take one machine or wait.

    Each dimension of each machine is a resource, named `machine/dimension`, whose capacity is a
    hard limit. At a utilisation u it costs u·ℓ(u), where ℓ is `cost`; the default gives the sum of
    squared utilisations, or nothing if any machine has a price. A job that fits no machine waits,
    with a warning, if it has a `wait_cost`, and is refused otherwise. `services` holds those that
    jobs name.

    >>> from congtax import solve
    >>> cluster = ClusterGame(
    ...     machines={"big": Machine({"cpu": 16}), "small": Machine({"cpu": 8})},
    ...     jobs={"web": Job({"cpu": 4}, count=3)},
    ... )
    >>> [(row["resources"], row["count"]) for row in solve(cluster).assignments]
    [(['big'], 2), (['small'], 1)]
    """

    _parts: ClusterParts
    _compiled: _core.Cluster

    def __init__(
        self,
        machines: Mapping[str, Machine],
        jobs: Mapping[str, Job],
        cost: Cost | ArrayLike | None = None,
        services: Mapping[str, Service] | None = None,
    ) -> None:
        parts = require_known_services(member_parts(machines, jobs, cost, services))
        self._compile(parts)._name_misfits(None)

    def _compile(self, parts: ClusterParts) -> Self:
        parts = parts.settled()
        for part in parts:
            if isinstance(part, np.ndarray):
                read_only(part)
        self._set(
            _parts=parts,
            _agents=parts.jobs,
            _resources=shared_cost(resource_names(parts.machines, parts.dimensions), parts.cost),
            _compiled=_core.Cluster(parts.cost._compiled, parts),
        )
        return self

    def _name_misfits(self, place: Place) -> Self:
        name_misfits(self._parts, self._compiled, place)
        return self

    def _packed(self) -> Self:
        """With a price of 1 on each machine in place of the default cost, unless it has prices."""
        parts = self._parts
        if parts.prices.any():
            return self
        spreads = parts.cost == cost_or_default(None, False)
        cost = cost_or_default(None if spreads else parts.cost, True)
        return self._build(*parts._replace(cost=cost, prices=np.ones(len(parts.machines))))

    @classmethod
    def _build(cls, *parts: Any) -> Self:
        """Saved pickles call this by name, with the fields of ClusterParts."""
        return cls._of()._compile(ClusterParts(*parts))

    @classmethod
    def from_table(
        cls,
        machines: Any,
        jobs: Any,
        services: Any = None,
        *,
        cost: Cost | ArrayLike | None = None,
        wait_cost: float | None = None,
        pack: bool = False,
    ) -> Self:
        """Build a cluster from data frames, or dicts of columns, laid out like the files.

        `machines` has the column machine, `jobs` has job, and `services` has service. Other columns
        are named as the arguments of `Machine`, `Job` and `Service`, and every other column of
        quantities is a dimension. `wait_cost` is for the jobs that have none of their own. With
        `pack`, each machine has the price in its column price, or 1.

        >>> ClusterGame.from_table({"machine": ["a"], "cpu": [2]}, {"job": ["x"], "cpu": ["500m"]})
        ClusterGame(1 job, 1 machine, 1 dimension)
        """
        # Tables are read by code that builds on the model, so only this constructor may see it.
        from congtax._files.cluster.columns import frame_parts

        parts, place = frame_parts(machines, jobs, services, cost, wait_cost, pack)
        return cls._build(*parts)._name_misfits(place)

    @classmethod
    def from_dict(cls, d: Mapping[str, Any]) -> Self:
        """Build a cluster from its document."""
        parts = read_document(d)

        def place(j: int) -> str:
            return child("$.jobs", parts.jobs[j])

        return cls._build(*require_known_services(parts, place))._name_misfits(place)

    def to_dict(self) -> dict[str, Any]:
        """The cluster's document."""
        return write_document(self._parts)

    @property
    def machines(self) -> Mapping[str, Machine]:
        """Each machine by name, without the dimensions in which it has nothing."""
        return ByName(self._parts.machines, self._machine)

    @property
    def jobs(self) -> Mapping[str, Job]:
        """Each job, or group of jobs, by name."""
        return ByName(self._agents, self._job)

    def _machine(self, position: int) -> Machine:
        return self._parts.machine(position)

    def _job(self, position: int) -> Job:
        return self._parts.job(position)

    @property
    def services(self) -> Mapping[str, Service]:
        """Each service by name."""
        return FrozenDict(self._parts.services)

    @property
    def dimensions(self) -> tuple[str, ...]:
        """A solution's `loads` and `prices` hold these for each machine in turn."""
        return self._parts.dimensions.texts

    @property
    def cost(self) -> Cost:
        """ℓ of the utilisation."""
        return self._parts.cost

    @property
    def num_agents(self) -> int:
        """The number of jobs, with every member of a group counted."""
        return int(self._parts.counts.sum())

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self)._build, tuple(self._parts), self._state_without("_parts")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ClusterGame) and all(
            np.array_equal(mine, its) if isinstance(mine, np.ndarray) else mine == its  # type: ignore[arg-type]
            for mine, its in zip(self._parts, other._parts, strict=True)
        )

    __hash__ = AnyGame.__hash__

    def __repr__(self) -> str:
        jobs, groups = self.num_agents, len(self._agents)
        who = counted(jobs, "job") + (f" in {counted(groups, 'group')}" * (groups != jobs))
        machines = counted(len(self._parts.machines), "machine")
        return f"ClusterGame({who}, {machines}, {counted(len(self.dimensions), 'dimension')})"
