"""Bell numbers and the Makarychev-Sviridenko factor, against mpmath."""

import math
import random

import mpmath
import pytest
from definitions import MP, total
from random_games import random_cost

import congtax as ct

WEIGHTS = [1 / (MP.e * MP.factorial(k)) for k in range(110)]


def real_total(cost, x):
    if not isinstance(cost, ct.Table):
        return total(cost, x, MP.mpf)
    below = int(x)
    low, high = total(cost, below, MP.mpf), total(cost, below + 1, MP.mpf)
    return low + (x - below) * (high - low)


def ratio(cost, x):
    x = MP.mpf(x)
    return MP.fsum(w * real_total(cost, k * x) for k, w in enumerate(WEIGHTS)) / real_total(cost, x)


def test_bell_numbers():
    with mpmath.workdps(400):
        assert all(ct.bell(n) == int(mpmath.bell(n)) for n in (0, 1, 2, 7, 30, 200))


@pytest.mark.parametrize("x", [0.01, 0.5, 1, 2.5, 6, 17.83, 64.9, 217.5, 218])
def test_fractional_bell_numbers(x):
    expected = MP.fsum(MP.mpf(k) ** x / MP.factorial(k) for k in range(1, 600)) / MP.e
    assert ct.fractional_bell(x) == pytest.approx(float(expected), rel=1e-12)


def test_the_papers_examples():
    line = ct.Polynomial([1, 1])
    assert (ct.rho(line), ct.makarychev_sviridenko(line)) == (1.5, 2)
    assert [ct.makarychev_sviridenko(ct.Power(3, d)) for d in range(5)] == [1, 2, 5, 15, 52]


@pytest.mark.parametrize(
    "cost",
    [
        ct.Polynomial([1, 0, 0, 0, 1e-300]),
        ct.Polynomial([3, 2, 1, 0]),
        ct.Power(0.01, 0.5, 1),
        ct.BPR(2, 900, 0.15, 16.83),
    ],
    ids=repr,
)
def test_a_supremum_that_is_only_approached(cost):
    found = ct.makarychev_sviridenko(cost)
    assert found == pytest.approx(float(ratio(cost, 1e200)), rel=1e-12)
    assert all(ratio(cost, x) < found for x in (1e-6, 1, 30, 1e3))


@pytest.mark.parametrize(
    "coefficients", [[5, -2, 1], [0.2501, -1, 1], [9, 4, -2, 1], [0, 3, -1, 0, 2], [1, -1e-3, 1]]
)
def test_a_negative_term_puts_the_peak_inside(coefficients):
    cost = ct.Polynomial(coefficients)
    start = max((1.3**i for i in range(-10, 40)), key=lambda x: ratio(cost, x))
    low, high = start / 1.3, start * 1.3
    for _ in range(50):
        third = (high - low) / 3
        rising = ratio(cost, low + third) < ratio(cost, high - third)
        low, high = (low + third, high) if rising else (low, high - third)
    assert ct.makarychev_sviridenko(cost) == pytest.approx(float(ratio(cost, low)), rel=1e-9)


@pytest.mark.parametrize(
    "values",
    [[3], [4, 4, 5], [1, 2, 3, 4, 5], [1] * 12 + [1.5], [10.0 ** (9 * i) for i in range(14)]],
)
def test_tables_on_and_between_whole_loads(values):
    cost = ct.Table(values)
    expected = max(ratio(cost, x / 4) for x in range(1, 4 * len(values) + 12))
    assert ct.makarychev_sviridenko(cost) == pytest.approx(float(expected), rel=1e-12)


@pytest.mark.parametrize(
    "cost",
    [
        ct.Table([0, 1]),
        ct.Polynomial([-0.9, 1]),
        ct.Polynomial([0.25, -1, 1]),
        ct.Power(1, 2, -0.5),
    ],
)
def test_a_cost_that_comes_down_to_zero_has_no_factor(cost):
    assert ct.makarychev_sviridenko(cost) == math.inf


@pytest.mark.parametrize(
    "cost",
    [ct.Polynomial([0]), ct.Table([0, 0]), ct.BPR(0, 1), ct.BPR(1, 1, 0), ct.Power(2, 0, -1)],
)
def test_constant_costs(cost):
    assert ct.makarychev_sviridenko(cost) == 1


def test_rho_is_never_worse_and_a_game_has_its_worst():
    costs = [random_cost(random.Random(seed)) for seed in range(100)]
    assert all(ct.rho(c) <= ct.makarychev_sviridenko(c) * (1 + 1e-12) for c in costs)
    finite = [c for c in costs if ct.makarychev_sviridenko(c) < math.inf]
    game = ct.Game({str(r): cost for r, cost in enumerate(finite)}, {})
    assert ct.makarychev_sviridenko(game) == max(map(ct.makarychev_sviridenko, finite))


@pytest.mark.parametrize("function", [ct.bell, ct.fractional_bell, ct.makarychev_sviridenko])
@pytest.mark.parametrize("value", [-1, 10**400, 1001, math.nan, "3", None])
def test_refusals(function, value):
    with pytest.raises(ct.InputError):
        function(value)
