"""ℓ, p and f straight from their definitions. Nothing here calls a kernel."""

from functools import cache

import mpmath

import congtax as ct

MP = mpmath.mp.clone()
MP.dps = 60


def latency(cost, x, real=float):
    """ℓ(x) for a whole x ≥ 1, in the arithmetic of `real`."""
    if isinstance(cost, ct.Polynomial):
        return sum(real(a) * real(x) ** j for j, a in enumerate(cost.coefficients) if a)
    if isinstance(cost, ct.Power):
        return cost.offset + cost.scale * real(x) ** cost.exponent
    if isinstance(cost, ct.BPR):
        return cost.free_flow_time * (1 + cost.b * (real(x) / cost.capacity) ** cost.power)
    n = len(cost.values)
    if x <= n:
        return real(cost.values[x - 1])
    last = total(cost, n, real)
    return (last + (x - n) * (last - total(cost, n - 1, real))) / x


def total(cost, x, real=float):
    """c(x) = x·ℓ(x)."""
    return x * latency(cost, x, real) if x else real(0)


class Precise:
    """p, p', p'' and f for one cost and one v > 0, by summing in 60 digits."""

    def __init__(self, cost, v):
        self.v = MP.mpf(v)
        self.c = cache(lambda x: total(cost, x, MP.mpf))
        reach = int(16 * v**0.5) + 130
        self.first = max(int(v) - reach, 0)
        self.weights = [MP.exp(-self.v) * self.v**self.first / MP.factorial(self.first)]
        for k in range(self.first + 1, int(v) + reach):
            self.weights.append(self.weights[-1] * self.v / k)
        self.p = self.mean(self.c)

    def mean(self, g):
        return MP.fsum(w * g(k) for k, w in enumerate(self.weights, self.first))

    def poisson(self, derivative):
        c = self.c
        differences = c, lambda k: c(k + 1) - c(k), lambda k: c(k + 2) - 2 * c(k + 1) + c(k)
        return float(self.mean(differences[derivative]))

    def taxed(self, x):
        """Σ_{i<x} (x−1)!/i!·v^(i−x)·(p − c(i)); above v, minus the rest of that series."""
        result = 0
        if x <= self.v:
            weight, i = 1 / self.v, x - 1
            while i >= 0 and weight > 1e-40 / self.v:
                result += weight * (self.p - self.c(i))
                weight, i = weight * i / self.v, i - 1
        else:
            weight, i = MP.mpf(1) / x, x
            while weight > 1e-80 / x:
                result += weight * (self.c(i) - self.p)
                weight, i = weight * self.v / (i + 1), i + 1
        return float(result)
