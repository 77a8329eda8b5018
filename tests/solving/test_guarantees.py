"""lower bound ≤ optimum ≤ cost ≤ equilibria ≤ ceiling ≤ ρ × optimum, by brute force."""

import pytest
from guarantees import at_most, check_allocation, check_solution, check_taxes
from oracles import Oracle
from random_games import random_game, small_game

import congtax as ct
from congtax import _core
from congtax._base.run import Run


@pytest.mark.parametrize("seed", range(96))
def test_the_chain_of_bounds(seed):
    game = small_game(seed)
    solution = ct.solve(game, tol=1e-9, seed=seed)
    oracle = check_solution(game, solution)
    optimum = oracle.optimum()
    assert solution.status in ("optimal", "converged")
    assert at_most(solution.lower_bound, optimum, 1e-11)
    assert at_most(optimum, solution.cost, 1e-11)
    assert at_most(max(map(oracle.cost, oracle.pure_equilibria())), solution.ceiling)
    assert at_most(oracle.worst_coarse_correlated(), solution.ceiling, 1e-7)
    assert at_most(solution.ceiling * (1 - solution.taxes.gap), solution.rho * optimum)


@pytest.mark.parametrize("options", [{"tol": 0.3}, {"time_limit": 0}], ids=str)
@pytest.mark.parametrize("seed", range(100, 116))
def test_unfinished_taxes_keep_their_ceiling(seed, options):
    game = small_game(seed)
    taxes = ct.design_taxes(game, **options)
    check_taxes(game, taxes)
    assert at_most(Oracle(game, taxes).worst_coarse_correlated(), taxes.ceiling, 1e-7)


@pytest.mark.parametrize("options", [{}, {"tol": 0.3}, {"time_limit": 0}], ids=str)
@pytest.mark.parametrize("count", [1, 5, 1000])
def test_rounding_stays_under_the_ceiling(count, options):
    for seed in range(30):
        game = random_game(seed, groups=12, resources=6, actions=5, count=count)
        taxes = ct.design_taxes(game, **options)
        raw = _core.round_choices(game._compiled, taxes._choices.columns(), Run().core())
        rounded = ct.Allocation._wrap(game, raw)
        check_allocation(Oracle(game), rounded)
        assert at_most(rounded.cost, taxes.ceiling), seed


@pytest.mark.parametrize("seed", range(12))
def test_bounds_on_games_too_large_to_list(seed):
    game = random_game(seed, groups=25, resources=15, actions=4, count=6)
    solution = ct.solve(game)
    oracle = check_solution(game, solution)
    optimum = oracle.highs_optimum()
    assert at_most(solution.lower_bound, optimum)
    assert at_most(optimum, solution.cost)
    assert solution.lower_bound >= 0.995 * oracle.highs_optimum(whole=False)
    assert solution.cost <= 1.005 * optimum


def test_the_oracle_sees_the_known_price_of_anarchy():
    """Untaxed affine games reach 5/2 (Christodoulou and Koutsoupias); the taxes allow only 2."""
    resources = {f"{kind}{i}": ct.Polynomial([0, 1]) for kind in "gh" for i in range(3)}
    agents = {
        str(i): [[f"g{i}", f"h{i}"], [f"g{(i + 1) % 3}", f"h{(i - 1) % 3}", f"h{(i + 1) % 3}"]]
        for i in range(3)
    }
    game = ct.Game(resources, agents)
    untaxed = Oracle(game)
    assert untaxed.optimum() == untaxed.highs_optimum() == 6
    assert max(map(untaxed.cost, untaxed.pure_equilibria())) == 15
    assert untaxed.worst_coarse_correlated() == pytest.approx(15)
    assert at_most(Oracle(game, ct.design_taxes(game)).worst_coarse_correlated(), 12, 1e-6)


def test_no_effort_skips_the_polish():
    game, phases = ct.generate.bundles(100), set()
    plain = ct.solve(game, effort=0, callback=lambda progress: phases.add(progress.phase))
    check_solution(game, plain)
    assert "polish" not in phases
    assert ct.solve(game).cost < plain.cost


@pytest.mark.parametrize(
    ("resources", "agents", "cost"),
    [
        ({}, {}, 0),
        ({"r": ct.Polynomial([1, 1])}, {}, 0),
        ({}, {"a": ct.Agent([[], []], 3, [2, 1.5])}, 4.5),
        ({"r": ct.Polynomial([0])}, {"a": ct.Agent([["r"]], 9)}, 0),
        ({"r": ct.Polynomial([1, 1])}, {"a": [["r"], []]}, 0),
        ({"r": ct.Polynomial([1, 1])}, {"a": ct.Agent([["r"], ["r"]], 3)}, 12),
        ({"r": ct.Table([0, 1]), "s": ct.Table([0, 2])}, {"a": ct.Agent([["r"], ["s"]], 2)}, 0),
        ({"r": ct.Table([2]), "s": ct.Table([3])}, {"a": [["r", "s"], ["s", "r"]]}, 5),
    ],
)
def test_degenerate_games(resources, agents, cost):
    game = ct.Game(resources, agents)
    solution = ct.solve(game)
    check_solution(game, solution)
    assert (solution.status, solution.cost, solution.ratio) == ("optimal", cost, 1)
    assert ct.equilibrium(game).status == ct.design_taxes(game).status == "converged"
