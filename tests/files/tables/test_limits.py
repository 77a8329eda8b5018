"""Limits, forbidden actions and negative fixed costs in tables."""

from math import inf

import pandas as pd
import pytest

import congtax as ct

ACTIONS = "agent,resource/a,p/a,q/a,r"


def test_capacity_is_a_limit_except_on_a_bpr_row(read):
    rows = "resource,type,c0,free_flow_time,capacity,max_load/p,,1,,2,/q,bpr,,1,30,/r,bpr,,1,30,40"
    game = read(ACTIONS, rows)
    assert game.max_loads == {"p": 2, "r": 40} and game.resources["r"] == ct.BPR(1, 30)


def test_blank_and_inf_are_no_limit(read):
    assert read(ACTIONS, "resource,c0,max_load/p,1,/q,1,inf/r,1,0").max_loads == {"r": 0}
    with pytest.warns(UserWarning, match="max_load is 'NA', which is read as inf"):
        assert read(ACTIONS, "resource,c0,max_load/p,1,NA/q,1,/r,1,").max_loads == {}


@pytest.mark.parametrize("cell", ["2 3 inf", "2|3|Infinity", '"[2, 3, null]"'])
def test_a_list_of_values_may_end_in_inf(read, cell):
    game = read("agent,resource/a,p", f"resource,type,values/p,table,{cell}")
    assert game.resources["p"] == ct.Table([2, 3, inf])


def test_files_and_frames_give_the_same_game(read):
    resources = {"p": ct.Polynomial([1]), "q": ct.Polynomial([2])}
    game = ct.Game(resources, {"a": ct.Agent([["p"], ["q"]], 1, [inf, -2.5])}, {"q": 3})
    text = "agent,resource,fixed_cost/a,p,inf/a,q,-2.5", "resource,c0,max_load/p,1,/q,2,3"
    assert read(*text) == game
    actions = pd.DataFrame({"agent": "a", "resource": ["p", "q"], "fixed_cost": [inf, -2.5]})
    for none in None, inf:
        limits = pd.DataFrame({"resource": ["p", "q"], "c0": [1, 2], "max_load": [none, 3]})
        assert ct.Game.from_table(actions, limits) == game
