"""A real JupyterLab, started as `make lab` and Binder start it, on a copy of the chapters."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import jupytext
import pytest
from places import ROOT
from playwright.sync_api import expect

OPTIONS = [
    *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"),
    "--LabApp.extension_manager=readonly",
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
]
INSTALLED = [f"--old-file=.venv/.{mark}" for mark in ("installed", "with-lab", "with-book")]
MAKE = ["make", *INSTALLED, f"BIN={Path(sys.executable).parent}"]
STARTS = {
    "make lab": [*MAKE, "lab", f"LAB_OPTIONS={' '.join(OPTIONS)}"],
    "Binder": ["bash", ".binder/start", sys.executable, "-m", "jupyterlab", *OPTIONS],
}


@contextmanager
def jupyter(home, start):
    """Copy the project to `home` and serve it. Gives the address of a path on that server."""
    for folder in ("notebooks", "book", ".ci", ".binder"):
        shutil.copytree(ROOT / folder, home / folder)
    (home / "cpmlib").mkdir()
    for file in "Makefile", "_toc.yml", "README.md", "cpmlib/plain.py":
        shutil.copy(ROOT / file, home / file)
    for script in home.glob("notebooks/*.py"):  # as after a pull that changed only the notebooks
        os.utime(script, (0, 0))
    folders = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    environment = os.environ | {name: str(home / name) for name in folders}
    server = subprocess.Popen(STARTS[start], cwd=home, env=environment, start_new_session=True)
    try:
        # The server writes its address to a .json file, and then to an .html file.
        while not list(home.glob("JUPYTER_RUNTIME_DIR/jpserver-*.html")):
            assert server.poll() is None, "JupyterLab did not start"
            time.sleep(0.2)
        about = json.loads(next(home.glob("JUPYTER_RUNTIME_DIR/jpserver-*.json")).read_text())
        yield lambda path: f"{about['url']}{path}?token={about['token']}"
    finally:
        os.killpg(server.pid, signal.SIGTERM)
        server.wait()


@pytest.mark.parametrize("start", STARTS)
def test_an_edit_reaches_both_files_and_outlives_a_sync(open_page, tmp_path, start):
    script, notebook = (tmp_path / "notebooks" / f"clusters.{end}" for end in ("py", "ipynb"))

    def assert_all_chapters_open():
        for chapter in tmp_path.glob("notebooks/*.ipynb"):
            assert page.request.get(url(f"api/contents/notebooks/{chapter.name}")).ok, chapter

    with jupyter(tmp_path, start) as url, open_page(url("")) as page:
        page.get_by_role("link", name="Using cpmlib").click()  # from the start page
        expect(page.get_by_role("heading", name="Simulate and fit")).to_be_visible()
        page.get_by_role("tab", name="README.md").click()
        page.locator("a[href*='clusters.ipynb']:visible").click()
        assert_all_chapters_open()
        expect(page.locator("#jp-main-statusbar")).to_contain_text("(ipykernel) | Idle")
        page.locator(".jp-CodeCell .cm-content").first.click()
        page.keyboard.press("Control+End")
        page.keyboard.insert_text("\nin_lab = 1")
        page.evaluate("async () => { await jupyterapp.commands.execute('docmanager:save'); }")
        assert "in_lab = 1" in script.read_text("utf-8")
        assert "in_lab = 1" in notebook.read_text("utf-8")

        # Only the script has changed since that save, so there is no clash.
        script.write_text(script.read_text("utf-8") + "in_editor = 1\n", "utf-8")
        subprocess.run([*MAKE, "sync"], cwd=tmp_path, check=True)
        for path in (script, notebook):
            code = "\n".join(cell.source for cell in jupytext.read(path).cells)
            assert "in_lab = 1" in code and "in_editor = 1" in code
        assert_all_chapters_open()


@pytest.fixture(scope="module")
def lab(open_page, tmp_path_factory):
    """A page where all cells of the playground were run."""
    home = tmp_path_factory.mktemp("lab")
    with jupyter(home, "make lab") as url:
        with open(home / "notebooks" / "playground.py", "a") as script:
            script.write("\n# %%\nshow.explore_cluster(model)\n\n# %%\nshow.upload_tracks()\n")
        # JupyterLab draws only the cells in view, so the window is tall.
        playground = url("lab/tree/notebooks/playground.ipynb")
        with open_page(playground, height=7000, reduced_motion="reduce") as page:
            expect(page.locator("#jp-main-statusbar")).to_contain_text("(ipykernel) | Idle")
            page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
            yield page


def slide(explorer, description, key):
    handle = explorer.locator(".widget-slider", has_text=description).locator(".noUi-handle")
    handle.press(key)


def test_a_live_view_runs_and_takes_the_keys(lab):
    view = lab.locator("cpm-live").first
    view.get_by_role("slider", name="cells N").press("ArrowRight")
    view.get_by_role("button", name="Play").press("Enter")
    expect(view.locator(".legend")).to_contain_text(re.compile(r"5 cells: τ = \d"))
    view.get_by_role("button", name="Pause").click()
    expect(view.get_by_role("button", name="Link")).to_be_hidden()


def test_the_editor_takes_the_keys(lab):
    view = lab.locator("cpm-live").nth(1)
    view.locator(".rule").click()
    for key in "ControlOrMeta+a", "Delete":
        lab.keyboard.press(key)
    lab.keyboard.type("def kappa(cell):\nreturn 9")
    lab.keyboard.press("Control+Enter")  # which would run the notebook's cell again
    expect(view.locator(".verdict")).to_have_text("The orange cells obey your kappa.")
    view.get_by_role("button", name="Pause").click()


def test_a_figure_can_be_run(lab):
    lab.get_by_role("button", name="Run this figure yourself").click()
    expect(lab.locator("cpm-rerun .status")).to_contain_text("Finished: 20 of 20")


def test_a_slider_runs_another_cluster(lab, picture):
    explorer = lab.locator(".widget-vbox", has_text="temperature").last
    before = picture(explorer.locator("cpm-player"))
    slide(explorer, "cells N", "ArrowRight")
    expect(explorer.get_by_role("img", name="Close-up: 5 cells")).to_be_visible()
    assert picture(explorer.locator("cpm-player")) != before


def test_a_slider_changes_the_msd(lab):
    explorer = lab.locator(".widget-vbox").first
    before = explorer.locator("img").get_attribute("src")
    slide(explorer, "persistence", "ArrowLeft")
    expect(explorer).to_contain_text("Theory: tau = 1600,")
    assert explorer.locator("img").get_attribute("src") != before


def test_an_impossible_value_gives_a_message(lab):
    explorer = lab.locator(".widget-vbox", has_text="temperature").last
    explorer.get_by_label("seed").fill("-1")
    explorer.get_by_label("seed").press("Tab")
    expect(explorer.get_by_role("alert")).to_contain_text("seed must be a whole number")


def test_the_chapter_reads_well(lab):
    output = lab.locator(".jp-OutputArea-output", has_text="Points are measured")
    expect(output.locator("img")).to_have_attribute("alt", re.compile("^MSD over time"))
    expect(output.locator(".katex, mjx-container").first).to_be_visible()
    expect(lab.locator(".jp-MarkdownCell").locator(".katex, mjx-container").first).to_be_visible()
    expect(lab.locator(".jp-InputPlaceholder").first).to_be_visible()  # folded code
    assert lab.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
    assert [problem for problem in lab.problems if "another host" in problem] == []


def test_run_all_leaves_the_answers_folded(lab):
    output = lab.locator(".jp-OutputArea:has(.cpm-answer)").first
    result = output.locator(".jp-OutputArea-child").last
    expect(output.locator(".jp-OutputArea-child").nth(1)).to_be_attached()
    expect(result).to_be_hidden()
    output.get_by_text("Show the answer").click()
    expect(result).to_be_visible()


def test_an_upload_past_jupyters_usual_limit_arrives(lab, tmp_path):
    rows = "".join(f"1,{t},{t},0,{'long remark ' * 1000}\n" for t in range(1200))
    (tmp_path / "large.csv").write_text("track,t,x,y,remark\n" + rows)  # 14 MB
    expect(lab.get_by_text("takes up to 300 MB")).to_be_visible()
    with lab.expect_file_chooser() as chooser:
        lab.get_by_role("button", name="Add files").click()
    chooser.value.set_files(tmp_path / "large.csv")
    expect(lab.get_by_text("1 track in 2D: 1,200 points")).to_be_visible()


def test_the_form_needs_one_cell_and_says_how_to_get_it_back(open_page, tmp_path):
    chapter = jupytext.read(ROOT / "notebooks" / "own_tracks.py")
    chapter.cells = [cell for cell in chapter.cells if cell.source.endswith("upload_tracks()")]
    jupytext.write(chapter, tmp_path / "form.ipynb")
    with jupyter(tmp_path, "make lab") as url, open_page(url("lab/tree/form.ipynb")) as page:
        expect(page.locator("#jp-main-statusbar")).to_contain_text("(ipykernel) | Idle")
        page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
        expect(page.get_by_role("button", name="Add files")).to_be_visible()
        expect(page.get_by_text("Run the cell again")).to_be_hidden()
        page.evaluate("async () => { await jupyterapp.commands.execute('docmanager:save'); }")
        page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
        page.reload()
        expect(page.get_by_text("Run the cell again")).to_be_visible()
        expect(page.get_by_text("model not found")).to_be_hidden()
