"""A near-optimal allocation with its proof."""

import math
from typing import Any, Self

from congtax._base.frozen import Floats
from congtax._model.base import BaseGame
from congtax._results.allocation import Allocation, Equilibrium, Status
from congtax._results.taxes import Taxes
from congtax._text.documents import finite, save_json
from congtax._text.source import PathLike

FORMAT = "congtax-solution"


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
    def _from_core(cls, game: BaseGame, raw: dict[str, Any]) -> Self:
        settled = raw["equilibrium"] and Equilibrium._wrap(
            game, raw["equilibrium"], revenue=raw["revenue"], status="converged"
        )
        return cls._wrap(
            game,
            raw["best"],
            status=raw["status"],
            lower_bound=raw["bound"],
            taxes=Taxes._wrap(game, raw["relaxation"]),
            equilibrium=settled,
            _prices=raw["prices"],
            _evaluations=raw["evaluations"],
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
        settled = self.equilibrium
        return {
            "format": FORMAT,
            "version": 1,
            "status": self.status,
            "cost": self.cost,
            "lower_bound": self.lower_bound,
            "ratio": finite(self.ratio),
            "ceiling": self.ceiling,
            "rho": finite(self.rho),
            **super().to_dict(),
            "taxes": self.taxes._summary(),
            "equilibrium": settled
            and {
                "cost": settled.cost,
                "revenue": settled.revenue,
                "assignments": settled._picks.rows(),
            },
        }

    def save(self, path: PathLike) -> None:
        """Write the solution document, gzipped if the name ends in .gz."""
        save_json(path, self.to_dict())

    def __repr__(self) -> str:
        return (
            f"Solution(status={self.status!r}, cost={self.cost:.10g}, "
            f"lower_bound={self.lower_bound:.10g}, ceiling={self.ceiling:.10g})"
        )
