"""p and f in NumPy and SciPy, good to 1e-10, and written for speed.

They use the same mathematics as congtax, work in place on blocks that stay in the cache, and check
no input. Summing `scipy.stats.poisson.pmf` over a grid, the obvious way, is far slower.
"""

import numpy as np
from numpy.polynomial import Polynomial
from scipy import special

BLOCK = 16_384
SERIES_FROM, SERIES_TERMS = 32, 8


def blocks(size):
    return (slice(start, start + BLOCK) for start in range(0, size, BLOCK))


def bands(keys):
    """Blocks of positions that share a small whole key."""
    order = np.argsort(keys.astype(np.uint8), kind="stable")
    for band in np.split(order, np.cumsum(np.bincount(keys.astype(np.uint8)))):
        yield from (band[block] for block in blocks(len(band)))


def horner(coefficients, v, out=None):
    out = np.multiply(v, coefficients[-1], out=out)
    for coefficient in coefficients[-2:0:-1]:
        out += coefficient
        out *= v
    if coefficients[0]:
        out += coefficients[0]
    return out


class PolynomialPeer:
    """With x·ℓ(x) = Σ b_k·(x)_k, p(v) = Σ b_k·v^k and f = Σ_j (x − 1)_j·Σ_{k>j} b_k·v^(k−1−j)."""

    def __init__(self, cost):
        powers = np.arange(len(cost.coefficients) + 1)
        self.b = cost.coefficients @ special.stirling2(powers[1:, None], powers, exact=True)
        self.b = self.b.astype(float)

    def p(self, v):
        out = np.empty_like(v)
        for block in blocks(len(v)):
            horner(self.b, v[block], out[block])
        return out

    def f(self, x, v):
        out = np.empty_like(v)
        for block in blocks(len(v)):
            inner = nested = self.b[-1]
            for k in range(len(self.b) - 2, 0, -1):
                inner *= v[block]
                inner += self.b[k]
                nested *= x[block] - k
                nested += inner
            out[block] = nested
        return out


class PowerPeer:
    """For ℓ(x) = offset + scale·x^exponent, from the moment E[P^a] with a = exponent + 1."""

    def __init__(self, cost):
        self.cost, self.a = cost, cost.exponent + 1
        # E[P^a] ~ Σ_k C(a, k)·μ_k(v)·v^(a−k) over the central moments, gathered by powers of 1/v.
        self.series = np.zeros(2 * SERIES_TERMS + 1)
        before, moment = Polynomial([0]), Polynomial([1])
        for k in range(len(self.series)):
            self.series[k - np.arange(len(moment))] += special.binom(self.a, k) * moment.coef
            before, moment = moment, Polynomial([0, 1]) * (k * before + moment.deriv())
        self.series = self.series[: SERIES_TERMS + 1]
        loads = np.arange(4.0 * SERIES_FROM)
        self.taylor = loads**self.a / special.factorial(loads)

    def moment(self, v):
        out = np.empty_like(v)
        for band in bands(np.sqrt(np.minimum(2 * v, 2 * SERIES_FROM))):
            means = v[band]
            if (top := means.max()) >= SERIES_FROM:
                out[band] = means**self.a * horner(self.series, 1 / means)
            else:
                terms = int(top + 7 * np.sqrt(top) + 12)
                out[band] = np.exp(-means) * horner(self.taylor[:terms], means)
        return out

    def p(self, v):
        return self.cost.offset * v + self.cost.scale * self.moment(v)

    def f(self, x, v):
        """The recursion, upward to x ≤ v and downward to x > v, from where its start is damped."""
        moments, out = self.moment(v), np.empty_like(v)
        depths = 7 * np.sqrt(v) + 12
        totals = np.arange(x.max() + depths.max() + 1) ** self.a
        for band in bands(2 * np.floor(4 * np.log2(depths)) + (x > v)):
            means, p, loads = v[band], moments[band], x[band]
            depth, f = int(depths[band].max()), np.zeros(len(band))
            if loads[0] > means[0]:
                at = loads.astype(np.intp)
                for step in range(depth, -1, -1):
                    f *= means
                    f += totals[step:].take(at)
                    f -= p
                    f /= loads + step
            else:  # whatever f holds below a load of 0 is multiplied away there
                at, inverse = loads.astype(np.intp), 1 / means
                for step in range(min(depth, at.max()), 0, -1):
                    below = at - step
                    f *= below
                    f += p
                    f -= totals.take(below, mode="clip")
                    f *= inverse
            out[band] = f
        return self.cost.offset + self.cost.scale * out
