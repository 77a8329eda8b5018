"""Statuses, limits, Ctrl-C and silence."""

import os
import signal
import sys
import threading

import numpy as np
import pytest
from guarantees import check_solution, check_taxes

import congtax as ct
from congtax._solving.backends import with_clarabel, with_osqp

GAME = ct.generate.bundles(30, 3)
ADAPTERS = {"osqp": with_osqp.Adapter, "clarabel": with_clarabel.Adapter}
each_backend = pytest.mark.parametrize("backend", ADAPTERS)


@each_backend
def test_no_time(backend):
    taxes = ct.design_taxes(GAME, backend=backend, time_limit=0)
    check_taxes(GAME, taxes)
    solution = ct.solve(GAME, backend=backend, time_limit=0)
    check_solution(GAME, solution)
    assert taxes.status == solution.status == solution.taxes.status == "time_limit"


@each_backend
def test_a_callback_stops_the_run(backend):
    seen = []

    def stop(progress):
        seen.append(progress)
        return (progress.phase, progress.step) == ("taxes", 1)

    solution = ct.solve(GAME, backend=backend, tol=1e-15, callback=stop)
    check_solution(GAME, solution)
    assert solution.status == solution.taxes.status == "stopped"
    assert [(p.phase, p.step) for p in seen[-2:]] == [("taxes", 0), ("taxes", 1)]
    planned = ct.solve(GAME, taxes=False)  # which did not wait for the back end
    assert solution.cost <= planned.cost and solution.lower_bound >= planned.lower_bound
    assert solution.ceiling == pytest.approx(seen[-1].value)


@each_backend
@pytest.mark.parametrize("answer", [np.nan, -1.0, 0.0, 1e300])
def test_a_useless_solver_stalls_and_nothing_covers_for_it(backend, answer, monkeypatch):
    monkeypatch.setattr(ADAPTERS[backend], "solve", lambda _, p, __: np.full(len(p.linear), answer))
    solution = ct.solve(GAME, backend=backend)
    check_solution(GAME, solution)
    check_taxes(GAME, solution.taxes)
    assert solution.status == solution.taxes.status == "stalled"
    assert solution.taxes.gap > 1e-2


@each_backend
def test_silent_and_repeatable(backend, capfd):
    first, second = (ct.design_taxes(GAME, backend=backend, threads=n) for n in (1, 2))
    assert first.parameters.tolist() == second.parameters.tolist()
    assert capfd.readouterr() == ("", "")


@each_backend
@pytest.mark.skipif(sys.platform == "win32", reason="os.kill would end the process")
def test_ctrl_c(backend):
    game = ct.generate.bundles(400, 3)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT))
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            ct.design_taxes(game, backend=backend, tol=1e-300)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("backend", ["clarabel", "mosek"])
def test_a_missing_package(backend, monkeypatch):
    monkeypatch.setitem(sys.modules, backend, None)
    with pytest.raises(ct.InputError, match=rf"pip install 'congtax\[{backend}\]'"):
        ct.design_taxes(GAME, backend=backend)
