"""The paper's two functions of a cost: p, and the taxed cost f."""

from typing import overload

from numpy.typing import ArrayLike

from congtax._base import checks
from congtax._base.frozen import Floats
from congtax._model.costs.base import Cost, require_unlimited
from congtax._model.costs.evaluation import checked, evaluate_taxed


@overload
def poisson_cost(cost: Cost, v: float, derivative: int = 0) -> float: ...
@overload
def poisson_cost(cost: Cost, v: ArrayLike, derivative: int = 0) -> Floats: ...
def poisson_cost(cost: Cost, v: ArrayLike, derivative: int = 0) -> float | Floats:
    """p(v) = E[P·ℓ(P)] for P ~ Poisson(v), or its first or second derivative.

    >>> from congtax import Polynomial
    >>> poisson_cost(Polynomial([0, 1]), 3)
    12.0
    """
    means = checks.floats("v", v, None)
    order = checks.whole("derivative", derivative, 0, 2)
    compiled = require_unlimited(cost, "a Poisson mean")._compiled
    return checked(compiled.bulk(None, means, order), means.shape, 0, v)


@overload
def taxed_cost(cost: Cost, x: float, v: float) -> float: ...
@overload
def taxed_cost(cost: Cost, x: ArrayLike, v: ArrayLike) -> Floats: ...
def taxed_cost(cost: Cost, x: ArrayLike, v: ArrayLike) -> float | Floats:
    """f(x, v): cost plus tax for each of x users, under the tax with parameter v.

    It solves x·ℓ(x) − x·f(x, v) + v·f(x + 1, v) = p(v), with f(x, 0) = ℓ(x) and f(0, v) = 0.

    >>> from congtax import Polynomial
    >>> taxed_cost(Polynomial([0, 1]), [1, 2], 0.5)
    array([1.5, 2.5])
    """
    return evaluate_taxed(require_unlimited(cost, "a tax")._compiled, x, v)
