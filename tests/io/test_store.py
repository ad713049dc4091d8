import hashlib
import json
import math
import shutil
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import create_model

from ccuc.errors import InputError, OutputError
from ccuc.io.store import Store, fingerprint
from ccuc.jobs import Runner, run_missing
from ccuc.system import Load, Scenarios, System, Unit

json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text(),
    lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner),
    max_leaves=8,
)


def sweep_store(folder, seed=0):
    return Store(folder, kind="sweep", fingerprint=fingerprint(seed), inputs={"seed": seed})


@pytest.fixture
def store(tmp_path):
    store = sweep_store(tmp_path / "store")
    store["a"] = {"cost": 12.5}
    return store


@given(st.dictionaries(st.text() | st.sampled_from(["../a", "A", "a", "x" * 999]), json_values))
def test_what_is_stored_comes_back(tmp_path_factory, results):
    folder = tmp_path_factory.mktemp("store")
    store = sweep_store(folder)
    for key, result in results.items():
        store[key] = result
    assert dict(Store(folder)) == results
    assert len(store) == len(results)


def test_arrays_and_non_finite_numbers_are_stored_as_strict_json(store):
    store["a"] = {"on": np.array([[True]]), "gap": np.float32("inf"), "cost": (math.nan,)}
    assert repr(store["a"]) == "{'on': [[True]], 'gap': inf, 'cost': [nan]}"
    (path,) = store.folder.glob("records/*")
    json.loads(path.read_text(), parse_constant=pytest.fail)


def test_a_reader_needs_no_fingerprint_and_cannot_write(store):
    reader = Store(store.folder)
    assert (reader.kind, reader.inputs, reader.get("b")) == ("sweep", {"seed": 0}, None)
    with pytest.raises(OutputError, match="read-only"):
        reader["b"] = 1


def test_foreign_folders_are_refused_and_left_alone(store, tmp_path):
    before = sorted(tmp_path.rglob("*"))
    with pytest.raises(InputError, match=r"other inputs \(seed was 0, is now 1\)"):
        sweep_store(store.folder, seed=1)
    with pytest.raises(InputError, match="of a sweep, not of a backtest"):
        Store(store.folder, kind="backtest", fingerprint=store.fingerprint)
    with pytest.raises(InputError, match="not a store"):
        sweep_store(tmp_path)
    with pytest.raises(InputError, match="not a store"):
        Store(tmp_path / "missing")
    with pytest.raises(OutputError, match="Not a directory"):
        sweep_store(store.folder / "store.json")
    assert sorted(tmp_path.rglob("*")) == before


@pytest.mark.parametrize(
    ("text", "cause"),
    [('{"format_version": 2}', "upgrade ccuc"), ('{"format_version": 1}', "damaged"), ("", "dam")],
)
def test_a_newer_or_damaged_header_is_refused(store, text, cause):
    (store.folder / "store.json").write_text(text)
    with pytest.raises(InputError, match=cause):
        sweep_store(store.folder)


@pytest.mark.parametrize(
    "damage", [lambda b: b[:30], lambda b: b.replace(b"12.5", b"13.5"), lambda b: b"[]"]
)
def test_a_damaged_record_is_named(store, damage):
    (path,) = store.folder.glob("records/*")
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match=f"{path.name}: the file is damaged.*delete it"):
        store["a"]


def test_a_record_copied_from_another_run_is_refused(store, tmp_path):
    other = sweep_store(tmp_path / "other", seed=1)
    shutil.copytree(store.folder / "records", other.folder / "records")
    with pytest.raises(InputError, match="made from other inputs"):
        other["a"]


def test_what_a_killed_write_leaves_is_ignored(tmp_path):
    (tmp_path / ".store.json.0123.partial").write_text("{")
    store = sweep_store(tmp_path)
    store["a"] = 1
    (tmp_path / "records" / ".b.json.0123.partial").write_text("{")
    assert dict(store) == {"a": 1}


def test_only_missing_jobs_run_and_each_is_stored_at_once(tmp_path):
    calls = []

    def job(failing, item):
        calls.append(item)
        return item / (item != failing), item

    runner, items = Runner(jobs=1), {"c": 3, "a": 1, "b": 2}
    with pytest.raises(ZeroDivisionError):
        run_missing(runner, job, items, shared=2, store=sweep_store(tmp_path))
    assert run_missing(runner, job, items, store=sweep_store(tmp_path)) == [[3, 3], [1, 1], [2, 2]]
    assert calls == [3, 1, 2, 2]
    assert run_missing(runner, job, items) == [(3, 3), (1, 1), (2, 2)]


def test_the_fingerprint_is_the_digest_of_a_fixed_text():
    # Stores on users' disks depend on this text: it must never change.
    array = hashlib.sha256(bytes.fromhex("000000000000f03f")).hexdigest()
    text = (
        r'["list",["mapping","[\"list\",\"a\",1]"],["float","0x1.0000000000000p-1"],'
        f'["array",[1],"{array}"]]'
    )
    assert fingerprint({"a": 1}, 0.5, np.ones(1)) == hashlib.sha256(text.encode()).hexdigest()


def test_the_fingerprint_ignores_representation():
    array = np.arange(6.0).reshape(2, 3)
    for twin in (array.astype(">f4"), np.asfortranarray(array), array.astype(np.int16)):
        assert fingerprint(twin) == fingerprint(array)
    assert fingerprint(np.array([-0.0, -np.nan])) == fingerprint(np.array([0.0, np.nan]))
    assert fingerprint({"a": 1, "b": (2,)}) == fingerprint({"b": [np.int8(2)], "a": 1.0})
    index = pd.date_range("2020", periods=2)
    frame = pd.DataFrame({"x": [1, 2], "name": ["a", "b"]}, index.as_unit("s"))
    twin = frame.astype({"x": float, "name": object}).set_axis(index.as_unit("ns"))
    assert fingerprint(frame) == fingerprint(twin)


def test_the_fingerprint_tells_values_apart():
    frame = pd.DataFrame({"x": [1.0, 2.0]})
    values = [None, "", "1", 1, True, 1 + 1e-15, [], {}, [1], [[1]], {1}, {"1": 1}, {1: 1}]
    values += [np.zeros(2), np.zeros((2, 1)), np.array([2**60]), np.array([2**60 + 1])]
    values += [frame, frame + 1, frame.set_axis([1, 2]), frame.add_prefix("y"), frame["x"]]
    assert len(set(map(fingerprint, values))) == len(values)
    with pytest.raises(TypeError, match="no stable fingerprint"):
        fingerprint(object())


def test_a_field_added_later_keeps_the_fingerprint():
    old = create_model("Plant", size=(float, ...))
    new = create_model("Plant", size=(float, ...), ramp=(float, math.inf))
    other = create_model("Line", size=(float, ...))
    assert fingerprint(old(size=1)) == fingerprint(new(size=1, ramp=math.inf))
    assert fingerprint(old(size=1)) != fingerprint(new(size=1, ramp=2))
    assert fingerprint(old(size=1)) != fingerprint(other(size=1))

    @dataclass
    class Plant:
        size: float
        tags: list = field(default_factory=list)

    assert fingerprint(Plant(1)) == fingerprint(old(size=1)) != fingerprint(Plant(1, ["a"]))


def test_systems_and_scenarios_count_by_their_contents():
    def system(mw):
        return System(units=[Unit(name="g", max_mw=9)], loads=[Load(name="d", mw=[mw, 2])])

    used = system(1)
    assert used.network is not None
    assert fingerprint(used) == fingerprint(system(1.0)) != fingerprint(system(2))
    samples = np.ones((2, 1, 1))
    variants = [{}, {}, {"probabilities": [0.2, 0.8]}, {"outages": {"g": [[True], [False]]}}]
    assert len({fingerprint(Scenarios([[1]], samples, **extra)) for extra in variants}) == 3
