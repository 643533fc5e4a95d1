"""The library's shape: released import paths, and who may import what."""

import ast
import importlib
import pickle
import re
import subprocess
import sys

import pytest
from places import ROOT, STORED

import cpmlib as cpm
from cpmlib._moved import MOVED

RELEASED = {
    "batches": "Job run_batches CELL_STEPS_PER_BATCH",
    "checkpoint": "Checkpoint FORMAT_VERSION",
    "correlations": "Curve msd heading_correlation heading_tau choose_lags squared_steps pool",
    "ensemble": "simulate",
    "estimate": "Estimate UNKNOWN student",
    "fitting": "PRWFit PowerLaw fit_prw fit_power_law MIN_TRACKS",
    "simulation": "Simulation MAX_STEPS",
    "engine": "ENGINE_VERSION",
    "engine.energy": "price_volume price_activity volume_term adhesion_term activity_term "
    "shape_term",
    "engine.polarity": "align turn_in_plane",
    "engine.potts": "attempt",
    "analysis.clusters": "find_clusters",
    "analysis.correlations": "Curve durotactic_index heading_speed",
    "analysis.drift": "subtract_drift",
    "analysis.matching": "Match match_model",
    "analysis.summary": "track_table",
    "analysis.thresholds": "crossing mean_lifetime survival",
    "claims": "Claim Check exponent_of follows_prw mean_of mean_ratio slope DEPENDS UNKNOWN",
    "model": "Model Particles LinearGradient from_record to_record format_needed",
    "readers": "read_tracks",
    "rules": "Rule rule",
    "runs.break_up": "lifetimes",
    "runs.ensemble": "simulate",
    "runs.labels": "save_labels",
    "runs.simulation": "Simulation",
    "tracks": "Tracks",
    "show.changes": "edits",
    "show.claims": "conclusion verdicts as_row as_table MARKS",
    "show.explorers": "explore_cluster explore_msd",
    "show.laws": "against size_laws",
    "show.live_view": "Live live",
    "show.page": "figure image number source table text",
    "show.pictures": "cells",
    "show.player": "Replay replay",
    "show.plots": "msd_fit neighbour_distances paths points",
    "show.rerun": "Rerun",
    "show.style": "panels shades use_style CELL_COLOURS",
    "show.upload": "upload_tracks analyse results_csv size_law Result BOXES QUANTITIES",
}


@pytest.mark.parametrize("module", RELEASED)
def test_a_released_module_keeps_its_path_and_names(module):
    found = importlib.import_module(f"cpmlib.{module}")
    assert [name for name in RELEASED[module].split() if not hasattr(found, name)] == []
    assert not hasattr(found, "nothing")


def test_every_name_that_a_chapter_uses_exists():
    """Also in the branches that only a reader's parameters reach."""
    text = "".join(path.read_text("utf-8") for path in ROOT.glob("notebooks/*.py"))
    for alias, module in {"cpm": cpm, "show": cpm.show, "claims": cpm.claims}.items():
        names = set(re.findall(rf"\b{alias}\.(\w+)", text))
        assert names and [name for name in names if not hasattr(module, name)] == []


def test_released_modules_need_no_import_of_their_own():
    code = "import cpmlib; " + "; ".join(f"cpmlib.{module}" for module in RELEASED)
    subprocess.run([sys.executable, "-c", code], check=True)


def test_reading_and_fitting_tracks_never_import_numba(tmp_path):
    code = f"""import sys, cpmlib as cpm
assert not {{"matplotlib", "ipywidgets", "pandas"}} & set(sys.modules)
from cpmlib import claims, show
cpm.Tracks.load({str(STORED / "tracks-2-rules.npz")!r}).to_csv("tracks.csv")
tracks = cpm.read_tracks("tracks.csv")
show.msd_fit(show.panels()[1], cpm.fit_prw(tracks)), cpm.track_table(tracks), cpm.find_clusters
assert not {{"numba", "llvmlite"}} & set(sys.modules)"""
    subprocess.run([sys.executable, "-c", code], check=True, cwd=tmp_path)


def test_no_two_modules_share_a_name():
    files = (path for path in (ROOT / "cpmlib").rglob("*.py") if path.stem != "__main__")
    names = [(f.parent.name if f.stem == "__init__" else f.stem).strip("_") for f in files]
    assert [name for name in names if names.count(name) > 1] == []


def test_one_module_touches_numbas_insides():
    insides = r"numba\.(core|np)\b|llvmlite import ir|_nrt|intrinsic"
    files = (ROOT / "cpmlib").rglob("*.py")
    assert [f.name for f in files if re.search(insides, f.read_text("utf-8"))] == ["internals.py"]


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
                    for part in (p for p in (target, *target.parents) if library in p.parents):
                        is_module = part.with_suffix(".py").exists() or part.is_dir()
                        if part.name[0] == "_" and not (is_module and part.parent in path.parents):
                            found.append(f"{path.name} imports {target.relative_to(library)}")
    assert found == []


def test_windows_can_collect_the_tests():
    unix_only = r"^(import|from) (fcntl|grp|pty|pwd|resource|termios|tty)\b"
    files = [*ROOT.glob("tests/**/*.py"), *ROOT.glob("cpmlib/**/*.py")]
    assert [f.name for f in files if re.search(unix_only, f.read_text("utf-8"), re.M)] == []


def test_our_own_code_uses_no_old_path():
    folders = "cpmlib", "book", ".ci", "notebooks", "benchmarks"
    files = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    old = "|".join(map(re.escape, MOVED))
    assert [
        f.name for f in files if re.search(rf"(from|import) ({old})\b", f.read_text("utf-8"))
    ] == []
