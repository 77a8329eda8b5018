"""An agent, or a group of identical ones, and packing many of them into arrays."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from congtax import _pack
from congtax._base import checks
from congtax._base.errors import InputError, quote, suggest
from congtax._base.records import AgentArrays

MAX_AGENTS = 10**12
Actions = Sequence[Collection[str]]


@dataclass(frozen=True)
class Agent:
    """`count` identical agents, each of which takes one of `actions`.

    An action is a list of resource names, and may be empty. `fixed_costs` has one entry for each
    action: what taking it costs on top of its resources. It may be negative, or inf to forbid the
    action.

    >>> Agent([["fast"], ["slow"], []], count=4, fixed_costs=[0, 0.5, 30]).count
    4
    """

    actions: Actions
    count: int = 1
    fixed_costs: Sequence[float] | None = None

    def __post_init__(self) -> None:
        unordered = isinstance(self.actions, set | frozenset)
        actions = tuple(_items("an action", a) for a in _items("actions", self.actions))
        if not actions:
            raise InputError(f"Agent: {_CAUSES['empty']}")
        object.__setattr__(self, "actions", actions)
        object.__setattr__(self, "count", checks.whole("count", self.count, 1, MAX_AGENTS))
        if self.fixed_costs is not None:
            if unordered or isinstance(self.fixed_costs, set | frozenset):
                raise InputError("Agent: fixed costs match actions by position; give both as lists")
            given = _items("fixed_costs", self.fixed_costs)
            if len(given) != len(actions):
                raise InputError(f"Agent: {_mismatch(len(given), len(actions))}")
            fixed = [checks.number_or_inf(f"fixed_costs[{i}]", c) for i, c in enumerate(given)]
            if min(fixed) == math.inf:
                raise InputError(f"Agent: {_CAUSES['forbidden']}")
            object.__setattr__(self, "fixed_costs", tuple(fixed))


def _items(name: str, values: Any) -> tuple[Any, ...]:
    if isinstance(values, str | bytes | dict) or not np.iterable(values):
        raise InputError(f"{name} is {quote(values)}; it must be a list")
    return tuple(sorted(values, key=str) if isinstance(values, set | frozenset) else values)


def _mismatch(costs: int, actions: int) -> str:
    return f"it has {costs} fixed costs for {actions} actions; give one for each"


_CAUSES = {
    "agent": "it is {}; give an Agent, or a list of actions",
    "count": "the count is {}; it must be a whole number from 1 to 1e12",
    "empty": "it has no actions; give at least one ([] is the action that uses nothing)",
    "action": "it is {}; an action must be a list of resource names",
    "unknown": "unknown resource {}",
    "repeated": "the resource {} is repeated; name it once",
    "fixed": "the fixed cost is {}; give a number that does not overflow, or inf to forbid it",
    "forbidden": "all its actions are forbidden; give one a finite fixed cost",
}


def pack_agents(agents: Iterable[tuple[str, object]], positions: dict[str, int]) -> AgentArrays:
    try:
        return _pack.pack(positions, agents)
    except _pack.Misfit as misfit:
        cause, name, action, value = misfit.args
    message = _mismatch(*value) if cause == "fixed_costs" else _CAUSES[cause].format(quote(value))
    if cause == "unknown":
        message += suggest(value, positions) or "; list it among the resources"
    place = f"agent {quote(name)}" + ("" if action is None else f", action {action}")
    raise InputError(f"{place}: {message}")
