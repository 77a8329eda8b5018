"""A machine, and a job or a group of identical ones."""

import warnings
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

from congtax import _core
from congtax._base import checks
from congtax._base.errors import InputError, quote, suggest
from congtax._base.frozen import FrozenDict
from congtax._base.names import Names
from congtax._model.cluster.quantities import quantities
from congtax._model.sizes import plain_number

MAX_DEVICES = 64  # of one machine
_NO_DEVICES: Mapping[str, int] = FrozenDict()
MAX_JOBS = 10**8
MAX_WAIT_COST = MAX_PRICE = 1e100
PRICE_RULE = "it must be from 0 to 1e100"
_EMPTY_ON = "on is an empty list, which admits every machine; where=[] admits none"
WAIT_RULE = "it must be from 0 to 1e100, or left out for a job that must run"


@dataclass(frozen=True)
class Machine:
    """A capacity in each dimension, and what else decides which jobs it takes.

    A dimension that it lacks has capacity 0. Amounts may be spelt as in Kubernetes.

    Args:
        labels: Texts that jobs may ask for. "zone=a" has the key "zone".
        price: Paid if the machine holds any job.
        taints: Texts. A job must tolerate all of them.
        devices: By dimension, how many equal devices share it. A demand of up to one device goes on
            one of them, and a larger one takes whole devices.

    >>> Machine({"cpu": 32, "memory": "2Ki"}, labels=["ssd"])
    Machine(capacity={'cpu': 32, 'memory': 2048}, labels=('ssd',))
    """

    capacity: Mapping[str, float | str]
    labels: Collection[str] = ()
    price: float = 0
    taints: Collection[str] = ()
    devices: Mapping[str, int] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "capacity", quantities("capacity", self.capacity))
        object.__setattr__(self, "labels", _labels("labels", self.labels))
        price = 0.0 if self.price is None else checks.number("price", self.price, 0)
        if price > MAX_PRICE:
            raise InputError(f"price is {price:g}; {PRICE_RULE}")
        object.__setattr__(self, "price", plain_number(price))
        object.__setattr__(self, "taints", _labels("taints", self.taints))
        object.__setattr__(self, "devices", _devices(self.devices, self.capacity))

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update({"devices": _NO_DEVICES} | state)

    def __hash__(self) -> int:
        return hash((frozenset(self.capacity.items()), self.labels, self.price))

    def __repr__(self) -> str:
        return _shown(self, 2)


@dataclass(frozen=True)
class Job:
    """`count` identical jobs, each of which takes one machine or waits.

    Args:
        demand: What each needs in each dimension.
        on: Labels and names of machines. It may go to a machine that has any of them, or to any
            machine if there are none.
        per_machine: The most of the group on one machine.
        wait_cost: What it costs to leave one unplaced. Without it, all must be placed.
        where: A Kubernetes label selector, or a list of them of which one must hold.
        tolerates: The taints that do not keep it off a machine.
        services: Those that every member belongs to.

    >>> Job({"cpu": "500m"}, count=3, on=["ssd"], per_machine=1).demand
    {'cpu': 0.5}
    """

    demand: Mapping[str, float | str]
    count: int = 1
    on: Collection[str] | None = None
    per_machine: int | None = None
    wait_cost: float | None = None
    where: str | Collection[str] | None = None
    tolerates: Collection[str] = ()
    services: Collection[str] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "demand", quantities("demand", self.demand))
        object.__setattr__(self, "count", checks.whole("count", self.count, 1, MAX_JOBS))
        if self.on is not None:
            object.__setattr__(self, "on", _labels("on", self.on) or None)
            if self.on is None:
                warnings.warn(_EMPTY_ON, stacklevel=3)
        if self.where is not None:
            object.__setattr__(self, "where", _selectors(self.where))
        for name, given in ("tolerates", self.tolerates), ("services", self.services):
            if given.__class__ is not tuple or given:
                object.__setattr__(self, name, _labels(name, given))
        if self.per_machine is not None:
            most = checks.whole("per_machine", self.per_machine, 1, MAX_JOBS)
            object.__setattr__(self, "per_machine", most)
        object.__setattr__(self, "wait_cost", checked_wait_cost("wait_cost", self.wait_cost))

    def __hash__(self) -> int:
        return hash((frozenset(self.demand.items()), self.count, self.on, self.wait_cost))

    def __repr__(self) -> str:
        return _shown(self, 5)

    def _selectors(self) -> tuple[str, ...] | None:
        if self.where is None:
            return None
        return (self.where,) if isinstance(self.where, str) else tuple(self.where)


def _shown(member: Machine | Job, always: int) -> str:
    """The first fields, and the later ones that are in use."""
    values = [(each.name, getattr(member, each.name)) for each in fields(member)]
    later = [
        (name, value)
        for name, value in values[always:]
        if value or (name == "where" and value is not None)
    ]
    texts = (f"{name}={value!r}" for name, value in values[:always] + later)
    return f"{type(member).__name__}({', '.join(texts)})"


def _selectors(given: object) -> str | tuple[str, ...]:
    """A list of one is that one."""
    if isinstance(given, Mapping | bytes) or not isinstance(given, Iterable):
        raise InputError(
            f"where is {quote(given)}; give a selector such as 'zone=a,!spot', or a list of them"
        )
    texts = _labels("where", [given] if isinstance(given, str) else given)
    for text in texts:
        _core.selector_keys(text)
    return texts[0] if len(texts) == 1 else texts


def _devices(given: object, capacity: Mapping[str, Any]) -> Mapping[str, int]:
    if given is None:
        return _NO_DEVICES
    if not isinstance(given, Mapping):
        raise InputError(f"devices is {quote(given)}; it must map dimensions to numbers")
    for name in given:
        if not capacity.get(name):
            near = suggest(str(name), capacity.keys() - {name})
            raise InputError(f"there are devices for {quote(name)}{near}, but no capacity")
    found = {
        name: checks.whole(f"devices[{quote(name)}]", given[name], 1, MAX_DEVICES)
        for name in sorted(given)
    }
    if sum(found.values()) > MAX_DEVICES:
        raise InputError(
            f"there are {sum(found.values())} devices; a machine may have {MAX_DEVICES} in all"
        )
    return FrozenDict(found)


def checked_wait_cost(name: str, given: object) -> float | None:
    """None, for which inf may stand, means that the job must run."""
    if given is None or (cost := checks.number_or_inf(name, given, 0)) == float("inf"):
        return None
    if cost > MAX_WAIT_COST:
        raise InputError(f"{name} is {cost:g}; {WAIT_RULE}")
    return cost


def _labels(name: str, given: object) -> tuple[str, ...]:
    if given is None:
        return ()
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"{name} is {quote(given)}; it must be a list of texts")
    ordered = sorted(given, key=str) if isinstance(given, set | frozenset) else given
    return tuple(dict.fromkeys(Names("label", ordered).texts))
