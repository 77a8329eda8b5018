import random

import pytest

import congtax as ct

X = ct.Polynomial([0, 1])
FULL = "agent,action,resource,count,fixed_cost/"


@pytest.mark.parametrize("seed", range(20))
def test_shuffled_rows_against_grouping_by_hand(read, seed):
    rng, rows = random.Random(seed), []
    for agent in range(rng.randint(1, 12)):
        for action in range(rng.randint(2, 4)):
            used = rng.sample("pqrstu", rng.randint(0 if action else 1, 3)) or [""]
            rows += [(f"a{agent}", action, name, agent + 1, action / 4) for name in used]
    rng.shuffle(rows)
    menus, lines = {}, []
    for agent, action, name, count, fixed in rows:
        # After its first row, a value may be repeated or left blank.
        shown = count if agent not in menus else rng.choice([count, ""])
        menu = menus.setdefault(agent, {})
        cost = fixed if action not in menu else rng.choice([fixed, ""])
        menu.setdefault(action, []).extend(name)
        lines.append(f"{agent},{action},{name},{shown},{cost}")
    agents = {
        name: ct.Agent(list(menu.values()), int(name[1:]) + 1, [action / 4 for action in menu])
        for name, menu in menus.items()
    }
    expected = ct.Game({row[2]: X for row in rows if row[2]}, agents)
    assert read(FULL + "/".join(lines)) == expected


def test_names_stay_text(read):
    game = read("agent,resource/007,7/7,007/NA,NA/7.0,null/7,7")
    assert list(game.agents) == ["007", "7", "NA", "7.0"]
    assert list(game.resources) == ["7", "007", "NA", "null"]
    assert game.agents["7"].actions == (("007",), ("7",))
    assert read("agent,action,resource/a,1,p/a,01,q").agents["a"].actions == (("p",), ("q",))


def test_a_value_may_come_on_any_row(read):
    game = read(FULL + "a,x,p,,/a,,,NA,9/a,x,q,3,2/b,,p,,")
    assert dict(game.agents) == {"a": ct.Agent([["p", "q"], []], 3, [2, 9]), "b": ct.Agent([["p"]])}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,x,p,2,/b,x,p,5,/a,y,q,3,", "line 4: count is '3'; line 2 gives '2' for the same agent"),
        ("a,x,p,,5/a,x,q,,0", "line 3: fixed_cost is '0'; line 2 gives '5' for the same action"),
        ("a,x,p,,/a,y,p,,/a,x,p,,", "line 4: resource is 'p'; line 2 gives it for the same action"),
        ("a,x,p,,/a,x,,,", "line 3: resource is blank; that is the empty action"),
        ("a,x,p,,/a,,q,,", "line 3: action is blank"),
        ("a,x,p,,/,y,q,,", "line 3: agent is blank"),
        ("a,x,p,0,", "line 2: count is '0'; it must be a whole number"),
        ("a,x,p,2.5,", "line 2: count is '2.5'"),
        ("a,x,p,NaN,", "line 2: count is 'NaN'; give a number"),
        ("a,x,p,,nan", "line 2: fixed_cost is 'nan'; give a number"),
        ("a,x,p,inf,", "line 2: count is 'inf'"),
        ("a,x,p,,-inf", "line 2: fixed_cost is '-inf'"),
        ("b,x,p,,1/a,x,p,,inf", "line 3: agent is 'a'; all the actions .* are forbidden"),
        ("a,x,p,,$5", r"line 2: fixed_cost is '\$5'"),
        ("a,x,p,,/agent,action,Resource,,", "line 3: agent is 'agent'; the row repeats the header"),
        ("a,x,p,1e12,/b,x,p,1e12,", "the game has .* agents; the limit"),
        ("", "it has no rows"),
    ],
)
def test_refusals(read, rows, message):
    with pytest.raises(ct.InputError, match="actions.csv: " + message):
        read(FULL + rows)


@pytest.mark.filterwarnings("error")
def test_labels_of_actions_are_compared_within_an_agent(read):
    assert read("agent,action,resource/a,x,p/b,X,q").num_agents == 2
    with pytest.warns(UserWarning, match="line 3: action is 'X', and line 2 has 'x'"):
        assert read("agent,action,resource/a,x,p/a,X,q").agents["a"].actions == (("p",), ("q",))


def test_an_unknown_resource(read):
    message = r"line 3: resource is 'slwo'; .*resources.csv does not list it .did you mean 'slow'"
    with pytest.raises(ct.InputError, match=message):
        read("agent,resource/a,fast/a,slwo", "resource,c1/fast,1/slow,2")


@pytest.mark.parametrize(
    ("rows", "message", "agent", "actions"),
    [
        ("a,p,/a,p,", "line 3: line 2 has the same agent and resource", "a", (("p",), ("p",))),
        ("a,p,/a,,", "line 3: resource is blank.*for free", "a", (("p",), ())),
        ("a,p,NA", "line 2: fixed_cost is 'NA', which is read as 0", "a", (("p",),)),
        ("web,p,/Web,q,", "line 3: agent is 'Web', and line 2 has 'web'", "web", (("p",),)),
        ("a,\xe9,/b,e\u0301,", "line 3: .*look alike", "a", (("\xe9",),)),
        ("a,p,4/Total,,4", "line 3: resource is blank.*only use nothing", "Total", ((),)),
    ],
)
def test_doubtful_rows_are_kept_with_a_warning(read, rows, message, agent, actions):
    with pytest.warns(UserWarning, match=message):
        assert read("agent,resource,fixed_cost/" + rows).agents[agent].actions == actions
