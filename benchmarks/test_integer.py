"""The whole solve against general solvers of the same integer problem, on one thread."""

import numpy as np
import pytest
from harness import real_data
from peers_integer import Model, cp_sat, highs, min_cost_flow_call

import congtax as ct


def checked_cost(model, solution, found):
    """Prices both allocations afresh, and holds each side's bound against the other's cost."""
    position = {name: g for g, name in enumerate(model.agents)}
    amounts = np.zeros(len(model.fixed))
    for row in solution.assignments:
        amounts[model.owns.indptr[position[row["agent"]]] + row["action"]] = row["count"]
    assert model.cost(amounts) == pytest.approx(solution.cost, rel=1e-12)
    assert found.bound <= solution.cost * (1 + 1e-9)
    assert solution.lower_bound <= solution.cost <= solution.equilibrium.cost <= solution.ceiling

    # An unfinished search may state more than its own allocation costs.
    cost = np.inf if found.amounts is None else model.cost(found.amounts)
    assert solution.lower_bound <= cost <= found.cost * (1 + 1e-6)
    return cost


@pytest.mark.headline(2)
def test_min_cost_flow(bench):
    agents = bench.size(100_000, 1_000)
    game = ct.generate.placement(agents, degree=2)
    model = Model(game)
    ours = bench.ours(lambda: ct.solve(game))
    peer = bench.peer("SimpleMinCostFlow", min_cost_flow_call(model))

    assert ours.answer.status == "optimal"
    assert checked_cost(model, ours.answer, peer.answer) == ours.answer.cost
    bench.record(f"solve, placement {agents:,}, d = 2, exact", ours, peer, at_least=15)


@pytest.mark.headline(3)
@pytest.mark.parametrize(("full", "quick"), [(300, 8), (2_000, 12)], ids=["300", "2000"])
def test_bundles(bench, full, quick):
    agents = bench.size(full, quick)
    game = ct.generate.bundles(agents, degree=2)
    model = Model(game)
    ours = bench.ours(lambda: ct.solve(game))

    work = f"solve, bundles {agents:,}, d = 2"
    for run in highs, cp_sat:
        peer = run(model, bench.size(20, 0.5))
        cost = checked_cost(model, ours.answer, peer.answer)
        bench.record(work, ours, peer, at_least=100)
        bench.record_costs(f"{work}: cost", ours.answer.cost, peer.name, cost)
    bench.record_figure(f"{work}: over the bound", 100 * (ours.answer.ratio - 1), "%")


@pytest.mark.headline(4)
def test_flights(bench):
    name = bench.size("flights-month.json.gz", "flights-day.json")
    game = ct.load(real_data("games", name))
    model = Model(game)
    ours = bench.ours(lambda: ct.solve(game), rounds=3)
    peer = highs(model, bench.size(60, 1))

    cost = checked_cost(model, ours.answer, peer.answer)
    work = f"solve, {name.partition('.')[0]}"
    bench.record(work, ours, peer, at_least=20)
    bench.record_costs(f"{work}: cost", ours.answer.cost, peer.name, cost, judged=False)
    bench.record_figure(f"{work}: over the bound", 100 * (ours.answer.ratio - 1), "%", at_most=0.3)
