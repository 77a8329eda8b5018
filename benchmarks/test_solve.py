"""The whole solve on the two families, and how good its answers provably are."""

import pytest

import congtax as ct


@pytest.mark.parametrize(
    ("family", "full", "quick"), [("placement", 100_000, 1_000), ("bundles", 2_000, 100)]
)
def test_solve(bench, family, full, quick):
    agents = bench.size(full, quick)
    game = getattr(ct.generate, family)(agents, degree=2)
    ours = bench.ours(lambda: ct.solve(game), rounds=3)

    solution = ours.answer
    costs = zip(game.resources.values(), solution.loads.tolist(), strict=True)
    assert solution.cost == sum(load * cost(load) for cost, load in costs)
    assert solution.lower_bound <= solution.cost <= solution.equilibrium.cost <= solution.ceiling
    assert family != "placement" or solution.status == "optimal"
    work = f"solve, {family} {agents:,}, d = 2"
    bench.record_figure(work, 1e3 * ours.seconds, " ms")
    bench.record_figure(f"{work}: over the bound", 100 * (solution.ratio - 1), "%")
