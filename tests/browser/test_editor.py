"""A live view's text box, used as a reader would."""

import re
import runpy
from unittest import mock

import matplotlib.pyplot as plt
import numpy as np
import pytest
from playwright.sync_api import expect

import cpmlib as cpm
from cpmlib import show
from cpmlib.show._viewer.starts import STARTS

WIND = "def cue(cell, wind=0.05):\n    return 0.0, wind\n"


@pytest.fixture
def editor(visit):
    def editor(dim=2, **options):
        model = cpm.Model(n_cells=4, dim=dim, kappa=5 if dim == 2 else 30)
        live = show.live(model, 1000, crowd=5, sliders=["n_cells", "gamma"], editor=True)
        view = visit(live, **options).locator("cpm-live")
        expect(view.locator(".verdict")).to_have_text("The orange cells obey your cue.")
        return view

    return editor


def test_the_box_begins_with_the_text_that_it_is_given(visit):
    view = visit(show.live(cpm.Model(), 1000, crowd=1, editor=WIND)).locator("cpm-live")
    expect(view.locator(".verdict")).to_have_text("The orange cells obey your cue.")
    expect(view.locator(".rule")).to_have_value(WIND)


def ends(view):
    """For the paper's model and the reader's, where each run is at the end of this round."""
    return np.array(
        view.evaluate(
            """async (view) => {
              view.play(false);
              do await new Promise((go) => setTimeout(go, 10)); while (view.working || view.wanted);
              while (view.scene.time < 1000) await view.goOn(10);
              return view.scene.teams.map(({ trails }) => trails.map((trail) => trail.at(-1)));
            }"""
        )
    )


def type_in(view, text, verdict="obey"):
    view.evaluate("view => view.editor.say('')")
    view.get_by_role("textbox", name="Your rule").fill(text)
    expect(view.locator(".verdict")).to_contain_text(re.compile(verdict, re.DOTALL))


def repeated_in_python(view, tmp_path):
    view.get_by_role("button", name="Copy Python").click()
    (path := tmp_path / "copied.py").write_text(view.locator(".python").input_value(), "utf-8")
    with mock.patch.object(plt, "show"):
        tracks = runpy.run_path(str(path))["tracks"]
    plt.close("all")
    assert np.array_equal(ends(view)[1, :, : tracks.model.dim], tracks.position[:, -1])
    return tracks.model


@pytest.mark.parametrize("dim", [2, 3])
def test_each_starting_point_runs_and_python_repeats_it(editor, tmp_path, dim):
    view = editor(dim)
    for name, text in STARTS.items():
        view.get_by_role("combobox").select_option(name)
        slot = text[4 : text.index("(")]
        expect(view.locator(".verdict")).to_have_text(f"The orange cells obey your {slot}.")
        if (name, dim) == ("tumbling", 3):  # it magnifies the last bit, in which systems differ
            assert np.isfinite(ends(view)).all()
        else:
            assert list(repeated_in_python(view, tmp_path).rules) == [slot]


def test_python_repeats_several_rules_with_the_sliders_and_an_erratic_cell(editor, tmp_path):
    view = editor()
    type_in(
        view,
        "import math\n@cpm.rule\ndef memory(cell: Any, p=0.5):\n  return cell.random() < p\n\n"
        "def kappa(cell, k=(2, 9)):\n  return np.sum(k) * cell.memory[0]",
    )
    view.get_by_role("button", name="Restart").click()
    for name in "cells N", "own weight γ", "p":
        view.get_by_role("slider", name=name, exact=True).press(
            "End" if "γ" in name else "ArrowLeft"
        )
    view.locator(".close-ups canvas").last.press("Enter")
    model = repeated_in_python(view, tmp_path)
    assert (model.gamma, model.tau, model.memory.parameters["p"]) == (np.inf, (20, 500, 500), 0.4)
    assert view.evaluate("view => view.racers[0].model.n_cells") == 3


def test_the_cells_obey_what_is_typed_and_its_slider_and_the_papers_do_not(editor):
    view = editor()
    before = ends(view)
    type_in(view, WIND)
    papers, yours = ends(view)
    assert np.array_equal(papers, before[0]) and (yours[:, 1] > 25).all()
    view.get_by_role("slider", name="wind").press("Home")
    expect(view.locator(".rule")).to_have_value(WIND.replace("0.05", "0.0"))
    plain = cpm.simulate(cpm.Model(n_cells=4), 1000, runs=6, seed=1)
    assert np.array_equal(ends(view)[1, :, :2], plain.position[:, -1])


MISTAKES = [
    ("def cue(cell):\n    return <img src=x>", "expected a value.*line 2: return <img src=x>"),
    ("def fibres(cell):\n    return 0, 0", "name each def after a slot.*line 1"),
    ("def cue(cell, s):\n    return s, 0", "s needs a value"),
    ("s = 1\ndef cue(cell):\n    return s, 0", "expected def.*Make it a parameter"),
    ("def kappa(cell):\n    return 1 / (cell.time * cell.index)", "ZeroDivisionError.*line 2"),
    ("def ground(x):\n    return math.inf", "has a wall"),
]


def test_after_a_mistake_the_last_good_rule_goes_on(editor):
    view = editor()
    type_in(view, WIND)
    good = ends(view)
    for text, words in MISTAKES:
        type_in(view, text, f"{words}.*The last good rule goes on")
        assert np.array_equal(ends(view), good)
        expect(view.locator(".rule")).to_have_value(text)
        view.get_by_role("button", name="Copy Python").click()
        both = re.compile(f"{words}.*Only a rule that runs can be copied", re.DOTALL)
        expect(view.locator(".verdict")).to_contain_text(both)
        expect(view.locator(".legend")).to_contain_text("an earlier rule")
        type_in(view, WIND)


def test_the_menu_and_undo_lose_no_text_and_an_empty_box_is_no_rule(editor):
    view = editor()
    box, menu = view.locator(".rule"), view.get_by_role("combobox")
    type_in(view, WIND.replace("return ", "return\N{NO-BREAK SPACE}"))
    menu.select_option("a pillar")
    view.get_by_role("slider", name="gap").press("ArrowRight")
    moved = box.input_value()
    type_in(view, second := f"{moved}# mine")
    for name, text in ("your own", WIND), ("your own 2", second):
        menu.select_option(name)
        expect(box).to_have_value(text)
    for text in WIND, second, moved, STARTS["a pillar"], WIND:
        box.press("ControlOrMeta+z")
        expect(box).to_have_value(text)
    box.press("ControlOrMeta+Shift+z")
    expect(box).to_have_value(STARTS["a pillar"])
    type_in(view, "\n", "obey no rule")


def test_the_readers_text_outlasts_a_reload_and_back_and_is_no_strangers(editor):
    view = editor()
    page, box, stronger = view.page, view.locator(".rule"), WIND.replace("0.05", "0.07")
    type_in(view, WIND)
    page.evaluate("location.hash = 'a-heading'")
    type_in(view, stronger)
    page.evaluate("location.hash = 'another'")
    for leave in page.reload, page.go_back, page.go_back, page.reload:
        leave()
        expect(box).to_have_value(stronger)
        expect(view.locator(".verdict")).to_have_text("The orange cells obey your cue.")
    box.fill("def half(")
    page.reload()  # before any pause in the typing
    expect(box).to_have_value("def half(")


def test_a_rule_that_fails_at_one_size_is_not_faked_and_runs_again_at_another(editor):
    view = editor()
    type_in(view, "def kappa(cell):\n    return (5, 5, 5, 5)[cell.index]")
    size = view.get_by_role("slider", name="cells N")
    size.press("ArrowRight")
    expect(view.locator(".verdict")).to_contain_text("IndexError")
    expect(view.locator(".legend")).to_contain_text("an earlier rule")
    size.press("ArrowLeft")
    expect(view.locator(".verdict")).to_have_text("The orange cells obey your kappa.")
    expect(view.locator(".legend")).to_contain_text("your rule")


def test_a_rule_in_a_link_is_shown_and_waits_for_run(editor, open_page):
    view = editor(width=390, height=664)
    type_in(view, text := f"{WIND}    # 100% </textarea> & τ = +1")
    sent = ends(view)
    view.get_by_role("button", name="Link").click()
    expect(view.get_by_text("a link to this rule")).to_be_in_viewport()
    with open_page(view.locator(".link").input_value(), 390, 664, reduced_motion="reduce") as page:
        view = page.locator("cpm-live")
        expect(view.locator(".verdict")).to_be_in_viewport(ratio=1)
        expect(view.locator(".rule")).to_have_value(text)
        view.locator(".rule").press("End")
        view.locator(".rule").press("Space")
        page.wait_for_function("view => !view.editor.timer", arg=view.element_handle())
        page.reload()
        expect(view.locator(".legend")).to_contain_text("no rule")
        plain = cpm.simulate(cpm.Model(n_cells=4), 1000, runs=6, seed=1)
        assert np.array_equal(ends(view)[1, :, :2], plain.position[:, -1])
        expect(view.locator(".verdict")).to_contain_text("press Run")
        view.get_by_role("button", name="Run", exact=True).click()
        assert np.array_equal(ends(view), sent) and page.problems == []


def test_it_works_by_keyboard_on_a_narrow_screen(editor):
    view = editor(width=390)
    keyboard = view.page.keyboard
    view.get_by_role("combobox").press("ArrowDown")
    expect(view.locator(".rule")).to_have_value(re.compile("All smell"))
    for key in "Tab", "Tab", "Tab", "ControlOrMeta+a":
        keyboard.press(key)
    keyboard.type("def tau(cell, t = 90):\nif t: pass\nif t:\npass\n")
    keyboard.press("Backspace")
    keyboard.type("return t")
    keyboard.press("Control+Enter")
    expect(view.locator(".verdict")).to_contain_text("your tau")
    for key in "Tab", "ArrowRight":
        keyboard.press(key)
    typed = "def tau(cell, t = 100):\n    if t: pass\n    if t:\n        pass\n    return t"
    expect(view.locator(".rule")).to_have_value(typed)
    assert view.page.evaluate("document.documentElement.scrollWidth") <= 390
