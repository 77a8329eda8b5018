"""Agents that stand for several vehicles, and surcharges."""

import pytest
from definitions import latency
from networks import network

import congtax as ct

SMOOTH = [
    ct.Polynomial([1, 0, 2, 0.5]),
    ct.Power(2, 1.5, 3),
    ct.Power(2, 0),
    ct.BPR(2, 7, 0.3, 4.5),
    ct.BPR(0, 7),
    ct.BPR(2, 7, 0.5, 0),
]
TABLES = [ct.Table([3]), ct.Table([1, 2, 4, 7, 11, 16]), ct.Table([1, 2, 4, 7, 11, 16, 30])]


@pytest.mark.parametrize("size", [1, 0.25, 2.5, 3, 10])
@pytest.mark.parametrize("toll", [0, 1.5])
def test_an_agent_pays_for_all_its_vehicles(size, toll):
    times = 2 * (SMOOTH if size % 1 else TABLES[:2] + SMOOTH + TABLES[2:])
    tolls = [toll * (i % 4) for i in range(len(times))]
    game = network([(1, 2, t) for t in times], [(1, 2, 30)], agent_size=size, surcharges=tolls)
    for time, extra, cost in zip(times, tolls, game.resources.values(), strict=True):
        assert type(cost) is type(time)
        for x in range(1, 15):
            assert cost(x) == pytest.approx(size * (latency(time, size * x) + extra), rel=1e-13)


@pytest.mark.parametrize("size", [1, 0.01, 5])
def test_costs_stay_totals_over_vehicles(size):
    links = [(1, 2, ct.Polynomial([0, 1])), (1, 2, 15)]
    solution = ct.solve(network(links, [(1, 2, 30)], agent_size=size, surcharges=[0, 5]))
    assert solution.cost == pytest.approx(10 * 10 + 20 * 20)
    assert (solution.loads * size).tolist() == pytest.approx([10, 20])


def test_a_table_has_no_fractional_loads():
    with pytest.raises(ct.InputError, match=r"link '1': a table .* whole agent size"):
        network([(1, 2, 1), (1, 2, TABLES[1])], [(1, 2, 3)], agent_size=0.5)
