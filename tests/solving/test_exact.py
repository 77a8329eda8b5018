"""Games in which no action has more than one resource are solved exactly."""

from fractions import Fraction

import pytest
from definitions import total
from guarantees import check_solution
from random_games import random_game, small_game

import congtax as ct


def solved(game, **options):
    solution = ct.solve(game, **options)
    oracle = check_solution(game, solution)
    assert solution.status == "optimal"
    return solution, oracle


def improvable(oracle, allocation):
    """Whether some chain of moves saves anything: a negative cycle, found by Bellman and Ford."""
    outside, arcs = len(oracle.costs), []
    for r, (cost, x) in enumerate(zip(oracle.costs, oracle.loads(allocation), strict=True)):
        # The margin is the rounding in a difference of two totals.
        arcs.append((r, outside, (total(cost, x + 1) - total(cost, x)) * (1 + 1e-6)))
        if x:
            arcs.append((outside, r, total(cost, x - 1) - total(cost, x)))
    for g, k, _ in oracle.in_use(allocation):
        nodes, fixed = [a[0] if a else outside for a in oracle.actions[g]], oracle.fixed[g]
        arcs += [(nodes[k], n, fixed[j] - fixed[k] + 1e-6) for j, n in enumerate(nodes)]
    distance = [Fraction()] * (outside + 1)
    for _ in range(outside + 2):
        before = list(distance)
        for tail, head, length in arcs:
            distance[head] = min(distance[head], distance[tail] + Fraction(length))
    return distance != before


@pytest.mark.parametrize("seed", range(48))
def test_against_brute_force(seed):
    solution, oracle = solved(small_game(seed, width=1))
    assert solution.cost == pytest.approx(oracle.optimum(), rel=1e-11)


@pytest.mark.parametrize(("groups", "resources", "count"), [(80, 25, 1), (30, 12, 9), (8, 6, 400)])
@pytest.mark.parametrize("seed", range(9))
def test_against_highs(seed, groups, resources, count):
    solution, oracle = solved(random_game(seed, groups, resources, 5, 1, count))
    assert solution.cost == pytest.approx(oracle.highs_optimum(whole=False), rel=1e-10)


@pytest.mark.parametrize("count", [10**6, 10**8])
@pytest.mark.parametrize("seed", range(12))
def test_huge_groups(seed, count):
    solution, oracle = solved(random_game(seed, 12, 6, 4, 1, count))
    assert not improvable(oracle, oracle.read(solution.assignments))


def test_a_heavy_background_load_does_not_blur_the_rest():
    game = ct.generate.placement(300, degree=2)
    resources = {**game.resources, "trunk": ct.Polynomial([0, 1])}
    agents = {**game.agents, "background": ct.Agent([["trunk"]], 10**7)}
    assert solved(ct.Game(resources, agents))[0].cost == 10**14 + ct.solve(game).cost


def test_the_cycle_search_sees_a_poor_allocation():
    costs = {"r": ct.Polynomial([0, 1]), "s": ct.Polynomial([0, 1])}
    _, oracle = solved(ct.Game(costs, {"a": ct.Agent([["r"], ["s"]], 1000)}))
    assert improvable(oracle, [(501, 499)])
    assert not improvable(oracle, [(500, 500)])


@pytest.mark.parametrize("seed", range(12))
def test_badly_scaled_costs(seed):
    solution, oracle = solved(random_game(seed, 4, 5, 3, 1, 4, decades=12))
    assert solution.cost == pytest.approx(oracle.optimum(), rel=1e-11, abs=0)


@pytest.mark.parametrize(
    "options", [{"effort": 0}, {"tol": 0.5}, {"seed": 7, "threads": 3}], ids=str
)
def test_no_option_costs_exactness(options):
    solution, oracle = solved(ct.generate.placement(300, degree=2), **options)
    assert solution.cost == pytest.approx(oracle.highs_optimum(whole=False), abs=1e-6)
