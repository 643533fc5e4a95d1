"""The player by itself, as `Replay.save` writes it."""

import math

import numpy as np
import pytest
from pixels import DARK_CELL, FIRST_CELL, STIFF, WALL, pixels_of
from playwright.sync_api import expect

from cpmlib import LinearGradient, Model, Simulation, rule, show


@pytest.fixture
def play(visit):
    """Open a replay. It stands still on its last frame, unless `reduced_motion` says otherwise."""

    def play(replay, **options):
        page = visit(replay, **options)
        expect(page.locator(".clock")).to_contain_text("MCS")
        return page.locator("cpm-player")

    return play


def test_it_plays_unasked(play):
    player = play(show.replay(Model(), 1000), reduced_motion="no-preference")
    expect(player.locator(".clock")).not_to_have_text("0 MCS")
    expect(player.get_by_role("button")).to_have_text("Pause")
    expect(player.locator("#stop")).to_be_hidden()


def test_the_keyboard_works(play):
    player = play(show.replay({"a": Model(), "b": Model(n_cells=2)}, 1000, frames=100))
    for key in ("Tab", "Tab", "Home", "ArrowRight", "Tab", "ArrowRight"):
        player.page.keyboard.press(key)
    expect(player.locator(".clock")).to_have_text("10 MCS")
    expect(player.locator("output")).to_have_text("b")
    for key in ("Shift+Tab", "Shift+Tab", "Space"):
        player.page.keyboard.press(key)
    expect(player.locator(".clock")).not_to_have_text("10 MCS")


@pytest.mark.parametrize("touch", [False, True])
def test_mouse_and_touch_scrub(play, touch):
    player = play(show.replay(Model(), 1000, frames=10), width=390, has_touch=touch)
    (player.locator(".time").tap if touch else player.locator(".time").click)()
    expect(player.locator(".clock")).to_have_text("500 MCS")


@pytest.mark.parametrize("seed", [0, 1])
def test_the_close_up_shows_the_cell_that_the_engine_made(play, picture, seed):
    model = Model(n_cells=2, j_cell_cell=-1)  # fingers, so that a mirrored shape cannot pass
    sim = Simulation(model, seed)
    sim.step(300)
    positions, owner = sim.sites()
    true = positions[owner == 0] - positions[owner == 0].min(axis=0)
    drawn = pixels_of(FIRST_CELL, picture(play(show.replay(model, 300, seed=seed)))[1])
    sites = np.floor((drawn - drawn.min(axis=0)) / (np.ptp(drawn, axis=0) + 1) * (true.max(0) + 1))
    found, pixels = np.unique(sites, axis=0, return_counts=True)
    assert found[pixels > pixels.max() / 4].tolist() == sorted(np.rint(true).tolist())


def test_only_an_erratic_cell_is_dark(play, picture):
    player = play(show.replay({t: Model(n_cells=2, tau=[500, t]) for t in (20, 500)}, 100))
    assert len(pixels_of(DARK_CELL, picture(player)[1])) > 1000
    player.locator("#stop").fill("1")
    assert len(pixels_of(DARK_CELL, picture(player)[1])) < 50


def test_the_stiff_side_is_on_the_right(play, picture):
    player = play(show.replay(Model(tau=LinearGradient(slope=200)), 1000))
    stiff, soft = (pixels_of(colour, picture(player)[0]) for colour in (STIFF, (255, 255, 255)))
    assert np.median(stiff[:, 0]) > np.median(soft[:, 0])


def test_words_stay_words(play):
    words = '</script><img src=x onerror="document.title=1"> $x$ &amp;'
    runs = {words: {words: Model()}, "other": Model()}
    player = play(show.replay(runs, 10, label=words, hint=words))
    for part in ("label", "output", "p"):
        expect(player.locator(part)).to_have_text(words)
    assert player.page.locator("img").count() == 0


@pytest.mark.parametrize("dim", [2, 3])
def test_the_slider_changes_the_picture(play, picture, dim):
    player = play(show.replay({n: Model(n_cells=n, dim=dim) for n in (1, 4)}, 500))
    before = picture(player)
    player.locator("#stop").fill("1")
    assert picture(player) != before


@rule
def wall_on_the_right(x):
    return math.inf if x[0] > 8 / len(x) else 0.0  # close to the cell, in 2D and 3D


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("view", [show.replay, show.live])
def test_the_map_and_the_close_up_show_a_wall_on_its_side(visit, picture, view, dim):
    player = visit(view(Model(dim=dim, kappa=0, ground=wall_on_the_right), 10))
    for canvas in picture(player)[:2]:
        wall, cell = pixels_of(WALL, canvas), pixels_of(FIRST_CELL, canvas)
        assert len(wall) > 500 and np.median(wall[:, 0]) > np.median(cell[:, 0])
    expect(player.locator("cpm-live")).to_have_count(int(view is show.live))


def test_colours_follow_the_readers_values_and_the_key_stays_text(play, picture):
    def late(sim):
        return ["<i>a" if sim.time else "b"]

    player = play(show.replay(Model(), 100, frames=2, colour_by=late, legend="<b>kind"))
    expect(player).to_contain_text("<b>kind: <i>a b")
    assert len(pixels_of(FIRST_CELL, picture(player)[1])) > 500
    player.locator(".time").press("Home")
    expect(player.locator(".clock")).to_have_text("0 MCS")
    assert len(pixels_of(FIRST_CELL, picture(player)[1])) == 0


def test_the_way_back_shows_the_same_picture(play, picture):
    player = play(show.replay(Model(n_cells=4, gamma=math.inf, kappa=20), 3000, frames=30))
    pictures = []
    for frame in "20", "30", "20", "3", "20":
        player.locator(".time").fill(frame)
        pictures.append(picture(player))
    assert pictures[0] == pictures[2] == pictures[4] != pictures[1]


@pytest.mark.parametrize("width", [390, 1000])
@pytest.mark.parametrize("view", [show.replay, show.live])
def test_the_close_up_can_stand_alone(visit, picture, view, width):
    page = visit(view(Model(), 100, close_up=True), width=width)
    assert len(pixels_of(FIRST_CELL, picture(page)[1])) > 5000
    expect(page.locator("canvas:visible, .plot:visible")).to_have_count(1)
    assert page.locator("canvas:visible").bounding_box()["width"] > 0.75 * width


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("view", [show.replay, show.live])
def test_a_box_is_shown_whole_and_its_cells_stay_in_it(visit, picture, view, dim):
    model = Model(n_cells=3, dim=dim, kappa=30, box=(50, 30, 20)[:dim], start="scattered")
    player = visit(view(model, 4000)).locator("cpm-player, cpm-live")
    if view is show.live:
        expect(player.locator(".clock")).to_contain_text("MCS")
        player.evaluate(
            "async (v) => { v.scene.update(await v.helper.ask('goOn', 200)); v.draw(); }"
        )
    assert len(pixels_of(FIRST_CELL, picture(player)[1])) > 50
    expect(player.locator(".map")).to_be_hidden()
    time, sites = player.evaluate(
        "({ scene }) => [scene.time, scene.teams[0].cells.map((c) => c.sites)]"
    )
    sim = Simulation(model)
    sim.step(time)
    for cell, shown in enumerate(sites, 1):
        expected = np.argwhere(sim.lattice == cell) + sim.origin
        assert sorted(site[:dim] for site in shown) == sorted(expected.tolist())
