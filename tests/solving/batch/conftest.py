import json

import pytest
from click.testing import CliRunner

import congtax as ct
from congtax._cli import main


@pytest.fixture(scope="session")
def games():
    return [ct.generate.bundles(8 + seed % 9, 1 + seed % 2, seed) for seed in range(120)]


@pytest.fixture(scope="session")
def expected(games):
    return [ct.solve(game).to_dict() for game in games]


@pytest.fixture
def lines(games, tmp_path):
    path = tmp_path / "games.jsonl"
    path.write_text("".join(json.dumps(game.to_dict()) + "\n" for game in games))
    return path


@pytest.fixture
def out(tmp_path):
    return tmp_path / "results.jsonl"


@pytest.fixture
def batch(out):
    def run(given, *words):
        words = ["batch", given, "--out", out, *words]
        return CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)

    return run


@pytest.fixture
def saved(out):
    return lambda key: [json.loads(line).get(key) for line in out.read_bytes().splitlines()]
