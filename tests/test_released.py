"""What each release wrote still opens whole, and what it offered is still there."""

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

SAMPLES = Path(__file__).with_name("samples")
TAXED = ["game", "network"]
KINDS = {"0.1.0": TAXED, "0.2.0": [*TAXED, "cluster", "limited", "sized"]}
SESSIONS = {"0.1.0": ["session"], "0.2.0": ["session", "cluster-session"]}
each_release = pytest.mark.parametrize("release", [SAMPLES / name for name in KINDS], ids=KINDS)
each_kind = pytest.mark.parametrize(
    ("release", "kind"),
    [pytest.param(SAMPLES / r, kind, id=f"{r}-{kind}") for r in KINDS for kind in KINDS[r]],
)


def document(path):
    return json.loads(path.read_text("utf-8"))


def lines(path):
    return list(map(json.loads, path.read_text("utf-8").splitlines()))


def surface(of_python):
    return [
        pytest.param(name, arguments, id=f"{release}-{name}")
        for release in KINDS
        for name, arguments in document(SAMPLES / release / "surface.json").items()
        if name.startswith("congtax.") == of_python
    ]


@each_release
def test_every_file_is_tested_here(release):
    endings = [".json", "-solution.json", ".pickle"]
    tested = {kind + ending for kind in KINDS[release.name] for ending in endings}
    tested |= {f"{kind}-taxes.json" for kind in TAXED}
    tested |= {f"{name}.pickle" for name in SESSIONS[release.name]}
    tested |= {"games.jsonl", "results.jsonl", "surface.json"}
    assert {file.name for file in release.iterdir()} == tested


@each_kind
def test_documents(release, kind):
    paths = [release / f"{kind}{ending}.json" for ending in ("", "-solution", "-taxes")]
    game, solution, *taxes = opened = [ct.load(path) for path in paths[: 2 + (kind in TAXED)]]
    for each, path in zip(opened, paths, strict=False):
        assert_holds(each.to_dict(), document(path))
    assert ct.verify(game, solution).ok and ct.verify(game, paths[1]).ok
    if taxes:
        settled = ct.equilibrium(game, *taxes, start=solution.equilibrium)
        assert settled.assignments == solution.equilibrium.assignments
        # The saved total may have been summed in doubles, so its last bit may differ.
        assert settled.cost == pytest.approx(solution.equilibrium.cost, rel=2**-52, abs=0)


@each_kind
def test_pickled_games_and_solutions(release, kind):
    game, solution = pickle.loads((release / f"{kind}.pickle").read_bytes())
    assert game == ct.load(release / f"{kind}.json")
    assert_holds(game.to_dict(), document(release / f"{kind}.json"))
    assert_holds(solution.to_dict(), document(release / f"{kind}-solution.json"))
    if kind in TAXED:
        assert_holds(solution.taxes.to_dict(), document(release / f"{kind}-taxes.json"))
    assert ct.verify(game, solution).ok
    assert solution.lower_bound <= ct.solve(game).cost <= (solution.ceiling or solution.cost)


def test_the_pickled_cluster_session_goes_on():
    session = pickle.loads((SAMPLES / "0.2.0" / "cluster-session.pickle").read_bytes())
    cluster = ct.load(SAMPLES / "0.2.0" / "cluster.json")
    assert dict(session.game.machines) == dict(cluster.machines)
    assert dict(session.game.jobs) == {**cluster.jobs, "late": ct.Job({"cpu": 1})}
    update = session.update()
    assert [(move["agent"], move["from"], move["to"]) for move in update.moves] == [
        ("late", None, ["n1"])
    ]
    assert update.cost == pytest.approx(7 + (5.5 / 16) ** 2 + (1.5 / 8) ** 2 + (40 / 64) ** 2)


@each_release
def test_the_pickled_session_goes_on(release):
    session = pickle.loads((release / "session.pickle").read_bytes())
    game = ct.load(release / "game.json")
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


@each_release
def test_the_batch_resumes(release, tmp_path):
    for game, result in zip(
        lines(release / "games.jsonl"), lines(release / "results.jsonl"), strict=True
    ):
        game, solution = ct.Game.from_dict(game), ct.Solution.from_dict(result["solution"])
        assert_holds(solution.to_dict(), result["solution"])
        assert ct.verify(game, solution).ok
    out = Path(shutil.copyfile(release / "results.jsonl", tmp_path / "results.jsonl"))
    command = ["batch", str(release / "games.jsonl"), "--out", str(out)]
    assert "3 of them from an earlier run" in CliRunner().invoke(main, command).stdout
    assert out.read_bytes() == (release / "results.jsonl").read_bytes()
    out.write_bytes(out.read_bytes()[:-20])
    assert "2 of them from an earlier run" in CliRunner().invoke(main, command).stdout
    assert json.loads(out.read_bytes().splitlines()[2])["solution"]["cost"] == 577


@pytest.mark.parametrize(("name", "arguments"), surface(True))
def test_a_public_name_takes_the_calls_that_it_took(name, arguments):
    found = functools.reduce(getattr, name.split(".")[1:], ct)
    if not arguments:
        return
    now = inspect.signature(found).parameters
    for position, (argument, kind, required) in enumerate(arguments):
        parameter = now[argument]
        assert parameter.kind.name == kind, argument
        assert required or parameter.default is not parameter.empty or "VAR" in kind, argument
        assert "POSITIONAL" not in kind or list(now)[position] == argument
    for argument in now.keys() - {argument for argument, _, _ in arguments}:
        parameter = now[argument]
        assert parameter.default is not parameter.empty or "VAR" in parameter.kind.name, argument


@pytest.mark.parametrize(("name", "arguments"), surface(False))
def test_a_command_has_the_flags_that_it_had(name, arguments):
    command = functools.reduce(lambda group, word: group.commands[word], name.split()[1:], main)
    parameters = command.get_params(click.Context(command))
    assert set(arguments) <= {flag for p in parameters for flag in p.opts + p.secondary_opts}
