"""MOSEK builds tasks without a licence. Their data is read back here and solved by Clarabel."""

import clarabel
import numpy as np
import pytest
from networks import braess, grid
from random_games import random_game
from scipy import sparse

import congtax as ct

mosek = pytest.importorskip("mosek")

GAMES = {
    "linear": ct.generate.bundles(10, 0),
    "affine": ct.generate.bundles(10, 1),
    "cubic": ct.generate.bundles(10, 3),
    "all types": random_game(1, groups=8, resources=6, count=30),
    "braess": braess(),
    "grid": grid(3, 50),
}


def from_triplets(triplets, shape):
    rows, columns, values = map(np.array, triplets)
    return sparse.csr_matrix((values, (rows.astype(int), columns.astype(int))), shape)


def solve_as_read(task):
    size, rows, keys = task.getnumvar(), task.getnumcon(), mosek.boundkey
    assert task.getobjsense() == mosek.objsense.minimize
    kinds, totals, upper = task.getconboundslice(0, rows)
    assert set(kinds) == {keys.fx} and list(totals) == list(upper)
    kinds, lower, _ = task.getvarboundslice(0, size)
    assert set(kinds) <= {keys.lo, keys.fr}
    bounded = np.flatnonzero([kind == keys.lo for kind in kinds])
    blocks = [from_triplets(task.getatrip(), (rows, size)), -sparse.eye(size).tocsr()[bounded]]
    sides = [totals, -np.array(lower)[bounded]]
    cones = [clarabel.ZeroConeT(rows), clarabel.NonnegativeConeT(len(bounded))]
    if task.getnumacc():
        assert task.getnumqobjnz() == 0  # MOSEK refuses the two together
        f = from_triplets(task.getafeftrip(), (task.getnumafe(), size))
        g, order = np.array(task.getafegslice(0, task.getnumafe())), []
        for i in range(task.getnumacc()):
            domain = task.getaccdomain(i)
            assert task.getdomaintype(domain) == mosek.domaintype.primal_power_cone
            assert not any(task.getaccb(i))
            left, right = task.getpowerdomainalpha(domain)
            cones.append(clarabel.PowerConeT(left / (left + right)))
            order += list(task.getaccafeidxlist(i))
        blocks.append(-f[order])
        sides.append(g[order])
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_gap_abs = settings.tol_gap_rel = task.getdouparam(
        mosek.dparam.intpnt_co_tol_rel_gap
    )
    settings.tol_feas = task.getdouparam(mosek.dparam.intpnt_co_tol_pfeas)
    q = from_triplets(task.getqobj()[1:], (size, size)).T.tocsc()
    data = np.array(task.getc()), sparse.vstack(blocks).tocsc(), np.concatenate(sides)
    return clarabel.DefaultSolver(q, *data, cones, settings).solve().x


@pytest.fixture
def cones_seen(monkeypatch):
    """Puts Clarabel in the place of `optimize`, and lists how many cones each task had."""
    seen = []

    class Task(mosek.Task):
        def optimize(self):
            seen.append(self.getnumacc())
            self.putxx(mosek.soltype.itr, solve_as_read(self))

    monkeypatch.setattr(mosek, "Task", Task)
    return seen


def agree(game):
    taxes = ct.design_taxes(game, backend="mosek")
    assert taxes.status == "converged"
    assert taxes.ceiling == pytest.approx(ct.design_taxes(game).ceiling, rel=1e-5)


@pytest.mark.parametrize("name", GAMES)
def test_the_task_is_the_relaxation(name, cones_seen, capfd):
    agree(GAMES[name])
    assert (cones_seen[0] > 0) == (name in ("cubic", "grid"))
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", ["cubic", "grid"])
def test_the_cones_alone_reach_the_ceiling(name, cones_seen):
    solution = ct.solve(GAMES[name], backend="mosek", callback=lambda _: bool(cones_seen))
    assert len(cones_seen) == 1
    assert solution.ceiling == pytest.approx(ct.design_taxes(GAMES[name]).ceiling, rel=1e-5)


@pytest.mark.heavy
def test_sioux_falls(data, cones_seen):
    agree(ct.load(data / "tntp" / "SiouxFalls"))


@pytest.mark.parametrize("name", GAMES)
def test_mosek_itself(name):
    try:
        agree(GAMES[name])
    except ct.InputError as error:
        assert "needs a valid MOSEK licence" in str(error) and "MOSEKLM_LICENSE_FILE" in str(error)
        pytest.skip("MOSEK will not optimise without a licence")
