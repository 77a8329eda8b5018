"""A cluster as columns, which every way of building one ends in."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple, TypeVar

import numpy as np

from congtax._base.errors import InputError, counted, quote
from congtax._base.frozen import Floats
from congtax._base.names import Names
from congtax._model.cluster.members import Job, Machine
from congtax._model.costs import Cost, Polynomial
from congtax._model.given_costs import as_cost
from congtax._model.sizes import plain_number

MAX_CELLS = 10**8  # of capacities and demands
Labels = tuple[tuple[str, ...], ...]
_Member = TypeVar("_Member", Machine, Job)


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

    def machine(self, m: int) -> Machine:
        return Machine(self.amounts(self.capacities[m]), self.labels[m], float(self.prices[m]))

    def job(self, j: int) -> Job:
        most = None if self.per_machine[j] == np.inf else int(self.per_machine[j])
        demand, count = self.amounts(self.demands[j]), int(self.counts[j])
        return Job(demand, count, self.on[j], most, float(self.wait_costs[j]))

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


def member_parts(given_machines: object, given_jobs: object, cost: object) -> ClusterParts:
    machine_names, machines = _members("machine", given_machines, Machine)
    job_names, jobs = _members("job", given_jobs, Job)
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
    )


def with_job(machines: ClusterParts, name: str, job: Job) -> ClusterParts:
    """Those machines, with this one job."""
    alone = member_parts(
        {"": Machine(dict.fromkeys(machines.dimensions.texts, 0))}, {name: job}, machines.cost
    )
    added = len(alone.dimensions) - len(machines.dimensions)
    capacities = np.pad(machines.capacities, ((0, 0), (0, added)))
    return alone._replace(
        machines=machines.machines,
        capacities=capacities,
        labels=machines.labels,
        prices=machines.prices,
    )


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
