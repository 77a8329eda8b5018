"""How a placement uses a cluster."""

import math
from collections import Counter
from functools import cached_property
from itertools import chain, compress

import numpy as np
from numpy.typing import NDArray

from congtax._base.errors import InputError, counted, quote
from congtax._base.records import OVER_LIMITS
from congtax._model.cluster.game import ClusterGame
from congtax._model.cluster.reasons import why_waiting
from congtax._reports import findings
from congtax._reports.view import require_solution
from congtax._reports.wording import aligned, amount, quality, shortened
from congtax._results.solution import Solution
from congtax._solving.session.moves import SessionSolution

DIMENSIONS = ("Dimension", "Used", "Capacity", "Use", "Highest", "On")
_NAMED = 12  # machines, in a sentence
_REASONS = 10  # in a summary


class Usage:
    def __init__(self, cluster: ClusterGame, solution: Solution) -> None:
        self.parts, self.solution = cluster._parts, require_solution(solution)
        if cluster._resources != solution._resources or solution._dimensions is None:
            raise InputError("the solution belongs to another game; give solve(game)")
        self._cluster = cluster
        self.loads = solution.loads.reshape(self.parts.capacities.shape)
        self.offered = self.parts.capacities > 0
        self.shares = self.loads / np.where(self.offered, self.parts.capacities, 1)
        picks = solution._picks
        self.running = np.diff(picks.starts) > 0  # of each row
        on_machines = picks.amounts[self.running]
        self.jobs_on = np.bincount(picks.resources, on_machines, len(self.loads)).astype(np.int64)
        self.placed, self.waiting = int(on_machines.sum()), int(picks.amounts[~self.running].sum())
        self.priced, self.in_use = bool(self.parts.prices.any()), self.jobs_on > 0

    @cached_property
    def reasons(self) -> dict[int, str]:
        """Why each row that waits does so."""
        picks, rows = self.solution._picks, np.flatnonzero(~self.running).tolist()
        if not rows:
            return {}
        jobs = np.array(list(map(self.parts.jobs.find, picks.agent_names.texts)), np.uint32)[
            picks.groups
        ]
        placed = jobs[self.running], picks.resources, picks.amounts[self.running]
        devices = list(compress(picks.devices, self.running))
        texts = why_waiting(self._cluster._compiled, jobs[rows].tolist(), placed, devices)
        return dict(zip(rows, texts, strict=True))

    def _job_of(self, row: int) -> str:
        picks = self.solution._picks
        return picks.agent_names[picks.groups[row]]

    def why_jobs_wait(self) -> list[str]:
        """A line for each of the commonest reasons."""
        counts, first = Counter[str](), dict[str, int]()
        for row, reason in self.reasons.items():
            counts[reason] += int(self.solution._picks.amounts[row])
            first.setdefault(reason, row)
        lines, commonest = [], counts.most_common(_REASONS)
        for reason, count in commonest:
            name = quote(self._job_of(first[reason]))
            lines.append(
                f"{name} waits: {reason}."
                if count == 1
                else f"{count:,} jobs wait, such as {name}: {reason}."
            )
        if rest := self.waiting - sum(count for _, count in commonest):
            lines.append(f"--out gives the reasons of the other {rest:,} in placements.csv.")
        return lines

    def failure(self) -> str | None:
        """What keeps the placement from fitting, if anything does."""
        if self.solution.status not in OVER_LIMITS:
            return None
        said = [findings.overloaded(self.solution)] if self.solution.overloads else []
        parts = self.parts
        stranded = [
            row
            for row in self.reasons
            if parts.wait_costs[parts.jobs.find(self._job_of(row))] == np.inf
        ]
        if stranded:
            verdict = "No placement keeps the rules."
            if self.solution.status != "infeasible":
                verdict = "No placement that keeps the rules was found; more effort may find one."
            others = f", and {len(stranded) - 1:,} more" * (len(stranded) > 1)
            name, reason = quote(self._job_of(stranded[0])), self.reasons[stranded[0]]
            said += [verdict] * (not said) + [
                f"A member of {name} must run, but waits{others}: {reason}."
            ]
        return " ".join(said)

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

    def _breach(self) -> str | None:
        """One that the jobs were in already. A fresh placement has none."""
        if not self.parts.has_rules() or not isinstance(self.solution, SessionSolution):
            return None
        from congtax._analysis.verify.cluster import ClusterAuditor  # which imports SciPy

        auditor = ClusterAuditor(self._cluster)
        try:
            auditor.feasible(list(self.solution.assignments))
        except InputError as error:
            return str(error)
        return auditor.breach

    def sentences(self) -> list[str]:
        """The machines to keep if they have prices, the fullest, and the distance to the bound."""
        solution, said = self.solution, [self._kept()] if self.priced else []
        for m in self.fullest(1):
            d = int(self.shares[m].argmax())
            use = f"{share(self.shares[m, d])} of its {shortened(self.parts.dimensions[d], 40)}"
            said.append(f"The fullest machine is {quote(self.parts.machines[m])}, at {use}.")
        if (failure := self.failure()) is not None:
            return [*said, failure]
        if breach := self._breach():
            return [
                *said,
                f"No machine is overfilled, but jobs still run against a rule: {breach}.",
            ]
        proved = quality(solution.cost, solution.lower_bound)
        return [*said, f"No machine is overfilled, and the placement {proved}."]


def share(value: float) -> str:
    """A percentage that reads 100% only for what is exactly full."""
    tenths = 1000 * value
    if 999 < tenths < 1001 and not math.isclose(value, 1, rel_tol=1e-12):
        tenths = 999 if value < 1 else 1001
    return f"{tenths / 10:,.1f}%"
