"""Selectors, taints, devices and services in `solve`, against an independent check."""

from collections import Counter
from math import inf

import pytest
from ruled import Rules, assert_legal, at_the_limit, some_cluster, with_devices

import congtax as ct
from congtax import ClusterGame, Job, Machine, Service

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def homes(solution):
    return {row["agent"]: (*row["resources"], None)[0] for row in solution.assignments}


def check_tiny(seed):
    cluster = some_cluster(seed, 2 + seed % 3, 3 + seed % 4, 2)
    solution, best = ct.solve(cluster), Rules.of(cluster).optimum(cluster.cost)
    if best == inf:
        assert solution.status == "infeasible"
    else:
        assert_legal(cluster, solution)
        assert (solution.status, solution.cost) == ("optimal", pytest.approx(best))
        assert ct.solve(cluster, effort=0).lower_bound <= best * (1 + 1e-9)
    assert ct.verify(cluster, solution).failures == {}


def check_middling(seed, machines):
    cluster = some_cluster(seed, machines, 3 * machines, machines // 2, waits=(0.3, 2, 10, 10))
    solution = ct.solve(cluster, effort=0.1)
    assert_legal(cluster, solution)
    assert solution.lower_bound <= solution.cost and ct.verify(cluster, solution).ok
    assert ct.solve(cluster, effort=0.1, threads=2).assignments == solution.assignments
    assert_legal(cluster, ct.solve(cluster, time_limit=0))


@pytest.mark.parametrize("seed", range(150))
def test_tiny_clusters_agree_with_brute_force(seed):
    check_tiny(seed)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("machines", [6, 7, 20, 100])
def test_larger_clusters_are_legal(seed, machines):
    check_middling(seed, machines)


def test_selectors_and_taints():
    machines = {
        "a": Machine({"cpu": 4}, ["disk=ssd"]),
        "b": Machine({"cpu": 4}, ["arch=arm"]),
        "c": Machine({"cpu": 4}, ["disk=ssd", "arch=arm"], taints=["spot"]),
    }
    both = {"where": "disk=ssd,arch=arm", "wait_cost": 9}
    jobs = {
        "picky": Job({"cpu": 1}, **both),
        "hardy": Job({"cpu": 1}, tolerates=["spot"], **both),
        "plain": Job({"cpu": 1}, where="!arch"),
        "nowhere": Job({"cpu": 1}, where=[], wait_cost=1),
    }
    found = homes(ct.solve(ClusterGame(machines, jobs)))
    assert found == {"picky": None, "hardy": "c", "plain": "a", "nowhere": None}


def test_a_service_stays_even_over_zones():
    machines = {f"{z}{i}": Machine({"cpu": 8}, [f"zone={z}"]) for z in "abc" for i in range(3)}
    jobs = {f"web{i}": Job({"cpu": 1}, services=["web"]) for i in range(3)}
    jobs |= {f"db{i}": Job({"cpu": 4}, on=[f"c{i}"]) for i in range(3)}
    found = homes(
        ct.solve(ClusterGame(machines, jobs, services={"web": Service(max_skew={"zone": 1})}))
    )
    assert Counter(found[f"web{i}"][0] for i in range(3)) == {"a": 1, "b": 1, "c": 1}


@pytest.mark.parametrize("size", [5, 50])
def test_a_gang_runs_whole_or_not_at_all(size):
    jobs = {
        "a": Job({"cpu": 7}, count=size + 1, wait_cost=10, services=["a"]),
        "b": Job({"cpu": 8}, count=size, wait_cost=10, services=["b"]),
    }
    machines = {f"n{i}": Machine({"cpu": 10}) for i in range(size)}
    cluster = ClusterGame(machines, jobs, services=dict.fromkeys("ab", Service(all_or_none=True)))
    assert {row["agent"] for row in ct.solve(cluster).assignments if row["resources"]} == {"b"}


def test_a_share_of_a_gpu_fits_one_card():
    machines = {"n": Machine({"vram": "80Gi"}, devices={"vram": 2})}
    rows = ct.solve(
        ClusterGame(machines, {"p": Job({"vram": "25Gi"}, count=3, wait_cost=10)})
    ).assignments
    assert [(row["count"], row.get("devices")) for row in rows] == [
        (1, {"vram": [0]}),
        (1, {"vram": [1]}),
        (1, None),
    ]


@pytest.mark.parametrize("size", [3, 60])
def test_jobs_that_must_run_and_cannot_keep_a_rule_are_infeasible(size):
    machines = {f"n{i}": Machine({"cpu": 10}) for i in range(size)}
    jobs = {"web": Job({"cpu": 1}, count=size + 1, services=["web"])}
    assert (
        ct.solve(
            ClusterGame(machines, jobs, services={"web": Service(at_most={"machine": 1})})
        ).status
        == "infeasible"
    )


def test_many_services_over_zones():
    machines, jobs, services = at_the_limit(100, 3000, 200)
    cluster = ClusterGame.from_table(machines, jobs, services=services)
    solution = ct.solve(cluster, effort=0.1)
    assert_legal(cluster, solution)
    assert solution.cost <= 1.03 * solution.lower_bound


@pytest.mark.heavy
def test_every_card_of_openb_holds_its_jobs(data):
    cluster = ClusterGame.from_table(*with_devices(data / "clusters" / "openb"), wait_cost=10)
    assert_legal(cluster, ct.solve(cluster))


@pytest.mark.parametrize("wait_cost", [10, None])
@pytest.mark.parametrize("sizes", [(32, 16), (28, 12), (20, 4), (18, 16), (320, 160)])
def test_services_that_stay_apart_divide_the_zones(sizes, wait_cost):
    machines = {
        f"m{i}": Machine({"cpu": 16}, [f"zone={i % 3}"])
        for i in range(12 if sizes[0] < 100 else 120)
    }
    jobs = {
        s: Job({"cpu": 4}, n, wait_cost=wait_cost, services=[s])
        for s, n in zip("ab", sizes, strict=True)
    }
    cluster = ClusterGame(
        machines, jobs, services={"a": Service(apart={"b": "zone"}), "b": Service()}
    )
    solution = ct.solve(cluster)
    assert all(row["resources"] for row in solution.assignments)
    assert_legal(cluster, solution)
