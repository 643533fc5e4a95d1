"""Grounds and a reader's colours, in pictures and in GIFs. tests/browser has the players."""

import math

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image, ImageSequence

import cpmlib as cpm
from cpmlib import show

WALL, FIRST, SECOND = (0x8B, 0x8B, 0x95), (0x77, 0xAA, 0xDD), (0xEE, 0x88, 0x66)
WHITE, HIGHEST = (255, 255, 255), (253, 231, 37)


@cpm.rule
def corner(x):
    """No mirror or swap of the axes leaves it as it is."""
    return math.inf if x[0] > 12 else 0.1 * (x[1] > 8)


def drawn(sim, limits=None, **look):
    """The picture's pixels, and a function that gives the colour at a position."""
    fig = Figure(dpi=100)
    ax = fig.add_subplot(projection="3d" if sim.model.dim == 3 else None, **limits or {})
    show.cells(ax, sim, arrows=False, **look)
    (canvas := FigureCanvasAgg(fig)).draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1, :, :3]
    return pixels, lambda x: tuple(pixels[tuple(ax.transData.transform(x).astype(int)[::-1])])


def count(colour, pixels):
    return (np.abs(np.asarray(pixels, int) - colour).max(axis=-1) <= 4).sum()


def test_a_picture_has_the_wall_and_the_ground_where_the_engine_has_them():
    sim = cpm.Simulation(cpm.Model(ground=corner))
    _, at = drawn(sim, {"xlim": (-30, 30), "ylim": (-30, 30)})
    assert at((12.4, -20)) == at((29, 29)) == WALL
    assert at((11.6, -20)) == at((-29, 7.6)) == WHITE
    assert at((-29, 8.4)) not in (WALL, WHITE)


def test_a_picture_in_3d_has_walls_only_if_the_model_has():
    floor = cpm.rule(lambda x: math.inf if x[2] < -3 else 0.0)
    walls = [
        count(WALL, drawn(cpm.Simulation(cpm.Model(dim=3, ground=ground)))[0])
        for ground in (None, floor)
    ]
    assert walls[0] < 500 and walls[1] > 5000


@pytest.mark.parametrize(
    "colour_by, expected",
    [
        (["b", "a", "b"], [SECOND, FIRST, SECOND]),
        ([True, False, False], [SECOND, FIRST, FIRST]),
        (lambda sim: [math.nan, 2, -sim.time], [(0xDD,) * 3, HIGHEST, None]),
    ],
)
def test_each_cell_takes_the_colour_of_its_value(colour_by, expected):
    sim = cpm.Simulation(cpm.Model(n_cells=3))
    _, at = drawn(sim, colour_by=colour_by, legend=r"$\oops{")
    for centre, colour in zip(sim.centres, expected, strict=True):
        assert at(centre) == colour if colour else at(centre) not in expected


@pytest.mark.parametrize("colour_by", [[1], 3, [[1, 2], [3, 4]], lambda sim: None])
def test_colours_for_another_number_of_cells_are_refused(colour_by):
    model = cpm.Model(n_cells=2)
    for draw in (
        lambda: show.cells(show.panels()[1], cpm.Simulation(model), colour_by=colour_by),
        lambda: show.replay(model, 10, colour_by=colour_by),
        lambda: show.live(model, 10, colour_by=colour_by),
    ):
        with pytest.raises(ValueError, match="colour_by must give one value for each of the 2"):
            draw()
    plt.close("all")


@pytest.mark.parametrize("dim", [2, 3])
def test_a_gif_has_every_frame_of_every_stop(tmp_path, dim):
    stops = {"open": cpm.Model(dim=dim), "$walled": cpm.Model(dim=dim, ground=corner)}
    show.replay(stops, 200, frames=2, colour_by=["$a"]).save(tmp_path / "talk.GIF")
    with Image.open(tmp_path / "talk.GIF") as gif:
        assert (gif.format, gif.info["loop"]) == ("GIF", 0)
        frames = [np.asarray(frame.convert("RGB")) for frame in ImageSequence.Iterator(gif)]
    assert len(frames) == 6 and all(count(FIRST, frame) > 500 for frame in frames)
    assert all(count(WALL, frame) < 500 for frame in frames[:3])


def test_a_gif_has_the_walls(tmp_path):
    channel = cpm.rule(lambda x: math.inf if abs(x[1]) > 5 else 0.0)
    show.replay(cpm.Model(ground=channel), 10, frames=1).save(tmp_path / "talk.gif")
    with Image.open(tmp_path / "talk.gif") as gif:
        assert count(WALL, gif.convert("RGB")) > 20_000


@pytest.mark.parametrize(
    "view, name", [(show.replay, "m.avi"), (show.replay, "m.png"), (show.live, "m.gif")]
)
def test_an_ending_that_names_another_format_is_refused(tmp_path, view, name):
    with pytest.raises(ValueError, match=f"must end in .html.*{name}"):
        view(cpm.Model(), 10).save(tmp_path / name)
    assert list(tmp_path.iterdir()) == []


def test_a_picture_shows_the_whole_box_with_a_far_travelled_cell_in_it():
    onward = cpm.rule(lambda cell: (1.0, 0.3))
    sim = cpm.Simulation(cpm.Model(box=(40, 30), cue=onward))
    sim.step(5000)
    assert sim.centre[0] > 100
    _, at = drawn(sim)
    for site in np.ndindex(40, 30):
        colour = np.array(at(site + sim.origin), int)
        assert (np.abs(colour - FIRST).max() < 30) == bool(sim.lattice[site])


@pytest.mark.parametrize("width", [40, 41])
def test_a_box_has_its_ground_up_to_each_edge(width):
    frame = cpm.rule(lambda x: math.inf if max(abs(x[0]), abs(x[1])) > 15 else 0.0)
    _, at = drawn(cpm.Simulation(cpm.Model(box=width, ground=frame)))
    edge = width / 2 - 0.6
    assert {at((x, y)) for x in (-edge, edge) for y in (-edge, edge)} == {WALL}
