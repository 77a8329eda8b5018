"""The plots draw the right numbers, legibly, and leave matplotlib as it was."""

import itertools
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from networks import braess

import congtax as ct
from congtax import plot

Figure = pytest.importorskip("matplotlib.figure").Figure
NETWORK = Path(__file__).parents[1] / "samples" / "network-v1.json"
PLACES = {1: (0, 10), 2: (20, 10), 3: (10, 20), 4: (10, 0)}


@pytest.fixture
def ax():
    return Figure((9, 2.6), layout="constrained").add_subplot()


def solved(game):
    return game, ct.solve(game), ct.equilibrium(game)


def texts(labels):
    return [label.get_text() for label in labels]


def test_the_scale_of_braess(ax):
    _, solution, untaxed = solved(braess())
    assert plot.scale(solution, untaxed, ax=ax) is ax
    dots = [line.get_xdata()[0] for line in ax.lines if line.get_marker() == "o"]
    assert dots == pytest.approx([0, 0, 0, 100 * 54 / 498, 100 * (solution.ceiling / 498 - 1)])
    assert texts(ax.texts)[:4] == ["498", "498", "498", "552  (+11%)"]


@pytest.mark.parametrize("excess", [1e-9, 1e-7, 1e-5, 1e-2])
@pytest.mark.parametrize("ceiling", [1.05, 1e9])
def test_labels_never_collide(ax, excess, ceiling):
    _, solution, untaxed = solved(braess())
    object.__setattr__(solution, "lower_bound", 498 / (1 + excess))
    object.__setattr__(solution.taxes, "ceiling", 498 * ceiling)
    plot.scale(solution, untaxed, ax=ax).figure.draw_without_rendering()
    ticks = [t for t in ax.get_xticklabels() if t.get_position()[0] <= ax.get_xlim()[1]]
    boxes = [t.get_window_extent() for t in (*ax.texts, *ax.get_yticklabels(), *ticks)]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert all(box.x0 >= 0 and box.x1 <= ax.figure.bbox.x1 for box in boxes)
    assert texts(ax.texts)[0] != texts(ax.texts)[1].split()[0]


def test_the_busiest_are_those_where_crowding_costs_most(ax):
    plot.loads(*solved(braess()), top=3, ax=ax)
    assert texts(ax.get_yticklabels()) == ["0 (1 → 3)", "4 (4 → 2)", "1 (1 → 4)"]
    bars = {bars.get_label(): bars.datavalues.tolist() for bars in ax.containers}
    assert bars == {"Without taxes": [4, 4, 2], "With taxes": [3, 3, 3]}


def test_a_curve_is_the_toll_of_one_vehicle(ax):
    game, solution, _ = solved(ct.load(NETWORK))
    curve, dot = plot.tax_curves(game, solution, "bridge", ax=ax).lines
    assert curve.get_xdata().tolist() == [2, 4, 6, 8]
    assert curve.get_ydata() == pytest.approx([3] * 4, abs=1e-4)
    assert dot.get_xdata().tolist() == [4]


def test_convergence_shows_each_pass(ax):
    game, gaps = ct.generate.bundles(60, degree=2), []
    solution = ct.solve(game, callback=lambda p: gaps.append(p.gap) if p.phase == "taxes" else None)
    (line,) = plot.convergence(solution, ax=ax).lines
    assert len(gaps) > 2 and line.get_ydata().tolist() == gaps


def test_the_maps_of_braess(ax):
    game, solution, untaxed = solved(braess(coordinates=PLACES))
    (lines,) = plot.load_change_map(game, solution, untaxed, ax=ax).collections
    middles = [tuple(np.rint(segment.mean(axis=0)).tolist()) for segment in lines.get_segments()]
    changes = {(5, 15): -1, (5, 5): 1, (15, 15): 1, (10, 10): -2, (15, 5): -1}
    assert dict(zip(middles, lines.get_array(), strict=True)) == changes
    (lines,) = plot.toll_map(game, solution, ax=Figure().add_subplot()).collections
    assert lines.get_array().tolist() == pytest.approx([0, 3, 3, 30, 30], abs=1e-2)


def test_names_are_drawn_as_they_are(ax):
    names = [r"$\oops{$", "_hidden", "a\nb", "start" + "x" * 5000 + "end"]
    game = ct.Game(dict.fromkeys(names, ct.Polynomial([0, 1])), {"a": [names]})
    legend = plot.tax_curves(game, ct.solve(game), ax=ax).get_legend()
    plot.loads(game, ct.solve(game), ax=ax.figure.add_subplot())
    ax.figure.draw_without_rendering()  # read as mathematics, the first name would raise
    *whole, long = texts(legend.get_texts())
    assert whole == [*names[:2], r"a\nb"]
    assert long.startswith("start") and long.endswith("end") and len(long) < 30


def test_mistakes_are_refused(ax):
    game, solution, untaxed = solved(braess())
    other, _, foreign = solved(ct.generate.placement(8))
    for message, call in {
        "coordinates": lambda: plot.toll_map(game, solution, ax=ax),
        "solution belongs to another": lambda: plot.loads(other, solution, ax=ax),
        "untaxed belongs to another": lambda: plot.scale(solution, foreign, ax=ax),
        "without taxes": lambda: plot.scale(solution, solution.equilibrium, ax=ax),
        "give solve": lambda: plot.scale(untaxed, ax=ax),
        "unknown link": lambda: plot.tax_curves(game, solution, ["9"], ax=ax),
        "matplotlib Axes": lambda: plot.convergence(solution, ax=ax.figure),
    }.items():
        with pytest.raises(ct.InputError, match=message):
            call()


def test_pyplot_is_used_only_without_axes(tmp_path):
    program = """
import sys, matplotlib, congtax as ct
from matplotlib.figure import Figure
matplotlib.rcParams.update({"backend": "agg", "font.size": 31})
before, game = dict(matplotlib.rcParams), ct.generate.placement(8)
ct.plot.save_report(game, ct.solve(game), "report.html")
ct.plot.loads(game, ct.solve(game), ax=Figure().add_subplot())
assert "matplotlib.pyplot" not in sys.modules and dict(matplotlib.rcParams) == before
assert ct.plot.scale(ct.solve(game)) is sys.modules["matplotlib.pyplot"].gca()
"""
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
