"""Capacities, cliffs and ties, against the solvers that are made for them. One thread."""

import numpy as np
import pytest
import steep_games as steep
from harness import real_data
from peers_integer import Model, capacity_flow_call, min_cost_flow_call
from scipy.optimize import linear_sum_assignment

import congtax as ct

FLOWS = {
    "transport": (lambda n: steep.transport(n, 50), 10_000, 500),
    "placement": (lambda n: steep.capacitated_bundles(n, 1, 20, 0.9), 10_000, 400),
    "matching": (steep.weighted_matching, 10_000, 300),
}


@pytest.mark.parametrize("limits", [True, False], ids=["limits", "cliffs"])
@pytest.mark.parametrize("name", FLOWS)
def test_capacitated_flows(bench, name, limits):
    build, full, quick = FLOWS[name]
    cliffs = build(bench.size(full, quick))
    limited = steep.with_limits(cliffs)
    ours = bench.ours(lambda: ct.solve(limited if limits else cliffs), rounds=5)
    peer = bench.peer("SimpleMinCostFlow", capacity_flow_call(limited), rounds=5)
    assert (ours.answer.status, ours.answer.cost) == ("optimal", peer.answer)
    assert limits or ours.answer.taxes.gap <= 1e-6
    work = f"solve, {name} with {'limits' if limits else 'cliffs and taxes'}"
    bench.record(work, ours, peer, at_least=2 if limits else 0.25)


def matrix(kind, n):
    rng = np.random.default_rng(0)
    if kind == "distances":
        return np.linalg.norm(rng.random((n, 1, 2)) - rng.random((n, 2)), axis=2)
    return rng.integers(1, 1000, (n, n)).astype(float) if kind == "whole" else rng.random((n, n))


@pytest.mark.parametrize("kind", ["whole", "real", "distances"])
def test_dense_assignment(bench, kind):
    """Building the game is timed too, as SciPy takes the matrix as it is."""
    n = bench.size(2000, 150)
    costs = matrix(kind, n)
    ours = bench.ours(lambda: ct.solve(ct.Game.from_matrix(costs, max_loads=1)), rounds=5)
    peer = bench.peer("linear_sum_assignment", lambda: linear_sum_assignment(costs), rounds=5)
    assert ours.answer.status == "optimal"
    assert ours.answer.cost == pytest.approx(costs[peer.answer].sum(), rel=1e-13)
    bench.record(f"assignment {n:,} × {n:,}, {kind}", ours, peer, at_least=1)


def test_grid(bench):
    game = steep.grid(bench.size(316, 20))
    ours = bench.ours(lambda: ct.solve(game), rounds=1)
    alone = bench.peer("congtax", lambda: ct.solve(game, taxes=False), rounds=1)
    peer = bench.peer("SimpleMinCostFlow", min_cost_flow_call(Model(game)), rounds=1)
    for each, work in (ours, "solve, grid, with taxes"), (alone, "solve, grid, no taxes"):
        assert (each.answer.status, each.answer.cost) == ("optimal", peer.answer.cost)
        bench.record(work, each, peer, at_least=1)


def test_a_perfect_matching_against_placement(bench):
    game = ct.load(real_data("games", "matrix-bayer10.json.gz"))
    plain = ct.generate.placement(game.num_agents)
    ours = bench.ours(lambda: ct.design_taxes(game))
    peer = bench.peer("placement", lambda: ct.design_taxes(plain), rounds=7)
    assert ours.answer.status == "converged"
    bench.record("design_taxes, matrix-bayer10", ours, peer, at_least=1 / 20)


@pytest.mark.parametrize("call", [ct.solve, ct.design_taxes], ids=lambda call: call.__name__)
def test_a_deadline_on_tables(bench, call):
    game = steep.charging(bench.size(30_000, 300))
    ours = bench.ours(lambda: call(game, time_limit=0.1), rounds=1)
    others = [
        bench.peer("again", lambda: call(game, time_limit=0.1), 1) for _ in range(bench.size(9, 1))
    ]
    assert ours.answer.ceiling > 0
    slowest = max(each.seconds for each in (ours, *others))
    work = f"{call.__name__}, charging, slowest of 10 at a limit of 100 ms"
    bench.record_figure(work, 1e3 * slowest, " ms", at_most=200)
