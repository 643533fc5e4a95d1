"""The store goes by what the library does, and not by how it is written."""

import os
import shutil
import subprocess
import sys
import warnings

import numpy as np
import pytest
from places import ROOT

import cpmlib as cpm
from cpmlib.store import fingerprint

SCRIPT = """
import cpmlib as cpm

@cpm.stored
def fitted():
    print("fitted")
    return cpm.fit_prw(cpm.simulate(cpm.Model(), 500, runs=5))

@cpm.stored
def simulated():
    print("simulated")
    return cpm.simulate(cpm.Model(), 10).position

fitted(), simulated()
"""


def computed(folder, **variables):
    """The functions that run, with the copy of cpmlib in this folder."""
    done = subprocess.run(
        [sys.executable, "chapter.py"],
        cwd=folder,
        env=os.environ | variables,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split(), "compiling" in done.stderr


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    shutil.copytree(ROOT / "cpmlib", folder / "cpmlib")  # with its compiled kernels
    (folder / "chapter.py").write_text(SCRIPT)
    assert computed(folder, CPMLIB_DRAFT="data/stored")[0] == ["fitted", "simulated"]
    return folder


@pytest.fixture
def after(original, tmp_path):
    def after(*edits):
        shutil.copytree(original, tmp_path, dirs_exist_ok=True)
        for file, old, new in edits:
            path = tmp_path / "cpmlib" / file
            assert old in (text := path.read_text("utf-8"))
            path.write_text(text.replace(old, new), "utf-8")
        return computed(tmp_path, CPMLIB_PROGRESS="1")

    return after


@pytest.mark.slow
def test_an_edited_energy_term_makes_every_result_stale(after):
    edit = "engine/energy.py", "return retract - extend", "return 1.01 * (retract - extend)"
    assert after(edit) == (["fitted", "simulated"], True)


@pytest.mark.slow
def test_an_edited_fit_makes_only_the_fits_stale(after):
    edit = "analysis/fitting.py", "MODEL_ERROR = 0.01", "MODEL_ERROR = 0.011"
    assert after(edit) == (["fitted"], False)


@pytest.mark.slow
def test_a_regrouping_makes_nothing_stale_and_a_docstring_compiles_nothing(after):
    renamed = "analysis/fitting.py", "_least_squares", "_best_fit"
    reordered = "analysis/fitting.py", "lags / (lags + 3 * tau)", "1 / (1 + 3 * tau / lags)"
    assert after(renamed, reordered, ("engine/energy.py", "four terms", "terms")) == ([], False)


def test_every_public_function_that_gives_numbers_is_tried():
    in_every_probe = {"simulate", "Model", "Particles", "LinearGradient", "Tracks", "Estimate"}
    results = {"Curve", "Match", "PowerLaw", "PRWFit", "Rule", "SizeLaw"}
    others = {"__version__", "save_labels", "stored", "theory"}
    formulas = {n for n, f in vars(cpm.theory).items() if getattr(f, "__module__", "") == THEORY}
    public = {name for name in {*cpm.__all__, *formulas} if name[0] != "_"}
    assert public - in_every_probe - results - others <= fingerprint.BY_NAME.keys()


THEORY = cpm.theory.__name__
PROBES = fingerprint.ALWAYS | fingerprint.BY_NAME


@pytest.mark.parametrize("name", PROBES)
def test_a_probe_gives_numbers_and_not_just_unknowns(name):
    with warnings.catch_warnings(action="ignore"):
        numbers = np.array(fingerprint.numbers_in(PROBES[name]()))
    assert len(numbers) and np.mean(numbers == -1) < 0.2


def test_the_probes_reach_the_end_of_the_fits():
    assert all(fit.resolved for fit in PROBES["fit_prw"]()) and PROBES["fit_size_law"]().resolved
