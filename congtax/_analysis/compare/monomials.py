"""A game's costs as sums of monomials a·x^d with a > 0, on which the known worst cases rest."""

from dataclasses import dataclass

import numpy as np

from congtax._base.errors import quote
from congtax._base.frozen import Floats, Integers
from congtax._model.costs import TYPE_CODES
from congtax._model.resources import Resources


@dataclass(frozen=True)
class Monomials:
    """Term i adds `coefficients[i]`·x^`exponents[i]` to the listed cost `owners[i]`.

    `obstacle` names a cost that is no such sum, and `non_polynomial` one that is no such sum with
    whole exponents.
    """

    owners: Integers
    exponents: Floats
    coefficients: Floats
    obstacle: str | None
    non_polynomial: str | None


def monomials_of(resources: Resources) -> Monomials:
    types, starts, values, of_resource = resources.arrays()
    owners = np.repeat(np.arange(len(types)), np.diff(starts))
    at = np.flatnonzero(types[owners] == TYPE_CODES["polynomial"])
    terms = [(owners[at], at - starts[owners[at]], values[at])]

    listed = np.flatnonzero(types == TYPE_CODES["power"])
    scale, exponent, offset = (values[starts[listed] + k] for k in range(3))
    terms += [(listed, 0 * exponent, offset), (listed, exponent, scale)]

    listed = np.flatnonzero(types == TYPE_CODES["bpr"])
    time, capacity, b, power = (values[starts[listed] + k] for k in range(4))
    with np.errstate(all="ignore"):
        scale = np.where(time * b > 0, time * b / capacity**power, 0)
    terms += [(listed, 0 * power, time), (listed, power, scale)]

    owners, exponents, coefficients = map(np.concatenate, zip(*terms, strict=True))
    kept = coefficients != 0
    owners, exponents, coefficients = owners[kept], exponents[kept], coefficients[kept]

    def first(culprits: Integers, fault: str) -> str | None:
        found = np.flatnonzero(np.isin(of_resource, culprits))
        if not found.size:
            return None
        return f"the cost of {resources.names.kind} {quote(resources.names[found[0]])} {fault}"

    obstacle = first(np.flatnonzero(types == TYPE_CODES["table"]), "is a table")
    obstacle = obstacle or first(owners[coefficients < 0], "has a negative coefficient")
    fractional = first(owners[exponents % 1 != 0], "has a power that is not whole")
    return Monomials(owners, exponents, coefficients, obstacle, obstacle or fractional)
