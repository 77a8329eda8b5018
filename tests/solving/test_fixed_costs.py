"""Forbidden actions and negative fixed costs, against the same game without them."""

import pickle
from math import inf

import numpy as np
import pytest
from guarantees import check_taxes
from limited import least_cost_that_fits, odd_game, plain_twin
from oracles import Oracle

import congtax as ct

each_game = pytest.mark.parametrize(
    "game", [odd_game(seed, limits=False, width=1 + seed % 2) for seed in range(16)]
)
CLIFF = ct.Table([0, 100])


def chosen(result):
    return [row["action"] for row in result.assignments]


def assert_true_cost(game, result):
    oracle = Oracle(game)
    assert result.cost == oracle.cost(oracle.read(result.assignments)) < inf


def test_a_forbidden_action_keeps_its_index():
    game = ct.Game.from_matrix([[4, inf, 2], [inf, 3, 6], [5, 1, inf]], costs=CLIFF)
    solution = ct.solve(game)
    assert (solution.cost, chosen(solution)) == (10, [2, 1, 0])
    with pytest.raises(ct.InputError, match="start: agent '0': action 1 is forbidden"):
        ct.equilibrium(game, start=[1, 1, 0])
    assert "forbidden" in ct.verify(game, [1, 1, 0]).failures["assignments"]


def test_profits_are_negative_costs():
    solution = ct.solve(ct.Game.from_matrix(-np.array([[9.0, 2], [8, 7]]), costs=CLIFF))
    assert (chosen(solution), solution.cost, solution.lower_bound) == ([0, 1], -16, -16)
    assert solution.ratio == 1 and solution.to_dict()["offset"] == -17


@each_game
@pytest.mark.parametrize("backend", ["native", "osqp", "clarabel"])
def test_a_solve(game, backend):
    (twin, raised), solution = plain_twin(game), ct.solve(game, backend=backend)
    assert_true_cost(game, solution)
    check_taxes(game, solution.taxes)
    assert dict(ct.verify(game, solution).failures) == {}
    assert solution.lower_bound <= least_cost_that_fits(game) <= solution.cost <= solution.ceiling
    assert solution.ceiling + raised == pytest.approx(ct.design_taxes(twin).ceiling, rel=1e-5)
    if solution.cost + raised > 0:
        assert solution.ratio == (solution.cost + raised) / (solution.lower_bound + raised)


@each_game
def test_equilibria_and_learning(game):
    twin, raised = plain_twin(game)
    for call in (
        ct.equilibrium,
        ct.correlated_equilibrium,
        lambda game: ct.no_regret(game, method="hedge", rounds=20),
        lambda game: ct.no_regret(game, method="perturbed_leader", rounds=20),
    ):
        found, plain = call(game), call(twin)
        assert_true_cost(game, found)
        for figure in "cost", "expected_cost", "average_cost":
            if hasattr(found, figure):
                assert getattr(found, figure) + raised == pytest.approx(getattr(plain, figure))
        assert getattr(found, "regret", 0) == pytest.approx(getattr(plain, "regret", 0))


@each_game
def test_a_comparison(game):
    twin, raised = plain_twin(game)
    found, plain = ct.compare(game, starts=2), ct.compare(twin, starts=2)
    assert found.to_dict().get("offset", 0) == -raised
    for each, other in zip(found.mechanisms.values(), plain.mechanisms.values(), strict=True):
        assert [cost + raised for cost in each.costs] == list(other.costs)
        assert each.worst_ratio == pytest.approx(other.worst_ratio)


@each_game
def test_a_session(game):
    session = ct.Session(ct.Game(game.resources, {}))
    for name, agent in game.agents.items():
        session.add_agent(name, agent)
        solution = session.solve()
        assert_true_cost(session.game, solution)
        assert dict(ct.verify(session.game, solution).failures) == {}
    assert session.game == pickle.loads(pickle.dumps(session)).game == game


def test_a_session_never_falls_back_on_a_forbidden_action():
    job = ct.Agent([["a"], ["b"], ["c"]], 1, [-3, inf, 5])
    session = ct.Session(ct.Game(dict.fromkeys("abc", CLIFF), {"job": job}))
    with pytest.raises(ct.InputError, match=r"agent 'job'.*forbidden"):
        session.pin("job", 1)
    assert session.solve().cost == -3
    session.remove_resource("a")
    assert [(move["to"], move["action"]) for move in session.solve().moves] == [(["c"], 1)]
    with pytest.raises(ct.InputError, match="no action"):
        session.remove_resource("c")
