"""The peak resident memory of a whole process that solves a million agents."""

import pytest
from harness import run_script


@pytest.mark.headline(7)
def test_peak_memory(bench):
    agents = bench.size(1_000_000, 10_000)
    found = bench.ours(lambda: run_script("peak_memory.py", agents), rounds=1).answer

    work = f"peak memory, placement {agents:,}, d = 2"
    bench.record_figure(work, found["megabytes"], " MB", at_most=600)
    assert found["status"] == "optimal"
    assert found["megabytes"] < 1000
