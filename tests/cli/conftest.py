from pathlib import Path

import pytest
from click.testing import CliRunner

from congtax._cli import main


@pytest.fixture
def cli():
    """Runs the command in this process. An exception that would be a traceback fails the test."""
    return lambda *words: CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)


@pytest.fixture
def example():
    return Path(__file__).parents[2] / "examples" / "cluster.json"
