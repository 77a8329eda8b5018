"""Clusters to test on, the same games listed in full, and their brute force in exact arithmetic."""

import csv
import itertools
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from math import inf

import numpy as np
from sized import as_written, total

import congtax as ct

COSTS = [
    ct.Polynomial([0, 1]),
    ct.Polynomial([1, 0, 3]),
    ct.Polynomial([2]),
    ct.Power(2, 1.5),
    ct.BPR(1, 0.8, 2, 4),
    ct.Table([1, 5]),
]


def small_cluster(seed, members=6, priced=False):
    """With ties, labels, names, groups, jobs that must run, and often too little room."""
    rng = random.Random(seed)
    dimensions, unit = ["cpu", "memory", "gpu"][: rng.randint(1, 3)], rng.choice([1, 1, 0.1])

    def amounts(choices):
        return {d: round(unit * rng.choice(choices), 3) for d in dimensions}

    machines = {"m0": ct.Machine(amounts([4, 6]), ["a", "b"])}
    for m in range(1, rng.randint(2, 4)):
        machines[f"m{m}"] = ct.Machine(
            amounts([0, 3, 4, 4, 6, 6]), rng.sample("ab", rng.randint(0, 1))
        )
    jobs, left = {}, rng.randint(2, members)
    while left:
        count = min(left, rng.choice([1, 1, 2, 3]))
        wait = rng.choice([None, None, 0.3, 2, 10])
        apart = rng.choice([None, 1, 2]) if wait else None
        on = rng.choice([None, None, ["a"], ["b", "m1"]])
        jobs[f"j{left}"] = ct.Job(amounts([0, 1, 1, 2, 3, 4]), count, on, apart, wait)
        left -= count
    cost = rng.choice(COSTS)
    if priced:
        prices = rng.choice([[1], [1, 2, 3], [0, 0.1, 0.7, 5]])
        machines = {m: replace(each, price=rng.choice(prices)) for m, each in machines.items()}
        cost = rng.choice([cost, ct.Polynomial([0])])
    return ct.ClusterGame(machines, jobs, cost)


def homes_of(cluster, job):
    """The machines that a job may take."""
    return [
        name
        for name, machine in cluster.machines.items()
        if (not job.on or {name, *machine.labels} & set(job.on))
        and all(need <= machine.capacity.get(d, 0) for d, need in job.demand.items())
    ]


def exact_cost(cluster, placement):
    """Of a list of (job, machine or None), one for each member. It is inf if that breaks a rule."""
    return cost_of(cluster.cost, dict(cluster.jobs), dict(cluster.machines), placement)


def cost_of(curve, jobs, machines, placement):
    loads, cost = Counter(), Fraction(0)
    for (name, machine), count in Counter(placement).items():
        job = jobs[name]
        if machine is None:
            cost += count * as_written(job.wait_cost)
            continue
        if count > (job.per_machine or inf):
            return inf
        for d, need in job.demand.items():
            if need:
                loads[machine, d] += (
                    count * as_written(need) / as_written(machines[machine].capacity[d])
                )
    if any(share > 1 for share in loads.values()):
        return inf
    cost += sum(as_written(machines[m].price) for m in {m for _, m in placement} - {None})
    return float(cost + sum(total(curve, share) for share in loads.values()))


def optimum(cluster):
    jobs, machines, ways = dict(cluster.jobs), dict(cluster.machines), []
    for name, job in jobs.items():
        places = [(name, m) for m in homes_of(cluster, job) + [None] * (job.wait_cost is not None)]
        ways.append(itertools.combinations_with_replacement(places, job.count))
    placements = (sum(parts, ()) for parts in itertools.product(*ways))
    return min(cost_of(cluster.cost, jobs, machines, p) for p in placements)


def placement_of(solution):
    rows = solution.assignments
    return [(r["agent"], (*r["resources"], None)[0]) for r in rows for _ in range(r["count"])]


def listed_in_full(cluster):
    """An action for each job and machine, with sizes in shares of the capacity."""
    resources, agents = dict(cluster.resources), {}
    limits = dict.fromkeys(resources, 1)
    for name, job in cluster.jobs.items():
        actions = []
        for m in homes_of(cluster, job):
            room = cluster.machines[m].capacity
            actions.append({f"{m}/{d}": need / room[d] for d, need in job.demand.items()})
            if job.per_machine:
                apart = f"{name} on {m}"
                resources[apart], limits[apart] = ct.Polynomial([0]), job.per_machine
                actions[-1][apart] = 1
        waits = [] if job.wait_cost is None else [job.wait_cost]
        agents[name] = ct.Agent(actions + [{}] * len(waits), job.count, [0] * len(actions) + waits)
    return ct.Game(resources, agents, limits)


def mixed_tables(machines, load, seed, *, jitter=0.0, apart=False):
    """A few kinds of machine, some with GPUs, and jobs that need `load` of the scarcest dimension.

    With `jitter`, no two machines or jobs are equal. With `apart`, jobs are groups of replicas.
    """
    rng = np.random.default_rng(seed)
    kinds = np.array([[32, 128, 0], [64, 256, 0], [96, 768, 0], [48, 384, 4], [96, 512, 8]], float)
    kind = rng.choice(len(kinds), machines, p=[0.3, 0.25, 0.1, 0.2, 0.15])
    room = kinds[kind] * (1 + jitter * rng.random((machines, 3)))
    draws = 40 * machines
    cpu = rng.choice([0.5, 1, 2, 4, 8, 16, 24], draws, p=[0.1, 0.2, 0.2, 0.2, 0.15, 0.1, 0.05])
    gpu = rng.choice([0, 0.5, 1, 2, 4], draws, p=[0.82, 0.06, 0.08, 0.03, 0.01])
    need = np.c_[cpu, cpu * rng.choice([2, 4, 8], draws), gpu] * (
        1 - jitter * rng.random((draws, 3))
    )
    counts = rng.choice([1, 3, 5, 12], draws) if apart else np.ones(draws, int)
    jobs = int(((need * counts[:, None]).cumsum(0) <= load * room.sum(0)).all(1).sum())
    zones = rng.choice(["east", "west", "north"], machines)
    dimensions = ["cpu", "memory", "gpu"]
    return (
        {
            "machine": [f"m{m}" for m in range(machines)],
            "labels": zones.tolist(),
            **dict(zip(dimensions, room.T, strict=True)),
        },
        {
            "job": [f"j{j}" for j in range(jobs)],
            "count": counts[:jobs],
            "on": rng.choice(["", "east", "west|north"], jobs, p=[0.8, 0.1, 0.1]).tolist(),
            "per_machine": [1 if apart else None] * jobs,
            **dict(zip(dimensions, need[:jobs].T, strict=True)),
        },
    )


def read_tables(folder):
    tables = []
    for name in ("machines", "jobs"):
        with (folder / f"{name}.csv").open(newline="") as stream:
            header, *rows = csv.reader(stream)
        tables.append(dict(zip(header, map(list, zip(*rows, strict=True)), strict=True)))
    return tables


def multiplied(folder, times):
    """Copies of a cluster. Each job's CPU and memory move by up to 10%, in steps of 2.5%."""
    machines, jobs = ({k: v * times for k, v in table.items()} for table in read_tables(folder))
    machines["machine"] = [f"m{m}" for m in range(len(machines["machine"]))]
    jobs["job"] = [f"j{j}" for j in range(len(jobs["job"]))]
    rng = np.random.default_rng(0)
    for d in ("cpu", "memory"):
        need = np.array(jobs[d], float)
        jobs[d] = np.round(need * (1 + 0.025 * rng.integers(-4, 5, len(need))))
    return machines, jobs


def first_of_openb(folder, jobs, priced):
    """The tables of its first jobs. With `priced`: 0.03 a core, 0.004 a GiB and 1 a GPU."""
    machines, all_jobs = read_tables(folder)
    if priced:
        amounts = np.array([machines[d] for d in ("cpu", "memory", "gpu")], float)
        machines["price"] = [0.03 / 1000, 0.004 / 1024, 1 / 1000] @ amounts
    return machines, {name: column[:jobs] for name, column in all_jobs.items()}
