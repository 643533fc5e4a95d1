"""The results that the book keeps, and the command that rewrites them."""

import os
import re
import shutil
import subprocess
import sys

import pytest
import yaml
from places import ROOT

from cpmlib.store import STORE, entries

NOTEBOOKS = ROOT / "notebooks"
CHAPTER = """
import cpmlib as cpm

@cpm.stored
def square(x):
    print("square", x, file=open("log", "a"))
    return 1 / x**-2

@cpm.stored(sample="large")
def cube(x):
    print("cube", x, file=open("log", "a"))
    return x**3

cube(2), [square(x) for x in {}]
"""


def test_the_store_is_small_and_whole():
    files = [path for path in (NOTEBOOKS / STORE).rglob("*") if path.is_file()]
    assert files and all(map(entries.read, files))
    assert sum(path.stat().st_size for path in files) < 2_000_000


def test_the_papers_chapters_store_only_the_large_sample_of_durotaxis():
    parts = yaml.safe_load((ROOT / "_toc.yml").read_text())["parts"]
    (chapters,) = (part["chapters"] for part in parts if part["caption"] == "The paper")
    text = "".join((ROOT / f"{chapter['file']}.py").read_text("utf-8") for chapter in chapters)
    assert re.findall(r"@cpm.stored.*", text) == ['@cpm.stored(sample="durotaxis")']


@pytest.mark.slow
def test_one_command_rewrites_the_store_and_goes_on_after_a_failure(tmp_path):
    for folder in ".ci", "book/_ext":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (notebooks := tmp_path / "notebooks").mkdir()

    def rewrite(values, *options):
        """The exit code, what was computed, and the number of results in the store."""
        (notebooks / "chapter.py").write_text(CHAPTER.format(values))
        (notebooks / "log").write_text("")
        command = [sys.executable, tmp_path / ".ci" / "store.py", *options]
        status = subprocess.call(command, env=os.environ | {"CPMLIB_FRESH": ""})
        kept = len(list((notebooks / STORE).rglob("*.json")))
        return status, (notebooks / "log").read_text().splitlines(), kept

    assert rewrite([1], "--samples", "other") == (1, [], 0)
    assert rewrite([1, 2], "--samples") == (0, ["cube 2", "square 1", "square 2"], 3)
    assert rewrite([3, 0]) == (1, ["square 3", "square 0"], 3)
    assert rewrite([2, 3, 4]) == (0, ["square 4"], 4)
