"""The approximation factor of a cost or a game."""

from congtax._model.base import BaseGame
from congtax._model.costs import Cost, poisson_cost


def rho(cost: Cost | BaseGame) -> float:
    """ρ = sup over whole x ≥ 1 of p(x) / (x·ℓ(x)); for a game, the worst among its resources.

    No polynomial algorithm approximates the optimum better unless P = NP (Theorem 1), and the
    paper's taxes reach it (Theorem 2). It is infinite if ℓ(1) = 0 and ℓ is not always 0.

    >>> from congtax import Polynomial
    >>> rho(Polynomial([0, 0, 1]))
    5.0
    """
    if isinstance(cost, BaseGame):
        return cost._resources.rho
    poisson_cost(cost, 1)  # refuses what is no cost, and one that overflows from the start
    return cost._compiled.rho()
