"""The approximation factors of a cost or a game."""

from congtax._model.base import BaseGame
from congtax._model.costs import Cost, poisson_cost, require_cost
from congtax._model.makarychev_sviridenko import BY_TYPE_CODE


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


def makarychev_sviridenko(cost: Cost | BaseGame) -> float:
    """μ = sup over real x > 0 of E[xP·ℓ(xP)] / (x·ℓ(x)) with P ~ Poisson(1); a game's worst.

    It is the factor of Makarychev and Sviridenko's algorithm, and never below ρ. Between whole
    loads a formula is taken as it stands, and a table's x·ℓ(x) is joined by straight lines. It is
    infinite if ℓ is 0 or less at some real load above 0, and is not always 0.

    >>> from congtax import Polynomial
    >>> makarychev_sviridenko(Polynomial([1, 1])), rho(Polynomial([1, 1]))
    (2.0, 1.5)
    """
    core = (
        cost._resources.core if isinstance(cost, BaseGame) else require_cost("cost", cost)._compiled
    )
    types, starts, parameters = core.types.tolist(), core.starts.tolist(), core.parameters.tolist()
    used = set(core.of_resource.tolist())
    distinct = {(types[i], *parameters[starts[i] : starts[i + 1]]) for i in used}
    return max((BY_TYPE_CODE[row[0]](*row[1:]) for row in distinct), default=1.0)
