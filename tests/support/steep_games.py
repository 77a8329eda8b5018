"""Seeded families with cliffs in their costs, and the same games with hard limits."""

import numpy as np

import congtax as ct


def capacity(limit, penalty=1e6, base=0.0):
    """Each user pays `base` up to `limit` users, and `penalty` more beyond."""
    return ct.Table([base] * limit + [base + penalty])


def queue(limit, utilisation=0.999):
    """M/M/1 delay, tabulated up to `limit` users, where it runs at `utilisation`."""
    return ct.Table([1 / (limit / utilisation - x) for x in range(1, limit + 1)])


def _game(costs, resources, fixed=None, counts=None):
    """A game from resources[agent, action, slot]."""
    agents, actions, width = resources.shape
    return ct.Game.from_arrays(
        costs,
        np.arange(agents + 1) * actions,
        np.arange(agents * actions + 1) * width,
        resources.ravel(),
        counts=counts,
        fixed_costs=None if fixed is None else np.asarray(fixed, float).ravel(),
    )


def _everyone_anywhere(agents, resources):
    return np.tile(np.arange(resources), (agents, 1))[..., None]


def _random_actions(rng, agents, actions, resources, width):
    picks = rng.integers(0, resources, (agents, actions, width))
    while True:
        ordered = np.sort(picks, 2)
        repeats = (ordered[..., 1:] == ordered[..., :-1]).any(2)
        if not repeats.any():
            return picks
        picks[repeats] = rng.integers(0, resources, (repeats.sum(), width))


def assignment(n=200, penalty=1e6, seed=0):
    """A dense assignment."""
    fixed = np.random.default_rng(seed).integers(1, 1000, (n, n))
    return _game([capacity(1, penalty)] * n, _everyone_anywhere(n, n), fixed)


def transport(n=10_000, depots=50, penalty=1e6, seed=0):
    """Customers to depots with 5% spare room."""
    rng = np.random.default_rng(seed)
    customers, sites = rng.random((n, 2)), rng.random((depots, 2))
    fixed = np.rint(1000 * np.linalg.norm(customers[:, None] - sites[None], axis=2))
    cost = capacity(int(1.05 * n / depots), penalty)
    return _game([cost] * depots, _everyone_anywhere(n, depots), fixed)


def weighted_matching(n=10_000, choices=5, penalty=1e6, seed=0):
    """A sparse perfect matching."""
    rng = np.random.default_rng(seed)
    picks = np.stack([rng.permutation(n) for _ in range(choices)], 1)
    fixed = rng.integers(1, 100, (n, choices))
    return _game([capacity(1, penalty, 1.0)] * n, picks[..., None], fixed)


def capacitated_bundles(n=1000, width=3, load=10, utilisation=0.95, penalty=1e6, seed=0):
    """Four priced actions each. With a width of 1 it is plain job placement."""
    rng = np.random.default_rng(seed)
    resources = n * width // load
    picks = _random_actions(rng, n, 4, resources, width)
    cost = capacity(int(np.ceil(load / utilisation)), penalty, 1.0)
    return _game([cost] * resources, picks, rng.integers(1, 100, (n, 4)))


def queueing_bundles(n=1000, width=3, load=10, utilisation=0.95, seed=0):
    """M/M/1 resources near saturation."""
    rng = np.random.default_rng(seed)
    resources = n * width // load
    cost = queue(int(np.ceil(load / utilisation)))
    return _game([cost] * resources, _random_actions(rng, n, 4, resources, width))


def charging(n=1000, slots=96, utilisation=0.9, penalty=1e6, skip_cost=0, seed=0):
    """Windows of consecutive slots under a capacity; starting a slot later costs 1.

    With `skip_cost` an agent may stay out, at that price for each slot, and waiting is free.
    """
    rng = np.random.default_rng(seed)
    lengths, starts = rng.integers(2, 17, n), rng.integers(2, 25, n)
    arrivals = (rng.random(n) * (slots - lengths - starts + 2)).astype(int)
    agent_ptr, action_ptr, resources, fixed = [0], [0], [], []
    for length, count, arrival in zip(
        lengths.tolist(), starts.tolist(), arrivals.tolist(), strict=True
    ):
        for wait in range(count):
            resources.extend(range(arrival + wait, arrival + wait + length))
            action_ptr.append(len(resources))
            fixed.append(0 if skip_cost else wait)
        if skip_cost:
            action_ptr.append(len(resources))
            fixed.append(skip_cost * length)
        agent_ptr.append(len(action_ptr) - 1)
    cost = capacity(int(np.ceil(lengths.sum() / slots / utilisation)), penalty, 1.0)
    return ct.Game.from_arrays(
        [cost] * slots, agent_ptr, action_ptr, resources, fixed_costs=np.array(fixed, float)
    )


def admission(n=1000, limit=5, penalty=1e6, seed=0):
    """Set packing: take three resources, or pay to stay out."""
    rng = np.random.default_rng(seed)
    resources = n // limit
    picks = _random_actions(rng, n, 1, resources, 3)
    fixed = np.stack([np.zeros(n), rng.integers(10, 100, n)], 1).ravel()
    return ct.Game.from_arrays(
        [capacity(limit, penalty)] * resources,
        np.arange(n + 1) * 2,
        np.concatenate([[0], np.cumsum(np.tile([3, 0], n))]),
        picks.ravel(),
        fixed_costs=fixed,
    )


def grid(side=316, largest_group=20, seed=0):
    """A group in each cell of a torus uses that cell or a neighbour, at cost x²."""
    rng = np.random.default_rng(seed)
    x, y = np.divmod(np.arange(side * side), side)
    steps = (0, 0), (1, 0), (0, 1), (-1, 0), (0, -1)
    picks = np.stack([(x + a) % side * side + (y + b) % side for a, b in steps], 1)
    counts = rng.integers(1, largest_group + 1, side * side)
    return _game([ct.Polynomial([0, 0, 1])] * side**2, picks[..., None], counts=counts)


def capacitated_roads(side=10, pairs=200, limit=20, penalty=1e6, seed=0):
    """A street grid with capacities, as a network."""
    rng = np.random.default_rng(seed)
    nodes = np.arange(side * side).reshape(side, side)
    a = np.concatenate([nodes[:, :-1].ravel(), nodes[:-1].ravel()])
    b = np.concatenate([nodes[:, 1:].ravel(), nodes[1:].ravel()])
    times = rng.integers(1, 10, 2 * len(a))
    trips = np.array([rng.choice(side * side, 2, replace=False) for _ in range(pairs)])
    costs = [capacity(limit, penalty, float(time)) for time in times]
    return ct.NetworkGame.from_arrays(
        np.r_[a, b], np.r_[b, a], costs, trips[:, 0], trips[:, 1], np.full(pairs, 2)
    )


def with_limits(game):
    """A game on `capacity` costs, with a hard limit in place of each cliff."""
    arrays, tables = game._arrays(), [cost.values for cost in game.resources.values()]
    return ct.Game.from_arrays(
        [[values[0]] for values in tables],
        arrays.agent_ptr,
        arrays.action_ptr,
        arrays.resources,
        fixed_costs=arrays.fixed_costs,
        max_loads=[len(values) - 1 for values in tables],
    )
