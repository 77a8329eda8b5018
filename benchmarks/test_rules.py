"""Clusters with rules: beside CP-SAT and best fit, and at Kubernetes' limit."""

from dataclasses import replace

import numpy as np
import pytest
from harness import real_data, run_script, timed
from ruled import assert_legal, some_cluster, with_devices
from rules_once import arrival_seconds

import congtax as ct

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def priced(seed, machines):
    mixed = some_cluster(seed, machines, 3 * machines, machines // 2, waits=(2, 5, 10))
    fleet = {
        m: replace(each, price=1 + i % 3) for i, (m, each) in enumerate(mixed.machines.items())
    }
    return ct.ClusterGame(fleet, mixed.jobs, services=mixed.services)


@pytest.mark.parametrize("machines", [20, 100])
def test_against_cp_sat(bench, machines):
    from peers_rules import cp_sat

    clusters = [priced(seed, bench.size(machines, 8)) for seed in range(bench.size(5, 1))]
    runs = bench.ours(
        lambda: [timed("", lambda c=c: ct.solve(c)) for c in clusters], rounds=1
    ).answer
    peers = [cp_sat(c, 10 * run.seconds) for c, run in zip(clusters, runs, strict=True)]
    for cluster, run, (cost, bound) in zip(clusters, runs, peers, strict=True):
        assert_legal(cluster, run.answer)
        assert run.answer.lower_bound <= cost + 1e-6 and bound <= run.answer.cost + 1e-6
    work, ours = f"every rule, {machines} machines", sum(run.answer.cost for run in runs)
    bench.record_costs(work, ours, "CP-SAT", sum(cost for cost, _ in peers), judged=False)
    bench.record_figure(f"{work}, mean time", np.mean([run.seconds for run in runs]), " s")
    bench.record_figure(
        f"{work}, over the bound",
        100 * (ours / sum(run.answer.lower_bound for run in runs) - 1),
        "%",
    )


def test_devices(bench):
    from peers_rules import left_by_best_fit

    if bench.quick:
        pytest.skip("the tests check its answer")
    tables = with_devices(real_data("clusters", "openb"))
    cluster = ct.ClusterGame.from_table(*tables, wait_cost=10)
    ours = bench.ours(lambda: ct.solve(cluster), rounds=1)
    assert_legal(cluster, ours.answer)
    waiting = sum(row["count"] for row in ours.answer.assignments if not row["resources"])
    for order in "in order", "largest first":
        left = left_by_best_fit(*tables, order != "in order")
        bench.record_costs(
            "jobs that wait, openb with devices", waiting, f"best fit, {order}", left
        )
    bench.record_figure("openb with devices, time", ours.seconds, " s")


@pytest.mark.parametrize("load", [0.7, 0.95])
def test_at_the_limit_of_kubernetes(bench, load):
    if bench.quick:
        pytest.skip("the tests check a smaller one")
    folder = real_data("clusters", "openb")
    before = run_script("cluster_once.py", folder, 1)["seconds"]
    large = bench.ours(
        lambda: run_script("rules_once.py", 5000, 150_000, 10_000, load), rounds=1
    ).answer
    seconds = (before + run_script("cluster_once.py", folder, 1)["seconds"]) / 2
    openb = ct.load(folder, wait_cost=10)
    arrival = arrival_seconds(
        ct.Session(ct.ClusterGame(openb.machines, {})), list(openb.jobs.values())
    )
    work = f"10,000 services at {load:.0%}"
    bench.record_figure(f"{work}, time", large["seconds"], " s")
    bench.record_figure(f"{work}, time over openb", large["seconds"] / seconds, "x", at_most=30)
    bench.record_figure(f"{work}, over its bound", 100 * (large["ratio"] - 1), "%")
    bench.record_figure(f"{work}, arrival over openb", large["arrival"] / arrival, "x", at_most=10)
    bench.record_figure(f"{work}, peak memory", large["megabytes"], " MB", at_most=1000)


def test_ten_times_the_services(bench):
    if bench.quick:
        pytest.skip("it has no answer to check")
    few, many = bench.ours(
        lambda: [run_script("rules_once.py", 5000, 30_000, n, 0.3) for n in (2000, 20_000)],
        rounds=1,
    ).answer
    bench.record_figure(
        "10 × the services, memory", many["megabytes"] / few["megabytes"], "x", at_most=10
    )
