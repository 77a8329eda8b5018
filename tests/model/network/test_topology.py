"""Shapes of network that assignment tools are known to get wrong."""

import numpy as np
import pytest
from networks import network

import congtax as ct

LINEAR = ct.Polynomial([0, 1])


def routes(game):
    return {(r["agent"], *r["resources"]): r["count"] for r in ct.solve(game).assignments}


def test_zero_time_links_and_cycles():
    free = [(1, 2, 0), (2, 3, 0), (3, 1, 0), (2, 1, 0), (3, 3, 0), (4, 5, 0), (5, 4, 0)]
    game = network([*free, (3, 4, LINEAR)], [(1, 5, 4), (2, 1, 3)])
    solution = ct.solve(game)
    assert (solution.cost, solution.equilibrium.cost, ct.equilibrium(game).cost) == (16, 16, 16)
    assert routes(game)["1->5", "0", "1", "7", "5"] == 4
    assert solution.loads[4] == solution.loads[6] == 0


def test_a_network_that_costs_nothing():
    solution = ct.solve(network([(1, 2, 0), (2, 1, 0)], [(1, 2, 9)]))
    assert (solution.cost, solution.ratio, solution.status) == (0, 1, "optimal")


def test_parallel_links_are_kept_apart():
    game = network([(1, 2, LINEAR), (1, 2, ct.Polynomial([0, 2])), (1, 2, 99)], [(1, 2, 9)])
    assert routes(game) == {("1->2", "0"): 6, ("1->2", "1"): 3}


@pytest.mark.parametrize(
    "ids",
    [
        [900, 7, 40_000],
        ["depot", "Zürich HB", "7"],
        ["1", "01", "1.0"],
        [2**32 + 1, 1, 2**33 + 1],
        [2**63 + 1, -1, 2**63 + 2],
        [10**30, 10**30 + 1, 0],
        np.array([2**64 - 1, 2**64 - 2, 3], np.uint64),
    ],
)
def test_node_ids_are_only_names(ids):
    a, b, c = ids
    game = network([(b, c, 2), (a, c, 4), (a, b, 1)], [(a, c, 5)])
    assert routes(game) == {(f"{a}->{c}", "2", "0"): 5}
    assert game.links["0"] == (str(b), str(c))


@pytest.mark.parametrize(("blocked", "cost"), [([1], 2), ([1, 2], 6), ([1, 2, 3, 4], 10)])
def test_a_path_starts_and_ends_at_blocked_nodes_but_never_passes_one(blocked, cost):
    links = [(1, 2, 1), (2, 4, 1), (1, 3, 3), (3, 4, 3), (1, 4, 10)]
    game = network(links, [(1, 4, 1), (1, 2, 1), (2, 4, 1)], no_through=blocked)
    assert ct.solve(game).cost == ct.equilibrium(game).cost == cost + 2


def test_a_path_joins_any_nodes_of_its_zones():
    links = [("a1", "b1", LINEAR), ("a2", "b2", LINEAR)]
    game = network(links, [("A", "B", 10)], zones={"A": ["a1", "a2"], "B": ["b1", "b2"]})
    assert routes(game) == {("A->B", "0"): 5, ("A->B", "1"): 5}


def test_a_zone_is_no_shortcut_between_its_nodes():
    zones = {"A": [1], "M": [2, 3], "B": [4]}
    game = network([(1, 2, 1), (3, 4, 1), (1, 4, 9)], [("A", "B", 1)], zones=zones)
    assert ct.solve(game).cost == 9


def test_zones_that_share_a_node_are_no_distance_apart():
    game = network(
        [(1, 2, 5)], [("A", "B", 3), ("A", "C", 1)], zones={"A": [1], "B": [1, 2], "C": [2]}
    )
    assert routes(game) == {("A->B",): 3, ("A->C", "0"): 1}


@pytest.mark.parametrize("nodes", [[3], []])
def test_a_zone_with_no_links(nodes):
    zones = {1: [1], 2: [2], 3: nodes}
    assert ct.solve(network([(1, 2, 4)], [(1, 2, 2), (1, 3, 0)], zones=zones)).cost == 8
    for pair in [(1, 3), (3, 1)]:
        with pytest.raises(ct.InputError, match=f"from '{pair[0]}' to '{pair[1]}' has no path"):
            network([(1, 2, 4)], [(*pair, 1)], zones=zones)


def test_dead_ends_carry_nothing():
    game = network([(1, 9, 0), (8, 2, 0), (1, 2, 4), (2, 7, 0)], [(1, 2, 3)])
    assert ct.solve(game).loads.tolist() == [0, 0, 3, 0]


def test_asymmetric_demand_keeps_its_direction():
    solution = ct.solve(network([(1, 2, 1), (2, 1, 100)], [(2, 1, 3), (1, 2, 7)]))
    assert (solution.loads.tolist(), solution.cost) == ([7, 3], 307)
