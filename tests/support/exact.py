"""Brute force in exact arithmetic, and small games with cliffs to try it on."""

import random
from fractions import Fraction
from functools import cache

from oracles import Oracle

import congtax as ct


@cache
def exact_total(cost, load):
    """x·ℓ(x) for a polynomial or a table, with no rounding."""
    if isinstance(cost, ct.Polynomial):
        return sum(Fraction(a) * load ** (j + 1) for j, a in enumerate(cost.coefficients))
    totals = [0] + [x * Fraction(value) for x, value in enumerate(cost.values, 1)]
    past = max(load - len(totals) + 1, 0)
    return totals[load - past] + past * (totals[-1] - totals[-2])


class ExactOracle(Oracle):
    def cost(self, allocation):
        fixed = sum(n * Fraction(self.fixed[g][k]) for g, k, n in self.in_use(allocation))
        return fixed + sum(map(exact_total, self.costs, self.loads(allocation)))


def cliff_game(seed, cliffs, width=2, whole=True):
    """Up to 8 agents, on resources that are flat or linear, or flat up to a cliff."""
    rng = random.Random(seed)

    def draw(top):
        return rng.randint(0, top) if whole else rng.uniform(0, top)

    def cost():
        base = draw(9)
        if rng.random() < 0.25:
            return ct.Polynomial([base, draw(2)])
        return ct.Table([base] * rng.randint(1, 3) + [base + rng.choice(cliffs)])

    resources = {f"r{r}": cost() for r in range(rng.randint(2, 5))}
    agents, left = {}, rng.randint(2, 8)
    while left:
        count = min(left, rng.choice([1, 1, 1, 2, 3]))
        sizes = [rng.choice([0] + [1, width] * 5) for _ in range(rng.randint(1, 3))]
        actions = [rng.sample(list(resources), min(size, len(resources))) for size in sizes]
        agents[f"a{left}"] = ct.Agent(actions, count, [draw(9 if a else 40) for a in actions])
        left -= count
    return ct.Game(resources, agents)
