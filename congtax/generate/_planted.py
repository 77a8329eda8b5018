"""Families built around a known optimum."""

import numpy as np

from congtax._base import checks
from congtax._base.errors import InputError
from congtax._model.costs import Cost
from congtax._model.listed.game import Game
from congtax.generate._instance import LINEAR, Instance, total
from congtax.generate._size import require_fit


def load_balancing(
    jobs: int, machines: int, choices: int = 2, cost: Cost = LINEAR, *, seed: int = 0
) -> Instance:
    """Jobs that may each run on `choices` of the identical machines.

    One choice of every job is planted so that loads differ by at most 1, which is optimal.

    >>> load_balancing(10, 4).optimum
    26.0
    """
    jobs, machines = checks.whole("jobs", jobs, 1), checks.whole("machines", machines, 1)
    choices = checks.whole("choices", choices, 1, machines)
    require_fit("the game", max(jobs * choices, machines))
    level, fuller = divmod(jobs, machines)
    optimum = (machines - fuller) * total(cost, level) + fuller * total(cost, level + bool(fuller))
    optimum = checks.number("the least cost", optimum)
    random = np.random.default_rng(checks.seed(seed))
    # Sorted draws plus 1, 2, … are distinct steps round the machines; step 0 is the planted one.
    steps = np.zeros((jobs, choices), np.int64)
    steps[:, 1:] = np.sort(random.integers(0, machines - choices + 1, (jobs, choices - 1)), axis=1)
    steps = random.permuted(steps + np.arange(choices), axis=1)
    used = random.permutation(machines)[(random.permutation(jobs)[:, None] + steps) % machines]
    agent_ptr = np.arange(0, used.size + 1, choices)
    game = Game.from_arrays([cost] * machines, agent_ptr, np.arange(used.size + 1), used.ravel())
    return Instance._known(game, optimum, steps.argmin(axis=1))


def worst_case(n: int, margin: float | None = None, *, seed: int = 0) -> Instance:
    """`n` agents, ℓ(x) = x, and an untaxed equilibrium at 5 / (2 + margin) times the optimum.

    This is Christodoulou and Koutsoupias's ring. Agent i takes {g_i, h_i}, which is optimal, or
    {g_i+1, h_i−1, h_i+1}. When all take the second, each pays 5 and would pay 5 on the first.
    `margin`, 1/n by default, is a fixed cost on the first that makes this equilibrium strict.

    >>> ring = worst_case(100, margin=0)
    >>> ring.equilibrium_cost / ring.optimum
    2.5
    """
    n = checks.whole("n", n, 3)
    require_fit("the game", 5 * n)
    margin = 1 / n if margin is None else checks.number("margin", margin, 0)
    if margin > 1:  # up to 1, nobody can pay less than 2 + margin on either action
        raise InputError(f"margin is {margin:g}; it must be from 0 to 1")
    random = np.random.default_rng(checks.seed(seed))
    g, h = random.permutation(2 * n).reshape(2, n)
    used = np.column_stack([g, h, np.roll(g, -1), np.roll(h, 1), np.roll(h, -1)])
    good = random.integers(0, 2, n)  # its position, so that taking the first action is no help
    used[good == 1] = np.roll(used[good == 1], -2, axis=1)
    is_good = (good[:, None] == np.arange(2)).ravel()
    game = Game.from_arrays(
        [LINEAR] * (2 * n),
        np.arange(0, 2 * n + 1, 2),
        np.r_[0, np.cumsum(3 - is_good)],
        used.ravel(),
        fixed_costs=margin * is_good,
    )
    return Instance._known(game, 2 * n + n * margin, good, (5.0 * n, 1 - good))
