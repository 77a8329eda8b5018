"""Every back end reaches the native ceiling, with choices that plain Python finds feasible."""

import pytest
from guarantees import check_solution, check_taxes
from networks import braess, check_network_solution, grid, listed, random_network
from random_games import random_game

import congtax as ct

pytestmark = pytest.mark.parametrize("backend", ["osqp", "clarabel"])


def agree(game, backend, reference=None):
    taxes = ct.design_taxes(game, backend=backend)
    assert taxes.status == "converged" and taxes.gap <= 1e-6
    assert taxes.ceiling == pytest.approx(ct.design_taxes(reference or game).ceiling, rel=1e-5)
    return taxes


@pytest.mark.parametrize("decades", [0, 8])
@pytest.mark.parametrize("seed", range(12))
def test_all_cost_types_groups_fixed_costs_and_empty_actions(backend, seed, decades):
    game = random_game(seed, groups=8, resources=6, count=30, decades=decades)
    check_taxes(game, agree(game, backend))


@pytest.mark.parametrize("degree", [0, 1, 2, 4, 8, 16])
def test_degrees(backend, degree):
    game = ct.generate.bundles(20, degree)
    check_taxes(game, agree(game, backend))


@pytest.mark.parametrize("scale", [1e-30, 1, 1e30])
def test_units_do_not_matter(backend, scale):
    """p'(v) = 1 + 6v + 3v² on the first resource meets the second's 25 at v = 2."""
    roads = {"a": ct.Polynomial([0, 0, scale]), "b": ct.Polynomial([25 * scale])}
    taxes = agree(ct.Game(roads, {"cars": ct.Agent([["a"], ["b"]], count=5)}), backend)
    assert taxes.parameters == pytest.approx([2, 3], rel=1e-4)


@pytest.mark.parametrize(
    "agent", [ct.Agent([[]]), ct.Agent([[], []], 3, [2, 1]), ct.Agent([["free"], ["dear"]], 3)]
)
def test_games_with_nothing_to_weigh(backend, agent):
    game = ct.Game({"free": ct.Polynomial([0]), "dear": ct.Polynomial([0, 0, 1])}, {"a": agent})
    check_taxes(game, agree(game, backend))


@pytest.mark.parametrize("seed", range(12))
def test_networks_with_zones_and_blocked_nodes(backend, seed):
    game = random_network(seed, count=9)
    agree(game, backend, listed(game))
    check_network_solution(game, ct.solve(game, backend=backend))


def test_networks_with_ties(backend):
    agree(braess(), backend)
    agree(grid(3, 50), backend)


@pytest.mark.parametrize("seed", range(4))
def test_the_whole_solve_keeps_the_back_ends_taxes(backend, seed):
    game = random_game(seed, groups=8, resources=6)
    solution, taxes = ct.solve(game, backend=backend), ct.design_taxes(game, backend=backend)
    check_solution(game, solution)
    assert solution.status in ("optimal", "converged")
    assert solution.taxes.parameters == pytest.approx(taxes.parameters, rel=1e-13)


@pytest.mark.heavy
@pytest.mark.parametrize(
    "name",
    [
        "games/flights-day.json",
        "games/curricula-ud2.json",
        "games/jobshop-mk15.json",
        "tntp/SiouxFalls",
    ],
)
def test_real_games(backend, data, name):
    agree(ct.load(data / name), backend)
