"""Fitting and packing: planted answers, published optima, and CP-SAT in ten times our time."""

import json

import numpy as np
import pytest
from clusters import first_of_openb
from harness import real_data, timed
from tight import first_fit_fits, one_machine_each, planted_packing, priced_fleet, thresholds

import congtax as ct


def solve_all(bench, games):
    def solve():
        return [timed("", lambda game=game: ct.solve(game, taxes=False)) for game in games]

    return bench.ours(solve, rounds=1).answer


def test_thresholds(bench):
    size = bench.size((500, 50), (40, 4))
    games, planted = zip(
        *(thresholds(*size, seed=s) for s in range(bench.size(10, 1))), strict=True
    )
    runs = solve_all(bench, games)
    worst = max(run.answer.cost / cost for run, cost in zip(runs, planted, strict=True))
    assert worst <= 1
    bench.record_figure("thresholds, worst cost over the planted one", worst, "x", at_most=1)
    bench.record_figure("thresholds, mean time", np.mean([run.seconds for run in runs]), " s")


@pytest.mark.parametrize(("slack", "least"), [(0.02, 30), (0.01, 27)])
def test_tight_clusters(bench, slack, least):
    planted = [
        planted_packing(machines, *shape, slack, seed)
        for machines in bench.size((10, 100), [10])
        for shape in ((3, 1), (3, 2), (10, 3))
        for seed in range(bench.size(5, 1))
    ]
    runs = solve_all(bench, planted + [first_fit_fits(seed=s) for s in range(bench.size(10, 1))])
    fitted = [not run.answer.overloads for run in runs]
    assert all(fitted[len(planted) :])
    work = f"planted packings that fit, with {slack:.0%} of slack"
    bench.record_figure(work, sum(fitted[: len(planted)]), " of 30", at_least=least)


def test_vector_packing(bench):
    from peers_packing import cp_sat

    if bench.quick:
        known = [{"capacity": [10], "jobs": [[3], [7]] * 12, "optimum": 12, "best_heuristic": 12}]
    else:
        known = json.loads(real_data("packing", "panigrahy.json").read_text()).values()
    clusters = [one_machine_each(each["capacity"], each["jobs"]) for each in known]
    runs = solve_all(bench, clusters)
    optima, heuristic = (
        np.array([each[k] for each in known]) for k in ("optimum", "best_heuristic")
    )
    ours = np.array([(run.answer.cost, run.answer.lower_bound) for run in runs])
    theirs = np.array([cp_sat(c, 10 * run.seconds) for c, run in zip(clusters, runs, strict=True)])
    for costs, bounds in ours.T, theirs.T:
        assert (bounds <= optima + 1e-6).all() and (optima <= costs).all()

    def excess(costs):
        return 100 * np.mean(costs / optima - 1)

    work = "vector packing"
    bench.record_figure(f"{work}, mean time", np.mean([run.seconds for run in runs]), " s")
    bench.record_figure(f"{work}, longest time", max(run.seconds for run in runs), " s")
    bench.record_figure(f"{work}, mean excess", excess(ours[:, 0]), "%", at_most=0.3)
    bench.record_figure(f"{work}, optimal", (ours[:, 0] == optima).sum(), f" of {len(optima)}")
    bench.record_figure(
        f"{work}, above the best heuristic", (ours[:, 0] > heuristic).sum(), "", at_most=0
    )
    bench.record_figure(f"{work}, bound under the optimum", -excess(ours[:, 1]), "%")
    bench.record_figure(f"{work}, CP-SAT's mean excess", excess(theirs[:, 0]), "%")


@pytest.mark.parametrize("waits", [False, True])
def test_mixed_fleets(bench, waits):
    from peers_packing import cp_sat

    clusters = [
        priced_fleet(bench.size(30, 6), 0.5, waits, seed=s) for s in range(bench.size(10, 1))
    ]
    runs = solve_all(bench, clusters)
    theirs = np.array([cp_sat(c, 10 * run.seconds) for c, run in zip(clusters, runs, strict=True)])
    ours = np.array([(run.answer.cost, run.answer.lower_bound) for run in runs])
    assert (theirs[:, 1] <= ours[:, 0] + 1e-6).all() and (ours[:, 1] <= theirs[:, 0] + 1e-6).all()
    work = "30 mixed machines" + ", with waiting" * waits
    bench.record_figure(f"{work}, over the bound", 100 * np.mean(ours[:, 0] / ours[:, 1] - 1), "%")
    bench.record_figure(
        f"{work}, CP-SAT over ours", 100 * np.mean(theirs[:, 0] / ours[:, 0] - 1), "%"
    )


@pytest.mark.parametrize("by_size", [False, True])
def test_half_of_openb(bench, by_size):
    if bench.quick:
        pytest.skip("the tests check this answer")
    folder = real_data("clusters", "openb")
    packed = ct.ClusterGame.from_table(*first_of_openb(folder, 4000, by_size), pack=True)
    spread = ct.ClusterGame.from_table(*first_of_openb(folder, 4000, False))
    ours = bench.ours(lambda: ct.solve(packed), rounds=3)
    work = "--pack, 4,000 jobs of openb, " + ("by size" if by_size else "by count")
    bench.record(
        work, ours, bench.peer("solve, spreading", lambda: ct.solve(spread)), at_least=1 / 3
    )
    bench.record_costs(
        f"{work}, cost", ours.answer.cost, "bound", ours.answer.lower_bound, judged=False
    )
    bench.record_figure(f"{work}, over its bound", 100 * (ours.answer.ratio - 1), "%", at_most=1)
