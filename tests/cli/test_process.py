"""What needs a real process: terminals, pipes and signals."""

import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

import pytest

import congtax as ct

pty = pytest.importorskip("pty")
SOLVE = [sys.executable, "-m", "congtax", "solve"]


@contextmanager
def on_terminal(*words):
    """The command with a terminal for its standard error, and our end of that terminal."""
    ours, theirs = pty.openpty()
    # A shell starts background jobs with Ctrl-C ignored, and children inherit that.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    environment = {"TERM": "xterm", "COLUMNS": "100", "TTY_COMPATIBLE": "1", "TTY_INTERACTIVE": "1"}
    with subprocess.Popen(
        [*SOLVE, *words], stdout=subprocess.PIPE, stderr=theirs, env=os.environ | environment
    ) as process:
        signal.signal(signal.SIGINT, previous)
        os.close(theirs)
        try:
            yield process, ours
        finally:
            process.kill()
            os.close(ours)


def read(terminal, until=None):
    seen = b""
    with suppress(OSError):  # how Linux says that the other end has closed
        while (until is None or until not in seen) and (more := os.read(terminal, 4096)):
            seen += more
    return seen


def test_the_bar_stays_out_of_the_results(example):
    with on_terminal(example, "--json") as (process, terminal):
        assert b"pass " in read(terminal)
        assert json.load(process.stdout)["format"] == "congtax-solution"
        assert process.wait() == 0


def test_ctrl_c_in_a_kernel(tmp_path):
    ct.generate.bundles(500, degree=2).save(tmp_path / "game.json")
    words = (tmp_path / "game.json", "--effort", "1e6", "--time-limit", "60")
    with on_terminal(*words) as (process, terminal):
        read(terminal, until=b"pass ")
        process.send_signal(signal.SIGINT)
        shown = read(terminal)
        assert (process.wait(), process.stdout.read()) == (130, b"")
    assert b"interrupted" in shown and b"Traceback" not in shown
    assert b"\x1b[?25h" in shown  # the cursor is back


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_closed_pipe_is_quiet(example, flags):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*SOLVE, example, *flags], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_one_line(example):
    with open("/dev/full", "wb") as full:
        done = subprocess.run([*SOLVE, example, "--json"], stdout=full, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (2, b"error: No space left on device\n")
