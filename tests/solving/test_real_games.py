import pytest
from guarantees import check_solution

import congtax as ct


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("flights-day.json", 27_868), ("curricula-ud2.json", 2660), ("curricula-ud3.json", 3234)],
)
def test_within_half_a_percent(data, name, optimum):
    game = ct.load(data / "games" / name)
    solution = ct.solve(game)
    check_solution(game, solution)
    assert 0.995 * optimum <= solution.lower_bound <= optimum <= solution.cost <= 1.005 * optimum


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("jobshop-mk15.json", 10_030),
        pytest.param("matrix-bayer10.json.gz", 13_436, marks=pytest.mark.heavy),
    ],
)
def test_single_resource_games_are_exact(data, name, optimum):
    solution = ct.solve(ct.load(data / "games" / name))
    assert (solution.status, solution.cost, solution.lower_bound) == ("optimal", optimum, optimum)


@pytest.mark.heavy
def test_a_month_of_flights(data):
    """HiGHS puts the optimum between 761,829 and 767,818."""
    solution = ct.solve(ct.load(data / "games" / "flights-month.json.gz"), threads=2)
    assert solution.status in ("optimal", "converged")
    assert 0.995 * 761_829 <= solution.lower_bound <= solution.cost
    assert 761_829 <= solution.cost <= 1.005 * solution.lower_bound
    assert solution.cost <= solution.equilibrium.cost <= solution.ceiling
