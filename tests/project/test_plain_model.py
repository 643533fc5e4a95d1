"""The plain model, as a reader would take it away, beside the engine."""

import contextlib
import io
import re
import sys

import numpy as np
import pytest
from places import ROOT

import cpmlib as cpm

PLAIN = ROOT / "cpmlib" / "plain.py"
TEXT = PLAIN.read_text("utf-8")
RUNS, FRAMES, EVERY = 40, 800, 5


@pytest.fixture(scope="module")
def plain():
    """Once it has run as a script."""
    small = TEXT.replace("L = 40", "L = 26")  # four cells have room, and a step costs less
    with contextlib.redirect_stdout(printed := io.StringIO()):
        exec(small, names := {"__name__": "__main__"})
    return names | {"printed": printed.getvalue()}


def test_it_is_short_and_needs_only_numpy_and_numba():
    assert 40 < sum(bool(line.strip()) for line in TEXT.splitlines()) <= 110
    imported = set(re.findall(r"^(?:from|import) (\S+?)[. \n]", TEXT, re.MULTILINE))
    assert imported - sys.stdlib_module_names == {"numba", "numpy"}


@pytest.mark.slow
def test_as_a_script_it_shows_four_cells_that_have_moved(plain):
    assert "3000 MCS: the cluster is at" in plain["printed"]
    assert set("".join(plain["printed"].splitlines()[-26:])) == set("1234. ")


@pytest.mark.slow
def test_it_has_the_engines_speed_and_gain(plain):
    rng, speed, tau = np.random.default_rng(0), {}, {}
    for n in 1, 4:
        position, heading = np.zeros((2, RUNS, FRAMES, 2))
        for run in range(RUNS):
            plain["advance"](cells := plain["place"](n, rng), 500, plain["paper"], rng)
            for frame in range(FRAMES):
                plain["advance"](cells, EVERY, plain["paper"], rng)
                position[run, frame] = cells.centre[1:].mean(axis=0)
                heading[run, frame] = np.cos(cells.angle[1:]).mean(), np.sin(cells.angle[1:]).mean()
            assert np.array_equal(cells.volume, np.bincount(cells.owner.ravel()))
        ours = cpm.Tracks(time=EVERY * np.arange(FRAMES), position=position, heading=heading)
        engine = cpm.simulate(cpm.Model(n_cells=n), EVERY * FRAMES, runs=10 * RUNS, every=EVERY)
        speed[n] = (cpm.heading_speed(ours) / cpm.heading_speed(engine)).value
        tau[n] = (cpm.heading_tau(ours, 1) / cpm.heading_tau(engine, 1)).value
    # Each band is about four standard errors.
    assert speed[1] == pytest.approx(1, abs=0.04) and speed[4] == pytest.approx(1, abs=0.02)
    assert tau[4] / tau[1] == pytest.approx(1, abs=0.05)


@pytest.mark.slow
def test_with_an_infinite_gamma_and_no_noise_each_cell_keeps_its_direction(plain):
    cells = plain["place"](4, rng := np.random.default_rng(0))
    before = np.exp(1j * cells.angle)
    plain["advance"](cells, 20, plain["paper"]._replace(gamma=np.inf, tau=np.inf), rng)
    assert np.allclose(np.exp(1j * cells.angle), before)


@pytest.mark.slow
def test_an_edit_reaches_the_compiled_functions_that_call_it():
    exec(TEXT, names := {})

    def cost():
        return names["delta_h"](names["place"](1, np.random.default_rng(0)), 12, 8, 1, paper)

    paper = names["paper"]
    before = cost()
    exec("@compiled\ndef border(a, b, par):\n    return 0.0", names)
    assert cost() == pytest.approx(before - 2)
