"""Networks from arrays and from NetworkX graphs."""

import math

import networkx as nx
import numpy as np
import pytest
from networks import braess, network

import congtax as ct

LINEAR = ct.Polynomial([0, 1])
GOOD = {"tails": [1, 2], "heads": [2, 3], "costs": [[1, 1], [2, 0]]}
GOOD |= {"origins": [1], "destinations": [3], "demand": [2]}


def test_arrays_are_copied_and_whole_floats_are_ids():
    arrays = {key: np.array(value, float) for key, value in GOOD.items()}
    game = ct.NetworkGame.from_arrays(**arrays)
    for array in arrays.values():
        array += 1
    assert game == ct.NetworkGame.from_arrays(**GOOD)
    assert (ct.solve(game).cost, dict(game.pairs)) == (10, {"1->3": ("1", "3", 2)})
    assert repr(game) == "NetworkGame(2 agents in 1 pair, 3 nodes, 2 links)"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"heads": [2]}, "heads has 1 entries and tails has 2"),
        ({"costs": [LINEAR]}, "costs has 1 entries"),
        ({"costs": [[1, 1], [-2, 0]]}, "link '1'"),
        ({"demand": [1, 2]}, "demand has 2 entries"),
        ({"demand": [-1]}, "from '1' to '3' is -1"),
        ({"demand": [math.nan]}, "is nan"),
        ({"demand": [1e13]}, "raise --agent-size"),
        ({"tails": [1, 2.5]}, r"tails\[1\] is 2.5"),
        ({"tails": [1, None]}, r"tails\[1\] is None"),
        ({"tails": [1, 2.0**60]}, "lost digits"),
        ({"tails": "12"}, "list of ids"),
        ({"names": ["a", "a"]}, "link 'a' appears twice"),
        ({"surcharges": [0, -1]}, r"surcharges\[1\]"),
        ({"zones": [1]}, "dict by id"),
        ({"no_through": [9]}, "'9', which is not a node"),
        ({"coordinates": {1: [0]}}, "give x and y"),
        ({"agent_size": 0}, "agent_size is 0"),
        ({"agent_size": 1e-320}, "raise --agent-size"),
        ({"skip_unreachable": "no"}, "True or False"),
    ],
)
def test_bad_arrays_are_refused(change, message):
    with pytest.raises(ct.InputError, match=message):
        ct.NetworkGame.from_arrays(**GOOD | change)


def test_two_pairs_never_share_a_name():
    links = [("a->b", "c", 1), ("a", "b->c", 1)]
    assert list(network(links, links[:1]).pairs) == ["a->b->c"]
    with pytest.raises(ct.InputError, match="both be named 'a->b->c'"):
        network(links, links)


def test_a_directed_graph():
    graph, arrays = nx.DiGraph(), braess()
    for name, ends in arrays.links.items():
        graph.add_edge(*map(int, ends), cost=arrays.resources[name])
    game = ct.NetworkGame.from_networkx(graph, {(1, 2): 6})
    assert (ct.equilibrium(game).cost, ct.solve(game).cost) == (552, 498)
    assert (
        ct.equilibrium(ct.NetworkGame.from_networkx(graph, {(1, 2): 6}, no_through=[3])).cost == 696
    )


def test_an_undirected_multigraph_has_a_link_each_way_for_each_edge():
    graph = nx.MultiGraph([("a", "b", {"cost": LINEAR}), ("a", "b", {"cost": 5})])
    game = ct.NetworkGame.from_networkx(graph, {("a", "b"): 1, ("b", "a"): 2})
    assert ct.solve(game).to_dict()["loads"] == {"a->b#0": 1, "b->a#0": 2, "a->b#1": 0, "b->a#1": 0}


def test_any_nodes_with_a_cost_function_zones_and_coordinates():
    graph = nx.grid_2d_graph(3, 3)
    graph.nodes[0, 0].update(x=4, y=5.5)
    game = ct.NetworkGame.from_networkx(graph, {((0, 0), (2, 2)): 3}, cost=lambda u, v, data: 2)
    assert ct.solve(game).cost == 24
    assert game.to_dict()["coordinates"] == {"(0, 0)": [4, 5.5]}
    zones = {"west": [(0, 0), (0, 1)], "east": [(2, 1)]}
    game = ct.NetworkGame.from_networkx(
        graph, {("west", "east"): 3}, cost=lambda *_: 2, zones=zones
    )
    assert ct.solve(game).cost == 12


@pytest.mark.parametrize(
    ("graph", "demand", "message"),
    [
        ([], {}, "must be a NetworkX graph"),
        (nx.Graph([(1, 2, {"Cost": 1})]), {}, "edge '1->2': .* no attribute 'cost'.*'Cost'"),
        (nx.Graph([(1, 2, {"cost": "x"})]), {}, "edge '1->2': the cost is 'x'"),
        (nx.Graph([(1, "1", {"cost": 1})]), {}, "node '1' appears twice"),
        (nx.Graph([(1, 2, {"cost": 1})]), {1: 2}, r"give \(origin, destination\)"),
        (nx.empty_graph(2), {(0, 1): 2}, "from '0' to '1' has no path"),
    ],
)
def test_bad_graphs_are_refused(graph, demand, message):
    with pytest.raises(ct.InputError, match=message):
        ct.NetworkGame.from_networkx(graph, demand)
