"""Seeded clusters that are known to fit, with little to spare."""

import numpy as np

import congtax as ct


def first_fit_fits(jobs=120, seed=0):
    """One machine more than first-fit decreasing needs."""
    sizes, rooms = np.random.default_rng(seed).integers(1, 1001, (jobs, 3)), []
    for size in sizes[np.argsort(-sizes.sum(1))]:
        room = next((room for room in rooms if (room >= size).all()), None)
        if room is None:
            rooms.append(room := np.full(3, 1000))
        room -= size
    names = "cpu", "memory", "disk"
    return ct.ClusterGame(
        {f"m{i}": ct.Machine(dict.fromkeys(names, 1000)) for i in range(len(rooms) + 1)},
        {
            f"j{i}": ct.Job(dict(zip(names, size.tolist(), strict=True)))
            for i, size in enumerate(sizes)
        },
    )


def planted_packing(machines=100, each=3, dimensions=2, slack=0.01, seed=0):
    """Jobs cut from full machines, so that all fit even with no slack."""
    rng = np.random.default_rng(seed)
    cuts = np.sort(rng.random((machines, dimensions, 999)).argsort(2)[..., : each - 1] + 1)
    demands = rng.permutation(
        np.diff(cuts, prepend=0, append=1000).transpose(0, 2, 1).reshape(-1, dimensions)
    )
    names = [f"d{d}" for d in range(dimensions)]
    return ct.ClusterGame(
        {
            f"m{i}": ct.Machine(dict.fromkeys(names, round(1000 * (1 + slack))))
            for i in range(machines)
        },
        {
            f"j{i}": ct.Job(dict(zip(names, demand, strict=True)))
            for i, demand in enumerate(demands.tolist())
        },
    )


def priced_fleet(machines=30, load=0.5, waits=False, cost=None, seed=0):
    """Five kinds of machine at uneven prices, and jobs that need `load` of the scarcer dimension.

    With `waits`, half of the jobs may wait, at about what their share of a machine costs.
    """
    rng = np.random.default_rng(seed)
    kinds = np.array([[8, 32], [16, 32], [16, 128], [32, 128], [64, 256]])
    prices = np.round(kinds @ [3, 0.4] * rng.uniform(0.8, 1.25, len(kinds)))
    kind = rng.integers(len(kinds), size=machines)
    cpu = rng.integers(1, 9, 40 * machines)
    need = np.c_[cpu, np.ceil(cpu * rng.uniform(1, 7, len(cpu)))]
    need = need[(need.cumsum(0) <= load * kinds[kind].sum(0)).all(1)]
    wait_costs = np.ceil(need @ [3, 0.4] * rng.uniform(0.6, 1.8, len(need))).tolist()

    def row(amounts):
        return dict(zip(("cpu", "memory"), amounts.tolist(), strict=True))

    return ct.ClusterGame(
        {f"m{m}": ct.Machine(row(kinds[k]), price=prices[k]) for m, k in enumerate(kind)},
        {
            f"j{j}": ct.Job(row(each), wait_cost=wait_costs[j] if waits and j % 2 else None)
            for j, each in enumerate(need)
        },
        cost,
    )


def one_machine_each(capacity, demands):
    """Vector bin packing: as many equal machines as jobs, at a price of 1."""

    def row(amounts):
        return {f"d{d}": amount for d, amount in enumerate(amounts)}

    return ct.ClusterGame(
        {f"m{m}": ct.Machine(row(capacity), price=1) for m in range(len(demands))},
        {f"j{j}": ct.Job(row(demand)) for j, demand in enumerate(demands)},
    )


def thresholds(jobs=500, machines=50, slack=0.02, seed=0):
    """Load is free up to a safe level and dear above it, and each migration costs 1.

    Also returns the cost of a planted answer.
    """
    rng = np.random.default_rng(seed)
    need = np.ceil(rng.lognormal(11, 1.2, (jobs, 3)))
    planted, now = rng.integers(0, machines, (2, jobs))
    safe = np.zeros((machines, 3))
    np.add.at(safe, planted, need)
    safe = np.ceil(safe * (1 + slack)) + 1
    game = ct.Game.from_arrays(
        [ct.Table([0, 5 * level]) for level in safe.ravel()],
        np.arange(jobs + 1) * machines,
        np.arange(jobs * machines + 1) * 3,
        np.tile(np.arange(safe.size), jobs),
        sizes=(need[:, None] / safe).ravel(),
        fixed_costs=1.0 * (np.arange(machines) != now[:, None]).ravel(),
    )
    return game, int((planted != now).sum())
