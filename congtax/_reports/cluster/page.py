"""The sections of a cluster's report."""

from collections.abc import Iterator

import numpy as np

from congtax._base.errors import counted
from congtax._reports import findings
from congtax._reports.cluster.usage import DIMENSIONS, Usage, share
from congtax._reports.markup import THIRD, axes, image, panels, table, tag
from congtax._reports.plots import canvas
from congtax._reports.wording import amount, shortened

_PANELS, _LISTED = 12, 12
_STEPS = 400  # of a curve, however many machines there are


def sections(usage: Usage) -> Iterator[str]:
    solution = usage.solution
    yield tag("p", f"{usage.size()}. Status: {solution.status.replace('_', ' ')}.", "note")
    counts = f"Placed: {counted(usage.placed, 'job')}. Waiting: {usage.waiting:,}."
    cost = f"The cost is {amount(solution.cost, 6)}"
    if usage.failure() is None:
        cost += f", and the lower bound {amount(solution.lower_bound, 6)}"
    yield tag("p", " ".join([counts, *usage.sentences(), f"{cost}."]), "lead")
    if ending := findings.cut_short(solution):
        yield tag("p", ending, "warning")
    yield from _dimensions(usage)
    yield from _fullest(usage)
    yield from _waiting(usage)


def _drawn(usage: Usage) -> list[int]:
    """The dimensions that some machine has; of very many, the most used."""
    offered = np.flatnonzero(usage.offered.any(0))
    use = usage.loads.sum(0)[offered] / usage.parts.capacities.sum(0)[offered]
    return sorted(offered[np.argsort(-use, kind="stable")[:_PANELS]].tolist())


def _dimensions(usage: Usage) -> Iterator[str]:
    yield tag("h2", "Use of each dimension")
    if chosen := _drawn(usage):
        text = "Each plot has the machines that offer the dimension, from the fullest down."
        if usage.offered.any(0).sum() > len(chosen):
            text += f" Only the {len(chosen)} most used are drawn."
        yield tag("p", text)
        yield panels(_picture_of_use(usage, d) for d in chosen)
    yield table(DIMENSIONS, usage.dimension_rows(), "numbers")


def _picture_of_use(usage: Usage, dimension: int) -> str:
    ax = axes(THIRD, 2.8)
    shares = 100 * np.sort(usage.shares[usage.offered[:, dimension], dimension])[::-1]
    edges = np.unique(np.linspace(0, len(shares), _STEPS + 1).astype(np.int64))
    heights = shares[edges[:-1]]
    ax.stairs(heights, edges, fill=True, color=canvas.OVER)
    ax.stairs(np.minimum(heights, 100), edges, fill=True, color=canvas.BEST)
    ax.axhline(100, color=canvas.LIMIT, lw=1)
    ax.set_title(shortened(usage.parts.dimensions[dimension]), **canvas.literal())
    ax.set(xlabel="Machines", xlim=(0, len(shares)), ylim=(0, 1.05 * max(heights[0], 100)))
    ax.yaxis.set_major_formatter(lambda value, _: f"{value:,.0f}%")
    ax.xaxis.set_major_formatter(canvas.tick)
    ax.locator_params("x", integer=True, nbins=4)
    return image(
        ax, f"The use of {shortened(usage.parts.dimensions[dimension])} across the machines"
    )


def _fullest(usage: Usage) -> Iterator[str]:
    if not (machines := usage.fullest(_LISTED)):
        return
    yield tag("h2", "The fullest machines")
    parts, chosen = usage.parts, _drawn(usage)
    rows = [
        (
            shortened(parts.machines[m], 120),
            f"{usage.jobs_on[m]:,}",
            *(share(usage.shares[m, d]) if usage.offered[m, d] else "–" for d in chosen),
        )
        for m in machines
    ]
    names = (shortened(parts.dimensions[d]) for d in chosen)
    yield table(("Machine", "Jobs", *names), rows, "numbers")


def _waiting(usage: Usage) -> Iterator[str]:
    if not usage.waiting:
        return
    yield tag("h2", "Jobs that wait")
    picks, rows = usage.solution._picks, np.flatnonzero(~usage.running)
    listed = [
        (
            shortened(picks.agent_names[picks.groups[row]], 120),
            f"{picks.amounts[row]:,.0f}",
            usage.reasons[row],
        )
        for row in rows[:_LISTED]
    ]
    yield table(("Job", "Waiting", "Why"), listed, "numbers")
    if len(rows) > _LISTED:
        yield tag("p", f"And {len(rows) - _LISTED:,} more, which the solution lists.", "note")
