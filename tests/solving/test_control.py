"""Deadlines, callbacks, Ctrl-C and threads."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from guarantees import check_allocation, check_solution, check_taxes
from oracles import Oracle
from random_games import random_game

import congtax as ct

PHASES = ["taxes", "rounding", "equilibrium", "bound", "polish", "exact"]


def game_with(phase):
    if phase == "exact":
        return random_game(1, groups=300, resources=60, actions=5, width=1)
    return ct.generate.bundles(80, degree=2)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("phase", PHASES)
def test_a_callback_stops_any_phase(phase, threads):
    game, seen = game_with(phase), []

    def stop(progress):
        seen.append(progress.phase)
        return progress.phase == phase

    solution = ct.solve(game, callback=stop, threads=threads)
    assert solution.status == "stopped"
    assert seen.index(phase) == len(seen) - 1
    check_solution(game, solution)
    check_taxes(game, solution.taxes)
    assert solution.lower_bound <= ct.solve(game).cost


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("phase", PHASES)
def test_a_callbacks_exception_comes_out_as_it_is(phase, threads):
    error = KeyboardInterrupt() if threads == 1 else LookupError("mine")

    def fail(progress):
        if progress.phase == phase:
            raise error

    with pytest.raises(type(error)) as caught:
        ct.solve(game_with(phase), callback=fail, threads=threads)
    assert caught.value is error


@pytest.mark.parametrize("phase", PHASES)
def test_time_runs_out_in_any_phase(phase):
    game = game_with(phase)

    def dawdle(progress):
        if progress.phase == phase:
            time.sleep(max(0.21 - progress.elapsed, 0))

    solution = ct.solve(game, callback=dawdle, time_limit=0.2)
    assert solution.status == "time_limit"
    check_solution(game, solution)


def test_no_time_at_all_still_gives_an_answer():
    game = ct.generate.bundles(300)
    solution = ct.solve(game, time_limit=0)
    assert solution.status == ct.design_taxes(game, time_limit=0).status == "time_limit"
    assert solution.equilibrium is solution.to_dict()["equilibrium"] is None
    check_solution(game, solution)
    unsettled = ct.equilibrium(game, time_limit=0)
    assert unsettled.status == "time_limit"
    check_allocation(Oracle(game), unsettled)


def test_a_deadline_ends_an_endless_polish():
    game = ct.generate.bundles(80, degree=2)
    solution = ct.solve(game, effort=1e300, time_limit=0.1)
    assert solution.status == "time_limit"
    check_solution(game, solution)


def test_watching_changes_nothing_and_happens_on_the_calling_thread(capfd):
    game, seen, threads = ct.generate.bundles(200), [], set()

    def watch(progress):
        seen.append(progress)
        threads.add(threading.get_ident())

    watched = ct.solve(game, callback=watch, threads=4, time_limit=1e6)
    assert watched.to_dict() == ct.solve(game).to_dict()
    assert threads == {threading.get_ident()}
    assert [p.elapsed for p in seen] == sorted(p.elapsed for p in seen)
    assert {p.phase for p in seen} == set(PHASES) - {"exact"}
    assert [p.gap for p in seen if p.phase == "taxes"][-1] <= 1e-6
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    "make",
    [
        lambda: ct.generate.bundles(300, degree=2),
        lambda: random_game(2, groups=300, resources=80, actions=5, count=50),
        pytest.param(lambda: ct.generate.placement(40_000, degree=2), marks=pytest.mark.heavy),
        pytest.param(lambda: ct.generate.bundles(8000), marks=pytest.mark.heavy),
    ],
)
def test_any_number_of_threads_gives_the_same_bits(make):
    def fingerprint(threads):
        found = ct.solve(game, threads=threads, effort=0.05, seed=5)
        arrays = (
            found.taxes.parameters,
            *found._picks.columns(),
            *found.equilibrium._picks.columns(),
        )
        return found.status, found.cost, found.lower_bound, found.ceiling, *map(bytes, arrays)

    game = make()
    assert fingerprint(1) == fingerprint(2) == fingerprint(5)


def test_python_threads_may_share_a_game():
    game = random_game(4, groups=60, resources=20)
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda seed: ct.solve(game, seed=seed).loads, range(4)))
    np.testing.assert_array_equal(together, [ct.solve(game, seed=s).loads for s in range(4)])


@pytest.mark.heavy
@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs interval timers")
@pytest.mark.parametrize(
    ("call", "caller"), [(ct.design_taxes, "design_taxes"), (ct.equilibrium, "settle")]
)
def test_signals_are_heard_inside_kernels_that_take_no_callback(call, caller):
    """Alarms that a kernel ignores are merged into one, which is handled when it returns."""
    game, heard = ct.generate.bundles(150_000, degree=3), []

    def interrupt(number, frame):
        heard.append((frame.f_code.co_name, frame.f_lasti))
        if heard[-1][0] == caller and heard.count(heard[-1]) == 2:
            raise TimeoutError

    previous = signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
    try:
        with pytest.raises(TimeoutError):
            call(game)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


ENDLESS = """
import signal, sys, threading
import congtax as ct
signal.signal(signal.SIGINT, signal.default_int_handler)
game = ct.generate.bundles(300, degree=2)
# The timer's thread can only speak while the kernel has let go of the GIL.
threading.Timer(0.2, lambda: print("running", flush=True)).start()
try:
    ct.solve(game, effort=1e12, threads=int(sys.argv[1]))
except KeyboardInterrupt:
    print("interrupted", ct.solve(ct.generate.placement(20)).status)
"""


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
@pytest.mark.parametrize("threads", ["1", "3"])
def test_ctrl_c_interrupts_a_kernel(threads):
    command = [sys.executable, "-c", ENDLESS, threads]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        watchdog = threading.Timer(30, child.kill)
        watchdog.start()
        try:
            assert child.stdout.readline() == "running\n"
            child.send_signal(signal.SIGINT)
            assert child.stdout.read() == "interrupted optimal\n"
        finally:
            watchdog.cancel()
            child.kill()
