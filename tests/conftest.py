import os
import signal
from pathlib import Path

import pytest

pytest.register_assert_rewrite("guarantees")


def pytest_configure(config):
    config.addinivalue_line("markers", "heavy: takes seconds; -m 'not heavy' leaves these out")
    # A shell's background jobs ignore Ctrl-C and pass that on, and several tests send one.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def data():
    """The folder of real games and networks, whose terms keep them out of this repository."""
    folder = os.environ.get("CONGTAX_DATA")
    if not folder:
        pytest.skip("set CONGTAX_DATA to the folder of real games and networks")
    if not Path(folder).is_dir():
        pytest.skip(f"CONGTAX_DATA is {folder!r}, which is not a folder")
    return Path(folder)
