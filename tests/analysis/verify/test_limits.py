"""Rechecking limits, offsets, searched bounds and the taxes' own prices.

The documents are written out here, so that they do not depend on what the solver finds.
"""

import json
from math import exp, inf, log

import pytest
from click.testing import CliRunner
from limited import crowded

import congtax as ct
from congtax._cli import main


def document(game, rows, cost, bound, prices, **rest):
    """A solution without taxes, from rows of agent, action and count."""
    loads = dict.fromkeys(game.resources, 0)
    for agent, action, count in rows:
        for name in game.agents[agent].actions[action]:
            loads[name] += count
    return {
        "status": "optimal",
        "cost": cost,
        "lower_bound": bound,
        "ratio": 1,
        **dict.fromkeys(["ceiling", "rho", "taxes", "equilibrium"]),
        "assignments": [{"agent": a, "action": k, "count": n} for a, k, n in rows],
        "loads": loads,
        "prices": dict(zip(game.resources, prices, strict=True)),
        **rest,
    }


def failures(game, given, **changes):
    return set(ct.verify(game, given | changes).failures)


FITS, FULL = crowded(), crowded(count=9)
OPTIMAL = document(FITS, [("jobs", 0, 2), ("jobs", 1, 3)], 20, 20, [9, 9])
INFEASIBLE = document(FULL, [("jobs", 0, 5), ("jobs", 1, 4)], 33, None, [1, 1])
INFEASIBLE |= {"status": "infeasible", "ratio": None, "overloads": {"gpu": 3}}
# Each of three agents takes one of two sides, and no two may take the same. Halves would fit.
PAIRS = {"x": ["xy", "xz"], "y": ["xy", "yz"], "z": ["xz", "yz"]}
SIDES = {a: [[pair + side for pair in pairs] for side in "LR"] for a, pairs in PAIRS.items()}
NAMES = [pair + side for pair in ("xy", "xz", "yz") for side in "LR"]
ROWS = [("x", 0, 1), ("y", 0, 1), ("z", 1, 1)]
TRIANGLE = ct.Game(dict.fromkeys(NAMES, ct.Table([1, 6])), SIDES)
SEARCHED = document(TRIANGLE, ROWS, 16, 16, [1] * 6, price_bound=6)


def test_a_bound_counts_on_the_limits():
    assert failures(FITS, OPTIMAL) == set()
    assert failures(crowded(limit=3), OPTIMAL) == {"lower_bound"}
    assert failures(crowded(limit=2.9), OPTIMAL) == set()
    assert {"overloads", "status"} <= failures(crowded(limit=1), OPTIMAL)


@pytest.mark.parametrize(
    ("claim", "changes"),
    [
        ("overloads", {"overloads": {}}),
        ("overloads", {"overloads": {"gpu": 2}}),
        ("overloads", {"overloads": {"gpu": 3, "cpu": 1}}),
        ("overloads", {"overloads": {"gpu": 3, "tpu": 1}}),
        ("lower_bound", {"prices": {"gpu": 1, "cpu": 0}}),
        ("lower_bound", {"prices": {"gpu": 2.5, "cpu": 1}}),  # 9 are needed, and 9 held
        ("lower_bound", {"prices": {"gpu": 0, "cpu": 0}}),
        ("lower_bound", {"prices": None}),
        ("status", {"status": "overloaded"}),
        ("status", {"status": "converged"}),
        ("ratio", {"ratio": 1}),
        ("ceiling", {"ceiling": 50}),
        ("offset", {"offset": -1}),
    ],
)
def test_the_claims_of_an_infeasible_solution(claim, changes):
    found = ct.verify(FULL, INFEASIBLE)
    assert found.ok and found.cost == 33 and {"overloads", "lower_bound"} <= set(found.passed)
    assert failures(FULL, INFEASIBLE, **changes) == {claim}


def test_no_prices_prove_that_a_feasible_game_is_not():
    rows = [("jobs", 0, 5)]
    claim = document(FITS, rows, 5, None, [1, 1], status="infeasible", overloads={"gpu": 3})
    assert failures(FITS, claim, ratio=None) == {"lower_bound"}
    honest = {"status": "overloaded", "lower_bound": 5, "ratio": None}
    assert failures(FITS, claim, **honest) == set()


def test_taxes_cannot_come_with_a_limit_that_binds():
    taxed = ct.solve(ct.Game(FITS.resources, FITS.agents)).to_dict()
    parts = {key: taxed[key] for key in ("taxes", "ceiling", "equilibrium")}
    assert failures(FITS, OPTIMAL, **parts) == {"taxes"}


def test_another_solvers_allocation_must_fit():
    found = ct.verify(FITS, [0])
    assert found.failures == {"max_loads": "'gpu' carries 5, over its limit of 2"}
    assert found.cost is None
    found = ct.verify(FITS, OPTIMAL["assignments"])
    assert found.ok and found.cost == 20 and "max_loads" in found.passed
    walled = ct.Game({"r": ct.Table([1, inf])}, {"a": ct.Agent([["r"]], 2)})
    assert list(ct.verify(walled, [0]).failures) == ["max_loads"]


def test_a_searched_bound_is_rechecked_as_far_as_its_prices_go():
    found = ct.verify(TRIANGLE, SEARCHED)
    assert found.ok and "price_bound" in found.passed and "lower_bound" not in found.passed
    assert "prove 6; the rest, up to 16," in found.to_dict()["unchecked"]["lower_bound"]
    assert failures(TRIANGLE, SEARCHED, price_bound=None) == {"lower_bound"}
    assert failures(TRIANGLE, SEARCHED, price_bound=7) == {"price_bound"}
    assert "lower_bound" in failures(TRIANGLE, SEARCHED, lower_bound=17)
    assert "lower_bound" in failures(TRIANGLE, SEARCHED, lower_bound=5)


def test_a_search_may_prove_that_nothing_fits():
    game = ct.Game(dict.fromkeys(NAMES, ct.Table([1, inf])), SIDES)
    given = document(game, ROWS, 6, None, [1] * 6, status="infeasible", overloads={"xyL": 1})
    found = ct.verify(game, given | {"ratio": None, "price_bound": 6})
    assert found.ok and "that nothing fits" in found.unchecked["lower_bound"]
    assert failures(game, given, ratio=None) == {"lower_bound"}


def test_the_command_says_what_is_unchecked_or_overloaded(tmp_path):
    def run(game, given):
        game.save(tmp_path / "game.json")
        (tmp_path / "solution.json").write_text(json.dumps(given))
        files = [str(tmp_path / name) for name in ("game.json", "solution.json")]
        return CliRunner().invoke(main, ["verify", *files])

    done = run(TRIANGLE, SEARCHED)
    assert done.exit_code == 0 and "unchecked  lower_bound  its prices prove 6" in done.stdout
    done = run(FULL, INFEASIBLE)
    assert done.exit_code == 0 and "is over a limit and costs 33" in done.stdout
    done = run(FITS, [0])
    assert done.exit_code == 1 and "feasible" not in done.stdout


@pytest.mark.parametrize("unit", [1, 0.125])
@pytest.mark.parametrize("reward", [0, -(2.0**40)])
def test_a_bound_is_exact_beside_prices_near_a_cliff(unit, reward):
    """The products of such prices and the counts are far past 2^53."""
    n, cost = 1001, ct.Table([0] * 1001 + [1e15])
    costs = [[reward + 3 * unit, reward + 9 * unit], [7 * unit, 5 * unit]]
    game = ct.Game.from_matrix(costs, costs=cost, counts=[n, n])
    best = n * (8 * unit + reward)
    rows, prices = [("0", 0, n), ("1", 1, n)], [1e15 - 1, 1e15 - 1 - unit]
    given = document(game, rows, best, best, prices, offset=n * (reward + 3 * unit) * (reward < 0))
    assert failures(game, given) == set()
    assert "lower_bound" in failures(game, given, lower_bound=best + (10 if unit < 1 else 1))


def test_a_gap_at_the_taxes_own_prices():
    """p(u) = u + u² on "a", and p(u) = 10·(u − 1 + e^−u) on "b". Both carry 1."""
    resources = {"a": ct.Polynomial([0, 1]), "b": ct.Table([0, 5])}
    game = ct.Game(resources, {"x": ct.Agent([["a"], ["b"]], 2, [-1, -2])})
    given, value = ct.solve(game).to_dict(), 2 + 10 * exp(-1) - 3
    choices = [{"agent": "x", "action": k} for k in range(2)]
    taxes = {"parameters": {"a": 1, "b": 1}, "choices": choices}
    given |= {"ceiling": value, "status": "stopped", "equilibrium": None}
    for prices, dual in [
        ({"a": 4, "b": 5}, 2 * 3 - 2.25 + (10 * (log(2) - 0.5) - 5 * log(2))),
        ({"a": 0, "b": 0}, 2 * -2),
        ({"a": 99, "b": 11}, 2 * 9 + (72 - 99 * 8) + (10 * (7 + exp(-8)) - 88)),  # u stops at 8
    ]:
        gap = (value - dual) / (value + 4)
        assert failures(game, given, taxes=taxes | {"prices": prices, "gap": gap}) == set()
        wrong = taxes | {"prices": prices, "gap": gap * (1 - 1e-7)}
        assert failures(game, given, taxes=wrong) == {"taxes.gap"}
