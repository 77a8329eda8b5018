import numpy as np
import pytest

import congtax as ct
from congtax.generate import bundles, placement


@pytest.mark.parametrize("degree", [1, 3])
@pytest.mark.parametrize(
    ("family", "size", "shape"), [(placement, 250, (4, 1)), (bundles, 1000, (6, 4))]
)
def test_shape_and_costs(family, size, shape, degree):
    game = family(1000, degree)
    assert (game.num_agents, len(game.resources)) == (1000, size)
    assert {np.shape(agent.actions) for agent in game.agents.values()} == {shape}
    columns = np.array([cost.coefficients for cost in game.resources.values()]).T
    assert list(map(set, columns)) == [set(range(10)), *[{0}] * (degree - 1), set(range(1, 6))]


def test_popularity_is_log_normal():
    """With σ = 0.7 its relative variance is e^0.49 − 1; drawing adds 1 / mean to that."""
    used = np.bincount(bundles(20_000)._compiled.resources)
    assert used.var() / used.mean() ** 2 == pytest.approx(np.expm1(0.49) + 1 / 24, rel=0.1)


@pytest.mark.parametrize("n", [1, 3, 50])
def test_a_placement_offers_four_different_resources(n):
    assert {len(set(agent.actions)) for agent in placement(n).agents.values()} == {4}


@pytest.mark.parametrize("family", [placement, bundles])
def test_the_seed_decides(family):
    assert family(40, seed=3) == family(40, seed=3) != family(40, seed=4)
    assert family(1).num_agents == 1


@pytest.mark.parametrize("family", [placement, bundles])
@pytest.mark.parametrize("arguments", [[0], [2.5], [10**9], [9, -1], [9, 1.5], [9, 1, -1]])
def test_bad_arguments(family, arguments):
    with pytest.raises(ct.InputError):
        family(*arguments)
