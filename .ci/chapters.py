"""Run every chapter under `pytest --nbmake`, and keep its outputs for `make book`.

Any arguments go to pytest.
"""

import json
import os
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import nbformat

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "_build"

runs = runpy.run_path(str(ROOT / "book" / "_ext" / "chapter_runs.py"))
with tempfile.TemporaryDirectory() as scratch:
    # nbmake writes the outputs into the notebooks, so it gets copies.
    copies = shutil.copytree(ROOT / "notebooks", Path(scratch, "notebooks"))
    chapters = {path: runs["Chapter"](path, BUILD) for path in sorted(copies.glob("*.ipynb"))}
    report = Path(scratch, "report.xml")
    command = [sys.executable, "-m", "pytest", "--nbmake", f"--nbmake-timeout={runs['PATIENCE']}"]
    command += ["--overwrite", "--durations=0", f"--junit-xml={report}", *sys.argv[1:], "."]
    if status := subprocess.call(command, cwd=copies, env=os.environ | runs["KERNEL_VARIABLES"]):
        sys.exit(status)
    for path, chapter in chapters.items():
        chapter.keep(nbformat.read(path, nbformat.NO_CONVERT))
    # For .ci/start_page.py.
    cases = ElementTree.parse(report).iter("testcase")
    seconds = {Path(case.attrib["name"]).stem: float(case.attrib["time"]) for case in cases}
    (BUILD / "seconds.json").write_text(json.dumps(seconds))
