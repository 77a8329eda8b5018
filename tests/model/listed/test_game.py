import copy
import pickle

import numpy as np
import pytest
from random_games import random_game

import congtax as ct

COSTS = [ct.Polynomial([0, 1]), ct.Polynomial([4, 0])]
NAMED = ct.Game(
    dict(zip("01", COSTS, strict=True)),
    {"0": ct.Agent([["0"], ["1"], []], 4, [0, 0.5, 9]), "1": [["1", "0"]]},
)


@pytest.mark.parametrize("costs", [COSTS, np.array(COSTS), np.array([[0, 4], [1, 0]]).T])
@pytest.mark.parametrize("dtype", [np.int8, np.uint32, np.uint64, np.float16, np.float64, ">i4"])
def test_arrays_and_names_build_the_same_game(costs, dtype):
    arrays = [
        np.repeat(a, 2).astype(dtype)[::2] for a in ([0, 3, 4], [0, 1, 2, 2, 4], [0, 1, 1, 0])
    ]
    game = ct.Game.from_arrays(costs, *arrays, counts=[4, 1], fixed_costs=[0, 0.5, 9, 0])
    assert game == NAMED
    assert hash(game) == hash(NAMED)
    assert game.to_dict() == NAMED.to_dict()


def test_a_game_neither_shares_nor_freezes_its_input():
    arrays = np.array([[0.0, 1]]), *(np.array(a, np.uint32) for a in ([0, 1], [0, 1], [0]))
    counts = np.array([3.0])
    game = ct.Game.from_arrays(*arrays, counts=counts)
    for array in *arrays, counts:
        array += 7
    assert ct.solve(game).cost == 9


def test_a_game_gives_back_what_it_was_given():
    assert list(NAMED.resources.values()) == COSTS
    assert NAMED.agents["0"] == ct.Agent([["0"], ["1"], []], 4, [0, 0.5, 9])
    assert NAMED.num_agents == 5
    assert "2" not in NAMED.agents
    assert ct.Game(NAMED.resources, NAMED.agents) == NAMED


def test_actions_may_be_any_collection_of_names():
    forms = [["0", "1"]], (("0", "1"),), [{"1", "0"}], ct.Agent(np.array([["0", "1"]]))
    assert len({ct.Game(NAMED.resources, {"a": form}) for form in forms}) == 1


@pytest.mark.parametrize(
    "agent",
    [[["0", "1"], []], [["1"]], ct.Agent([["1", "0"]], 2), ct.Agent([["1", "0"]], 1, [1])],
)
def test_any_change_makes_another_game(agent):
    assert ct.Game(NAMED.resources, {**NAMED.agents, "1": agent}) != NAMED


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_copies_are_equal_and_solve_alike(clone):
    game = random_game(1, groups=9, resources=12)
    for item in game, *game.resources.values(), *game.agents.values():
        assert clone(item) == item
    assert ct.solve(clone(game)).to_dict() == ct.solve(game).to_dict()


@pytest.mark.parametrize(
    ("item", "name"), [(NAMED, "agents"), (COSTS[0], "coefficients"), (NAMED.agents["0"], "count")]
)
def test_nothing_can_be_changed(item, name):
    with pytest.raises(AttributeError):
        setattr(item, name, 1)
    with pytest.raises(AttributeError):
        delattr(item, name)


def test_reprs():
    assert repr(NAMED) == "Game(5 agents in 2 groups, 2 resources, 4 actions)"
    assert repr(COSTS[0]) == "Polynomial([0.0, 1.0])"
    assert repr(ct.BPR(2, 30)) == "BPR(free_flow_time=2.0, capacity=30.0, b=0.15, power=4.0)"
    assert repr(ct.Table(range(1, 9999))) == "Table([1.0, 2.0, 3.0, 4.0, 5.0, 6.0, ...])"
