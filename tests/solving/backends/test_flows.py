"""Any link flows at all project to feasible paths."""

import math

import numpy as np
import pytest
from networks import network, random_network

import congtax as ct
from congtax import _core
from congtax._base.run import Run
from congtax._solving.backends.flows import Flows


@pytest.mark.parametrize("seed", range(30))
def test_noise_projects_into_the_polytope(seed):
    game, random = random_network(seed, nodes=6, links=16, count=9), np.random.default_rng(seed)
    flows = Flows(game)
    noise = random.random(len(flows.fixed)) * (random.random(len(flows.fixed)) < 0.8)
    # The core refuses any path that is not simple, or that passes a blocked node.
    point = _core.relax(game._compiled, flows.project(noise), math.inf, Run().core())
    x = flows.locate(point.picks)
    np.testing.assert_allclose(flows.balance @ x, flows.totals, atol=1e-12)
    np.testing.assert_allclose(flows.uses @ x, point.loads, atol=1e-12)
    np.testing.assert_allclose(flows.locate(flows.project(x)), x, atol=1e-12)


def test_cycles_and_dead_ends_are_dropped():
    links = [(0, 1, 1), (1, 2, 1), (2, 1, 1), (2, 3, 1), (4, 2, 1)]
    core = network(links, [(0, 3, 2)])._parts.graph.core
    found = _core.decompose(core, [0], [3], [2], [2, 7, 5, 2, 9])
    assert [column.tolist() for column in found] == [[0], [2], [0, 3], [0, 1, 3]]
    for end, flows in [(3, [1]), (9, [1] * 5), (3, [math.inf] * 5)]:
        with pytest.raises(ct.InputError, match="do not fit"):
            _core.decompose(core, [0], [end], [2], flows)
