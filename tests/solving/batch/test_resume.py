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
    later = a.replace(b'"version":1', b'"version":4', 1)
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


def test_games_added_at_the_end_are_solved_alone(batch, lines, out, saved, expected):
    every = lines.read_text().splitlines(keepends=True)
    for count in 3, 4, 9:
        before = out.read_bytes() if out.exists() else b""
        lines.write_text("".join(every[:count]))
        assert batch(lines).exit_code == 0 and out.read_bytes().startswith(before)
    assert saved("solution") == expected[:9]
    for changed in every[:8], every[1:12]:
        lines.write_text("".join(changed))
        assert "added only at the end" in batch(lines).stderr


def test_the_frozen_sample_resumes_with_a_game_added(batch, out, saved, tmp_path):
    shutil.copy(SAMPLES / "batch-v1.jsonl", out)
    games = Path(shutil.copy(SAMPLES / "batch-v1-games.jsonl", tmp_path))
    games.write_text(games.read_text() + games.read_text().splitlines()[0])
    assert "3 of them from an earlier run" in batch(games).stdout
    assert [each and each["cost"] for each in saved("solution")] == [12, None, 9, 12]


@pytest.mark.parametrize("error", ["KilledWorker: on 3 workers", "MemoryError: "])
def test_only_a_bad_games_error_is_final(batch, few, out, error):
    few.write_text('{"agents": 3}\n' + few.read_text())
    batch(few)
    bad, first, *rest = (whole := out.read_bytes()).splitlines(keepends=True)
    lost = first.partition(b',"solution"')[0] + b',"error":"%s"}\n' % error.encode()
    out.write_bytes(bad + lost + rest[0])
    done = batch(few)
    assert "2 of them from an earlier run" in done.stdout and "1 game failed" in done.stderr
    assert out.read_bytes() == whole and {file.name for file in out.parent.iterdir()} == {
        few.name,
        out.name,
    }


@pytest.mark.heavy
def test_a_failed_write_says_how_to_go_on(batch, few, out, saved, expected):
    script = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))"
    script += "; import congtax._cli as cli; cli.main()"
    command = [sys.executable, "-B", "-c", script, "batch", few, "--out", out]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2 and "Traceback" not in done.stderr
    assert f"{out}: cannot be written: File too large" in done.stderr and "resume" in done.stderr
    assert batch(few).exit_code == 0 and saved("solution") == expected[:4]


def test_an_empty_batch_says_so(batch, lines):
    lines.write_text("\n")
    assert "games.jsonl: the input is empty" in batch(lines).stderr
