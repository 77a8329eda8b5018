"""Hard limits, forbidden actions and negative fixed costs, as a game holds them."""

import pickle
from math import inf, nan

import networkx as nx
import numpy as np
import pytest
from limited import crowded, odd_game

import congtax as ct

WALL = ct.Table([2, 3, inf])


def test_limits_are_read_back_compared_and_shown():
    game = crowded(2.5)
    assert game.max_loads == {"gpu": 2.5, "cpu": 4} and game != crowded(2)
    assert game == ct.Game(game.resources, game.agents, game.max_loads)
    assert repr(game) == "Game(5 agents in 1 group, 2 resources, 2 actions, 2 limits)"
    free = ct.Game(game.resources, game.agents)
    assert free == ct.Game(game.resources, game.agents, {"gpu": inf, "cpu": None}) != game
    assert free.max_loads == {} and "limit" not in repr(free)
    with pytest.raises(TypeError, match="immutable"):
        game.max_loads["gpu"] = 3


def test_arrays_take_one_limit_or_one_each_and_copy_them():
    limits = np.array([2, inf])
    arrays = [[0, 1], [4, 0]], [0, 2], [0, 1, 2], [0, 1]
    game = ct.Game.from_arrays(*arrays, max_loads=limits)
    limits[0] = 7
    assert game.max_loads == {"0": 2}
    assert ct.Game.from_arrays(*arrays, max_loads=3).max_loads == {"0": 3, "1": 3}


@pytest.mark.parametrize("seed", range(30))
def test_pickles_documents_and_parts_give_the_game_back(seed, tmp_path):
    game = odd_game(seed)
    game.save(tmp_path / "game.json")
    assert game == ct.load(tmp_path / "game.json") == ct.Game.from_dict(game.to_dict())
    assert game == pickle.loads(pickle.dumps(game))
    assert game == ct.Game(game.resources, game.agents, game.max_loads)


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"gpus": 1}, "max_loads: unknown resource 'gpus' .did you mean 'gpu'"),
        ({"gpu": -1}, r"max_loads\['gpu'\] is -1"),
        ({"gpu": nan}, r"max_loads\['gpu'\] is nan"),
        ({"gpu": "2"}, "must be a number"),
        ([1, 2], "must map names to limits"),
    ],
)
def test_bad_limits(limits, message):
    with pytest.raises(ct.InputError, match=message):
        ct.Game(crowded().resources, {}, limits)


def test_a_table_is_infinite_past_its_limit():
    assert (WALL(0), WALL(2), WALL(3), WALL(10**9)) == (0, 3, inf, inf)
    assert WALL([[1, 3]]).tolist() == [[2, inf]] and ct.Table([inf])(1) == inf
    assert ct.Table.from_function(lambda x: x + 1 if x < 3 else inf, 3) == WALL
    with pytest.raises(ct.InputError, match="whole number"):
        WALL(3.5)


@pytest.mark.parametrize(
    "call",
    [
        lambda cost: ct.poisson_cost(cost, 1),
        lambda cost: ct.taxed_cost(cost, 1, 1),
        ct.rho,
        ct.makarychev_sviridenko,
        lambda cost: ct.generate.load_balancing(4, 2, cost=cost),
        lambda cost: ct.generate.partition_system(2, 2).check(cost),
    ],
)
def test_what_needs_every_load_refuses_such_a_table(call):
    with pytest.raises(ct.InputError, match="infinite past a load of 2"):
        call(WALL)


def test_a_limit_out_of_reach_leaves_the_factors_of_the_finite_part():
    walled, plain = (
        ct.Game({"r": cost, "shut": shut}, {"a": ct.Agent([["r"]], 2)})
        for cost, shut in [(WALL, ct.Table([inf])), (ct.Table([2, 3]), ct.Table([0]))]
    )
    for factor in ct.rho, ct.makarychev_sviridenko:
        assert factor(walled) == factor(plain)
    assert ct.design_taxes(walled).ceiling == ct.design_taxes(plain).ceiling


def test_none_or_inf_closes_an_edge():
    graph = nx.DiGraph([(0, 1, {"t": 2}), (1, 2, {"t": 3}), (0, 2, {"t": 1, "shut": True})])
    game = ct.NetworkGame.from_networkx(
        graph, {(0, 2): 2}, cost=lambda u, v, data: None if "shut" in data else data["t"]
    )
    assert ct.solve(game).cost == 10 and list(game.links) == ["0->1", "1->2"]
    assert game.to_dict()["closed"] == {"0->2": {"from": "0", "to": "2"}}
    assert ct.NetworkGame.from_dict(game.to_dict()) == game
    twins = nx.MultiDiGraph([(0, 1, {"cost": inf}), (0, 1, {"cost": 4})])
    assert ct.solve(ct.NetworkGame.from_networkx(twins, {(0, 1): 3})).cost == 12
    for cost, message in (None, "has no path"), (nan, "edge '0->1': the cost is nan"):
        with pytest.raises(ct.InputError, match=message):
            ct.NetworkGame.from_networkx(nx.DiGraph([(0, 1, {"cost": cost})]), {(0, 1): 1})


def test_a_network_takes_no_limits():
    with pytest.raises(ct.InputError, match="link '0': its table ends in inf, but a network"):
        ct.NetworkGame.from_arrays([0], [1], [WALL], [0], [1], [1])
    time = {"type": "table", "values": [1]}
    for link in {"time": time, "max_load": 2}, {"time": time | {"max_load": 2}}:
        document = {"links": {"l": {"from": "a", "to": "b", **link}}, "agents": []}
        with pytest.raises(ct.InputError, match=r"\$.links.l has a max_load, but a network"):
            ct.NetworkGame.from_dict(document)
