"""Clusters with rules: CP-SAT, and best fit on devices."""

from collections import defaultdict

import numpy as np
from ortools.sat.python import cp_model
from ruled import Rules


def cp_sat(cluster, seconds):
    """The cost and the bound that it reaches where load is free, all is whole, and all may wait.

    A group has a count on each machine and device. Leaving all to wait is a legal start.
    """
    rules, model = Rules.of(cluster), cp_model.CpModel()
    used = {m: model.new_bool_var("") for m in rules.machines}
    on, loads = {}, defaultdict(int)
    cost = sum(int(machine.price) * used[m] for m, machine in rules.machines.items())
    for name, job in rules.jobs.items():
        on[name] = {
            m: model.new_int_var(0, job.count, "") for m in rules.machines if rules.admits(job, m)
        }
        waiting = model.new_int_var(0, job.count, "")
        model.add(sum(on[name].values()) + waiting == job.count)
        cost += int(job.wait_cost) * waiting
        for m, count in on[name].items():
            for d, need in job.demand.items():
                loads[m, d] += int(need) * count
            taken, amount = rules.shares(job, m)
            if taken:
                cards = [
                    model.new_int_var(0, job.count, "")
                    for _ in range(rules.machines[m].devices["gpu"])
                ]
                model.add(sum(cards) == int(taken) * count)
                for card, there in enumerate(cards):
                    loads[m, card] += int(amount) * there
    for (m, part), load in loads.items():
        machine = rules.machines[m]
        room = (
            machine.capacity.get(part, 0)
            if isinstance(part, str)
            else machine.capacity["gpu"] / machine.devices["gpu"]
        )
        model.add(load <= int(room) * used[m])
    for name in rules.services:
        add_service(model, rules, on, name)
    model.minimize(cost)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 8
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    all_wait = sum(job.count * job.wait_cost for job in rules.jobs.values())
    return solver.objective_value if found else all_wait, solver.best_objective_bound


def add_service(model, rules, on, name):
    def counts(service, key):
        found = defaultdict(int)
        for j, job in rules.jobs.items():
            for m, count in on[j].items() if service in job.services else ():
                found[rules.domain(m, key)] += count
        return found

    service = rules.services[name]
    jobs = [job for job in rules.jobs.values() if name in job.services]
    size = sum(job.count for job in jobs)
    for key, most in service.at_most.items():
        for domain, count in counts(name, key).items():
            model.add(domain is None or count <= most)
    for key, skew in service.max_skew.items():
        own, least = counts(name, key), model.new_int_var(0, size, "")
        model.add(own[None] == 0)
        for domain in rules.domains(jobs, key):
            model.add_linear_constraint(own[domain] - least, 0, skew)
    for other, key in service.apart.items():
        own, theirs = counts(name, key), counts(other, key)
        for domain in sorted(own.keys() & theirs.keys() - {None}):
            is_ours = model.new_bool_var("")
            model.add(theirs[domain] == 0).only_enforce_if(is_ours)
            model.add(own[domain] == 0).only_enforce_if(~is_ours)
    if service.all_or_none:
        model.add(sum(counts(name, "machine").values()) == size * model.new_bool_var(""))


def left_by_best_fit(machines, jobs, largest_first):
    """Each job takes the fullest machine and device with room. GPUs are in thousandths."""
    free, needs = (
        np.array([table[d] for d in ("cpu", "memory", "gpu")], float).T
        for table in (machines, jobs)
    )
    cards = np.where(np.arange(8) < machines["gpu_devices"][:, None], 1000.0, 0)
    weights, waiting = 1 / free.max(0), 0
    for need in needs[np.lexsort(-needs[:, [0, 2]].T)] if largest_first else needs:
        taken, amount = int(np.ceil(need[2] / 1000)), min(need[2], 1000)
        fits = (free >= need).all(1) & ((cards >= amount).sum(1) >= taken)
        if not fits.any():
            waiting += 1
            continue
        m = np.where(fits, free @ weights, np.inf).argmin()
        free[m] -= need
        cards[m, np.argsort(np.where(cards[m] >= amount, cards[m], np.inf))[:taken]] -= amount
    return waiting
