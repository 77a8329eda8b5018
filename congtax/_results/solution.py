"""A near-optimal allocation with its proof."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from congtax._base import checks
from congtax._base.checks import PathLike
from congtax._base.documents import finite, save_json
from congtax._base.errors import InputError, counted, located, quote
from congtax._base.frozen import Floats, FrozenDict
from congtax._base.names import Names
from congtax._base.records import OVER_LIMITS, Solved, Status
from congtax._model.agent import MAX_AGENTS
from congtax._model.base import BaseGame
from congtax._model.cluster.game import ClusterGame
from congtax._model.cluster.parts import resource_names
from congtax._model.resources import Resources
from congtax._model.sizes import overload
from congtax._results.allocation import Allocation, Equilibrium
from congtax._results.picks import Picks, RowMaker
from congtax._results.ratio import cost_ratio
from congtax._results.schema import (
    SOLUTION,
    EquilibriumPart,
    SolutionDocument,
    by_name,
    by_position,
    read_solution,
    standalone_picks,
)
from congtax._results.taxes import Taxes


class Solution(Allocation):
    """The best allocation found, the taxes, and where selfish agents settle under them.

    Unless there are `overloads`, lower_bound ≤ optimum ≤ cost ≤ equilibrium.cost ≤ ceiling.

    Attributes:
        status: "optimal" (the bound meets the cost), "converged", "time_limit", "stopped" (by the
            callback) or "stalled" (the taxes' gap stopped falling above the tolerance, or agents
            with sizes kept cycling under them). With overloads it is "infeasible" (nothing fits)
            or "overloaded" (nothing that fits was found). So it is on a cluster where a job that
            must run waits, as its services let it go nowhere.
        lower_bound: No allocation that fits the limits costs less. It is inf if none fits.
        taxes: The paper's taxes, or None if they were not asked for or do not exist.
        equilibrium: A pure Nash equilibrium under them, or None if none was reached.

    >>> import congtax as ct
    >>> game = ct.Game.from_matrix([[0, 0]], costs=[[0, 1], [4.5, 0]], counts=[4])
    >>> solution = ct.solve(game)
    >>> solution.status, solution.lower_bound, solution.cost, solution.equilibrium.cost
    ('optimal', 13.0, 13.0, 13.0)
    """

    status: Status
    lower_bound: float
    taxes: Taxes | None
    equilibrium: Equilibrium | None
    _prices: Floats | None  # the witness of the lower bound
    _evaluations: float
    _costs: Resources | None = None  # older pickles hold them in the taxes alone
    _price_bound: float | None = None  # what the prices prove, where a search proved more
    _excess: NDArray[Any] | None = None  # over each resource's limit, unless all fit
    _offset: float = 0.0
    _dimensions: Names | None = None  # of a cluster, whose picks then hold machines

    @classmethod
    def _from_core(cls, game: BaseGame, raw: Solved) -> Self:
        settled = raw.equilibrium and Equilibrium._wrap(
            game, raw.equilibrium, revenue=raw.revenue, status="converged"
        )
        core, excess = game._compiled, None
        if raw.status in OVER_LIMITS:
            excess = overload(raw.best.loads, core.limits)
            excess = excess if core.sized else excess.astype(np.int64)
        return cls._wrap(
            game,
            raw.best,
            status=raw.status,
            lower_bound=raw.bound,
            taxes=raw.relaxation and Taxes._wrap(game, raw.relaxation),
            equilibrium=settled,
            _prices=raw.prices,
            _evaluations=raw.evaluations,
            _costs=game._resources,
            _price_bound=raw.price_bound,
            _excess=excess,
            _offset=core.offset,
        )

    @classmethod
    def _of_cluster(cls, cluster: ClusterGame, raw: Solved) -> Self:
        parts, over = cluster._parts, raw.status in OVER_LIMITS
        return cls._of(
            cost=raw.best.cost,
            loads=raw.best.loads,
            _picks=Picks(parts.jobs, parts.machines, False, raw.best.picks, raw.best.devices),
            status=raw.status,
            lower_bound=raw.bound,
            taxes=None,
            equilibrium=None,
            _prices=raw.prices,
            _evaluations=raw.evaluations,
            _costs=cluster._resources,
            _price_bound=raw.price_bound,
            _excess=raw.best.overloads if over else None,
            _dimensions=parts.dimensions,
        )

    @property
    def _resource_names(self) -> Names:
        return self._resources.names

    @property
    def _resources(self) -> Resources:
        if self._costs is not None:
            return self._costs
        assert self.taxes is not None
        return self.taxes._resources

    @property
    def prices(self) -> Floats | None:
        """The shadow price of each resource, at which the lower bound holds.

        A search may have proved more than they do. Under "infeasible" they only weigh the
        resources that are too small. None if a loaded document lacks them.
        """
        return self._prices

    @cached_property
    def overloads(self) -> Mapping[str, float]:
        """By name, how far each resource is past its limit. Empty when all fit."""
        if self._excess is None:
            return FrozenDict()
        over = np.flatnonzero(self._excess)
        names = map(self._resources.names.__getitem__, over.tolist())
        return FrozenDict(zip(names, self._excess[over].tolist(), strict=True))

    @property
    def ratio(self) -> float:
        """cost / lower_bound: the allocation is within this factor of the optimum.

        Each agent's least fixed cost, if negative, is first raised to 0. With overloads it is inf.
        """
        if self._excess is not None or self.status in OVER_LIMITS:
            return math.inf
        return cost_ratio(self.cost, self.lower_bound, self._offset)

    @property
    def ceiling(self) -> float | None:
        """No equilibrium under the taxes costs more. None without taxes."""
        return None if self.taxes is None else self.taxes.ceiling

    @property
    def rho(self) -> float | None:
        """The worst ρ among the resources, or with sizes Bell(d + 1). None without taxes."""
        return None if self.taxes is None else self.taxes._rho

    def _document(self, rows: RowMaker = Picks.json) -> dict[str, Any]:
        settled, resources, taxes = self.equilibrium, self._resources, self.taxes
        added = self._added_in_version_2()
        return {
            "format": SOLUTION,
            "version": 3 if self._picks.devices else 2 if added else 1,
            "status": self.status,
            "cost": self.cost,
            "lower_bound": finite(self.lower_bound),
            "ratio": finite(self.ratio),
            "ceiling": self.ceiling,
            "rho": taxes and finite(taxes._rho),
            **super()._document(rows),
            "taxes": taxes and taxes._part(rows),
            "equilibrium": settled
            and {
                "cost": settled.cost,
                "revenue": settled.revenue,
                "assignments": rows(settled._picks, True),
                **({"loads": by_name(settled.loads, resources.names)} if self._sized else {}),
            },
            "prices": None if self._prices is None else by_name(self._prices, resources.names),
            **added,
            "resources": resources.to_document(),
        }

    def _added_in_version_2(self) -> dict[str, Any]:
        """Empty if version 1 can hold the solution."""
        added: dict[str, Any] = {}
        if self._price_bound is not None:
            added["price_bound"] = self._price_bound
        if self._offset:
            added["offset"] = self._offset
        if self._sized:
            added["sizes"] = True
        if self._dimensions is not None:
            added["machines"] = list(self._picks.resource_names.texts)
            added["dimensions"] = list(self._dimensions.texts)
        if added or self.taxes is None or self.taxes._version() > 1:
            added["overloads"] = dict(self.overloads)
        return added

    @staticmethod
    def from_dict(d: Mapping[str, Any]) -> "Solution":
        """A solution from its document. Its claims are taken on trust; `verify` checks them."""
        document = read_solution(d)
        if document.resources is None:
            raise InputError("$.resources is missing; a solution needs the resources' costs")
        resources = Resources.from_document(document.resources, "$.resources")
        names, part, taxes = resources.names, document.equilibrium, None
        with located("$.prices"):
            prices = None if document.prices is None else by_position(document.prices, names)
        sized, (places, dimensions) = document.sizes, _layout(document, names)
        settled = part and Equilibrium._of(
            **_placed(part, names, places, sized, "$.equilibrium"),
            cost=part.cost,
            revenue=part.revenue,
            status="converged",
        )
        if document.taxes is not None and document.ceiling is not None:
            taxes = Taxes._from_part(document.taxes, document.ceiling, resources, "$.taxes")
        return Solution._of(
            **_placed(document, names, places, sized, "$"),
            cost=document.cost,
            status=document.status,
            lower_bound=math.inf if document.lower_bound is None else document.lower_bound,
            taxes=taxes,
            equilibrium=settled,
            _prices=prices,
            _evaluations=0.0,
            _costs=resources,
            _price_bound=document.price_bound,
            _excess=read_excess(document.overloads, names, sized),
            _offset=document.offset,
            _dimensions=dimensions,
        )

    def save(self, path: PathLike) -> None:
        """Write the solution document, gzipped if the name ends in .gz. `congtax.load` reads it."""
        save_json(path, self._document())

    def __repr__(self) -> str:
        rest = "" if self.taxes is None else f", ceiling={self.taxes.ceiling:.10g}"
        if self.overloads:
            rest += f", {counted(len(self.overloads), 'overload')}"
        return (
            f"Solution(status={self.status!r}, cost={self.cost:.10g}, "
            f"lower_bound={self.lower_bound:.10g}{rest})"
        )


def read_excess(
    overloads: Mapping[str, float], resources: Names, sized: bool
) -> NDArray[Any] | None:
    if not overloads:
        return None
    excess = np.zeros(len(resources), np.float64 if sized else np.int64)
    with located("$.overloads"):
        for name, amount in overloads.items():
            excess[resources.find(name)] = (
                checks.positive(quote(name), amount)
                if sized
                else checks.whole(quote(name), amount, 1, MAX_AGENTS)
            )
    return excess


def _layout(document: SolutionDocument, resources: Names) -> tuple[Names, Names | None]:
    """What the rows of assignments name, and a cluster's dimensions."""
    if document.machines is None:
        return resources, None
    machines = Names("machine", document.machines).require_distinct()
    dimensions = Names("dimension", document.dimensions)
    counts_agree = len(machines) * len(dimensions) == len(resources)
    if not (document.sizes and counts_agree and resource_names(machines, dimensions) == resources):
        raise InputError("$.resources must be the dimensions of each machine in turn, with sizes")
    return machines, dimensions


def _placed(
    part: SolutionDocument | EquilibriumPart,
    resources: Names,
    places: Names,
    sized: bool,
    path: str,
) -> dict[str, Any]:
    with located(f"{path}.assignments"):
        picks = standalone_picks(part.assignments, places)
    if not sized:
        return {"_picks": picks, "loads": np.minimum(picks.loads(), 2.0**62).astype(np.int64)}
    with located(f"{path}.loads"):
        return {"_picks": picks, "loads": by_position(part.loads or {}, resources)}
