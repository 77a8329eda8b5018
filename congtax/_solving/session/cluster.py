"""A session's cluster: between the user's objects and the core's live state."""

import time
import warnings
from collections import Counter
from typing import Any, Self

import numpy as np

from congtax import _core
from congtax._base import checks
from congtax._base.errors import InputError, Misfit, located, quote
from congtax._base.names import Names, as_name
from congtax._model.cluster.game import ClusterGame
from congtax._model.cluster.members import MAX_JOBS, Job, Machine
from congtax._model.cluster.parts import ClusterParts, with_job
from congtax._model.cluster.service import Service
from congtax._results.assignments import cluster_rows
from congtax._solving.session.moves import SessionSolution


class ClusterState:
    agent_kind, resource_kind, most_members = "job", "machine", MAX_JOBS

    def __init__(self, cluster: ClusterGame, start: Any = None) -> None:
        parts = cluster._parts
        self._cost, self._services = parts.cost, dict(parts.services)
        self.core = _core.ClusterSession(cluster._compiled)
        with located("start"):
            stays = _running(parts) if start is None else _given(cluster, start)
            if stays:
                rows = [(job, machine, count, count) for (job, machine, _), count in stays.items()]
                devices = [dict(held) if held else None for _, _, held in stays]
                self.core.restore({"stays": rows, "devices": devices})

    def add_agent(self, name: str, job: Any, at: str | None = None) -> None:
        try:
            if self.core.add_job(name, _fields(name, job), at):
                self._warn(name, job, at is None or job.wait_cost is not None)
        except Misfit:
            self._refuse(name, job)

    def set_actions(self, name: str, job: Any) -> None:
        try:
            if self.core.set_job(name, _fields(name, job)):
                self._warn(name, job)
        except Misfit:
            self._refuse(name, job)

    def _refuse(self, name: str, job: Job) -> None:
        self._explain(name, job)
        raise InputError(
            f"job {quote(name)} fits too few of the machines that are open, and has no wait_cost"
        ) from None

    def _warn(self, name: str, job: Job, explain: bool = True) -> None:
        if not (explain and self._explain(name, job)):
            warnings.warn(
                f"job {quote(name)} fits too few machines that are open, so it will wait",
                stacklevel=5,
            )

    def _explain(self, name: str, job: Job) -> bool:
        """Refuse or warn as building a cluster would. False if that has nothing to say."""
        machines = self._parts(self.core.machines(False) | _NO_JOBS)
        alone = ClusterGame._build(*with_job(machines, name, job))
        alone._name_misfits(None)
        return (
            bool(alone._compiled.slots()[0] < job.count)
            or job.on is not None
            or job.where is not None
        )

    def pin(self, name: str, machine: Any) -> None:
        self.core.pin(name, None if machine is None else as_name("machine", machine))

    def add_resource(self, name: str, machine: Any) -> None:
        self.core.add_machine(name, _machine_fields(name, machine))

    def set_machine(self, name: str, machine: Any) -> None:
        self.core.set_machine(name, _machine_fields(name, machine))

    def set_service(self, name: str, service: Any) -> None:
        if not isinstance(service, Service):
            raise InputError(f"service {quote(name)} is {quote(service)}; give a Service")
        self.core.set_service(name, service._fields())
        self._services[name] = service
        for key in [key for key in service._keys() if not self.core.has_key(key)][:1]:
            asker = f"asked for by service {quote(name)}"
            warnings.warn(
                f"no machine has a label with the key {quote(key)} ({asker})", stacklevel=4
            )

    def remove_resource(self, name: str, lost: bool = False) -> None:
        if stranded := self.core.remove_machine(name, lost):
            others = f" and {len(stranded) - 1:,} more" * (len(stranded) > 1)
            warnings.warn(
                f"job {quote(stranded[0])}{others} must run, but too few machines are left. For as "
                "long as that lasts, updates leave it waiting and have the status 'infeasible'",
                stacklevel=4,
            )

    def set_cost(self, name: str, cost: Any) -> None:
        raise InputError("all of a cluster has one cost, which a session cannot change")

    def set_max_load(self, name: str, limit: float) -> None:
        """The name is machine/dimension, and either may hold slashes too."""
        dimensions = [d for d in self.core.dimensions() if name.endswith(f"/{d}")]
        if not dimensions:
            raise InputError(
                f"unknown resource {quote(name)}; on a cluster it is machine/dimension"
            )
        if limit == np.inf:
            raise InputError(f"{quote(name)} is a capacity, which cannot be lifted; give a number")
        dimension = max(dimensions, key=len)
        self.core.set_capacity(name[: -len(dimension) - 1], dimension, limit)

    def names(self, kind: str) -> list[str]:
        return self.core.agent_names() if kind == "job" else self.core.resource_names()

    def game(self) -> ClusterGame:
        return ClusterGame._build(*self._parts(self.core.machines(False) | self.core.jobs(False)))

    def _parts(self, columns: dict[str, Any]) -> ClusterParts:
        for key in "dimensions", "machines", "jobs":
            columns[key] = Names.trusted(key[:-1], columns[key])
        for key, rows in ("capacities", "machines"), ("demands", "jobs"):
            columns[key] = columns[key].reshape(len(columns[rows]), len(columns["dimensions"]))
        return ClusterParts(self._cost, services=tuple(self._services.items()), **columns)

    def solve(
        self, moves: float, penalty: float, options: dict[str, Any], run: _core.Run
    ) -> SessionSolution:
        begun, game = time.perf_counter(), self.game()
        run = run.after(time.perf_counter() - begun)
        raw, due = self.core.solve(moves, penalty, options["effort"], options["seed"], run)
        solution = SessionSolution._of_cluster(game, raw)
        solution._set(_moves=due)
        return solution

    def save(self) -> dict[str, Any]:
        parts = self._parts(self.core.machines(True) | self.core.jobs(True))
        return {"cluster": ClusterGame._build(*parts), **self.core.save()}

    @classmethod
    def restore(cls, saved: dict[str, Any]) -> Self:
        state = cls(saved["cluster"])
        state.core.restore(saved)
        return state


def _fields(name: str, job: Any) -> tuple[Any, ...]:
    if not isinstance(job, Job):
        raise InputError(f"job {quote(name)} is {quote(job)}; give a Job")
    ruled = job.where is not None or job.tolerates or job.services
    rules = (job._selectors(), job.tolerates, job.services) if ruled else None
    return job.demand, job.count, job.on, job.per_machine, job.wait_cost, rules


def _machine_fields(name: str, machine: Any) -> tuple[Any, ...]:
    if not isinstance(machine, Machine):
        raise InputError(f"machine {quote(name)} is {quote(machine)}; give a Machine")
    return machine.capacity, machine.labels, machine.price, machine.taints, machine.devices


_NO_JOBS: dict[str, Any] = {"jobs": [], "on": ()} | dict.fromkeys(
    ("demands", "counts", "per_machine", "wait_costs"), np.zeros(0)
)
Stays = Counter[tuple[str, str | None, tuple[Any, ...]]]  # by job, machine and devices


def _running(parts: ClusterParts) -> Stays:
    running = parts.running_counts().items()
    return Counter({(parts.jobs[j], parts.machines[m], ()): count for (j, m), count in running})


def _given(cluster: ClusterGame, start: Any) -> Stays:
    parts, placed = cluster._parts, Counter[int]()
    stays: Stays = Counter()
    for row in cluster_rows(cluster, start):
        job, count = parts.jobs.find(row.agent), checks.whole("count", row.count, 0, MAX_JOBS)
        machine = parts.machines[parts.machines.find(row.resources[0])] if row.resources else None
        placed[job] += count
        if placed[job] > parts.counts[job]:
            raise InputError(f"job {quote(row.agent)} is placed more often than its count")
        held = tuple((name, tuple(own)) for name, own in (row.devices or {}).items())
        stays[row.agent, machine, held] += count
    return +stays
