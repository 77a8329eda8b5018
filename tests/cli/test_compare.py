import json

import congtax as ct


def test_json_is_the_librarys_document(cli, example):
    result = cli("compare", example, "--json", "--starts", 3, "--seed", 5)
    assert json.loads(result.stdout) == ct.compare(ct.load(example), starts=3, seed=5).to_dict()


def test_the_table_says_who_wins_and_what_does_not_apply(cli, tmp_path):
    roads = {"fast": ct.Table([1, 2, 3, 4]), "slow": ct.Polynomial([4.5])}
    ct.Game(roads, {"cars": ct.Agent([["fast"], ["slow"]], count=4)}).save(tmp_path / "g.json")
    text = cli("compare", tmp_path / "g.json").stdout
    assert "No tax 16 23.077% 0 16 23.077% 0 -" in " ".join(text.split())
    assert "local taxes do not apply" in text and "on this game: Marginal cost" in text


def test_limits_and_bad_input(cli, example):
    assert "before all 8 starts" in cli("compare", example, "--time-limit", 0).stdout
    assert cli("compare", example, "--starts", 0).exit_code == 2
