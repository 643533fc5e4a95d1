"""The way from the originals to the real cells' summary, with invented files on a local server."""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from analysis.walks import walk
from filming import nuclei
from places import ROOT

h5py, rdata = pytest.importorskip("h5py"), pytest.importorskip("rdata")  # not for Python 3.15
pytestmark = pytest.mark.slow
DATA = ROOT / "notebooks" / "data"


def invent(folder):
    """Lone walkers with τ = 15 frames, and groups that spin at 0.1 radians a frame."""
    rng = np.random.default_rng(0)
    groups = {"single": walk(0, runs=100, frames=300, tau=15, v0=0.5).position[:, None]}
    for name, n in ("pair", 2), ("quadruplet", 4):
        angle = 0.1 * np.arange(300) + 2 * np.pi * np.arange(n)[:, None] / n
        groups[name] = rng.normal(
            4 * np.stack([np.cos(angle), np.sin(angle)], -1), 0.1, (8, n, 300, 2)
        )
    spread = rng.uniform(0, 200, (40, 1, 1, 2))
    groups["confluent_population"] = groups["single"][:40] + spread
    groups["single"] = groups["single"][[*range(100), 7]]  # one track twice
    for name, position in groups.items():
        with h5py.File(folder / f"{name}.mat", "w") as file:
            file["positions"] = position.transpose(2, 3, 0, 1)
    paths = walk(1, runs=100, frames=80, tau=5, v0=2).position
    tracks = {str(k): np.c_[24 * np.arange(80), path] for k, path in enumerate(paths)}
    rdata.write_rda(folder / "BCells.rda", {"BCells": tracks})
    table = nuclei(0, {1: 40, 2: 20}, tau=lambda n: 6 * n, field=9000).to_dataframe()
    table[["particle", "frame", "y", "x"]].to_csv(
        folder / "tracks.csv", header=["ID", "t", "y", "x"], index=False
    )


@pytest.fixture
def served(tmp_path):
    """A folder of invented originals, which a copy of the chapter's folder `data` points to."""
    (folder := tmp_path / "served").mkdir()
    invent(folder)
    handler = partial(SimpleHTTPRequestHandler, directory=folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        lines = [
            f"{file.name} sha256:{hashlib.sha256(file.read_bytes()).hexdigest()} "
            f"http://127.0.0.1:{server.server_port}/{file.name}\n"
            for file in sorted(folder.iterdir())
        ]
        shutil.copytree(DATA, tmp_path / "data")
        shutil.copy(DATA.parent / "spinning.py", tmp_path)
        (tmp_path / "data" / "real_sources.txt").write_text("".join(lines))
        yield folder
        server.shutdown()


def python(folder, script):
    away = dict.fromkeys(["XDG_CACHE_HOME", "HOME"], str(folder / "cache"))
    variables = os.environ | away | {"MPLBACKEND": "agg", "no_proxy": "127.0.0.1"}
    options = dict(cwd=folder, env=variables, capture_output=True, text=True)
    return subprocess.run([sys.executable, script], **options)


def test_the_target_and_the_switch_compute_the_summary_from_what_they_download(served, tmp_path):
    done = python(tmp_path, "data/real_data.py")
    assert done.returncode == 0, done.stderr
    made = json.loads((tmp_path / "data" / "real_cells.json").read_text("utf-8"))
    assert made["cancer"]["tau"][0] == pytest.approx(15 * 2 / 60, rel=0.2)
    assert made["cancer"]["v0"][0] == pytest.approx(0.5 * 30 * 1000 / 340.5, rel=0.1)
    assert made["immune"]["tau"][0] == pytest.approx(5 * 24 / 3600, rel=0.25)
    for group in made["spin"]["pairs"], made["spin"]["fours"]:
        assert group["turning"][0] == pytest.approx(0.1 * 30, rel=0.01)
        assert group["reversals"][0] == 0
    assert made["spin"]["pairs"]["agreement"][0] == pytest.approx(-1, abs=0.05)
    assert made["spin"]["sheet"]["agreement"][0] == pytest.approx(0, abs=0.1)
    assert made["groups"]["turns"][0][-1] == pytest.approx(29.5 / (2 * np.pi), rel=0.01)

    (tmp_path / "data" / "real_cells.json").unlink()
    (tmp_path / "data" / "real_data.py").write_text(
        f"from math import *\nsummarise = lambda: {made}"
    )
    chapter = (
        (ROOT / "notebooks" / "real_cells.py").read_text("utf-8").split("# ## Things to try")[0]
    )
    (tmp_path / "chapter.py").write_text(
        chapter.replace("DOWNLOAD = False", "DOWNLOAD = True"), "utf-8"
    )
    done = python(tmp_path, "chapter.py")
    assert done.returncode == 0 and "| cancer cells | 100 |" in done.stdout, done.stderr


@pytest.mark.parametrize("fault", ["could not be downloaded", "checksum differs"])
def test_a_failed_or_altered_download_is_named_and_changes_nothing(served, tmp_path, fault):
    file = served / "pair.mat"
    file.write_bytes(b"other") if "checksum" in fault else file.unlink()
    done = python(tmp_path, "data/real_data.py")
    assert done.returncode == 1 and re.search(f"pair.mat .*{fault}", done.stderr)
    assert "Traceback" not in done.stderr and not list(tmp_path.glob("cache/**/pair.mat"))
    stored = (folder / "real_cells.json" for folder in (DATA, tmp_path / "data"))
    assert len({path.read_bytes() for path in stored}) == 1


def test_every_original_is_pinned_to_a_commit_and_a_checksum():
    lines = (DATA / "real_sources.txt").read_text().splitlines()[1:]
    pinned = r"\S+ sha256:[0-9a-f]{64} https://\S+/[0-9a-f]{40}/\S+"
    assert len(lines) == 6 and all(re.fullmatch(pinned, line) for line in lines)
