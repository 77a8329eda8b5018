"""Sessions beside plain models that undergo the same changes, and know places from moves alone."""

import itertools
import pickle
import warnings
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import inf

import clusters
import pytest
from sized import as_written, total

import congtax as ct


class Model:
    """A change is tried on the session first, and a refused one must leave no trace."""

    def __init__(self, game, **options):
        self.session = ct.Session(game, **options)
        self.agents, self.pins, self.gates = {}, {}, {}  # a gate is True for a drain
        self.placed = Counter()  # (agent, resources) -> members, from the moves alone
        self.rights = Counter()  # those among them that no change has since displaced
        self.shrunk = False  # so that it is open who has left

    def tried(self, method, *arguments):
        before = pickle.dumps(self.session)
        try:
            with warnings.catch_warnings(action="ignore"):
                getattr(self.session, method)(*arguments)
        except ct.InputError:
            assert pickle.dumps(self.session) == before
            return False
        return True

    def restart(self):
        self.session = pickle.loads(pickle.dumps(self.session))

    def put_agent(self, name, agent):
        if self.tried("set_actions" if name in self.agents else "add_agent", name, agent):
            self.shrunk |= agent.count < self.agents.get(name, agent).count
            self.agents[name] = agent
            self.after_change()

    def remove_agent(self, name):
        assert self.tried("remove_agent", name)
        del self.agents[name]
        self.pins.pop(name, None)
        self.rights = Counter({k: n for k, n in self.rights.items() if k[0] != name})

    def set_count(self, name, count):
        if self.tried("set_count", name, count):
            self.shrunk |= count < self.agents[name].count
            self.agents[name] = replace(self.agents[name], count=count)

    def unpin(self, name):
        assert self.tried("unpin", name)
        self.pins.pop(name, None)

    def cordon(self, name, drain):
        if self.tried("cordon", name, drain):
            self.gates[name] = drain
            self.after_change()

    def uncordon(self, name):
        assert self.tried("uncordon", name)
        self.gates.pop(name, None)

    def after_change(self):
        """Forgets the places that are gone."""

    def room(self, name, place):
        gates = [self.gates[r] for r in place if r in self.gates]
        return 0 if any(gates) else self.rights[name, place] if gates else inf

    def migrations(self, allocation):
        return sum(
            max(min(count, self.room(name, place)) - allocation[name, place], 0)
            for (name, place), count in self.rights.items()
            if place and place in self.places(name)
        )

    def allocations(self):
        ways = []
        for name, agent in self.agents.items():
            places = [(name, place) for place in self.places(name)]
            splits = map(Counter, itertools.combinations_with_replacement(places, agent.count))
            ways.append([s for s in splits if all(n <= self.room(*at) for at, n in s.items())])
        return (sum(parts, Counter()) for parts in itertools.product(*ways))

    def replay(self, moves):
        for move in moves:
            assert move["count"] > 0
            for end, sign in ("from", -1), ("to", 1):
                if move[end] is not None:
                    self.placed[move["agent"], frozenset(move[end])] += sign * move["count"]
            assert min(self.placed.values()) >= 0
        self.placed = +self.placed

    def answer(
        self, whole=False, max_moves=None, move_penalty=0, time_limit=None, exact=True, evict=True
    ):
        call = self.session.solve if whole else partial(self.session.update, evict=evict)
        with warnings.catch_warnings(record=True, action="always") as caught:
            answer = call(max_moves=max_moves, move_penalty=move_penalty, time_limit=time_limit)
        self.replay(answer.moves, *self.replay_arguments(caught))
        if not evict and not whole:
            self.check_none_evicted(answer)
            if self.lingering():
                assert not answer.finished
                return self.answer(exact=exact and not self.gates)
        now, members = self.placed, Counter()
        for (name, place), count in now.items():
            assert place in self.places(name) and count <= self.room(name, place)
            members[name] += count
        assert members == {name: agent.count for name, agent in self.agents.items()}
        excess, cost = self.score(now)
        assert answer.cost == pytest.approx(cost, rel=1e-9, abs=1e-9)
        assert (
            bool(answer.overloads)
            == (excess > 0)
            == (answer.status in ("infeasible", "overloaded"))
        )
        assert max_moves is None or self.shrunk or self.migrations(now) <= max_moves
        if whole:
            assert ct.verify(self.session.game, answer).failures == {}
        if exact and not (self.shrunk and self.gates):  # who left decides who may stay
            best = min(
                (c for over, c in map(self.score, self.allocations()) if not over), default=inf
            )
            slack = 1e-9 * (1 + abs(cost))
            assert answer.lower_bound <= best + slack
            assert answer.status != "optimal" or cost <= best + slack
            free = max_moves is None and not move_penalty and time_limit is None and evict
            if free and best < inf:
                assert not excess and (cost <= best + slack or not self.is_exact(whole))
        self.rights, self.shrunk = Counter(now), False
        return answer

    def replay_arguments(self, caught):
        return ()

    def lingering(self):
        return False

    def check_none_evicted(self, answer):
        for move in answer.moves:
            if move["from"] and move["to"] == [] and not self.shrunk:
                name = move["agent"]  # it may have no other action left
                assert not any(p and self.room(name, p) == inf for p in self.places(name)), move


class ListedModel(Model):
    """No two actions of an agent have the same resources."""

    def __init__(self, game, **options):
        super().__init__(game, **options)
        self.resources, self.agents = dict(game.resources), dict(game.agents)
        self.limits = dict(game.max_loads)

    def places(self, name):
        agent = self.agents[name]
        fixed = agent.fixed_costs or [0] * len(agent.actions)
        return {
            frozenset(action): (action, cost)
            for action, cost in zip(agent.actions, fixed, strict=True)
            if cost < inf and self.pins.get(name, frozenset(action)) == frozenset(action)
        }

    def put_agent(self, name, agent):
        super().put_agent(name, agent)
        if name in self.agents:
            now = self.agents[name]
            fixed = now.fixed_costs or [0] * len(now.actions)
            kept = {frozenset(a) for a, cost in zip(now.actions, fixed, strict=True) if cost < inf}
            self.rights = Counter(
                {k: n for k, n in self.rights.items() if k[0] != name or k[1] in kept}
            )

    def pin(self, name, action):
        if self.tried("pin", name, action):
            self.pins[name] = frozenset(self.agents[name].actions[action])

    def put_resource(self, name, cost):
        if self.tried("set_cost" if name in self.resources else "add_resource", name, cost):
            self.resources[name] = cost

    def set_max_load(self, name, limit):
        assert self.tried("set_max_load", name, limit)
        self.limits[name] = inf if limit is None else limit

    def remove_resource(self, resource):
        if not self.tried("remove_resource", resource):
            return
        for values in self.resources, self.limits, self.gates:
            values.pop(resource, None)
        self.rights = Counter({k: n for k, n in self.rights.items() if resource not in k[1]})
        for name, agent in self.agents.items():
            kept = [k for k, action in enumerate(agent.actions) if resource not in action]
            fixed = agent.fixed_costs and [agent.fixed_costs[k] for k in kept]
            self.agents[name] = replace(
                agent, actions=[agent.actions[k] for k in kept], fixed_costs=fixed
            )

    def total(self, resource, load):
        return float(total(self.resources[resource], as_written(load)))

    def loads(self, allocation):
        loads = Counter()
        for (name, place), count in allocation.items():
            action, _ = self.places(name)[place]
            for r in action:
                size = action[r] if isinstance(action, dict) else 1
                loads[r] += count * as_written(size * self.agents[name].size)
        return loads

    def score(self, allocation):
        loads = self.loads(allocation)
        cost = sum(n * Fraction(self.places(name)[at][1]) for (name, at), n in allocation.items())
        excess = 0
        for r, load in loads.items():
            values = getattr(self.resources[r], "values", ())
            limit = min(self.limits.get(r, inf), values.index(inf) if inf in values else inf)
            excess += max(load - as_written(limit), 0) if limit < inf else 0
            cost += total(self.resources[r], load)
        return excess, float(cost)

    def is_exact(self, whole):
        return True


class ClusterModel(Model):
    def __init__(self, cluster, **options):
        super().__init__(cluster, **options)
        self.machines, self.agents, self.cost = (
            dict(cluster.machines),
            dict(cluster.jobs),
            cluster.cost,
        )
        self.demands = {}  # of each job, as of the last answer
        self.homes = {}  # of each job, until the next change

    def tried(self, method, *arguments):
        self.homes = {}
        return super().tried(method, *arguments)

    def places(self, name):
        job, pin = self.agents[name], self.pins.get(name)
        if job not in self.homes:
            self.homes[job] = clusters.homes_of(self, job)
        homes = [m for m in self.homes[job] if pin in (None, m)]
        return [frozenset([m]) for m in homes] + [frozenset()] * (
            job.wait_cost is not None and not pin
        )

    def room(self, name, place):
        return min(super().room(name, place), (place and self.agents[name].per_machine) or inf)

    def after_change(self):
        """Any other place comes back if the change that took it away is undone."""
        for name, place in list(self.rights):
            if not place <= self.machines.keys():
                del self.rights[name, place]

    def pin(self, name, machine):
        if self.tried("pin", name, machine):
            self.pins[name] = machine
            self.after_change()

    def add_machine(self, name, machine):
        if self.tried("add_resource", name, machine):
            self.machines[name] = machine

    def set_machine(self, name, machine):
        if self.tried("set_machine", name, machine):
            self.machines[name] = machine

    def add_running(self, name, job, machine):
        """Jobs that would not fit alone have tests of their own."""
        if name in self.agents or machine not in clusters.homes_of(self, job):
            return
        if job.count <= (job.per_machine or inf) and not self.gates.get(machine):
            assert self.tried("add_job", name, job, machine)
            self.agents[name], self.demands[name] = job, job.demand
            for counter in self.placed, self.rights:
                counter[name, frozenset([machine])] += job.count

    def lose_machine(self, name):
        """Only where every job keeps enough machines; the other case has a test of its own."""
        others = [m for m in self.machines if m != name and m not in self.gates]
        for job_name, job in self.agents.items():
            homes = set(clusters.homes_of(self, job)).intersection(others)
            if self.pins.get(job_name) == name or (
                job.wait_cost is None and len(homes) < job.count
            ):
                return
        gone = [key for key in self.placed if name in key[1]]
        if any(self.placed[key] != self.rights[key] for key in gone) or self.shrunk:
            return
        assert self.tried("remove_machine", name, True)
        del self.machines[name]
        self.gates.pop(name, None)
        self.after_change()
        for key in gone:
            del self.placed[key]

    def lingering(self):
        return any(self.gates.get(m) for _, place in self.placed for m in place)

    def set_capacity(self, name, dimension, capacity):
        if self.tried("set_max_load", f"{name}/{dimension}", capacity):
            old = self.machines[name]
            self.machines[name] = replace(old, capacity={**old.capacity, dimension: capacity})
            self.after_change()

    def remove_resource(self, name):
        if self.tried("remove_resource", name):
            del self.machines[name]
            self.gates.pop(name, None)
            self.after_change()

    def total(self, share):
        return float(total(self.cost, as_written(share)))

    def loads(self, allocation):
        loads = Counter()
        for (name, place), count in allocation.items():
            for m, (d, need) in itertools.product(place, self.agents[name].demand.items()):
                with suppress(KeyError, ZeroDivisionError):  # where it needs none, or is leaving
                    loads[m, d] += (
                        count * as_written(need) / as_written(self.machines[m].capacity[d])
                    )
        return loads

    def score(self, allocation):
        shares = self.loads(allocation).values()
        waits = sum(
            n * self.agents[name].wait_cost for (name, at), n in allocation.items() if not at
        )
        in_use = {m for (_, at), n in allocation.items() if n for m in at}
        prices = sum(self.machines[m].price for m in in_use)
        return sum(max(u - 1, 0) for u in shares), waits + prices + float(
            sum(total(self.cost, u) for u in shares)
        )

    def replay_arguments(self, caught):
        return (not any("no order" in str(warning.message) for warning in caught),)

    def replay(self, moves, in_order):
        """Made one by one, no move may overfill its target, unless that ends up overfull."""
        before = Counter(self.placed)
        super().replay(moves)
        end, self.placed = self.loads(self.placed), before
        for move in moves:
            super().replay([move])
            if in_order and move["to"] and self.demands.items() <= self._demands().items():
                needs = [
                    (move["to"][0], d)
                    for d, need in self.agents[move["agent"]].demand.items()
                    if need
                ]
                now = self.loads(self.placed)
                assert all(now[cell] <= max(end[cell], 1) for cell in needs), moves
        self.demands = self._demands()

    def _demands(self):
        return {name: job.demand for name, job in self.agents.items()}

    def is_exact(self, whole):
        """A plan leaves the members on a cordoned machine where they are."""
        return all(self.gates.values())
