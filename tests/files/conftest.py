import shutil
import warnings
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(autouse=True)
def no_stray_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        yield


@pytest.fixture
def town(tmp_path):
    """Makes a copy of the example town, in "tntp" or "gmns"."""
    return lambda kind: shutil.copytree(EXAMPLES / f"town-{kind}", tmp_path / kind)
