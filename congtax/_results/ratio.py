"""How far a cost is from a lower bound."""

import math


def cost_ratio(cost: float, bound: float, offset: float) -> float:
    """cost / bound, both counted from the offset: what negative fixed costs can pay out at most."""
    if bound > offset:
        return (cost - offset) / (bound - offset)
    return math.inf if cost > offset else 1.0
