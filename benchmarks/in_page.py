"""Time the engine in Chromium against Python, on one core each. Run it on an idle machine."""

import os
import shutil
import tempfile
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path

from own_rules import BEFORE_RULES, CELL_STEPS, MODELS as RULED, extras
from playwright.sync_api import sync_playwright
from release import library_at
from timing import alternate, spread

import cpmlib as cpm
from cpmlib.browser.module import as_fields

MODELS = [{"n_cells": n} for n in (1, 4, 9)]
MODELS += [{"n_cells": n, "dim": 3, "kappa": 30} for n in (1, 8)]
LEAST = 0.9
CALL = "async ([model, sample]) => { await cpmlib.simulate(model, sample); }"

if __name__ == "__main__":
    os.environ["CPMLIB_PROGRESS"] = "0"
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])  # cores can differ in speed
    program = shutil.which(os.environ.get("CPMLIB_BROWSER", "chromium"))
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser, pages = playwright.chromium.launch(executable_path=program), []
        for library in (cpm, library_at(BEFORE_RULES)):
            view = import_module(f"{library.__name__}.show").live(library.Model())
            view.save(path := Path(folder, f"{library.__name__}.html"))
            pages.append(browser.new_page(reduced_motion="reduce"))
            pages[-1].goto(path.as_uri())
        print(f"\nChromium {browser.version}")
        print(f"| cells | speed over Python's, at least {LEAST} ", end="")
        print(f"| time over {BEFORE_RULES}'s, at most 1.05 |")
        for fields in MODELS:
            # One run, so one worker. Its start and the compilation of the module count too.
            sample = {"steps": 1_000_000 // fields["n_cells"], "every": 1000}
            native, now, before = alternate(
                partial(cpm.simulate, model := cpm.Model(**fields), **sample),
                *(partial(page.evaluate, CALL, [fields, sample]) for page in pages),
                rounds=15,
            )
            ratios = spread(native / now), spread(now / before)
            print(f"| {model.n_cells} in {model.dim}D | {' | '.join(ratios)} |", flush=True)

        print("\ntime in the page over the plain model's: at most 1.25 for a rule")
        print(f"| cells | {' | '.join(extras(cpm.Model()))} |")
        for name, fields in RULED.items():
            model = cpm.Model(**fields)
            sample = {"steps": 10 * CELL_STEPS // model.n_cells, "every": 1000}
            models = model, *(replace(model, **extra) for extra in extras(model).values())
            works = (partial(pages[0].evaluate, CALL, [as_fields(one), sample]) for one in models)
            plain, *rest = alternate(*works, rounds=15)
            print(f"| {name} | {' | '.join(spread(times / plain) for times in rest)} |", flush=True)
