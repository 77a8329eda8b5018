"""The lemmas of the paper's appendix, and the page that maps the paper to the code."""

import functools
import math
import random
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from definitions import total
from scipy import stats

import congtax as ct

ROOT = Path(__file__).parents[1]
COSTS = [ct.Polynomial([1, 2, 1]), ct.Power(1, 0.5), ct.BPR(1, 3), ct.Table([4, 4, 5, 9])]
STATEMENTS = {
    "Assumption": 1,
    "Definition": 4,
    "Proposition": 2,
    "Lemma": 5,
    "Theorem": 3,
    "Corollary": 3,
}


@pytest.mark.parametrize("cost", COSTS)
def test_binomial_costs_rise_to_the_poisson_cost(cost):
    loads = np.arange(80)
    totals = [total(cost, x) for x in loads.tolist()]
    means = [stats.binom.pmf(loads, h, 3 / h) @ totals for h in (3, 10, 100, 10**7)]
    assert means == sorted(means)
    assert means[-1] == pytest.approx(ct.poisson_cost(cost, 3), rel=1e-5)


def test_the_monomial_is_the_worst_polynomial():
    rng = random.Random(0)
    for degree in list(range(7)) * 20:
        cost = ct.Polynomial([rng.lognormvariate(0, 4) for _ in range(degree + 1)])
        assert ct.rho(cost) <= ct.bell(degree + 1) * (1 + 1e-12)


@pytest.mark.parametrize("cost", COSTS)
def test_the_poisson_cost_is_convex(cost):
    v = np.linspace(0, 30, 301)
    assert np.diff(ct.poisson_cost(cost, v), 2).min() > -1e-10
    assert ct.poisson_cost(cost, v, 2).min() >= 0


@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize("v", [Fraction(1, 10), Fraction(7, 2)])
def test_the_ratio_behind_rising_taxed_costs_rises(cost, v):
    c = [Fraction(total(cost, x)) for x in range(25)]
    w = [v**i / math.factorial(i) for i in range(25)]
    ratios = [
        sum((x * c[i] - i * c[i - 1]) * w[i] for i in range(1, x + 1))
        / sum((x - i) * w[i] for i in range(x + 1))
        for x in range(1, 25)
    ]
    assert ratios == sorted(ratios)
    assert np.diff(ct.taxed_cost(cost, np.arange(25), float(v))).min() >= 0


def test_the_map_names_every_statement_and_only_what_exists():
    lines = (ROOT / "docs" / "paper.md").read_text("utf-8").splitlines()
    rows = [line.strip("| ").split(" | ") for line in lines if re.match(r"\| (?!Paper)", line)]
    expected = {f"{kind} {i + 1}" for kind, count in STATEMENTS.items() for i in range(count)}
    assert expected <= {row[0] for row in rows}
    for statement, _, functions, tests in rows:
        names, places = re.findall("`(.*?)`", functions), re.findall("`(.*?)`", tests)
        assert names and places, statement
        for name in names:
            assert callable(functools.reduce(getattr, name.split("."), ct)), name
        for file, test in (place.split("::") for place in places):
            assert f"\ndef {test}(" in (ROOT / "tests" / file).read_text("utf-8"), test
