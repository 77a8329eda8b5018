"""Small games with limits, forbidden actions and negative fixed costs, and their brute force."""

import random
from math import inf

from oracles import Oracle

import congtax as ct


def crowded(limit=2, count=5):
    """Jobs that would all rather be on "gpu". With the cpu's limit of 4, six fit at most."""
    resources = {"gpu": ct.Polynomial([1]), "cpu": ct.Polynomial([3, 1])}
    agents = {"jobs": ct.Agent([["gpu"], ["cpu"]], count)}
    return ct.Game(resources, agents, max_loads={"gpu": limit, "cpu": 4})


def odd_game(seed, limits=True, width=2):
    """Up to 6 agents. Its numbers are multiples of 1/4, so that floats add them exactly."""
    rng = random.Random(seed)
    unit = rng.choice([1, 0.25])

    def cost():
        base = unit * rng.randint(0, 9)
        if rng.random() < 0.5:
            return ct.Polynomial([base, rng.randint(0, 2)])
        end = [inf] if limits and rng.random() < 0.4 else [base + rng.choice([1, 1000])]
        return ct.Table([base] * rng.randint(1, 2) + end)

    resources = {f"r{r}": cost() for r in range(rng.randint(2, 4))}
    agents = {}
    for g in range(rng.randint(1, 3)):
        sizes = [rng.choice([0] + [1, width] * 4) for _ in range(rng.randint(1, 4))]
        fixed = [unit * rng.randint(-20, 20) for _ in sizes]
        for k in rng.sample(range(len(sizes)), rng.randint(0, len(sizes) // 2)):
            fixed[k] = inf
        actions = [rng.sample(list(resources), size) for size in sizes]
        agents[f"a{g}"] = ct.Agent(actions, rng.randint(1, 2), fixed)
    chosen = [name for name in resources if limits and rng.random() < 0.5]
    return ct.Game(resources, agents, {name: rng.choice([0, 1, 1.5, 2, 9]) for name in chosen})


def plain_twin(game):
    """Without the forbidden actions, and with negative costs raised; and what was added in all."""
    agents, raised = {}, 0
    for name, agent in game.agents.items():
        fixed = agent.fixed_costs or [0] * len(agent.actions)
        shift, kept = min(0, *fixed), [k for k, cost in enumerate(fixed) if cost < inf]
        actions, costs = [agent.actions[k] for k in kept], [fixed[k] - shift for k in kept]
        agents[name], raised = ct.Agent(actions, agent.count, costs), raised - shift * agent.count
    return ct.Game(dict(game.resources), agents), raised


def limits_of(game):
    def own(cost):
        return cost.values.index(inf) if inf in getattr(cost, "values", ()) else inf

    given = {name: int(limit) for name, limit in game.max_loads.items()}
    return {name: min(own(cost), given.get(name, inf)) for name, cost in game.resources.items()}


def least_cost_that_fits(game):
    oracle, limits = Oracle(game), limits_of(game).values()
    fitting = (
        allocation
        for allocation in oracle.allocations
        if all(load <= limit for load, limit in zip(oracle.loads(allocation), limits, strict=True))
    )
    return min(map(oracle.cost, fitting), default=inf)
