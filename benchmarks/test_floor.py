"""How far the relaxation is from its floor: the time merely to read the game's arrays.

A pass prices every action and then sweeps the unsettled agents several times. So the floor is
given twice: one reading for each pass, and one for each sweep, where a sweep is as many price
evaluations as the game has actions. The floor reads in order, and fetches no prices.
"""

import numpy as np
import pytest

import congtax as ct


@pytest.mark.headline(10)
@pytest.mark.parametrize(
    ("full", "quick"), [(100_000, 300), (1_000_000, 3_000)], ids=["1e5", "1e6"]
)
@pytest.mark.parametrize("family", ["placement", "bundles"])
def test_floor(bench, family, full, quick):
    agents = bench.size(full, quick)
    game = getattr(ct.generate, family)(agents, degree=2)
    arrays = [*game._arrays(), *game._resources.arrays()]
    words = [array.view(f"u{array.itemsize}") for array in arrays]
    ours = bench.ours(lambda: ct.design_taxes(game), rounds=3 if agents < 1e6 else 1)
    stream = bench.peer("streaming", lambda: list(map(np.bitwise_or.reduce, words)), rounds=15)

    taxes, actions = ours.answer, len(arrays[1]) - 1
    passes, sweeps = len(taxes._history), taxes._evaluations / actions
    assert taxes.status == "converged" and 1 <= passes <= sweeps
    work, size = f"design_taxes, {family} {agents:,}", sum(array.nbytes for array in arrays)
    bench.record_figure(f"{work}: streaming {size / 1e6:.3g} MB", 1e3 * stream.seconds, " ms")
    for count, unit in (passes, "passes"), (sweeps, "sweeps"):
        above = ours.seconds / (count * stream.seconds)
        bench.record_figure(f"{work}: over the floor of {count:.0f} {unit}", above, "x")
