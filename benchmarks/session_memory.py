"""Make the given number of changes to a session, then print how its resident memory grew."""

import json
import random
import sys

from peak_memory import peak_bytes

import congtax as ct

AGENTS, RESOURCES, CHANGES_A_ROUND = 500, 100, 5


def run(changes, solve_every):
    """Every name and cost is new, so that anything kept of the departed shows."""
    rng = random.Random(0)
    stable = [f"r{r}" for r in range(RESOURCES)]
    session = ct.Session(ct.Game(dict.fromkeys(stable, ct.Polynomial([1, 1])), {}))
    rounds, peaks = changes // CHANGES_A_ROUND, []
    for i in range(AGENTS + rounds):
        cost = ct.Polynomial([rng.random(), 1])
        session.add_resource(f"spot{i}", cost)
        session.add_agent(f"job{i}", [rng.sample(stable, 2), rng.sample(stable, 2), [f"spot{i}"]])
        session.set_cost(rng.choice(stable), cost)
        if i >= AGENTS // 2:
            session.remove_resource(f"spot{i - AGENTS // 2}")
        if i >= AGENTS:
            session.remove_agent(f"job{i - AGENTS}")
        if i % solve_every == 0:
            session.solve()
        if i == AGENTS + rounds // 5:
            peaks.append(peak_bytes())
    return {"agents": session.game.num_agents, "megabytes": (peak_bytes() - peaks[0]) / 1e6}


if __name__ == "__main__":
    print(json.dumps(run(*map(int, sys.argv[1:]))))
