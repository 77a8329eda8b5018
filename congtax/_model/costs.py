"""The four cost types. Each gives ℓ(x), what a resource costs each of its x users.

A constructor refuses a cost that breaks the paper's Assumption 1: ℓ must be non-negative and
non-decreasing, and x·ℓ(x) convex.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, ClassVar, overload

import numpy as np
from numpy.typing import ArrayLike

from congtax import _core
from congtax._base import checks
from congtax._base.errors import InputError, ResourceError, quote
from congtax._base.frozen import Floats

MAX_TABLE_LENGTH = 10_000_000
MAX_LOAD = 1e13
_OVERFLOW = "the cost overflows at so large a load; scale it down"


@dataclass(frozen=True)
class Cost:
    """The base of the four cost types. Call a cost with a load, or an array of them, to get ℓ."""

    _type: ClassVar[str]

    def __post_init__(self) -> None:
        if not isinstance(self, TYPES):
            raise InputError("Cost is only a base; use Polynomial, Power, BPR or Table")
        for field in fields(self):
            value = getattr(self, field.name)
            if field.type is float:
                value = checks.number(f"{type(self).__name__}: {field.name}", value)
            else:
                value = _listed(f"{type(self).__name__}: {field.name}", value)
            object.__setattr__(self, field.name, value)
        self._compile()

    def _compile(self) -> _core.Costs:
        parameters = self._parameters()
        try:
            return _core.Costs([TYPE_CODES[self._type]], [0, len(parameters)], parameters, [0])
        except ResourceError as error:
            raise InputError(f"{self!r}: {error}") from None

    @cached_property
    def _compiled(self) -> _core.Costs:
        return self._compile()

    def _parameters(self) -> tuple[float, ...]:
        values = tuple(getattr(self, field.name) for field in fields(self))
        return values[0] if len(values) == 1 else values

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(getattr(self, field.name) for field in fields(self))

    def __repr__(self) -> str:
        values = [(field.name, getattr(self, field.name)) for field in fields(self)]
        if len(values) == 1:
            return f"{type(self).__name__}({quote(list(values[0][1][:7]))})"
        return f"{type(self).__name__}({', '.join(f'{k}={v!r}' for k, v in values)})"

    @overload
    def __call__(self, load: float) -> float: ...
    @overload
    def __call__(self, load: ArrayLike) -> Floats: ...
    def __call__(self, load: ArrayLike) -> float | Floats:
        return taxed_cost(self, load, 0.0)


def _listed(name: str, values: object) -> tuple[float, ...]:
    if isinstance(values, Iterable) and not hasattr(values, "__len__"):
        values = list(values)
    array = checks.floats(name, values)
    if not 1 <= array.size <= MAX_TABLE_LENGTH:
        raise InputError(f"{name} has {array.size:,} entries; give from 1 to {MAX_TABLE_LENGTH:,}")
    return tuple(array.tolist())


@dataclass(frozen=True, repr=False)
class Polynomial(Cost):
    """ℓ(x) = Σ coefficients[j]·x^j, of degree 64 at most.

    >>> Polynomial([2, 0, 1])(3)
    11.0
    """

    _type = "polynomial"
    coefficients: Sequence[float] | Floats


@dataclass(frozen=True, repr=False)
class Power(Cost):
    """ℓ(x) = offset + scale·x^exponent, for any real exponent from 0 to 64."""

    _type = "power"
    scale: float
    exponent: float
    offset: float = 0.0


@dataclass(frozen=True, repr=False)
class BPR(Cost):
    """ℓ(x) = free_flow_time·(1 + b·(x/capacity)^power), the usual travel time on a road."""

    _type = "bpr"
    free_flow_time: float
    capacity: float
    b: float = 0.15
    power: float = 4.0


@dataclass(frozen=True, repr=False)
class Table(Cost):
    """ℓ(1), ℓ(2), … Past the last value, the total x·ℓ(x) goes on along its last slope."""

    _type = "table"
    values: Sequence[float] | Floats

    @classmethod
    def from_function(cls, fn: Callable[[int], float], max_load: int) -> "Table":
        """Tabulate `fn` at the loads 1 to `max_load`."""
        if not callable(fn):
            raise InputError(f"fn is {quote(fn)}; it must be a function of the load")
        values = []
        for load in range(1, checks.whole("max_load", max_load, 1, MAX_TABLE_LENGTH) + 1):
            try:
                value = fn(load)
            except (ArithmeticError, ValueError) as error:  # math.log(0) raises the latter
                raise InputError(f"the cost at load {load} cannot be computed: {error}") from error
            values.append(checks.number(f"the cost at load {load}", value))
        return cls(values)


TYPES: tuple[type[Cost], ...] = (Polynomial, Power, BPR, Table)  # in the order of the core's codes
TYPE_CODES = {kind._type: code for code, kind in enumerate(TYPES)}


def require_cost(name: str, cost: object) -> Cost:
    if not isinstance(cost, TYPES):
        raise InputError(f"{name} is {quote(cost)}; it must be a Polynomial, Power, BPR or Table")
    return cost


def whole_loads(name: str, loads: object) -> Floats:
    array = checks.amounts(name, loads, None, MAX_LOAD)
    if np.asarray(loads).dtype.kind == "f":
        checks.require_all(name, array, array == np.floor(array), "a whole number")
    return array


def shaped(values: Floats, shape: tuple[int, ...]) -> float | Floats:
    """Flat results from the core, as a float or an array of the arguments' shape."""
    if values.size and not np.isfinite(values.max()):
        raise InputError(_OVERFLOW)
    return values.reshape(shape) if shape else float(values[0])


def _checked(values: Floats | None, shape: tuple[int, ...], x: object, v: object) -> float | Floats:
    """The core checks as it goes, and only after it has refused do we look for the cause."""
    if values is None:
        whole_loads("x", x)
        checks.amounts("v", v, None, MAX_LOAD)
        raise InputError(_OVERFLOW)
    return values.reshape(shape) if shape else float(values[0])


@overload
def poisson_cost(cost: Cost, v: float, derivative: int = 0) -> float: ...
@overload
def poisson_cost(cost: Cost, v: ArrayLike, derivative: int = 0) -> Floats: ...
def poisson_cost(cost: Cost, v: ArrayLike, derivative: int = 0) -> float | Floats:
    """p(v) = E[P·ℓ(P)] for P ~ Poisson(v), or its first or second derivative.

    >>> poisson_cost(Polynomial([0, 1]), 3)
    12.0
    """
    means = checks.floats("v", v, None)
    order = checks.whole("derivative", derivative, 0, 2)
    return _checked(
        require_cost("cost", cost)._compiled.bulk(None, means, order), means.shape, 0, v
    )


@overload
def taxed_cost(cost: Cost, x: float, v: float) -> float: ...
@overload
def taxed_cost(cost: Cost, x: ArrayLike, v: ArrayLike) -> Floats: ...
def taxed_cost(cost: Cost, x: ArrayLike, v: ArrayLike) -> float | Floats:
    """f(x, v): cost plus tax for each of x users, under the tax with parameter v.

    It solves x·ℓ(x) − x·f(x, v) + v·f(x + 1, v) = p(v), with f(x, 0) = ℓ(x) and f(0, v) = 0.

    >>> taxed_cost(Polynomial([0, 1]), [1, 2], 0.5)
    array([1.5, 2.5])
    """
    loads, means = checks.floats("x", x, None), checks.floats("v", v, None)
    try:
        loads, means = np.broadcast_arrays(loads, means)
    except ValueError:
        raise InputError(f"x {loads.shape} and v {means.shape} do not broadcast") from None
    return _checked(require_cost("cost", cost)._compiled.bulk(loads, means, 0), loads.shape, x, v)
