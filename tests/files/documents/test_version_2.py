"""Frozen documents of version 2, and which documents stay at version 1."""

import json
import pickle
import shutil
from math import inf
from pathlib import Path

import pytest
from click.testing import CliRunner
from picklable import assert_holds, contents

import congtax as ct
from congtax._cli import main

SAMPLES = Path(__file__).parents[2] / "samples"
V2 = SAMPLES / "v2"


def opened(name):
    """What a sample holds, which must be written again as it was."""
    found = ct.load(V2 / name)
    assert_holds(found.to_dict(), json.loads((V2 / name).read_text("utf-8")))
    return found


def test_the_network():
    assert ct.solve(opened("network.json")).cost == 12


def test_the_game():
    resources = {
        "gpu": ct.Polynomial([1]),
        "cpu": ct.Polynomial([3, 1]),
        "spot": ct.Table([2, 2.5, inf]),
    }
    agents = {
        "web": ct.Agent([["gpu"], ["cpu"], ["spot"]], 4, [-2, 0, inf]),
        "batch": ct.Agent([["gpu"], ["spot"]], 3),
    }
    assert opened("limited.json") == ct.Game(resources, agents, {"gpu": 2, "cpu": 4.5})


@pytest.mark.parametrize(
    ("name", "cost", "bound", "overloads"),
    [
        ("limited", 23, 23, {}),
        ("infeasible", 33, inf, {"gpu": 3}),
        ("searched", 16, 16, {}),
        ("steep", 117, 117, {}),
    ],
)
def test_solutions(name, cost, bound, overloads):
    game, solution = opened(f"{name}.json"), opened(f"{name}-solution.json")
    assert (solution.cost, solution.lower_bound, solution.overloads) == (cost, bound, overloads)
    found = ct.verify(game, V2 / f"{name}-solution.json")
    assert found.ok and bool(found.unchecked) == (name == "searched")
    assert solution.to_dict()["version"] == 2


@pytest.mark.parametrize(("name", "source"), [("sized", "sizes.json"), ("cluster", "racks")])
def test_sizes_and_clusters(name, source):
    game, solution = opened(f"{name}.json"), opened(f"{name}-solution.json")
    assert game == ct.load(SAMPLES.parents[1] / "examples" / source)
    assert ct.verify(game, V2 / f"{name}-solution.json").cost == pytest.approx(solution.cost)
    assert ct.verify(game, solution).ok
    assert name == "cluster" or opened("sized-taxes.json").to_dict() == solution.taxes.to_dict()


def test_taxes_with_their_own_prices():
    taxes, solution = opened("steep-taxes.json"), opened("steep-solution.json")
    assert taxes.to_dict() == solution.taxes.to_dict()
    assert taxes.to_dict()["version"] == 2 and len(taxes.to_dict()["prices"]) == 2
    assert ct.equilibrium(opened("steep.json"), taxes).cost <= taxes.ceiling


def test_the_batch_resumes(tmp_path):
    out = Path(shutil.copyfile(V2 / "results.jsonl", tmp_path / "results.jsonl"))
    out.write_bytes(out.read_bytes()[:-20])
    words = ["batch", str(V2 / "games.jsonl"), "--out", str(out), "--no-taxes"]
    done = CliRunner().invoke(main, words)
    assert "2 of them from an earlier run" in done.stdout and "1 game did not fit" in done.stderr


def test_the_pickles():
    objects, expected = pickle.loads((V2 / "objects.pickle").read_bytes())
    assert_holds(contents(objects), expected)


@pytest.mark.parametrize("name", ["game", "game-solution", "game-taxes", "network-solution"])
def test_what_uses_nothing_new_is_written_as_the_first_release_did(name, tmp_path):
    ct.load(old := SAMPLES / "0.1.0" / f"{name}.json").save(tmp_path / "new.json")
    assert (tmp_path / "new.json").read_bytes() == old.read_bytes()


@pytest.mark.parametrize(
    ("options", "version"),
    [
        ({}, 1),
        ({"max_loads": inf}, 1),
        ({"max_loads": 9}, 2),
        ({"costs": ct.Table([1, inf])}, 2),
        ({"fixed_costs": [[1, inf]]}, 2),
        ({"fixed_costs": [[1, -1]]}, 2),
    ],
)
def test_the_version_of_a_game(options, version):
    document = ct.Game.from_matrix(**{"fixed_costs": [[1, 2]]} | options).to_dict()
    assert document["version"] == version and json.dumps(document, allow_nan=False)


def test_a_cluster_with_prices_and_its_batch(tmp_path):
    cluster = opened("priced.json")
    assert cluster == ct.load(SAMPLES.parents[1] / "examples" / "fleet", pack=True)
    assert ct.verify(cluster, opened("priced-solution.json")).ok
    out = shutil.copyfile(SAMPLES / "batch-v3.jsonl", tmp_path / "results.jsonl")
    done = CliRunner().invoke(main, ["batch", str(V2 / "priced.json"), "--out", str(out), "--pack"])
    assert "1 of them from an earlier run" in done.stdout
