import math
from itertools import combinations, product

import numpy as np
import pytest
from definitions import total
from scipy import stats

import congtax as ct
from congtax.generate import PartitionSystem, partition_system

COSTS = [ct.Polynomial([0, 1]), ct.Power(0.3, 2.5, 1), ct.Table([1, 2, 7])]


def cheapest(system, cost):
    """P2's left side for each element, with sets."""
    rows = [[set(np.flatnonzero(block)) for block in row] for row in system.members]
    selections = (q for some in combinations(rows, system.h) for q in product(*some))
    loads = ([sum(e in block for block in q) for e in range(system.n)] for q in selections)
    return min(sum(total(cost, x) for x in each) for each in loads) / system.n


def test_the_papers_smallest_example():
    system = partition_system(2, 2)
    assert (system.n, system.n * system.check().cheapest) == (4, 6)


@pytest.mark.parametrize(
    "shape", [(1, 1, 1), (5, 2, 1), (3, 3, 2), (3, 3, 3), (4, 4, 2), (5, 5, 1)]
)
def test_the_exact_system_has_no_error(shape):
    beta, h, k = shape
    system = partition_system(*shape)
    assert system.n == math.comb(h, k) ** beta
    for cost in COSTS:
        found = system.check(cost)
        mean = sum(stats.binom.pmf(x, h, k / h) * total(cost, x) for x in range(h + 1))
        assert found.p1 and found.eta == 0
        assert found.cheapest == pytest.approx(mean, rel=1e-12)


@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize(("shape", "n"), [((4, 2, 1), 10), ((4, 3, 2), 12), ((4, 4, 2), 6)])
def test_the_checker_agrees_with_sets(shape, n, cost):
    system = partition_system(*shape, n=n, seed=n)
    found = system.check(cost)
    assert found.p1 and found.cheapest == pytest.approx(cheapest(system, cost), rel=1e-12)
    assert found.eta == pytest.approx(found.expected - found.cheapest) and found.eta > 0


@pytest.mark.parametrize("seed", range(3))
def test_random_systems_of_the_promised_size_exist(seed):
    beta, h, eta = 5, 3, 0.2
    n = h * math.ceil(9**2 / (2 * eta**2) * (math.log(10) + beta * math.log(h + 1)) / h)
    found = partition_system(beta, h, n=n, seed=seed).check()
    assert found.p1 and found.eta <= eta


def test_the_checker_sees_broken_systems():
    row = [[1, 1, 0, 0], [0, 0, 1, 1]]
    assert not PartitionSystem([row, [[1, 1, 1, 0], [0, 0, 0, 1]]]).check().p1
    assert not PartitionSystem([row, [[1, 1, 0, 0], [0, 1, 1, 0]]]).check().p1
    twice = PartitionSystem([row, row]).check()
    assert (twice.p1, twice.eta) == (True, 0.5)


@pytest.mark.parametrize("shape", [(7, 7), (2000, 2), (300, 300)])
def test_the_checker_states_its_limit(shape):
    with pytest.raises(ct.InputError, match="1,000,000 selections"):
        partition_system(*shape, n=1000 * shape[1] if shape[1] == 7 else shape[1]).check()
