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
