"""The taxes reach their gap on costs and groups that defeat a plain Newton step."""

import math
import random

import numpy as np
import pytest
from guarantees import check_solution, check_taxes
from random_games import random_game

import congtax as ct

HARD_COSTS = {
    "constant": lambda rng: ct.Polynomial([rng.randint(1, 3)]),
    "nearly flat": lambda rng: ct.Polynomial([rng.randint(1, 2), 1e-9 * rng.random()]),
    "flat or linear": lambda rng: ct.Polynomial([rng.randint(0, 9), rng.randint(0, 1)]),
    "empty roads": lambda rng: ct.BPR(rng.randint(1, 3), rng.uniform(1e3, 1e4)),
    "barely rising": lambda rng: ct.Power(rng.uniform(1, 2), 0.01),
    "degree 12": lambda rng: ct.Power(rng.uniform(1, 9), 12),
    "degree 40": lambda rng: ct.Power(rng.uniform(1, 9), 40),
    "power 16.83": lambda rng: ct.BPR(rng.uniform(1, 9), rng.uniform(2, 30), power=16.83),
    "mixed degrees": lambda rng: ct.Power(1, rng.choice([0, 0.5, 1, 4, 9.5]), rng.random()),
    "exponential": lambda rng: ct.Table(np.exp(rng.uniform(0.2, 1) * np.arange(60))),
    "wall": lambda rng: ct.Table([rng.uniform(1, 2)] * rng.randint(3, 30) + [1e9]),
    "free at first": lambda rng: ct.Table([0] * rng.randint(1, 20) + [1]),
    "24 decades": lambda rng: ct.Polynomial([10 ** rng.uniform(-12, 12) for _ in range(3)]),
    "tiny": lambda rng: ct.Polynomial([1e-200 * rng.random(), 1e-200 * rng.random()]),
    "vast": lambda rng: ct.Polynomial([1e200 * rng.random(), 1e200 * rng.random()]),
}


def converges(game):
    """The deadline only turns a hang into a failure."""
    solution = ct.solve(game, effort=0.1, time_limit=20)
    assert solution.status in ("optimal", "converged")
    assert solution.taxes.gap <= 1e-6
    check_taxes(game, solution.taxes)
    check_solution(game, solution)
    return solution


@pytest.mark.parametrize(("width", "count"), [(1, 1), (3, 1), (1, 20), (3, 20)])
@pytest.mark.parametrize("kind", HARD_COSTS)
def test_hard_costs(kind, width, count):
    rng = random.Random(f"{kind} {width} {count}")
    resources = {str(r): HARD_COSTS[kind](rng) for r in range(20)}
    agents = {
        str(g): ct.Agent([rng.sample(list(resources), width) for _ in range(4)], count)
        for g in range(40)
    }
    solution = converges(ct.Game(resources, agents))
    assert width > 1 or solution.status == "optimal"


@pytest.mark.parametrize(("count", "decades"), [(5, 6), (10**3, 0), (10**6, 0), (10**6, 4)])
@pytest.mark.parametrize("seed", range(8))
def test_mixed_costs_and_group_sizes(seed, count, decades):
    converges(random_game(seed, groups=20, resources=10, actions=5, count=count, decades=decades))


@pytest.mark.parametrize("count", [10**6, 10**9, 10**12])
def test_one_huge_group_splits_as_the_algebra_says(count):
    """p' is 1 + 2v on one resource and 3 + 6v on the other."""
    resources = {"r": ct.Polynomial([0, 1]), "s": ct.Polynomial([0, 3])}
    game = ct.Game(resources, {"a": ct.Agent([["r"], ["s"]], count)})
    solution = converges(game)
    assert solution.taxes.parameters[0] == pytest.approx((6 * count + 2) / 8, rel=1e-6)
    assert solution.cost == pytest.approx(0.75 * count**2, rel=1e-11)


@pytest.mark.parametrize(("width", "count"), [(1, 1), (1, 5000), (1, 10**6), (3, 1), (3, 200)])
def test_a_group_with_thousands_of_actions(width, count):
    rng = random.Random(width)
    size = 2000 if width == 1 else 150
    costs = [[rng.uniform(0, 3), rng.uniform(1, 5), rng.random()] for _ in range(size)]
    used = (
        range(size) if width == 1 else [r for _ in range(2000) for r in rng.sample(range(size), 3)]
    )
    starts = range(0, len(used) + 1, width)
    game = ct.Game.from_arrays(costs, [0, 2000], starts, used, counts=[count])
    solution = ct.solve(game, effort=0.1, time_limit=20)
    assert solution.status in (("optimal",) if width == 1 else ("optimal", "converged"))
    assert solution.taxes.gap <= 1e-6
    assert solution.loads.sum() == width * count
    check_taxes(game, solution.taxes)


@pytest.mark.parametrize("tol", [1e-2, 1e-6, 1e-11])
@pytest.mark.parametrize("family", [ct.generate.placement, ct.generate.bundles])
def test_the_reported_gap_is_the_true_one(family, tol):
    game = family(200, degree=2)
    taxes = ct.design_taxes(game, tol=tol)
    assert taxes.status == "converged"
    assert 0 <= taxes.gap <= tol
    check_taxes(game, taxes)


def test_a_tolerance_below_rounding_ends():
    taxes = ct.design_taxes(ct.generate.bundles(60, degree=3), tol=1e-300, time_limit=20)
    assert taxes.status == ("stalled" if taxes.gap > 1e-300 else "converged")
    assert taxes.gap < 1e-11


@pytest.mark.parametrize("seed", range(6))
def test_a_group_is_its_members(seed):
    game = random_game(seed, groups=6, count=8)
    members = {
        f"{name}.{i}": ct.Agent(agent.actions, 1, agent.fixed_costs)
        for name, agent in game.agents.items()
        for i in range(agent.count)
    }
    apart = ct.design_taxes(ct.Game(game.resources, members), tol=1e-9)
    assert math.isclose(apart.ceiling, ct.design_taxes(game, tol=1e-9).ceiling, rel_tol=2e-9)
