"""Whatever options a message spells out, the file reads with them."""

import ast
import re
import warnings

import pytest
from exports import EXPORTS, PLAIN, rows, table
from places import REAL_EXPORTS
from test_read_formats import EXPECTED, workbook
from test_read_kinds import walks
from test_read_refusals import REFUSED
from test_read_reported import CASES, FOLDER

import cpmlib as cpm

PAUSED = REFUSED["pause between frames"][0]
DEEP = table("id,t,x (um),y (um),depth", "{n},{t},{x},{y},{k}")
# name: the file, and the advice that it must get
ADVISED = {
    "a counter": (REFUSED["constant time"][0], "columns={'time': 'PID'}"),
    "a pause": (PAUSED, "columns={'time': 'frame'}"),
    "a depth": (DEEP, "columns={'z': 4}"),
    "a z in mm": (DEEP.replace("depth", "z (mm)"), "columns={'z': None}"),
    "an odd name": (rows("wer,t,x,y", walks()), "columns={'track': 'wer'}"),
    "two pairs": (
        table("id,t,x_px,y_px,x_um,y_um", "{n},{t},{x},{y},{x},{y}"),
        "columns={'x': 2, 'y': 3}",
    ),
    "an empty rival": (table("id,t,x_px,x_um,y", "{n},{t},,{x},{y}"), "columns={'x': 3}"),
    "stacked movies": (
        rows("id,t,x,y,Schale", [(*line, line[0] // 2) for line in sorted(walks())]),
        "columns={'movie': 'Schale'}",
    ),
    "slices": (EXPORTS["mtrackj mdf"][0].replace("21.0 1.0", "21.0 3.0"), "pixel_size="),
}
# The same faults, where that advice would fail.
UNADVISED = {
    "a counter that stands still": table("TID,PID,t,x,y", "{n},1,0,{x},{y}"),
    "a depth in mm": DEEP.replace("depth", "depth (mm)"),
    "a y in mm": PLAIN.replace("y (µm)", "y (mm)"),
    "rivals and no times": table("id,t,x_px,x_um,y", "{n},0,{x},{x},{y}"),
    "no header, and the time first": table("", "{t} {n} {x} {y}"),
}
CONTENTS = {name: content for name, (content, _) in (REFUSED | ADVISED).items()} | UNADVISED
FILES = sorted({FOLDER / case["file"] for case in CASES} | {REAL_EXPORTS / n for n in EXPECTED})


def messages(path):
    """The refusal, or the printout, which holds the warnings."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return cpm.read_tracks(path).source
    except ValueError as refusal:
        return str(refusal)


def advice(text):
    found = re.findall(r"(columns|sheet)=(\{[^}]*\}|'[^']*')", text)
    ways = [{key: ast.literal_eval(value)} for key, value in found if "..." not in value]
    ways += [{"pixel_size": (1, 1, 2)}] * ("pixel_size=" in text)
    return [way | {"frame_interval": 5} if "and frame_interval" in text else way for way in ways]


def saved(folder, content):
    path = folder / "export.txt"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_all_advice_reads(tmp_path):
    def paths():
        yield from [*FILES, workbook(tmp_path / "a.xlsx", "one", "two")]
        yield from (saved(tmp_path, content) for content in CONTENTS.values())

    followed = 0
    for path in paths():
        for options in advice(messages(path)):
            assert cpm.read_tracks(path, **options).position.shape[1] > 1, options
            followed += 1
    assert followed > len(ADVISED)


@pytest.mark.parametrize("name", ADVISED)
def test_advice_that_works_is_given(tmp_path, name):
    content, words = ADVISED[name]
    assert words in messages(saved(tmp_path, content))


@pytest.mark.parametrize("name", UNADVISED)
def test_advice_that_fails_is_withheld(tmp_path, name):
    text = messages(saved(tmp_path, UNADVISED[name]))
    assert re.search("never changes|third|mix the units|could each|no header", text)
    assert not advice(text)


def test_counting_frames_does_not_hide_a_pause(tmp_path):
    with pytest.warns(UserWarning, match="one interval, but .* irregular: line 63"):
        cpm.read_tracks(saved(tmp_path, PAUSED), columns={"time": "frame"}, frame_interval=5)
