"""Road networks: design_taxes against AequilibraE, and what the rest of a solve adds."""

import numpy as np
import pytest
from harness import real_data, run_script
from peers_networks import aequilibrae_call, travel_time

import congtax as ct


def continuous_optimum(game):
    """With agents a thousandth the size, the relaxation's loads are the continuous optimum's."""
    document = game.to_dict()
    del document["demand"]
    document["agent_size"] = 1e-3
    document["agents"] = [[*pair, 1000 * count] for *pair, count in document["agents"]]
    taxes = ct.design_taxes(ct.NetworkGame.from_dict(document), tol=1e-7)
    return travel_time(game, taxes.parameters / 1000)


@pytest.mark.headline(5)
@pytest.mark.filterwarnings("ignore:::aequilibrae")
@pytest.mark.parametrize(
    ("name", "gap", "target"), [("Anaheim", 1e-6, 100), ("Chicago-Sketch", 1e-4, 20)]
)
def test_design_taxes(bench, name, gap, target):
    pytest.importorskip("aequilibrae")
    name, gap = bench.size((name, gap), ("SiouxFalls", 1e-3))
    game = ct.load(real_data("tntp", name))
    ours = bench.ours(lambda: ct.design_taxes(game, tol=1e-6))
    peer = bench.peer("AequilibraE", aequilibrae_call(game, gap), rounds=1)

    assert ours.answer.status == "converged" and ours.answer.gap <= 1e-6
    optimum, theirs = continuous_optimum(game), travel_time(game, peer.answer())
    # Its gap is relative to the total marginal cost, at most power + 1 = 5 times the travel time.
    assert optimum * (1 - 1e-6) <= theirs <= optimum * (1 + 5 * gap)
    assert travel_time(game, ours.answer.parameters) == pytest.approx(optimum, rel=1e-4)
    bench.record(f"design_taxes to 1e-6, {name} (peer to {gap:g})", ours, peer, at_least=target)


@pytest.mark.parametrize(
    "name", ["SiouxFalls", "Anaheim", "Barcelona", "Berlin-Friedrichshain", "Chicago-Sketch"]
)
def test_solve(bench, name):
    if bench.quick and name != "SiouxFalls":
        pytest.skip("a quick run takes the smallest network only")
    game = ct.load(real_data("tntp", name))
    taxes = bench.ours(lambda: ct.design_taxes(game), rounds=5)
    whole = bench.peer("solve", lambda: ct.solve(game))

    assert whole.answer.status in ("converged", "optimal") and whole.answer.ratio <= 1.001
    ratio = whole.seconds / taxes.seconds
    bench.record_figure(f"solve over design_taxes, {name}", ratio, "x", at_most=10)
    excess = 100 * (whole.answer.ratio - 1)
    bench.record_figure(f"solve, {name}: over the bound", excess, "%", at_most=0.1)


def test_real_powers(bench):
    """A power of 4.001 is nearly the same problem as 4, but takes the path for real powers."""
    name = bench.size("Anaheim", "SiouxFalls")
    game = ct.load(real_data("tntp", name))
    document = game.to_dict()
    for link in document["links"].values():
        link["time"]["power"] += 1e-3
    nudged = ct.NetworkGame.from_dict(document)
    real = bench.ours(lambda: ct.design_taxes(nudged))
    whole = bench.peer("whole powers", lambda: ct.design_taxes(game), rounds=7)

    np.testing.assert_allclose(real.answer.ceiling, whole.answer.ceiling, rtol=1e-3)
    work = f"design_taxes, real over whole BPR powers, {name}"
    bench.record_figure(work, real.seconds / whole.seconds, "x", at_most=1.5)


def test_peak_memory(bench):
    name = bench.size("Berlin-Center", "SiouxFalls")
    folder = real_data("tntp", name)
    found = bench.ours(lambda: run_script("peak_memory.py", folder), rounds=1).answer

    bench.record_figure(f"peak memory, {name}", found["megabytes"], " MB", at_most=2000)
    assert found["status"] in ("converged", "optimal")
    assert found["megabytes"] < 2000
