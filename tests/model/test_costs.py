"""ℓ, p, p', p'' and f against high-precision arithmetic, and Lemma 1."""

import json
import math
import random
from pathlib import Path

import numpy as np
import pytest
from definitions import Precise, latency
from random_games import random_cost

import congtax as ct

REFERENCE = json.loads(Path(__file__).with_name("kernels.json").read_text())
TYPES = {"polynomial": ct.Polynomial, "power": ct.Power, "bpr": ct.BPR, "table": ct.Table}
COSTS = [
    ct.Polynomial([3]),
    ct.Polynomial([1, 2, 0.5]),
    ct.Polynomial([5, -2, 1]),
    ct.Polynomial([0] * 20 + [1e-9]),
    ct.Power(2, 0.01),
    ct.Power(1, 0.5, -0.9),
    ct.Power(0.3, 2.5, 7),
    ct.Power(1, 63.5),
    ct.BPR(6, 25900.2),
    ct.BPR(1.2, 40, 0.7, 16.83),
    ct.Table([2]),
    ct.Table([0, 0, 0, 1]),
    ct.Table([1] * 30 + [1e12]),
    ct.Table.from_function(lambda x: math.log(1 + x), 900),
    ct.Table.from_function(lambda x: 1.5**x, 100),
]


def close(value):
    return pytest.approx(value, rel=1e-10, abs=1e-290)


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: f"{case['cost']['type']}-{case['v']}")
def test_reference_values(case):
    arguments = dict(case["cost"])
    cost = TYPES[arguments.pop("type")](**arguments)
    assert ct.poisson_cost(cost, case["v"]) == close(case["p"])
    assert ct.taxed_cost(cost, case["x"], case["v"]).tolist() == close(case["f"])


@pytest.mark.parametrize(
    "v", [1e-9, 0.3, 6, 47.9, 48.1, 130.5, 747, pytest.param(3000.25, marks=pytest.mark.heavy)]
)
@pytest.mark.parametrize("cost", COSTS, ids=repr)
def test_against_mpmath(cost, v):
    exact = Precise(cost, v)
    assert ct.poisson_cost(cost, v) == close(exact.poisson(0))
    assert ct.poisson_cost(cost, v, 1) == close(exact.poisson(1))
    noise = 1e-45 * exact.poisson(0)  # the oracle's own, where c is a straight line
    assert ct.poisson_cost(cost, v, 2) == pytest.approx(exact.poisson(2), rel=1e-10, abs=noise)
    loads = sorted({1, 2, 31, 1000, *(int(v * share) + 1 for share in (0.7, 0.999, 1, 1.3, 2))})
    assert ct.taxed_cost(cost, loads, v).tolist() == close([exact.taxed(x) for x in loads])


@pytest.mark.parametrize("v", [1e6, 1e9, 1e12])
@pytest.mark.parametrize("d", [0.5, 2.5, 4])
def test_huge_loads_follow_the_expansion_around_the_mean(d, v):
    """E[P^a] = v^a·(1 + a(a−1)/2v + O(v^−2)), and f(v, v) is p'(v) to first order."""
    cost, a = ct.Power(1, d), d + 1
    assert ct.poisson_cost(cost, v) == close(v**a * (1 + a * d / (2 * v)))
    assert ct.poisson_cost(cost, v, 1) == close(a * v**d * (1 + d * d / (2 * v)))
    assert ct.taxed_cost(cost, v, v) == pytest.approx(a * v**d, rel=20 / v)


@pytest.mark.parametrize("cost", COSTS, ids=repr)
def test_the_edges(cost):
    loads = [1, 2, 3, 50, 2000]
    assert cost(loads).tolist() == close([latency(cost, x) for x in loads])
    assert ct.taxed_cost(cost, loads, 5e-324).tolist() == close(cost(loads).tolist())
    assert ct.taxed_cost(cost, 0, 2.5) == ct.poisson_cost(cost, 0) == 0
    c = Precise(cost, 1).c
    assert ct.poisson_cost(cost, 0, 1) == close(float(c(1)))
    assert ct.poisson_cost(cost, 0, 2) == close(float(c(2) - 2 * c(1)))


@pytest.mark.parametrize("v", [1e-9, 1e-3, 2])
def test_an_offset_that_cancels_the_power_costs_only_its_own_rounding(v):
    cost = ct.Power(1, 0.5, -1)
    exact = Precise(cost, v)
    assert ct.poisson_cost(cost, v) == pytest.approx(exact.poisson(0), rel=1e-10, abs=1e-15 * v)
    assert ct.taxed_cost(cost, 1, v) == pytest.approx(exact.taxed(1), rel=1e-10, abs=1e-15)


@pytest.mark.parametrize(("length", "v"), [(4, 1750), (300, 2500), (2000, 4800)])
def test_loads_just_past_a_table_that_v_is_far_beyond(length, v):
    cost, loads = ct.Table(np.arange(length) ** 2), [length + k for k in (0, 1, 2, 5, 30, 1400)]
    expected = list(map(Precise(cost, v).taxed, loads))
    assert ct.taxed_cost(cost, loads, v).tolist() == close(expected)


@pytest.mark.parametrize("seed", range(60))
def test_lemma_1(seed):
    rng = random.Random(seed)
    cost = COSTS[seed] if seed < len(COSTS) else random_cost(rng)
    for v in [0, *(10 ** rng.uniform(-6, 4) for _ in range(8))]:
        x = np.unique(np.r_[1:40, np.maximum(int(v) + np.arange(-20, 20), 1), int(3 * v) + 1])
        own = np.array([latency(cost, load) for load in x.tolist()])
        f, following = ct.taxed_cost(cost, x, v), ct.taxed_cost(cost, x + 1, v)
        assert (f >= own * (1 - 1e-11)).all(), "(a): no tax is negative"
        assert (following >= f * (1 - 1e-11)).all(), "(b): f never falls"
        left, right = x * own + v * following, x * f + ct.poisson_cost(cost, v)
        np.testing.assert_allclose(left, right, rtol=1e-11, err_msg="(c): the recursion")


def test_the_affine_tax_is_the_slope_times_v():
    cost = ct.Polynomial([7, 3])
    assert ct.taxed_cost(cost, 8, 0.01) - cost(8) == close(0.03)


def test_broadcasting():
    cost, x, v = ct.Power(1, 1.5), np.arange(6)[::-2, None], np.array([0, 0.5, 9], np.float32)
    expected = [[ct.taxed_cost(cost, int(a), float(b)) for b in v] for a in x[:, 0]]
    assert ct.taxed_cost(cost, x, v).tolist() == expected
    grid = np.arange(6.0).reshape(2, 3)
    np.testing.assert_array_equal(ct.poisson_cost(cost, grid.T), ct.poisson_cost(cost, grid).T)
    assert ct.poisson_cost(cost, np.zeros((0, 2))).shape == (0, 2)
    assert type(ct.poisson_cost(cost, np.int8(2))) is type(cost(2)) is float
