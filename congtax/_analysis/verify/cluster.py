"""The claims about a cluster: its placement, and what its prices prove."""

import math
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from congtax._analysis.verify.claims import Auditor
from congtax._analysis.verify.curves import Curves
from congtax._analysis.verify.devices import device_overloads
from congtax._analysis.verify.duals import Witness, witnessed_prices
from congtax._analysis.verify.selectors import Mask, Selectors
from congtax._analysis.verify.services import Breaches
from congtax._analysis.verify.sums import exact_sum, products, sums_by
from congtax._base import checks
from congtax._base.errors import InputError, quote
from congtax._base.frozen import Floats, Indices, Integers
from congtax._core import LOAD_TOLERANCE
from congtax._model.base import NO_CLUSTER_TAXES
from congtax._model.cluster.game import ClusterGame
from congtax._model.sizes import overload
from congtax._results.assignments import cluster_rows
from congtax._results.picks import Picks
from congtax._results.schema import Row, by_position, rows_to_picks

_BLOCK = 2**19  # pairs of a job and a group of machines that are held at once
_MOST_STEPS = 10**5  # of the common divisor of all prices, in the largest


class ClusterAuditor(Auditor):
    load_error = 2 * LOAD_TOLERANCE

    def __init__(self, cluster: ClusterGame) -> None:
        self._cluster, parts = cluster, cluster._parts
        self._parts = parts
        self.names, self.counts = cluster._resources.names, parts.counts
        self.curves, self.limits = Curves(cluster._resources.arrays()), parts.capacities.ravel()
        self.offset, self.limited = 0.0, True
        self._selectors = Selectors(parts)
        self.may_strand = False  # whether a job that must run may be said to wait
        self.breach: str | None = None  # of a rule, that the cluster's running jobs began with

    def rounding(self, total: float) -> float:
        return 20 * LOAD_TOLERANCE * total

    def why_untaxed(self) -> str | None:
        return NO_CLUSTER_TAXES

    def parameters(self, claimed: Mapping[str, float]) -> Floats:
        return by_position(claimed, self.names)

    def feasible(self, rows: Any, whole: bool = True) -> Picks:
        parts, listed = self._parts, cluster_rows(self._cluster, rows)
        picks = rows_to_picks(listed, parts.jobs, parts.machines, False)
        checks.require_all("count", picks.amounts, picks.amounts % 1 == 0, "a whole number")
        together: Counter[tuple[int, int]] = Counter()
        for row in filter(lambda row: row.count, listed):
            job = parts.jobs.find(row.agent)
            if cause := self._broken_rule(job, row, together):
                raise InputError(f"job {quote(row.agent)} {cause}")
        for j in np.flatnonzero(picks.totals() != self.counts)[:1]:
            found = f"{picks.totals()[j]:,.0f} placed or waiting, of {self.counts[j]:,.0f}"
            raise InputError(f"job {quote(parts.jobs[j])} has {found}")
        jobs, machines, amounts = self._running(picks)
        beyond = overload(parts.demands[jobs], parts.capacities[machines]) * amounts[:, None]
        for at, d in np.argwhere(beyond)[:1]:
            name, machine = quote(parts.jobs[jobs[at]]), quote(parts.machines[machines[at]])
            raise InputError(
                f"job {name} needs more {quote(parts.dimensions[d])} than {machine} has"
            )
        self._require_rules(picks)
        return picks

    def _require_rules(self, picks: Picks) -> None:
        """Jobs that run against `where`, a taint or a service may stay, and make it no worse."""
        parts, selectors = self._parts, self._selectors
        if picks.devices or parts.devices:
            device_overloads(parts, picks)
        if not parts.has_rules():
            return
        stays, start = Counter[tuple[int, int]](), parts.running_counts()
        for j, m, count in zip(*(column.tolist() for column in self._running(picks)), strict=True):
            stays[j, m] += int(count)
        masks: dict[object, tuple[Mask, Mask]] = {}
        for (j, m), count in (+stays).items():
            if (wishes := selectors.wishes(j)[1:]) not in masks:
                masks[wishes] = selectors.where(j), selectors.tolerated(j)
            for mask, fault in zip(
                masks[wishes],
                ("fails its where", "has a taint that it does not tolerate"),
                strict=True,
            ):
                if not mask[m]:
                    job, machine = quote(parts.jobs[j]), quote(parts.machines[m])
                    self.breach = f"job {job} is on {machine}, which {fault}"
                    if count > start[j, m]:
                        raise InputError(self.breach)
        breaches = Breaches(parts, selectors)
        before, after = (
            breaches.of((*at, n) for at, n in (+each).items()) for each in (start, stays)
        )
        for breach, size in after.items():
            if size > before.get(breach, 0):
                raise InputError(breach)
            self.breach = breach

    def fits(self, picks: Picks) -> bool:
        waiting = (np.diff(picks.starts) == 0) & (picks.amounts > 0)
        return super().fits(picks) and bool(
            (self._parts.wait_costs[picks.groups[waiting]] < np.inf).all()
        )

    def _broken_rule(self, job: int, row: Row, together: Counter[tuple[int, int]]) -> str | None:
        parts = self._parts
        if not row.resources:
            stranded = parts.wait_costs[job] == np.inf and not (self.may_strand and parts.services)
            return "waits, but has no wait_cost" if stranded else None
        name, on = row.resources[0], parts.on[job]
        machine = parts.machines.find(name)
        if on and {name, *parts.labels[machine]}.isdisjoint(on):
            return f"is on {quote(name)}, which has none of {quote(list(on))}"
        together[job, machine] += int(row.count)
        if together[job, machine] > parts.per_machine[job]:
            return f"is on {quote(name)} more than {parts.per_machine[job]:,.0f} at a time"
        return None

    @staticmethod
    def _running(picks: Picks) -> tuple[Indices, Indices, Floats]:
        """The job, machine and count of each row that does not wait."""
        running = np.diff(picks.starts) > 0
        return picks.groups[running], picks.resources, picks.amounts[running]

    def loads(self, picks: Picks) -> Floats:
        (jobs, machines, amounts), width = self._running(picks), len(self._parts.dimensions)
        cells = machines.astype(np.int64)[:, None] * width + np.arange(width)
        terms = amounts[:, None] * self._parts.demands[jobs]
        return sums_by(cells.ravel(), terms.ravel(), len(self.names))

    def excess(self, picks: Picks) -> Floats:
        pooled: Floats = overload(self.loads(picks), self.limits)
        return (
            np.maximum(pooled, device_overloads(self._parts, picks))
            if self._parts.devices
            else pooled
        )

    def cost(self, picks: Picks) -> float:
        shares = self.loads(picks) / np.where(self.limits > 0, self.limits, 1)
        waiting = (np.diff(picks.starts) == 0) & (picks.amounts > 0)
        waiting &= self._parts.wait_costs[picks.groups] < np.inf
        waits = products(picks.amounts[waiting], self._parts.wait_costs[picks.groups[waiting]])
        _, machines, amounts = self._running(picks)
        in_use = self._parts.prices[np.unique(machines[amounts > 0])]
        return exact_sum(self.curves("real_total", shares), waits, in_use)

    def require_bound(self, claimed: float, witness: Witness) -> None:
        """Σ_jobs (the least paid at λ) + Σ_resources min_u (c(u) − λ·capacity·u), for u up to 1.

        A machine with a price adds that to its terms, or stays empty if it may and that is less.
        The solver's bound may be lower, since it lets a job use all of a class of machines.
        """
        prices = witnessed_prices(self, witness)
        whole = prices * self.limits
        shares = self.curves.favourite_real_loads(whole, np.sign(self.limits), 0 * whole)
        earnings = whole * shares - self.curves("real_total", shares)
        profits = earnings.reshape(self._parts.capacities.shape).sum(1) - self._parts.prices
        earned = exact_sum(np.where(self._never_empty(), profits, np.maximum(profits, 0)))
        for exact in (False, True):
            paid = exact_sum(self._least_paid(prices, exact))
            found = max(paid - earned, 0.0)
            found = self._rounded_up(found + 1e-14 * paid)
            if claimed <= found + self.rounding(found) < math.inf:
                return
        raise InputError(f"it is given as {claimed:.17g}, but its prices prove {found:.17g}")

    def _never_empty(self) -> Mask:
        """The machines that are the only one which a job that must run names."""
        parts, found = self._parts, np.zeros(len(self._parts.machines), bool)
        if parts.prices.any():
            selected, selector_of = self._selected(np.arange(len(found)), len(found))
            rows = np.unique(selector_of[parts.wait_costs == np.inf])
            sole = rows[np.diff(selected.indptr)[rows] == 1]
            found[selected.indices[selected.indptr[sole]]] = True
        return found

    def _rounded_up(self, bound: float) -> float:
        """If load is free, a cost is a sum of prices and wait costs, and so a multiple of any
        amount that divides them all.
        """
        parts = self._parts
        amounts = np.unique(np.r_[0, parts.prices, parts.wait_costs[parts.wait_costs < np.inf]])
        if not amounts.any() or self.curves("real_total", np.ones(len(self.limits))).any():
            return bound
        if not (grain := _common_divisor(amounts)):
            return bound
        return max(bound, float(np.ceil(bound / grain * (1 - LOAD_TOLERANCE))) * grain)

    def require_infeasible(self, witness: Witness) -> None:
        """Farkas's lemma: at the prices, jobs that must run need more than the machines hold."""
        prices = witnessed_prices(self, witness)
        held = exact_sum(prices * self.limits)
        for exact in (False, True):
            needed = exact_sum(self._least_paid(prices, exact)[self._parts.wait_costs == np.inf])
            if needed > held * (1 + LOAD_TOLERANCE):
                return
        raise InputError(
            f"it says that nothing fits, but at its prices the jobs need {needed:.12g} and the "
            f"machines hold {held:.12g}"
        )

    def _least_paid(self, prices: Floats, exact: bool) -> Floats:
        """What each job's members pay when they fill the cheapest machines up to `per_machine`.

        Unless `exact`, machines with the same prices pool their largest capacities and their
        labels. That can only lower the result, and spares a pass over jobs × machines.
        """
        parts, rows = self._parts, prices.reshape(self._parts.capacities.shape)
        group_of = np.arange(len(rows))
        if not exact and rows.size:
            rows, group_of = np.unique(rows, axis=0, return_inverse=True)
        group_of = group_of.ravel()
        largest, sizes = np.zeros(rows.shape), np.bincount(group_of, minlength=len(rows))
        np.maximum.at(largest, group_of, parts.capacities)
        selected, selector_of = self._selected(group_of, len(rows))
        paid, step = np.zeros(len(self.counts)), 1 + _BLOCK // max(len(rows), 1)
        for jobs in (slice(first, first + step) for first in range(0, len(paid), step)):
            allowed = selected[selector_of[jobs]].toarray() > 0
            for demand, capacity in zip(parts.demands[jobs].T, largest.T, strict=True):
                allowed &= demand[:, None] <= capacity * (1 + LOAD_TOLERANCE)
            offers = np.where(allowed, parts.demands[jobs] @ rows.T, np.inf)
            slots = np.minimum(parts.per_machine, self.counts)[jobs, None] * sizes
            paid[jobs] = _cheapest(
                np.c_[offers, parts.wait_costs[jobs]], np.c_[slots, self.counts[jobs]]
            )
        return paid

    def _selected(self, group_of: Integers, groups: int) -> tuple[Any, Integers]:
        """The groups in which each selector finds a machine, and each job's row of that."""
        selectors, known, found = self._selectors, dict[object, int](), list[Any]()
        rows = np.zeros(len(self.counts), np.int64)
        for j in range(len(rows)):
            rows[j] = known.setdefault(selectors.wishes(j), len(found))
            if rows[j] == len(found):
                found.append(np.unique(group_of[selectors.asked(j) & selectors.tolerated(j)]))
        starts = np.cumsum([0, *map(len, found)])
        columns = np.concatenate([np.zeros(0, np.int64), *found])
        table = csr_array((np.ones(len(columns)), columns, starts), (len(found), groups))
        return table, rows


def _common_divisor(ascending: Floats) -> float:
    """Exact for whole numbers, and otherwise up to rounding. It is 0 if there is none."""
    if (ascending % 1 == 0).all():
        return float(math.gcd(*map(int, ascending.tolist())))
    largest, steps = float(ascending[-1]), 1
    for share in (ascending / largest).tolist():
        fraction = Fraction(share).limit_denominator(_MOST_STEPS)
        steps = math.lcm(steps, fraction.denominator)
        if steps > _MOST_STEPS or abs(fraction - share) > LOAD_TOLERANCE * share:
            return 0.0
    return largest / steps


def _cheapest(offers: Floats, slots: Floats) -> Floats:
    """Each row's cost of as many slots as its last column has."""
    wanted, order = slots[:, -1:], np.argsort(offers, 1)
    offers, slots = np.take_along_axis(offers, order, 1), np.take_along_axis(slots, order, 1)
    taken = np.clip(wanted - (slots.cumsum(1) - slots), 0, slots)
    paid: Floats = np.where(taken > 0, taken * offers, 0).sum(1)
    return paid
