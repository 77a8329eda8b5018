"""Timing us and our peers in one run, and the table of ratios that a run ends with.

A suite takes the `bench` fixture, times congtax with `bench.ours` and each peer with `bench.peer`,
asserts that the answers agree, and then records a row.
"""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pytest

HEADINGS = ("Work", "Against", "Ours", "Theirs", "Ratio", "Target", "")
SIDES = "<<>>>><"
LONG_CALL = 2  # seconds; a call that takes longer is steady enough to be run once


@dataclass(frozen=True)
class Timed:
    name: str
    seconds: float
    answer: Any


def timed(name, call):
    start = time.perf_counter()
    answer = call()
    return Timed(name, time.perf_counter() - start, answer)


def real_data(*parts):
    """A path under CONGTAX_DATA. Skips the benchmark if there is none."""
    path = Path(os.environ.get("CONGTAX_DATA", ""), *parts)
    if not path.exists():
        pytest.skip(f"set CONGTAX_DATA to the folder that holds {'/'.join(parts)}")
    return path.resolve()


def run_script(name, *arguments):
    """What a script of this folder prints as JSON, when run in a process of its own."""
    command = [sys.executable, Path(__file__).with_name(name), *map(str, arguments)]
    return json.loads(subprocess.check_output(command))


def duration(seconds):
    return f"{seconds:.2f} s" if seconds >= 1 else f"{1e3 * seconds:.3g} ms"


class Bench:
    """One benchmark. In a quick run sizes are small, calls run once and targets are not judged."""

    def __init__(self, benchmark, rows, quick):
        self._benchmark, self._rows, self.quick = benchmark, rows, quick

    def size(self, full, quick):
        return quick if self.quick else full

    def ours(self, call, rounds=7):
        """The best of several runs, through pytest-benchmark. Once in each test."""
        runs = []
        self._benchmark.pedantic(
            lambda: _keep_best(runs, "congtax", call), rounds=self.size(rounds, 1)
        )
        return runs[0]

    def peer(self, name, call, rounds=3):
        """The best of several runs, or a single long one."""
        runs = []
        for _ in range(self.size(rounds, 1)):
            _keep_best(runs, name, call)
            if runs[0].seconds > LONG_CALL:
                break
        return runs[0]

    def record(self, work, ours, peer, *, at_least=None, at_most=None):
        """A row for the ratio of the peer's time to ours."""
        self._benchmark.extra_info[f"{peer.name} seconds"] = peer.seconds
        ratio = peer.seconds / ours.seconds
        shown = f"{ratio:,.0f}x" if ratio >= 100 else f"{ratio:.3g}x"
        cells = (work, peer.name, duration(ours.seconds), duration(peer.seconds), shown)
        self._add(cells, ratio, "x", at_least, at_most)

    def record_costs(self, work, ours, peer_name, theirs, *, judged=True):
        """A row for two costs, of which ours should be the lower."""
        shown = [f"{cost:,.0f}" if cost < float("inf") else "none" for cost in (ours, theirs)]
        ratio = f"{theirs / ours:.4f}x" if theirs < float("inf") else ""
        self._benchmark.extra_info[f"{work}, {peer_name}"] = shown
        goal = ("lower", ours < theirs) if judged else ()
        self._append((work, peer_name, *shown, ratio), *goal)

    def record_figure(self, work, value, unit, *, at_least=None, at_most=None):
        """A row for a figure that has no peer, such as memory."""
        shown = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
        self._add((work, "", f"{shown}{unit}", "", ""), value, unit, at_least, at_most)

    def _add(self, cells, value, unit, at_least, at_most):
        goal = ()
        if at_least is not None:
            goal = f">= {at_least:,g}{unit}", value >= at_least
        elif at_most is not None:
            goal = f"<= {at_most:,g}{unit}", value <= at_most
        self._benchmark.extra_info[", ".join(filter(None, cells[:2]))] = value
        self._append(cells, *goal)

    def _append(self, cells, target="", met=False):
        verdict = "" if self.quick or not target else "met" if met else "MISSED"
        self._rows.append((*cells, target, verdict))


def _keep_best(runs, name, call):
    runs[:] = [min([*runs, timed(name, call)], key=lambda run: run.seconds)]


def table(rows):
    rows = [HEADINGS, *rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    specs = [f"{side}{width}" for side, width in zip(SIDES, widths, strict=True)]
    return "\n".join("  ".join(map(format, row, specs)).rstrip() for row in rows)


def markdown(rows):
    rule = ["---:" if side == ">" else "---" for side in SIDES]
    return "".join(f"| {' | '.join(row)} |\n" for row in (HEADINGS, rule, *rows))
