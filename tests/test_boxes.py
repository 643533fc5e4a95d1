"""Tracks know their periodic box, wherever they go."""

import json
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from analysis.walks import walk
from places import ROOT

import cpmlib as cpm

pytestmark = pytest.mark.filterwarnings("error")


def runs(seed=0, **fields):
    model = cpm.Model(**{"n_cells": 6, "box": (48, 60), "start": "scattered", **fields})
    return cpm.simulate(model, 6000, seed=seed, every=50, cells=True)


def points_by_size(cells):
    found = cpm.find_clusters(cells, reach=12)
    return {n: np.isfinite(tracks.position[..., 0]).sum() for n, tracks in found.items()}


def test_a_table_and_a_file_keep_the_box(tmp_path):
    cells = runs().cells()
    cells.to_csv(tmp_path / "cells.csv")
    with warnings.catch_warnings(action="ignore"):  # that the flock looks like a drift
        back = cpm.read_tracks(tmp_path / "cells.csv")
    assert back.box == (48, 60) and "periodic box of 48 × 60" in repr(back)
    assert points_by_size(back) == points_by_size(cells) != points_by_size(replace(back, box=None))
    back.save(tmp_path / "cells.npz")
    assert cpm.Tracks.load(tmp_path / "cells.npz").box == (48, 60)
    # An older release would find other clusters, so it must refuse the file.
    assert json.loads(str(np.load(tmp_path / "cells.npz")["header"]))["version"] == 4


def test_a_file_of_format_version_4_still_opens():
    tracks = cpm.Tracks.load(ROOT / "tests" / "stored" / "tracks-4.npz")
    assert (tracks.box, tracks.model, tracks.position.shape) == ((30.5, 40), None, (2, 3, 2))


def test_joined_runs_keep_one_box_and_say_so_if_they_have_two():
    first, second = runs(), runs(1, gamma=2)
    joined = cpm.Tracks.join([first, second]).cells()
    assert joined.model is None and points_by_size(joined[:6]) == points_by_size(first.cells())
    assert cpm.Tracks.join([first.cells(), second.cells()]).box == (48, 60)
    with pytest.warns(UserWarning, match="differ in their periodic box"):
        assert cpm.Tracks.join([first, runs(1, box=70)]).box is None


def logged(position):
    table = cpm.Tracks(time=range(position.shape[1]), position=position).to_dataframe()
    return pd.DataFrame(table.drop(columns="time"))


@pytest.mark.parametrize(("dim", "box"), [(2, 30), (2, (30, 45)), (3, (40, 30, 25))])
def test_a_wrapped_log_is_named_and_unwrapped(dim, box):
    path = walk(0, runs=4, frames=300, v0=2, dim=dim, ragged=True).position + 10
    table = logged(path % box)
    with pytest.warns(UserWarning, match="periodic box"):
        cpm.read_tracks(table)
    tracks = cpm.read_tracks(table, box=box, pixel_size=2)
    assert tracks.box == tuple(2 * np.broadcast_to(box, dim))
    assert cpm.msd(tracks, [1, 50]).value == pytest.approx(
        4 * cpm.msd(cpm.Tracks(time=range(300), position=path), [1, 50]).value
    )


@pytest.mark.parametrize("box", [15, 50, (30, 30, 30, 30), -1])
def test_a_box_that_does_not_fit_the_file_is_refused(box):
    with pytest.raises(ValueError, match="box"):
        cpm.read_tracks(logged(walk(0, runs=4, frames=300).position % 30), box=box)


def test_steps_of_half_the_box_cannot_be_unwrapped_in_silence():
    with pytest.warns(UserWarning, match="which way round"):
        cpm.read_tracks(logged(walk(0, runs=4, frames=300, v0=9).position % 30), box=30)


def test_a_z_that_flickers_between_two_planes_is_no_box():
    rng, path = np.random.default_rng(0), walk(0, runs=4, frames=300, dim=3).position
    path[..., 2] = rng.normal(rng.random((4, 300)) < 0.2, 0.02)
    assert cpm.read_tracks(logged(path)).box is None
