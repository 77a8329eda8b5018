"""Place so many replicas of so many services, then let more arrive. Print times and peak memory."""

import json
import statistics
import sys
import time
from pathlib import Path

from peak_memory import peak_bytes

import congtax as ct


def arrival_seconds(session, jobs):
    times = []
    for number, job in enumerate(jobs):
        start = time.perf_counter()
        session.add_job(f"late {number}", job)
        session.update(max_moves=0)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
    from ruled import at_the_limit

    machines, jobs, services = at_the_limit(*map(int, sys.argv[1:4]), load=float(sys.argv[4]))
    start = time.perf_counter()
    cluster = ct.ClusterGame.from_table(machines, jobs, services=services, wait_cost=10)
    solution = ct.solve(cluster)
    seconds = time.perf_counter() - start
    session = ct.Session(cluster, start=solution)
    session.update(max_moves=0)
    arrival = arrival_seconds(session, [cluster.jobs[name] for name in jobs["job"][::75]])
    print(
        json.dumps(
            {
                "seconds": seconds,
                "arrival": arrival,
                "megabytes": peak_bytes() / 1e6,
                "ratio": solution.ratio,
            }
        )
    )
