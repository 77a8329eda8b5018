"""The cost types. Each gives ℓ(x), what a resource costs each of its x users.

A constructor refuses a cost that breaks the paper's Assumption 1: ℓ must be non-negative and
non-decreasing, and x·ℓ(x) convex.
"""

from typing import get_args

from congtax._model.costs.base import (
    MAX_TABLE_LENGTH,
    Cost,
    register,
    require_cost,
    require_unlimited,
)
from congtax._model.costs.bpr import BPR
from congtax._model.costs.evaluation import MAX_LOAD, shaped, whole_loads
from congtax._model.costs.functions import poisson_cost, taxed_cost
from congtax._model.costs.polynomial import Polynomial
from congtax._model.costs.power import Power
from congtax._model.costs.table import Table

__all__ = [
    "BPR",
    "MAX_LOAD",
    "MAX_TABLE_LENGTH",
    "TYPES",
    "TYPE_CODES",
    "AnyCost",
    "Cost",
    "Polynomial",
    "Power",
    "Table",
    "poisson_cost",
    "require_cost",
    "require_unlimited",
    "shaped",
    "taxed_cost",
    "whole_loads",
]

# mypy holds the verifier to a case for each member of this union.
AnyCost = Polynomial | Power | BPR | Table
# A type's position is its code in the core and in saved pickles, so only ever append.
TYPES: tuple[type[AnyCost], ...] = register(Polynomial, Power, BPR, Table)
assert get_args(AnyCost) == TYPES, "AnyCost and TYPES must list the same types"
TYPE_CODES = {kind._type: kind._code for kind in TYPES}
