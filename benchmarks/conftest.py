import pytest
from harness import Bench, table

ROWS = pytest.StashKey[list]()


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="small sizes, to check the answers only")


@pytest.fixture
def bench(benchmark, pytestconfig):
    return Bench(benchmark, pytestconfig.stash.setdefault(ROWS, []), pytestconfig.option.quick)


@pytest.hookimpl(trylast=True)
def pytest_terminal_summary(terminalreporter, config):
    if rows := config.stash.get(ROWS, None):
        quick = " (quick run: the times mean nothing)" if config.option.quick else ""
        terminalreporter.section(f"congtax against its peers{quick}")
        terminalreporter.line(table(rows))
