"""Each program's export, and the options of read_tracks."""

import bz2
import gzip
import json
import lzma
import re
import subprocess
import sys
import warnings

import numpy as np
import openpyxl
import pytest
from exports import (
    EXPORTS,
    PLAIN,
    POINTS,
    POSITION,
    assert_is_sample,
    read,
    table,
    trackmate_xml,
    zipped,
)
from places import REAL_EXPORTS

import cpmlib as cpm
from cpmlib.readers import _limits

pytestmark = pytest.mark.filterwarnings("error")
FRAMES = EXPORTS["trackpy"][0]


@pytest.mark.parametrize("name", EXPORTS)
def test_each_format(tmp_path, name):
    content, program, *clock = EXPORTS[name]
    tracks = read(tmp_path, content)
    assert_is_sample(tracks, *clock)
    assert program in tracks.source.splitlines()[0]


def test_printing_tells_what_was_read_and_left_out(tmp_path):
    extra = "a,1,70,1,1,1,0,0,0\nb,2,70,1,2,2,0,0,0\nc,3,1,1,NaN,2,0,120,4\n"
    with pytest.warns(UserWarning, match="1 track with two points in one frame: 70$"):
        tracks = read(tmp_path, EXPORTS["trackmate 7"][0] + extra)
    assert_is_sample(tracks[:3])
    assert tracks.names == ("0", "1", "10", "70:1", "70:2")
    assert tracks.first_frame.tolist() == [0, 2, 4, 0, 0]
    for fact in [
        "5 tracks in 2D: 10 points",
        "30 s",
        "µm",
        "x = 'POSITION_X'",
        "1 row in no track (from line 13)",
        "1 row with a value missing (from line 16)",
        "two points in one frame: 7",
        "1 gap",
    ]:
        assert fact in str(tracks)


def test_z_is_kept_if_it_changes_and_can_be_ignored(tmp_path):
    content = table("id,t,x,y,z", "{n},{t},{x},{y},{k}")
    np.testing.assert_array_equal(read(tmp_path, content).position[1, :, 2], [5, 6, np.nan, 7])
    assert_is_sample(read(tmp_path, content, columns={"z": None}), 30, "", "")


@pytest.mark.parametrize("z", ["0", "{n}", ""])
def test_z_that_is_flat_or_empty_is_dropped(tmp_path, z):
    assert_is_sample(read(tmp_path, table("id,t,x,y,z", "{n},{t},{x},{y}," + z)), 30, "", "")


@pytest.mark.parametrize("header", ["", "a,b,c (s),d,e", "Run 4\nnr,who,when (s),u,v"])
def test_columns_by_index_keep_the_first_row(tmp_path, header):
    content = table(header, "{k},{n},{t},{x},{y}")
    tracks = read(tmp_path, content, columns={"track": 1, "time": 2, "x": 3, "y": 4})
    assert_is_sample(tracks, 30, "s" if header else "", "")


def test_columns_by_name_beat_the_usual_names(tmp_path):
    content = table("track,Zelle,t,Zeit [s],x,x (µm),y (µm)", "1,{n},0,{t},0,{x},{y}")
    columns = {"track": "zelle", "time": "Zeit", "x": "x (µm)"}
    assert_is_sample(read(tmp_path, content, columns=columns))


def test_interval_and_pixel_size_supply_units(tmp_path):
    tracks = read(tmp_path, FRAMES, frame_interval="2.5 minutes", pixel_size="0.5 um")
    np.testing.assert_array_equal(tracks.position, POSITION / 2)
    assert (tracks.time[1], tracks.time_unit, tracks.length_unit) == (2.5, "min", "µm")
    tracks = read(tmp_path, FRAMES, frame_interval=4, pixel_size=(2, 3))
    np.testing.assert_array_equal(tracks.position, POSITION * [2, 3])
    assert (tracks.time[1], tracks.time_unit, tracks.length_unit) == (4, "", "")


def test_interval_that_contradicts_the_file_warns(tmp_path):
    assert_is_sample(read(tmp_path, PLAIN, frame_interval=30))
    for content in PLAIN, trackmate_xml():
        with pytest.warns(UserWarning, match="replaces the file's own interval of 30 s"):
            assert_is_sample(read(tmp_path, content, frame_interval="2 min"), 2, "min")


def test_every_fifth_frame(tmp_path):
    content = table("particle,frame,x,y", "{n},{t},{x},{y}")
    assert_is_sample(read(tmp_path, content, frame_interval="2 s"), 60, "s", "")


def test_frames_serve_where_the_time_is_constant(tmp_path):
    tracks = read(tmp_path, table("track,frame,t [s],x,y", "{n},{f},0,{x},{y}"))
    assert_is_sample(tracks, 1, "frame", "")
    assert "never changes" in tracks.source


@pytest.mark.parametrize("movie", ["CID", "Group_Number", "Metadata_Well"])
def test_equal_ids_in_different_movies_are_different_tracks(tmp_path, movie):
    tracks = read(tmp_path, table(f"{movie},track,t,x,y", "{n},1,{t},{x},{y}"))
    assert_is_sample(tracks, 30, "", "")
    assert tracks.names == ("0/1", "1/1", "10/1")


def test_ids_stay_as_written(tmp_path):
    ids = ["1.1", "1.10", "01", "1", "1E3", "=B2", "#4", "9007199254740993", "9007199254740992"]
    rows = [f"{name},{t},{t},1" for name in [*ids, "-1"] for t in (0, 1)]
    assert sorted(read(tmp_path, "\n".join(["id,t,x,y", *rows])).names) == sorted(ids)


def test_slices_of_an_mdf_file_are_not_taken_for_pixels_in_silence(tmp_path):
    content = EXPORTS["mtrackj mdf"][0].replace("21.0 1.0", "21.0 3.0")
    with pytest.warns(UserWarning, match="slice"):
        read(tmp_path, content)
    assert read(tmp_path, content, pixel_size=(1, 1, 5)).position[0, 1, 2] == 15


def workbook(path, *titles):
    book = openpyxl.Workbook()
    book.active.append(["Notes", 1, 2, 3])
    for shift, title in enumerate(titles):
        sheet = book.create_sheet(title)
        for row in ["Dish 3"], [], [None, "Track", "Time (s)", "X (um)", "Y (um)", "Remark"]:
            sheet.append(row)
        for track, frame, x, y in POINTS:
            sheet.append([None, track, 30 * frame, x + shift, str(y)])
    book.save(path)
    return path


def test_workbook_with_a_title_and_other_sheets(tmp_path):
    tracks = cpm.read_tracks(workbook(tmp_path / "a.xlsx", "Spots"))
    assert_is_sample(tracks)
    assert "'Spots'" in tracks.source


def test_workbook_with_two_sheets_of_tracks_needs_a_choice(tmp_path):
    path = workbook(tmp_path / "a.xlsx", "one", "two")
    with pytest.raises(ValueError, match="'one', 'two'.*sheet="):
        cpm.read_tracks(path)
    with pytest.raises(ValueError, match="sheet must be one of"):
        cpm.read_tracks(path, sheet="three")
    np.testing.assert_array_equal(cpm.read_tracks(path, sheet="two").position, POSITION + [1, 0])


def zipped_on_a_mac(content):
    return zipped(content, "dish/", "dish/a.csv", "__MACOSX/dish/._a.csv")


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, zipped, zipped_on_a_mac]
)
def test_compressed(tmp_path, monkeypatch, pack):
    book = workbook(tmp_path / "a.xlsx", "Spots").read_bytes()
    for content in PLAIN.encode("utf-16"), trackmate_xml().encode(), book:
        assert_is_sample(read(tmp_path, pack(content)))
    monkeypatch.setattr(_limits, "BYTES", _limits.BYTES._replace(in_any_file=5000, per_byte=1))
    with pytest.raises(ValueError, match="unpacks past the limit of 5,000"):
        read(tmp_path, pack(PLAIN.encode() + b"\n" * 5000))


def test_it_reads_what_to_dataframe_writes(tmp_path):
    tracks = read(tmp_path, PLAIN)
    assert_is_sample(read(tmp_path, tracks.to_dataframe().to_csv()), 30, "", "")


def test_importing_cpmlib_does_not_load_pandas():
    code = "import sys, cpmlib; cpmlib.read_tracks; assert 'pandas' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


ANSWERS = REAL_EXPORTS / "expected.json"
EXPECTED = json.loads(ANSWERS.read_text("utf-8")) if ANSWERS.exists() else {}


@pytest.mark.skipif(not EXPECTED, reason="the real exports are absent")
@pytest.mark.parametrize("name", EXPECTED)
def test_real_export(name):
    expected = EXPECTED[name]
    if "refuse" in expected or "needs_columns" in expected:
        with pytest.raises(ValueError, match="no positions|no header|never changes"):
            cpm.read_tracks(REAL_EXPORTS / name)
    if "refuse" in expected:
        return
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        tracks = cpm.read_tracks(REAL_EXPORTS / name, columns=expected.get("needs_columns"))
    twice = ", ".join(map(str, expected.get("duplicate_tracks", [])))
    told = [str(w.message) for w in caught if not re.search("drift|jump", str(w.message))]
    assert [words.rsplit(": ")[-1] for words in told] == ([twice] if twice else [])
    assert np.isfinite(tracks.position[..., 0]).sum() == expected["n_points"]

    tracks = tracks[[":" not in name for name in tracks.names]]  # the answers leave out lineages
    suffix = "_without_duplicates" if twice else ""
    present = np.isfinite(tracks.position).all(axis=2)
    assert tracks.position.shape[::2] == (expected["n_tracks" + suffix], expected["dim"])
    assert present.sum() == expected["n_points" + suffix]
    assert tracks.time[1] == expected["frame_interval"]
    for lag, value in expected["msd"].items():
        k = int(lag)
        assert (present[:, k:] & present[:, :-k]).sum() == expected["n_pairs"][lag]
        assert cpm.msd(tracks, [k]).value[0] == pytest.approx(value, rel=1e-9)

    fit = cpm.fit_prw(tracks, localisation_noise=True)
    if fit.resolved:
        assert 0 < fit.tau.low < fit.tau.value < fit.tau.high < 10 * tracks.time[-1]
        # Up to τ the curve must pass through the data, and v₀ cannot exceed what a frame shows.
        early = fit.msd.time <= max(fit.tau.value, tracks.time[2])
        np.testing.assert_allclose(fit.curve(fit.msd.time[early]), fit.msd.value[early], rtol=0.2)
        assert fit.v0.value * tracks.time[1] < 1.5 * expected["msd"]["1"] ** 0.5
    else:
        assert f"Not resolved: {fit.reason}" in str(fit)
