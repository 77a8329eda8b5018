"""Make so many changes to a session, then print how its resident memory grew.

The arguments are that number; solve, update or cluster; and the rounds between two answers.
"""

import json
import random
import sys

from peak_memory import peak_bytes

import congtax as ct

AGENTS, RESOURCES, CHANGES_A_ROUND = 500, 100, 5
STABLE = [f"r{r}" for r in range(RESOURCES)]


def change_game(session, i, rng):
    cost = ct.Polynomial([rng.random(), 1])
    session.add_resource(f"spot{i}", cost)
    session.add_agent(f"job{i}", [rng.sample(STABLE, 2), rng.sample(STABLE, 2), [f"spot{i}"]])
    session.set_cost(rng.choice(STABLE), cost)


def change_cluster(session, i, rng):
    session.add_resource(f"spot{i}", ct.Machine({"cpu": 1 + rng.random()}, [f"rack{i}"]))
    session.add_agent(
        f"job{i}", ct.Job({"cpu": rng.random()}, on=[f"rack{i}", "pool"], wait_cost=9)
    )
    session.set_max_load(f"{rng.choice(STABLE)}/cpu", 4 + rng.random())


def run(changes, kind, every):
    """Every name, cost and shape is new, so that anything kept of the departed shows."""
    rng = random.Random(0)
    game = ct.Game(dict.fromkeys(STABLE, ct.Polynomial([1, 1])), {})
    if kind == "cluster":
        game = ct.ClusterGame(dict.fromkeys(STABLE, ct.Machine({"cpu": 4}, ["pool"])), {})
    session, rounds, peaks = ct.Session(game), changes // CHANGES_A_ROUND, []
    for i in range(AGENTS + rounds):
        (change_cluster if kind == "cluster" else change_game)(session, i, rng)
        if i >= AGENTS // 2:
            session.remove_resource(f"spot{i - AGENTS // 2}")
        if i >= AGENTS:
            session.remove_agent(f"job{i - AGENTS}")
        if i % every == 0:
            session.solve() if kind == "solve" else session.update(max_moves=0)
        if i == AGENTS + rounds // 5:
            peaks.append(peak_bytes())
    growth = peak_bytes() - peaks[0]  # before the snapshot, which takes memory of its own
    return {"agents": session.game.num_agents, "megabytes": growth / 1e6}


if __name__ == "__main__":
    print(json.dumps(run(int(sys.argv[1]), sys.argv[2], int(sys.argv[3]))))
