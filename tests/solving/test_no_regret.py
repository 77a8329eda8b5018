import pickle

import networks
import numpy as np
import pytest
from guarantees import at_most, check_allocation
from oracles import Oracle
from random_games import random_game, small_game
from scipy import stats

import congtax as ct

METHODS = ["hedge", "perturbed_leader", "regularized_leader"]
each_method = pytest.mark.parametrize("method", METHODS)


def summed_regret(oracle, allocations):
    """By the definition, with every group's members taking turns in each other's places."""
    gains = [np.zeros(len(actions)) for actions in oracle.actions]
    for allocation in allocations:
        loads = oracle.loads(allocation)
        for g, k, members in oracle.in_use(allocation):
            options = np.array(oracle.options(g, k, loads))
            gains[g] += members * (options[k] - options)
    return sum(gain.max() for gain in gains) / len(allocations)


def check_first_rounds(game, oracle_type, method, seed):
    """A longer run begins as a shorter one does, so each new best shows us one more round."""
    taxes = ct.design_taxes(game) if seed % 2 else None
    oracle, seen = oracle_type(game, taxes), []
    for rounds in range(1, 5):
        play = ct.no_regret(game, taxes, method=method, rounds=rounds, seed=seed)
        if play.history.argmin() != rounds - 1:
            break
        seen.append(check_allocation(oracle, play))
        assert play.regret == pytest.approx(summed_regret(oracle, seen), abs=1e-9 * play.history[0])
    return len(seen)


@each_method
def test_regret_is_that_of_the_play(method):
    games = [random_game(seed, 5, 5, 4, 3, 30) for seed in range(30)]
    assert max(check_first_rounds(g, Oracle, method, seed) for seed, g in enumerate(games)) >= 3


def test_regret_on_a_network_is_against_all_paths():
    games = [networks.random_network(seed, count=9) for seed in range(40)]
    known = [
        check_first_rounds(g, networks.PathOracle, METHODS[1], seed) for seed, g in enumerate(games)
    ]
    assert max(known) >= 3


def check_ceiling(game, method, seed):
    taxes = ct.design_taxes(game, tol=[1e-6, 0.3][seed % 2])
    play = ct.no_regret(game, taxes, method=method, rounds=150, seed=seed)
    averages = np.cumsum(play.history) / np.arange(1, 151)
    assert (averages <= (taxes.ceiling + play.regret_history) + 1e-9 * averages).all()
    assert play.cost == play.history.min()
    assert play.average_cost == pytest.approx(averages[-1])
    return play


@each_method
@pytest.mark.parametrize("seed", range(12))
def test_average_cost_is_at_most_ceiling_plus_regret(method, seed):
    game = small_game(seed)
    assert at_most(Oracle(game).optimum(), check_ceiling(game, method, seed).cost)
    game = random_game(seed, 8, 6, 5, 3, 10**6, decades=6)
    check_allocation(Oracle(game), check_ceiling(game, method, seed))


@pytest.mark.parametrize("seed", range(12))
def test_the_ceiling_holds_on_networks(seed):
    check_ceiling(networks.random_network(seed, count=20), "perturbed_leader", seed)


def check_decay(game, method):
    play = ct.no_regret(game, ct.design_taxes(game), method=method, rounds=3200)
    early, middle, late = play.regret_history[[49, 399, 3199]]
    assert early > 0
    assert middle <= 1.25 * early / np.sqrt(8) and late <= 1.25 * early / 8
    assert play.cost <= 1.03 * ct.solve(game).cost


@each_method
@pytest.mark.parametrize("family", [ct.generate.placement, ct.generate.bundles])
def test_regret_falls_like_the_inverse_root_of_the_rounds(family, method):
    check_decay(family(60, degree=2), method)


def test_regret_falls_on_a_network():
    check_decay(networks.grid(4, 300), "perturbed_leader")


@each_method
@pytest.mark.parametrize("unit", [2.0**-60, 2.0**60])
def test_steps_follow_the_scale_of_the_game(method, unit):
    def history(scale):
        costs = scale * np.array([[1, 1], [0, 2], [5, 0]])
        game = ct.Game.from_arrays(costs, [0, 3, 5], range(6), [0, 1, 2, 0, 1], counts=[40, 3])
        return ct.no_regret(game, method=method, rounds=100).history / scale

    assert history(unit).tolist() == history(1.0).tolist()


def test_seeds_limits_and_pickles():
    game = ct.generate.bundles(50)
    first, again, other = (ct.no_regret(game, method="hedge", rounds=30, seed=s) for s in (1, 1, 2))
    assert first.history.tolist() == again.history.tolist() != other.history.tolist()
    assert pickle.loads(pickle.dumps(first)).to_dict() == first.to_dict()
    cut = ct.no_regret(game, method="hedge", rounds=10**8, time_limit=0)
    assert (cut.status, cut.rounds) == ("time_limit", 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "hedg"}, "did you mean 'hedge'"),
        ({"rounds": 0}, "rounds is 0"),
        ({"taxes": [1]}, "give design_taxes"),
        ({"game": networks.braess()}, "use perturbed_leader"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ct.InputError, match=message):
        ct.no_regret(**{"game": small_game(0), "method": "hedge", "rounds": 5, **arguments})


def first_round(count, actions, seed):
    """With equal costs, hedge's first round is a multinomial draw."""
    resources = {str(r): ct.Polynomial([1]) for r in range(actions)}
    game = ct.Game(resources, {"a": ct.Agent([[name] for name in resources], count)})
    return ct.no_regret(game, method="hedge", rounds=1, seed=seed).loads


@pytest.mark.parametrize(("count", "actions"), [(17, 2), (60, 20), (50, 2), (900, 7), (10**12, 3)])
def test_a_group_draws_binomially(count, actions):
    draws = [first_round(count, actions, seed)[0] for seed in range(1500)]
    law = stats.binom(count, 1 / actions)
    edges = np.unique(law.ppf(np.linspace(0.05, 0.95, 10)))
    expected = len(draws) * np.diff([0, *law.cdf(edges), 1])
    seen = np.bincount(np.searchsorted(edges, draws), minlength=len(expected))
    assert stats.chisquare(seen, expected).pvalue > 1e-3


def test_seeded_draws_do_not_depend_on_the_standard_library():
    assert first_round(1000, 3, seed=1).tolist() == [333, 327, 340]
