"""What crosses the binding. The core makes these by keyword, and reads them by field."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from congtax._base.frozen import Floats, Indices, read_only

Status = Literal[
    "optimal", "converged", "time_limit", "stopped", "stalled", "infeasible", "overloaded"
]
OVER_LIMITS = ("infeasible", "overloaded")  # the statuses of an allocation that does not fit


MoveRow = tuple[Any, ...]  # as a move's keys; the last, devices, may be missing
Devices = dict[str, list[int]]  # a member's, by dimension


class AgentArrays(NamedTuple):
    """Agents and their actions as a two-level CSR, as `Game.from_arrays` takes them."""

    agent_ptr: Indices
    action_ptr: Indices
    resources: Indices
    fixed_costs: Floats  # for each action, or empty for none
    counts: Floats
    sizes: Floats = read_only(np.zeros(0))  # beside `resources`, or empty if all are 1


class Columns(NamedTuple):
    """Row i puts `amounts[i]` of group `groups[i]` on `resources[starts[i]:starts[i + 1]]`."""

    groups: Indices
    actions: Indices  # the position among the group's actions, if the game lists them
    amounts: Floats
    starts: Indices
    resources: Indices


class Placed(NamedTuple):
    picks: Columns
    loads: Floats
    cost: float
    # Of a cluster: beside the loads, and for each row unless no machine has devices.
    overloads: Floats | None = None
    devices: Sequence[Devices | None] = ()


class Relaxed(NamedTuple):
    picks: Columns
    loads: Floats
    ceiling: float
    gap: float
    prices: Floats | None  # at which the gap holds, unless that is p'(loads)
    status: Status
    history: Floats  # the gap after each pass
    evaluations: float  # of an action's price
    cumulants: Floats | None = None  # with sizes: κ_1..κ_d of each resource, row by row


class Settled(NamedTuple):
    allocation: Placed
    revenue: float
    status: Status


class Solved(NamedTuple):
    relaxation: Relaxed | None
    equilibrium: Placed | None
    revenue: float
    best: Placed
    bound: float
    price_bound: float | None  # what `prices` prove, where a search has proved more
    prices: Floats
    status: Status
    evaluations: float


class Learnt(NamedTuple):
    best: Placed
    costs: Floats  # of each round
    regrets: Floats
    status: Status


class PathFlows(NamedTuple):
    """Path i carries `amounts[i]` of demand `demands[i]` over `links[starts[i]:starts[i + 1]]`."""

    demands: Indices
    amounts: Floats
    starts: Indices
    links: Indices
