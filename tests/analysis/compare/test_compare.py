import json
import pickle
import random
from functools import cache, partial

import numpy as np
import pytest
from definitions import latency, total
from networks import PathOracle, random_network
from oracles import Oracle
from random_games import small_game

import congtax as ct
from congtax._analysis.compare.local import unit_charges


def polynomial_game(seed):
    """Polynomial costs written in all three ways, with each one's coefficients."""
    rng, shape = random.Random(seed), small_game(seed)
    costs, coefficients = {}, []
    for name in shape.resources:
        a, b, d = rng.uniform(0.1, 3), rng.uniform(0.1, 3), rng.randint(1, 3)
        row = [a, *[0] * (d - 1), b]
        forms = ct.Polynomial(row), ct.Power(b, d, a), ct.BPR(a, 2, b / a * 2**d, d)
        costs[name] = rng.choice(forms)
        coefficients.append(row)
    return ct.Game(costs, shape.agents), coefficients


def local_price(rows, r, x):
    return sum(a * unit_charges(d, 200)[x - 1] for d, a in enumerate(rows[r]))


def prices(oracle):
    costs = oracle.costs
    return {
        "none": lambda r, x: latency(costs[r], x),
        "marginal": lambda r, x: total(costs[r], x) - total(costs[r], x - 1),
        "paper": oracle.price,
    }


@pytest.mark.parametrize("seed", range(24))
def test_equilibria_revenue_and_factors_against_brute_force(seed):
    game, rows = polynomial_game(seed)
    comparison = ct.compare(game, starts=4, seed=seed)
    oracle = Oracle(game, comparison.taxes)
    optimum = oracle.optimum()
    assert comparison.lower_bound <= optimum * (1 + 1e-12)
    for name, price in {**prices(oracle), "local": partial(local_price, rows)}.items():
        found, oracle.price = comparison.mechanisms[name], cache(price)
        assert (found.best.cost, found.worst.cost) == (min(found.costs), max(found.costs))
        assert found.worst_ratio == found.worst.cost / comparison.lower_bound
        for reached in found.best, found.worst:
            allocation = oracle.read(reached.assignments)
            assert oracle.largest_gain(allocation) <= 1e-9
            used = [(r, x) for r, x in enumerate(oracle.loads(allocation)) if x]
            paid = sum(x * (price(r, x) - latency(oracle.costs[r], x)) for r, x in used)
            assert reached.revenue == pytest.approx(paid, abs=1e-9)
        worst = max(map(oracle.cost, oracle.pure_equilibria()))
        assert worst <= found.factor * optimum * (1 + 1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_networks(seed):
    game = random_network(seed)
    comparison = ct.compare(game, starts=3)
    oracle = PathOracle(game, comparison.taxes)
    for name, price in prices(oracle).items():
        oracle.price = price
        reached = comparison.mechanisms[name].worst
        assert oracle.largest_gain(oracle.read(reached.assignments)) <= 1e-9


def two_roads(cost, count=4, other=4.5):
    roads = {"fast": cost, "slow": ct.Polynomial([other])}
    return ct.Game(roads, {"cars": ct.Agent([["fast"], ["slow"]], count=count)})


def test_a_million_agents_meet_pigous_example():
    found = ct.compare(two_roads(ct.BPR(1e-9, 1e6, 1e9, 1), 10**6, 1)).mechanisms
    assert found["none"].worst.cost == pytest.approx(1e6, rel=1e-5)
    for name in "marginal", "local", "paper":
        assert found[name].worst.cost == pytest.approx(0.75e6, rel=1e-5)


def test_every_mechanism_gets_the_same_starts():
    # Constant costs draw no tax, and ties leave every agent where it starts.
    costs = {name: ct.Polynomial([1]) for name in "abc"}
    game = ct.Game(costs, {str(i): [["a"], ["b"], ["c"]] for i in range(30)})
    seen = [
        {tuple(m.best.loads) for m in ct.compare(game, seed=seed).mechanisms.values()}
        for seed in range(3)
    ]
    assert [len(loads) for loads in seen] == [1, 1, 1] and len(set.union(*seen)) > 1


def test_it_says_what_does_not_apply():
    found = ct.compare(two_roads(ct.Table([1, 2, 4]))).mechanisms
    assert found["local"].best is None and "is a table" in found["local"].note
    assert found["none"].factor is None and "no worst-case factor" in found["none"].note
    assert found["none"].costs and found["paper"].factor == ct.rho(ct.Table([1, 2, 4]))
    found = ct.compare(two_roads(ct.Power(1, 1.5))).mechanisms
    assert "not whole" in found["local"].note and 2.5 < found["none"].factor < 9.583
    found = ct.compare(two_roads(ct.Polynomial([1, -1, 1]))).mechanisms
    assert "negative" in found["local"].note and found["marginal"].factor is None
    document = ct.compare(two_roads(ct.Table([0, 1]))).to_dict()
    assert json.loads(json.dumps(document, allow_nan=False))["mechanisms"]["paper"]["note"]


def test_limits_and_refusals():
    game = ct.generate.bundles(100)
    cut = ct.compare(game, time_limit=0)
    assert cut.status == "time_limit" and not any(m.costs for m in cut.mechanisms.values())
    for bad in {"starts": 0}, {"seed": -1}, {"threads": 0}, {"time_limit": -1}:
        with pytest.raises(ct.InputError, match=next(iter(bad))):
            ct.compare(game, **bad)
    with pytest.raises(ct.InputError, match="not a game"):
        ct.compare("game.json")


def test_the_result_is_repeatable_immutable_and_picklable():
    game = ct.generate.bundles(100, degree=2)
    comparison = ct.compare(game)
    copy = pickle.loads(pickle.dumps(comparison))
    assert copy.to_dict() == comparison.to_dict() == ct.compare(game, threads=2).to_dict()
    assert np.ptp(copy.mechanisms["none"].costs) > 0 and len(repr(copy)) < 160
    with pytest.raises(TypeError):
        copy.mechanisms["none"] = None
