"""Packing a cluster with CP-SAT."""

import numpy as np
from ortools.sat.python import cp_model


def first_fit_decreasing(demands, capacities, prices):
    """The machine of each job, or -1. Machines come in order of their price for their size."""
    shares, rooms = demands / capacities.mean(0), capacities.astype(float)
    order = np.argsort(prices / (capacities / capacities.mean(0)).sum(1), kind="stable")
    chosen = np.full(len(demands), -1)
    for j in np.argsort(-shares.sum(1), kind="stable"):
        for m in order[(rooms[order] >= demands[j]).all(1)][:1]:
            chosen[j] = m
            rooms[m] -= demands[j]
    return chosen


def cp_sat(cluster, seconds):
    """The cost and the bound that it reaches where load is free and all amounts are whole.

    It starts from first-fit decreasing, with equal machines used in order. If all are equal and
    no job may wait, it gets only as many as that start uses, and the k-th largest job one of the
    first k.
    """
    parts = cluster._parts
    demands, capacities = parts.demands.astype(int), parts.capacities.astype(int)
    prices, waits = parts.prices.astype(int), parts.wait_costs
    by_size = np.argsort(-(demands / capacities.mean(0)).sum(1), kind="stable")
    demands, waits = demands[by_size], waits[by_size]
    start = first_fit_decreasing(demands, capacities, prices)
    kinds = np.unique(np.c_[capacities, prices], axis=0, return_inverse=True)[1].ravel()
    alike = not kinds.any() and np.isinf(waits).all() and (start >= 0).all()
    machines = range(start.max() + 1 if alike else len(prices))

    model = cp_model.CpModel()
    used, on, cost = [model.new_bool_var("") for _ in machines], [{} for _ in machines], 0
    for j, demand in enumerate(demands):
        places = []
        for m in machines[: j + 1] if alike else machines:
            if (demand <= capacities[m]).all():
                places.append(on[m].setdefault(j, model.new_bool_var("")))
                model.add_hint(places[-1], bool(start[j] == m))
        if waits[j] < np.inf:
            places.append(model.new_bool_var(""))
            model.add_hint(places[-1], bool(start[j] < 0))
            cost += int(waits[j]) * places[-1]
        model.add_exactly_one(places)
    last_of_kind = {}
    for m in machines:
        model.add_hint(used[m], bool((start == m).any()))
        for d, capacity in enumerate(capacities[m].tolist()):
            load = cp_model.LinearExpr.weighted_sum(list(on[m].values()), demands[list(on[m]), d])
            model.add(load <= capacity * used[m])
        if kinds[m] in last_of_kind:
            model.add_implication(used[m], last_of_kind[kinds[m]])
        last_of_kind[kinds[m]] = used[m]
        cost += int(prices[m]) * used[m]
    model.minimize(cost)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 8
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    started = prices[np.unique(start)].sum() if (start >= 0).all() else np.inf
    return min(solver.objective_value if found else np.inf, started), solver.best_objective_bound
