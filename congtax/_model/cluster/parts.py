"""A cluster as columns, which every way of building one ends in."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple, TypeVar

import numpy as np

from congtax._base.errors import InputError, counted, quote, suggest
from congtax._base.frozen import Floats
from congtax._base.names import Names
from congtax._model.cluster.members import Job, Machine
from congtax._model.cluster.service import Service
from congtax._model.costs import Cost, Polynomial
from congtax._model.given_costs import as_cost
from congtax._model.sizes import plain_number

MAX_CELLS = 10**8  # of capacities and demands
Labels = tuple[tuple[str, ...], ...]
_Member = TypeVar("_Member", Machine, Job, Service)
_Item = TypeVar("_Item")
_SPARSE = ("taints", "devices", "tolerates", "memberships")


def cell(column: Sequence[tuple[_Item, ...]], row: int) -> tuple[_Item, ...]:
    """Of a column that may be empty."""
    return column[row] if column else ()


class ClusterParts(NamedTuple):
    """Pickles hold these fields by position, so a new one goes last and has a default."""

    cost: Cost
    dimensions: Names
    machines: Names
    capacities: Floats  # a row for each machine
    labels: Labels
    jobs: Names
    demands: Floats  # a row for each job
    on: Labels  # empty for any machine
    counts: Floats
    per_machine: Floats  # this and the next are inf where not given
    wait_costs: Floats
    running: Labels = ()  # where each job runs now: one machine for all, or one for each member
    prices: Floats = np.zeros(0)  # of the machines; a ClusterGame takes none for all 0
    # Each of these five columns is empty if nobody uses it.
    taints: Labels = ()
    devices: tuple[tuple[tuple[str, int], ...], ...] = ()
    where: tuple[tuple[str, ...] | None, ...] = ()
    tolerates: Labels = ()
    memberships: Labels = ()  # the services of each job
    services: tuple[tuple[str, Service], ...] = ()

    def settled(self) -> "ClusterParts":
        """The one form of equal clusters."""
        return self._replace(
            prices=self.prices if self.prices.size else np.zeros(len(self.machines)),
            where=self.where if any(each is not None for each in self.where) else (),
            **{name: () for name in _SPARSE if not any(getattr(self, name))},  # type: ignore[arg-type]
        )

    def running_counts(self) -> Counter[tuple[int, int]]:
        """How many of each job run on each machine now."""
        counts = Counter[tuple[int, int]]()
        for j, homes in enumerate(self.running):
            for machine in homes:
                counts[j, self.machines.find(machine)] += (
                    int(self.counts[j]) if len(homes) == 1 else 1
                )
        return counts

    def has_rules(self) -> bool:
        return bool(self.where or self.services or any(getattr(self, name) for name in _SPARSE))

    def service_fields(self) -> list[tuple[str, tuple[Any, ...]]]:
        return [(name, service._fields()) for name, service in self.services]

    def machine(self, m: int) -> Machine:
        capacity, price = self.amounts(self.capacities[m]), float(self.prices[m])
        return Machine(
            capacity, self.labels[m], price, cell(self.taints, m), dict(cell(self.devices, m))
        )

    def job(self, j: int) -> Job:
        most = None if self.per_machine[j] == np.inf else int(self.per_machine[j])
        demand, count = self.amounts(self.demands[j]), int(self.counts[j])
        rules = (
            self.where[j] if self.where else None,
            cell(self.tolerates, j),
            cell(self.memberships, j),
        )
        return Job(demand, count, self.on[j] or None, most, float(self.wait_costs[j]), *rules)

    def amounts(self, row: Floats, zeros: bool = False) -> dict[str, float]:
        pairs = zip(self.dimensions.texts, row.tolist(), strict=True)
        return {dimension: plain_number(amount) for dimension, amount in pairs if amount or zeros}


def cost_or_default(cost: object, packs: bool) -> Cost:
    """Load is spread, unless machines have prices: spreading would work against those."""
    return Polynomial([0] if packs else [0, 1]) if cost is None else as_cost(cost)


def require_room_for(members: int, dimensions: int) -> None:
    if members * dimensions > MAX_CELLS:
        raise InputError(
            f"{members:,} machines and jobs in {counted(dimensions, 'dimension')} make over "
            f"{MAX_CELLS:,} amounts, which is the limit; use labels for what is no quantity"
        )


def member_parts(
    given_machines: object, given_jobs: object, cost: object, given_services: object = None
) -> ClusterParts:
    machine_names, machines = _members("machine", given_machines, Machine)
    job_names, jobs = _members("job", given_jobs, Job)
    service_names, services = _members(
        "service", {} if given_services is None else given_services, Service
    )
    capacities, demands = [m.capacity for m in machines], [job.demand for job in jobs]
    dimensions = Names("dimension", dict.fromkeys(chain(*capacities, *demands)))
    require_room_for(len(machines) + len(jobs), len(dimensions))

    def column(values: Iterable[float | None]) -> Floats:
        return np.array([np.inf if value is None else value for value in values], np.float64)

    return ClusterParts(
        cost_or_default(cost, any(machine.price for machine in machines)),
        dimensions,
        machine_names,
        _matrix(capacities, dimensions),
        tuple(tuple(machine.labels) for machine in machines),
        job_names,
        _matrix(demands, dimensions),
        tuple(tuple(job.on or ()) for job in jobs),
        column(job.count for job in jobs),
        column(job.per_machine for job in jobs),
        column(job.wait_cost for job in jobs),
        prices=column(machine.price for machine in machines),
        taints=tuple(tuple(machine.taints) for machine in machines),
        devices=tuple(tuple((machine.devices or {}).items()) for machine in machines),
        where=tuple(job._selectors() for job in jobs),
        tolerates=tuple(tuple(job.tolerates) for job in jobs),
        memberships=tuple(tuple(job.services) for job in jobs),
        services=tuple(zip(service_names.require_distinct().texts, services, strict=True)),
    )


def require_known_services(
    parts: ClusterParts, place: Callable[[int], str] | None = None
) -> ClusterParts:
    known = dict(parts.services)
    for names in dict.fromkeys(parts.memberships):
        for name in (name for name in names if name not in known):
            j = parts.memberships.index(names)
            job = f"{place(j)}: " if place else ""
            raise InputError(
                f"{job}job {quote(parts.jobs[j])}: "
                f"unknown service {quote(name)}{suggest(name, known)}"
            )
    return parts


def with_job(machines: ClusterParts, name: str, job: Job) -> ClusterParts:
    """Those machines, with this one job, in services that have no rules."""
    unit = {"": Machine(dict.fromkeys(machines.dimensions.texts, 0))}
    alone = member_parts(unit, {name: job}, machines.cost, dict.fromkeys(job.services, Service()))
    added = len(alone.dimensions) - len(machines.dimensions)
    kept = ("machines", "labels", "prices", "taints", "devices")
    capacities = np.pad(machines.capacities, ((0, 0), (0, added)))
    return alone._replace(capacities=capacities, **{key: getattr(machines, key) for key in kept})


def _members(noun: str, given: object, kind: type[_Member]) -> tuple[Names, list[_Member]]:
    if not isinstance(given, Mapping):
        raise InputError(f"{noun}s is {quote(given)}; it must map names to {noun}s")
    for name, member in given.items():
        if not isinstance(member, kind):
            raise InputError(f"{noun} {quote(name)} is {quote(member)}; give a {kind.__name__}")
    return Names(noun, given), list(given.values())


def _matrix(rows: Sequence[Mapping[str, Any]], dimensions: Names) -> Floats:
    values = [row.get(dimension, 0) for row in rows for dimension in dimensions.texts]
    return np.array(values, np.float64).reshape(len(rows), len(dimensions))


def resource_names(machines: Names, dimensions: Names) -> Names:
    names = Names.trusted(
        "resource", (f"{m}/{d}" for m in machines.texts for d in dimensions.texts)
    )
    return names.require_distinct() if "/" in "".join(dimensions.texts) else names
