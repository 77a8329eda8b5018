"""Seeded games with everything in them: groups, fixed costs, empty and overlapping actions."""

import random
from itertools import accumulate

import congtax as ct


def random_cost(rng, whole=False, scale=1.0):
    """Any of the four types. `whole` keeps every value an integer, which makes for ties."""

    def draw(low=0):
        return scale * (
            rng.randint(low, 4) if whole else rng.choice([low, 1, 1]) * rng.uniform(0.1, 4)
        )

    kind = rng.randrange(4)
    if kind == 0:
        return ct.Polynomial([draw() for _ in range(rng.randint(1, 4))])
    if kind == 1:
        return ct.Power(draw(1), rng.randint(0, 3) if whole else rng.uniform(0, 3), draw())
    if kind == 2 and whole:
        return ct.BPR(draw(1), 1, rng.randint(0, 2), rng.randint(1, 2))
    if kind == 2:
        return ct.BPR(draw(1), rng.uniform(0.5, 5), rng.uniform(0, 1), rng.choice([1, 1.5, 4]))
    rises = sorted(draw() for _ in range(rng.randint(0, 6)))
    return ct.Table(list(accumulate(rises, initial=draw(1))))


def random_game(seed, groups=4, resources=4, actions=3, width=3, count=3, decades=0):
    """Each size but `groups` and `resources` is an upper limit. Every third game is integral.

    `decades` spreads the scales of the resources over so many powers of ten either way.
    """
    rng, whole = random.Random(seed), seed % 3 == 0
    costs = {
        f"r{r}": random_cost(rng, whole, 10.0 ** rng.randint(-decades, decades))
        for r in range(resources)
    }
    names, agents = list(costs), {}
    for g in range(groups):
        sizes = [rng.randint(1, min(width, resources)) for _ in range(rng.randint(1, actions))]
        menu = [rng.sample(names, size) for size in sizes]
        fixed = [rng.randint(0, 5) if whole else rng.uniform(0, 5) for _ in menu]
        if len(menu) > 1 and rng.random() < 0.2:
            menu[-1], fixed[-1] = [], 6 * fixed[-1] + 3
        elif rng.random() < 0.5:
            fixed = None
        agents[f"a{g}"] = ct.Agent(menu, rng.choice([1, rng.randint(1, count)]), fixed)
    return ct.Game(costs, agents)


def small_game(seed, width=3):
    """Few enough allocations to list them all."""
    return random_game(seed, groups=2 + seed % 4, resources=2 + seed // 4 % 4, width=width)
