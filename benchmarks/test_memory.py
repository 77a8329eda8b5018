"""The peak resident memory of a whole process that solves a million agents."""

import json
import subprocess
import sys
from pathlib import Path


def test_peak_memory(bench):
    agents = bench.size(1_000_000, 10_000)
    command = [sys.executable, Path(__file__).with_name("peak_memory.py"), str(agents)]
    found = json.loads(bench.ours(lambda: subprocess.check_output(command), rounds=1).answer)

    work = f"peak memory, placement {agents:,}, d = 2"
    bench.record_figure(work, found["megabytes"], " MB", at_most=600)
    assert found["status"] == "optimal"
    assert found["megabytes"] < 1000
