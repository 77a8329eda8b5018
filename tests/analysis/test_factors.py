"""ρ against the paper's Figure 1, closed forms and a plain scan."""

import math
import random

import mpmath
import numpy as np
import pytest
from random_games import random_cost

import congtax as ct

# Figure 1, for ℓ = 1 + κ·x⁴: the curve, then Sioux Falls, Anaheim, Austin, Berlin and Chicago.
QUARTIC = {
    1e-18: 1.00018022168164,
    1e-17: 1.00032049948883,
    1e-16: 1.00056998502573,
    1e-15: 1.00101374248973,
    1e-14: 1.00180319135654,
    1e-13: 1.00320807709397,
    1e-12: 1.00570960103355,
    1e-11: 1.01016827908719,
    1e-10: 1.01812958400838,
    1e-09: 1.03239030123785,
    1e-08: 1.05807834116144,
    1e-07: 1.10480925415307,
    1e-06: 1.19129553571172,
    1e-05: 1.35604634570781,
    0.0001: 1.68522254034357,
    2.76999999920885e-16: 1.00073537238728,
    1.42889803383631e-14: 1.00197158936726,
    3.26662634436557e-17: 1.00043089175349,
    9.8808847473199e-07: 1.19069464953262,
    2.18032536901292e-11: 1.01236497363008,
}
# Figure 1, for ℓ = 1 + κ·x with κ = 0, 0.01, ..., 1.
AFFINE = """
1 1.00990099009901 1.01960784313725 1.02912621359223 1.03846153846154 1.04761904761905
1.05660377358491 1.06542056074766 1.07407407407407 1.08256880733945 1.09090909090909
1.0990990990991 1.10714285714286 1.11504424778761 1.12280701754386 1.1304347826087 1.13793103448276
1.14529914529915 1.15254237288136 1.15966386554622 1.16666666666667 1.17355371900826
1.18032786885246 1.1869918699187 1.19354838709677 1.2 1.20634920634921 1.21259842519685 1.21875
1.22480620155039 1.23076923076923 1.23664122137405 1.24242424242424 1.24812030075188
1.25373134328358 1.25925925925926 1.26470588235294 1.27007299270073 1.27536231884058
1.28057553956835 1.28571428571429 1.29078014184397 1.29577464788732 1.3006993006993
1.30555555555556 1.31034482758621 1.31506849315068 1.31972789115646 1.32432432432432
1.32885906040268 1.33333333333333 1.33774834437086 1.34210526315789 1.34640522875817
1.35064935064935 1.35483870967742 1.35897435897436 1.36305732484076 1.36708860759494
1.37106918238994 1.375 1.37888198757764 1.38271604938272 1.38650306748466 1.39024390243902
1.39393939393939 1.39759036144578 1.40119760479042 1.4047619047619 1.40828402366864
1.41176470588235 1.41520467836257 1.41860465116279 1.42196531791908 1.42528735632184
1.42857142857143 1.43181818181818 1.43502824858757 1.43820224719101 1.4413407821229
1.44444444444444 1.4475138121547 1.45054945054945 1.45355191256831 1.45652173913043
1.45945945945946 1.46236559139785 1.46524064171123 1.46808510638298 1.47089947089947
1.47368421052632 1.47643979057592 1.47916666666667 1.48186528497409 1.48453608247423
1.48717948717949 1.48979591836735 1.49238578680203 1.4949494949495 1.49748743718593 1.5
"""


@pytest.mark.parametrize(("kappa", "expected"), QUARTIC.items())
def test_figure_1_for_roads(kappa, expected):
    forms = (
        ct.Polynomial([1, 0, 0, 0, kappa]),
        ct.Power(3 * kappa, 4, 3),
        ct.BPR(2, 10, kappa * 1e4),
    )
    assert list(map(ct.rho, forms)) == pytest.approx([expected] * 3, rel=1e-10)


def test_figure_1_for_affine_costs():
    found = [ct.rho(ct.Polynomial([1, step / 100])) for step in range(101)]
    assert found == pytest.approx(list(map(float, AFFINE.split())), rel=1e-10)


@pytest.mark.parametrize("degree", [0, 1, 2, 3, 4, 5, 6, 20, 64])
def test_monomials_give_bell_numbers(degree):
    assert ct.rho(ct.Power(0.7, degree)) == pytest.approx(float(mpmath.bell(degree + 1)), rel=1e-12)


@pytest.mark.parametrize("exponent", [0.001, 0.5, 1.5, 16.83, 63.9])
def test_real_powers_give_dobinskis_sum(exponent):
    expected = math.fsum(k ** (exponent + 1) / math.factorial(k) for k in range(150)) / math.e
    assert ct.rho(ct.Power(3, exponent)) == pytest.approx(expected, rel=1e-11)


def scanned(cost, last):
    x = np.arange(1, last)
    return (ct.poisson_cost(cost, x) / (x * cost(x))).max()


@pytest.mark.parametrize(
    "cost",
    [
        ct.Polynomial([1, 1e-3, 0, 0, 0, 0, 0, 0, 1e-24]),
        ct.Polynomial([1, 0.2, 0, 0, 0, 0, 0, 0, 1e-12]),
        ct.Polynomial([5, -2, 1]),
        ct.Polynomial([-0.9, 0, 1]),
        ct.Power(1, 0.5, -0.99),
        ct.Power(0.01, 0.5, 1),
        ct.BPR(1, 900, 0.15, 16.83),
        ct.Table([1] * 700 + [1.01]),
        ct.Table.from_function(lambda x: 1 / (1 - x / 501), 500),
    ],
    ids=repr,
)
def test_peaks_far_from_load_1(cost):
    assert ct.rho(cost) == pytest.approx(scanned(cost, 5000), rel=1e-11)


@pytest.mark.parametrize("seed", range(20))
def test_a_game_has_its_worst_resources_factor(seed):
    rng = random.Random(seed)
    costs = [cost for cost in (random_cost(rng) for _ in range(2 + seed // 2)) if cost(1) > 0]
    game = ct.Game({str(r): cost for r, cost in enumerate(costs)}, {})
    assert ct.rho(game) == pytest.approx(max(scanned(cost, 500) for cost in costs), rel=1e-11)


@pytest.mark.parametrize(
    "cost", [ct.Polynomial([0, 0]), ct.Table([0, 0]), ct.BPR(0, 1), ct.Table([3])]
)
def test_constant_costs_lose_nothing(cost):
    assert ct.rho(cost) == pytest.approx(1, rel=1e-14)


@pytest.mark.parametrize(
    "cost", [ct.Table([0, 0, 1]), ct.Polynomial([-1, 1]), ct.Power(1, 0.5, -1)]
)
def test_a_free_first_user_makes_it_infinite(cost):
    assert ct.rho(cost) == math.inf
