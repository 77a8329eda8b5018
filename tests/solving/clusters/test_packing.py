"""Machines with a price: which to use, and the bound on that."""

import json
from dataclasses import replace

import numpy as np
import pytest
from clusters import exact_cost, first_of_openb, placement_of
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import block_array, diags, eye, kron
from tight import one_machine_each, planted_packing, priced_fleet

import congtax as ct


def highs(cluster, whole):
    """The optimum where load is free, or with jobs and machines split its relaxation."""
    parts = cluster._parts
    (jobs, width), machines = parts.demands.shape, len(parts.prices)
    opened = block_array([[diags(-parts.capacities[:, d])] for d in range(width)])
    rows = block_array(
        [
            [kron(eye(jobs), np.ones((1, machines))), eye(jobs), None],
            [kron(parts.demands.T, eye(machines)), None, opened],
        ]
    )
    may_wait = parts.wait_costs < np.inf
    costs = np.r_[np.zeros(jobs * machines), np.where(may_wait, parts.wait_costs, 0), parts.prices]
    once, full = np.ones(jobs), np.zeros(width * machines)
    most = np.r_[np.ones(jobs * machines), may_wait, np.ones(machines)]
    limits = LinearConstraint(rows, np.r_[once, full - np.inf], np.r_[once, full])
    options = {"mip_rel_gap": 0}
    return milp(costs, constraints=limits, bounds=(0, most), integrality=whole, options=options).fun


def solved(cluster, **options):
    solution = ct.solve(cluster, **options)
    assert ct.verify(cluster, solution).failures == {}
    assert solution.cost == pytest.approx(exact_cost(cluster, placement_of(solution)), rel=1e-10)
    return solution


def priced(cluster, price):
    machines = {name: replace(each, price=price(each)) for name, each in cluster.machines.items()}
    return ct.ClusterGame(machines, cluster.jobs)


@pytest.mark.parametrize("scale", [1e-7, 1, 1e40])
@pytest.mark.parametrize("seed", range(3))
def test_the_bound_meets_the_linear_programme(seed, scale):
    uneven = priced(priced_fleet(25, seed=seed), lambda machine: machine.price**1.01)
    bound = solved(priced(uneven, lambda machine: scale * machine.price), effort=0).lower_bound
    assert bound == pytest.approx(scale * highs(uneven, False), rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_with_waiting_is_that_programme_rounded_up(seed):
    cluster = priced_fleet(25, waits=True, seed=seed)
    assert solved(cluster, effort=0).lower_bound == np.ceil(highs(cluster, False))


@pytest.mark.parametrize("waits", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_highs_agrees_past_the_size_of_the_search(seed, waits):
    cluster = priced_fleet(10, 0.45, waits, seed=seed)
    assert cluster.num_agents > 20
    best, solution = highs(cluster, True), solved(cluster)
    assert solution.lower_bound <= best + 1e-6 and best - 1e-6 <= solution.cost <= best * (
        1.01 if waits else 1 + 1e-9
    )


@pytest.mark.parametrize("cost", [None, [0, 30]])
@pytest.mark.parametrize("waits", [False, True])
def test_a_large_fleet_ends_near_its_bound(waits, cost):
    assert solved(priced_fleet(200, 0.5, waits, cost), effort=0.3).ratio < 1.01


@pytest.mark.parametrize(("each", "dimensions"), [(3, 1), (3, 2), (10, 3)])
def test_planted_machines_are_found_among_spare_ones(each, dimensions):
    planted = planted_packing(30, each, dimensions, slack=0.02)
    demands = [list(job.demand.values()) for job in planted.jobs.values()]
    solution = solved(one_machine_each([1020] * dimensions, demands))
    assert (solution.cost, solution.status) == (30, "optimal")


@pytest.mark.parametrize(
    ("job", "machines"),
    [
        (ct.Job({"cpu": 6}, 30), 30),
        (ct.Job({"cpu": 4}, 31), 16),
        (ct.Job({"cpu": 1}, 25, per_machine=2), 13),
        (ct.Job({}, 25), 1),
    ],
)
def test_jobs_that_cannot_share_raise_the_bound(job, machines):
    fleet = {f"m{m}": ct.Machine({"cpu": 10}, price=0.096) for m in range(40)}
    solution = solved(ct.ClusterGame(fleet, {"x": job}))
    assert (solution.cost, solution.status) == (pytest.approx(0.096 * machines), "optimal")


def test_a_machine_that_a_job_is_tied_to_is_paid_in_full():
    machines = {f"m{m}": ct.Machine({"cpu": 10}, price=1 + m / 7) for m in range(30)}
    jobs = {f"agent{m}": ct.Job({"cpu": 1}, on=[f"m{m}"]) for m in range(20, 30)}
    solution = solved(ct.ClusterGame(machines, jobs | {"x": ct.Job({"cpu": 3}, 30)}))
    assert solution.status == "optimal"
    assert solution.cost == pytest.approx(sum(1 + m / 7 for m in range(20, 30)))


@pytest.mark.parametrize("effort", [0, 1])
def test_jobs_pay_together_for_a_machine_that_none_would_pay_for_alone(effort):
    machines = {f"m{m}": ct.Machine({"cpu": 10}, price=5) for m in range(9)}
    solution = solved(
        ct.ClusterGame(machines, {"x": ct.Job({"cpu": 1}, 34, wait_cost=1)}), effort=effort
    )
    assert solution.cost == 3 * 5 + 4


@pytest.mark.parametrize("dear", [1e6, 1e15, 1e100])
def test_a_very_dear_machine_leaves_the_bound_as_it_is(dear):
    cluster = priced_fleet(25)
    machines = {**cluster.machines, "dear": ct.Machine({"cpu": 9, "memory": 9}, price=dear)}
    bound = solved(cluster, effort=0).lower_bound
    assert solved(ct.ClusterGame(machines, cluster.jobs), effort=0).lower_bound == bound


def test_whole_costs_are_proved_to_the_unit_beside_a_huge_wait():
    machines = {f"m{m}": ct.Machine({"cpu": 4}, price=m + 1) for m in range(3)}
    jobs = {"small": ct.Job({"cpu": 1}, 2), "stuck": ct.Job({"cpu": 3}, 3, ["m0"], wait_cost=1e12)}
    session = ct.Session(ct.ClusterGame(machines, jobs), start={"small": "m2"})
    kept = session.update(max_moves=0)
    assert (kept.cost, kept.status) == (2e12 + 4, "converged") and kept.lower_bound <= 2e12 + 3


def test_load_is_free_only_if_no_cost_is_given():
    machines, jobs = {"a": ct.Machine({"cpu": 4}, price=2)}, {"x": ct.Job({"cpu": 2})}
    assert solved(ct.ClusterGame(machines, jobs)).cost == 2
    assert solved(ct.ClusterGame(machines, jobs, [0, 1])).cost == 2.25


@pytest.mark.parametrize("price", [-1, float("nan"), float("inf"), 1e101, "3", True])
def test_a_bad_price_is_refused(price):
    with pytest.raises(ct.InputError, match="price"):
        ct.Machine({"cpu": 1}, price=price)


def test_verify_refuses_a_bound_or_a_cost_that_leaves_a_price_out():
    cluster = priced_fleet(25)
    document = ct.solve(cluster, effort=0).to_dict()
    assert "price_bound" not in document
    for key, change in ("lower_bound", 1), ("cost", -1):
        assert key in ct.verify(cluster, document | {key: document[key] + change}).failures


def test_threads_and_a_deadline_change_nothing_that_they_should_not():
    cluster = priced_fleet(60, waits=True, cost=[0, 10])
    one, two = (solved(cluster, effort=0.1, threads=threads) for threads in (1, 2))
    assert one.assignments == two.assignments
    for stop in range(0, 120, 7):
        calls = iter(range(10**9))
        cut = solved(cluster, effort=0.1, callback=lambda _, c=calls, s=stop: next(c) >= s)
        assert cut.lower_bound <= one.lower_bound and one.cost <= cut.cost


@pytest.mark.heavy
def test_published_instances(data):
    instances = json.loads((data / "packing" / "panigrahy.json").read_text())
    for name in [name for name in instances if "_60_" in name]:
        known = instances[name]
        solution = ct.solve(one_machine_each(known["capacity"], known["jobs"]), effort=0.2)
        assert solution.lower_bound <= known["optimum"] == solution.cost, name


@pytest.mark.heavy
@pytest.mark.parametrize(("by_size", "bound"), [(False, 400), (True, 4798.6)])
def test_half_of_openb(data, by_size, bound):
    tables = first_of_openb(data / "clusters" / "openb", 4000, by_size)
    solution = solved(ct.ClusterGame.from_table(*tables, pack=True))
    assert solution.lower_bound == pytest.approx(bound, abs=0.05) and solution.ratio < 1.01
