"""A network's inputs, from a NetworkX graph. Only the graph's methods are used, not the package."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

from congtax._base import checks
from congtax._base.errors import InputError, located, quote, suggest
from congtax._base.names import Names
from congtax._model.costs import Cost, Polynomial, require_cost
from congtax._model.network.arrays import roads_from_arrays, trips_from_arrays
from congtax._model.network.inputs import Roads, Trips

EdgeCost = str | Callable[[Any, Any, dict[str, Any]], Cost | float | None]
_Link = tuple[str, str, str, Cost | None]  # name, tail, head, and cost unless it is closed


def read_graph(
    graph: Any,
    demand: object,
    cost: EdgeCost,
    zones: Mapping[Any, Iterable[Hashable]] | None,
    no_through: Iterable[Hashable],
) -> tuple[Roads, Trips]:
    if not all(hasattr(graph, name) for name in ("is_directed", "is_multigraph", "edges", "nodes")):
        raise InputError(f"graph is {quote(graph)}; it must be a NetworkX graph")
    ids = dict(zip(graph.nodes, map(str, graph.nodes), strict=True))
    Names("node", ids.values()).require_distinct()

    def node_ids(name: str, nodes: object) -> list[str]:
        if isinstance(nodes, str) or not isinstance(nodes, Iterable):
            raise InputError(f"{name} is {quote(nodes)}; it must be a list of nodes")
        listed = list(nodes)
        for node in listed:
            if node not in graph:
                raise InputError(f"{name} holds {quote(node)}, which is not a node; remove it")
        return [ids[node] for node in listed]

    members = {node: [node] for node in ids.values()}
    if zones is not None:
        if not isinstance(zones, Mapping):
            raise InputError(f"zones is {quote(zones)}; it must map each zone to its nodes")
        names = Names("zone", map(str, zones)).require_distinct().texts
        held = (node_ids(f"zones[{quote(zone)}]", nodes) for zone, nodes in zones.items())
        members = dict(zip(names, held, strict=True))
    edges = _links(graph, ids, cost)
    links = [link for link in edges if link[3] is not None]
    closed = [link[:3] for link in edges if link[3] is None]
    if closed:
        Names("link", (link[0] for link in edges)).require_distinct()
    known = {end for link in links for end in link[1:3]}.union(*members.values())
    roads = roads_from_arrays(
        [link[1] for link in links],
        [link[2] for link in links],
        [link[3] for link in links],
        names=[link[0] for link in links],
        zones=members,
        no_through=known.intersection(node_ids("no_through", no_through)),
        coordinates={
            ids[node]: (data["x"], data["y"])
            for node, data in graph.nodes(data=True)
            if all(isinstance(v := data.get(axis), Real) and v == v for axis in "xy")
        },
    )
    return replace(roads, closed=closed), _trips(demand, ids if zones is None else {})


def _links(graph: Any, ids: dict[Any, str], cost: EdgeCost) -> list[_Link]:
    """An undirected edge is a link each way."""
    if not isinstance(cost, str) and not callable(cost):
        raise InputError(f"cost is {quote(cost)}; give an attribute's name, or a function")
    multiple, directed = graph.is_multigraph(), graph.is_directed()
    links = []
    for u, v, *key, data in graph.edges(data=True, **({"keys": True} if multiple else {})):
        suffix = f"#{key[0]}" if key else ""
        for tail, head in [(u, v)] if directed or u == v else [(u, v), (v, u)]:
            name = f"{ids[tail]}->{ids[head]}{suffix}"
            with located(f"edge {quote(name)}"):
                given = _attribute(data, cost) if isinstance(cost, str) else cost(tail, head, data)
                links.append((name, ids[tail], ids[head], _link_cost(given)))
    return links


def _link_cost(given: object) -> Cost | None:
    if isinstance(given, Real):
        time = checks.number_or_inf("the cost", given, 0)
        return None if time == math.inf else Polynomial([time])
    return None if given is None else require_cost("the cost", given)


def _attribute(data: Mapping[Any, Any], name: str) -> Any:
    if name not in data:
        hint = suggest(name, map(str, data))
        raise InputError(f"it has no attribute {quote(name)}{hint}; set it, or pass cost=")
    return data[name]


def _trips(demand: object, ids: dict[Any, str]) -> Trips:
    if not isinstance(demand, Mapping):
        raise InputError(f"demand is {quote(demand)}; it must map (origin, destination) to trips")
    for pair in demand:
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InputError(f"demand has the key {quote(pair)}; give (origin, destination)")
    origins, destinations = ([ids.get(p[end], str(p[end])) for p in demand] for end in (0, 1))
    trips = trips_from_arrays(origins, destinations, list(demand.values()))
    return Trips(trips.origins, trips.destinations, trips.volumes)
