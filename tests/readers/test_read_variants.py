"""However a file was saved, and however the tracker timed it, the tracks are the same."""

import codecs
import csv
import io

import numpy as np
import pytest
from exports import EXPORTS, PLAIN, POINTS, assert_is_sample, read, table
from hypothesis import given, settings, strategies as st

from cpmlib._support.messages import Refusal
from cpmlib.readers import _points

pytestmark = pytest.mark.filterwarnings("error", "ignore:export.txt")
quick = settings(max_examples=40, derandomize=True, database=None, deadline=None)
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1"]
encodings, line_ends = st.sampled_from(ENCODINGS), st.sampled_from(["\n", "\r\n", "\r"])
TITLES = ["", "Dish 3", "sep=;", "# made on 2 May; by eye, twice", "Time,5,min", "x y time"]


@quick
@given(name=st.sampled_from(list(EXPORTS)), encoding=encodings, end=line_ends)
def test_any_encoding_and_line_end(tmp_path_factory, name, encoding, end):
    content, _, *clock = EXPORTS[name]
    saved = content.replace("\n", end).encode(encoding)
    assert_is_sample(read(tmp_path_factory.getbasetemp(), saved), *clock)


@settings(quick, max_examples=60)
@given(
    separator=st.sampled_from(",;\t "),
    decimal=st.sampled_from(".,"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    case=st.sampled_from([str.lower, str.upper, str.title]),
    titles=st.lists(st.sampled_from(TITLES), max_size=3),
    trailing=st.tuples(st.integers(0, 2), st.integers(0, 2)),
    blank_at=st.lists(st.integers(0, 9), max_size=3),
    points=st.permutations(POINTS),
    order=st.permutations(range(5)),
    remark=st.sampled_from(["ok", "", "a, b; c", 'the "big" one', "1 2"]),
)
def test_any_dialect(
    tmp_path_factory,
    separator,
    decimal,
    quoting,
    case,
    titles,
    trailing,
    blank_at,
    points,
    order,
    remark,
):
    header = [case(name) for name in ("track id", "time [s]", "x (um)", "y (um)", "remark")]
    rows = [[header[i] for i in order] + [""] * trailing[0]]
    for track, frame, x, y in points:
        cells = [str(value).replace(".", decimal) for value in (track, 30 * frame, x, y)] + [remark]
        rows.append([cells[i] for i in order] + [""] * trailing[1])
    for k in blank_at:
        rows.insert(k, [""] * k)
    text = io.StringIO()
    text.writelines(title + "\n" for title in titles)
    csv.writer(text, delimiter=separator, quoting=quoting).writerows(rows)
    assert_is_sample(read(tmp_path_factory.getbasetemp(), text.getvalue()))


@quick
@given(
    interval=st.sampled_from([1 / 30, 1 / 3, 2.5, 24, 600]),
    start=st.sampled_from([0, -50, 1.7e9]),
    flaw=st.sampled_from(["none", "rounded", "jitter"]),
    lost=st.sampled_from([0, 0.2, 0.5]),
    with_frames=st.booleans(),
    seed=st.integers(0, 1000),
)
def test_rounded_and_jittering_times(
    tmp_path_factory, interval, start, flaw, lost, with_frames, seed
):
    rng = np.random.default_rng(seed)
    clock = start + interval * (np.arange(80) + (flaw == "jitter") * rng.uniform(-0.05, 0.05, 80))
    clock = clock.round(2) if flaw == "rounded" else clock
    seen = rng.random((4, 60)) >= lost
    seen[:, [0, -1]] = True
    # x is the frame within the track, so each point shows whether it landed in its place.
    rows = [f"{n},{clock[f + 5 * n]},{f},0,{f + 5 * n}" for n, f in np.argwhere(seen)]
    header = "track,t,x,y," + ("frame" if with_frames else "other")
    tracks = read(tmp_path_factory.getbasetemp(), "\n".join([header, *rng.permutation(rows)]))
    np.testing.assert_array_equal(tracks.position[..., 0], np.where(seen, np.arange(60), np.nan))
    assert tracks.time[1] == pytest.approx(interval, rel=5e-3)


@quick
@given(
    name=st.sampled_from(list(EXPORTS)),
    at=st.integers(0, 600),
    cut=st.integers(0, 30),
    junk=st.sampled_from([b"", b'"', b"\n", b",", b"\0", b"\xff", b"e99", b"-", b" ", b"<"]),
)
def test_damage_gives_tracks_or_a_refusal_with_a_way_out(tmp_path_factory, name, at, cut, junk):
    whole = EXPORTS[name][0].encode()
    at %= len(whole)
    try:
        tracks = read(tmp_path_factory.getbasetemp(), whole[:at] + junk + whole[at + cut :])
    except Refusal:  # and not an error of numpy's
        return
    assert np.isfinite(tracks.position[:, 0]).all()


def test_latin_1_far_down_a_file(tmp_path):
    content = PLAIN.encode() + b"\n" * 100_000 + b"caf\xe9,0,1,1\n"
    assert read(tmp_path, content).names[-1] == "café"


def test_big_endian_mark_and_a_remark_of_two_lines(tmp_path):
    content = PLAIN.replace("\n", ",\n").replace("(µm),\n", "(µm),remark\n")
    content = content.replace("21.0,", '21.0,"left\nthe field"')
    assert_is_sample(read(tmp_path, codecs.BOM_UTF16_BE + content.encode("utf-16-be")))


@pytest.mark.parametrize("name", ["imaris", "manual tracking", "mtrackj table", "trackmate 7"])
def test_spaces_between_names_that_hold_spaces(tmp_path, name):
    content, _, *clock = EXPORTS[name]
    assert_is_sample(read(tmp_path, content.replace(",", " ").replace("\t", " ")), *clock)


def test_hand_edited_sheet(tmp_path):
    content = table("track,time（s）,x (µm),y (µm)", "cell {n},{t},{x},{y}") + "Total,600,9,9\n"
    content = content.replace("cell 0", "cell\xa00", 1).replace("-2", "−2")
    assert_is_sample(read(tmp_path, content))


def test_three_decimals_after_a_comma(tmp_path):
    tracks = read(tmp_path, "id;t;x;y\n1;0;1,250;2,500\n1;1;1,750;2,125\n")
    np.testing.assert_array_equal(tracks.position, [[[1.25, 2.5], [1.75, 2.125]]])


def test_a_division_with_jittering_times_is_two_points_in_one_frame(tmp_path):
    with pytest.warns(UserWarning, match="one frame: 50$"):
        tracks = read(tmp_path, PLAIN + "50,0,1,1\n50,29.9,2,2\n50,30,3,3\n")
    assert_is_sample(tracks[:3])
    assert tracks.first_frame[3:].tolist() == [0, 1, 1]


@pytest.mark.parametrize(
    "times",
    [
        [*range(0, 2000, 100), 2020, *range(2100, 3000, 100)],
        [*range(0, 2000, 100), *range(2000, 4100, 103)],
        [*range(0, 20_000, 100), 20_329, 20_414, 20_500],
    ],
    ids=["a fifth of a frame late", "3% slower", "late after a gap"],
)
def test_times_just_within_what_the_clock_allows(tmp_path, times):
    tracks = read(tmp_path, "\n".join(["id,t,x,y", *(f"1,{t},{t},0" for t in times)]))
    assert tracks.time[1] == pytest.approx(100, rel=0.02)
    assert np.isfinite(tracks.position[0, :, 0]).sum() == len(times)


def test_tracks_longer_than_one_block(tmp_path):
    rows = (f"{k % 3};{k // 3};{k},5;0" for k in range(60_000))
    tracks = read(tmp_path, "\n".join(["id;frame;x;y", *rows]))
    np.testing.assert_array_equal(tracks.position[..., 0].T.ravel(), np.arange(60_000) + 0.5)


def outcome(folder, content):
    try:
        tracks = read(folder, content)
    except ValueError as error:
        return str(error)
    return tracks.position.tobytes(), tracks.names, str(tracks)


@settings(quick, max_examples=60)
@given(
    dialect=st.sampled_from([",.", ";,", "\t.", "\t,", " ."]),
    ends=st.tuples(st.integers(0, 1), st.integers(0, 2), st.sampled_from(["\n", "\n\n"])),
    row=st.integers(3, 8),
    column=st.integers(0, 3),
    cell=st.sampled_from(
        ["", "NA", "nan", "inf", "x", "1_0", "1.5", "1,5", '"7,5"', '"', " 9", "1e99", "2\0", "1 2"]
    ),
)
def test_the_size_of_a_block_changes_nothing(tmp_path_factory, dialect, ends, row, column, cell):
    rows = [line.split(",") for line in PLAIN.replace(" (", "(").splitlines()]
    rows = [[text.replace(".", dialect[1]) for text in cells] for cells in rows]
    rows[row][column] = cell
    rows = [cells + [""] * ends[k > 0] for k, cells in enumerate(rows)]
    content, folder = ends[2].join(map(dialect[0].join, rows)), tmp_path_factory.getbasetemp()
    expected = outcome(folder, content)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_points, "BLOCK", 1)
        assert outcome(folder, content) == expected
