"""What every result promises, checked in plain Python."""

import numpy as np
import pytest
from oracles import Oracle

import congtax as ct


def at_most(low, high, slack=1e-9):
    return low <= high + slack * abs(high)


def check_allocation(oracle, result):
    """Every agent is placed, and the loads and the cost are the placement's own."""
    allocation = oracle.read(result.assignments)
    assert result.loads.tolist() == oracle.loads(allocation)
    assert result.cost == pytest.approx(oracle.cost(allocation), rel=1e-11, abs=0)
    return allocation


def check_equilibrium(oracle, result):
    allocation = check_allocation(oracle, result)
    assert result.status == "converged"
    assert oracle.largest_gain(allocation) <= 1e-9
    revenue = oracle.revenue(allocation)
    assert result.revenue == pytest.approx(revenue, rel=1e-9, abs=1e-11 * result.cost)


def check_solution(game, solution):
    """All that holds under any status, short of knowing the optimum."""
    oracle = Oracle(game, solution.taxes)
    check_allocation(oracle, solution)
    assert 0 <= solution.lower_bound <= solution.cost <= solution.ceiling
    if solution.status == "optimal":
        assert solution.lower_bound == solution.cost
    if solution.status in ("optimal", "converged", "stalled"):
        assert solution.equilibrium is not None
    if solution.equilibrium is not None:
        check_equilibrium(oracle, solution.equilibrium)
        assert solution.cost <= solution.equilibrium.cost <= solution.ceiling
    return oracle


def check_taxes(game, taxes):
    """The parameters are the loads of feasible choices, with the ceiling and the gap as stated."""
    oracle = Oracle(game)
    uses, owners = oracle.incidence()
    starts = np.cumsum([0, *map(len, oracle.actions)])
    choices, y = taxes._choices, np.zeros(starts[-1])
    np.add.at(y, starts[choices.groups] + choices.actions, choices.amounts)
    assert y.min() >= 0
    np.testing.assert_allclose(owners @ y, oracle.counts, rtol=1e-11)
    np.testing.assert_allclose(uses @ y, taxes.parameters, rtol=1e-9)
    pairs, fixed = (
        list(zip(oracle.costs, taxes.parameters, strict=True)),
        np.concatenate(oracle.fixed),
    )
    value = fixed @ y + sum(ct.poisson_cost(cost, v) for cost, v in pairs)
    assert taxes.ceiling == pytest.approx(value, rel=1e-8, abs=0)
    prices = fixed + uses.T @ np.array([ct.poisson_cost(cost, v, 1) for cost, v in pairs])
    cheapest = owners.T @ np.minimum.reduceat(prices, starts[:-1])
    assert y @ (prices - cheapest) == pytest.approx(taxes.gap * value, rel=1e-6, abs=1e-10 * value)
