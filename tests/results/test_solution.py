import gzip
import json
import pickle

import numpy as np
import pytest
from random_games import random_game

import congtax as ct


@pytest.fixture
def solution():
    """p' is 1 + 2v on the fast road and 4.5 on the slow one, so v is 1.75."""
    roads = {"fast": ct.Polynomial([0, 1]), "slow": ct.Polynomial([4])}
    game = ct.Game(roads, {"web": ct.Agent([["fast"], ["slow"]], 4, [0, 0.5])})
    return ct.solve(game, tol=1e-12)


def test_the_document(solution):
    rows = [
        {"agent": "web", "action": 0, "resources": ["fast"], "count": 2},
        {"agent": "web", "action": 1, "resources": ["slow"], "count": 2},
    ]
    assert solution.to_dict() == {
        "format": "congtax-solution",
        "version": 1,
        "status": "optimal",
        "cost": 13,
        "lower_bound": 13,
        "ratio": 1,
        "ceiling": pytest.approx(1.75 * 2.75 + 2.25 * 4.5),
        "rho": 2,
        "assignments": rows,
        "loads": {"fast": 2, "slow": 2},
        "taxes": {
            "status": "converged",
            "gap": pytest.approx(0, abs=1e-12),
            "parameters": pytest.approx({"fast": 1.75, "slow": 2.25}),
            "history": solution.taxes._history.tolist(),
            "choices": [
                {**row, "count": pytest.approx(n)}
                for row, n in zip(rows, (1.75, 2.25), strict=True)
            ],
        },
        "equilibrium": {"cost": 13, "revenue": pytest.approx(3.5), "assignments": rows},
        "prices": {"fast": 4.5, "slow": pytest.approx(4.25, abs=0.25)},
        "resources": {
            "fast": {"type": "polynomial", "coefficients": [0, 1]},
            "slow": {"type": "polynomial", "coefficients": [4]},
        },
    }


@pytest.mark.parametrize(("name", "unpack"), [("s.json", bytes), ("s.json.gz", gzip.decompress)])
def test_saving(solution, tmp_path, name, unpack):
    solution.save(tmp_path / name)
    assert json.loads(unpack((tmp_path / name).read_bytes())) == solution.to_dict()
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_infinity_is_null():
    solution = ct.solve(ct.Game({"r": ct.Table([0, 1])}, {"a": [["r"]]}))
    assert solution.rho == np.inf
    assert json.loads(json.dumps(solution.to_dict(), allow_nan=False))["rho"] is None


def test_taxes_by_name_and_load(solution):
    assert solution.taxes("fast", 3) == pytest.approx(1.75)
    np.testing.assert_allclose(solution.taxes("fast", [[0, 1], [2, 99]]), [[0, 1.75], [1.75, 1.75]])
    assert solution.taxes("slow", 3) == 0
    assert solution.taxes("slow", []).shape == (0,)
    for resource, load in ("fats", 1), (0, 1), ("fast", -1), ("fast", 1.5):
        with pytest.raises(ct.InputError):
            solution.taxes(resource, load)


def test_taxes_are_f_less_the_cost():
    game = random_game(5, groups=20, resources=12)
    taxes, x = ct.design_taxes(game), np.arange(1, 30)
    for (name, cost), v in zip(game.resources.items(), taxes.parameters, strict=True):
        np.testing.assert_allclose(taxes(name, x) + cost(x), ct.taxed_cost(cost, x, v), rtol=1e-12)


def test_a_game_from_arrays_takes_indices_as_names():
    taxes = ct.design_taxes(ct.generate.placement(20))
    assert taxes(3, 2) == taxes("3", 2) == taxes(np.int64(3), 2) > 0


def test_pickling(solution):
    assignments = solution.assignments
    copied = pickle.loads(pickle.dumps(solution))
    assert copied.to_dict() == solution.to_dict()
    assert copied.taxes("fast", 2) == solution.taxes("fast", 2)
    assert pickle.loads(pickle.dumps(assignments)) == assignments == copied.assignments


@pytest.mark.parametrize("pickled", [False, True])
def test_nothing_can_be_changed(solution, pickled):
    if pickled:
        solution = pickle.loads(pickle.dumps(solution))
    for result in solution, solution.taxes, solution.equilibrium:
        with pytest.raises(AttributeError, match="immutable"):
            result.status = "optimal"
    for array in solution.loads, solution.taxes.parameters, solution.equilibrium.loads:
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    rows = solution.assignments
    for container in rows, rows[0], rows[0]["resources"]:
        with pytest.raises(TypeError, match="immutable"):
            container.clear()
    solution.to_dict()["assignments"][0]["resources"].clear()
    assert solution.to_dict()["assignments"][0]["resources"] == ["fast"]


def test_reprs(solution):
    assert repr(solution) == "Solution(status='optimal', cost=13, lower_bound=13, ceiling=14.9375)"
    assert repr(solution.equilibrium) == "Equilibrium(status='converged', cost=13, revenue=3.5)"
    assert repr(solution.taxes).startswith("Taxes(status='converged', ceiling=14.9375, gap=")
