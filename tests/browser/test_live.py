"""A live view by itself, as `Live.save` writes it."""

import re

import numpy as np
import pytest
from pixels import DARK_CELL, FIRST_CELL, pixels_of
from playwright.sync_api import expect

from cpmlib import LinearGradient, Model, Simulation, show

COUNT_QUESTIONS = """window.asked = 0;
const post = Worker.prototype.postMessage;
Worker.prototype.postMessage = function (message) { asked++; post.call(this, message); };"""


@pytest.fixture
def view(visit):
    def view(live, **options):
        page = visit(live, **options)
        expect(page.locator(".clock")).to_contain_text("MCS")
        return page.locator("cpm-live")

    return view


def slide(view, label, value):
    stops = view.evaluate(
        "({ plan }, label) => [...plan.sliders, plan.speed].find((s) => s.label == label).stops",
        label,
    )
    view.get_by_role("slider", name=label).fill(str(stops.index(value)))


def clock(view):
    return int(
        re.search(r"\(([\d,]+) MCS", view.locator(".clock").text_content())[1].replace(",", "")
    )


def run_for(view, steps):
    """Play at full speed for at least so many MCS of this round, or to its end, and pause."""
    slide(view, "MCS a second", 20_000)
    view.evaluate(
        """async (view, steps) => {
            const until = view.scene.time + steps;
            view.play(true);
            while (view.scene.time < until) await new Promise((go) => setTimeout(go, 10));
            view.play(false);
            while (view.working) await new Promise((go) => setTimeout(go, 10));
        }""",
        steps,
    )


def taus(view):
    """For each racer, the τ that the plot's legend gives as measured and as theory."""
    found = re.findall(r"τ = ([\d,.]+), theory ([\d,]*\d)", view.locator(".legend").inner_text())
    return [tuple(float(number.replace(",", "")) for number in pair) for pair in found]


def test_the_race_converges_on_the_theory(view):
    race = view(show.live([Model(), Model(n_cells=4)], 20_000))
    run_for(race, 20_000)
    assert [theory for _, theory in taus(race)] == [500, 2000]
    assert [measured for measured, _ in taus(race)] == pytest.approx([500, 2000], rel=0.2)
    expect(race.locator(".clock")).to_have_text("20.0 h (20,000 MCS)")


@pytest.mark.parametrize("dim", [2, 3])
def test_the_close_ups_are_pythons_simulations(view, dim):
    models = [Model(n_cells=2, dim=dim, j_cell_cell=-1), Model(n_cells=3, dim=dim, tau=[9, 50, 70])]
    race = view(show.live(models, 300, seed=5))
    run_for(race, 300)
    for r, cells in enumerate(race.evaluate("view => view.scene.teams.map((team) => team.cells)")):
        sim = Simulation(models[r], 5 + r)
        sim.step(300)
        sites, owners = sim.sites()
        for i, cell in enumerate(cells):
            assert sorted(x[:dim] for x in cell["sites"]) == sorted(sites[owners == i].tolist())
            assert cell["polarity"][:dim] == pytest.approx(sim.polarity[i])


def test_gamma_tears_the_running_cluster(view):
    live = view(show.live(Model(n_cells=4, kappa=10), 10_000))
    apart = "view => view.scene.teams[0].apart"
    run_for(live, 3000)
    before = clock(live)
    assert not live.evaluate(apart)
    slide(live, "own weight γ", float("inf"))
    run_for(live, 10_000)
    assert clock(live) == before + 10_000  # the same cells ran on
    assert live.evaluate(apart)
    assert taus(live)[0][0] < 1000


def test_tau_and_kappa_act_on_the_running_cells(view):
    live = view(show.live(Model(), 5000))
    ends = "view => view.scene.teams[0].trails.map((trail) => trail.at(-1))"
    slide(live, "push κ", 0)
    run_for(live, 5000)
    idle = np.linalg.norm(live.evaluate(ends), axis=1).mean()
    slide(live, "push κ", 20)
    slide(live, "persistence τ", 5000)
    run_for(live, 5000)
    assert idle < 25 and np.linalg.norm(live.evaluate(ends), axis=1).mean() > 300
    assert taus(live)[0][0] > 2500


def test_n_restarts_the_last_racer_alone(view):
    race = view(show.live([Model(), Model(n_cells=4)]))
    run_for(race, 500)
    slide(race, "cells N", 7)
    expect(race.locator(".legend")).to_contain_text(re.compile("1 cell:.*7 cells:"))
    assert clock(race) == 0


@pytest.mark.parametrize("how", ["click", "tap", "keys"])
def test_a_cell_is_made_erratic_and_steady_again(view, picture, how):
    live = view(show.live(Model(n_cells=4, tau=1300), 5000), width=390, has_touch=how == "tap")
    close_up = live.locator(".close-ups canvas")
    first = pixels_of(FIRST_CELL, picture(live)[1])
    x, y = np.median(first, axis=0)
    place = {"x": x, "y": close_up.evaluate("canvas => canvas.height") - y}

    def toggle():
        close_up.press("Enter") if how == "keys" else getattr(close_up, how)(position=place)

    toggle()
    expect(live.locator(".legend")).to_contain_text("theory 306")
    dark = pixels_of(DARK_CELL, picture(live)[1])
    assert np.median(dark, axis=0) == pytest.approx((x, y), abs=4)
    toggle()
    expect(live.locator(".legend")).to_contain_text("theory 5,200")
    toggle()
    run_for(live, 5000)
    assert taus(live)[0][0] == pytest.approx(306, rel=0.3)


def test_a_cell_on_the_map_can_be_clicked(view):
    race = view(show.live([Model(), Model(tau=1300)], 3000, crowd=0))
    run_for(race, 3000)
    x, y = race.evaluate("({ scene }) => scene.mapView.pixel(scene.teams[1].cells[0].centre)")
    race.locator(".map").click(position={"x": x, "y": y})
    expect(race.locator(".legend")).to_contain_text(re.compile("theory 500.*theory 20$"))


@pytest.mark.parametrize("dim, kappa", [(2, "5"), (3, "30")])
def test_the_sliders_mark_the_papers_values_and_go_back_to_them(view, dim, kappa):
    live = view(show.live(Model(n_cells=2, dim=dim, tau=1300, kappa=1), crowd=0))
    slide(live, "temperature T", 0.25)
    slide(live, "cells N", 3)
    live.locator(".close-ups canvas").press("Enter")
    live.get_by_role("button", name="Paper's values").click()
    expect(live.locator("output")).to_have_text(["2", kappa, "500", "1", "0.5", "1", "1,200"])
    expect(live.locator(".legend")).to_contain_text("2 cells: τ = …, theory 1,000")
    expect(live.locator("[aria-valuetext$='as in the paper']")).to_have_count(5)
    expect(live.locator(".rail[style]")).to_have_count(5)
    live.get_by_role("button", name="Starting values").click()
    expect(live.locator("output")).to_have_text(["2", "1", "1,300", "1", "0.5", "1", "1,200"])


def test_an_erratic_cell_does_more_harm_in_the_centre(view):
    centre, corner = (Model(n_cells=9, tau=np.where(np.arange(9) == i, 20, 1300)) for i in (4, 0))
    race = view(show.live({"centre": centre, "corner": corner}, 4000, crowd=60))
    run_for(race, 4000)
    (in_centre, theory), (in_corner, _) = taus(race)
    assert in_centre < 0.75 * theory and in_corner > 1.5 * in_centre


def test_on_a_ramp_the_dots_follow_n_times_tau_of_x(view):
    live = view(show.live(Model(n_cells=2, tau=LinearGradient()), 10_000, crowd=100))
    slide(live, "ramp's slope", 40)
    run_for(live, 10_000)
    dots = live.evaluate("view => view.measures[0].series('red')[1]")
    assert dots["y"] == pytest.approx(2 * LinearGradient(slope=40)(dots["x"]), rel=0.5)


def test_a_link_holds_the_settings_and_nothing_that_is_refused(view, open_page):
    live = view(show.live(Model(n_cells=4)))
    slide(live, "cells N", 3)
    slide(live, "own weight γ", float("inf"))
    live.locator(".close-ups canvas").press("Enter")
    live.get_by_role("button", name="Link").click()
    link = live.locator(".link").input_value()
    assert link == live.page.url
    forged = link.replace("#", "&live1.temperature=0&live1.tau=NaN&live1.round=-1&live1.dim=9#")
    for url in (link, forged):
        with open_page(url, reduced_motion="reduce") as page:
            expect(page.locator(".legend")).to_contain_text("3 cells: τ = …, theory 167")
            shown = page.locator("output").all_text_contents()
            assert shown == ["3", "5", "500", "∞", "0.5", "1", "1,200"]
            assert page.problems == []


@pytest.mark.parametrize("key", ["Home", "End"])
@pytest.mark.parametrize("dim", [2, 3])
def test_the_ends_of_all_sliders_run(view, key, dim):
    live = view(show.live(Model(n_cells=2, dim=dim), 1000, crowd=1))
    for slider in live.get_by_role("slider").all():
        slider.press(key)
    run_for(live, 500)
    expect(live.locator(".failed")).to_be_hidden()


def test_runs_that_scatter_too_widely_stop_and_the_rest_go_on(view):
    model = Model(n_cells=8, dim=3, kappa=60, gamma=float("inf"), j_cell_cell=4, tau=1e4)
    live = view(show.live(model, 1000))
    run_for(live, 1000)
    expect(live.locator(".lost")).to_contain_text("scattered too widely")


def test_it_plays_unasked_and_rests_off_screen(view):
    live = view(show.live(Model()), reduced_motion="no-preference", before=COUNT_QUESTIONS)
    page = live.page
    expect(live.locator(".clock")).not_to_contain_text("(0 MCS)")
    page.evaluate("document.body.style.paddingBottom = '9000px'; scrollTo(0, 5000)")
    page.wait_for_function("!document.querySelector('cpm-live').working")
    asked = page.evaluate("asked")
    page.wait_for_timeout(400)
    assert page.evaluate("asked") == asked
    page.evaluate("scrollTo(0, 0)")
    page.wait_for_function(f"asked > {asked}")


def test_it_rests_for_a_reader_who_prefers_reduced_motion(view):
    live = view(show.live(Model()))
    live.page.wait_for_timeout(400)
    assert clock(live) == 0
    for key in ("Tab", "Tab", "Space"):  # past the close-up, to Play
        live.page.keyboard.press(key)
    expect(live.locator(".clock")).not_to_contain_text("(0 MCS)")


def test_it_goes_on_after_a_notebook_moves_it(view):
    live = view(show.live(Model()), reduced_motion="no-preference")
    live.evaluate("view => { view.remove(); document.body.append(view); view.scene.time = -1; }")
    live.page.wait_for_function("document.querySelector('cpm-live').scene.time > 0")


@pytest.mark.parametrize(
    "options, why",
    [
        ({"before": "delete window.WebAssembly"}, "has no WebAssembly"),
        (
            {"before": "Blob = class extends Blob { constructor(_, o) { super(['('], o); } }"},
            "Syntax",
        ),
        ({"java_script_enabled": False}, "needs JavaScript"),
    ],
)
def test_where_it_cannot_run_there_is_a_picture_and_a_reason(visit, options, why):
    page = visit(show.live(Model()), **options)
    expect(page.get_by_text(re.compile(f"still picture.*{why}"))).to_be_visible()
    expect(page.get_by_role("img", name="simulated cells")).to_be_visible()
    expect(page.get_by_role("slider")).to_have_count(0)


def test_words_stay_words(view):
    words = '</script><img src=x onerror="document.title=1"> $x$ &amp; Infinity NaN \\"'
    live = view(show.live({words: Model()}, hint=words))
    expect(live.locator("[slot=hint]")).to_have_text(words)
    expect(live.locator(".legend")).to_contain_text(words)
    assert live.page.locator("img").count() == 1  # the still picture


def test_two_kinds_of_cell_run_live_in_their_colours(view, picture):
    model = Model(n_cells=3, j_cell_cell=np.eye(3) + 0.3, j_cell_medium=[1, 1.2, 1])
    areas = []
    for kinds in (["a", "a", "<b>"], ["a", "a", "a"], ["a", "<b>", "<b>"]):
        live = view(show.live(model, colour_by=kinds, legend="<i>kind"))
        areas.append(len(pixels_of(FIRST_CELL, picture(live)[1])))
    expect(live).to_contain_text("<i>kind: <b> a")
    assert np.divide(areas, areas[1]) == pytest.approx([1 / 3, 1, 2 / 3], abs=0.08)
