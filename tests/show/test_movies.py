"""A replay as a movie: its size, its pace, its scale bars and its clock."""

import sys

import av
import numpy as np
import pytest
from PIL import Image, ImageSequence

import cpmlib as cpm
from cpmlib import show
from cpmlib.show._viewer import stills


@pytest.fixture(scope="module")
def film():
    return show.replay(cpm.Model(n_cells=2), 600, frames=2)


def test_an_mp4_has_the_size_the_pace_and_the_pictures_of_the_gif(film, tmp_path):
    for name in "talk.mp4", "talk.gif":
        film.save(tmp_path / name, size=(502, 334), fps=7.5)
    with av.open(tmp_path / "talk.mp4") as movie:
        (stream,) = movie.streams
        assert (stream.codec.name, stream.pix_fmt, stream.average_rate) == ("h264", "yuv420p", 7.5)
        mp4 = np.array([frame.to_ndarray(format="rgb24") for frame in movie.decode()], float)
    with Image.open(tmp_path / "talk.gif") as movie:
        gif = np.array([frame.convert("RGB") for frame in ImageSequence.Iterator(movie)], float)
        assert sum(frame.info["duration"] for frame in ImageSequence.Iterator(movie)) == 400
    assert mp4.shape == gif.shape == (3, 334, 502, 3)
    assert np.abs(mp4[:, None] - gif).mean(axis=(2, 3, 4)).argmin(axis=1).tolist() == [0, 1, 2]


def test_the_bars_and_the_clock_are_in_the_given_units(film, tmp_path, monkeypatch):
    figures, canvas = [], stills.FigureCanvasAgg
    monkeypatch.setattr(stills, "FigureCanvasAgg", lambda fig: figures.append(fig) or canvas(fig))
    film.save(tmp_path / "talk.gif", site=2.5, step=0.002)
    assert figures[0].get_suptitle() == "1.2 h" and len(figures[0].axes) == 2
    for ax in figures[0].axes:
        (bar,) = ax.artists
        pixels = bar.size_bar.get_children()[0].get_window_extent().width
        sites = pixels / ax.bbox.width * np.ptp(ax.get_xlim())
        assert bar.txt_label.get_text() == f"{2.5 * sites:.3g} µm"


@pytest.mark.parametrize(
    "name, options, words",
    [
        ("m.mp4", {"size": (641, 480)}, "two even numbers"),
        ("m.gif", {"size": (8, 4.5)}, r"size\[0\] must be a whole number from 240"),
        ("m.gif", {"size": 720}, "width, height"),
        ("m.gif", {"fps": 60}, "fps must be a number from 0.1 to 50"),
        ("m.mp4", {"fps": 0}, "fps must"),
        ("m.mp4", {"site": 0}, "site must be a positive number"),
        ("m.mp4", {"step": "1 h"}, "step must be a positive number"),
        ("m.html", {"fps": 30}, "are for a .gif or an .mp4"),
    ],
)
def test_a_bad_option_is_named_and_nothing_is_written(film, tmp_path, name, options, words):
    with pytest.raises((TypeError, ValueError), match=words):
        film.save(tmp_path / name, **options)
    assert list(tmp_path.iterdir()) == []


def test_a_movie_that_cannot_be_made_says_why_and_keeps_the_old_file(film, tmp_path, monkeypatch):
    with pytest.raises(ValueError, match="may have 61 frames, got 101"):
        show.replay(cpm.Model(), 100).save(tmp_path / "m.gif", size=(4096, 4096))
    with pytest.raises(ValueError, match="scale bar"):
        show.replay(cpm.Model(dim=3), 1, close_up=True).save(tmp_path / "m.gif", site=1)
    (old := tmp_path / "m.mp4").write_text("old")
    monkeypatch.setitem(sys.modules, "av", None)
    with pytest.raises(ImportError, match="pip install av"):
        film.save(old)
    assert list(tmp_path.iterdir()) == [old] and old.read_text() == "old"
