import pickle
from collections import defaultdict
from itertools import product

import numpy as np
import pytest
from networks import braess
from oracles import Oracle
from random_games import random_game, small_game

import congtax as ct
from congtax import _core
from congtax._solving.equilibrium import charge_for
from congtax.generate._families import random_game as family


def swap_regret(oracle, lottery):
    """The most that any agent gains by its best rule for disobeying, from the definition."""
    gains = defaultdict(float)
    for chance, drawn in zip(lottery.probabilities, lottery.allocations, strict=True):
        allocation = oracle.read(drawn.to_dict()["assignments"])
        assert drawn.cost == pytest.approx(oracle.cost(allocation), rel=1e-12)
        loads = oracle.loads(allocation)
        for g, k, n in oracle.in_use(allocation):
            paid = np.array(oracle.options(g, k, loads))
            gains[g, k] += chance * n / oracle.counts[g] * (paid[k] - paid)
    totals = defaultdict(float)
    for (g, _), gain in gains.items():
        totals[g] += gain.max()
    return max(totals.values(), default=0)


def check(game, taxed, limit=1e-7):
    taxes = ct.design_taxes(game) if taxed else None
    lottery = ct.correlated_equilibrium(game, taxes)
    costs = [allocation.cost for allocation in lottery.allocations]
    assert lottery.probabilities.min() > 0 and lottery.probabilities.sum() == pytest.approx(1)
    assert lottery.expected_cost == pytest.approx(lottery.probabilities @ costs)
    assert lottery.cost == lottery.best.cost == min(costs)
    assert swap_regret(Oracle(game, taxes), lottery) <= limit
    assert not taxed or lottery.expected_cost <= taxes.ceiling * (1 + 1e-12)
    return lottery


@pytest.mark.parametrize("taxed", [False, True])
def test_groups_fixed_costs_and_empty_actions(taxed):
    for seed in range(40):
        check(random_game(seed, groups=2 + seed % 6, actions=4), taxed)


@pytest.mark.parametrize("taxed", [False, True])
def test_costs_of_very_different_scales(taxed):
    for seed in range(30):
        check(random_game(seed, groups=8, resources=8, actions=4, decades=6), taxed)


@pytest.mark.parametrize("scale", [1e-12, 1e9])
def test_the_unit_of_cost_does_not_matter(scale):
    game = family(10, 6, 3, 2, 2, 0)
    costs = {
        name: ct.Polynomial(scale * np.array(cost.coefficients))
        for name, cost in game.resources.items()
    }
    check(ct.Game(costs, game.agents), False, 1e-7 * min(scale, 1))


@pytest.mark.parametrize(("seed", "taxed"), list(product(range(2), [False, True])))
def test_thirty_agents_with_four_actions(seed, taxed):
    check(family(30, 12, 4, 3, 1 + seed, seed), taxed)


def test_some_answers_are_true_lotteries():
    games = [family(12, 6, 4, 2, 1, seed) for seed in range(6)]
    assert any(len(check(game, False).allocations) > 1 for game in games)


@pytest.mark.parametrize("thrifty", [False, True])
def test_the_oracle_separates_any_weights(thrifty):
    rng = np.random.default_rng(0)
    for seed in range(60):
        game = small_game(seed)
        agents = [agent for agent in game.agents.values() if len(agent.actions) > 1]
        sizes = [len(agent.actions) for agent in agents for _ in range(agent.count)]
        swaps = _core.Swaps(game._compiled, charge_for(game, None))
        for density in 0.3, 1:
            weights = rng.random(sum(k * k for k in sizes))
            weights *= rng.random(weights.size) < density
            near = [rng.integers(k) for k in sizes]
            profile = swaps.separate(weights.tolist(), near, thrifty, seed)
            assert weights @ swaps.regrets(profile) <= 1e-9


def test_agents_with_no_choice_do_not_count_towards_the_limit():
    costs = {"a": ct.Polynomial([0, 1]), "b": ct.Polynomial([1e6 + 1.5])}
    pinned = {"base": ct.Agent([["a"]], count=10**6)}
    assert check(ct.Game(costs, pinned), False).cost == 1e12
    check(ct.Game(costs, {**pinned, "free": ct.Agent([["a"], ["b"]], count=3)}), False)


def test_refusals():
    with pytest.raises(ct.InputError, match="paths are not listed"):
        ct.correlated_equilibrium(braess())
    crowd = ct.Game({"a": ct.Polynomial([0, 1])}, {"g": ct.Agent([["a"], []], count=10**9)})
    with pytest.raises(ct.InputError, match=r"2,000,000,000 swaps.*limit is 5,000"):
        ct.correlated_equilibrium(crowd)
    with pytest.raises(ct.InputError, match="taxes is"):
        ct.correlated_equilibrium(small_game(0), 3)


def test_the_result_is_repeatable_immutable_and_picklable():
    game = family(12, 6, 4, 2, 1, 0)
    lottery = ct.correlated_equilibrium(game)
    copy = pickle.loads(pickle.dumps(lottery))
    assert copy.to_dict() == lottery.to_dict() == ct.correlated_equilibrium(game).to_dict()
    assert copy.assignments == lottery.best.assignments and len(repr(copy)) < 100
    with pytest.raises(ValueError, match="read-only"):
        copy.probabilities[0] = 1
