import json
import warnings

import pytest

import congtax as ct

STYLED = "[bold]\x1b[2J:smile:"


@pytest.mark.parametrize(
    ("flag", "value", "words"),
    [
        ("--tol", "0", "above 0"),
        ("--tol", "nan", "finite"),
        ("--effort", "-1", "0 or more"),
        ("--time-limit", "-1", "0 or more"),
        ("--threads", "0", "from 1"),
        ("--seed", "-1", "from 0"),
        ("--seed", "one", "not a valid integer"),
        ("--backend", "nativ", "did you mean 'native'"),
    ],
)
def test_a_bad_option(cli, example, flag, value, words):
    done = cli("solve", example, flag, value)
    assert (done.exit_code, done.stdout) == (2, "")
    assert words in done.stderr


@pytest.mark.parametrize("content", [None, b"", b"{", b"[]", b"\x1f\x8b\x08", b'{"agents": {}}'])
def test_a_bad_file_is_named_in_one_line(cli, tmp_path, content):
    path = tmp_path / "game.json"
    if content is not None:
        path.write_bytes(content)
    done = cli("solve", path, "--json")
    assert (done.exit_code, done.stdout) == (2, "")
    assert done.stderr.startswith(f"error: {path}") and done.stderr.count("\n") == 1


def test_names_stay_text(cli, example, tmp_path):
    path = tmp_path / "game.json"
    path.write_text(json.dumps({"resources": {}, "agents": {"a": {"actions": [[STYLED]]}}}))
    for words in [(path,), (STYLED,), (example, STYLED)]:
        assert r"[bold]\x1b[2J:smile:" in cli("solve", *words).stderr


def test_a_warning_is_one_line(cli, example, monkeypatch):
    game = ct.load(example)
    monkeypatch.setattr(ct, "load", lambda path: warnings.warn("odd\nrow", stacklevel=1) or game)
    done = cli("solve", example, "--json")
    assert (done.exit_code, done.stderr) == (0, "warning: odd\\nrow\n")
    assert json.loads(done.stdout)["format"] == "congtax-solution"
