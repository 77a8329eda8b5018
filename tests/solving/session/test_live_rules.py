"""Sessions under selectors, taints, devices and services, followed from their moves alone."""

import pickle
import random
import warnings
from collections import Counter
from dataclasses import replace

import pytest
from ruled import Rules, cards_of, some_cluster, some_job, some_machine, some_service

import congtax as ct
from congtax import ClusterGame, Job, Machine, Service, Session

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


class Follower:
    def __init__(self, cluster, rng):
        self.session, self.rules, self.rng = Session(cluster, effort=0.05), Rules.of(cluster), rng
        self.curve, self.members, self.gates, self.added = cluster.cost, [], {}, 0
        self.unseen = set()  # jobs that have left or shrunk since the last update

    def tried(self, method, *arguments):
        before = pickle.dumps(self.session)
        try:
            getattr(self.session, method)(*arguments)
        except ct.InputError:
            assert pickle.dumps(self.session) == before
            return False
        return True

    def change(self, most_jobs):
        rng, rules = self.rng, self.rules
        kind, m = rng.randrange(10), rng.choice(list(rules.machines))
        self.added += 1
        if kind < 3 and len(rules.jobs) < most_jobs:
            job = some_job(rng, list(rules.services), rng.choice([1, 1, 2]), waits=(0.3, 2, 10))
            if self.tried("add_job", f"new{self.added}", job):
                rules.jobs[f"new{self.added}"] = job
        elif kind < 4 and rules.jobs:
            name = rng.choice(list(rules.jobs))
            assert self.tried("remove_job", name)
            self.unseen.add(name)
            del rules.jobs[name]
        elif kind == 4:
            s = rng.choice(list(rules.services))
            rules.services[s] = some_service(rng, [other for other in rules.services if other != s])
            assert self.tried("set_service", s, rules.services[s])
        elif kind == 5:
            other = some_machine(rng)
            machine = replace(rules.machines[m], labels=other.labels, taints=other.taints)
            if self.tried("set_machine", m, machine):
                rules.machines[m] = machine
        elif kind == 6 and self.tried("cordon", m, drain := rng.random() < 0.5):
            self.gates[m] = drain
        elif kind in (7, 8) and self.gates:
            assert self.tried("uncordon", self.gates.popitem()[0])
        elif kind == 9:
            self.session = pickle.loads(pickle.dumps(self.session))

    def breaches(self):
        """A drained machine makes no domain count, which the check leaves to a test of its own."""
        found = self.rules.breaches([(job, m) for job, m, _ in self.members])
        drains = any(self.gates.values())
        return Counter(
            {key: n for key, n in found.items() if not (drains and key[1] == "max_skew")}
        )

    def make(self, move):
        job, left, to = move["agent"], move["from"], move["to"]
        for _ in range(move["count"]):
            if left is not None:
                self.members.remove(
                    next(each for each in self.members if each[:2] == (job, (*left, None)[0]))
                )
            if to is not None:
                self.members.append((job, (*to, None)[0], cards_of(move)))

    def update(self, **budget):
        rules = self.rules
        self.members = [each for each in self.members if each[0] in rules.jobs]
        known = {job for job, _, _ in self.members}
        newcomers = [
            (name, None, ())
            for name, job in rules.jobs.items()
            if name not in known
            for _ in range(job.count)
        ]
        self.members += newcomers
        before, left, drains = self.breaches(), Counter(), any(self.gates.values())
        with warnings.catch_warnings(record=True, action="always") as caught:
            update = self.session.update(**budget)
        in_order = not any("no order" in str(warning.message) for warning in caught)
        for move in update.moves:
            if move["agent"] not in rules.jobs:
                continue
            job = rules.jobs[move["agent"]]
            self.make(move if move["from"] is not None else {**move, "from": []})
            left.update(dict.fromkeys(job.services if move["from"] else (), move["count"]))
            if move["to"]:
                assert rules.admits(job, move["to"][0]) and move["to"][0] not in self.gates
            if in_order:
                worse = self.breaches() - before
                assert not {rule for _, rule in worse} & {"at_most", "apart"}, update.moves
        assert not [
            key for key in self.breaches() - before if not (drains and key[1] == "all_or_none")
        ]
        for s, count in left.items():
            assert rules.services[s].max_moves is None or count <= rules.services[s].max_moves
        placement = [(job, m) for job, m, _ in self.members]
        assert Counter(job for job, _ in placement) == {
            name: job.count for name, job in rules.jobs.items()
        }
        lingers = any(self.gates.get(m) for _, m in placement)
        assert update.overloads == {} and not (lingers and update.finished)
        if budget["evict"] or not lingers:  # or some count at their wait cost
            assert update.cost == pytest.approx(rules.cost(self.curve, placement))
        if all(
            job.count == 1 for job in rules.jobs.values() if job.demand.get("gpu")
        ):  # else a move does not say which left
            assert rules.devices_hold(self.members)
        if update.status == "optimal" and not self.gates:
            assert not self.breaches()
        return update


def follow(seed, machines):
    rng, tiny = random.Random(seed), machines <= 3
    cluster = some_cluster(
        seed, machines, 3 if tiny else 3 * machines, max(2, machines // 3), waits=(0.3, 2, 10)
    )
    model = Follower(cluster, rng)
    for _ in range(20):
        for _ in range(rng.randint(0, 3)):
            model.change(3 if tiny else 3 * machines)
        update = model.update(
            max_moves=rng.choice([None, None, 0, 1, 3]),
            time_limit=rng.choice([None] * 5 + [0]),
            evict=rng.random() < 0.8,
        )
        if tiny and not model.gates:
            assert update.lower_bound <= model.rules.optimum(cluster.cost) + 1e-9


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("machines", [3, 8, 25])
def test_any_changes_keep_the_rules(seed, machines):
    follow(seed, machines)


def test_a_drain_takes_one_replica_at_a_time():
    machines = {name: Machine({"cpu": 16}) for name in "ab"}
    jobs = {"api": Job({"cpu": 4}, count=3, services=["api"])}
    session = Session(
        ClusterGame(machines, jobs, services={"api": Service(max_moves=1)}), start={"api": "a"}
    )
    session.cordon("a", drain=True)
    updates = [session.update(max_moves=0) for _ in range(3)]
    moved = [(sum(move["count"] for move in update.moves), update.finished) for update in updates]
    assert moved == [(1, False), (1, False), (1, True)]


def test_a_drained_zone_no_longer_counts():
    machines = {z: Machine({"cpu": 16}, [f"zone={z}"]) for z in "abc"}
    jobs = {"web": Job({"cpu": 1}, count=6, services=["web"])}
    session = Session(ClusterGame(machines, jobs, services={"web": Service(max_skew={"zone": 1})}))
    session.update()
    session.cordon("c", drain=True)
    assert sorted((*move["from"], *move["to"]) for move in session.update(max_moves=0).moves) == [
        ("c", "a"),
        ("c", "b"),
    ]


def test_a_job_that_runs_against_a_new_taint_may_stay():
    session = Session(
        ClusterGame({"a": Machine({"cpu": 4})}, {"old": Job({"cpu": 1})}), start={"old": "a"}
    )
    session.set_machine("a", Machine({"cpu": 4}, taints=["spot"]))
    session.add_job("new", Job({"cpu": 1}, wait_cost=5))
    update = session.update()
    assert [(move["agent"], move["to"]) for move in update.moves] == [("new", [])]
    assert update.status != "optimal"


def test_a_group_shrinks_evenly():
    machines = {
        z: Machine({"cpu": cpu}, [f"zone={z}"]) for z, cpu in zip("abc", (16, 32, 64), strict=True)
    }
    jobs = {"web": Job({"cpu": 1}, count=30, services=["web"])}
    session = Session(ClusterGame(machines, jobs, services={"web": Service(max_skew={"zone": 1})}))
    session.update()
    session.set_count("web", 21)
    moves = session.update(max_moves=0).moves
    assert sorted((*move["from"], move["count"]) for move in moves) == [
        ("a", 3),
        ("b", 3),
        ("c", 3),
    ]


def test_a_gang_starts_all_its_new_members_or_none():
    jobs = {"w": Job({"cpu": 1}, count=4, wait_cost=5, services=["w"])}
    machines = dict.fromkeys("ab", Machine({"cpu": 4}))
    session = Session(ClusterGame(machines, jobs, services={"w": Service(all_or_none=True)}))
    session.update()
    session.set_count("w", 12)
    assert [(move["count"], move["to"]) for move in session.update().moves] == [(8, [])]


def test_members_that_change_devices_stay_on_their_machines():
    machines = {f"m{i}": Machine({"gpu": 2}, devices={"gpu": 2}) for i in range(4)}
    start = [
        {"agent": "w", "resources": [m], "count": n} for m, n in [("m0", 2), ("m1", 1), ("m2", 1)]
    ]
    session = Session(ClusterGame(machines, {"w": Job({"gpu": 0.3}, count=4)}), start=start)
    session.update(max_moves=0)
    session.set_job("w", Job({"gpu": 2}, count=4))
    moves = session.update(max_moves=1).moves
    assert [(*move["from"], *move["to"]) for move in moves if move["from"] != move["to"]] == [
        ("m0", "m3")
    ]


def test_a_member_that_lingers_still_counts():
    machines = dict.fromkeys(["a1", "a2"], Machine({"cpu": 4}, ["zone=a"]))
    jobs = {
        "old": Job({"cpu": 4}, on=["a1"], wait_cost=5, services=["s"]),
        "new": Job({"cpu": 4}, wait_cost=4, services=["s"]),
    }
    session = Session(
        ClusterGame(machines, jobs, services={"s": Service(at_most={"zone": 1})}),
        start={"old": "a1"},
    )
    session.update()
    session.cordon("a1", drain=True)
    update = session.update(evict=False)
    assert (update.moves, update.finished) == ([], False)
    assert [(move["agent"], move["to"]) for move in session.update().moves] == [
        ("old", []),
        ("new", ["a2"]),
    ]


def test_a_budget_that_is_set_after_a_drain_holds():
    jobs = {"w": Job({"cpu": 1}, count=2, services=["w"])}
    machines = dict.fromkeys("ab", Machine({"cpu": 4}))
    session = Session(ClusterGame(machines, jobs, services={"w": Service()}), start={"w": "a"})
    session.cordon("a", drain=True)
    session.set_service("w", Service(max_moves=1))
    assert [move["count"] for move in session.update().moves] == [1]
