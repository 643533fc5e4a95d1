"""Tracks as a table: count, choose, pool, write and read back."""

import codecs
import re
from dataclasses import replace

import numpy as np
import pytest

import cpmlib as cpm

pytestmark = pytest.mark.filterwarnings("error")


def sample(count=4, frames=6, dim=2, **fields):
    position = np.random.default_rng(0).normal(size=(count, frames, dim))
    position[1, [2, -1]] = np.nan
    return cpm.Tracks(**{"time": np.arange(frames) * 2.5, "position": position, **fields})


FILMED = sample(
    names=["NA", "=1+1", "'a, b", "-1"],
    first_frame=[3, 0, 7, 7],
    movie=["B2", "B2", "@B3", "@B3"],
    length_unit="µm",
    time_unit="min",
)


@pytest.mark.parametrize(
    ("index", "rows"),
    [(2, [2]), (-1, [3]), (slice(1, 3), [1, 2]), ([3, 0], [3, 0]), (FILMED.movie == "B2", [0, 1])],
)
def test_an_index_chooses_from_every_field(index, rows):
    some = FILMED[index]
    assert len(some) == len(rows) and some.time_unit == "min"
    for name in "position", "names", "first_frame", "movie":
        np.testing.assert_equal(
            np.array(getattr(some, name)), np.array(getattr(FILMED, name))[rows]
        )


@pytest.mark.parametrize(
    ("index", "error"),
    [
        (4, IndexError),
        ([True], IndexError),
        ("NA", TypeError),
        ((0, 1), TypeError),
        ([], ValueError),
    ],
)
def test_a_bad_index(index, error):
    with pytest.raises(error, match="index"):
        FILMED[index]


def test_parts_join_to_the_whole():
    for whole in FILMED, cpm.simulate(cpm.Model(n_cells=2), 5, runs=3, cells=True):
        np.testing.assert_equal(vars(cpm.Tracks.join(list(whole))), vars(whole))


def test_tracks_are_still_one_object_to_numpy():
    assert np.array([FILMED, FILMED], dtype=object).tolist() == [FILMED, FILMED]


def test_joining_pads_and_keeps_movies_apart():
    both = cpm.Tracks.join([sample(first_frame=0), sample(frames=9, first_frame=2)[[1, 3]]])
    assert both.position.shape == (6, 9, 2) and np.isnan(both.position[:4, 6:]).all()
    assert both.movie.tolist() == ["0"] * 4 + ["1"] * 2
    with pytest.warns(UserWarning, match="repeat others"):
        assert len(set(cpm.Tracks.join([FILMED, FILMED]).movie)) == 4
        assert cpm.Tracks.join([sample(first_frame=0), sample()]).first_frame is None


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (sample(dim=3), "dimensions"),
        (sample(time_unit="s"), "time_unit"),
        (sample(length_unit="mm"), "length_unit"),
        (sample(time=np.arange(6) * 2.6), "frame interval, got 2.5 and 2.6"),
    ],
)
def test_unlike_tracks_are_not_joined(other, words):
    with pytest.raises(ValueError, match=words):
        cpm.Tracks.join([sample(), other])


@pytest.mark.parametrize(
    "tracks",
    [
        FILMED,
        sample(time=np.arange(6.0)),
        sample(time=np.arange(6) * 5, time_unit="frame", movie=[2, 2, 10, 10], first_frame=0),
        replace(sample(dim=3, length_unit="sites"), position=sample(dim=3).position * [1, 1, 0]),
        sample(count=40, frames=200, time_unit="a.u. (est)"),
    ],
    ids=["filmed", "bare", "every fifth frame", "flat in 3D", "long"],
)
def test_a_table_reads_back_whole(tmp_path, tracks):
    tracks.to_csv(tmp_path / "tracks.csv")
    back = cpm.read_tracks(tmp_path / "tracks.csv")
    np.testing.assert_equal(vars(replace(back, source="")), vars(tracks))
    assert ",=" not in (tmp_path / "tracks.csv").read_text("utf-8")


def test_a_mask_from_a_sorted_table_still_means_its_own_rows():
    table = cpm.track_table(FILMED).sort_values("first_frame")
    assert FILMED[table.first_frame == 0].names == ("=1+1",)


@pytest.mark.parametrize(
    "text", ["a;=1+1", "a\r=1+1", "a\rb", "é\t+1", 'a;"=1;', "a;'=b", "'", "a\nb"]
)
def test_a_table_keeps_any_name_as_text(tmp_path, text):
    position = np.arange(12.0).reshape(2, 3, 2)
    tracks = cpm.Tracks(time=range(3), position=position, names=[text, "b"], movie=[text, "~"])
    tracks.to_csv(path := tmp_path / "tracks.csv")
    assert path.read_bytes().startswith(codecs.BOM_UTF8)
    back = cpm.read_tracks(path)
    assert (back.names, back.movie.tolist()) == ((text, "b"), [text, "~"])
    pieces = re.split(r"[,;\t\r\n]", path.read_text("utf-8-sig"))  # however a spreadsheet splits it
    assert not any(piece.lstrip('" ').startswith(("=", "+")) for piece in pieces)


def test_a_table_can_hold_each_cells_track(tmp_path):
    tracks = cpm.simulate(cpm.Model(n_cells=3), 40, runs=2, every=10, cells=True)
    tracks.to_csv(tmp_path / "cells.csv", cells=True)
    back = cpm.read_tracks(tmp_path / "cells.csv")
    assert (back.names[4], back.movie[4], back.time[1], len(back)) == ("cell 1", 1, 10, 6)
    assert np.array_equal(back.position[4], tracks.cell_position[1, :, 1])
    with pytest.raises(ValueError, match="cells=True"):
        back.to_csv(tmp_path / "cells.csv", cells=True)


def test_after_leaves_out_the_start_of_every_array(tmp_path):
    whole = cpm.simulate(cpm.Model(n_cells=2), 100, runs=2, every=10, cells=True)
    late = whole.after(25)
    assert late.time.tolist() == list(range(30, 101, 10)) == whole.after(30).time.tolist()
    for name in "position", "heading", "cell_position", "cell_polarity", "cell_contacts", "pieces":
        np.testing.assert_equal(getattr(late, name), getattr(whole, name)[:, 3:])
    np.testing.assert_equal(vars(late.cells()), vars(whole.cells().after(30)))
    late.to_csv(tmp_path / "late.csv", cells=True)
    assert (tmp_path / "late.csv").read_text("utf-8").splitlines()[1].startswith("0,3,30.0,")
    assert FILMED.after(5).first_frame.tolist() == [5, 2, 9, 9]
    assert len(sample(time=np.arange(6) * 0.7).after(2.1).time) == 3  # 3 × 0.7 is just below it
    with pytest.raises(ValueError, match="time must be .* to 100"):
        whole.after(101)


@pytest.mark.parametrize("model", [cpm.Model(), cpm.Particles()])
def test_runs_of_one_seed_count_once_when_joined(model):
    first, again = (cpm.simulate(model, 1000, runs=6, every=10) for _ in range(2))
    with pytest.warns(UserWarning, match="6 of the joined tracks repeat others.* seed"):
        twice = cpm.Tracks.join([first, again])
    for measure in cpm.heading_speed, lambda t: cpm.heading_tau(t, 5), lambda t: cpm.fit_prw(t).v0:
        assert measure(twice).high == pytest.approx(measure(first).high, rel=0.02)
    with pytest.warns(UserWarning, match="2 of the joined"):  # a short run begins as a long one
        cpm.Tracks.join([first, cpm.simulate(model, 10, runs=2, every=10)])
    with pytest.warns(UserWarning, match="6 of the joined"):  # another model gets the same turns
        cpm.Tracks.join([first, cpm.simulate(replace(model, tau=400), 1000, runs=6, every=10)])
    with pytest.warns(UserWarning, match="repeat"):
        assert np.isnan(cpm.heading_tau(cpm.Tracks.join([first[0], again[0]]), 5).low)
    assert cpm.Tracks.join([first, cpm.simulate(model, 1000, every=10, seed=1)]).family is None


def test_short_tracks_that_agree_by_chance_are_no_copies():
    clicked = cpm.Tracks(time=range(3), position=[[[0, 0], [1, 2], [3, 2]]])
    assert cpm.Tracks.join([clicked, clicked]).family is None
