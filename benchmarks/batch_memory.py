"""Solve a stream of small games, and print the peak memory after a tenth and after all, as JSON."""

import json
import sys

from peak_memory import peak_bytes

import congtax as ct
from congtax.generate._families import random_game


def small_games(count):
    return (random_game(100, 50, 4, 3, 1, seed) for seed in range(count))


if __name__ == "__main__":
    count, solved, early = int(sys.argv[1]), 0, 0
    for answer in ct.solve_many(small_games(count), workers=2):
        solved += isinstance(answer, ct.Solution)
        if solved == count // 10:
            early = peak_bytes()
    print(json.dumps({"solved": solved, "growth": (peak_bytes() - early) / 1e6}))
