"""p and f over arrays, against NumPy and SciPy code that is as accurate."""

from functools import partial

import numpy as np
import pytest
from peers_kernels import PolynomialPeer, PowerPeer

import congtax as ct

COSTS = {
    "power": ("real power 2.5", ct.Power(2, 2.5, 1), PowerPeer),
    "polynomial": ("polynomial, d = 4", ct.Polynomial([3, 1, 2, 0.5, 0.15]), PolynomialPeer),
}


@pytest.mark.headline(9)
@pytest.mark.parametrize("function", ["poisson_cost", "taxed_cost"])
@pytest.mark.parametrize("kind", COSTS)
def test_bulk(bench, kind, function):
    """Means run from a nearly idle resource to a busy road, and loads lie around their means."""
    name, cost, prepare = COSTS[kind]
    size, random = bench.size(1_000_000, 5_000), np.random.default_rng(0)
    v = 10 ** random.uniform(-2, 4, size)
    x = 1.0 + random.poisson(v)
    numpy = prepare(cost)
    theirs, arguments = (numpy.p, [v]) if function == "poisson_cost" else (numpy.f, [x, v])
    ours = bench.ours(partial(getattr(ct, function), cost, *arguments))
    peer = bench.peer("NumPy", partial(theirs, *arguments), rounds=7)

    np.testing.assert_allclose(peer.answer, ours.answer, rtol=1e-10)
    bench.record(f"{function}, {name}, {size:,} values", ours, peer, at_least=20)
