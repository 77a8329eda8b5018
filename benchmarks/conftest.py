import math
import os
from pathlib import Path

import pytest
from harness import Bench, markdown, table

# These are read when NumPy is first imported, and child processes inherit them.
for library in "OMP", "OPENBLAS", "MKL":
    os.environ[f"{library}_NUM_THREADS"] = "1"
os.environ["VECLIB_MAXIMUM_THREADS"] = "1"

ROWS = pytest.StashKey[list]()


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="small sizes, to check the answers only")
    parser.addoption("--out", type=Path, help="for the table and plot (default: build/bench)")


def pytest_configure(config):
    config.addinivalue_line("markers", "headline(place): a main result, and its place in the table")


def pytest_collection_modifyitems(items):
    def place(item):
        marker = item.get_closest_marker("headline")
        return marker.args[0] if marker else math.inf

    items.sort(key=place)


def output_folder(config):
    """A quick run has its own, so that it never overwrites real figures."""
    name = "bench-quick" if config.option.quick else "bench"
    folder = config.option.out or config.rootpath / "build" / name
    folder.mkdir(parents=True, exist_ok=True)
    return folder


@pytest.fixture
def out(pytestconfig):
    return output_folder(pytestconfig)


@pytest.fixture
def bench(benchmark, pytestconfig):
    return Bench(benchmark, pytestconfig.stash.setdefault(ROWS, []), pytestconfig.option.quick)


@pytest.hookimpl(trylast=True)
def pytest_terminal_summary(terminalreporter, config):
    if rows := config.stash.get(ROWS, None):
        quick = " (quick run: the times mean nothing)" if config.option.quick else ""
        terminalreporter.section(f"congtax against its peers{quick}")
        terminalreporter.line(table(rows))
        path = output_folder(config) / "table.md"
        path.write_text(markdown(rows), encoding="utf-8")
        terminalreporter.line(f"\nWritten to {path}")
