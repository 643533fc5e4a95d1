"""The library's shape: released import paths, and who may import what."""

import ast
import importlib
import pickle
import subprocess
import sys

import pytest
from places import ROOT

import cpmlib as cpm

RELEASED = {
    "batches": "Job run_batches CELL_STEPS_PER_BATCH",
    "checkpoint": "Checkpoint FORMAT_VERSION",
    "correlations": "Curve msd heading_correlation heading_tau choose_lags squared_steps pool",
    "ensemble": "simulate",
    "estimate": "Estimate UNKNOWN student",
    "fitting": "PRWFit PowerLaw fit_prw fit_power_law MIN_TRACKS",
    "simulation": "Simulation MAX_STEPS",
    "engine": "ENGINE_VERSION",
    "engine.energy": "volume_term adhesion_term activity_term shape_term",
    "engine.polarity": "align turn_in_plane",
    "engine.potts": "attempt",
    "show.player": "Replay replay",
}


@pytest.mark.parametrize("module", RELEASED)
def test_a_released_module_keeps_its_path_and_names(module):
    assert set(RELEASED[module].split()) <= set(dir(importlib.import_module(f"cpmlib.{module}")))


def test_an_old_path_works_as_a_programs_first_import():
    code = "from cpmlib.fitting import fit_prw; import cpmlib.estimate; cpmlib.estimate.Estimate"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_pickle_that_names_an_old_path_opens():
    assert pickle.loads(b"ccpmlib.estimate\nEstimate\n.") is cpm.Estimate


def test_no_module_imports_what_is_private_to_another():
    library, found = ROOT / "cpmlib", []
    for path in library.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                source = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
                for target in (source, *(source / name.name for name in node.names)):
                    serves = target.with_suffix(".py").exists() and target.parent in path.parents
                    if target.name.startswith("_") and not serves:
                        found.append(f"{path.name} imports {target.relative_to(library)}")
    assert found == []
