"""Each cell's own track, and a run as a stack of labels."""

import math

import numpy as np
import pytest
import tifffile

import cpmlib as cpm
from cpmlib.runs import ensemble
from cpmlib.tracks import CELL_ARRAYS


def scattering(dim=2):
    return cpm.Model(n_cells=7, dim=dim, kappa=15 * dim, gamma=math.inf, j_cell_cell=1.5)


@pytest.mark.parametrize("dim", [2, 3])
def test_the_cells_tracks_are_those_of_the_same_simulation(dim):
    tracks = cpm.simulate(scattering(dim), 400, runs=3, seed=4, every=20, cells=True)
    sim = cpm.Simulation(scattering(dim), seed=4, run=2)
    for frame in range(21):
        assert np.array_equal(tracks.cell_position[2, frame], sim.centres)
        assert np.array_equal(tracks.cell_polarity[2, frame], sim.polarity)
        assert np.array_equal(tracks.cell_contacts[2, frame], (sim.contacts > 0).sum(axis=1))
        assert tracks.pieces[2, frame] == sim.pieces
        sim.step(20)
    assert len(np.unique(tracks.pieces)) > 3
    plain = cpm.simulate(scattering(dim), 400, runs=3, seed=4, every=20)
    assert np.array_equal(plain.position, tracks.position)
    assert [getattr(plain, name) for name in CELL_ARRAYS] == [None] * 5


def test_they_are_saved_and_kept_in_checkpoints(tmp_path):
    sample = {"steps": 100, "every": 10, "cells": True}
    whole = cpm.simulate(scattering(), runs=5, **sample)
    for runs in (3, 5):
        kept = cpm.simulate(scattering(), runs=runs, checkpoint=tmp_path / "runs", **sample)
    kept.save(tmp_path / "tracks.npz")
    np.testing.assert_equal(vars(cpm.Tracks.load(tmp_path / "tracks.npz")), vars(whole))
    cpm.simulate(scattering(), 100, every=10, checkpoint=tmp_path / "plain")
    for folder, cells in (("runs", False), ("plain", True)):
        with pytest.raises(ValueError, match="another job: cells is"):
            cpm.simulate(scattering(), 100, every=10, cells=cells, checkpoint=tmp_path / folder)


def test_they_count_in_the_check_on_memory(monkeypatch):
    tracks = cpm.simulate(scattering(), 999, cells=True)
    size = sum(v.nbytes for v in vars(tracks).values() if isinstance(v, np.ndarray))
    monkeypatch.setattr(ensemble, "free_memory", lambda: 2 * size)
    cpm.simulate(scattering(), 999, cells=True)
    cpm.simulate(scattering(), 5000)
    with pytest.raises(ValueError, match="leave out cells=True"):
        cpm.simulate(scattering(), 1000, cells=True)


@pytest.mark.parametrize("model, cells", [(cpm.Particles(), True), (cpm.Model(), "yes")])
def test_cells_is_refused_where_it_has_no_meaning(model, cells):
    with pytest.raises((TypeError, ValueError), match="cells"):
        cpm.simulate(model, 1, cells=cells)


@pytest.mark.parametrize("dim", [2, 3])
def test_a_tiff_holds_the_run_with_its_axes_scale_and_origin(tmp_path, dim):
    model = cpm.Model(n_cells=3, dim=dim, kappa=30)
    cpm.save_labels(tmp_path / "run.TIF", model, 1050, every=250, seed=3, run=1)
    with tifffile.TiffFile(tmp_path / "run.TIF") as file:
        stack, about = file.asarray(), file.imagej_metadata
        assert file.series[0].axes == ("TYX" if dim == 2 else "TZYX")
        assert file.pages[0].resolution == (1, 1)
    assert (about["unit"], about["spacing"], about["finterval"], len(stack)) == ("um", 1, 900, 5)
    origin = [about[f"{axis}origin"] for axis in "xyz"[:dim]]
    centres = [[np.argwhere(i == image.T).mean(axis=0) for i in (1, 2, 3)] for image in stack]
    tracks = cpm.simulate(model, 1050, runs=2, every=250, seed=3, cells=True)
    assert np.subtract(centres, origin) == pytest.approx(tracks.cell_position[1])


@pytest.mark.parametrize(
    "name, steps, words", [("run.png", 10, "end in .tif"), ("run.tif", 10**9, "Raise every")]
)
def test_a_tiff_that_cannot_be_written_leaves_no_file(tmp_path, name, steps, words):
    with pytest.raises(ValueError, match=words):
        cpm.save_labels(tmp_path / name, cpm.Model(), steps, every=1)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("box", [(30, 41), (14, 13, 17)])
def test_the_labels_of_a_box_are_its_lattice(tmp_path, box):
    model = cpm.Model(n_cells=2, dim=len(box), box=box, kappa=30, start="scattered")
    cpm.save_labels(tmp_path / "run.tif", model, 2000, every=1000)
    sim = cpm.Simulation(model)
    sim.step(2000)
    assert np.array_equal(tifffile.imread(tmp_path / "run.tif")[-1].T, sim.lattice)
