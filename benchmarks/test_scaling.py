"""How the time of a whole solve grows with the number of agents."""

from functools import partial

import numpy as np
import pytest
from matplotlib.figure import Figure

import congtax as ct

FULL = [1_000, 3_000, 10_000, 30_000, 100_000, 300_000, 1_000_000]
QUICK = [100, 300, 1_000, 3_000]


def checked_solve(game, status):
    solution = ct.solve(game)
    assert solution.status in ("optimal", status) and solution.ratio < 1.05
    assert solution.lower_bound <= solution.cost <= solution.equilibrium.cost <= solution.ceiling


def fit(seconds):
    """The exponent and the logarithm of the factor in time = factor · agents^exponent."""
    return np.polyfit(np.log(list(seconds)), np.log(list(seconds.values())), 1)


def draw(curves, path):
    figure = Figure(figsize=(6.4, 4.4), layout="constrained")
    axes = figure.subplots()
    for family, seconds in curves.items():
        agents, line = list(seconds), fit(seconds)
        label = f"{family}: exponent {line[0]:.2f}"
        (dots,) = axes.loglog(agents, list(seconds.values()), "o", label=label)
        axes.loglog(agents, np.exp(np.polyval(line, np.log(agents))), color=dots.get_color(), lw=1)
    axes.set(xlabel="agents", ylabel="seconds", title="Whole solve, d = 2, one thread")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=150)


@pytest.fixture(scope="module")
def curves():
    """Each family's seconds by size, kept so that one plot shows all that have run."""
    return {}


@pytest.mark.headline(6)
@pytest.mark.parametrize(
    ("family", "status", "rounds"),
    [("placement", "optimal", 3), ("bundles", "converged", 1)],
    ids=["placement", "bundles"],
)
def test_scaling(bench, curves, out, family, status, rounds):
    def call(agents):
        return partial(checked_solve, getattr(ct.generate, family)(agents, degree=2), status)

    *smaller, largest = bench.size(FULL, QUICK)
    seconds = {agents: bench.peer("solve", call(agents)).seconds for agents in smaller}
    seconds[largest] = bench.ours(call(largest), rounds=rounds).seconds
    curves[family] = seconds
    draw(curves, out / "scaling.png")

    work, tenth = f"solve, {family}, d = 2", largest // 10
    for agents in tenth, largest:
        bench.record_figure(f"{work}, {agents:,}", 1e3 * seconds[agents], " ms")
    growth = seconds[largest] / seconds[tenth]
    bench.record_figure(f"{work}, {largest:,} over {tenth:,}", growth, "x", at_most=15)
    bench.record_figure(f"{work}, exponent from {smaller[0]:,}", fit(seconds)[0], "")
