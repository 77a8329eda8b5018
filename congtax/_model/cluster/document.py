"""The cluster document."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import msgspec
import numpy as np

from congtax._base.collector import bulk_allocation
from congtax._base.documents import check_header, child, fit, fit_values
from congtax._base.errors import InputError, located
from congtax._base.names import Names
from congtax._model.cluster.members import Job, Machine
from congtax._model.cluster.parts import ClusterParts, cell, member_parts
from congtax._model.cluster.service import Service
from congtax._model.cost_entries import COST_ENTRY
from congtax._model.given_costs import shared_cost
from congtax._model.resources import Resources, flatten
from congtax._model.sizes import plain_number

FORMAT = "congtax-cluster"
LATEST_VERSION = 2  # a cluster without prices or rules is written as version 1
_Member = TypeVar("_Member", Machine, Job, Service)


class _Document(msgspec.Struct, forbid_unknown_fields=True):
    machines: dict[str, Any]
    jobs: dict[str, Any]
    cost: Any = None
    services: dict[str, Any] = {}
    format: str = FORMAT
    version: int = 1


class _MachineEntry(msgspec.Struct, forbid_unknown_fields=True, gc=False):
    capacity: dict[str, Any]
    labels: list[str] = []
    price: float | None = None
    taints: list[str] = []
    devices: dict[str, Any] | None = None


class _JobEntry(msgspec.Struct, forbid_unknown_fields=True, gc=False):
    demand: dict[str, Any]
    count: int | float = 1
    on: list[str] | None = None
    per_machine: int | float | None = None
    wait_cost: float | None = None
    where: str | list[str] | None = None
    tolerates: tuple[str, ...] = ()
    services: tuple[str, ...] = ()
    running: list[str] = []


class _ServiceEntry(msgspec.Struct, forbid_unknown_fields=True, gc=False):
    at_most: dict[str, Any] = {}
    max_skew: dict[str, Any] = {}
    apart: dict[str, str] = {}
    all_or_none: bool = False
    max_moves: int | float | None = None


def is_cluster(document: object) -> bool:
    if not isinstance(document, Mapping):
        return False
    typed = "format" not in document and "machines" in document and "agents" not in document
    return typed or document.get("format") == FORMAT


def read_document(given: Mapping[str, Any]) -> ClusterParts:
    check_header(given, FORMAT, LATEST_VERSION)
    document: _Document = fit(given, _Document)
    cost = None
    if document.cost is not None:
        entry: Any = fit(document.cost, COST_ENTRY, "$.cost")
        cost = Resources(Names("key", ["cost"]), flatten([entry]), lambda _: "$").cost(0)
    with bulk_allocation():
        machines = fit_values(document.machines, _MachineEntry, "$.machines")
        jobs = fit_values(document.jobs, _JobEntry, "$.jobs")
        services = fit_values(document.services, _ServiceEntry, "$.services")
        parts = member_parts(
            _members(document.machines, machines, Machine, "$.machines"),
            _members(document.jobs, jobs, Job, "$.jobs"),
            cost,
            _members(document.services, services, Service, "$.services"),
        )
    if not any(job.running for job in jobs):
        return parts
    running = []
    for name, job in zip(document.jobs, jobs, strict=True):
        with located(child("$.jobs", name)):
            if len(job.running) > job.count:
                raise InputError("running names more machines than the count")
            running.append(tuple(parts.machines[parts.machines.find(m)] for m in job.running))
    return parts._replace(running=tuple(running))


def _members(
    names: Iterable[str], entries: list[Any], kind: type[_Member], path: str
) -> dict[str, _Member]:
    members, arguments = {}, len(kind.__dataclass_fields__)
    for name, entry in zip(names, entries, strict=True):
        try:
            members[name] = kind(*msgspec.structs.astuple(entry)[:arguments])
        except InputError:
            with located(child(path, name)):
                raise
    return members


def write_document(parts: ClusterParts) -> dict[str, Any]:
    """Machines list every dimension, so that those keep their order."""
    machines, jobs = {}, {}
    with bulk_allocation():
        for m, name in enumerate(parts.machines.texts):
            entry: dict[str, Any] = {"capacity": parts.amounts(parts.capacities[m], zeros=True)}
            if parts.labels[m]:
                entry["labels"] = list(parts.labels[m])
            if parts.prices[m]:
                entry["price"] = plain_number(float(parts.prices[m]))
            if taints := cell(parts.taints, m):
                entry["taints"] = list(taints)
            if devices := cell(parts.devices, m):
                entry["devices"] = dict(devices)
            machines[name] = entry
        for j, name in enumerate(parts.jobs.texts):
            entry = {"demand": parts.amounts(parts.demands[j], zeros=not machines)}
            if parts.counts[j] != 1:
                entry["count"] = int(parts.counts[j])
            if parts.on[j]:
                entry["on"] = list(parts.on[j])
            if parts.per_machine[j] < np.inf:
                entry["per_machine"] = int(parts.per_machine[j])
            if parts.wait_costs[j] < np.inf:
                entry["wait_cost"] = float(parts.wait_costs[j])
            if parts.where and (where := parts.where[j]) is not None:
                entry["where"] = where[0] if len(where) == 1 else list(where)
            for key, column in ("tolerates", parts.tolerates), ("services", parts.memberships):
                if texts := cell(column, j):
                    entry[key] = list(texts)
            if parts.running and parts.running[j]:
                entry["running"] = list(parts.running[j])
            jobs[name] = entry
    cost = shared_cost(Names("resource", 1), parts.cost).entries()[0]
    version = 2 if parts.prices.any() or parts.has_rules() else 1
    document = {
        "format": FORMAT,
        "version": version,
        "cost": cost,
        "machines": machines,
        "jobs": jobs,
    }
    services = {name: _service_entry(service) for name, service in parts.services}
    return document | ({"services": services} if services else {})


def _service_entry(service: Service) -> dict[str, Any]:
    given = {
        key: dict(value) if isinstance(value, Mapping) else value
        for key, value in vars(service).items()
    }
    return {key: value for key, value in given.items() if value or (key, value) == ("max_moves", 0)}
