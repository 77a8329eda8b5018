"""Pickles name no private module, and outlive changes to the classes."""

import copy
import pickle
import pickletools
import subprocess
import sys
from functools import cached_property
from pathlib import Path

import pytest
from picklable import assert_holds, contents, specimens

import congtax as ct
from congtax._base.errors import ResourceError
from congtax._pickles import PATHS_IN_0_1_0

SAMPLES = sorted(Path(__file__).with_name("samples").glob("objects-*.pickle"))
PROTOCOLS = range(pickle.HIGHEST_PROTOCOL + 1)
PUBLIC = [getattr(package, name) for package in (ct, ct.generate) for name in package.__all__]
CLASSES = [each for each in PUBLIC if isinstance(each, type)]


@pytest.fixture(scope="module")
def objects():
    return specimens()


def in_a_fresh_process(data):
    """Unpickles with nothing imported beforehand, and pickles again."""
    program = "import pickle, sys; pickle.dump(pickle.load(sys.stdin.buffer), sys.stdout.buffer)"
    return pickle.loads(subprocess.check_output([sys.executable, "-c", program], input=data))


def test_every_public_class_has_a_specimen(objects):
    assert set(CLASSES) - set(map(type, objects.values())) == {ct.Cost}


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_no_private_module_is_named(objects, protocol):
    data = pickle.dumps([objects, CLASSES, ResourceError("bad", 3)], protocol)
    texts = [argument for _, argument, _ in pickletools.genops(data) if isinstance(argument, str)]
    modules = {text.split()[0] for text in texts if text.startswith("congtax")}
    assert modules == {"congtax", "congtax.generate"}
    opened, classes, error = pickle.loads(data)
    assert contents(opened) == contents(objects)
    assert classes == CLASSES and (str(error), error.position) == ("bad", 3)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda x: in_a_fresh_process(pickle.dumps(x))])
def test_copies_are_whole(objects, clone):
    copied = clone(objects)
    assert contents(copied) == contents(objects)
    assert list(map(type, copied.values())) == list(map(type, objects.values()))


def test_dask_names_the_classes_too(objects):
    from distributed.protocol import deserialize, serialize

    assert contents(deserialize(*serialize(objects))) == contents(objects)


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.stem)
@pytest.mark.parametrize("load", [pickle.loads, in_a_fresh_process])
def test_a_frozen_sample_opens_whole(sample, load):
    opened, expected = load(sample.read_bytes())
    assert_holds(contents(opened), expected)
    assert ct.verify(opened["game"], opened["solution"]).ok
    assert ct.solve(opened["network"]).cost > 0
    assert "late" in {move["agent"] for move in opened["session"].solve().moves}
    assert not opened["solution"].loads.flags.writeable
    with pytest.raises(TypeError, match="immutable"):
        opened["assignments"][0].clear()


def test_every_path_of_the_first_release_leads_to_its_class():
    for path, names in PATHS_IN_0_1_0.items():
        for name in names:
            kind = pickle.loads(f"ccongtax.{path}\n{name}\n.".encode())
            assert kind.__qualname__.removeprefix("_") == name


@pytest.mark.parametrize("name", ["solution", "taxes", "game", "network", "agent"])
def test_a_class_can_gain_an_attribute_with_a_default(objects, name, monkeypatch):
    older = pickle.dumps(objects[name])
    monkeypatch.setattr(type(objects[name]), "added", "default", raising=False)
    opened = pickle.loads(older)
    assert opened.added == "default"
    vars(opened)["added"] = "its own"
    assert pickle.loads(pickle.dumps(opened)).added == "its own"


def test_caches_are_left_out(objects):
    solution = objects["solution"]
    assert isinstance(ct.Solution.assignments, cached_property) and solution.assignments
    assert "assignments" not in vars(pickle.loads(pickle.dumps(solution)))
