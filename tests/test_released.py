"""What release 0.1.0 wrote still opens whole, and what it offered is still there."""

import functools
import inspect
import json
import pickle
import shutil
from pathlib import Path

import click
import pytest
from click.testing import CliRunner
from picklable import assert_holds

import congtax as ct
from congtax._cli import main

RELEASE = Path(__file__).with_name("samples") / "0.1.0"
KINDS = ["game", "network"]


def document(name):
    return json.loads((RELEASE / name).read_text("utf-8"))


def lines(name):
    return list(map(json.loads, (RELEASE / name).read_text("utf-8").splitlines()))


SURFACE = document("surface.json")


def test_every_file_is_tested_here():
    endings = [".json", "-solution.json", "-taxes.json", ".pickle"]
    others = {"games.jsonl", "results.jsonl", "session.pickle", "surface.json"}
    tested = {kind + ending for kind in KINDS for ending in endings} | others
    assert {file.name for file in RELEASE.iterdir()} == tested


@pytest.mark.parametrize("kind", KINDS)
def test_documents(kind):
    names = [f"{kind}.json", f"{kind}-solution.json", f"{kind}-taxes.json"]
    game, solution, taxes = opened = [ct.load(RELEASE / name) for name in names]
    for each, name in zip(opened, names, strict=True):
        assert_holds(each.to_dict(), document(name))
    assert ct.verify(game, solution).ok and ct.verify(game, RELEASE / names[1]).ok
    settled = ct.equilibrium(game, taxes, start=solution.equilibrium)
    assert settled.assignments == solution.equilibrium.assignments
    # The saved total was summed in doubles, so its last bit may differ.
    assert settled.cost == pytest.approx(solution.equilibrium.cost, rel=2**-52, abs=0)


@pytest.mark.parametrize("kind", KINDS)
def test_pickled_games_and_solutions(kind):
    game, solution = pickle.loads((RELEASE / f"{kind}.pickle").read_bytes())
    assert game == ct.load(RELEASE / f"{kind}.json")
    assert_holds(game.to_dict(), document(f"{kind}.json"))
    assert_holds(solution.to_dict(), document(f"{kind}-solution.json"))
    assert_holds(solution.taxes.to_dict(), document(f"{kind}-taxes.json"))
    assert ct.verify(game, solution).ok
    assert solution.lower_bound <= ct.solve(game).cost <= solution.ceiling


def test_the_pickled_session_goes_on():
    session = pickle.loads((RELEASE / "session.pickle").read_bytes())
    game = ct.load(RELEASE / "game.json")
    assert dict(session.game.resources) == dict(game.resources)
    assert list(session.game.agents) == [*game.agents, "late"]
    assert session.game.agents["b"] == ct.Agent([["=t"]])  # pinned
    assert session._options["seed"] == 3
    solution = session.solve()
    assert solution.cost == pytest.approx(132.66875) and ct.verify(session.game, solution).ok
    assert [(move["agent"], move["count"], move["from"]) for move in solution.moves] == [
        ("Zoë", 1, ["nœud", "road"]),
        ("c", 1, ["road"]),
        ("late", 1, None),
    ]
    session.unpin("b")
    assert all(session.game.agents[name] == agent for name, agent in game.agents.items())


def test_the_batch_resumes(tmp_path):
    for game, result in zip(lines("games.jsonl"), lines("results.jsonl"), strict=True):
        game, solution = ct.Game.from_dict(game), ct.Solution.from_dict(result["solution"])
        assert_holds(solution.to_dict(), result["solution"])
        assert ct.verify(game, solution).ok
    out = Path(shutil.copyfile(RELEASE / "results.jsonl", tmp_path / "results.jsonl"))
    command = ["batch", str(RELEASE / "games.jsonl"), "--out", str(out)]
    assert "3 of them from an earlier run" in CliRunner().invoke(main, command).stdout
    assert out.read_bytes() == (RELEASE / "results.jsonl").read_bytes()
    out.write_bytes(out.read_bytes()[:-20])
    assert "2 of them from an earlier run" in CliRunner().invoke(main, command).stdout
    assert json.loads(out.read_bytes().splitlines()[2])["solution"]["cost"] == 577


@pytest.mark.parametrize("name", [name for name in SURFACE if name.startswith("congtax.")])
def test_a_public_name_takes_the_calls_that_it_took(name):
    found = functools.reduce(getattr, name.split(".")[1:], ct)
    if not SURFACE[name]:
        return
    now = inspect.signature(found).parameters
    for position, (argument, kind, required) in enumerate(SURFACE[name]):
        parameter = now[argument]
        assert parameter.kind.name == kind, argument
        assert required or parameter.default is not parameter.empty or "VAR" in kind, argument
        assert "POSITIONAL" not in kind or list(now)[position] == argument
    for argument in now.keys() - {argument for argument, _, _ in SURFACE[name]}:
        parameter = now[argument]
        assert parameter.default is not parameter.empty or "VAR" in parameter.kind.name, argument


@pytest.mark.parametrize("name", [name for name in SURFACE if not name.startswith("congtax.")])
def test_a_command_has_the_flags_that_it_had(name):
    command = functools.reduce(lambda group, word: group.commands[word], name.split()[1:], main)
    parameters = command.get_params(click.Context(command))
    assert set(SURFACE[name]) <= {flag for p in parameters for flag in p.opts + p.secondary_opts}
