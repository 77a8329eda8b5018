import pytest

import congtax as ct


@pytest.fixture
def read(tmp_path):
    """Loads tables given as text, with "/" between the rows. Without resources, all cost x."""

    def run(actions, resources=None):
        (tmp_path / "actions.csv").write_text(actions.replace("/", "\n"), "utf-8")
        if resources is None:
            return ct.load(tmp_path, cost=[0, 1])
        (tmp_path / "resources.csv").write_text(resources.replace("/", "\n"), "utf-8")
        return ct.load(tmp_path)

    return run
