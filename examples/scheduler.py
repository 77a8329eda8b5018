"""A scheduler loop with arrivals, departures and a drained machine, beside least-loaded placement.

Every job runs on one of three machines, and a machine slows down as it fills, some faster than
others. Both schedulers see the same jobs.
"""

import random
from collections import Counter

import congtax as ct

TICKS, DRAIN_TICK, DRAINED = 12, 7, "m0"
ARRIVALS, DEPARTURE_RATE, MOVE_PENALTY = 25, 0.15, 3.0

rng = random.Random(0)
machines = {f"m{i}": ct.Polynomial([2, 0, 0.02 * (1 + i % 4) ** 2]) for i in range(16)}
session = ct.Session(ct.Game(machines, {}))
eligible = {}  # job -> the machines that can run it
ours, baseline = {}, {}  # job -> its machine, under each scheduler


def total_delay(placement):
    return sum(load * machines[name](load) for name, load in Counter(placement.values()).items())


def place_on_least_loaded(job):
    loads = Counter(baseline.values())
    baseline[job] = min((m for m in eligible[job] if m in machines), key=loads.__getitem__)


print(f"{'Tick':>4}{'Jobs':>6}{'Moved':>7}{'Delay':>9}{'Bound':>9}{'Least loaded':>14}")
totals = Counter()
for tick in range(1, TICKS + 1):
    for job in [job for job in eligible if rng.random() < DEPARTURE_RATE]:
        session.remove_agent(job)
        del eligible[job], baseline[job]
    if tick == DRAIN_TICK:
        session.remove_resource(DRAINED)
        del machines[DRAINED]
        for job in [job for job, machine in baseline.items() if machine == DRAINED]:
            place_on_least_loaded(job)
    for number in range(ARRIVALS):
        job = f"job-{tick}-{number}"
        eligible[job] = rng.sample(list(machines), 3)
        session.add_agent(job, [[machine] for machine in eligible[job]])
        place_on_least_loaded(job)

    solution = session.solve(time_limit=1.0, move_penalty=MOVE_PENALTY)
    for move in solution.moves:  # a real scheduler would start, migrate or stop the job here
        if move["to"] is None:
            del ours[move["agent"]]
        else:
            ours[move["agent"]] = move["to"][0]

    moved = sum(None not in (move["from"], move["to"]) for move in solution.moves)
    delay, rival = total_delay(ours), total_delay(baseline)
    totals.update(ours=delay, baseline=rival)
    note = f"  {DRAINED} drained" if tick == DRAIN_TICK else ""
    print(
        f"{tick:4}{len(ours):6}{moved:7}{delay:9.1f}{solution.lower_bound:9.1f}{rival:14.1f}{note}"
    )

saving = 1 - totals["ours"] / totals["baseline"]
print(f"\nThe total delay is {saving:.0%} lower than under least-loaded placement.")
