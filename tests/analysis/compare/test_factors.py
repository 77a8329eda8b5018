"""Worst-case factors, against the published linear programme as HiGHS solves it."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from congtax._analysis.compare.local import best_local, tail, unit_charges
from congtax._analysis.compare.worst_case import price_of_anarchy

TABLE = {1: (2.5, 3, 2.012), 2: (9.583, 13, 5.101), 3: (41.536, 57.364, 15.551)}


def programme(degree, charges=None, n=100):
    """1/t for n agents, over all F or over the multiples of the given charges at loads 1 to n."""
    a, s, b = np.indices((n + 1,) * 3).reshape(3, -1)
    keep = (a + s + b >= 1) & (a + s + b <= n) & ((a * s * b == 0) | (a + s + b == n))
    a, s, b = a[keep], s[keep], b[keep]
    now, best = (a + s) ** (degree + 1.0), (b + s) ** (degree + 1.0)
    rows = np.tile(np.arange(len(a)), 2)
    terms = sparse.csr_array((np.append(-a, b), (rows, np.append(a + s, a + s + 1))))[:, 1 : n + 1]
    if charges is None:
        terms = terms @ sparse.diags_array(np.arange(1.0, n + 1) ** degree)
    else:
        terms = sparse.csr_array(terms @ charges[:, None])
    matrix = sparse.diags_array(1 / (now + best)) @ sparse.hstack([now[:, None], terms])
    return -1 / linprog(-np.eye(matrix.shape[1])[0], matrix, best / (now + best)).fun


@pytest.mark.parametrize("degree", TABLE)
def test_the_table(degree):
    x = np.arange(1.0, 101)
    ours = [price_of_anarchy(np.arange(degree + 1.0), marginal) for marginal in (False, True)]
    ours.append(best_local(degree)[0])
    assert ours == pytest.approx(TABLE[degree], abs=5e-4)
    charges = x**degree, x ** (degree + 1) - (x - 1) ** (degree + 1), None
    assert ours == pytest.approx([programme(degree, f) for f in charges], rel=1e-6)
    assert ours[2] == pytest.approx(programme(degree, unit_charges(degree, 100)), rel=1e-6)


@pytest.mark.parametrize("degree", [1, 2, 4, 9, 20])
def test_no_tax_against_the_closed_form(degree):
    d, k = degree, 1
    while (k + 1) ** (d + 1) <= (k + 2) ** d:
        k += 1
    above = (k + 1) ** (2 * d + 1) - k ** (d + 1) * (k + 2) ** d
    below = (k + 1) ** (d + 1) - (k + 2) ** d + (k + 1) ** d - k ** (d + 1)
    assert price_of_anarchy(np.arange(d + 1.0), False) == pytest.approx(above / below, rel=1e-8)


@pytest.mark.parametrize("degree", [0.5, 2.5])
def test_real_powers(degree):
    expected = programme(degree, np.arange(1.0, 41) ** degree, 40)
    assert price_of_anarchy(np.array([degree]), False) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("d", range(1, 65))
def test_local_charges_rise_and_keep_their_factor_at_every_load(d):
    factor, last = best_local(d)[0], tail(d)
    x = np.arange(last + 20.0)
    charges = np.append(0, unit_charges(d, len(x)))
    assert (np.diff(charges) > 0).all() and (charges[:-1] >= x**d).all()
    assert d == 1 or factor > best_local(d - 1)[0]
    y = np.arange(2.0 * len(x))[:, None]
    credit, debit = factor * y ** (d + 1) + x * charges[:-1], x ** (d + 1) + y * charges[1:]
    assert (credit >= debit * (1 - 1e-12)).all()
    # The rows from `last` on, divided by c(x) and with y real. Both sides improve as x grows.
    assert (d + 1) * (1 - 1 / last) ** d - 1 >= d * factor ** (-1 / d) * (1 + 1 / last) ** (d + 1)
