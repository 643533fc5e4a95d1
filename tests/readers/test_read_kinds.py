"""Movies, lineages, layouts and third axes, as other programs spell them."""

import io

import numpy as np
import pandas as pd
import pytest
from exports import EXPORTS, PLAIN, POSITION, PROFILER, assert_is_sample, read, rows, table

import cpmlib as cpm

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "axes",
    ["Cell X pos,Cell Y pos,Cell Z pos", "x_smooth,y_smooth,z_smooth", "px,py,pz", "XM,YM,ZM"],
)
def test_z_follows_the_names_of_x_and_y(tmp_path, axes):
    x, y, _ = axes.split(",")
    content = table(f"id,t,{axes}", "{n},{t},{x},{y},{k}")
    assert read(tmp_path, content, columns={"x": x, "y": y}).position[0, 1, 2] == 2


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("centroid-0,centroid-1,centroid-2", "{k},{y},{x}"),
        ("Centroid_1,Centroid_2,Centroid_3", "{x},{y},{k}"),
    ],
)
def test_numbered_axes(tmp_path, header, row):
    tracks = read(tmp_path, table(f"id,t,{header}", "{n},{t}," + row))
    assert tracks.position[0, 1].tolist() == [2.75, 21, 2]


@pytest.mark.parametrize("header", ["", "id,t,u,v,w", "id,t,x,y,depth (µm)", "id,t,x,y,z_plane"])
def test_a_column_like_a_third_axis_is_named(tmp_path, header):
    content, columns = table(header, "{n},{t},{x},{y},{k}"), dict(track=0, time=1, x=2, y=3)
    with pytest.warns(UserWarning, match="third coordinate.*'z': 4"):
        read(tmp_path, content, columns=columns)
    assert_is_sample(read(tmp_path, content, columns={**columns, "z": None}), 30, "", "")


def two_movies(column, labels, later=0):
    lines = [
        (label, n, f + later * m, 100 * m + 10 * n + f, 0)
        for m, label in enumerate(labels)
        for n in range(3)
        for f in range(6)
    ]
    return rows(f"{column},track,frame,x,y", lines)


@pytest.mark.parametrize(
    ("column", "labels", "later"),
    [
        ("Experiment ID", ["a", "b"], 6),
        ("Image_Metadata_Site", [1, 2], 6),
        ("fov", [1, 2], 2),
        ("Versuch", ["a", "b"], 0),
        ("pos", [1, 2], 0),
        ("Schale", [1, 2], 2),
    ],
)
def test_ids_that_start_again_in_each_movie(tmp_path, column, labels, later):
    tracks = read(tmp_path, two_movies(column, labels, later))
    assert tracks.movie.tolist() == np.repeat(labels, 3).tolist()
    assert tracks.first_frame.tolist() == [0] * 3 + [later] * 3
    assert tracks.names[-1] == f"{labels[1]}/2" and tracks.position[-1, :, 0].tolist()[0] == 120


def test_the_movie_can_be_named_or_ignored(tmp_path):
    content = two_movies("Versuch", "ab", later=6)
    with pytest.warns(UserWarning, match="jump.*two movies share"):
        read(tmp_path, content)
    assert len(read(tmp_path, content, columns={"movie": "Versuch"})) == 6
    with pytest.raises(ValueError, match="several movies"):
        read(tmp_path, two_movies("well", "ab"), columns={"movie": None})


@pytest.mark.parametrize("column", ["condition", "state", "FileName"])
def test_a_column_that_changes_along_a_track_is_no_movie(tmp_path, column):
    value = (lambda f: f"t{f}.tif") if column == "FileName" else (lambda f: "ab"[f > 4])
    lines = [(value(f), n, f, 50 * n + f, 0) for n in range(2) for f in range(10)]
    assert read(tmp_path, rows(f"{column},track,frame,x,y", lines)).names == ("0", "1")


def test_movies_whose_ids_differ_keep_their_plain_names(tmp_path):
    tracks = read(tmp_path, table("dish,track,t,x,y", "d{n},{n},{t},{x},{y}"))
    assert tracks.names == ("0", "1", "10") and tracks.movie.tolist() == ["d0", "d1", "d10"]


def test_cellprofilers_movies_show_in_its_links(tmp_path):
    lines = [(f, 1, f, 5, 1, 0 if f in (1, 4) else f - 1) for f in range(1, 7)]
    tracks = read(tmp_path, rows(f"{PROFILER},TrackObjects_ParentImageNumber_50", lines))
    assert tracks.position[..., 0].tolist() == [[1, 2, 3], [4, 5, 6]] and len({*tracks.movie}) == 2


def test_a_list_of_files_and_tables_is_a_movie_each(tmp_path):
    files = [tmp_path / day / "spots.csv" for day in ("mon", "tue")]
    for file in files:
        file.parent.mkdir()
        file.write_text(PLAIN, "utf-8")
    tracks = cpm.read_tracks([*files, pd.read_csv(files[0])])
    assert tracks.movie[::3].tolist() == ["mon/spots.csv", "tue/spots.csv", "table 3"]
    assert_is_sample(tracks[6:])
    parts = [cpm.read_tracks(path=files[0])[:1], cpm.read_tracks(files[1])[1:]]
    assert len({*cpm.Tracks.join(parts).movie}) == 2
    files[1].write_text(PLAIN.replace("(s)", "(min)"), "utf-8")
    with pytest.raises(ValueError, match="^tue/spots.csv: .*time_unit"):
        cpm.read_tracks(files)


def test_a_dataframe_is_read_to_the_last_bit_and_left_as_it_was():
    position = np.random.default_rng(0).normal(size=(2, 4000, 2))
    frame = cpm.Tracks(time=np.arange(4000), position=position).to_dataframe()
    frame = frame.assign(note='a,b,c,d "e"\nf').set_index("particle")
    frame = frame.set_index("frame", drop=False, append=True)
    before = frame.copy()
    np.testing.assert_array_equal(cpm.read_tracks(frame).position, position)
    assert frame.equals(before)


@pytest.mark.parametrize("name", ["time", "t (min)", "Timestamp"])
@pytest.mark.parametrize("kind", ["duration", "date", "zone", "objects"])
def test_durations_and_dates_are_read_as_seconds(name, kind):
    time = pd.Series(pd.to_timedelta([0, 5, 15, 5, 10, None], unit="min"))
    time = time.astype(object) if kind == "objects" else time
    if kind in ("date", "zone"):
        time += pd.Timestamp("2026-03-29 01:55", tz="Europe/Paris" if kind == "zone" else None)
    frame = pd.DataFrame({"track": [1, 1, 1, 2, 2, 2], name: time, "x": range(6), "y": 0.5})
    before, tracks = frame.copy(), cpm.read_tracks(frame)
    assert (tracks.time[1], tracks.time_unit, tracks.first_frame.tolist()) == (300, "s", [0, 1])
    np.testing.assert_equal(tracks.position[0, :, 0], [0, 1, np.nan, 2])
    assert frame.equals(before)


@pytest.mark.parametrize("types", [{}, {"dtype": str}, {"dtype_backend": "numpy_nullable"}])
@pytest.mark.parametrize("name", ["plain", "trackmate 7"])
def test_a_dataframe_of_any_types_reads_as_its_file(name, types):
    content, _, *clock = EXPORTS[name]
    assert_is_sample(cpm.read_tracks(pd.read_csv(io.StringIO(content), **types)), *clock)


@pytest.mark.parametrize("value", [np.inf, "far"])
def test_a_dataframe_is_refused_by_the_line_of_its_csv(value):
    with pytest.raises(ValueError, match="line 3 has .* in 'x'"):
        cpm.read_tracks(pd.DataFrame({"track": 1, "t": [0, 1], "x": [0, value], "y": 0}))


def test_single_precision_reads_as_it_prints_and_lists_do_no_harm():
    time = np.arange(9, dtype="f4") / 10
    frame = pd.DataFrame({"track": np.float32(0.1), "t": time, "x": time, "y": 0, "tag": [[1]] * 9})
    tracks = cpm.read_tracks(frame)
    assert (tracks.time[1], tracks.position[0, 1, 0], tracks.names) == (0.1, 0.1, ("0.1",))


def test_a_point_number_does_not_tell_when_a_track_starts(tmp_path):
    content = table("TID,PID,x,y", "{n},{f},{x},{y}")
    assert read(tmp_path, content, columns={"time": "PID"}).first_frame is None


# id, parent, frame, x, y. The daughters pass so close in frame 5 that only links can part them.
LINEAGE = [(f, f - 1, f, f, 0) for f in range(3)]
for side, first in (1, 10), (-1, 20):
    heights = [3, 3, 0.1, -3]
    LINEAGE += [
        (first + k, first + k - 1 if k else 2, 3 + k, 3 + k, side * y)
        for k, y in enumerate(heights)
    ]


@pytest.mark.parametrize(
    "header", ["id,parent_id,t,x,y,n", "node_id,parent,t,x,y,n", "Spot ID,previous,t,x,y,lineage"]
)
def test_links_give_each_stretch_of_a_lineage(tmp_path, header):
    tracks = read(tmp_path, rows(header, [(*line, 7) for line in LINEAGE]))
    assert tracks.first_frame.tolist() == [0, 3, 3]
    assert tracks.position[1:, :, 1].tolist() == [[3, 3, 0.1, -3], [-3, -3, -0.1, 3]]


def test_without_links_a_daughter_is_followed_only_while_it_is_clear(tmp_path):
    with pytest.warns(UserWarning, match="divide"):
        tracks = read(tmp_path, rows("track,t,x,y", [(7, *line[2:]) for line in LINEAGE]))
    assert tracks.first_frame.tolist() == [0, 3, 3, 5, 5, 6, 6]
    assert np.isfinite(tracks.position[..., 0]).sum() == len(LINEAGE)


def test_a_track_does_not_hop_to_the_sister_of_a_lost_daughter(tmp_path):
    one = [(7, f, f, 0) for f in range(12)]
    other = [(7, f, f, 9) for f in (*range(5, 11), *range(12, 16))]
    with pytest.warns(UserWarning, match="divide"):
        tracks = read(tmp_path, rows("track,t,x,y", one + other))
    assert np.nanmax(np.abs(np.diff(tracks.position[..., 1]))) == 0


def test_a_parent_that_is_a_track_changes_nothing(tmp_path):
    assert_is_sample(read(tmp_path, table("ID,t,x,y,parent", "{n},{t},{x},{y},0")), 30, "", "")


@pytest.mark.parametrize("mark", ["ø", "Ã¸", "∅", "-", "?", "Untracked"])
def test_marks_for_no_track(tmp_path, mark):
    assert_is_sample(read(tmp_path, PLAIN + f"{mark},0,1,1\n{mark},30,2,2\n"))


@pytest.mark.parametrize(
    ("column", "yes", "no"), [("Visible", True, False), ("VISIBILITY", 1, 0.0)]
)
def test_what_the_user_filtered_out(tmp_path, column, yes, no):
    content = table(f"track,t,x,y,{column}", f"{{n}},{{t}},{{x}},{{y}},{yes}") + f"5,0,1,1,{no}\n"
    tracks = read(tmp_path, content)
    assert_is_sample(tracks, 30, "", "")
    assert "1 row that the tracker hides" in tracks.source


@pytest.mark.parametrize(
    "header",
    [
        "time (s),X_1 (µm),Y_1 (µm),X_2 (µm),Y_2 (µm)",
        "t [s],Cell A x [um],Cell A y [um],Cell B x [um],Cell B y [um]",
        ",Cell 1,,Cell 2,\nt (s),x (µm),y (µm),x (µm),y (µm)",
    ],
)
def test_tracks_side_by_side(tmp_path, header):
    lines = np.c_[30 * np.arange(4), POSITION[0], POSITION[1]]
    tracks = read(tmp_path, rows(header, lines).replace("nan", ""))
    np.testing.assert_array_equal(tracks.position, POSITION[:2])
    assert (tracks.time[1], tracks.time_unit, tracks.length_unit) == (30, "s", "µm")


def test_one_track_in_two_units_is_not_two_tracks(tmp_path):
    with pytest.raises(ValueError, match="could each be the x"):
        read(tmp_path, rows("t,x_px,y_px,x_um,y_um", [(t, t, t, t / 2, t / 2) for t in range(5)]))


def test_a_table_with_no_ids(tmp_path):
    with pytest.warns(UserWarning, match="starts again"):
        assert_is_sample(read(tmp_path, table("t,x,y", "{t},{x},{y}")), 30, "", "")


@pytest.mark.parametrize(("interval", "digits"), [(1 / 6, 1), (1.5, 0), (0.25, 1), (1 / 60, 2)])
def test_coarsely_rounded_times(tmp_path, interval, digits):
    lines = [(1, round(k * interval + 1e-9, digits), k, 0) for k in range(40)]
    with pytest.warns(UserWarning, match="rounded from even steps"):
        tracks = read(tmp_path, rows("id,t (min),x,y", lines))
    assert tracks.position[0, :, 0].tolist() == list(range(40))
    assert tracks.time[1] == pytest.approx(interval, rel=0.01)


@pytest.mark.parametrize("clock", ["t", "time (min)"])
def test_a_few_lost_frames_are_gaps_and_no_rounding(tmp_path, clock):
    lines = [(1, t, t, 0) for t in range(60) if t not in (13, 31, 47)]
    tracks = read(tmp_path, rows(f"id,{clock},x,y", lines))
    assert tracks.time[1] == 1 and np.isnan(tracks.position[0, [13, 31, 47]]).all()


def test_a_z_of_another_family_is_named_but_not_used(tmp_path):
    with pytest.warns(UserWarning, match="'z_value' may be a third"):
        tracks = read(tmp_path, table("id,t,x,y,z_value", "{n},{t},{x},{y},{k}"))
    assert_is_sample(tracks, 30, "", "")


def test_a_visibility_that_is_a_share_hides_nothing(tmp_path):
    content = table("id,t,x,y,visibility", "{n},{t},{x},{y},0.{f}")
    assert_is_sample(read(tmp_path, content), 30, "", "")


def test_untracked_spots_under_one_id_are_left_out(tmp_path):
    rng = np.random.default_rng(0)
    spots = [(0, f // 3, *rng.uniform(0, 500, 2)) for f in range(90)]
    with pytest.warns(UserWarning, match="left out 1 track of spots.*: 0"):
        tracks = read(tmp_path, rows("id,t,x,y", spots + [(1, f, f, 0) for f in range(30)]))
    assert tracks.names == ("1",)


def test_a_division_counts_even_if_the_daughters_share_no_frame(tmp_path):
    lines = [(7, 1, "", 0), (7, 2, 1, 1), (7, 3, 2, 2), (7, 4, 2, 3), (7, 5, 4, 4)]
    tracks = read(tmp_path, rows("track,id,parent,t,x,y", [(*line, 0, 0) for line in lines]))
    assert tracks.first_frame.tolist() == [0, 2, 3]


def test_a_movie_that_is_named_on_its_first_row_only(tmp_path):
    lines = [(m * (f == 0), 1, f, f, 0) for m in "ab" for f in range(5)]
    assert read(tmp_path, rows("movie,track,t,x,y", lines)).names == ("a/1", "b/1")


def test_kinds_of_cell_with_ids_of_their_own_share_a_movie(tmp_path):
    tracks = read(tmp_path, two_movies("cell_type", "ab"))
    assert len(tracks) == 6 and len({*tracks.movie}) == 1


def walks(n_tracks=4, frames=8):
    """Rows of track, frame, x and y, frame by frame."""
    steps = np.random.default_rng(0).normal(size=(frames, n_tracks, 2))
    place = (steps.cumsum(axis=0) + 50 * np.arange(1, n_tracks + 1)[:, None]).round(2)
    return [(n, f, *place[f, n]) for f in range(frames) for n in range(n_tracks)]


def assert_is_walks(tracks, lines):
    expected = [line[2:4] for line in sorted(lines)]
    np.testing.assert_array_equal(tracks.position.reshape(-1, 2), expected)
    assert len(tracks) == len({line[0] for line in lines})


@pytest.mark.parametrize(
    "header",
    [
        "Unique cell ID,frame in movie,cell_x,cell_y",
        "number of the track,Elapsed minutes,centroid column,centroid row",
        "Track name,t_sim,Spot X,Spot Y",
        "mask_label,simulation time,x,y",
        "ROI,MCS,col,row",
    ],
)
@pytest.mark.parametrize("n_tracks", [3, 300])
def test_plain_names(tmp_path, header, n_tracks):
    lines = walks(n_tracks)
    assert_is_walks(read(tmp_path, rows(header, lines)), lines)


def test_a_loose_name_does_not_displace_a_usual_one(tmp_path):
    content = table("id,frame,x,y,exposure time,row,col,host cell id", "{n},{f},{x},{y},{k},1,2,3")
    assert_is_sample(read(tmp_path, content), 1, "frame", "")


@pytest.mark.parametrize("label", [lambda n, f: (n + f // 3) % 4, lambda n, f: "dish"])
def test_a_label_that_hops_or_is_shared_is_no_track(tmp_path, label):
    lines = [(label(n, f), f, x, y) for n, f, x, y in walks()][3:]
    with pytest.raises(ValueError, match="no tracks") as refusal:
        read(tmp_path, rows("label,t,x,y", lines))
    assert "columns=" not in str(refusal.value)


@pytest.mark.parametrize(
    "heading", ["Track {n}\nt,x,y", "Zelle,{n},\nt,x,y", "\nt,x,y", "cell {n},,", "track #,{n}"]
)
def test_tracks_in_blocks_need_no_restart_of_the_time(tmp_path, heading):
    blocks = [rows(heading.format(n=n), [(3 * n + f, f, n) for f in range(3)]) for n in range(3)]
    tracks = read(tmp_path, "t,x,y\n" * ("x" not in heading) + "\n".join(blocks))
    assert tracks.first_frame.tolist() == [0, 3, 6]
    assert tracks.position[2].tolist() == [[0, 2], [1, 2], [2, 2]]


def test_one_end_of_each_link_is_not_read_in_silence(tmp_path):
    content = table("track,t,x_from,y_from,x_to,y_to", "{n},{t},{x},{y},0,0")
    with pytest.warns(UserWarning, match="lacks the point at one of its ends"):
        read(tmp_path, content, columns={"x": "x_from", "y": "y_from"})


@pytest.mark.parametrize(
    ("column", "closing"),
    [
        ("well", ["Grand Total,9,70,900,900"]),
        ("Versuch", ["Mean,1,3,125,125", "SD,1,2,55,55"]),
        ("Versuch", ["Summe,{},{},{},{}"]),
    ],
)
def test_closing_rows(tmp_path, column, closing):
    lines = walks()
    content = rows(f"{column},track,frame,x,y", [("a", *line) for line in lines])
    tracks = read(tmp_path, "\n".join([content, *closing]).format(*np.sum(lines, axis=0)))
    assert_is_walks(tracks, lines)
    assert "in no track (from line 34)" in tracks.source


@pytest.mark.parametrize(
    ("column", "word"),
    [
        ("condition", lambda n, f: "Total" * (n > 1) or "a"),
        ("size", lambda n, f: "average" * (f == 3) or "big"),
    ],
)
def test_a_closing_word_in_a_real_track_loses_nothing(tmp_path, column, word):
    lines = [(*line, word(*line[:2])) for line in walks()]
    tracks = read(tmp_path, rows(f"track,frame,x,y,{column}", lines))
    assert np.isfinite(tracks.position[..., 0]).sum() == len(lines)


def test_a_column_that_says_hidden(tmp_path):
    content = table("track,t,x,y,is_hidden", "{n},{t},{x},{y},False") + "5,0,1,1,True\n"
    assert_is_sample(read(tmp_path, content), 30, "", "")
    assert "marks all rows as hidden" in read(tmp_path, content.replace("False", "True")).source


@pytest.mark.parametrize(("name", "is_noise"), [("w", False), ("m", False), ("z_score", True)])
def test_a_measurement_is_no_third_axis(tmp_path, name, is_noise):
    rng = np.random.default_rng(0)
    lines = [(*line, rng.normal() if is_noise else line[2] / 2) for line in walks()]
    assert_is_walks(read(tmp_path, rows(f"id,t,x,y,{name}", lines)), lines)


def timed_movies(header, second):
    lines = [("ab"[n > 1], n, f, f * (second if n > 1 else 60), x, y) for n, f, x, y in walks()]
    return rows(header, lines)


@pytest.mark.parametrize("header", ["well,id,frame,t,x,y", "well,id,k,t,x,y", "Tag,id,frame,t,x,y"])
@pytest.mark.parametrize("second", [45, 90])
def test_movies_with_different_intervals(tmp_path, header, second):
    content, cause = timed_movies(header, second), "intervals in 't' differ"
    with pytest.raises(ValueError, match=cause) as refusal:
        read(tmp_path, content)
    assert "columns=" not in str(refusal.value)
    for source in tmp_path / "export.txt", pd.read_csv(io.StringIO(content)):
        with pytest.warns(UserWarning, match=cause):
            cpm.read_tracks(source, columns={"time": 2}, frame_interval=60)


def test_intervals_that_differ_too_little_to_be_refused(tmp_path):
    with pytest.warns(UserWarning, match="60 in movie 'a', but 64 in movie 'b'"):
        read(tmp_path, timed_movies("well,id,frame,t,x,y", 64))
    content = timed_movies("well,id,frame,t,x,y", 60)
    assert read(tmp_path, content, columns={"time": "frame"}, frame_interval=60).time[1] == 60


@pytest.mark.parametrize(
    ("name", "group", "is_named"),
    [
        ("Schale", lambda n: n // 3, True),
        ("cell_type", lambda n: n // 3, False),
        ("colour", lambda n: n % 2, False),
        ("n_gaps", lambda n: n // 5, False),
    ],
)
def test_only_a_column_like_movies_is_named_as_one(tmp_path, name, group, is_named):
    content = rows(f"id,t,x,y,{name}", [(*line, group(line[0])) for line in sorted(walks(6))])
    assert ("movie" in read(tmp_path, content).source) == is_named


@pytest.mark.parametrize("slip", ["Soft", "soft."])
def test_a_slip_in_the_name_of_a_movie_is_not_silent(tmp_path, slip):
    with pytest.warns(UserWarning, match="differ only in case or a dot"):
        read(tmp_path, two_movies("condition", ["soft", "stiff"]).replace("soft", slip, 1))


@pytest.mark.parametrize("stray", ["2,lost,lost\nt,x,y", "Track 2\nt,y,x"])
def test_a_heading_hides_no_fault_beside_it(tmp_path, stray):
    with pytest.raises(ValueError, match="line [45] "):
        read(tmp_path, f"t,x,y\n0,1,1\n1,2,2\n{stray}\n0,5,5\n1,6,6\n")


def test_an_empty_row_does_not_cut_a_block(tmp_path):
    tracks = read(tmp_path, "t,x,y\n0,1,1\n,,\n1,2,2\nt,x,y\n0,5,5\n1,6,6\n")
    assert tracks.position[..., 0].tolist() == [[1, 2], [5, 6]]
