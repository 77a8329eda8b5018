"""Timing us and our peers in one run, and the table of ratios that a run ends with.

A suite takes the `bench` fixture, times congtax with `bench.ours` and each peer with `bench.peer`,
asserts that the answers agree, and then records a row.
"""

import time
from dataclasses import dataclass
from typing import Any

HEADINGS = ("Work", "Against", "Ours", "Theirs", "Ratio", "Target", "")


@dataclass(frozen=True)
class Timed:
    name: str
    seconds: float
    answer: Any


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

    def peer(self, name, call, rounds=3, patience=10):
        """The best of several runs, or of those begun within `patience` seconds."""
        runs, deadline = [], time.perf_counter() + patience
        for _ in range(self.size(rounds, 1)):
            _keep_best(runs, name, call)
            if time.perf_counter() > deadline:
                break
        self._benchmark.extra_info[f"{name} seconds"] = runs[0].seconds
        return runs[0]

    def record(self, work, ours, peer, *, at_least=None, at_most=None):
        """A row for the ratio of the peer's time to ours."""
        ratio = peer.seconds / ours.seconds
        shown = f"{ratio:,.0f}x" if ratio >= 100 else f"{ratio:.3g}x"
        cells = (work, peer.name, duration(ours.seconds), duration(peer.seconds), shown)
        self._add(cells, ratio, "x", at_least, at_most)

    def record_figure(self, work, value, unit, *, at_least=None, at_most=None):
        """A row for a figure that has no peer, such as memory."""
        shown = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
        self._add((work, "", f"{shown}{unit}", "", ""), value, unit, at_least, at_most)

    def _add(self, cells, value, unit, at_least, at_most):
        target = verdict = ""
        if at_least is not None:
            target, verdict = f">= {at_least:,g}{unit}", "met" if value >= at_least else "MISSED"
        elif at_most is not None:
            target, verdict = f"<= {at_most:,g}{unit}", "met" if value <= at_most else "MISSED"
        self._benchmark.extra_info[cells[0]] = value
        self._rows.append((*cells, target, "" if self.quick else verdict))


def _keep_best(runs, name, call):
    start = time.perf_counter()
    answer = call()
    run = Timed(name, time.perf_counter() - start, answer)
    runs[:] = [min([*runs, run], key=lambda timed: timed.seconds)]


def table(rows):
    rows = [HEADINGS, *rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    specs = [f"{side}{width}" for side, width in zip("<<>>>><", widths, strict=True)]
    return "\n".join("  ".join(map(format, row, specs)).rstrip() for row in rows)
