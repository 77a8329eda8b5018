"""A near-optimal allocation with its proof."""

import math
from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from congtax._base.checks import PathLike
from congtax._base.documents import check_header, finite, fit, save_json
from congtax._base.errors import InputError, located
from congtax._base.frozen import Floats
from congtax._base.names import Names
from congtax._base.records import Solved, Status
from congtax._model.base import BaseGame
from congtax._model.resources import Resources
from congtax._results.allocation import Allocation, Equilibrium
from congtax._results.schema import (
    SOLUTION,
    Row,
    SolutionDocument,
    by_name,
    by_position,
    standalone_picks,
)
from congtax._results.taxes import Taxes


class Solution(Allocation):
    """The best allocation found, the taxes, and where selfish agents settle under them.

    Under every status, lower_bound ≤ optimum ≤ cost ≤ equilibrium.cost ≤ ceiling.

    Attributes:
        status: "optimal" (the bound meets the cost), "converged", "time_limit", "stopped" (by the
            callback) or "stalled" (the taxes' gap stopped falling above the tolerance).
        lower_bound: No allocation costs less.
        taxes: The paper's taxes.
        equilibrium: A pure Nash equilibrium under them, or None if the run ended first.
    """

    status: Status
    lower_bound: float
    taxes: Taxes
    equilibrium: Equilibrium | None
    _prices: Floats | None  # the witness of the lower bound
    _evaluations: float

    @classmethod
    def _from_core(cls, game: BaseGame, raw: Solved) -> Self:
        settled = raw.equilibrium and Equilibrium._wrap(
            game, raw.equilibrium, revenue=raw.revenue, status="converged"
        )
        return cls._wrap(
            game,
            raw.best,
            status=raw.status,
            lower_bound=raw.bound,
            taxes=Taxes._wrap(game, raw.relaxation),
            equilibrium=settled,
            _prices=raw.prices,
            _evaluations=raw.evaluations,
        )

    @property
    def ratio(self) -> float:
        """cost / lower_bound: the allocation is within this factor of the optimum."""
        if self.lower_bound > 0:
            return self.cost / self.lower_bound
        return math.inf if self.cost > 0 else 1.0

    @property
    def ceiling(self) -> float:
        """No equilibrium under the taxes costs more."""
        return self.taxes.ceiling

    @property
    def rho(self) -> float:
        """The worst ρ among the resources."""
        return self.taxes._resources.rho

    def to_dict(self) -> dict[str, Any]:
        """The solution document."""
        settled, resources = self.equilibrium, self.taxes._resources
        return {
            "format": SOLUTION,
            "version": 1,
            "status": self.status,
            "cost": self.cost,
            "lower_bound": self.lower_bound,
            "ratio": finite(self.ratio),
            "ceiling": self.ceiling,
            "rho": finite(self.rho),
            **super().to_dict(),
            "taxes": self.taxes._part(),
            "equilibrium": settled
            and {
                "cost": settled.cost,
                "revenue": settled.revenue,
                "assignments": settled._picks.rows(),
            },
            "prices": None if self._prices is None else by_name(self._prices, resources.names),
            "resources": resources.to_document(),
        }

    @staticmethod
    def from_dict(d: Mapping[str, Any]) -> "Solution":
        """A solution from its document. Its claims are taken on trust; `verify` checks them."""
        check_header(d, SOLUTION)
        document: SolutionDocument = fit(d, SolutionDocument)
        if document.resources is None:
            raise InputError("$.resources is missing; the taxes need the resources' costs")
        resources = Resources.from_document(document.resources, "$.resources")
        names, part = resources.names, document.equilibrium
        with located("$.prices"):
            prices = None if document.prices is None else by_position(document.prices, names)
        settled = part and Equilibrium._of(
            **_placed(part.assignments, names, "$.equilibrium.assignments"),
            cost=part.cost,
            revenue=part.revenue,
            status="converged",
        )
        return Solution._of(
            **_placed(document.assignments, names, "$.assignments"),
            cost=document.cost,
            status=document.status,
            lower_bound=document.lower_bound,
            taxes=Taxes._from_part(document.taxes, document.ceiling, resources, "$.taxes"),
            equilibrium=settled,
            _prices=prices,
            _evaluations=0.0,
        )

    def save(self, path: PathLike) -> None:
        """Write the solution document, gzipped if the name ends in .gz. `congtax.load` reads it."""
        save_json(path, self.to_dict())

    def __repr__(self) -> str:
        return (
            f"Solution(status={self.status!r}, cost={self.cost:.10g}, "
            f"lower_bound={self.lower_bound:.10g}, ceiling={self.ceiling:.10g})"
        )


def _placed(rows: list[Row], resources: Names, path: str) -> dict[str, Any]:
    with located(path):
        picks = standalone_picks(rows, resources)
    return {"_picks": picks, "loads": np.minimum(picks.loads(), 2.0**62).astype(np.int64)}
