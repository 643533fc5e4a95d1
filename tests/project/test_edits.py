"""A reader's edits: each chapter, at a small sample, with each of the changes that it invites.

These runs also compute every stored function, on a small part.
"""

import ast
import contextlib
import inspect
import io
import json
import linecache
import math
import re
import runpy
import warnings
from dataclasses import replace
from unittest import mock

import jupytext
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.container import ErrorbarContainer
from places import ROOT

import cpmlib as cpm
from cpmlib import show
from cpmlib.analysis import _gains, fitting
from cpmlib.store import Stored
from cpmlib.store.entries import Entry

pytestmark = pytest.mark.slow
NOTEBOOKS = ROOT / "notebooks"
plt.switch_backend("agg")


# A chapter's sweeps are its lists of three numbers or more.
SWEEPS = {
    path.stem: re.findall(r"^(\w+) = \[[\d.]+(?:, [\d._]+){2,}\]", path.read_text("utf-8"), re.M)
    for path in sorted(NOTEBOOKS.glob("*.py"))
}
SMALL = {"runs": 5, "steps": 1500, "CLUSTERS": 5, "HOURS": 2, "REPEATS": 2}
SMALLER = {  # their runs have hundreds of cells
    "cluster_formation": {"runs": 2, "steps": 600},
    "break_up": {"watch": 800, "sizes": [4, 9, 16], "gammas": [1, 300, 9000], "giant": 25},
    "spinning": {"side": 4, "hours": 6, "inwards": [0, 0.03, 0.06], "runs": 6},
}
OTHER_NAMES = {"MODEL": "model", "paper": "model", "CLUSTERS": "runs"}


def has_verdicts(chapter):
    return "show.verdicts(" in (NOTEBOOKS / f"{chapter}.py").read_text("utf-8")


def unaligned(model):
    if isinstance(model, tuple):  # the plain model's parameters
        return model._replace(gamma=math.inf)
    return replace(model, **{"gamma": math.inf} if isinstance(model, cpm.Model) else {"eta": 0})


def ends(sweep):
    """Long sweeps are slow, so the edits that are not about them keep three values."""
    return [sweep[0], sweep[len(sweep) // 2], sweep[-1]]


# edit: what becomes of each sweep, and of the model. Each run tries all that it can at once.
EDITS = {
    "longer sweeps": {"sweep": lambda x: [*x, x[-1] + x[-2]]},
    "shorter sweeps and no alignment": {
        "sweep": lambda x: x[:3] if len(x) > 3 else x[:2],
        "model": unaligned,
    },
}
CASES = [
    (chapter, edit)
    for chapter, sweeps in SWEEPS.items()
    for edit in EDITS
    if sweeps or "model" in EDITS[edit]
]


def on_a_small_part(stored, *args, **kwargs):
    """Compute a stored function's result, and take it through the store's format."""
    given = inspect.signature(stored).bind(*args, **kwargs)
    if "steps" in given.arguments:
        given.arguments["steps"] = min(given.arguments["steps"], 500)
    if stored.sample:
        given.arguments["runs"] = 50 if given.arguments["runs"] >= 50 else 1
    return Entry.of(stored.function(*given.args, **given.kwargs), {}).result


def run(chapter, changes, small=SMALL, rewrite=("", "")):
    """All that the chapter shows, if each name is changed right after it is first set."""
    script = (NOTEBOOKS / f"{chapter}.py").read_text("utf-8")
    assert rewrite[0] in script
    cells = jupytext.reads(script.replace(*rewrite, 1), "py:percent").cells
    code = [c for c in cells if c.cell_type == "code"]
    skipped = [c for c in code if {"solution", "remove-cell"} & set(c.metadata.get("tags", []))]
    code = [c for c in code if c not in skipped or "@cpm.stored" in c.source]
    names, seen, page, computed = {}, set(), io.StringIO(), set()

    def call(stored, *args, real=Stored.__call__, **kwargs):
        if not stored.sample:
            computed.add(stored)
            return on_a_small_part(stored, *args, **kwargs)
        if stored not in computed:  # and the page gets the large sample, as a reader's does
            computed.add(stored)
            assert np.isfinite(on_a_small_part(stored, *args, **kwargs)).all()
        return real(stored, *args, **kwargs)

    def figure(fig, caption, alt, rerun=None, number=None):
        fig.set_layout_engine("none")  # the layout takes most of the time
        fig.draw_without_rendering()
        print(caption, *(ax.get_title(side) for ax in fig.axes for side in ("left", "center")))
        for ax in fig.axes:
            for bars in (c for c in ax.containers if isinstance(c, ErrorbarContainer)):
                y, (low, high) = np.asarray(bars[0].get_ydata(), float), sorted(ax.get_ylim())
                drawn = y[y > 0] if ax.get_yscale() == "log" else y[np.isfinite(y)]
                assert np.all((low <= drawn) & (drawn <= high)), f"Figure {number} hides a point"
        plt.close(fig)

    with (
        mock.patch.object(show, "figure", figure),
        mock.patch.object(Stored, "__call__", call),
        mock.patch.object(fitting, "RESAMPLES", 40),
        mock.patch.object(_gains, "RESAMPLES", 40),
        contextlib.chdir(NOTEBOOKS),
        contextlib.redirect_stdout(page),
        warnings.catch_warnings(action="error"),
    ):
        # A reader should get these two, with no alignment or with so small a sample.
        warnings.filterwarnings("ignore", "the cluster broke|at the lag")
        source = "\n".join(cell.source for cell in code) + "\n"
        linecache.cache[chapter] = (0, None, source.splitlines(True), chapter)  # the rules' text
        for statement in ast.parse(source).body:
            exec(compile(ast.Module([statement], []), chapter, "exec"), names)
            for name in names.keys() - seen:
                names[name] = small.get(name, names[name])
                role = "sweep" if name in SWEEPS[chapter] else OTHER_NAMES.get(name, name)
                if role in changes:
                    names[name] = changes[role](names[name])
            seen |= names.keys()
    if scratch := names.get("scratch"):
        scratch.cleanup()
    assert seen >= set(SWEEPS[chapter])
    assert len(computed) == len(re.findall("^@cpm.stored", script, re.MULTILINE))
    return page.getvalue()


@pytest.mark.parametrize("chapter, edit", CASES)
def test_an_edit_neither_raises_nor_misleads(chapter, edit):
    page = run(chapter, EDITS[edit], SMALL | SMALLER.get(chapter, {}))
    assert re.findall(r".{0,60}\b(?:nan|inf)\b.{0,20}", page.replace("is inf,", "")) == []
    verdicts = re.findall(r"^\| \*\*.*", page, re.MULTILINE)
    assert all("not the book's" in row for row in verdicts)
    assert ("No longer the book's experiment" in page) == bool(verdicts)
    assert bool(verdicts) == has_verdicts(chapter)


def test_a_critical_value_outside_the_sweep_is_a_bound_and_its_conclusion_goes():
    sample = {"runs": 10, "steps": 5000, "small_taus": [200, 500, 1300]}
    page = run("heterogeneity", {}, sample)
    assert "in MCS: below\N{NO-BREAK SPACE}200" in page
    assert "The benefit is gone" not in page and "does not bear out" in page
    assert "not decided" in next(row for row in page.splitlines() if "**One cell with" in row)


def test_without_alignment_the_speed_is_not_said_to_rise():
    page = run("clusters", {"sweep": ends, "model": unaligned}, {"runs": 10, "steps": 5000})
    assert "the speed rises with" not in page and "The main result holds" not in page
    assert "`model.gamma` is inf, and was 1" in page


def test_an_edited_rule_is_named_and_its_points_stay_on_the_axes():
    across = "return strength * cell.polarity[0], 0.0", "return -strength * cell.polarity[0], 0.0"
    page = run("own_hypothesis", {"sweep": ends}, {"runs": 10, "steps": 5000}, across)
    assert set(re.findall(r"the rule `(\w+)` has changed", page)) == {"fibres"}
    assert re.search(r"mean ratio to the law: (-|unknown)", page)  # the order is now negative
    assert "The paper's suggestion holds" not in page
    assert "✗" in next(row for row in page.splitlines() if "**Clusters follow fibres" in row)


def test_the_records_are_of_todays_chapters_and_hold_their_sweeps():
    records = runpy.run_path(str(ROOT / ".ci" / "published.py"))["records"]()
    written = {path: path.read_text("utf-8") for path in NOTEBOOKS.glob("data/published/*")}
    assert written == records, "run `make published`"
    assert {path.stem for path in records} == set(filter(has_verdicts, SWEEPS))
    for path, text in records.items():
        assert set(SWEEPS[path.stem]) <= json.loads(text).keys()
