"""The first start: what is compiled, what the user is told, and a cache that fails."""

import os
import pickle
import subprocess
import sys

import nbformat
import pytest
from nbclient import NotebookClient

import cpmlib as cpm
from cpmlib.engine._runtime import driver
from cpmlib.engine.run import PottsRun

# A small kernel, which is cached as the engine is.
PROGRAM = """
from cpmlib.engine._runtime.jit import kernel
def double(x):
    return 2 * x
print(kernel(double, "a doubler, which takes a moment")(21))
"""


@pytest.fixture
def start(tmp_path):
    """Run the program, and tell whether it said that it compiles."""

    def start(before="", progress="1"):
        (tmp_path / "first.py").write_text(f"{before}\nimport program")
        variables = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "CPMLIB_PROGRESS": progress}
        command = [sys.executable, "-B", tmp_path / "first.py"]
        done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)
        assert done.stdout == "42\n", done.stderr
        return "compiling a doubler" in done.stderr and "once" in done.stderr

    (tmp_path / "program.py").write_text(PROGRAM)
    return start


@pytest.mark.parametrize("ending, damage", [("nbi", "empty"), ("nbc", "empty"), ("nbc", "flip")])
def test_a_damaged_cache_is_made_again(start, tmp_path, ending, damage):
    assert not start(progress="0")
    (path,) = tmp_path.glob(f"cache/*/*.{ending}")
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content if damage == "flip" else b"")
    assert (start(), start()) == (True, False)


def test_a_full_disk_costs_only_time(start):
    pytest.importorskip("resource")
    assert start("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))")
    assert (start(), start()) == (True, False)


@pytest.mark.parametrize(
    "fields, case",
    [
        ({}, (2, True)),
        ({"dim": 3}, (3, True)),
        ({"j_cell_medium": [1]}, (2, False)),
        ({"n_cells": 9000, "volume": 9}, (2, False)),
    ],
)
def test_a_model_needs_one_kernel_with_one_signature(monkeypatch, fields, case):
    asked, real = set(), driver.kernel_for
    monkeypatch.setattr(driver, "kernel_for", lambda *case: asked.add(case) or real(*case))
    cpm.simulate(cpm.Model(**fields), 2, cells=True)
    assert asked == {case} and len(real(*case).signatures) == 1


def test_a_cluster_that_may_become_a_tissue_has_both_kernels_before_its_threads_start(monkeypatch):
    asked, real = set(), driver.kernel_for
    monkeypatch.setattr(driver, "kernel_for", lambda *case: asked.add(case) or real(*case))
    PottsRun(cpm.Model(n_cells=500), 0, 0).compile()
    assert asked == {(2, True), (2, False)}


def test_a_pickled_simulation_holds_no_kernel_and_goes_on():
    sim = cpm.Simulation(cpm.Model())
    assert b"numba" not in (stored := pickle.dumps(sim))
    twin = pickle.loads(stored)
    sim.step(50), twin.step(50)
    assert twin.centre.tolist() == sim.centre.tolist()


@pytest.mark.slow
def test_what_a_saved_notebook_keeps(monkeypatch):
    monkeypatch.setenv("CPMLIB_PROGRESS", "1")
    cells = [
        "import time, cpmlib as cpm\nfrom cpmlib._support.progress import *\n"
        "announce_compiling('it')",
        "with progress_bar(2) as bar:\n    time.sleep(1.1)\n    bar.update()",
        "@cpm.rule\ndef typo(cell):\n    return cell.polarty[0], 0\n"
        "cpm.simulate(cpm.Model(cue=typo), 9)",
        "@cpm.rule\ndef late(cell):\n    return 9 / (5 - cell.time)\n"
        "cpm.simulate(cpm.Model(tau=late), 9)",
        "import math\n@cpm.rule\ndef slip(cell):\n    x = 1.0\n    return math.cso(x)\n"
        "cpm.simulate(cpm.Model(tau=slip), 9)",
        "import _thread, threading\nthreading.Timer(1, _thread.interrupt_main).start()\n"
        "cpm.simulate(cpm.Model(), 10**12, every=10**11)",
    ]
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, cells)])
    NotebookClient(notebook, allow_errors=True).execute()
    notice, bar, typo, late, slip, stop = (cell.outputs[-1] for cell in notebook.cells)
    assert "line 5: return math.cso(x)" in slip.traceback[0]
    assert len(stop.traceback) == 2 and "line 3: cpm.simulate" in stop.traceback[1]
    assert notice.name == "stdout" and "compiling it" in notice.text
    assert bar.data == {"text/plain": ""} and "widgets" not in notebook.metadata
    for error, line in (typo, "cell.polarty[0], 0"), (late, "9 / (5 - cell.time)"):
        shown = "\n".join(error.traceback).splitlines()
        assert shown[1] == f"  line 3: return {line}" and "line 4: cpm.simulate" in shown[2]
        assert len(shown) == 3
