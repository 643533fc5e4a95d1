"""The playground in a real JupyterLab."""

import json
import os
import re
import shutil
import subprocess
import sys
import time

import pytest
from places import ROOT
from playwright.sync_api import expect

PLAYGROUND = ROOT / "notebooks" / "playground.ipynb"


@pytest.fixture(scope="module")
def lab(open_page, tmp_path_factory):
    """A page where all cells of the playground were run."""
    home = tmp_path_factory.mktemp("lab")
    shutil.copy(PLAYGROUND, home)
    folders = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"),
        "--LabApp.extension_manager=readonly",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    environment = os.environ | {name: str(home / name) for name in folders}
    server = subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *options], cwd=home, env=environment
    )
    try:
        # The server writes its address to a .json file, and then to an .html file.
        while not list(home.glob("JUPYTER_RUNTIME_DIR/jpserver-*.html")):
            assert server.poll() is None, "JupyterLab did not start"
            time.sleep(0.2)
        about = json.loads(next(home.glob("JUPYTER_RUNTIME_DIR/jpserver-*.json")).read_text())
        url = f"{about['url']}lab/tree/{PLAYGROUND.name}?token={about['token']}"
        # JupyterLab draws only the cells in view, so the window is tall.
        with open_page(url, height=5000, reduced_motion="reduce") as page:
            expect(page.locator("#jp-main-statusbar")).to_contain_text("(ipykernel) | Idle")
            page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
            yield page
    finally:
        server.terminate()
        server.wait()


def slide(explorer, description, key, times=1):
    handle = explorer.locator(".widget-slider", has_text=description).locator(".noUi-handle")
    for _ in range(times):
        handle.press(key)


def test_a_slider_runs_another_cluster(lab, picture):
    explorer = lab.locator(".widget-vbox").nth(0)
    before = picture(explorer.locator("cpm-player"))
    slide(explorer, "cells N", "ArrowRight")
    expect(explorer.get_by_role("img", name="Close-up: 5 cells")).to_be_visible()
    assert picture(explorer.locator("cpm-player")) != before


def test_a_slider_changes_the_msd(lab):
    explorer = lab.locator(".widget-vbox").nth(1)
    before = explorer.locator("img").get_attribute("src")
    slide(explorer, "persistence", "ArrowLeft")
    expect(explorer).to_contain_text("Theory: tau = 800,")
    assert explorer.locator("img").get_attribute("src") != before


def test_an_impossible_value_gives_a_message(lab):
    explorer = lab.locator(".widget-vbox").nth(0)
    slide(explorer, "temperature", "ArrowLeft", times=4)
    expect(explorer.get_by_role("alert")).to_contain_text("temperature must be a positive number")


def test_the_chapter_reads_well(lab):
    output = lab.locator(".jp-OutputArea-output", has_text="Points are measured")
    expect(output.locator("img")).to_have_attribute("alt", re.compile("^MSD over time"))
    expect(output.locator(".katex, mjx-container").first).to_be_visible()
    expect(lab.locator(".jp-MarkdownCell").locator(".katex, mjx-container").first).to_be_visible()
    expect(lab.locator(".jp-InputPlaceholder").first).to_be_visible()  # folded code
    assert lab.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
    assert [problem for problem in lab.problems if "another host" in problem] == []
