"""Batches without taxes, and with games that do not fit."""

import json

from limited import crowded


def write(path, *games):
    path.write_text("".join(json.dumps(game.to_dict()) + "\n" for game in games))
    return path


def test_a_game_that_does_not_fit_is_a_result_and_exit_1(batch, saved, tmp_path):
    given = write(tmp_path / "games.jsonl", crowded(), crowded(count=9), crowded(3))
    for _ in "solved", "resumed":
        done = batch(given)
        assert done.exit_code == 1 and "1 game did not fit the limits" in done.stderr
        assert "game failed" not in done.stderr
        assert [each["status"] for each in saved("solution")] == [
            "optimal",
            "infeasible",
            "optimal",
        ]


def test_results_without_taxes_resume_only_without_taxes(batch, games, out, saved, tmp_path):
    given = write(tmp_path / "games.jsonl", *games[:3])
    assert batch(given, "--no-taxes").exit_code == 0
    assert saved("version") == [2] * 3 and not any(each["taxes"] for each in saved("solution"))
    whole = out.read_bytes()
    out.write_bytes(whole[:-20])
    done = batch(given)
    assert done.exit_code == 2 and "for a run with --no-taxes" in done.stderr
    assert batch(given, "--no-taxes").exit_code == 0 and out.read_bytes() == whole
