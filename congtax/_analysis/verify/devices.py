"""The loads on a cluster's devices."""

from collections import defaultdict

import numpy as np

from congtax._base.errors import InputError, quote
from congtax._base.frozen import Floats
from congtax._core import LOAD_TOLERANCE
from congtax._model.cluster.parts import ClusterParts, cell
from congtax._model.sizes import overload
from congtax._results.picks import Picks

_MOST_STEPS = 10**6  # of the search for one machine's layout


def device_overloads(parts: ClusterParts, picks: Picks) -> Floats:
    """For each machine and dimension, the sum over its devices. Rows may leave their devices out,
    if there is a way to lay them out that overfills none.
    """
    loads: dict[tuple[int, int], Floats] = {}
    loose: dict[tuple[int, int], list[float]] = defaultdict(list)
    for row in np.flatnonzero((np.diff(picks.starts) > 0) & (picks.amounts > 0)).tolist():
        j, m, count = (
            int(picks.groups[row]),
            int(picks.resources[picks.starts[row]]),
            int(picks.amounts[row]),
        )
        given, banks = picks.devices[row] if picks.devices else None, dict(cell(parts.devices, m))
        if given is None and not banks:
            continue
        who = f"job {quote(parts.jobs[j])} on {quote(parts.machines[m])}"
        for name in (given or {}).keys() - banks.keys():
            raise InputError(f"{who} names devices for {quote(name)}, which has none there")
        for name, devices in banks.items():
            d = parts.dimensions.find(name)
            demand, size = float(parts.demands[j, d]), parts.capacities[m, d] / devices
            taken = max(round(demand / size), 1) if demand else 0
            if demand > size and abs(demand - taken * size) > LOAD_TOLERANCE * demand:
                raise InputError(f"{who} needs no whole number of its {quote(name)} devices")
            own = loads.setdefault((m, d), np.zeros(devices))
            if given is None:
                loose[m, d] += [demand / max(taken, 1)] * min(taken * count, _MOST_STEPS)
                continue
            chosen = given.get(name, [])
            if len(chosen) != taken or len(set(chosen).intersection(range(devices))) != taken:
                raise InputError(
                    f"{who} must name {taken} of the {devices} {quote(name)} devices, "
                    f"not {quote(chosen)}"
                )
            own[chosen] += count * demand / max(taken, 1)
    found = np.zeros(parts.capacities.shape)
    for (m, d), own in loads.items():
        size = parts.capacities[m, d] / len(own)
        found[m, d] = overload(own, size).sum()
        rooms = tuple(sorted((size * (1 + LOAD_TOLERANCE) - own).tolist()))
        if not _can_be_laid_out(sorted(loose[m, d], reverse=True), rooms):
            where = f"the {quote(parts.dimensions[d])} devices of {quote(parts.machines[m])}"
            raise InputError(f"no way was found to lay its jobs out on {where}")
    return found.ravel()


def _can_be_laid_out(amounts: list[float], rooms: tuple[float, ...]) -> bool:
    stack, seen = [(0, rooms)], set[object]()
    while stack and len(seen) < _MOST_STEPS:
        done, rooms = state = stack.pop()
        if done == len(amounts):
            return True
        if state in seen:
            continue
        seen.add(state)
        for i in reversed(range(len(rooms))):  # so that the tightest is tried first
            if amounts[done] <= rooms[i] and rooms[i] not in rooms[:i]:
                after = (*rooms[:i], rooms[i] - amounts[done], *rooms[i + 1 :])
                stack.append((done + 1, tuple(sorted(after))))
    return False
