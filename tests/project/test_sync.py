"""`make sync` loses no edit. tests/site tries it beside a real JupyterLab."""

import os
import runpy
import shutil

import jupytext
import nbformat
import pytest
from places import ROOT


@pytest.fixture
def pair(tmp_path):
    """A chapter's script and notebook, and the function that syncs them."""
    shutil.copytree(ROOT / ".ci", tmp_path / ".ci")
    (tmp_path / "notebooks").mkdir()
    files = [tmp_path / "notebooks" / f"playground.{end}" for end in ("py", "ipynb")]
    for path in files:
        shutil.copyfile(ROOT / "notebooks" / path.name, path)
    return *files, runpy.run_path(str(tmp_path / ".ci" / "sync.py"))["sync"]


def edit(path, code):
    notebook = jupytext.read(path)
    notebook.cells.append(nbformat.v4.new_code_cell(code))
    notebook.cells[-1].outputs = [nbformat.v4.new_output("stream", text="an output")]
    jupytext.write(notebook, path)


def test_a_committed_pair_stays_as_it_is(pair):
    *files, sync = pair
    before = [path.read_bytes() for path in files]
    sync()
    assert [path.read_bytes() for path in files] == before


@pytest.mark.parametrize("side", [0, 1])
def test_the_other_file_follows_the_edited_one_and_can_be_opened(pair, side, capsys):
    script, notebook, sync = pair
    for code in ("first = 1", "second = 2"):
        edit(pair[side], code)
        sync()
        assert [jupytext.read(path).cells[-1].source for path in (script, notebook)] == [code] * 2
        assert "outputs are cleared" in capsys.readouterr().out
        assert "an output" not in notebook.read_text("utf-8")
        assert notebook.stat().st_mtime <= script.stat().st_mtime


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize("other_is", ["edited too", "newer"])
def test_a_clash_stops_it_until_one_file_is_deleted(pair, side, other_is):
    *files, sync = pair
    edit(files[side], "mine = 1")
    if other_is == "newer":
        os.utime(files[side], (0, 0))
    else:
        edit(files[1 - side], "theirs = 1")
    before = [path.read_bytes() for path in files]
    with pytest.raises(SystemExit, match="playground.py and playground.ipynb"):
        sync()
    assert [path.read_bytes() for path in files] == before
    files[1 - side].unlink()
    sync()
    assert all("mine = 1" in path.read_text("utf-8") for path in files)


def test_a_broken_notebook_is_named_and_left_alone(pair):
    _, notebook, sync = pair
    notebook.write_text("<<<<<<< a merge")
    with pytest.raises(SystemExit, match="cannot read the chapter playground"):
        sync()
    assert notebook.read_text() == "<<<<<<< a merge"
