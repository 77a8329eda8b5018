"""The files, the page and the plots of solutions that have limits or no taxes."""

import csv
from math import inf

import pytest
from limited import crowded
from networks import braess

import congtax as ct

Figure = pytest.importorskip("matplotlib.figure").Figure
pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
PLACES = {1: (0, 10), 2: (20, 10), 3: (10, 20), 4: (10, 0)}


def column(file, heading):
    with file.open(newline="") as stream:
        return [row[heading] for row in csv.DictReader(stream)]


def test_limits_overloads_and_prices_are_the_last_columns(solve, out):
    resources = {"a": ct.Polynomial([1]), "b": ct.Table([2, inf]), "c": ct.Polynomial([0])}
    game = ct.Game(resources, {"x": ct.Agent([["a"], ["b"]], 5)}, {"a": 2.5})
    assert solve(game).exit_code == 1
    file = out / "resources.csv"
    assert file.read_text().splitlines()[0].endswith(",equilibrium_tax,max_load,overload,price")
    assert (column(file, "max_load"), column(file, "overload")) == (["2", "1", ""], ["2", "0", "0"])
    assert list(map(float, column(file, "price"))) == ct.solve(game).prices.tolist()
    assert column(file, "tax") == column(file, "tax_parameter") == [""] * 3


def test_a_folder_from_before_those_columns_is_still_ours(solve, out):
    solve(braess())
    heading = "resource,load,cost_per_agent,tax,tax_parameter,"
    heading += "equilibrium_load,equilibrium_cost_per_agent,equilibrium_tax"
    (out / "resources.csv").write_bytes(f"{heading}\r\n0,3,30.0,0,0,3,30.0,0\r\n".encode())
    assert solve(crowded()).exit_code == 0
    names = {file.name for file in out.iterdir()}
    assert names == {"solution.json", "assignments.csv", "resources.csv"}


def test_a_network_without_taxes_has_blank_tolls(solve, out):
    assert (
        solve(braess(coordinates=PLACES), "--no-taxes", "--report", out / "r.html").exit_code == 0
    )
    assert set(column(out / "links.csv", "toll") + column(out / "paths.csv", "toll")) == {""}
    assert column(out / "paths.csv", "travel_time") == ["83.0", "83.0"]
    assert not (out / "taxes.csv").exists() and not (out / "equilibrium_paths.csv").exists()
    assert "they were not asked for" in (out / "r.html").read_text()
    assert solve(braess(coordinates=PLACES)).exit_code == 0


@pytest.mark.parametrize(
    ("game", "present", "absent"),
    [
        (crowded(), ["provably optimal", "<th>Limit</th><th>Price</th>", "Poisson"], ["Ceiling"]),
        (crowded(count=9), ["No allocation fits", "<th>Overload</th>"], ["Total cost", "Price"]),
        (ct.Game.from_matrix([[-5, inf]], costs=[[0, 1]] * 2), ["at -4,", "Ceiling"], ["Limit"]),
    ],
)
def test_the_page(game, present, absent, tmp_path):
    ct.plot.save_report(game, ct.solve(game), tmp_path / "page.html")
    text = "".join(line for line in (tmp_path / "page.html").open() if "<img" not in line)
    assert [words for words in present + absent if words in text] == present


def test_overloads_come_first_and_limits_are_marked():
    game = crowded(count=9)
    ax = ct.plot.loads(game, ct.solve(game), ax=Figure().add_subplot())
    assert [label.get_text() for label in ax.get_yticklabels()] == ["gpu", "cpu"]
    assert [(bar.get_x(), bar.get_width()) for bar in ax.patches] == [(0, 5), (0, 4), (2, 3)]
    assert [line[0][0] for line in ax.collections[0].get_segments()] == [2, 4]
    assert "over a limit" in ct.plot.scale(ct.solve(game), ax=Figure().gca()).texts[0].get_text()


def test_plots_of_taxes_need_them():
    game = braess(coordinates=PLACES)
    solution = ct.solve(game, taxes=False)
    for plot in (
        ct.plot.tax_curves,
        ct.plot.toll_map,
        lambda _, s, ax: ct.plot.convergence(s, ax=ax),
    ):
        with pytest.raises(ct.InputError, match="no taxes to plot"):
            plot(game, solution, ax=Figure().gca())
    ax = ct.plot.scale(solution, ax=Figure().gca())
    assert [label.get_text() for label in ax.get_yticklabels()] == [
        "Lower bound",
        "Best allocation",
    ]
