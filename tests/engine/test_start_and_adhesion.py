"""A start from labels, and adhesions that differ between cells."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

import cpmlib as cpm
from cpmlib.engine.run import PottsRun


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("temperature", [1, 30])
def test_a_run_starts_from_the_lattice_of_another(dim, temperature):
    first = cpm.Simulation(cpm.Model(n_cells=5, dim=dim, temperature=temperature))
    for _ in range(10):
        first.step(20)
        model = replace(first.model, start=first.lattice)
    run = PottsRun(model, 0, 0)
    run.advance(-run.RELAXATION, lambda done: None)
    sites, owners = run.occupied()
    assert np.array_equal(model.start[tuple(sites.T)], owners) and len(sites) == first.volumes.sum()
    assert run.tally.origin[:dim] == pytest.approx(sites.mean(axis=0))


def test_every_run_starts_from_the_labels_and_counts_from_their_centre():
    start = np.zeros((500, 9), np.uint8)
    start[:8, :8], start[-8:, :8] = 2, 1
    tracks = cpm.simulate(cpm.Model(n_cells=2, start=start), 10, runs=40, cells=True)
    at_first = tracks.cell_position[:, 0]
    assert at_first.mean(axis=0) == pytest.approx(np.array([[246, 0], [-246, 0]]), abs=2)
    assert np.all(tracks.pieces == 2) and np.abs(tracks.position[:, 0, 1]).max() > 0


RING = np.pad([[0]], 1, constant_values=1)
SHELL = np.pad([[[0]]], 1, constant_values=1)


@pytest.mark.parametrize(
    "start, n_cells, words",
    [
        ([[1, 3]], 2, "has the label 3"),
        ([[1, -1]], 1, "has the label -1"),
        ([[1, 3]], 3, "lacks the label 2"),
        ([[0, 0]], 1, "lacks the label 1"),
        ([[2, 1, 2]], 2, "label 2 is in 2"),
        ([[1, 0], [0, 1]], 1, "label 1 is in 2"),
        (RING, 1, "label 1 has one"),
        (1 + RING, 2, "label 2 has one"),
        (RING[None], 1, "label 1 has one"),
        (SHELL, 1, "label 1 has one"),
        (np.concatenate([SHELL, np.pad(RING.T[:, None], ((0, 0), (1, 1), (0, 0)))]), 1, "has one"),
        ([[1.0]], 1, "whole numbers"),
        ([[1], [1, 1]], 1, "whole numbers"),
        ("labels.tif", 1, "whole numbers"),
        ([1, 1], 1, "2 axes"),
    ],
)
def test_a_bad_start_is_refused_by_its_label(start, n_cells, words):
    dim = 3 if isinstance(start, np.ndarray) and start.ndim == 3 else 2
    with pytest.raises((TypeError, ValueError), match=f"start must .*{words}"):
        cpm.Model(n_cells=n_cells, dim=dim, start=start)


@pytest.mark.filterwarnings("ignore:the label . in start")
def test_a_model_keeps_its_own_arrays_and_is_known_by_them():
    matrix, start = np.array([[math.nan, 1], [1, 7]]), np.array([[1, 2]], np.uint16)
    model = cpm.Model(n_cells=2, j_cell_cell=matrix, start=start)
    twin = cpm.Model(n_cells=2, j_cell_cell=[[0, 1], [1, 0]], start=[[1, 2]])
    matrix[:], start[:] = 5, 0
    assert model == twin == pickle.loads(pickle.dumps(model)) and len({model, twin}) == 1
    assert model != replace(model, start=[[2, 1]]) and model != replace(model, j_cell_cell=matrix)
    with pytest.raises(ValueError, match="read-only"):
        model.start[0, 0] = 2


@pytest.mark.parametrize(
    "matrix, words",
    [
        ([[0, 1], [2, 0]], r"symmetric, got j_cell_cell\[0\]\[1\] = 1"),
        ([[0, math.nan], [1, 0]], r"\[0\]\[1\] must be a number"),
        ([[0, math.inf], [math.inf, 0]], r"\[0\]\[1\] must be a number"),
        ([1, 2], "2 × 2 matrix"),
        ([[0, 1], [1]], "unequal length"),
        ([["a", "b"], ["b", "a"]], "of numbers"),
    ],
)
def test_a_bad_matrix_is_refused(matrix, words):
    with pytest.raises((TypeError, ValueError), match=f"j_cell_cell.*{words}"):
        cpm.Model(n_cells=2, j_cell_cell=matrix)


def test_a_thousand_cells_part_from_the_kind_that_they_dislike():
    kind = np.arange(1000) // 32 % 2  # rows of the block
    unlike = kind[:, None] != kind
    touching = [
        cpm.Simulation(cpm.Model(n_cells=1000, volume=16, j_cell_cell=j)).contacts[unlike].sum()
        for j in (0.5, np.where(unlike, 6, 0.5))
    ]
    assert touching[1] < touching[0] / 2


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shape, words", [((35, 40), "1,400.*64.*shrink"), ((2, 2), "4.*64.*grow")])
def test_a_start_that_does_not_fit_the_volume_warns_once(tmp_path, shape, words):
    cpm.Model(start=np.ones(shape, int), volume=np.prod(shape) * 1.5)
    with pytest.warns(UserWarning, match=words) as heard:
        model = cpm.Model(start=np.ones(shape, int))
    assert heard[0].filename == __file__
    cpm.simulate(model, 1).save(tmp_path / "tracks")
    assert cpm.Tracks.load(tmp_path / "tracks").model == model
