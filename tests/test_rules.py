"""Rules are as safe as numbers: short errors, nothing stale, and no stored code is run."""

import math
import multiprocessing
import pickle
import random
import sys
import types
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from unittest import mock

import numba
import numpy as np
import pytest

import cpmlib as cpm
from cpmlib.engine._runtime import rule_compiler


def in_a_notebook(text, names=None):
    """Run a cell. Nothing that it defines can be imported."""
    names = (
        {"__name__": "__main__", "cpm": cpm, "np": np, "numba": numba} if names is None else names
    )
    exec(text, names)
    return names


def heading(**fields):
    """A strong cue sets it."""
    return cpm.simulate(cpm.Model(tau=1e30, **fields), 3).heading[0, -1].round(3).tolist()


@cpm.rule
def push(cell, x, y=0):
    return 1e6 * x, 1e6 * y


def test_parameters_are_bound_by_calling_and_compile_nothing():
    assert heading(cue=push(1)) == [1, 0]
    with mock.patch.object(rule_compiler.numba, "cfunc", side_effect=AssertionError):
        assert heading(cue=push(0.6, y=-0.8)) == [0.6, -0.8]
        assert heading(cue=push(1)(x=np.float32(0), y=True)) == [0, 1]


def test_whole_numbers_and_arrays_of_any_size_serve_as_parameters():
    @cpm.rule
    def pick(cell, table, *, row, size):
        return size * table[row]

    table = np.array([[0, 1], [-1, 0]]).T
    bound = pick(table, row=1, size=10**6)
    table[:] = 0
    assert heading(cue=bound) == [1, 0]
    with mock.patch.object(rule_compiler.numba, "cfunc", side_effect=AssertionError):
        assert heading(cue=pick([[0, 0], [0, 0], [0.3, 0.4]], row=2, size=1e6 + 0.5)) == [0.6, 0.8]


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: cpm.Model(cue=push), r"cue must have all its parameters: give push\(x=...\)"),
        (lambda: cpm.Model(ground=lambda x: 0), "ground must be a rule.*@cpm.rule"),
        (lambda: cpm.Model(tau=lambda x: 0), "tau must be a rule.*@cpm.rule"),
        (lambda: cpm.Model(cue=(1, 0)), "cue must be a rule"),
        (lambda: cpm.Particles(tau=push(1)), "tau must be"),
        (lambda: push(z=1), r"push\(x, y=0\) got an unexpected .*'z'"),
        (lambda: push("1"), "x, a parameter of the rule push, must be a number"),
        (lambda: push(math.nan), "x, a parameter of the rule push, must be a number"),
        (lambda: cpm.rule(math.sin), "plain function"),
        (lambda: cpm.rule(lambda: 1), "must take a cell or a position"),
        (lambda: cpm.rule(lambda cell, *more: 1), "only named parameters"),
    ],
)
def test_a_rule_that_is_given_wrongly_is_refused(make, words):
    with pytest.raises((TypeError, ValueError), match=words):
        make()


SETTINGS = {"strength": 1}


def misspelt(cell):
    return cell.polarty[0], 0


def unknown(cell):
    return strength, 0  # noqa: F821


def one_number(cell):
    return 1.0


def three_numbers(cell):
    return 1, 2, 3


def forgetful(cell):
    if cell.time > 5:
        return 1.0, 0.0


def writes(cell):
    cell.polarity[0] = 1
    return 0, 0


def misuses(cell):
    return math.sin(cell.position), 0


def imports(cell):
    import os

    return os.getpid(), 0


def reads_a_dict(cell):
    return SETTINGS["strength"], 0


def returns_twice(cell):
    if cell.touching:
        return cell.outward
    return 0.0, 0.0


def lists(cell):
    return [0.1, 0.0]


def indexes(cell):
    return cell.step[cell.position[0]], 0


def inverts(cell):
    return (1 + cell.touching) ** -1, 0


def halved(k):
    return 2**-k


def halves(cell):
    return halved(cell.index), cell.time**2


def draws(cell):
    return np.random.normal(), 0  # noqa: NPY002


def draws_too(cell):
    return random.random(), 0


@pytest.mark.parametrize(
    "function, words",
    [
        (misspelt, r"no polarty, only index, .*\n  line \d+: return cell.polarty"),
        (unknown, r"strength.*\n  line \d+: return strength"),
        (one_number, r"tuple of 2 .* but returns one number\n  line \d+: return 1.0"),
        (three_numbers, r"tuple of 2 .* but returns a tuple of 3.*\n  line \d+: return 1, 2, 3"),
        (forgetful, "nothing in some cases"),
        (writes, r"cannot change its cell.*\n  line \d+: cell.polarity"),
        (misuses, r"sin.*\n  line \d+: return math.sin"),
        (imports, r"\n  line \d+: import os"),
        (reads_a_dict, "SETTINGS, a dict"),
        (returns_twice, "a tuple and an array"),
        (lists, "but returns a list"),
        (indexes, r"index must be a whole number.*\n  line \d+: return cell.step"),
        (inverts, r"negative power.*\n  line \d+: return \(1"),
        (halves, r"negative power.*\n  line \d+: return 2\*\*-k"),
        (draws, "random numbers"),
        (draws_too, "random numbers"),
    ],
)
def test_a_rule_that_cannot_run_gets_a_short_message(function, words):
    with pytest.raises(TypeError, match=f"(?s)the cue rule {function.__name__} .*{words}") as found:
        heading(cue=cpm.rule(function))
    assert len(str(found.value)) < 300
    assert found.value.__context__ is None or found.value.__suppress_context__


def test_powers_that_compiled_code_gets_right_are_allowed():
    @cpm.rule
    def powers(cell):
        return 0, 2.0**-cell.time * (-1) ** cell.index * 1000 ** (cell.index + 2)

    assert heading(cue=powers) == [0, 1]


def test_a_condition_is_not_taken_for_a_wall():
    with pytest.raises(TypeError, match="math.inf for a wall, but returns True or False"):
        heading(ground=cpm.rule(lambda x: abs(x[1]) > 20))


def test_a_rule_that_is_defined_anew_with_another_default_says_so():
    text = "@cpm.rule\ndef go(cell, s={}1e6): return 0, s"
    names = in_a_notebook(text.format("+"))
    old = names["go"]
    in_a_notebook(text.format("-"), names)
    with pytest.warns(UserWarning, match="go has been defined anew"):
        assert heading(cue=old) == [0, 1]


@numba.njit
def unchecked(array, index):
    return array[index]


@cpm.rule
def goes_wrong(cell, how, table):
    if cell.index == 2 and cell.time == 17:
        if how == 0:
            raise RuntimeError("lost my way")
        if how == 1:
            return table[cell.time]
        if how == 2:
            return unchecked(table, 10**9)
        if how == 3:
            return 1 / (cell.time - 17)
        if how == 4:
            return cell.position[2]
        return table[int(how) - 5]
    return 500.0


@pytest.mark.parametrize(
    "how, words",
    [
        (0, r"RuntimeError: lost my way\n  line \d+: raise"),
        (1, r"IndexError.*\n  line \d+: return table"),
        (2, r"IndexError.*\n  line \d+: return array"),
        (3, "ZeroDivisionError"),
        (4, "IndexError"),
        (5, "gives nan"),
        (6, "must return a positive .* gives 0.0"),
        (7, "gives -1.0"),
    ],
)
def test_a_rule_that_fails_stops_the_run_with_its_name_the_cell_and_the_time(how, words, capfd):
    model = cpm.Model(n_cells=4, tau=goes_wrong(how, [math.nan, 0, -1]))
    words = f"tau rule goes_wrong failed for cell 2 at time 17 of run .: .*{words}"
    with pytest.raises(ValueError, match=words):
        cpm.simulate(model, 100, runs=3)
    sim = cpm.Simulation(model)
    for _ in range(2):  # and it stays stopped
        with pytest.raises(ValueError, match=words):
            sim.step(100)
    assert sim.time == 17 and capfd.readouterr() == ("", "")


@cpm.rule
def gives(cell, value):
    return value


@pytest.mark.parametrize("value", [[math.nan, 0], [0, math.inf], [1, 2, 3], [1]])
def test_a_cue_must_be_a_finite_vector(value):
    with pytest.raises(ValueError, match="gives failed for cell 0 at time 1 .* 2 finite numbers"):
        heading(cue=gives(value))


@pytest.mark.parametrize("value", [math.nan, -math.inf])
def test_a_ground_that_fails_names_the_site_too(value):
    @cpm.rule
    def edge(x):
        return value if x[0] > 30 else 0.0

    with pytest.raises(ValueError, match=r"edge failed at x = \(30.5, .*\) for cell 0 at time \d+"):
        cpm.simulate(cpm.Model(cue=push(1), ground=edge), 10_000)


READERS = {
    "a number": ("S = 1e6", "S", "S = -1e6"),
    "an array, changed in place": ("S = np.array([1e6])", "S[0]", "S[0] = -1e6"),
    "a tuple": ("S = (0, (1e6,))", "S[1][0]", "S = (0, (-1e6,))"),
    "a jitted helper's global": ("S = 1e6\nf = numba.njit(lambda: S); f()", "f()", "S = -1e6"),
    "a helper": ("def f(): return 1e6", "f()", "def f(): return -1e6"),
    "a helper's default": ("def f(s=1e6): return s", "f()", "def f(s=-1e6): return s"),
    "another rule": ("S = 1e6\nf = cpm.rule(lambda cell: S)", "f(cell)", "S = -1e6"),
    "a module": ("import types; m = types.ModuleType('m'); m.S = 1e6", "m.S", "m.S = -1e6"),
    "a closure": ("f = (lambda s: lambda: s)(1e6)", "f()", "f.__closure__[0].cell_contents = -1e6"),
}


@pytest.mark.parametrize("what", READERS)
def test_a_change_to_what_a_rule_reads_takes_effect_or_is_refused(what, tmp_path):
    first, expression, change = READERS[what]
    names = in_a_notebook(f"@cpm.rule\ndef go(cell): return {expression}, 0\n{first}")
    model = cpm.Model(tau=1e30, cue=names["go"])
    before, sim = cpm.simulate(model, 3, checkpoint=tmp_path), cpm.Simulation(model)
    assert before.heading[0, -1, 0] == pytest.approx(1)
    in_a_notebook(change, names)
    for again in (model, before.model):
        assert cpm.simulate(again, 3).heading[0, -1, 0] == pytest.approx(-1)
    with pytest.raises(ValueError, match="the rule go reads .* changed since this simulation"):
        sim.step()
    with pytest.raises(ValueError, match="another job: model.cue.reads"):
        cpm.simulate(model, 3, checkpoint=tmp_path)


def test_a_rule_that_is_defined_anew_takes_effect_and_the_old_one_says_so(tmp_path):
    text = "@cpm.rule\ndef go(cell): return 0, {}1e6"
    names = in_a_notebook(text.format("+"))
    old = names["go"]
    cpm.simulate(cpm.Model(cue=old), 3, checkpoint=tmp_path)
    again = in_a_notebook("\n" + text.format("+"), names)["go"]
    assert again == old
    cpm.simulate(cpm.Model(cue=again), 3, checkpoint=tmp_path)
    new = in_a_notebook(text.format("-"), names)["go"]
    assert heading(cue=new) == [0, -1]
    with pytest.warns(UserWarning, match="go has been defined anew"):
        assert heading(cue=old) == [0, 1]
    with pytest.raises(ValueError, match="another job: model.cue"):
        cpm.simulate(cpm.Model(cue=new), 3, checkpoint=tmp_path)


@pytest.mark.parametrize("other", [gives([0.1, 0.3]), None])
def test_a_checkpoint_goes_on_with_its_own_parameters_alone(tmp_path, other):
    model = cpm.Model(n_cells=2, cue=gives([0.1, 0.2]), j_cell_cell=[[0, 1], [1, 0]])
    cpm.simulate(model, 30, runs=2, checkpoint=tmp_path)
    kept = cpm.simulate(model, 30, runs=4, checkpoint=tmp_path)
    assert np.array_equal(kept.position, cpm.simulate(model, 30, runs=4).position)
    with pytest.raises(ValueError, match="another job: model.cue"):
        cpm.simulate(replace(model, cue=other), 30, checkpoint=tmp_path)


def test_a_file_keeps_a_rule_to_be_read_and_never_run(tmp_path):
    @cpm.rule
    def named(cell, kind, source):
        return source[0], kind  # its parameters are named like the file's own keys

    model = cpm.Model(cue=named(0.5, [1.0, 2.0]))
    cpm.simulate(model, 3).save(tmp_path / "tracks.npz")
    forbidden = mock.Mock(side_effect=AssertionError)
    with mock.patch.object(pickle, "loads", forbidden), mock.patch("builtins.exec", forbidden):
        loaded = cpm.Tracks.load(tmp_path / "tracks.npz").model
    assert loaded == model and loaded.cue.py_func is None
    assert loaded.cue.source.startswith("@cpm.rule\ndef named(cell, kind, source):")
    assert repr(loaded.cue) == "named(kind=0.5, source=[1.0, 2.0])"
    for run in (lambda: cpm.simulate(loaded, 3), lambda: cpm.Simulation(loaded)):
        with pytest.raises(ValueError, match="named.* came from a file.* define the rule again"):
            run()
    cpm.simulate(replace(loaded, cue=named(**loaded.cue.parameters)), 3)


NOTEBOOK = """
import my_settings
TABLE = np.array([0.01, 0.02])

@numba.njit
def factorial(n):
    return 1 if n < 2 else n * factorial(n - 1)

@cpm.rule
def lean(cell, scale):
    return scale * TABLE[cell.index] * factorial(3), my_settings.UP

@cpm.rule
def tau(cell):
    return 100 - cell.time
"""


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["spawn", "dask"])
def test_a_notebooks_rule_reaches_other_processes(kind, monkeypatch):
    monkeypatch.setitem(sys.modules, "my_settings", types.ModuleType("my_settings"))
    sys.modules["my_settings"].UP = 0.03
    names = in_a_notebook(NOTEBOOK)
    model = cpm.Model(n_cells=2, cue=names["lean"](2), tau=names["tau"])
    if kind == "dask":
        from distributed import Client

        pool = Client(n_workers=1, host="127.0.0.1", dashboard_address=None)
    else:
        pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
    with pool:
        executor = pool.get_executor() if kind == "dask" else pool
        for names["TABLE"][0] in (0.01, -0.05):
            there = cpm.simulate(model, 50, runs=3, cells=True, executor=executor)
            here = cpm.simulate(model, 50, runs=3, cells=True)
            assert np.array_equal(there.cell_polarity, here.cell_polarity)
        with pytest.raises(ValueError, match="rule tau failed for cell 0 at time 100"):
            cpm.simulate(model, 200, executor=executor)


def test_functions_of_one_name_from_two_modules_do_not_share_code():
    def with_(remainder):
        return cpm.rule(lambda cell: (1e6 * remainder(5.0, 3.0), 0.0))

    assert with_(np.remainder) != with_(math.remainder)
    assert heading(cue=with_(np.remainder)) == [1, 0]  # 2
    with pytest.raises(TypeError, match="remainder"):  # numba lacks the other
        heading(cue=with_(math.remainder))


def test_a_second_name_for_either_of_two_twins_does_not_share_code():
    east, west = map(lambda x: lambda: x, (1e6, -1e6))

    def with_(within):
        return cpm.rule(lambda cell: (east() + west() + within(), 0.0))

    assert [heading(cue=with_(third)) for third in (east, west)] == [[1, 0], [-1, 0]]


def test_parameters_given_in_order_find_their_names_in_any_slot():
    @cpm.rule
    def usual(cell, other, weight, scale=1):
        return weight * scale

    @cpm.rule
    def renamed(me, neighbour, weight, scale=1):
        return weight * scale

    assert repr(usual(2)) == "usual(scale=1, weight=2)"
    for one in usual, renamed:
        for bound in one(2, 3), one(2, scale=3), one(5)(weight=2)(scale=3):
            model = pickle.loads(pickle.dumps(cpm.Model(align=bound)))
            assert replace(model, n_cells=2).align.parameters == {"weight": 2, "scale": 3}
    # In another slot, `other` is a parameter like any.
    assert cpm.Model(tau=usual(7, 2)).tau.parameters == {"other": 7, "weight": 2, "scale": 1}


@pytest.mark.parametrize(
    "slot, text, said",
    [
        ("align", "(cell): return 1", r"align gives its rule two cells.*takes \(cell\)"),
        ("cue", "(cell, other): return 1, 0", "Only align is given an other cell"),
        ("align", "(cell, other): return other.random()", "only the first cell has random"),
        ("align", "(cell, other): return other.size", "other cell has no size.*contact"),
        ("align", "(cell, other): return cell.contact", r"cell has no contact.*normal\(\)"),
        ("align", "(cell, other): return 1, 2, 3", "finite weight, or a tuple of 2.*tuple of 3"),
        ("align", "(cell, other):\n other.polarity[0] = 1\n return 1", "cannot change"),
        ("align", "(cell, strength): return 2 * strength", "second argument is the other cell"),
        ("align", "(cell, other): return cell.step if cell.time else 0", "different kinds"),
        ("kappa", "(cell): return 5 * (cell.random < 0.5)", "empty brackets"),
        ("memory", "(cell): return np.roll(cell.memory, 1)", "could not tell.*Return a tuple"),
        ("kappa", "(cell):\n m = np\n return m.random.rand()", r"Use cell.random\(\)"),
        ("kappa", "(cell): return cell.step", "number from 0, but returns an array"),
        ("memory", "(cell): return (1, 2, 3, 4, 5, 6, 7, 8, 9)", "one to eight.*tuple of 9"),
        ("memory", "(cell): return np.ones(9)", "one to eight.*Return a tuple"),
        ("memory", "(cell):\n cell.memory[0] = 1\n return 1", "cannot change"),
        ("memory", "(cell): return cell.random() + np.random.random()", r"Use cell.random\(\)"),
    ],
)
def test_a_rule_that_does_not_fit_a_newer_slot_is_refused(slot, text, said):
    rule = in_a_notebook(f"@cpm.rule\ndef f{text}")["f"]
    with pytest.raises(TypeError, match=f"(?s){said}"):
        cpm.simulate(cpm.Model(n_cells=2, **{slot: rule}), 5)


@pytest.mark.parametrize(
    "slot, text, said",
    [
        (
            "align",
            "(cell, other): return 1 / (other.index - 1)",
            "cell 0 and the other cell 1.*Zero",
        ),
        ("align", "(cell, other): return np.inf", "at time 1 of run 0.*gives inf"),
        ("kappa", "(cell): return cell.index - 1", "kappa rule f failed for cell 0 at time 0.*-1"),
        ("kappa", "(cell): return cell.normal() + 2", r"from 0, and in plain Python gives -\d"),
        ("memory", "(cell): return cell.memory[1]", "memory rule f.*time 1.*IndexError"),
        ("memory", "(cell): return 0, (np.nan if cell.time == 4 else 0)", r"time 4.*\[0.0, nan\]"),
        ("memory", "(cell): return np.ones(cell.time)", r"time 2.*always as many"),
        ("tau", "(cell): return cell.memory[0]", "IndexError.*memory holds 0 numbers"),
    ],
)
def test_a_rule_that_fails_in_a_newer_slot_stops_the_run_and_says_why(slot, text, said):
    rule = in_a_notebook(f"@cpm.rule\ndef f{text}")["f"]
    with pytest.raises(ValueError, match=f"(?s){said}"):
        cpm.simulate(cpm.Model(n_cells=2, **{slot: rule}), 2000)
