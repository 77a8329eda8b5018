import pytest
from click.testing import CliRunner

from congtax._cli import main


@pytest.fixture
def out(tmp_path):
    return tmp_path / "new" / "out"


@pytest.fixture
def solve(tmp_path, out):
    def run(game, *flags):
        game.save(tmp_path / "game.json")
        words = ["solve", tmp_path / "game.json", "--out", out, *flags]
        return CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)

    return run


@pytest.fixture
def no_solving(monkeypatch):
    monkeypatch.setattr("congtax.solve", lambda *_, **__: pytest.fail("it began to solve"))
