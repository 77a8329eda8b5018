import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from congtax._solving.batch.results import open_results

SAMPLES = Path(__file__).parents[2] / "samples"


@pytest.fixture
def few(lines):
    lines.write_text("".join(lines.read_text().splitlines(keepends=True)[:4]))
    return lines


@pytest.mark.heavy
def test_killed_again_and_again(batch, lines, out, saved, expected):
    lines.write_text(lines.read_text() * 5)
    command = [sys.executable, "-m", "congtax", "batch", lines, "--out", out, "--workers", "2"]
    stops = [(0, signal.SIGKILL), (1, signal.SIGKILL), (90, signal.SIGINT), (250, signal.SIGKILL)]
    for count, how in stops:
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
            while not out.exists() or out.read_bytes().count(b"\n") < count:
                assert process.poll() is None
                time.sleep(0.002)
            process.send_signal(how)
        assert process.returncode == (130 if how == signal.SIGINT else -how)
    assert "from an earlier run" in batch(lines).stdout
    assert saved("index") == list(range(600)) and saved("solution") == expected * 5


def test_a_cut_anywhere_is_mended(batch, few, out):
    batch(few)
    whole = out.read_bytes()
    first = whole.index(b"\n")
    ends = [0, 1, 30, first - 1, first, first + 1, first + 2, len(whole) - 1, len(whole)]
    torn = [whole[:end] for end in [*ends, *range(0, len(whole), 997)]]
    for start in [*torn, whole[: first + 50] + b"\0" * 99, whole[: first + 50] + b"\n"]:
        out.write_bytes(start)
        assert batch(few, "--workers", 2, "--threads", 2).exit_code == 0
        assert out.read_bytes() == whole


@pytest.mark.parametrize(
    "change",
    ["--seed 1", "--tol 0.1", "--effort 2", "--time-limit 9", "--backend osqp", "--no-taxes", ""],
)
def test_other_options_or_inputs_are_refused(batch, few, out, change):
    batch(few)
    out.write_bytes(before := out.read_bytes()[:-40])
    if not change:  # in the last game, which has no result yet
        few.write_text('"count": 2, "actions"'.join(few.read_text().rsplit('"actions"', 1)))
    done = batch(few, *change.split())
    assert done.exit_code == 2 and out.read_bytes() == before
    assert (change.split() or ["other inputs"])[0] in done.stderr


def test_foreign_and_damaged_files_are_left_alone(batch, few, out):
    batch(few)
    a, b, c, _ = out.read_bytes().splitlines(keepends=True)
    later = a.replace(b'"version":1', b'"version":3', 1)
    for content in b"notes", b"notes\n", b'{"a": 1}', a + c, a + a, a + b[:50] + b"\n" + c, later:
        out.write_bytes(content)
        assert batch(few).exit_code == 2 and out.read_bytes() == content


def test_two_runs_cannot_share_an_output(batch, few, out):
    with open_results(out):
        done = batch(few)
    assert done.exit_code == 2 and "another batch" in done.stderr and out.read_bytes() == b""
    assert batch(few).exit_code == 0


def test_the_frozen_sample_resumes(batch, out, saved):
    shutil.copy(SAMPLES / "batch-v1.jsonl", out)
    assert "3 of them from an earlier run" in batch(SAMPLES / "batch-v1-games.jsonl").stdout
    out.write_bytes(out.read_bytes()[:-20])
    assert "2 of them from an earlier run" in batch(SAMPLES / "batch-v1-games.jsonl").stdout
    assert [each and each["cost"] for each in saved("solution")] == [12, None, 9]
