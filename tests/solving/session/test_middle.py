"""Sessions too large for an update to solve the whole keep their promises, whatever came before."""

import random
from collections import Counter
from math import inf

import pytest
from changes import shared_change, some_budget
from clusters import COSTS
from live import ClusterModel, ListedModel

import congtax as ct

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DISTANCE = 0.015  # from a cold solve, as in docs/sessions.md
EFFORT = 0.2


class Listed:
    """Agents take a few of 40 limited resources, and half of them may wait."""

    def __init__(self, rng, kind):
        self.rng, self.kind = rng, kind
        names = [f"r{r}" for r in range(40)]
        agents = {f"a{i}": self.agent(names) for i in range(400)}
        limits = {r: self.limit() for r in names[::2]}
        game = ct.Game({r: self.cost() for r in names}, agents, limits)
        self.model = ListedModel(game, effort=EFFORT)

    def agent(self, names):
        rng, width = self.rng, 1 if self.kind == "flow" else 2
        sizes = [1, 0.5, 2] if self.kind == "sized" else [1]
        sets = dict.fromkeys(tuple(sorted(rng.sample(names, width))) for _ in range(4))
        actions = [{r: rng.choice(sizes) for r in action} for action in sets]
        waits = [rng.choice([30, 60, 500])] * (rng.random() < 0.5)
        count = rng.choice([1] * 8 + [3, 12])
        return ct.Agent(actions + [{}] * len(waits), count, [0] * len(actions) + waits)

    def cost(self):
        cliff = ct.Table([1] * 20 + [40, 80])
        return self.rng.choice([ct.Polynomial([1, 1]), ct.Polynomial([0, 0.5]), cliff])

    def limit(self):
        return self.rng.choice([2, 10, 25, 60])

    def change(self):
        rng, model = self.rng, self.model
        agent, resource = rng.choice(list(model.agents)), rng.choice(list(model.resources))
        match rng.randrange(9):
            case 0 | 1:
                model.put_agent(f"a{rng.randrange(500)}", self.agent(list(model.resources)))
            case 2:
                cost = rng.choice([self.cost(), ct.Polynomial([0, 100]), ct.Polynomial([0])])
                model.put_resource(rng.choice([resource, "new"]), cost)
            case 3 | 4:
                model.set_max_load(resource, rng.choice([None, self.limit()]))
            case 5:
                model.pin(agent, rng.randrange(3))
            case _:
                shared_change(model, rng, agent, resource)

    def gain_of_starting(self, name, loads):
        model, best = self.model, -inf
        places = model.places(name)
        for place, (action, fixed) in places.items():
            sizes = action if isinstance(action, dict) else dict.fromkeys(action, 1)
            if not place or any(
                r in model.gates or loads[r] + size > model.limits.get(r, inf)
                for r, size in sizes.items()
            ):
                continue
            added = sum(
                model.total(r, loads[r] + size) - model.total(r, loads[r])
                for r, size in sizes.items()
            )
            best = max(best, places[frozenset()][1] - fixed - added)
        return best


class Cluster:
    """About 400 jobs on 50 machines, with groups, selectors and a few that need a whole machine."""

    def __init__(self, rng, kind):
        self.rng, self.priced = rng, kind == "priced"
        machines = {f"m{m}": self.machine() for m in range(50)}
        jobs = {
            f"j{j}": self.job() for j in range({"roomy": 130, "priced": 130, "full": 240}[kind])
        }
        self.model = ClusterModel(
            ct.ClusterGame(machines, jobs, None if self.priced else rng.choice(COSTS[:2])),
            effort=EFFORT,
        )

    def machine(self):
        cpu, labels = self.rng.choice([16, 32, 32]), self.rng.choice([["a"], ["b"], []])
        memory = self.rng.choice([2, 4]) * cpu
        return ct.Machine(
            {"cpu": cpu, "memory": memory}, labels, self.priced * (cpu + memory / 4) / 16
        )

    def job(self):
        rng = self.rng
        if rng.random() < 0.02:
            return ct.Job({"cpu": 32, "memory": 16}, wait_cost=rng.choice([3, 1000]))
        demand = {"cpu": rng.choice([1, 1, 2, 4, 8]), "memory": rng.choice([1, 4, 16])}
        on, apart = rng.choice([None] * 6 + [["a"], ["b", "m1"]]), rng.choice([None, 1])
        return ct.Job(demand, rng.choice([1] * 4 + [2, 6]), on, apart, rng.choice([None, 2, 10]))

    def change(self):
        rng, model = self.rng, self.model
        job, machine = rng.choice(list(model.agents)), rng.choice(list(model.machines))
        match rng.randrange(12):
            case 0 | 1:
                model.put_agent(f"j{rng.randrange(300)}", self.job())
            case 2:
                model.add_running(f"j{rng.randrange(999)}", self.job(), machine)
            case 3:
                model.add_machine(f"m{rng.randrange(999)}", self.machine())
            case 4:
                model.set_machine(machine, self.machine())
            case 5:
                model.set_capacity(machine, "cpu", rng.choice([4, 20, 128]))
            case 6:
                model.lose_machine(machine)
            case 7:
                model.pin(job, machine)
            case _:
                shared_change(model, rng, job, machine)

    def gain_of_starting(self, name, loads):
        model, job, best = self.model, self.model.agents[name], -inf
        for place in filter(None, model.places(name)):
            (m,) = place
            if m in model.gates or model.placed[name, place] >= (job.per_machine or inf):
                continue
            shares = [
                (loads[m, d], need / model.machines[m].capacity[d])
                for d, need in job.demand.items()
            ]
            if all(share + more <= 1 for share, more in shares):
                added = sum(
                    model.total(share + more) - model.total(share) for share, more in shares
                )
                if not any(place == at for _, at in +model.placed):
                    added += model.machines[m].price
                best = max(best, job.wait_cost - added)
        return best


def check_nobody_waits_in_vain(world):
    model = world.model
    loads = Counter({cell: float(load) for cell, load in model.loads(model.placed).items()})
    for name, place in model.placed:
        assert place or world.gain_of_starting(name, loads) <= 1e-9, name


def run(make, kind, seed, rounds=5):
    rng = random.Random(seed)
    world = make(rng, kind)
    model, distances = world.model, []
    for _ in range(rounds):
        for _ in range(rng.randint(1, 3)):
            for _ in range(rng.randint(1, 4)):
                world.change()
            budget = some_budget(rng) | {"whole": rng.random() < 0.1}
            model.answer(**budget, exact=False)
            if budget["time_limit"] is None and not budget["move_penalty"]:
                check_nobody_waits_in_vain(world)
        if rng.random() < 0.4:
            model.restart()
        for name in [name for name, drained in model.gates.items() if not drained]:
            model.uncordon(name)  # a snapshot cannot tell a cold solve of them
        update = model.answer(exact=False)
        cold = ct.solve(model.session.game, taxes=False, effort=EFFORT)
        assert update.finished
        check_nobody_waits_in_vain(world)
        if not cold.overloads:
            assert not update.overloads and update.lower_bound <= cold.cost * (1 + 1e-9)
            dearest = max(m.price for m in getattr(model, "machines", {0: ct.Machine({})}).values())
            distances.append((update.cost - dearest) / cold.cost - 1)
        model.restart()
        assert model.answer(exact=False).moves == []
    return distances


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("make", "kind"),
    [
        (Listed, "flow"),
        (Listed, "bundles"),
        (Listed, "sized"),
        (Cluster, "roomy"),
        (Cluster, "full"),
        (Cluster, "priced"),
    ],
)
def test_a_plain_update_keeps_its_promises(make, kind, seed):
    assert max(run(make, kind, seed)) <= (1e-12 if kind == "flow" else DISTANCE)
