"""Tracks and their file."""

import json
import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from places import STORED

import cpmlib as cpm
from cpmlib._support.files import Damaged


def own_tracks():
    position = [[[0, 0], [1, math.nan], [2, 5]], [[3, 3], [4, 4], [math.nan, math.nan]]]
    return cpm.Tracks(
        time=[0, 0.5, 1],
        position=position,
        names=["å", 7],
        length_unit="µm",
        first_frame=[0, 4],
        movie="B2",
    )


@pytest.mark.parametrize(
    "model",
    [
        None,
        cpm.Model(n_cells=2, dim=3, kappa=[1, 2], gamma=math.inf, tau=cpm.LinearGradient(slope=5)),
        cpm.Particles(n_cells=2, mu=[[0, 2], [2, 0]]),
        cpm.Model(start_polarity="aligned"),
        cpm.Model(
            n_cells=2, j_cell_cell=[[0, 1], [1, 0]], j_cell_medium=[1, 2], start=[[1, 2]], volume=2
        ),
    ],
)
def test_a_file_keeps_everything(tmp_path, model):
    tracks = cpm.simulate(model, 20, runs=2, seed=2**70, every=3) if model else own_tracks()
    tracks.save(tmp_path / "no suffix")
    assert [path.name for path in tmp_path.iterdir()] == ["no suffix"]
    np.testing.assert_equal(vars(cpm.Tracks.load(tmp_path / "no suffix")), vars(tracks))


@pytest.mark.parametrize("start, version", [("random", 1), ("aligned", 2)])
def test_a_file_has_the_oldest_version_that_can_hold_it(tmp_path, start, version):
    cpm.simulate(cpm.Model(start_polarity=start), 1).save(tmp_path / "tracks.npz")
    header = json.loads(str(np.load(tmp_path / "tracks.npz")["header"]))
    assert (header["version"], "start_polarity" in header["model"]) == (version, version == 2)


def test_a_file_of_format_version_2_still_opens():
    tracks = cpm.Tracks.load(STORED / "tracks-2.npz")
    assert tracks.model == cpm.Model(n_cells=2, start_polarity="aligned")
    assert tracks.position.shape == tracks.heading.shape == (1, 3, 2)


def test_a_file_with_movies_still_opens():
    tracks = cpm.Tracks.load(STORED / "tracks-1-movies.npz")
    assert (tracks.first_frame.tolist(), tracks.movie.tolist()) == ([0, 4], ["B2", "B3"])


def test_a_file_with_rules_and_cells_still_opens():
    tracks = cpm.Tracks.load(STORED / "tracks-2-rules.npz")
    model = tracks.model
    assert (model.cue.name, model.cue.parameters["strength"].tolist()) == ("pull", [0.1, 0.2])
    assert "return strength[cell.index], 0.0" in model.cue.source
    assert model.start.tolist() == [[1, 1], [2, 2]] and model.j_cell_cell[0, 1] == 0.25
    assert tracks.cell_position.shape == tracks.cell_polarity.shape == (1, 3, 2, 2)
    assert (tracks.cell_contacts.tolist(), tracks.pieces.tolist()) == ([[[1, 1]] * 3], [[1] * 3])


@pytest.mark.parametrize(
    "fields",
    [
        {"j_cell_cell": [[0]]},
        {"j_cell_medium": [1]},
        {"start": [[1]], "volume": 1},
        {"tau": cpm.rule(lambda _: 9)},
        {},
    ],
)
def test_what_the_first_release_cannot_read_is_marked_as_newer(tmp_path, fields):
    tracks = cpm.simulate(cpm.Model(**fields), 1, cells=not fields, checkpoint=tmp_path / "runs")
    tracks.save(tmp_path / "tracks.npz")
    assert json.loads(str(np.load(tmp_path / "tracks.npz")["header"]))["version"] == 2
    assert json.loads((tmp_path / "runs" / "checkpoint.json").read_text())["format_version"] == 2


@pytest.mark.parametrize(
    "fields",
    [
        {"box": 30},
        {"box": (30, 40), "start": "scattered"},
        {"box": (24, 200), "n_cells": 16, "start": np.kron([range(1, 17)], np.ones((8, 8), int))},
        {"kappa": cpm.rule(lambda _: 9)},
        {"align": cpm.rule(lambda cell, other, weight: weight)(0.5)},
        {"memory": cpm.rule(lambda cell: (cell.time, 2))},
    ],
)
def test_a_box_and_the_newer_slots_are_kept_and_marked_as_newer(tmp_path, fields):
    job = {"model": cpm.Model(**fields), "steps": 2, "cells": True, "checkpoint": tmp_path / "runs"}
    (tracks := cpm.simulate(**job)).save(tmp_path / "tracks.npz")
    assert json.loads(str(np.load(tmp_path / "tracks.npz")["header"]))["version"] == 3
    assert json.loads((tmp_path / "runs" / "checkpoint.json").read_text())["format_version"] == 4
    for again in cpm.Tracks.load(tmp_path / "tracks.npz"), cpm.simulate(**job, runs=2)[0]:
        np.testing.assert_equal(vars(again), vars(tracks))
    with pytest.raises(ValueError, match="made for another job"):
        cpm.simulate(**job | {"model": replace(job["model"], box=300)})


def test_a_memory_without_its_model_is_marked_as_newer_too(tmp_path):
    tracks = cpm.simulate(cpm.Model(memory=cpm.rule(lambda cell: cell.time)), 2, cells=True)
    replace(tracks, model=None).save(tmp_path / "tracks.npz")
    assert json.loads(str(np.load(tmp_path / "tracks.npz")["header"]))["version"] == 3


def test_a_file_of_format_version_3_still_opens():
    tracks = cpm.Tracks.load(STORED / "tracks-3.npz")
    model = tracks.model
    assert (model.box, model.start, model.align.parameters) == ((30, 40), "scattered", {"w": 0.5})
    assert [rule.name for rule in model.rules.values()] == ["push", "weight", "clock"]
    assert tracks.cell_memory[0, :, 1].tolist() == [[0, 0], [1, 1], [2, 1]]


def test_an_ending_of_another_format_gets_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="NumPy .npz file, whatever its ending"):
        own_tracks().save(tmp_path / "tracks.CSV")


def test_a_file_of_format_version_1_still_opens():
    tracks = cpm.Tracks.load(STORED / "checkpoint-1" / "runs-000000-000000.npz")
    assert tracks.model == cpm.Model(n_cells=2, gamma=math.inf, tau=cpm.LinearGradient())
    assert (tracks.seed, tracks.time_unit, tracks.time.tolist()) == (5, "MCS", [0, 5, 10])
    assert tracks.position.shape == tracks.heading.shape == (1, 3, 2)
    assert tracks.first_frame is None and tracks.movie is None


@pytest.mark.parametrize("error", [OSError("disk full"), KeyboardInterrupt()])
def test_a_failed_save_leaves_the_old_file_whole(tmp_path, monkeypatch, error):
    def fail(file, **arrays):
        file.write(b"half")
        raise error

    (tmp_path / "tracks").write_bytes(b"old")
    monkeypatch.setattr(np, "savez", fail)
    with pytest.raises(type(error)):
        own_tracks().save(tmp_path / "tracks")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_damage_anywhere_is_noticed_or_harmless(tmp_path):
    path, tracks = tmp_path / "tracks", cpm.simulate(cpm.Model(), 2)
    tracks.save(path)
    whole = path.read_bytes()
    for i in range(0, len(whole), 3):
        for damaged in (whole[:i], whole[:i] + bytes([whole[i] ^ 0x55]) + whole[i + 1 :]):
            path.write_bytes(damaged)
            try:
                np.testing.assert_equal(vars(cpm.Tracks.load(path)), vars(tracks))
            except ValueError as error:
                assert "damaged" in str(error) or "not a file that" in str(error)


@pytest.mark.parametrize("old, new", [(b"(30, 200", b"(20, 200"), (b"'<f8'", b"'>f8'")])
def test_a_changed_header_of_an_array_is_damage(tmp_path, old, new):
    path = tmp_path / "tracks"
    cpm.Tracks(time=np.arange(200), position=np.ones((30, 200, 2))).save(path)
    path.write_bytes(new.join(path.read_bytes().rsplit(old, 1)))
    with pytest.raises(ValueError, match="damaged"):
        cpm.Tracks.load(path)


def test_foreign_and_newer_files_say_so(tmp_path):
    (tmp_path / "table.csv").write_text("x,y\n1,2\n")
    np.savez(tmp_path / "other.npz", x=[1])
    np.savez(tmp_path / "newer.npz", header=json.dumps({"format": "cpmlib tracks", "version": 99}))
    for name, words in [("table.csv", "not a"), ("other.npz", "not a"), ("newer.npz", "99, newer")]:
        with pytest.raises(ValueError, match=words):
            cpm.Tracks.load(tmp_path / name)


@pytest.mark.parametrize(
    "name, value",
    [
        ("time", [0, 1, 3]),
        ("time", [2, 1, 0]),
        ("time", [0, 1, math.nan]),
        ("time", ["a", "b", "c"]),
        ("position", np.zeros((3, 2))),
        ("position", np.zeros((1, 4, 2))),
        ("position", np.full((1, 3, 2), math.inf)),
        ("position", [[[0, 0]] * 3, [[0, 0]] * 2]),
        ("heading", np.zeros((2, 3, 2))),
        ("names", ["a", "b"]),
        ("first_frame", [0.5]),
        ("first_frame", ["a"]),
        ("movie", ["a", "b"]),
        ("cell_position", np.zeros((1, 3, 2))),
        ("cell_contacts", np.full((1, 3, 2), "a")),
        ("pieces", np.zeros((1, 4))),
    ],
)
def test_bad_arrays(name, value):
    with pytest.raises((TypeError, ValueError), match=name):
        cpm.Tracks(**{"time": [0, 1, 2], "position": np.zeros((1, 3, 2)), name: value})


def test_the_tidy_table_has_trackpys_columns_and_no_gaps():
    assert own_tracks().to_dataframe().to_dict("list") == {
        "particle": [0, 0, 1, 1],
        "frame": [0, 2, 0, 1],
        "time": [0, 1, 0, 0.5],
        "x": [0, 2, 3, 4],
        "y": [0, 5, 3, 4],
        "name": ["å", "å", "7", "7"],
    }


def test_no_flipped_bit_in_the_list_of_a_packed_file_passes_for_anything_but_damage(tmp_path):
    path = tmp_path / "tracks"
    tracks = cpm.simulate(cpm.Model(start=np.pad(np.ones((8, 8), int), (5, 27))), 100, every=20)
    tracks.save(path)
    whole = path.read_bytes()
    for bit in range(8 * whole.find(b"PK\1\2"), 8 * len(whole)):
        damaged = bytearray(whole)
        damaged[bit // 8] ^= 1 << bit % 8
        path.write_bytes(damaged)
        with suppress(Damaged):  # a checkpoint makes such a batch again
            np.testing.assert_equal(cpm.Tracks.load(path).position, tracks.position)
