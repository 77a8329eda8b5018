"""Who takes which action: the sparse rows behind allocations and fractional choices."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import msgspec
import numpy as np

from congtax._base.collector import bulk_allocation
from congtax._base.frozen import Floats, Frozen, Indices
from congtax._base.names import Names
from congtax._base.records import Columns, Devices
from congtax._base.weave import listed, literal, numbers, picked, weave
from congtax._model.base import BaseGame

_MANY_ROWS = 1000


class Picks(Frozen):
    """Row i puts `amounts[i]` of group `groups[i]` on `resources[starts[i]:starts[i + 1]]`.

    Rows are sorted by group. `actions` gives the position among the group's listed actions, and
    means nothing on a network, where `listed` is false.
    """

    agent_names: Names
    resource_names: Names
    listed: bool
    groups: Indices
    actions: Indices
    amounts: Floats
    starts: Indices
    resources: Indices
    devices: Sequence[Devices | None] = ()  # of each row; empty unless some row has them

    def __init__(
        self,
        agents: Names,
        resources: Names,
        listed: bool,
        columns: Columns,
        devices: Sequence[Devices | None] = (),
    ) -> None:
        self._set(agent_names=agents, resource_names=resources, listed=listed)
        self._set(**columns._asdict())
        if any(each is not None for each in devices):
            self._set(devices=tuple(devices))

    @classmethod
    def of(cls, game: BaseGame, columns: Columns) -> "Picks":
        return cls(game._agents, game._resources.names, game._compiled.lists_actions, columns)

    def columns(self) -> Columns:
        return Columns(self.groups, self.actions, self.amounts, self.starts, self.resources)

    def totals(self) -> Floats:
        """How many of each group are placed."""
        return np.bincount(self.groups, self.amounts, len(self.agent_names)).astype(np.float64)

    def loads(self) -> Floats:
        amounts = np.repeat(self.amounts, np.diff(self.starts))
        return np.bincount(self.resources, amounts, len(self.resource_names)).astype(np.float64)

    def used(self) -> list[list[str]]:
        """The resource names of each row."""
        names = list(map(self.resource_names.texts.__getitem__, self.resources.tolist()))
        return [names[first:last] for first, last in pairwise(self.starts.tolist())]

    def rows(self, whole: bool = True) -> list[dict[str, Any]]:
        """The rows as a document has them."""
        with bulk_allocation():
            counts: Sequence[float] = (
                self.amounts.astype(np.int64) if whole else self.amounts
            ).tolist()
            agents = map(self.agent_names.texts.__getitem__, self.groups.tolist())
            rows = zip(agents, self.actions.tolist(), self.used(), counts, strict=True)
            if self.listed:
                return [
                    {"agent": a, "action": k, "resources": r, "count": n} for a, k, r, n in rows
                ]
            found: list[dict[str, Any]] = [
                {"agent": a, "resources": r, "count": n} for a, _, r, n in rows
            ]
            for row, devices in zip(found, self.devices, strict=False):
                if devices is not None:
                    row["devices"] = {name: list(own) for name, own in devices.items()}
            return found

    def json(self, whole: bool = True) -> Iterator[bytes]:
        """`rows` as JSON, for `json_blocks`."""
        if len(self.groups) < _MANY_ROWS or self.devices:
            yield msgspec.json.encode(self.rows(whole))
            return
        names = (self.agent_names, self.resource_names)
        agents, resources = (list(map(msgspec.json.encode, each.texts)) for each in names)
        strands = [
            picked([b'[{"agent":', b',{"agent":'], np.arange(len(self.groups)) > 0),
            picked(agents, self.groups),
            *((literal(b',"action":'), numbers(self.actions)) if self.listed else ()),
            literal(b',"resources":['),
            listed(resources, self.resources, self.starts, b","),
            literal(b'],"count":'),
            numbers(self.amounts.astype(np.int64) if whole else self.amounts),
            literal(b"}"),
        ]
        yield from weave(strands, len(self.groups))
        yield b"]"


# `Picks.rows` or `Picks.json`: how a document gets its rows.
RowMaker = Callable[[Picks, bool], Any]
