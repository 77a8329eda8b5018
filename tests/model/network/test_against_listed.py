"""A network game is the game with every path listed."""

import pytest
from guarantees import at_most, check_equilibrium
from networks import PathOracle, braess, check_network_solution, listed, random_network

import congtax as ct


def test_braess():
    game = braess()
    solution = ct.solve(game)
    assert ct.equilibrium(game).cost == 552
    assert ct.equilibrium(game, ct.design_taxes(game)).cost == 498
    assert (solution.cost, solution.equilibrium.cost) == (498, 498)
    assert sorted(row["resources"] for row in solution.assignments) == [["0", "2"], ["1", "4"]]


@pytest.mark.parametrize("seed", range(60))
def test_the_relaxation_is_that_of_all_paths(seed):
    game = random_network(seed, nodes=7, links=18, pairs=5, count=[2, 30][seed % 7 > 3])
    ours, theirs = (ct.design_taxes(g, tol=1e-9) for g in (game, listed(game)))
    assert ours.status == "converged"
    assert ours.ceiling == pytest.approx(theirs.ceiling, rel=1e-8)
    rough = ct.design_taxes(game, tol=0.05)
    assert at_most(rough.ceiling * (1 - rough.gap), theirs.ceiling)


@pytest.mark.parametrize("seed", range(60))
def test_brute_force_confirms_the_equilibria_and_the_bounds(seed):
    game = random_network(seed)
    solution = ct.solve(game, seed=seed)
    oracle = check_network_solution(game, solution)
    optimum = oracle.optimum()
    assert solution.equilibrium is not None
    assert at_most(solution.lower_bound, optimum) and at_most(optimum, solution.cost)
    assert at_most(solution.ceiling, solution.rho * optimum, 2e-6)
    assert all(at_most(oracle.cost(a), solution.ceiling) for a in oracle.pure_equilibria())
    check_equilibrium(PathOracle(game), ct.equilibrium(game, seed=seed))


@pytest.mark.parametrize("seed", range(100, 130))
def test_large_groups_settle_and_highs_confirms_the_bound(seed):
    game = random_network(seed, nodes=7, links=18, pairs=5, count=25)
    solution = ct.solve(game)
    oracle = check_network_solution(game, solution)
    relaxed = oracle.highs_optimum(whole=False)
    assert at_most(solution.lower_bound, oracle.highs_optimum(), 1e-7)
    assert solution.lower_bound >= 0.99 * relaxed
    check_equilibrium(PathOracle(game), ct.equilibrium(game))
    check_equilibrium(oracle, ct.equilibrium(game, solution.taxes))
