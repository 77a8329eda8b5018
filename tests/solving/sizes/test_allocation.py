"""The planner's answer with sizes, against brute force and the assignment benchmark."""

import itertools
import random
from math import inf

import numpy as np
import pytest
from sized import SizedOracle, assignment_game, assignment_instance, read_assignment, sized_game
from tight import thresholds

import congtax as ct

FREE = ct.Polynomial([0])


@pytest.mark.parametrize("limits", [False, True])
@pytest.mark.parametrize("first", range(0, 120, 40))
def test_small_games_are_proved_optimal_for_every_cost_type(first, limits):
    for seed in range(first, first + 40):
        game = sized_game(seed, limits=limits)
        oracle, solution = SizedOracle(game), ct.solve(game)
        best, profile = oracle.optimum(), oracle.profile_of(solution)
        assert ct.verify(game, solution).failures == {}, seed
        assert solution.cost == pytest.approx(float(oracle.cost(profile)), rel=1e-11), seed
        assert solution.loads.tolist() == pytest.approx(list(oracle.loads(profile).values()))
        assert oracle.fits(profile) == (best < inf) == (solution.status != "infeasible"), seed
        if best < inf:
            assert solution.lower_bound == solution.cost == pytest.approx(best, rel=1e-11), seed


@pytest.mark.parametrize("limits", [False, True])
def test_the_bound_holds_without_the_search(limits):
    for seed in range(200, 250):
        game = sized_game(seed, limits=limits)
        best, solution = SizedOracle(game).optimum(), ct.solve(game, effort=0)
        assert solution.lower_bound <= best + 1e-11 * abs(best), seed
        assert solution.overloads or best <= solution.cost + 1e-11 * abs(best), seed


@pytest.mark.parametrize(
    ("size", "count", "limit", "fits"),
    [(0.1, 10, 1, True), (0.1, 3, 0.3, True), (0.1, 10**6, 10**5, True), (0.1, 11, 1, False),
     (0.1 + 1e-11, 10, 1, False)],
)  # fmt: skip
def test_the_tolerance_is_the_verifiers_too(size, count, limit, fits):
    apart = {str(i): ct.Agent([["r"]], count // min(count, 10), size=size) for i in range(10)}
    for agents in [{"a": ct.Agent([["r"]], count, size=size)}] + [apart] * (count % 10 == 0):
        game = ct.Game({"r": FREE}, agents, {"r": limit})
        solution = ct.solve(game)
        assert solution.status == ("optimal" if fits else "infeasible")
        assert ct.verify(game, solution).ok and ct.verify(game, [0] * len(agents)).ok == fits


def test_a_table_is_linear_between_whole_loads():
    game = ct.Game({"r": ct.Table([2, 5])}, {"a": ct.Agent([["r"]], size=1.25)})
    assert ct.solve(game).cost == 2 + 0.25 * (10 - 2)


def test_near_ties_do_not_end_the_bound_early():
    """Forty agents of size 1/10 on two equal machines, whose costs at one agent all but tie."""
    costs = [ct.Polynomial([1, 0, 0, 0, 0, 0, 0, 1 + 1e-3 * r]) for r in range(2)]
    game = ct.Game.from_matrix(np.zeros((40, 2)), costs=costs, sizes=0.1 + np.arange(40) * 1e-6)
    solution = ct.solve(game, taxes=False, effort=0)
    assert solution.lower_bound == pytest.approx(2 * (2 + 2**8), rel=0.01)


def test_threads_do_not_change_the_answer():
    rng = np.random.default_rng(0)
    game = ct.Game.from_matrix(
        rng.random((150, 6)), costs=ct.Polynomial([0, 1, 0.1]), sizes=rng.lognormal(size=(150, 6))
    )
    one, two = (ct.solve(game, threads=threads, effort=0.05) for threads in (1, 3))
    assert one.to_dict() == two.to_dict() and ct.verify(game, one).ok


def test_a_run_cut_short_places_everyone():
    game = assignment_game(*assignment_instance("d", 5, 100, 0))
    solution = ct.solve(game, time_limit=1e-9)
    assert ct.verify(game, solution).ok and len(solution.assignments) == 100


@pytest.mark.heavy
@pytest.mark.parametrize("kind", "cde")
def test_new_assignment_instances_against_their_linear_programme(kind):
    from scipy.optimize import linprog

    costs, sizes, limits = assignment_instance(kind, 5, 200, seed=1)
    rows = np.kron(np.ones(200), np.eye(5)) * sizes.ravel()
    relaxed = linprog(costs.ravel(), rows, limits, np.kron(np.eye(200), np.ones(5)), np.ones(200))
    solution = ct.solve(assignment_game(costs, sizes, limits))
    assert not solution.overloads
    assert relaxed.fun * (1 - 1e-4) <= solution.lower_bound <= solution.cost <= relaxed.fun * 1.004


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("name", "best"), [("c10200", 2806), ("d20400", 24567), ("e30900", 100427)]
)
def test_the_assignment_benchmark(data, name, best):
    costs, sizes, limits = read_assignment(data / "gap" / f"{name}.gap")
    solution = ct.solve(assignment_game(costs, sizes, limits))
    chosen = np.array([row["action"] for row in solution.assignments])
    taken = np.arange(len(chosen)), chosen
    assert (np.bincount(chosen, sizes[taken], len(limits)) <= limits).all()
    assert solution.lower_bound <= best and costs[taken].sum() == solution.cost <= 1.003 * best


@pytest.mark.parametrize("seed", range(60))
def test_where_nothing_fits_the_least_excess_costs_least(seed):
    rng = random.Random(seed)
    slopes, limits = ({r: rng.randint(0, most) for r in "abc"} for most in (2, 3))
    sizes = [rng.randint(1, 3) for _ in range(5)]
    actions = [[rng.sample("abc", rng.randint(1, 2)) for _ in range(2)] for _ in sizes]

    def score(chosen):
        loads = {r: sum(s for s, a in zip(sizes, chosen, strict=True) if r in a) for r in "abc"}
        excess = sum(max(loads[r] - limits[r], 0) for r in loads)
        return excess, sum(slopes[r] * loads[r] ** 2 for r in loads)

    agents = {i: ct.Agent(actions[i], size=size) for i, size in enumerate(sizes)}
    found = ct.solve(ct.Game({r: ct.Polynomial([0, slopes[r]]) for r in "abc"}, agents, limits))
    best = min(map(score, itertools.product(*actions)))
    assert (sum(found.overloads.values()), found.cost) == best


@pytest.mark.parametrize("coefficients", [[0, 0.1], [1, 0, 0.3], [2]])
@pytest.mark.parametrize("digits", [3, 6, 7, 12, 13, 17])
def test_an_answer_is_verified_however_far_apart_the_sizes(digits, coefficients):
    costs = {"disk": ct.Polynomial(coefficients), "tape": ct.Polynomial([0, 1])}
    big = ct.Agent([["disk"]], size=10.0**digits + 3)
    for actions in [["disk"]], [["disk"], ["tape"]]:
        game = ct.Game(costs, {"small": ct.Agent(actions, size=2), "big": big})
        assert ct.verify(game, ct.solve(game)).failures == {}


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("jobs", "machines", "effort"), [(120, 12, 0.1), (200, 20, 0.1), (500, 50, 1)]
)
def test_a_search_that_has_met_cliffs_goes_on_until_none_is_paid(jobs, machines, effort):
    game, planted = thresholds(jobs, machines)
    assert ct.solve(game, taxes=False, effort=effort).cost <= planted
