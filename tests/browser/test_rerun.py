"""A figure that is run in the page, against Python's estimators on the same seeds."""

import json
import re
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import cpmlib as cpm
from cpmlib import show


@pytest.fixture
def run(visit):
    """Start a figure that holds points and a line: by its button, or by a key on its slider."""

    def run(models, key=None, **experiment):
        _, ax = show.panels()
        ax.plot([1, 2], [3, 4], "o", label='=the "book", <b>')
        ax.plot([1, 2], [5, 6], "k--", label="old theory")
        ax.set(xlabel="across (MCS)", ylabel="up (sites)")
        html = show.Rerun(models={ax: models}, **experiment).html()
        plt.close()
        page = visit(show.Live(html))
        if key:
            page.get_by_role("slider").press(key)
        else:
            page.get_by_role("button", name="Run this figure yourself").click()
        return page

    return run


def sizes(*counts, **fields):
    return {n: cpm.Model(n_cells=n, **fields) for n in counts}


def download(page, state="Finished"):
    """The reader's rows of the CSV, for each series."""
    expect(page.locator(".status")).to_contain_text(state)
    with page.expect_download() as saved:
        page.get_by_role("button", name="Download CSV").click()
    table = pd.read_csv(saved.value.path())
    book = table[table.source == "book"]
    assert book.y.tolist() == [3, 4, 5, 6] and book.series.iloc[0] == '\'=the "book", <b>'
    assert {*table["x axis"], *table["y axis"]} == {"across (MCS)", "up (sites)"}
    return [rows for _, rows in table[table.source == "yours"].groupby("seed")]


def repeat(rows):
    """The same runs in Python, from what the CSV says."""
    first = rows.iloc[0]
    fields = json.loads(first.model)
    if isinstance(fields["tau"], dict):
        fields["tau"] = cpm.LinearGradient(**fields["tau"])
    sample = {name: int(first[name]) for name in ("steps", "every", "runs", "seed")}
    return cpm.simulate(cpm.Model(**fields), **sample)


def assert_same(rows, estimates):
    for column, name in ("y", "value"), ("low", "low"), ("high", "high"):
        expected = [getattr(estimate, name) for estimate in estimates]
        assert rows[column].tolist() == pytest.approx(expected, rel=1e-6, abs=1e-5)


def test_the_msd_is_pythons(run):
    models = {"flat": cpm.Model(tau=50), "deep": cpm.Model(dim=3, kappa=30)}
    found = download(run(models, measure="msd", steps=4000, runs=5, every=2))
    assert [rows.series.iloc[0] for rows in found] == list(models)
    for rows, model in zip(found, models.values(), strict=True):
        tracks = repeat(rows)
        curve = cpm.msd(tracks, cpm.fit_prw(tracks).whole_msd.lags[: len(rows)])
        assert (tracks.model, len(tracks.position), len(rows)) == (model, 5, 26)
        assert rows.x.tolist() == curve.time.tolist()
        per_time = 2 * model.dim * curve.time
        assert rows.y.tolist() == pytest.approx(curve.value / per_time, rel=1e-9)
        assert (rows.high - rows.y).tolist() == pytest.approx(curve.error / per_time, rel=1e-7)


@pytest.mark.parametrize("dim", [2, 3])
def test_the_headings_tau_is_pythons_and_follows_a_slider(run, dim):
    models = {n: cpm.Model(n_cells=n, dim=dim, kappa=30 if dim == 3 else 5) for n in (1, 3)}
    models[1] = replace(models[1], gamma=np.inf)  # JSON has no word for it
    page = run(models, measure="heading_tau", steps=3000, runs=6, lag=50, sliders=["tau"])
    seeds = []
    for tau in (500, 10_000):
        found = download(page)
        assert [rows.x.item() for rows in found] == [1, 3]
        for rows in found:
            tracks = repeat(rows)
            assert rows.lag.item() == 50
            assert_same(rows, [cpm.heading_tau(tracks, lag=50)])
            assert tracks.model.tau == tau
            seeds.append(tracks.seed)
        page.get_by_role("slider").press("End")
    assert len(set(seeds)) == 4


@pytest.mark.parametrize("key, tau", [("Home", 10), ("End", 10_000)])
def test_tau_is_right_at_both_ends_of_its_slider(run, key, tau):
    page = run(sizes(1, 2, 3), key, measure="heading_tau", steps=30_000, runs=8, sliders=["tau"])
    for n, rows in enumerate(download(page), 1):
        assert rows.y.item() == pytest.approx(n * tau, rel=0.2)  # its standard error is under 4%
        assert_same(rows, [cpm.heading_tau(repeat(rows), lag=int(rows.lag.item()))])
    assert page.locator(".notes").text_content() == ""


def test_the_theory_follows_the_sliders(run):
    page = run(sizes(1, 2), measure="heading_tau", steps=3000, runs=2, sliders=["tau"])
    legend, dashed = page.locator(".legend"), page.locator(".chart path[stroke-dasharray='5 3']")
    expect(legend).to_contain_text("old theory")
    page.get_by_role("slider").press("Home")
    download(page)
    assert "old theory" not in legend.text_content()
    assert "τ = 500" in page.locator(".about").text_content()

    # The book's points, at y = 3 and 4, give the scale.
    dots = page.locator(".chart circle").all()
    at_3, at_4 = (float(dot.get_attribute("cy")) for dot in dots)
    heights = np.array(re.findall(r",([\d.]+)", dashed.get_attribute("d")), float)
    assert 3 + (heights - at_3) / (at_4 - at_3) == pytest.approx([10, 20])


@pytest.mark.parametrize(
    "measure, slider, key, shown, why",
    [
        ("heading_tau", "gamma", "End", [True, False], "At 4: left out, .* broke up"),
        ("heading_tau", "kappa", "End", [True, False], "At 4: left out, .* broke up"),
        ("heading_tau", "kappa", "Home", [False, False], "At 1, 4: .* the speed from 0"),
        ("durotactic_index", "kappa", "End", [True, False], "For 4: left out, .* broke up"),
        ("durotactic_index", "kappa", "Home", [False, False], "For 1, 4: .* the speed from 0"),
        ("msd", "kappa", "End", [True, True], "For 4: only .* centre, .* broke up"),
    ],
)
def test_points_that_are_not_what_the_axis_says_say_why(run, measure, slider, key, shown, why):
    models = sizes(1, 4, tau=cpm.LinearGradient() if measure == "durotactic_index" else 500)
    page = run(models, key, measure=measure, steps=10_000, runs=4, sliders=[slider])
    found = download(page)
    assert [rows.y.notna().any() for rows in found] == shown
    assert (page.locator(".chart path[stroke=white]").count() > 0) == any(shown)
    assert re.match(why, page.locator(".notes").text_content())
    assert page.locator(".notes").text_content().endswith(found[1].note.iloc[0])


def test_frozen_cells_have_no_msd(run):
    page = run(sizes(1, kappa=0, temperature=0.01), measure="msd", steps=500, runs=2)
    assert "do not move at all" in download(page)[0].note.iloc[0]


def test_a_point_from_one_run_says_so(run):
    page = run(sizes(1), measure="heading_tau", steps=2000, runs=2)
    expect(page.locator(".status")).to_contain_text("Finished")
    page.locator("cpm-rerun").evaluate("f => { f.cases[0].sample.count = 1; f.draw(); }")
    expect(page.locator(".notes")).to_contain_text("one run gives no error bar")


def test_frames_far_apart_cannot_bound_tau(run):
    # The correlation is 0, which the interval of each point holds 19 times in 20.
    models = {x: cpm.Model(tau=10, kappa=20) for x in range(8)}
    page = run(models, measure="heading_tau", steps=100_000, every=100, lag=1, runs=3)
    found = pd.concat(download(page))
    assert (found.low == 0).any()
    assert (found.note.fillna("").str.contains("cannot bound τ") == (found.low == 0)).all()


@pytest.mark.parametrize(
    "least", [r"[3-9]|\d\d+", r"1[1-9]\d|[2-9]\d\d|[\d,]{4,}"], ids=["3", "110"]
)
def test_the_durotactic_index_is_pythons_and_runs_until_stopped(run, least):
    """With few runs, and with more than the page's table of Student's t holds."""
    models = sizes(1, 4, tau=cpm.LinearGradient())
    page = run(models, measure="durotactic_index", steps=2000, every=500, runs=None)
    expect(page.locator(".status")).to_contain_text(re.compile(f"Running: ({least}) runs"))
    page.get_by_role("button", name="Stop").click()
    for n, rows in zip(models, download(page, "Stopped"), strict=True):
        tracks, level = repeat(rows), cpm.Model(n_cells=n, tau=1100)
        flat = cpm.simulate(level, 4000, runs=len(tracks), every=10, seed=tracks.seed + 1)
        v0 = cpm.heading_speed(flat)
        assert rows.v0.iloc[0] == pytest.approx(v0.value, rel=1e-7)
        index = cpm.durotactic_index(tracks, v0)
        assert rows.x.tolist() == index.time.tolist()
        assert_same(rows, [index.at(k) for k in range(4)])
    page.wait_for_timeout(300)
    status = page.locator(".status").text_content()
    page.wait_for_timeout(600)
    assert page.locator(".status").text_content() == status
    assert page.locator("b").count() == 0


def test_a_figure_that_cannot_run_says_why(run):
    page = run({1: cpm.Model()}, measure="heading_tau", steps=500, runs=2)
    download(page)
    page.evaluate("delete window.Worker")
    page.get_by_role("button", name="Run again").click()
    expect(page.get_by_role("alert")).to_contain_text("has no Worker")
