"""Whole agents from fractional demand, with every vehicle accounted for."""

import itertools
import random
from collections import Counter

import pytest
from networks import network

import congtax as ct


def star(size, trips, **options):
    links = [link for n in range(size) for link in [(n, "hub", 1), ("hub", n, 1)]]
    return network(links, trips, **options)


def agents(game):
    return {(int(a), int(b)): count for a, b, count in game.pairs.values()}


@pytest.mark.parametrize("size", [1, 0.3, 7])
@pytest.mark.parametrize("seed", range(4))
def test_rounding_keeps_pairs_origins_and_the_total(seed, size):
    rng = random.Random(seed)
    wanted = {p: rng.expovariate(1) ** 3 for p in itertools.permutations(range(15), 2)}
    game = star(15, [(*p, v) for p, v in wanted.items()] + [(3, 3, 2.5)], agent_size=size)
    got, report = agents(game), game.demand
    change = {p: got.get(p, 0) * size - v for p, v in wanted.items()}
    assert game.num_agents == round(sum(wanted.values()) / size)
    assert all(abs(sum(v for p, v in change.items() if p[0] == o)) < size for o in range(15))
    assert size > report.largest_change == pytest.approx(max(map(abs, change.values())))
    assert report.moved == pytest.approx(sum(map(abs, change.values())))
    assert report.rounding == pytest.approx(sum(change.values()))
    assert (report.rounded_pairs, report.emptied_pairs) == (210, 210 - len(got))
    assert (report.within_zones, report.skipped) == (2.5, 0)
    assert report.total == pytest.approx(2.5 + report.routed - report.rounding)


@pytest.mark.parametrize("each", [0.025, 0.1, 0.49, 0.5, 0.51])
def test_tiny_demands_neither_vanish_nor_double_nor_bunch(each):
    game = star(80, [(a, b, each) for a in range(40) for b in range(40, 80)])
    assert game.num_agents == round(1600 * each)
    leaving, arriving = (Counter(pair[end] for pair in agents(game)) for end in (0, 1))
    assert all(abs(leaving[zone] - 40 * each) < 1 for zone in range(40))
    assert all(abs(arriving[zone] - 40 * each) <= 2 + 10 * each for zone in range(40, 80))


def test_repeated_rows_add_up_in_any_order():
    rng = random.Random(0)
    trips = [(rng.randrange(6), rng.randrange(6), rng.randrange(9) / 10) for _ in range(300)]
    game = star(6, trips)
    assert all(star(6, rng.sample(trips, 300)) == game for _ in range(5))
    assert agents(star(2, [(0, 1, 0.4)] * 5)) == {(0, 1): 2}


def test_whole_demand_is_left_alone():
    game = star(3, [(0, 1, 0.3), (1, 2, 0.7), (2, 0, 1e9)], agent_size=0.1)
    assert agents(game) == {(0, 1): 3, (1, 2): 7, (2, 0): 10**10}
    assert game.demand.rounded_pairs == game.demand.moved == 0


@pytest.mark.parametrize("volume", [4, 1e-9])
@pytest.mark.parametrize(
    ("pair", "cause"),
    [((2, 1), "has no path"), ((1, 9), "names the unknown zone '9'"), ((9, 9), "names the unk")],
)
def test_demand_is_never_dropped_silently(pair, cause, volume):
    links, trips = [(1, 2, 1)], [(1, 2, 3), (*pair, volume)]
    named = f"demand\\[1\\]: the demand from '{pair[0]}' to '{pair[1]}' {cause}"
    with pytest.raises(ct.InputError, match=named + ".*--skip-unreachable"):
        network(links, trips)
    with pytest.warns(UserWarning, match=named) as caught:
        game = network(links, trips, skip_unreachable=True)
    assert len(caught) == 1
    assert game.demand.skipped_pairs == ((*map(str, pair), volume),)
    assert (game.demand.skipped, ct.solve(game).cost) == (volume, 3)


def test_demand_that_rounds_to_no_agent_is_warned_of():
    with pytest.warns(UserWarning, match="0.2 trips round to no agent.*--agent-size"):
        game = star(2, [(0, 1, 0.2)])
    assert ct.solve(game).cost == ct.equilibrium(game).cost == game.num_agents == 0


def test_the_report_is_read_only():
    with pytest.raises(AttributeError):
        star(2, [(0, 1, 1)]).demand.total = 0
