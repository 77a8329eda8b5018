"""A service: rules for the members of all jobs that name it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from congtax._base import checks
from congtax._base.errors import InputError, quote
from congtax._base.frozen import FrozenDict
from congtax._base.names import as_name
from congtax._model.cluster.members import MAX_JOBS

MACHINE_KEY = "machine"


@dataclass(frozen=True)
class Service:
    """Where the members of a service may be, and how fast they may move.

    A key is that of a label, as "zone" is of "zone=a", and machines with the same value are a
    domain. Under the key "machine", each machine is one.

    Args:
        at_most: By key, the most members in each domain. A machine without the key is not limited.
        max_skew: By key, how far the fullest domain may be above the emptiest. Domains count if the
            members' `where` and `on` admit a machine there. A machine without the key is closed.
        apart: By other service, a key: no domain holds members of both.
        all_or_none: All members run, or all wait.
        max_moves: The most members that leave their machines in one update, for a drain too.

    >>> Service(at_most={"machine": 1}, max_skew={"zone": 1}, max_moves=1)
    Service(at_most={'machine': 1}, max_skew={'zone': 1}, apart={}, all_or_none=False, max_moves=1)
    """

    at_most: Mapping[str, int] = field(default_factory=dict)
    max_skew: Mapping[str, int] = field(default_factory=dict)
    apart: Mapping[str, str] = field(default_factory=dict)
    all_or_none: bool = False
    max_moves: int | None = None

    def __post_init__(self) -> None:
        def limit(name: str, given: object) -> int:
            return checks.whole(name, given, 1, MAX_JOBS)

        checked = {
            "at_most": _entries("at_most", self.at_most, "keys to numbers", _key, limit),
            "max_skew": _entries("max_skew", self.max_skew, "keys to numbers", _key, limit),
            "apart": _entries("apart", self.apart, "services to keys", _service, _key),
            "all_or_none": checks.flag("all_or_none", self.all_or_none),
            "max_moves": None
            if self.max_moves is None
            else checks.whole("max_moves", self.max_moves, 0, MAX_JOBS),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def __hash__(self) -> int:
        return hash((frozenset(self.at_most.items()), self.all_or_none, self.max_moves))

    def _keys(self) -> list[str]:
        """Those of labels."""
        return [
            key
            for key in (*self.at_most, *self.max_skew, *self.apart.values())
            if key != MACHINE_KEY
        ]

    def _fields(self) -> tuple[Any, ...]:
        lists = (list(rule.items()) for rule in (self.at_most, self.max_skew, self.apart))
        return *lists, self.all_or_none, self.max_moves


_Check = Callable[[str, Any], Any]


def _entries(name: str, given: object, maps: str, key: _Check, value: _Check) -> Mapping[str, Any]:
    if given is None:
        return FrozenDict()
    if not isinstance(given, Mapping):
        raise InputError(f"{name} is {quote(given)}; it must map {maps}")
    return FrozenDict(
        {key(f"a key of {name}", k): value(f"{name}[{quote(k)}]", v) for k, v in given.items()}
    )


def _service(_: str, given: object) -> str:
    return as_name("service", given)


def _key(name: str, given: object) -> str:
    if not isinstance(given, str) or not given or "=" in given:
        raise InputError(
            f"{name} is {quote(given)}; give the key of a label, such as 'zone', or 'machine'"
        )
    return as_name("key", given)
