"""`optimal` and the bound are true to the last unit, also beside costs that dwarf the rest."""

from fractions import Fraction

import pytest
from exact import ExactOracle, cliff_game

import congtax as ct


def swamped():
    """A penalty that must be paid, beside a choice that is worth 3."""
    return ct.Game(
        {"a": ct.Table([2, 2, 1e12]), "b": ct.Table([5, 5, 5, 1e12]), "c": ct.Polynomial([5])},
        {
            "job": ct.Agent([[], ["b"]], fixed_costs=[7, 0]),
            "overload": ct.Agent([["a"]], count=3),
            "background": [["b", "c"]],
        },
    )


def test_a_tiny_relative_gap_is_no_proof():
    solution = ct.solve(swamped())
    assert (solution.status, solution.cost, solution.lower_bound) == ("optimal", *[3e12 + 15] * 2)


def test_the_verifier_sees_a_bound_that_is_one_too_high():
    game = swamped()
    document = ct.solve(game).to_dict()
    assert ct.verify(game, document).ok
    assert "lower_bound" in ct.verify(game, {**document, "lower_bound": 3e12 + 16}).failures
    assert "cost" in ct.verify(game, {**document, "cost": 3e12 + 14}).failures
    document["assignments"][0].update(action=0, resources=[])
    assert "status" in ct.verify(game, {**document, "cost": 3e12 + 17}).failures


@pytest.mark.parametrize("width", [1, 2])
@pytest.mark.parametrize("whole", [True, False])
def test_claims_hold_in_exact_arithmetic(whole, width):
    for seed in range(60):
        game = cliff_game(seed, [10, 1e6, 1e12, 1e14], width, whole)
        solution, oracle = ct.solve(game, tol=1e-2), ExactOracle(game)
        optimum = oracle.optimum()
        rounding = 0 if whole and optimum < 2**53 else optimum * Fraction(2**-49)
        assert solution.lower_bound <= optimum + rounding, seed
        cost = oracle.cost(oracle.read(solution.assignments))
        assert abs(Fraction(solution.cost) - cost) <= cost * Fraction(2**-53), seed
        assert solution.status != "optimal" or cost <= optimum + rounding, seed
        assert dict(ct.verify(game, solution).failures) == {}, seed
