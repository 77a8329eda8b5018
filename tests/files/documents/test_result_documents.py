from pathlib import Path

import networks
import pytest
from random_games import random_game

import congtax as ct

SAMPLES = Path(__file__).parents[2] / "samples"


@pytest.mark.parametrize("limit", [None, 0])
@pytest.mark.parametrize(
    "game", [random_game(3, 6, 5, 4, 3, 9), networks.grid(3, 20), ct.Game({}, {})]
)
def test_round_trips(game, limit, tmp_path):
    solution = ct.solve(game, time_limit=limit)
    solution.save(tmp_path / "solution.json.gz")
    solution.taxes.save(tmp_path / "taxes.json")
    loaded, taxes = ct.load(tmp_path / "solution.json.gz"), ct.load(tmp_path / "taxes.json")
    assert loaded.to_dict() == solution.to_dict()
    assert taxes.to_dict() == solution.taxes.to_dict()
    for name in game.resources:
        assert taxes(name, 3) == loaded.taxes(name, 3) == solution.taxes(name, 3)
    assert ct.equilibrium(game, taxes).to_dict() == ct.equilibrium(game, solution.taxes).to_dict()
    assert ct.equilibrium(game, start=loaded).cost == ct.equilibrium(game, start=solution).cost


@pytest.mark.parametrize("kind", ["game", "network"])
def test_version_1_samples(kind):
    game = ct.load(SAMPLES / f"{kind}-v1.json")
    solution = ct.load(SAMPLES / f"solution-v1-{kind}.json")
    assert ct.verify(game, solution).ok
    taxes = ct.load(SAMPLES / f"taxes-v1-{kind}.json")
    assert taxes.to_dict() == solution.taxes.to_dict()
    assert ct.equilibrium(game, taxes, start=solution.equilibrium).cost == solution.equilibrium.cost


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 3}, "needs a later congtax"),
        ({"parameters": {"a": -1}}, r"\$.parameters: 'a' has -1"),
        ({"prices": {"a": -1}}, r"\$.prices: 'a' has -1"),
        ({"parameters": {}}, "'a' is missing"),
        ({"parameters": {"a": 1, "b": 1}}, "unknown resource 'b'"),
        ({"ceiling": float("nan")}, r"\$.ceiling"),
    ],
)
def test_damaged_taxes(change, message):
    taxes = ct.design_taxes(ct.Game({"a": ct.Polynomial([0, 1])}, {"x": [["a"]]}))
    with pytest.raises(ct.InputError, match=message):
        ct.Taxes.from_dict({**taxes.to_dict(), **change})
