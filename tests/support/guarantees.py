"""What every result promises, checked in plain Python."""

import numpy as np
import pytest
from oracles import Oracle
from scipy.optimize import brentq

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
    # Each agent's least fixed cost, if negative, is raised to 0, and a table's finite part goes on.
    shifts = np.array([min(0, *own) for own in oracle.fixed])
    fixed = np.concatenate(oracle.fixed) - owners.T @ shifts
    allowed, offset = fixed < np.inf, shifts @ oracle.counts
    assert not y[~allowed].any()
    costs = [finite_part(cost) for cost in oracle.costs]
    pairs = list(zip(costs, taxes.parameters, strict=True))
    value = fixed[allowed] @ y[allowed] + sum(ct.poisson_cost(cost, v) for cost, v in pairs)
    assert taxes.ceiling - offset == pytest.approx(value, rel=1e-8, abs=-1e-15 * offset)
    own = taxes.to_dict().get("prices")
    prices = list(own.values()) if own else [ct.poisson_cost(cost, v, 1) for cost, v in pairs]
    quotes = fixed + uses.T @ np.array(prices)
    cheapest = np.minimum.reduceat(quotes, starts[:-1])
    gap, size = y[allowed] @ (quotes - owners.T @ cheapest)[allowed], value
    if own:
        reach = ((uses[:, allowed] @ owners[:, allowed].T) > 0) @ np.array(oracle.counts)
        least = map(least_net_cost, costs, prices, 2.0 * reach + 4)
        gap = max(value - cheapest @ oracle.counts - sum(least), 0)
        size += 0.1 * cheapest @ oracle.counts
    assert gap == pytest.approx(taxes.gap * value, rel=1e-6, abs=1e-10 * size)


def finite_part(cost):
    if not isinstance(cost, ct.Table):
        return cost
    return ct.Table([value for value in cost.values if value < np.inf] or [0])


def least_net_cost(cost, price, most):
    """The least p(u) − price·u for u from 0 to `most`."""

    def slope(u):
        return ct.poisson_cost(cost, u, 1) - price

    u = 0.0 if slope(0.0) >= 0 else most
    if slope(0.0) < 0 < slope(most):
        u = brentq(slope, 0, most, xtol=1e-300, maxiter=2000)
    return ct.poisson_cost(cost, u) - price * u
