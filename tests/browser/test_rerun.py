"""A figure that is run in the page, against Python's estimators on the same seeds."""

import json
import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import cpmlib as cpm
from cpmlib import show


@pytest.fixture
def run(visit):
    """Press the button of a figure that holds one line."""

    def run(models, **experiment):
        _, ax = show.panels()
        ax.plot([1, 2], [3, 4], label='=the "book", <b>')
        html = show.Rerun(models={ax: models}, **experiment).html()
        plt.close()
        page = visit(show.Live(html))
        page.get_by_role("button", name="Run this figure yourself").click()
        return page

    return run


def download(page, state="Finished"):
    """The reader's rows of the CSV, for each series."""
    expect(page.locator(".status")).to_contain_text(state)
    with page.expect_download() as saved:
        page.get_by_role("button", name="Download CSV").click()
    table = pd.read_csv(saved.value.path())
    book = table[table.source == "book"]
    assert book.y.tolist() == [3, 4] and set(book.series) == {'\'=the "book", <b>'}
    return [rows for _, rows in table[table.source == "yours"].groupby("seed")]


def repeat(rows, steps, every=1):
    """The same runs in Python, from what the CSV says."""
    first = rows.iloc[0]
    fields = json.loads(first.model)
    if isinstance(fields["tau"], dict):
        fields["tau"] = cpm.LinearGradient(**fields["tau"])
    sample = {"runs": int(first.runs), "seed": int(first.seed), "every": every}
    return cpm.simulate(cpm.Model(**fields), steps, **sample)


def test_the_msd_is_pythons(run):
    models = {"flat": cpm.Model(tau=50), "deep": cpm.Model(dim=3, kappa=30)}
    found = download(run(models, measure="msd", steps=4000, runs=5, every=2))
    assert [rows.series.iloc[0] for rows in found] == list(models)
    for rows, model in zip(found, models.values(), strict=True):
        tracks = repeat(rows, 4000, every=2)
        curve = cpm.msd(tracks, cpm.fit_prw(tracks).whole_msd.lags[: len(rows)])
        assert (tracks.model, len(tracks.position), len(rows)) == (model, 5, 26)
        assert rows.x.tolist() == curve.time.tolist()
        per_time = 2 * model.dim * curve.time
        assert rows.y.tolist() == pytest.approx(curve.value / per_time, rel=1e-9)
        assert (rows.high - rows.y).tolist() == pytest.approx(curve.error / per_time, rel=1e-7)


@pytest.mark.parametrize("dim", [2, 3])
def test_the_headings_tau_is_pythons_and_follows_a_slider(run, dim):
    models = {n: cpm.Model(n_cells=n, dim=dim, gamma=np.inf if n == 3 else 1) for n in (1, 3)}
    page = run(models, measure="heading_tau", steps=3000, runs=6, lag=50, sliders=["tau"])
    seeds = []
    for tau in (500, 10_000):
        found = download(page)
        assert [rows.x.item() for rows in found] == [1, 3]
        for rows in found:
            tracks = repeat(rows, 3000)
            expected = list(vars(cpm.heading_tau(tracks, lag=50)).values())
            assert rows[["y", "low", "high"]].iloc[0].tolist() == pytest.approx(expected, rel=1e-6)
            assert tracks.model.tau == tau
            seeds.append(tracks.seed)
        page.get_by_role("slider").press("End")
    assert len(set(seeds)) == 4


def test_the_durotactic_index_is_pythons_and_runs_until_stopped(run):
    models = {n: cpm.Model(n_cells=n, tau=cpm.LinearGradient()) for n in (1, 4)}
    page = run(models, measure="durotactic_index", steps=2000, every=500, runs=None)
    expect(page.locator(".status")).to_contain_text(re.compile(r"Running: [\d,]{2,} runs"))
    page.get_by_role("button", name="Stop").click()
    for n, rows in zip(models, download(page, "Stopped"), strict=True):
        tracks, v0 = repeat(rows, 2000, every=500), rows.v0.iloc[0]
        index = tracks.position[:, 1:, 0] / (v0 * tracks.time[1:])
        assert rows.y.tolist() == pytest.approx(index.mean(axis=0), rel=1e-7)
        half = 1.959964 * index.std(axis=0, ddof=1) / np.sqrt(len(index))
        assert (rows.high - rows.y).tolist() == pytest.approx(half, rel=1e-7)

        level = cpm.Model(n_cells=n, tau=1100)
        flat = cpm.simulate(level, 10_000, runs=4, every=10, seed=tracks.seed + 1)
        unit = flat.heading / np.linalg.norm(flat.heading, axis=2, keepdims=True)
        along = np.sum(np.diff(flat.position, axis=1) * unit[:, :-1], axis=2)[:, 1:] / 10
        assert v0 == pytest.approx(along.mean(), rel=1e-7)
        # The chapter takes v₀ from a fit. One cell and four differ by a fifth.
        fitted = cpm.fit_prw(cpm.simulate(level, 20_000, runs=20)).v0.value
        assert v0 == pytest.approx(fitted, rel=0.1)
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
