"""Building clusters, and naming what cannot be placed."""

import json
import pickle
import warnings

import pytest
from clusters import small_cluster

import congtax as ct

MACHINES = {
    "n1": ct.Machine({"cpu": 8, "memory": 16}, ["ssd"]),
    "n2": ct.Machine({"cpu": 16, "memory": 8}),
}


@pytest.mark.parametrize(
    ("text", "value"),
    [("500m", 0.5), ("100m", 0.1), ("2Gi", 2**31), ("1.5Ki", 1536), ("129M", 129e6), ("1e3", 1000),
     ("3k", 3000), ("250u", 0.00025), (" 2 ", 2), ("1E", 1e18), ("0", 0)],
)  # fmt: skip
def test_quantities(text, value):
    assert ct.Job({"x": text}).demand == ct.Machine({"x": text}).capacity == {"x": value}


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: ct.Job({"cpu": "2GB"}), "demand of 'cpu' is '2GB'.*Kubernetes"),
        (lambda: ct.Job({"cpu": -1}), "demand of 'cpu' is -1"),
        (lambda: ct.Machine({"cpu": float("nan")}), "capacity of 'cpu' is nan"),
        (lambda: ct.Machine({1: 2}), "dimension 1"),
        (lambda: ct.Machine([4]), "must map dimensions"),
        (lambda: ct.Machine({}, "ssd"), "labels is 'ssd'; it must be a list"),
        (lambda: ct.Job({}, on=[3.5]), "label name 3.5"),
        (lambda: ct.Job({}, count=0), "count is 0"),
        (lambda: ct.Job({}, per_machine=1.5), "per_machine is 1.5"),
        (lambda: ct.Job({}, wait_cost=-1), "wait_cost is -1"),
        (lambda: ct.ClusterGame({"a": {"cpu": 1}}, {}), "machine 'a' .* give a Machine"),
        (lambda: ct.ClusterGame(MACHINES, {}, "square"), "cost is 'square'"),
        (
            lambda: ct.ClusterGame(MACHINES, dict.fromkeys("ab", ct.Job({}, 10**8))),
            "over 100,000,000",
        ),
        (
            lambda: ct.ClusterGame(dict.fromkeys(["a", "a/b"], ct.Machine({"c": 1, "b/c": 1})), {}),
            "twice",
        ),
    ],
)
def test_refusals(build, words):
    with pytest.raises(ct.InputError, match=words):
        build()


@pytest.mark.parametrize(
    ("job", "words", "waiting"),
    [
        ({"demand": {"cpu": 20}}, "needs 20 of 'cpu', and the largest has 16", 1),
        ({"demand": {"cpu": 10}, "on": ["ssd"]}, "largest that it may use has 8", 1),
        ({"demand": {"cpu": 10, "memory": 10}}, "every dimension at once", 1),
        ({"demand": {"memroy": 1}}, r"'memroy' \(did you mean 'memory'\?\), which none offers", 1),
        ({"demand": {}, "on": ["sdd"]}, r"label or name 'sdd' \(did you mean 'ssd'", 1),
        ({"demand": {}, "count": 5, "per_machine": 1}, "machines that it fits take 2", 3),
    ],
)
def test_a_job_that_fits_nowhere_waits_or_is_refused(job, words, waiting):
    with pytest.raises(ct.InputError, match=f"job 'big' .*{words}.*wait_cost"):
        ct.ClusterGame(MACHINES, {"big": ct.Job(**job)})
    with warnings.catch_warnings(record=True, action="always") as caught:
        cluster = ct.ClusterGame(MACHINES, {"big": ct.Job(**job, wait_cost=7)})
    assert "job 'big'" in str(caught[-1].message) and caught[-1].filename == __file__
    assert ct.solve(cluster).assignments[-1] == {"agent": "big", "resources": [], "count": waiting}


def test_a_label_that_nobody_has_is_named_though_the_job_fits():
    with pytest.warns(UserWarning, match="no machine has the label or name 'nvme'.*'web'"):
        cluster = ct.ClusterGame(MACHINES, {"web": ct.Job({"cpu": 1}, on=["nvme", "n2"])})
    assert ct.solve(cluster).assignments[0]["resources"] == ["n2"]


def test_more_labels_than_fit_a_mask():
    machines = {f"m{m}": ct.Machine({"cpu": 1}, [f"rack{m}"]) for m in range(130)}
    jobs = {f"j{m}": ct.Job({"cpu": 1}, on=[f"rack{129 - m}"]) for m in range(130)}
    placed = ct.solve(ct.ClusterGame(machines, jobs), effort=0.01).assignments
    assert [row["resources"] for row in placed] == [[name] for name in reversed(machines)]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_round_trips():
    for seed in range(30):
        cluster = small_cluster(seed)
        assert ct.ClusterGame.from_dict(json.loads(json.dumps(cluster.to_dict()))) == cluster
        assert pickle.loads(pickle.dumps(cluster)) == cluster != small_cluster(seed + 1)
        document = ct.solve(cluster, effort=0).to_dict()
        assert ct.Solution.from_dict(json.loads(json.dumps(document))).to_dict() == document


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"version": 3}, "later congtax"),
        ({"jobs": {"a": {"demand": {"cpu": "lots"}}}}, r"\$.jobs.a: the demand of 'cpu'"),
        ({"jobs": {"a": {"demand": {}, "replicas": 2}}}, r"\$.jobs.a: unknown key 'replicas'"),
        ({"jobs": {"a": {"demand": {"cpu": 99}}}}, r"\$.jobs.a: job 'a' fits no machine"),
        ({"cost": {"type": "table", "values": [2, 1]}}, "cost"),
    ],
)
def test_faults_in_a_document(change, words):
    with pytest.raises(ct.InputError, match=words):
        ct.ClusterGame.from_dict(ct.ClusterGame(MACHINES, {}).to_dict() | change)
