"""Everything that defines a network game, checked and numbered."""

from typing import NamedTuple

import numpy as np

from congtax._base import checks
from congtax._base.errors import InputError, ResourceError, quote
from congtax._base.frozen import Floats, read_only
from congtax._base.names import Names
from congtax._model.network.demand import DemandReport, Groups, make_agents
from congtax._model.network.graph import Graph
from congtax._model.network.inputs import Roads, Trips
from congtax._model.resources import Resources

NO_LIMITS_HERE = "a network takes no hard limits on loads; give the link a cost that rises steeply"


class Parts(NamedTuple):
    graph: Graph
    times: Resources  # for one vehicle, by the number of vehicles
    surcharges: Floats
    agent_size: float
    groups: Groups
    demand: DemandReport

    def same(self, other: "Parts") -> bool:
        return (
            (self.graph, self.times) == (other.graph, other.times)
            and (self.agent_size, self.demand) == (other.agent_size, other.demand)
            and np.array_equal(self.surcharges, other.surcharges)
            and all(map(np.array_equal, self.groups, other.groups))  # type: ignore[arg-type]
        )

    def agent_names(self) -> Names:
        ends = map(self.graph.zone_ids, (self.groups.origins, self.groups.destinations))
        names = Names("agent", map("->".join, zip(*ends, strict=True)))
        arrows = [zone for zone in self.graph.zones.texts if "->" in zone]
        if arrows and len(names.positions) != len(names):
            twice = next(n for i, n in enumerate(names.texts) if names.positions[n] != i)
            raise InputError(
                f"two pairs would both be named {quote(twice)}; rename the zones whose ids hold "
                f"'->', such as {quote(arrows[0])}"
            )
        return names


def assemble(roads: Roads, trips: Trips, agent_size: object, skip_unreachable: object) -> Parts:
    size = checks.positive("agent_size", agent_size)
    if not isinstance(skip_unreachable, bool | np.bool_):
        raise InputError(f"skip_unreachable is {quote(skip_unreachable)}; give True or False")
    times, surcharges = read_links(roads)
    graph = Graph(roads)
    groups, report = make_agents(graph, trips, size, bool(skip_unreachable))
    return Parts(graph, times, surcharges, size, groups, report)


def read_links(roads: Roads) -> tuple[Resources, Floats]:
    """The links' times and surcharges."""
    times = Resources(Names("link", roads.names).require_distinct(), roads.times, roads.place)
    if times.core.limits.size:
        with times.naming_errors(roads.place):
            link = int(np.isfinite(times.core.limits).argmax())
            raise ResourceError(f"its table ends in inf, but {NO_LIMITS_HERE}", link)
    given = np.zeros(len(times)) if roads.surcharges is None else roads.surcharges
    surcharges = np.array(given, np.float64)
    valid = np.isfinite(surcharges) & (surcharges >= 0)
    if not valid.all():
        link = int(valid.argmin())
        with times.naming_errors(roads.place):
            cause = f"its surcharge (weighted toll and length) is {surcharges[link]:g}"
            raise ResourceError(f"{cause}; it must be finite and 0 or more", link)
    return times, read_only(surcharges)
