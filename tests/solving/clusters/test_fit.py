"""Clusters that only just fit, and the bound on those that do not."""

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import eye, kron
from tight import first_fit_fits, planted_packing

import congtax as ct


@pytest.mark.parametrize("effort", [0, 0.1])
@pytest.mark.parametrize("seed", range(10))
def test_what_first_fit_decreasing_fills_is_never_overloaded(seed, effort):
    cluster = first_fit_fits(seed=seed)
    solution = ct.solve(cluster, effort=effort)
    assert not solution.overloads and ct.verify(cluster, solution).ok


@pytest.mark.parametrize(("each", "dimensions"), [(3, 1), (3, 2), (10, 3)])
@pytest.mark.parametrize("machines", [10, 100])
def test_a_planted_packing_is_found_with_one_per_cent_to_spare(machines, each, dimensions):
    cluster = planted_packing(machines, each, dimensions, slack=0.01)
    solution = ct.solve(cluster)
    assert not solution.overloads and ct.verify(cluster, solution).ok


def test_jobs_that_may_wait_cause_no_overload():
    cluster = planted_packing(40, slack=0.03)
    demands = np.random.default_rng(0).integers(20, 300, (120, 2)).tolist()
    may = {f"x{i}": ct.Job({"d0": a, "d1": b}, wait_cost=10) for i, (a, b) in enumerate(demands)}
    assert not ct.solve(ct.ClusterGame(cluster.machines, {**cluster.jobs, **may})).overloads


def test_the_search_for_a_fit_keeps_the_rules():
    cluster = planted_packing(30, slack=0.01)
    jobs = {**cluster.jobs, "agent": ct.Job({"d0": 1}, 30, per_machine=1)}
    jobs["j0"] = ct.Job(jobs["j0"].demand, on=["m7"])
    cluster = ct.ClusterGame(cluster.machines, jobs)
    solution = ct.solve(cluster)
    assert not solution.overloads and ct.verify(cluster, solution).ok


def of_rows(capacities, demands, wait_costs, cost=None):
    def row(amounts):
        return {f"d{d}": amount for d, amount in enumerate(amounts)}

    jobs = enumerate(zip(demands.tolist(), wait_costs, strict=True))
    return ct.ClusterGame(
        {f"m{i}": ct.Machine(row(each)) for i, each in enumerate(capacities.tolist())},
        {f"j{i}": ct.Job(row(each), wait_cost=wait) for i, (each, wait) in jobs},
        cost,
    )


@pytest.mark.parametrize("scale", [1e-6, 1, 1e30])
@pytest.mark.parametrize("dimensions", [1, 3, 20])
def test_the_bound_meets_the_linear_programme(dimensions, scale):
    """With no cost of load, splitting jobs gives a programme that HiGHS solves."""
    rng = np.random.default_rng(dimensions)
    capacities = rng.uniform(50, 150, (8, dimensions))
    demands, waits = rng.uniform(1, 30, (100, dimensions)), rng.uniform(1, 5, 100)
    once, loads = kron(eye(100), np.ones((1, 8))), kron(demands.T, eye(8))
    rows, limits = np.r_[once.toarray(), loads.toarray()], np.r_[np.ones(100), capacities.T.ravel()]
    best = scale * (waits.sum() + linprog(-np.repeat(waits, 8), rows, limits).fun)
    cluster = of_rows(capacities, demands, scale * waits, ct.Polynomial([0]))
    assert best * (1 - 1e-5) <= ct.solve(cluster, effort=0).lower_bound <= best * (1 + 1e-9)


@pytest.mark.parametrize("wait_cost", [200, 1e30])
def test_the_bound_on_many_dimensions_is_no_less_than_one_proves(wait_cost):
    rng = np.random.default_rng(0)
    capacities, demands = rng.uniform(50, 150, (300, 20)), 13 * rng.uniform(0.05, 1.95, (3000, 20))
    most = (np.sort(demands[:, 0]).cumsum() <= capacities[:, 0].sum()).sum() + 1
    solution = ct.solve(of_rows(capacities, demands, [wait_cost] * 3000), effort=0)
    assert solution.lower_bound >= wait_cost * (3000 - most)


def test_more_dimensions_than_get_a_price():
    rng = np.random.default_rng(0)
    cluster = of_rows(rng.uniform(50, 150, (3, 700)), rng.uniform(1, 30, (30, 700)), [100] * 30)
    solution = ct.solve(cluster, effort=0)
    assert solution.ratio < 2 and ct.verify(cluster, solution).ok
