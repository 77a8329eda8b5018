import re

import pytest
from guarantees import at_most, check_equilibrium
from oracles import Oracle
from random_games import random_game

import congtax as ct

LINEAR = ct.Polynomial([0, 1])
PAIR = ct.Game({"r": LINEAR, "s": LINEAR}, {"a": [["r"], ["s"]], "b": [["r"], ["s"]]})


@pytest.mark.parametrize("count", [1, 7, 10**6])
@pytest.mark.parametrize("seed", range(15))
def test_nobody_can_gain(seed, count):
    game = random_game(seed, groups=15, resources=8, actions=4, count=count, decades=seed % 4)
    check_equilibrium(Oracle(game), ct.equilibrium(game, seed=seed, time_limit=20))
    taxes = ct.design_taxes(game, time_limit=20)
    oracle = Oracle(game, taxes)
    for start in None, [0] * 15:
        settled = ct.equilibrium(game, taxes, start=start, seed=seed, time_limit=20)
        check_equilibrium(oracle, settled)
        assert at_most(settled.cost, taxes.ceiling)


@pytest.mark.parametrize(
    "recipe",
    [
        (1336, 30, 2, 4, 1, 10**7),
        (3846, 30, 6, 8, 2, 10**7),
        (3758, 30, 6, 4, 2, 10**10),
        (2855, 30, 6, 4, 4, 10**10, 8),
    ],
    ids=str,
)
@pytest.mark.heavy
def test_large_groups_that_trade_places_do_not_crawl(recipe):
    """Plain best response swaps a few members a pass here, so its passes grow with the count."""
    game = random_game(*recipe)
    solution = ct.solve(game, callback=lambda p: p.phase == "equilibrium" and p.step > 20_000)
    assert solution.status != "stopped"
    check_equilibrium(Oracle(game, solution.taxes), solution.equilibrium)
    check_equilibrium(Oracle(game), ct.equilibrium(game, time_limit=5))


def test_taxes_mend_pigous_example():
    roads = {"fast": LINEAR, "slow": ct.Polynomial([100.5])}
    game = ct.Game(roads, {"cars": ct.Agent([["fast"], ["slow"]], 100)})
    untaxed, taxed = ct.equilibrium(game), ct.equilibrium(game, ct.design_taxes(game))
    assert (untaxed.loads.tolist(), untaxed.revenue) == ([100, 0], 0)
    assert taxed.loads.tolist() == [50, 50]
    assert taxed.revenue == pytest.approx(50 * 49.75, rel=1e-5)


@pytest.mark.parametrize("first", [0, 1])
def test_every_form_of_start_is_kept_when_it_is_an_equilibrium(first):
    names = "rs"[first], "rs"[1 - first]
    starts = [
        [first, 1 - first],
        {"b": 1 - first, "a": first},
        {"a": first},
        [{"agent": "a", "action": first}, {"agent": "b", "resources": [names[1]]}],
    ]
    result = ct.equilibrium(PAIR, start=starts[0])
    for start in [*starts, result, result.assignments]:
        rows = ct.equilibrium(PAIR, start=start).assignments
        assert [row["action"] for row in rows] == [first, 1 - first]


def test_a_start_may_name_an_action_twice_and_leave_members_out():
    game = ct.Game(PAIR.resources, {"a": ct.Agent([["r"], ["s"]], 10)})
    start = [{"agent": "a", "action": 0, "count": n} for n in (2, 0, 3)]
    check_equilibrium(Oracle(game), ct.equilibrium(game, start=start))


@pytest.mark.parametrize(
    ("start", "words"),
    [
        ([0], "1 actions for 2 agents"),
        ([0, 2], "agent 'b' has no action 2"),
        ([0, -1], "is -1"),
        ([0, 0.5], "whole number"),
        ("ab", "real numbers"),
        ({"c": 0}, "unknown agent 'c'"),
        ([{"agent": "a", "action": 0, "count": 2}], "more often than its count"),
        ([{"agent": "a", "action": 0, "count": 0.5}], "whole number"),
        ([{"agent": "a", "action": 0, "resources": ["s"]}], "does not use"),
        ([{"agent": "a", "resources": ["r", "s"]}], "no action with the resources"),
        ([{"agent": "a", "acton": 0}], "acton"),
    ],
)
def test_bad_starts(start, words):
    with pytest.raises(ct.InputError, match=f"^start: .*{re.escape(words)}"):
        ct.equilibrium(PAIR, start=start)


@pytest.mark.parametrize(
    "agents",
    [
        {"c": ct.Agent([["r"], ["s"]], 5)},
        {"a": [["s"], ["r"]], "b": [["s", "r"]]},
        {"a": ct.Agent([["r"], ["s"]], 4), "b": [["r"], ["s"]]},
    ],
)
@pytest.mark.parametrize("order", ["rs", "sr"])
def test_taxes_carry_over_to_other_agents_by_resource_name(order, agents):
    costs = {"r": LINEAR, "s": ct.Polynomial([1, 0, 1])}
    taxes = ct.design_taxes(ct.Game(costs, PAIR.agents))
    game = ct.Game({name: costs[name] for name in order}, agents)
    check_equilibrium(Oracle(game, taxes), ct.equilibrium(game, taxes))


def test_taxes_for_other_costs_are_refused():
    taxes = ct.design_taxes(PAIR)
    with pytest.raises(ct.InputError, match="the cost of 's' differs"):
        ct.equilibrium(ct.Game({"r": LINEAR, "s": ct.Table([1])}, PAIR.agents), taxes)
    with pytest.raises(ct.InputError, match="another game: unknown resource 't'"):
        ct.equilibrium(ct.Game({"t": LINEAR}, {"a": [["t"]]}), taxes)
