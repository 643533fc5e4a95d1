"""A stored result is used only while it is what the function would give."""

import functools
import json
import linecache
import math
from dataclasses import replace

import numpy as np
import pytest

import cpmlib as cpm
from cpmlib import store
from cpmlib.store import entries

CHAPTER = """
import math
import numpy as np
import cpmlib as cpm

steps, model, shifts, unused = 50, cpm.Model(n_cells=2), np.array([1.0, 2.0]), 0
tau = 1  # only an attribute of that name is used

def helper(x, power=2):
    return [each**power + shifts[0] for each in x]

@cpm.stored
def experiment(seed, scale=1):
    print("computing")
    x = cpm.simulate(model, steps, seed=seed).position[0, -1]  # a comment
    return scale * sum(helper(x)) + model.tau
"""
RULED = """
import cpmlib as cpm

limit = 3.0

@cpm.rule
def wind(cell, strength):
    return min(strength, limit), 0.0

@cpm.stored
def experiment(model):
    print("computing")
    return 1

given = cpm.Model(cue=wind(0.1))
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path / store.STORE


def chapter(text):
    """Its names, as after running it in a notebook."""
    name = f"<cell {hash(text)}>"
    linecache.cache[name] = (0, None, text.splitlines(True), name)
    exec(compile(text, name, "exec"), names := {"__name__": "__main__"})
    return names


def into(folder, function, *args, **variables):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in {"DRAFT": str(folder), **variables}.items():
            patch.setenv(f"CPMLIB_{name}", value)
        return function(*args)


@pytest.fixture
def computes(capsys):
    def computes(function, *args, **kwargs):
        capsys.readouterr()
        function(*args, **kwargs)
        return "computing" in capsys.readouterr().out

    return computes


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*.json")}


def test_a_stored_result_is_the_functions_and_is_not_computed(folder, computes):
    experiment = chapter(CHAPTER)["experiment"]
    into(folder, experiment, 1)
    assert experiment(1) == experiment.function(1)
    assert not computes(experiment, 1) and not computes(experiment, scale=1, seed=1)


def test_other_arguments_are_computed_and_change_no_file(folder, computes):
    experiment = chapter(CHAPTER)["experiment"]
    assert computes(experiment, 1) and not folder.exists()
    into(folder, experiment, 1)
    before = files(folder)
    assert computes(experiment, 2) and computes(experiment, 1, scale=1.001)
    assert experiment(2) == experiment.function(2) != experiment(1)
    assert files(folder) == before


@pytest.mark.parametrize(
    "old, new, is_stale",
    [
        ("= 50,", "= 51,", True),
        ("n_cells=2", "n_cells=2, gamma=2", True),
        ("n_cells=2", "n_cells=2, start_polarity='aligned'", True),
        ("[1.0, 2.0]", "[1.0, 2.000001]", True),
        ("each**power +", "each**power -", True),
        ("power=2", "power=4", True),
        ("[0, -1]", "[0, 1]", True),
        ("a comment", "another comment", False),
        ('    print("computing")', '    """A docstring."""\n\n    print(\'computing\')', False),
        ("]), 0", "]), 9", False),
        ("tau = 1", "tau = 2", False),
        ("[1.0, 2.0]", "[1.0, math.nextafter(2, 3)]", False),
    ],
)
def test_what_makes_a_result_stale(folder, computes, old, new, is_stale):
    assert CHAPTER.count(old) == 1
    into(folder, chapter(CHAPTER)["experiment"], 1)
    assert computes(chapter(CHAPTER.replace(old, new))["experiment"], 1) == is_stale


def test_a_value_counts_as_it_is_at_the_call(folder, computes):
    names = chapter(CHAPTER)
    into(folder, names["experiment"], 1)
    names["shifts"][0] = 5
    assert computes(names["experiment"], 1)
    names["shifts"][0] = 1
    assert not computes(names["experiment"], 1)


@pytest.mark.parametrize("old, new", [("min(", "max("), ("0.1", "0.2"), ("3.0", "0.05")])
def test_a_rule_counts_with_its_parameters_and_what_it_reads(folder, computes, old, new):
    names, edited = chapter(RULED), chapter(RULED.replace(old, new))
    into(folder, names["experiment"], names["given"])
    assert not computes(edited["experiment"], names["given"])
    assert computes(edited["experiment"], edited["given"])


def test_a_function_counts_with_what_it_encloses_or_wraps(folder, computes):
    def adding(k):
        @functools.cache
        def add(x):
            return x + k if x < 5 else add(x - 5)

        return add

    @cpm.stored
    def experiment(helper):
        print("computing")
        return helper(7)

    assert into(folder, experiment, adding(1)) == 3
    assert not computes(experiment, adding(1)) and experiment(adding(2)) == 4


@pytest.mark.parametrize(
    "unseen", [np.random.default_rng(0), np.random.default_rng(0).random, lambda: 1, object()]
)
def test_what_could_change_unseen_is_computed_and_never_stored(folder, computes, unseen):
    experiment = chapter(RULED)["experiment"]
    assert computes(experiment, unseen)
    with pytest.raises(TypeError, match="a stored function cannot"):
        into(folder, experiment, unseen)


def test_no_damage_passes_for_a_result(folder, computes):
    experiment = chapter(CHAPTER)["experiment"]
    right = into(folder, experiment, 1)
    ((path, whole),) = files(folder).items()
    for place in range(len(whole)):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :])
        assert experiment(1) == right
    for content in b"", whole[:-20], b"[]", b"\xff\xfe\0", whole.replace(b":5", b":6"):
        path.write_bytes(content)
        assert computes(experiment, 1)


def test_one_result_cannot_pass_for_another(folder):
    experiment = chapter(CHAPTER)["experiment"]
    results = [into(folder, experiment, seed) for seed in (1, 2)]
    (one, first), (other, second) = files(folder).items()
    one.write_bytes(second), other.write_bytes(first)
    assert [experiment(1), experiment(2)] == results


def test_a_checkout_with_other_line_endings_is_no_damage(folder, computes):
    experiment = chapter(CHAPTER)["experiment"]
    into(folder, experiment, 1)
    ((path, whole),) = files(folder).items()
    path.write_text(json.dumps(json.loads(whole), indent=1), "utf-8-sig", newline="\r\n")
    assert not computes(experiment, 1)


def test_fresh_computes_and_fails_where_the_store_disagrees(folder, computes, monkeypatch):
    experiment = chapter(CHAPTER)["experiment"]
    right = into(folder, experiment, 1)
    monkeypatch.setenv("CPMLIB_FRESH", "1")
    assert computes(experiment, 1)
    with pytest.raises(RuntimeError, match=r"no current result of experiment\(2, 1\)"):
        experiment(2)
    (path,) = files(folder)
    entries.write(path, replace(entries.read(path), plain=right * 1.002))
    with pytest.raises(RuntimeError, match="disagrees with today's result"):
        experiment(1)
    assert into(folder.with_name("draft"), experiment, 1) == right


def test_a_large_sample_is_never_computed_unasked(folder, computes, monkeypatch):
    experiment = chapter(CHAPTER.replace("stored", "stored(sample='large')"))["experiment"]
    assert experiment(1) is None
    with pytest.raises(RuntimeError, match="make paper-scale SAMPLES=large"):
        into(folder, experiment, 1, SAMPLES="other", FRESH="1")
    right = into(folder, experiment, 1, SAMPLES="other large")
    monkeypatch.setenv("CPMLIB_FRESH", "1")
    assert experiment(1) == right and not computes(experiment, 1) and experiment(2) is None


def test_every_kind_of_result_comes_back_as_it_was():
    tracks = cpm.simulate(cpm.Particles(), 2000, runs=5, every=10)
    fit, unresolved = cpm.fit_prw(tracks), cpm.fit_prw(tracks[:2])
    odd = {(1, 2.5): [math.inf, None, True, "words"], 3: np.zeros((0, 2), int), "x": np.float32(2)}
    entries.write(path := store.STORE / "a.json", entries.Entry.of((fit, unresolved.tau, odd), {}))
    same, tau, other = entries.read(path).result
    assert (str(same), same.tau, same.miss) == (str(fit), fit.tau, fit.miss)
    assert same.lags.dtype == fit.lags.dtype and np.array_equal(same.msd.error, fit.msd.error)
    assert type(tau) is type(unresolved.tau) is not cpm.Estimate and math.isnan(tau.low)
    assert repr(other) == repr(odd | {"x": 2.0})
    with pytest.raises(TypeError, match="must return numbers, and not a Tracks"):
        entries.Entry.of([tracks], {})


def test_only_a_function_can_be_stored():
    with pytest.raises(TypeError, match="a plain function, got 'sheets'"):
        cpm.stored("sheets")
