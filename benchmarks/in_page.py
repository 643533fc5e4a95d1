"""Time the engine in Chromium against Python, on one core each. Run it on an idle machine."""

import os
import shutil
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright
from timing import alternate, spread

import cpmlib as cpm
from cpmlib import show

MODELS = [{"n_cells": n} for n in (1, 4, 9)]
MODELS += [{"n_cells": n, "dim": 3, "kappa": 30} for n in (1, 8)]
LEAST = 0.7

if __name__ == "__main__":
    os.environ["CPMLIB_PROGRESS"] = "0"
    program = shutil.which(os.environ.get("CPMLIB_BROWSER", "chromium"))
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        show.live(cpm.Model()).save(path := Path(folder, "live.html"))
        browser = playwright.chromium.launch(executable_path=program)
        page = browser.new_page(reduced_motion="reduce")
        page.goto(path.as_uri())
        print(f"\n| cells | speed in Chromium {browser.version} over Python's (range) |")
        for fields in MODELS:
            # One run, so one worker. Its start and the compilation of the module count too.
            sample = {"steps": 2_500_000 // fields["n_cells"], "every": 1000}
            call = "async ([model, sample]) => { await cpmlib.simulate(model, sample); }"
            native, in_page = alternate(
                partial(cpm.simulate, model := cpm.Model(**fields), **sample),
                partial(page.evaluate, call, [fields, sample]),
            )
            ratio = spread(np.divide(native, in_page))
            print(f"| {model.n_cells} in {model.dim}D | {ratio} | at least {LEAST}", flush=True)
