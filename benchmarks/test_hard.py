"""Instances with a known optimum: how near the answers come, beside the factor ρ they may reach."""

import pytest

import congtax as ct
from congtax import generate

SQUARE = ct.Polynomial([0, 0, 1])


def label_cover(left, right, h, cost, n=None):
    """With few left labels, the planted ones stand out and are found at once. 32 hide them."""
    cover = generate.label_cover(left, right, h, alpha=32, beta=h)
    return generate.reduction(cover, cost, generate.partition_system(h, h, n=n))


FAMILIES = {
    "label cover, d = 1": lambda n: label_cover(n, 2 * n, 3, ct.Polynomial([0, 1])),
    "label cover, d = 2": lambda n: label_cover(n, 2 * n, 3, SQUARE),
    "label cover, d = 2, random system": lambda n: label_cover(n, n, 4, SQUARE, n=96),
    "load balancing, d = 2": lambda n: generate.load_balancing(100 * n, 33 * n, cost=SQUARE),
    "2.5 ring": lambda n: generate.worst_case(100 * n),
}


@pytest.mark.parametrize("family", FAMILIES)
def test_hard(bench, family):
    instance = FAMILIES[family](bench.size(200, 12))
    game, optimum = instance.game, instance.optimum
    ours = bench.ours(lambda: ct.solve(game), rounds=1)

    solution, slack = ours.answer, 1 + 1e-5
    assert solution.lower_bound <= optimum * slack and optimum <= solution.cost * slack
    assert solution.equilibrium.cost <= solution.ceiling * slack
    assert solution.ceiling <= solution.rho * optimum * slack
    work = f"{family}, {game.num_agents:,} agents"
    bench.record_figure(work, 1e3 * ours.seconds, " ms")
    for name, cost in ("cost", solution.cost), ("taxed equilibrium", solution.equilibrium.cost):
        bench.record_figure(f"{work}: {name} / optimum", cost / optimum, "x", at_most=solution.rho)
