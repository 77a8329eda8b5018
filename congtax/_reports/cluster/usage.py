"""How a placement uses a cluster."""

import math
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from congtax._base.errors import InputError, counted, quote
from congtax._model.cluster.game import ClusterGame
from congtax._reports import findings
from congtax._reports.view import require_solution
from congtax._reports.wording import aligned, amount, quality, shortened
from congtax._results.solution import Solution

DIMENSIONS = ("Dimension", "Used", "Capacity", "Use", "Highest", "On")
_NAMED = 12  # machines, in a sentence


class Usage:
    def __init__(self, cluster: ClusterGame, solution: Solution) -> None:
        self.parts, self.solution = cluster._parts, require_solution(solution)
        if cluster._resources != solution._resources or solution._dimensions is None:
            raise InputError("the solution belongs to another game; give solve(game)")
        self.loads = solution.loads.reshape(self.parts.capacities.shape)
        self.offered = self.parts.capacities > 0
        self.shares = self.loads / np.where(self.offered, self.parts.capacities, 1)
        picks = solution._picks
        self.running = np.diff(picks.starts) > 0  # of each row
        on_machines = picks.amounts[self.running]
        self.jobs_on = np.bincount(picks.resources, on_machines, len(self.loads)).astype(np.int64)
        self.placed, self.waiting = int(on_machines.sum()), int(picks.amounts[~self.running].sum())
        self.priced, self.in_use = bool(self.parts.prices.any()), self.jobs_on > 0

    def used_at_start(self) -> NDArray[np.bool_] | None:
        """The machines on which the cluster says that jobs run, if it says so of any."""
        names = set(chain.from_iterable(self.parts.running))
        return np.array([name in names for name in self.parts.machines.texts]) if names else None

    def price(self, machines: NDArray[np.bool_]) -> float:
        return math.fsum(self.parts.prices[machines].tolist())

    def size(self) -> str:
        machines = counted(len(self.loads), "machine")
        return f"{counted(self.placed + self.waiting, 'job')} and {machines}"

    def dimension_rows(self) -> list[tuple[str, ...]]:
        """Under the headings of DIMENSIONS."""
        rows: list[tuple[str, ...]] = []
        totals = self.loads.sum(0).tolist(), self.parts.capacities.sum(0).tolist()
        texts = list(zip(*map(aligned, totals), strict=True))
        for d, (name, used, capacity) in enumerate(
            zip(self.parts.dimensions.texts, *totals, strict=True)
        ):
            rest = ("-", "-", "")
            if capacity:
                m = int(self.shares[:, d].argmax())
                machine = shortened(self.parts.machines[m], 40) if used else ""
                rest = (share(used / capacity), share(self.shares[m, d]), machine)
            rows.append((shortened(name, 40), *texts[d], *rest))
        return rows

    def fullest(self, count: int) -> list[int]:
        """The machines in use, by their highest share and then by the sum of their shares."""
        order = np.lexsort((-self.shares.sum(1), -self.shares.max(1, initial=0)))
        return [m for m in order[:count].tolist() if self.shares[m].any()]

    def _kept(self) -> str:
        kept = np.flatnonzero(self.in_use).tolist()
        if not kept:
            return "No machine is needed."
        names = ", ".join(quote(self.parts.machines[m]) for m in kept[:_NAMED])
        if len(kept) > _NAMED:
            names += f" and {len(kept) - _NAMED:,} more, which --out marks in machine_use.csv"
        price = amount(self.price(self.in_use), 6)
        return f"Keep {counted(len(kept), 'machine')}, at a price of {price}: {names}."

    def sentences(self) -> list[str]:
        """The machines to keep if they have prices, the fullest, and the distance to the bound."""
        solution, said = self.solution, [self._kept()] if self.priced else []
        for m in self.fullest(1):
            d = int(self.shares[m].argmax())
            use = f"{share(self.shares[m, d])} of its {shortened(self.parts.dimensions[d], 40)}"
            said.append(f"The fullest machine is {quote(self.parts.machines[m])}, at {use}.")
        if solution.overloads:
            return [*said, findings.overloaded(solution)]
        proved = quality(solution.cost, solution.lower_bound)
        return [*said, f"No machine is overfilled, and the placement {proved}."]


def share(value: float) -> str:
    """A percentage that reads 100% only for what is exactly full."""
    tenths = 1000 * value
    if 999 < tenths < 1001 and not math.isclose(value, 1, rel_tol=1e-12):
        tenths = 999 if value < 1 else 1001
    return f"{tenths / 10:,.1f}%"
