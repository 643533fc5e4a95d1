"""A saved live view in WebKit, Safari's engine, which allows a page from a disk the least.

It needs Debian's webkit2gtk-driver and xvfb.
"""

import os
import shutil
import subprocess

import numpy as np
import pytest
from selenium import webdriver
from selenium.webdriver.support.wait import WebDriverWait

import cpmlib as cpm
from cpmlib import show

PATIENCE = 120  # seconds; only a failing test waits this long


@pytest.fixture
def webkit():
    driver, screen = shutil.which("WebKitWebDriver"), shutil.which("Xvfb")
    if not (driver and screen):
        pytest.skip("needs WebKitWebDriver and Xvfb")
    # It takes a free display, and prints its number.
    with subprocess.Popen([screen, "-displayfd", "1"], stdout=subprocess.PIPE, text=True) as xvfb:
        try:
            display = {"DISPLAY": f":{xvfb.stdout.readline().strip()}"}
            service = webdriver.WebKitGTKService(driver, env=os.environ | display)
            with webdriver.WebKitGTK(webdriver.WebKitGTKOptions(), service) as browser:
                browser.set_script_timeout(PATIENCE)
                yield browser
        finally:
            xvfb.terminate()


@pytest.mark.filterwarnings("ignore:setting remote_server_addr")  # selenium's, about itself
def test_a_page_from_a_disk_runs_and_gives_pythons_positions(webkit, tmp_path):
    model, sample = cpm.Model(n_cells=4), {"steps": 500, "runs": 2, "seed": 1, "every": 50}
    show.live(model, editor=True).save(path := tmp_path / "live.html")
    webkit.get(path.as_uri())

    found = webkit.execute_script("return cpmlib.simulate({n_cells: 4}, arguments[0])", sample)
    assert np.array_equal(found["position"], cpm.simulate(model, **sample).position)

    def text(part):
        view = "document.querySelector('cpm-live').shadowRoot"
        return webkit.execute_script(f"return {view}.querySelector('{part}').innerText")

    wait = WebDriverWait(webkit, PATIENCE)
    wait.until(lambda _: "obey your cue" in text(".verdict") and "MCS" in text(".clock"))
    first = text(".clock")
    wait.until(lambda _: text(".clock") != first)
    assert "obey your cue" in text(".verdict")
