"""What Python prepares for a page. tests/browser runs it."""

import html
import json
import re
import subprocess
import sys
import zlib
from dataclasses import replace

import matplotlib.pyplot as plt
import pytest

from cpmlib import Estimate, LinearGradient, Model, Particles, rule, show
from cpmlib.browser import module
from cpmlib.show._plots.figure_data import panel_data

CODE = zlib.compress(b"stands for the engine")
COMPILE = module._compile


@pytest.fixture(autouse=True)
def builds(monkeypatch, tmp_path):
    """An empty cache folder, and a stand-in for the compiler that notes each call."""
    calls = []
    monkeypatch.setattr(module, "user_cache_path", lambda *_, **__: tmp_path / "cache")
    monkeypatch.setattr(module, "_compile", lambda _: calls.append(1) or zlib.decompress(CODE))
    yield calls
    plt.close("all")


def plan_of(page):
    return json.loads(html.unescape(re.search('data-plan="(.*?)"', page)[1]))


def test_the_engine_is_built_once_and_again_if_damaged_or_changed(builds, monkeypatch):
    def in_a_new_process():
        module._known.clear()
        assert zlib.decompress(module.webassembly()) == zlib.decompress(CODE)
        return len(builds)

    assert (in_a_new_process(), in_a_new_process()) == (1, 1)
    module.cache_file().write_bytes(CODE[:-2])
    assert (in_a_new_process(), in_a_new_process()) == (2, 2)
    monkeypatch.setattr(module, "ENGINE_VERSION", 7)
    assert in_a_new_process() == 3


def test_the_native_engine_compiles_while_the_pages_is_being_built(monkeypatch):
    waits = [sys.executable, "-c", "import time; time.sleep(600)"]
    started, popen = [], subprocess.Popen
    monkeypatch.setattr(module, "_compile", COMPILE)
    monkeypatch.setattr(
        subprocess, "Popen", lambda _, **o: started.append(popen(waits, **o)) or started[0]
    )

    def interrupted(*_):
        assert started[0].poll() is None
        raise KeyboardInterrupt

    monkeypatch.setattr(show.live_view, "Simulation", interrupted)
    with pytest.raises(KeyboardInterrupt):
        show.live(Model())
    assert started[0].wait(timeout=60) != 0  # and Ctrl-C ends both


def test_it_works_with_no_folder_to_write_to(builds, tmp_path):
    (tmp_path / "cache").write_text("a file is in the way")
    assert all("<cpm-live" in show.live(Model()).html for _ in range(2))
    assert len(builds) == 1


@pytest.mark.parametrize("why", ["needs numba 9.68 or later", "LLVM has no &lt;wasm32&gt;"])
def test_where_it_cannot_be_built_there_is_a_picture_and_a_reason(monkeypatch, why):
    says = [sys.executable, "-c", "raise SystemExit('Traceback\\n...\\nLLVM has no <wasm32>')"]
    monkeypatch.setattr(module, "_compile", COMPILE)
    monkeypatch.setattr(subprocess, "Popen", lambda _, run=subprocess.Popen, **o: run(says, **o))
    if "numba" in why:
        monkeypatch.setattr(module, "LEAST_NUMBA", (9, 68))
    page = show.live(Model(n_cells=2, dim=3)).html
    assert "<img" in page and why in page and "<script" not in page
    models = {show.panels()[1]: {1: Model()}}
    assert why in show.Rerun(measure="msd", models=models, steps=9, runs=2).html()


@pytest.mark.parametrize(
    "model, names",
    [
        (Model(gamma=0.37, kappa=1e3), "n_cells kappa tau gamma j_cell_cell temperature"),
        (Model(volume=50_000), "n_cells kappa tau gamma j_cell_cell temperature"),
        (Model(tau=LinearGradient()), "n_cells kappa slope gamma j_cell_cell temperature"),
        (Model(n_cells=3, kappa=[1, 2, 3], tau=[1, 2, 3]), "gamma j_cell_cell temperature"),
    ],
)
def test_sliders_start_at_the_model_and_reach_nothing_that_it_refuses(model, names):
    sliders = plan_of(show.live(model).html)["sliders"]
    assert [slider["name"] for slider in sliders] == names.split()
    for slider in sliders:
        name, stops = slider["name"], slider["stops"]
        owner = model.tau if name == "slope" else model
        assert getattr(owner, name) == slider["start"] and slider["start"] in stops
        for stop in stops:
            replace(owner, **{name: stop})
        assert name != "n_cells" or stops[-1] * model.volume <= 100_000


@rule
def steady(cell):
    return 500.0


def test_a_slider_that_a_rule_overrules_is_left_out():
    model, names = Model(tau=steady, memory=steady), ["n_cells", "tau", "gamma"]
    view = show.live(model, 10, sliders=names, colour_by="memory")
    assert [slider["name"] for slider in plan_of(view.html)["sliders"]] == ["n_cells", "gamma"]


@pytest.mark.parametrize(
    "arguments, named",
    [
        ({"runs": Particles()}, "runs"),
        ({"runs": []}, "runs"),
        ({"runs": [Model(), Model(dim=3)]}, "same dim"),
        ({"runs": Model(n_cells=2000)}, "100,000 sites"),
        ({"steps": 0}, "steps"),
        ({"seed": 2**53}, "seed"),
        ({"crowd": 101}, "crowd"),
        ({"hint": None}, "hint"),
        ({"close_up": "yes"}, "close_up"),
        ({"editor": "fibres"}, "editor"),
        ({"runs": [Model(), Model()], "editor": True}, "one Model"),
        ({"colour_by": "memory"}, "colour_by"),
        ({"sliders": "gamma"}, "sliders"),
        ({"sliders": ["dim"]}, "sliders"),
        ({"sliders": ["slope"]}, "'slope'"),
        ({"runs": [Model(), Model(tau=9)], "sliders": ["tau"]}, "'tau'"),
    ],
)
def test_bad_arguments_of_live_are_named(arguments, named):
    with pytest.raises((TypeError, ValueError), match=named):
        show.live(**{"runs": Model()} | arguments)


@pytest.mark.parametrize(
    "arguments, named",
    [
        ({"measure": "fit"}, "measure"),
        ({"measure": "durotactic_index"}, "LinearGradient"),
        ({"models": {}}, "models"),
        ({"models": {1: Model()}}, "key of models"),
        ({"runs": 0}, "runs"),
        ({"steps": 10**7}, "steps"),
        ({"lag": 501}, "lag"),
        ({"sliders": ["n_cells"]}, "n_cells"),
    ],
)
def test_bad_arguments_of_rerun_are_named(arguments, named):
    good = {"measure": "heading_tau", "models": {show.panels()[1]: {1: Model()}}}
    with pytest.raises((TypeError, ValueError), match=named):
        show.Rerun(**good | {"steps": 500, "runs": 2} | arguments)


def test_a_panel_carries_its_data():
    _, (ax, below) = show.panels(2, 1, sharex=True)
    estimates = [Estimate(2, 1, 4), Estimate(5, 3, float("inf")), Estimate(7, 6, 8)]
    show.against(ax, [1, 2, 3], estimates, "tau", label="9", color="#123456")
    ax.axhline(3, linestyle="--")
    ax.legend(title="$N$")
    below.set_xlabel(r"$\tau_\mathrm{small}$ in \$")
    data = panel_data(ax)
    level, points = data["series"]
    assert (data["x"]["label"], data["y"]["label"]) == ("τ_{small} in $", "τ_{p} (MCS)")
    assert data["x"]["log"] and level["x"] == data["x"]["range"]
    assert (level["y"], level["line"], level["marker"]) == ([3, 3], "dashed", None)
    assert (points["label"], points["colour"], points["y"]) == ("N = 9", "#123456", [2, 5, 7])
    assert (points["low"][::2], points["high"][::2]) == ([1, 6], [4, 8])
