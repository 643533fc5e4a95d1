"""Rules in `cpmlib.simulate` and in a live view, against the same rules in Python."""

import ast
import math
import re
import runpy

import numpy as np
import pytest
from pixels import pixels_of
from places import ROOT
from playwright.sync_api import Error, expect

import cpmlib as cpm
from cpmlib import show
from cpmlib.browser.module import as_fields
from cpmlib.show._plots.colours import SHADES

PREAMBLE = "import math\nfrom typing import Any\nimport numpy as np\nimport cpmlib as cpm\n"


@pytest.fixture(scope="module")
def simulate(open_page, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "live.html"
    show.live(cpm.Model()).save(path)
    with open_page(path.as_uri(), reduced_motion="reduce") as page:
        call = "([model, options]) => cpmlib.simulate(model, options)"
        yield lambda model, **options: page.evaluate(call, [model, options])
        assert page.problems == []


def assert_same(simulate, model, **options):
    found, expected = simulate(as_fields(model), **options), cpm.simulate(model, **options)
    assert np.array_equal(found["position"], expected.position)
    np.testing.assert_allclose(found["heading"], expected.heading, rtol=0, atol=1e-9)
    return expected


@cpm.rule
def drifting(cell, span):
    return cell.memory + (cell.step - cell.memory) / span + 0.01 * cell.normal() * cell.outward


@cpm.rule
def following(cell, strength=0.3):
    return strength * cell.memory + 1e-4 * cell.position / (1 + cell.time)


@cpm.rule
def pulled(cell, other, motile):
    apart = other.position - cell.position
    return motile[other.index] * other.polarity + 0.01 * other.contact * apart * cell.random()


@cpm.rule
def tumbling(cell, rate):
    """In 3D a full tumble would magnify the last bit, in which systems differ."""
    shortest = 1e-3 if len(cell.step) == 2 else 5.0
    return shortest if cell.random() < rate * (1 + cell.run) else math.inf


@cpm.rule
def pushing(cell, kappas):
    return kappas[cell.index % 2, -1] + cell.touching + (cell.volume - 64) ** 2 / 10


@cpm.rule
def hills(x, height):
    return math.inf if x[1] > 20 else height * math.cos(x[0] / 3) * math.sin(x[-1] / 4)


RULES = {
    "memory": drifting(20),
    "cue": following,
    "align": pulled([True, False, True, True]),
    "tau": tumbling(0.01),
    "kappa": pushing([[0, 9], [1, 20]]),
    "ground": hills(0.3),
}


@pytest.mark.parametrize("box", [None, 44])
@pytest.mark.parametrize("dim", [2, 3])
def test_all_the_slots_together_give_pythons_tracks(simulate, dim, box):
    model = cpm.Model(n_cells=4, dim=dim, box=box, **RULES)
    assert_same(simulate, model, steps=2000, runs=3, seed=5, every=50)


def rules_of_the_book():
    texts = [path.read_text("utf-8") for path in sorted(ROOT.glob("notebooks/*.py"))]
    for page in [ROOT / "README.md", *sorted(ROOT.glob("book/*.md"))]:
        texts += re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    nodes = (node for text in texts if "@cpm.rule" in text for node in ast.walk(ast.parse(text)))
    return [n for n in nodes if "cpm.rule" in map(ast.unparse, getattr(n, "decorator_list", []))]


IN_SLOT = {"steadied": "tau", "tumble": "tau", "eager": "kappa", "motile_rim": "kappa"}
IN_SLOT |= {"role": "memory", "recent_motion": "memory"}
VALUES = {"motile": [1, 0, 1], "active": [0, 1, 1], "centre": [30, 30], "tau": 300, "kappa": 8}
VALUES |= {"energies": np.random.default_rng(0).random((60, 60)), "width": 30, "radius": 20}
VALUES |= {"term": 50, "span": 20, "weight": 3, "contrast": 0.5}


@cpm.rule
def own_step(cell):
    return cell.step[0], cell.step[1]


@cpm.rule
def as_remembered(cell):
    return 0.1 * cell.memory[0], 0.0


@pytest.mark.parametrize("node", rules_of_the_book(), ids=lambda node: node.name)
def test_each_rule_of_the_book_gives_pythons_tracks(simulate, node, tmp_path):
    (path := tmp_path / "rule.py").write_text(PREAMBLE + ast.unparse(node), "utf-8")
    rule, given = runpy.run_path(str(path))[node.name], [one.arg for one in node.args.args]
    slot = "ground" if given[0] == "x" else "align" if "other" in given else "cue"
    slot = IN_SLOT.get(node.name, slot)
    rule = rule(**{name: VALUES.get(name, 0.05) for name in rule.signature.parameters})
    rules = {"memory": own_step, "cue": as_remembered} | {slot: rule}
    assert_same(simulate, cpm.Model(n_cells=3, **rules), steps=1000, every=100)


@pytest.mark.parametrize(
    "slot, body, words",
    [
        ("tau", "500 / (3 - cell.time)", "for cell 0 at time 3: ZeroDivisionError"),
        ("tau", "1.0 - cell.index", "for cell 1 at time 1: it must return a positive .* gives 0"),
        ("kappa", "cell.step[cell.index + 1] ** 2", "for cell 1 at time 0: IndexError"),
        ("cue", "math.sqrt(-1), 0", "must return a tuple of 2 finite numbers.* gives NaN, 0"),
        ("cue", "cell.memory[0], 0", "no memory"),
        ("memory", "math.inf", "one to eight finite numbers"),
        ("memory", "0.5 * cell.memory", "Return a tuple"),
        ("ground", "math.nan", r"at x = \("),
        ("ground", "math.inf", "has a wall at .* where cell 0 starts"),
    ],
)
def test_a_rule_that_fails_names_its_cell_its_time_and_its_line(simulate, slot, body, words):
    rule = {"source": f"import math\ndef mine(cell):\n    return {body}"}
    with pytest.raises(Error, match=f"the {slot} rule mine .*{words}") as raised:
        simulate({"n_cells": 2, slot: rule}, steps=10)
    assert re.search("has a wall|line 2: def|line 3: return", raised.value.message)


@pytest.mark.parametrize("box", [None, 50])
@pytest.mark.parametrize("dim", [2, 3])
def test_a_live_view_runs_rules_and_a_start_as_python_does(visit, dim, box):
    labels = np.kron(np.reshape([2, 1, 4, 3], (4, 1, 1)[:dim]), np.ones((4, 16, 1)[:dim], int))
    model = cpm.Model(n_cells=4, dim=dim, start=labels, box=box, **RULES)
    view = visit(show.live(model, 300, seed=2)).locator("cpm-live")
    view.get_by_role("button", name="Play").click()
    expect(view.locator(".clock")).to_contain_text("(300 MCS)")
    cells = view.evaluate("view => view.scene.teams[0].cells")
    (sim := cpm.Simulation(model, 2)).step(300)
    np.testing.assert_allclose([one["centre"][:dim] for one in cells], model.wrap(sim.centres))
    np.testing.assert_allclose([one["memory"][:dim] for one in cells], sim.memory, atol=1e-9)
    assert view.get_by_role("slider").count() == 4  # no N, τ or κ, which the rules decide


@pytest.mark.parametrize("box", [None, (41, 60)])
def test_the_ground_that_is_drawn_is_pythons(visit, box):
    model = cpm.Model(ground=hills(1), box=box)
    view = visit(show.live(model, 10)).locator("cpm-live")
    expect(view.locator(".notes")).to_contain_text("Grey is a wall. Darker ground costs more")
    corner, u, v, shape, letters = view.evaluate("view => view.scene.racers[0].ground[0]")
    i, j = np.indices(shape)[..., None] + 0.5
    energies = cpm.Simulation(model).ground_at(corner[:2] + i * u + j * v).ravel()
    levels = np.frombuffer(letters.encode(), np.uint8) - ord("a")
    assert np.array_equal(levels == 16, is_wall := np.isinf(energies))
    assert levels[~is_wall] == pytest.approx(7.5 * (energies[~is_wall] + 1), abs=0.7)
    assert box is None or tuple(shape) == box


@cpm.rule
def late(cell):
    return 1.0 * (cell.time > 50)


def test_a_live_view_colours_cells_by_their_memory(visit, picture):
    view = visit(show.live(cpm.Model(memory=late), 100, colour_by="memory")).locator("cpm-live")
    last = np.rint(255 * np.array(SHADES(1.0)[:3]))
    assert len(pixels_of(last, picture(view)[1])) == 0
    view.get_by_role("button", name="Play").click()
    expect(view.locator(".clock")).to_contain_text("(100 MCS)")
    assert len(pixels_of(last, picture(view)[1])) > 500


@cpm.rule
def with_a_loop(cell):
    total = 0.0
    for axis in range(2):  # <b>
        total += cell.step[axis] ** 2
    return 500 + total


def test_a_rule_that_cannot_be_translated_gives_a_recording_and_its_line(visit, picture):
    page = visit(show.live(cpm.Model(tau=with_a_loop), 500))
    expect(page.get_by_text("This is a recording")).to_contain_text(
        'cannot run "for"\n  line 4: for axis in range(2):  # <b>'
    )
    expect(page.locator("cpm-player .clock")).to_have_text("500 MCS")
    expect(page.locator("cpm-player .map")).to_be_visible()


def test_a_readers_own_function_is_not_taken_for_the_pages(visit):
    def round(x):
        return 100.0

    @cpm.rule
    def shadowed(cell):
        return round(1.5)

    expect(visit(show.live(cpm.Model(tau=shadowed), 50)).locator("cpm-live")).to_have_count(0)
