"""A game's costs as sums of monomials a·x^d with a > 0, on which the known worst cases rest."""

from dataclasses import dataclass

import numpy as np

from congtax._base.errors import quote
from congtax._base.frozen import Floats, Integers
from congtax._model.resources import Resources, by_type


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
    def first(culprits: Integers, fault: str) -> str | None:
        found = np.flatnonzero(np.isin(resources.core.of_resource, culprits))
        if not found.size:
            return None
        return f"the cost of {resources.names.kind} {quote(resources.names[found[0]])} {fault}"

    terms, obstacle = [(np.zeros(0, np.int64), np.zeros(0), np.zeros(0))], None
    for kind, listed, rows in by_type(resources.arrays()):
        if (found := kind._monomials(rows)) is None:
            obstacle = obstacle or first(listed, f"is a {kind._type}")
        else:
            terms.append((listed[found.owners], found.exponents, found.coefficients))
    owners, exponents, coefficients = map(np.concatenate, zip(*terms, strict=True))
    kept = coefficients != 0
    owners, exponents, coefficients = owners[kept], exponents[kept], coefficients[kept]

    obstacle = obstacle or first(owners[coefficients < 0], "has a negative coefficient")
    fractional = first(owners[exponents % 1 != 0], "has a power that is not whole")
    return Monomials(owners, exponents, coefficients, obstacle, obstacle or fractional)
