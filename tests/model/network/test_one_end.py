"""Where all trips share an origin or a destination, the answer is exact."""

import random

import networkx as nx
import numpy as np
import pytest
from networks import check_network_solution, network, random_network, region

import congtax as ct


def with_one_end(game, end, scale=1):
    """The pairs that share the commonest origin (`end` is 0) or destination (1)."""
    document, pairs = game.to_dict(), list(game.pairs.values())
    ends = [pair[end] for pair in pairs]
    shared = max(ends, key=ends.count)
    links = [(*game.links[name], cost) for name, cost in game.resources.items()]
    trips = [(a, b, scale * count) for a, b, count in pairs if (a, b)[end] == shared]
    return network(links, trips, zones=document["zones"], no_through=document["no_through"])


@pytest.mark.parametrize("end", [0, 1])
@pytest.mark.parametrize("seed", range(40))
def test_highs_agrees_on_small_networks(seed, end):
    game = with_one_end(random_network(seed, nodes=7, links=18, pairs=8, count=12), end)
    solution = ct.solve(game)
    optimum = check_network_solution(game, solution).highs_optimum()
    assert solution.cost == pytest.approx(optimum, rel=1e-9)
    assert solution.status == "optimal" and ct.verify(game, solution).ok


@pytest.mark.parametrize("end", [0, 1])
@pytest.mark.parametrize("scale", [1, 50, 10**7])
@pytest.mark.parametrize("seed", range(4))
def test_zones_and_free_cycles_at_any_demand(seed, scale, end):
    game = with_one_end(region(seed), end, scale)
    solution = ct.solve(game, taxes=False)
    assert solution.lower_bound == pytest.approx(solution.cost, rel=1e-13)
    assert ct.verify(game, solution).ok


@pytest.mark.parametrize("cliff", [1e4, 1e9, 1e18])
@pytest.mark.parametrize("taxes", [False, True])
def test_an_assignment_drawn_as_a_network(taxes, cliff, side=40):
    minutes, graph = np.random.default_rng(0).integers(1, 100, (side, side)).tolist(), nx.DiGraph()
    for i in range(side):
        for edge in ("in", f"a{i}"), (f"b{i}", "out"):
            graph.add_edge(*edge, weight=0, capacity=1, cost=ct.Table([0, cliff]))
        for j in range(side):
            graph.add_edge(f"a{i}", f"b{j}", weight=minutes[i][j], cost=minutes[i][j])
    best = nx.cost_of_flow(graph, nx.max_flow_min_cost(graph, "in", "out"))
    game = ct.NetworkGame.from_networkx(graph, {("in", "out"): side})
    solution = ct.solve(game, taxes=taxes)
    assert (solution.cost, solution.lower_bound, solution.status) == (best, best, "optimal")


@pytest.mark.parametrize("seed", range(5))
def test_networkx_agrees_on_an_evacuation_past_the_capacities(seed):
    """Each street takes a few at its own time, and more at a hundred minutes more."""
    rng, streets = random.Random(seed), nx.grid_2d_graph(12, 12).to_directed()
    flows, links = nx.MultiDiGraph(), []
    for a, b in streets.edges:
        minutes, most = rng.randint(0, 9), rng.randint(1, 30)
        flows.add_edge(a, b, weight=minutes, capacity=most)
        flows.add_edge(a, b, weight=minutes + 100 * (most + 1))
        links.append((str(a), str(b), ct.Table([minutes] * most + [minutes + 100])))
    trips = {node: rng.randint(1, 5) for node in rng.sample(list(streets)[1:], 60)}
    nx.set_node_attributes(flows, {node: -count for node, count in trips.items()}, "demand")
    flows.nodes[0, 0]["demand"] = sum(trips.values())
    game = network(links, [(str(node), "(0, 0)", count) for node, count in trips.items()])
    solution = ct.solve(game, taxes=False)
    assert (solution.cost, solution.status) == (nx.min_cost_flow_cost(flows), "optimal")


def test_a_flow_that_is_stopped_still_has_true_bounds():
    game = with_one_end(region(0), 0, 1000)
    stopped = ct.solve(game, callback=lambda progress: progress.phase == "exact")
    assert stopped.status == "stopped" and ct.verify(game, stopped).ok
    assert stopped.lower_bound <= ct.solve(game).cost <= stopped.cost


def test_an_unused_link_whose_cost_rounds_up_spoils_no_proof():
    links = [(1, 2, ct.Polynomial([0, 1e-9])), (1, 2, ct.Power(1e-9, 0.5, 2))]
    game = network(links, [(1, 2, 6)])
    solution = ct.solve(game, taxes=False)
    assert solution.status == "optimal" and ct.verify(game, solution).ok
