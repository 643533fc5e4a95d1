"""What leaves the repository: the wheel, the workflow, the citation and Binder's files."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from places import ROOT

import cpmlib

WORKFLOW = ROOT / ".github" / "workflows" / "book.yml"
USE_THE_WHEEL = """
import sys
for extra in ("IPython", "ipywidgets", "jupyter_book", "myst_nb", "sphinx"):
    sys.modules[extra] = None  # importing it now fails, as where it is not installed
import cpmlib as cpm
from cpmlib import show

assert cpm.__file__.startswith(sys.argv[1])
show.use_style()
fig, ax = show.panels()
show.msd_fit(ax, cpm.fit_prw(cpm.simulate(cpm.Model(), 2000, runs=5)))
show.figure(fig, "A caption.", "The MSD")
fig.savefig("msd.png")
show.replay(cpm.Model(), 100).save("replay.html")
show.live(cpm.Model()).save("live.html")
"""


def python(*arguments, **options):
    subprocess.run([sys.executable, *arguments], check=True, **options)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    shutil.copytree(ROOT / "cpmlib", folder / "cpmlib", ignore=shutil.ignore_patterns("__*__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    python("-m", "build", "--no-isolation", cwd=folder)
    return zipfile.ZipFile(next(folder.glob("dist/*.whl")))


def test_the_wheel_holds_the_whole_library(wheel):
    files = (path for path in (ROOT / "cpmlib").rglob("*.*") if "__pycache__" not in path.parts)
    expected = {path.relative_to(ROOT).as_posix() for path in files if path.name[0] != "."}
    assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected


@pytest.mark.slow
def test_the_wheel_works_without_jupyter(wheel, tmp_path):
    wheel.extractall(tmp_path / "installed")
    variables = {"PYTHONPATH": str(tmp_path / "installed"), "MPLBACKEND": "agg"}
    # It has the checkout's code, so it may have the kernels that `make engines` compiled from that.
    for kernel in (ROOT / "cpmlib").rglob("*.nb[ic]"):
        copy = tmp_path / "installed" / kernel.relative_to(ROOT)
        copy.parent.mkdir(exist_ok=True)
        shutil.copy(kernel, copy)
    python("-c", USE_THE_WHEEL, tmp_path, cwd=tmp_path, env=os.environ | variables)
    assert (tmp_path / "msd.png").read_bytes().startswith(b"\x89PNG")
    assert "customElements.define" in (tmp_path / "replay.html").read_text(encoding="utf-8")
    assert "<cpm-live" in (tmp_path / "live.html").read_text(encoding="utf-8")


def test_every_dependency_is_pinned_to_an_allowed_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pins = re.findall(r"^([\w.-]+)==(\S+)", (ROOT / "requirements.txt").read_text(), re.MULTILINE)
    extras = [lines for name, lines in project["optional-dependencies"].items() if name != "bench"]
    for need in map(Requirement, sum(extras, project["dependencies"])):
        versions = [version for name, version in pins if name == canonicalize_name(need.name)]
        assert need.name == "cpmlib" or versions, need
        assert all(version in need.specifier for version in versions), need


@pytest.mark.parametrize(
    ("schema", "path"),
    [("github-workflows", WORKFLOW), ("citation-file-format", ROOT / "CITATION.cff")],
)
def test_files_follow_their_schema(schema, path):
    python("-m", "check_jsonschema", "--builtin-schema", f"vendor.{schema}", path)


def test_the_workflow_calls_targets_that_exist():
    called = " ".join(re.findall(r"run: make ([a-z -]+)", WORKFLOW.read_text())).split()
    targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
    assert {"test", "test-site"} <= set(called) <= set(targets)


def test_the_citation_is_of_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == cpmlib.__version__


def test_no_script_has_a_lookbehind():
    """Safari before 16.4 refuses a whole script that has one."""
    scripts = [*ROOT.glob("cpmlib/**/*.js"), *ROOT.glob("book/_static/*.js")]
    assert [one.name for one in scripts if re.search(r"\(\?<[=!]", one.read_text("utf-8"))] == []
