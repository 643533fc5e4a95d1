"""Figures, prose, recordings and explorers. tests/site looks at them in a browser."""

import base64
import csv
import json
import re
import subprocess
import sys
import zlib
from dataclasses import replace

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest
from markdown_it import MarkdownIt

import cpmlib as cpm
from cpmlib import Model, show
from cpmlib.engine._runtime.jit import kernel
from cpmlib.show._publish.export import as_csv, links

matplotlib.use("agg")


@pytest.fixture
def ax():
    yield show.panels()[1]
    plt.close("all")


@pytest.fixture
def shown(monkeypatch):
    """The Markdown that a notebook would be sent."""
    sent = []
    monkeypatch.setattr(show.page, "in_notebook", lambda: True)
    monkeypatch.setattr("IPython.display.display", lambda data, **_: sent.extend(data.values()))
    return sent


@pytest.fixture(scope="module")
def tracks():
    return cpm.simulate(Model(tau=50), 2000, runs=6)


def film_of(html):
    return json.loads(zlib.decompress(base64.b64decode(re.search('data-film="(.*?)"', html)[1])))


def test_imports_stay_light():
    program = (
        "import sys, cpmlib; assert not {'matplotlib', 'pandas'} & set(sys.modules); "
        "import cpmlib.show; assert not {'ipywidgets', 'IPython'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_a_figure_is_shown_once_with_caption_and_alt(ax, shown):
    show.figure(ax.figure, "The\n  caption $x$.", alt='a "b" <c>')
    (markdown,) = shown
    assert 'alt="a &quot;b&quot; &lt;c&gt;"' in markdown
    assert markdown.endswith(">\n\nThe caption $x$.")
    assert plt.get_fignums() == []


def test_a_figures_table_holds_what_it_draws(ax):
    ax.set(xlabel=r"$\tau$", ylabel="y", title="=1")
    show.points(ax, [1, 2], [cpm.Estimate(3, 2, 5), cpm.Estimate(4, 4, 4.5)], label="ours")
    ax.plot(np.arange(5000), np.arange(5000), label="law")
    ax.bar([7], [8])
    show.cells(ax.figure.add_subplot(), sim := cpm.Simulation(Model()))
    rows = [",".join(row) for row in csv.reader(as_csv(ax.figure).splitlines())]
    assert {"1: =1,τ,y,ours,1,3,,2,5,,95% interval of y", "1: =1,τ,y,bars,7,8,,,,,"} <= set(rows)
    assert "1: =1,τ,y,law (2000 of 5000 points),4999,4999,,,,," in rows
    assert sum("sites of cell 0" in row for row in rows) == sim.volumes[0]


def test_a_figures_table_has_true_values_and_whole_names(ax):
    ax.set(xscale="log", xlabel="size", ylabel=r"$\langle\cos 2\phi\rangle$")
    show.points(ax, [0.5], [cpm.Estimate(3, 2, 5)], shift=10, label="4")
    show.points(ax, [2], [cpm.Estimate(7, 6, 9)], horizontal=True, label="_a row")
    ax.plot([1], [1], label="_4: fit")
    ax.legend(title="$N$")
    shares = ax.figure.add_subplot()
    show.cells(shares, cpm.Simulation(Model(n_cells=2)), colour_by=[0.25, 0.75], legend="say")
    table = {row["series"]: row for row in csv.DictReader(as_csv(ax.figure).splitlines())}
    assert (table["N = 4"]["x"], table["N = 4"]["y axis"]) == ("0.5", "⟨cos 2ϕ⟩")
    assert [table["a row"][key] for key in ("x", "low", "high", "bar")] == [
        *("7", "6", "9"),
        "95% interval of x",
    ]
    assert "N = 4: fit" in table and table["say of cell 1"]["value"] == "0.75"
    drawn, true = ax.lines[0].get_transform(), ax.transData
    assert drawn.transform((0.5, 3))[0] > true.transform((0.5, 3))[0] + 5


def test_a_figures_pdf_embeds_truetype_fonts(ax, caplog):
    ax.set_title(r"$\tau'$ in MCS")
    pdf = base64.b64decode(re.search('pdf;base64,(.*?)"', links(ax.figure, "1.1"))[1])
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf
    assert not caplog.records


@pytest.mark.parametrize("widget", [show.explore_cluster, show.explore_msd, show.upload_tracks])
def test_old_widgets_are_named(monkeypatch, widget):
    monkeypatch.setattr("ipywidgets.__version__", "7.8.1")
    with pytest.raises(ImportError, match="ipywidgets 8 or later.*7.8.1"):
        widget()


def test_indented_text_is_no_code_block(shown):
    show.text("""
        one

        two""")
    assert shown == ["one\n\ntwo"]


def test_a_table_keeps_its_shape_and_lets_no_html_in(shown):
    show.table(["a|b", "c"], [["<b>x</b>\ny", 0.123456], ["$<img src=x>$", 7]])
    html = MarkdownIt("commonmark").enable("table").render(shown[0])
    assert re.findall("<t[hd]>(.*)</t", html) == [
        *("a|b", "c"),
        *("&lt;b&gt;x&lt;/b&gt; y", "0.123"),
        *("$&lt; img src=x&gt;$", "7"),
    ]


def test_source_reads_a_compiled_function(shown):
    @kernel
    def double(x):
        return 2 * x

    show.source(double)
    assert "\ndef double(x):\n    return 2 * x" in shown[0]


def test_error_bars_span_the_intervals(ax):
    drawn = show.points(ax, [1, 2], [cpm.Estimate(5, 4, 8), cpm.Estimate(3, 1, 3.5)])
    assert np.array(drawn[2][0].get_segments()).tolist() == [[[1, 4], [1, 8]], [[2, 1], [2, 3.5]]]


@pytest.mark.parametrize("dim", [2, 3])
def test_the_msd_is_divided_by_2_dim_t(ax, dim):
    fit = cpm.fit_prw(cpm.simulate(Model(dim=dim, kappa=20, tau=50), 2000, runs=6))
    show.msd_fit(ax, fit)
    (t, measured), (early, unfitted), (fine, fitted) = (line.get_data() for line in ax.lines)
    assert np.allclose(unfitted * 2 * dim * early, fit.whole_msd.value[: len(early)])
    assert np.allclose(np.asarray(measured * 2 * dim * t, float), fit.msd.value)
    assert np.allclose(fitted * 2 * dim * fine, fit.curve(fine))
    assert ax.get_ylabel() == f"MSD / ${2 * dim}t$ (sites²/MCS)"


def test_units_and_labels_are_not_read_as_maths(ax, tracks):
    words = r"$\nonsense$"  # matplotlib raises when it draws this as maths
    odd = replace(tracks, length_unit=words, time_unit="$")
    show.msd_fit(ax, cpm.fit_prw(odd), label=words)
    ax.legend()
    show.paths(ax.figure.add_subplot(), odd)
    ax.figure.canvas.draw()


def test_paths_start_together_and_skip_empty_tracks(ax):
    gap = [np.nan, np.nan]
    position = [[gap, [5, 5], [6, 7]], [gap, gap, gap], [[1, 1], [2, 2], gap]]
    show.paths(ax, cpm.Tracks(time=[0, 1, 2], position=position), label="cells")
    assert ax.lines[0].get_xydata()[1:].tolist() == [[0, 0], [1, 2]]
    assert ax.get_legend_handles_labels()[1] == ["cells"]


def test_cells_stand_where_they_are_with_whole_outlines(ax):
    sim = cpm.Simulation(Model(n_cells=4))
    sim.step(500)
    show.cells(ax, sim)
    squares, outlines, arrows = ax.collections
    middles = [path.vertices[:4].mean(axis=0) for path in squares.get_paths()]
    assert np.allclose(np.mean(middles, axis=0), sim.centre)
    assert np.allclose(arrows.get_offsets(), sim.centres)
    masks = [sim.lattice == cell for cell in range(1, 5)]
    edges = sum(np.diff(mask, axis=axis).sum() for mask in masks for axis in (0, 1))
    assert len(outlines.get_segments()) == edges


def test_3d_cells_need_a_3d_axis(ax):
    sim = cpm.Simulation(Model(n_cells=2, dim=3))
    with pytest.raises(ValueError, match="ax must be a 3D axis"):
        show.cells(ax, sim)
    fig, space = show.panels(subplot_kw={"projection": "3d"})
    show.cells(space, sim)
    fig.canvas.draw()
    faces = sum(np.diff(sim.lattice == c, axis=axis).sum() for c in (1, 2) for axis in range(3))
    assert len(space.collections[0].get_paths()) == faces


@pytest.mark.parametrize("model", [Model(n_cells=3, gamma=np.inf), Model(n_cells=2, dim=3)])
def test_a_recording_holds_the_engines_own_cells(model):
    film = film_of(show.replay(model, 1003, frames=7, seed=5, run=2).html)
    sim = cpm.Simulation(model, 5, run=2)
    sim.step(1003)
    positions, owner = sim.sites()
    (run,) = film["runs"]
    assert (film["times"][0], film["times"][-1], len(run["frames"])) == (0, 1003, 8)
    for cell, (corner, shape, bits, polarity) in enumerate(run["frames"][-1]):
        box = np.unpackbits(np.frombuffer(bytes.fromhex(bits), np.uint8), count=np.prod(shape))
        sites = np.argwhere(box.reshape(shape)) + corner + run["origin"]
        assert np.allclose(sites, np.unique(positions[owner == cell], axis=0))
        assert np.allclose(np.divide(polarity, 50), sim.polarity[cell], atol=0.011)


def test_four_stops_of_sixteen_cells_are_compact():
    runs = {gamma: Model(n_cells=16, gamma=gamma) for gamma in (1, 200, 1000, 5000)}
    assert len(show.replay(runs, 5000).html) < 400_000


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda ax: show.replay({}, 10), "runs"),
        (lambda ax: show.replay([], 10), "runs"),
        (lambda ax: show.replay(cpm.Particles(), 10), "runs"),
        (lambda ax: show.replay([Model(), Model(dim=3)], 10), "runs"),
        (lambda ax: show.replay(Model(n_cells=10_000), 1000), "frames"),
        (lambda ax: show.replay(Model(), 0), "steps"),
        (lambda ax: show.replay(Model(), 10, frames=0.5), "frames"),
        (lambda ax: show.replay(Model(), 10, seed=-1), "seed"),
        (lambda ax: show.replay(Model(), 10, run=-1), "run"),
        (lambda ax: show.replay(Model(), 10, hint=None), "hint"),
        (lambda ax: show.figure(ax, "caption", "alt"), "fig"),
        (lambda ax: show.figure(ax.figure, "caption", " "), "alt"),
        (lambda ax: show.table(["a", "b"], [[1]]), "rows"),
        (lambda ax: show.source("name"), "functions"),
        (lambda ax: show.points(ax, [1], [2.0]), "estimates"),
        (lambda ax: show.points(ax, [1, 2], [cpm.Estimate(1, 0, 2)]), "x must"),
        (lambda ax: show.msd_fit(ax, None), "fit"),
        (lambda ax: show.cells(ax, Model()), "sim"),
        (lambda ax: show.shades(0), "n must"),
        (lambda ax: show.explore_cluster(Model(tau=cpm.LinearGradient())), "model"),
    ],
)
def test_bad_arguments_are_named(ax, call, named):
    with pytest.raises((TypeError, ValueError), match=named):
        call(ax)


def controls_and_screen(explorer):
    box, screen = explorer.children
    controls = {control.description: control for control in box.children}
    return controls, lambda: screen.outputs[0]["data"]["text/html"]


def test_every_slider_changes_the_run():
    controls, screen = controls_and_screen(show.explore_cluster(Model(n_cells=2, kappa=4.5)))
    assert controls["push κ"].value == 4.5
    assert len(controls) == 7
    for control in controls.values():
        before = film_of(screen())
        if hasattr(control, "index"):
            control.index += 1
        else:
            control.value += 1
        assert film_of(screen()) != before


@pytest.mark.parametrize(
    ("control", "value", "message"),
    [
        ("steps", 99, "steps must be"),
        ("runs", 0, "runs must be"),
        ("steps", 10**9, "N × runs × steps must be"),
        ("seed", -1, "seed must be"),
    ],
)
def test_an_impossible_value_gives_a_message_and_can_be_undone(control, value, message):
    controls, screen = controls_and_screen(show.explore_msd(Model()))
    old, controls[control].value = controls[control].value, value
    assert message in screen()
    controls[control].value = old
    assert screen().startswith("<img")


def test_no_theory_is_drawn_from_a_speed_that_is_only_noise():
    controls, screen = controls_and_screen(show.explore_msd(Model()))
    assert "Theory: tau = 500," in screen()
    controls["push κ"].value = 0
    assert "No theory" in screen()


def test_log_axes_with_nothing_to_show_can_be_drawn():
    fig, ax = show.panels()
    show.against(ax, [], [], "tau")
    ax.set_xticks([1, 4])
    fig.draw_without_rendering()
    assert min(*ax.get_xlim(), *ax.get_ylim()) > 0


@pytest.mark.parametrize(
    "x, given, label",
    [([1, 4], None, "cells $N$"), ([100, 500], None, "swept parameter"), ([1, 4], "push", "push")],
)
def test_against_labels_its_x_axis(x, given, label):
    _, ax = show.panels()
    show.against(ax, x, [cpm.Estimate(2, 1, 3)] * 2, "tau", xlabel=given)
    assert ax.get_xlabel() == label
