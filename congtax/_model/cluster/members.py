"""A machine, and a job or a group of identical ones."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from congtax._base import checks
from congtax._base.errors import InputError, quote
from congtax._base.names import Names
from congtax._model.cluster.quantities import quantities
from congtax._model.sizes import plain_number

MAX_JOBS = 10**8
MAX_WAIT_COST = MAX_PRICE = 1e100
PRICE_RULE = "it must be from 0 to 1e100"
WAIT_RULE = "it must be from 0 to 1e100, or left out for a job that must run"


@dataclass(frozen=True)
class Machine:
    """A capacity in each dimension, labels that jobs may ask for, and a price.

    A dimension that it lacks has capacity 0. Amounts may be spelt as in Kubernetes. The price is
    paid if the machine holds any job.

    >>> Machine({"cpu": 32, "memory": "2Ki"}, labels=["ssd"])
    Machine(capacity={'cpu': 32, 'memory': 2048}, labels=('ssd',))
    """

    capacity: Mapping[str, float | str]
    labels: Collection[str] = ()
    price: float = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "capacity", quantities("capacity", self.capacity))
        object.__setattr__(self, "labels", _labels("labels", self.labels))
        price = 0.0 if self.price is None else checks.number("price", self.price, 0)
        if price > MAX_PRICE:
            raise InputError(f"price is {price:g}; {PRICE_RULE}")
        object.__setattr__(self, "price", plain_number(price))

    def __hash__(self) -> int:
        return hash((frozenset(self.capacity.items()), self.labels, self.price))

    def __repr__(self) -> str:
        price = f", price={self.price!r}" * bool(self.price)
        return f"Machine(capacity={self.capacity!r}, labels={self.labels!r}{price})"


@dataclass(frozen=True)
class Job:
    """`count` identical jobs, each of which takes one machine or waits.

    Args:
        demand: What each needs in each dimension.
        on: Labels and names of machines. It may go to a machine that has any of them, or to any
            machine if there are none.
        per_machine: The most of the group on one machine.
        wait_cost: What it costs to leave one unplaced. Without it, all must be placed.

    >>> Job({"cpu": "500m"}, count=3, on=["ssd"], per_machine=1).demand
    {'cpu': 0.5}
    """

    demand: Mapping[str, float | str]
    count: int = 1
    on: Collection[str] | None = None
    per_machine: int | None = None
    wait_cost: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "demand", quantities("demand", self.demand))
        object.__setattr__(self, "count", checks.whole("count", self.count, 1, MAX_JOBS))
        object.__setattr__(self, "on", _labels("on", self.on) or None)
        if self.per_machine is not None:
            most = checks.whole("per_machine", self.per_machine, 1, MAX_JOBS)
            object.__setattr__(self, "per_machine", most)
        object.__setattr__(self, "wait_cost", checked_wait_cost("wait_cost", self.wait_cost))

    def __hash__(self) -> int:
        return hash((frozenset(self.demand.items()), self.count, self.on, self.wait_cost))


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
