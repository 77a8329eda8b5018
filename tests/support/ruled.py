"""Clusters with every rule, and a check of those rules that shares nothing with the library."""

import itertools
import random
from collections import Counter
from dataclasses import dataclass
from math import inf

import clusters
import numpy as np

import congtax as ct

SELECTORS = {
    "zone=a": lambda has: has.get("zone") == "a",
    "zone!=a": lambda has: has.get("zone") != "a",
    "zone in (a, b)": lambda has: has.get("zone") in ("a", "b"),
    "zone notin (b),ssd": lambda has: has.get("zone") != "b" and "ssd" in has,
    "ssd": lambda has: "ssd" in has,
    "!ssd": lambda has: "ssd" not in has,
}


def facts(name, machine):
    return dict(label.partition("=")[::2] for label in machine.labels) | {"machine": name}


@dataclass
class Rules:
    """A placement is a list of (job, machine or None), one for each member."""

    machines: dict
    jobs: dict
    services: dict

    @classmethod
    def of(cls, cluster):
        return cls(dict(cluster.machines), dict(cluster.jobs), dict(cluster.services))

    def domain(self, m, key):
        return facts(m, self.machines[m]).get(key)

    def selects(self, job, m):
        machine, where = self.machines[m], [job.where] if isinstance(job.where, str) else job.where
        return (not job.on or bool({m, *machine.labels} & set(job.on))) and (
            where is None or any(SELECTORS[text](facts(m, machine)) for text in where)
        )

    def shares(self, job, m):
        """How many devices the job takes, and how much of each."""
        machine, need = self.machines[m], job.demand.get("gpu", 0)
        if not need or not machine.devices:
            return 0, 0
        size = machine.capacity["gpu"] / machine.devices["gpu"]
        return (1, need) if need <= size else (need / size, size)

    def admits(self, job, m):
        machine = self.machines[m]
        return (
            self.selects(job, m)
            and set(machine.taints) <= set(job.tolerates)
            and self.shares(job, m)[0] % 1 == 0
            and all(need <= machine.capacity.get(d, 0) for d, need in job.demand.items())
        )

    def counts(self, placement, service, key):
        own = (m for job, m in placement if m and service in self.jobs[job].services)
        return Counter(self.domain(m, key) for m in own)

    def domains(self, jobs, key):
        asked = (m for m in self.machines if any(self.selects(job, m) for job in set(jobs)))
        return sorted({self.domain(m, key) for m in asked} - {None})

    def breaches(self, placement):
        """How far each rule of each service is broken."""
        found = Counter()
        for s, service in self.services.items():
            members = [(job, m) for job, m in placement if s in self.jobs[job].services]
            for key, most in service.at_most.items():
                counts = self.counts(members, s, key)
                found[s, "at_most"] += sum(
                    max(n - most, 0) for d, n in counts.items() if d is not None
                )
            for key, skew in service.max_skew.items():
                counts = self.counts(members, s, key)
                own = [job for job in self.jobs.values() if s in job.services]
                spread = [counts[d] for d in self.domains(own, key)] or [0]
                found[s, "max_skew"] += counts[None] + max(max(spread) - min(spread) - skew, 0)
            for other, key in service.apart.items():
                shared = (
                    self.counts(members, s, key).keys() & self.counts(placement, other, key).keys()
                )
                found[s, "apart"] += len(shared - {None})
            if service.all_or_none and any(m for _, m in members):
                found[s, "all_or_none"] += sum(not m for _, m in members)
        return +found

    def can_lay_out(self, placement):
        for m, machine in self.machines.items():
            if not machine.devices:
                continue
            cards = range(machine.devices["gpu"])
            needs = [self.shares(self.jobs[job], m) for job, at in placement if at == m]
            ways = itertools.product(*(itertools.combinations(cards, int(n)) for n, _ in needs))
            if not any(
                self.hold(m, zip(way, (each for _, each in needs), strict=True)) for way in ways
            ):
                return False
        return True

    def hold(self, m, uses):
        """Whether the devices hold these pairs of devices and an amount on each."""
        loads, machine = Counter(), self.machines[m]
        for cards, amount in uses:
            loads.update(dict.fromkeys(cards, amount))
        count = machine.devices["gpu"]
        return (
            loads.keys() <= set(range(count))
            and max(loads.values(), default=0) <= machine.capacity["gpu"] / count
        )

    def devices_hold(self, members):
        """Of triples of a job, a machine and its devices."""
        uses = {}
        for job, m, cards in members:
            if m and self.machines[m].devices:
                count, amount = self.shares(self.jobs[job], m)
                assert len(set(cards)) == count, (job, m, cards)
                uses.setdefault(m, []).append((cards, amount))
        return all(self.hold(m, own) for m, own in uses.items())

    def cost(self, curve, placement):
        return clusters.cost_of(curve, self.jobs, self.machines, placement)

    def optimum(self, curve):
        ways = []
        for name, job in self.jobs.items():
            places = [m for m in self.machines if self.admits(job, m)] + [None] * (
                job.wait_cost is not None
            )
            ways.append(
                itertools.combinations_with_replacement([(name, m) for m in places], job.count)
            )
        best = inf
        for parts in itertools.product(*ways):
            placement = sum(parts, ())
            if (
                (cost := self.cost(curve, placement)) < best
                and not self.breaches(placement)
                and self.can_lay_out(placement)
            ):
                best = cost
        return best


def cards_of(row):
    return tuple(row.get("devices", {}).get("gpu", ()))


def members_of(solution):
    rows = solution.assignments
    return [
        (r["agent"], (*r["resources"], None)[0], cards_of(r))
        for r in rows
        for _ in range(r["count"])
    ]


def assert_legal(cluster, solution):
    rules, members = Rules.of(cluster), members_of(solution)
    placement = [(job, m) for job, m, _ in members]
    assert Counter(job for job, _ in placement) == {
        name: job.count for name, job in rules.jobs.items()
    }
    assert all(rules.admits(rules.jobs[job], m) for job, m in placement if m)
    assert not rules.breaches(placement) and rules.devices_hold(members)
    assert np.isclose(rules.cost(cluster.cost, placement), solution.cost, rtol=1e-9)


def some_machine(rng, prices=(0,)):
    gpus = rng.choice([0, 0, 1, 2, 2])
    return ct.Machine(
        {"cpu": rng.choice([4, 6, 8]), "gpu": 4 * gpus},
        [f"zone={rng.choice('aabbc')}"] * (rng.random() < 0.9) + ["ssd"] * rng.randint(0, 1),
        price=rng.choice(prices),
        taints=["spot"] * (rng.random() < 0.15),
        devices={"gpu": gpus} if gpus and rng.random() < 0.85 else {},
    )


def some_service(rng, others):
    def maybe(chance, rule):
        return rule if rng.random() < chance else {}

    keys = ["zone", "machine"]
    return ct.Service(
        at_most=maybe(0.35, {rng.choice(keys): rng.randint(1, 2)}),
        max_skew=maybe(0.35, {rng.choice(keys): rng.randint(1, 2)}),
        apart=maybe(0.25, {rng.choice(others): rng.choice(keys)} if others else {}),
        all_or_none=rng.random() < 0.25,
        max_moves=rng.choice([None, None, 1, 2]),
    )


def some_job(rng, services, count, waits=(None, 0.3, 2, 10, 10)):
    texts = list(SELECTORS)
    return ct.Job(
        {"cpu": rng.choice([1, 1, 2, 3]), "gpu": rng.choice([0, 0, 0, 0, 1, 2, 3, 3, 4, 8])},
        count,
        wait_cost=rng.choice(waits),
        where=rng.choice([None] * 5 + [rng.choice(texts), rng.sample(texts, 2)]),
        tolerates=["spot"] * rng.randint(0, 1),
        services=rng.sample(services, min(rng.choice([0, 1, 1, 1, 1, 2]), len(services))),
    )


def some_cluster(seed, machines, members, services, **job_options):
    """Every rule is mixed. It is drawn again while a job that must run fits no machine."""
    rng, names = random.Random(seed), [f"s{s}" for s in range(services)]
    while True:
        prices, jobs, left = rng.choice([(0,), (0,), (1,), (1, 2, 3)]), {}, members
        while left:
            count = min(left, rng.choice([1, 1, 2, 3]))
            jobs[f"j{left}"] = some_job(rng, names, count, **job_options)
            left -= count
        rules = Rules(
            {f"m{m}": some_machine(rng, prices) for m in range(machines)},
            jobs,
            {s: some_service(rng, [other for other in names if other != s]) for s in names},
        )
        if all(
            job.wait_cost or any(rules.admits(job, m) for m in rules.machines)
            for job in jobs.values()
        ):
            return ct.ClusterGame(rules.machines, jobs, services=rules.services)


def with_devices(folder):
    """The tables of a cluster whose `gpu` is in thousandths of a device."""
    machines, jobs = clusters.read_tables(folder)
    return machines | {"gpu_devices": np.array(machines["gpu"], float) // 1000}, jobs


def at_the_limit(machines=5000, jobs=150_000, services=10_000, load=0.7, seed=0):
    """Tables of replicas over three zones, one to a machine. They need `load` of the CPU."""
    rng = np.random.default_rng(seed)
    cpu = rng.choice([32, 64, 96], machines)
    own = rng.choice([0.25, 0.5, 1, 2, 4], services, p=[0.15, 0.25, 0.25, 0.2, 0.15])
    own = np.round(own * load * cpu.sum() / (own.mean() * jobs), 2)
    memory = own * rng.choice([1, 2, 4, 8], services)
    of, names = (
        np.sort(np.r_[:services, rng.integers(services, size=jobs - services)]),
        [f"s{s}" for s in range(services)],
    )
    return (
        {
            "machine": [f"m{m}" for m in range(machines)],
            "cpu": cpu,
            "memory": cpu * rng.choice([4, 8], machines),
            "labels": [f"zone={m % 3}" for m in range(machines)],
        },
        {
            "job": [f"j{j}" for j in range(jobs)],
            "cpu": own[of],
            "memory": memory[of],
            "services": [names[s] for s in of],
        },
        {"service": names, "at_most": ["machine=1"] * services, "max_skew": ["zone=1"] * services},
    )
