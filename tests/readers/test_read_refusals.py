"""What is ambiguous or unusable is refused, with its cause, its line and a way out."""

import gzip

import numpy as np
import pytest
from exports import EXPORTS, PLAIN, read, table, trackmate_xml, zipped

import cpmlib as cpm
from cpmlib.readers import _limits

pytestmark = pytest.mark.filterwarnings("error")


def timed(times):
    return "\n".join(["id,t,x,y", *(f"1,{t},{k},0" for k, t in enumerate(times))])


REFUSED = {
    "empty": ("", "empty"),
    "only a mark": ("\ufeff \n", "empty"),
    "only a header": ("track,t,x,y\n", "no rows"),
    "prose": ("Dear diary,\nthe cells died.\n", "no table"),
    "image": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
    "noise": (np.random.default_rng(0).bytes(5000), "binary"),
    "cut gzip": (gzip.compress(PLAIN.encode(), mtime=0)[:-9], "damaged"),
    "wrong checksum": (gzip.compress(PLAIN.encode(), mtime=0)[:-8] + bytes(8), "damaged"),
    "cut zip": (zipped(PLAIN)[:-30], "damaged"),
    "packed nothing": (gzip.compress(b"", mtime=0), "empty"),
    "zip of two": (zipped(PLAIN, "a.csv", "b.csv"), "archive of 2 files"),
    "no header": (table("", "{n} {t} {x} {y}"), "no header.*columns="),
    "no positions": (table("track,t,dx,dy", "{n},{t},{x},{y}"), "no positions.*'dx'.*columns="),
    "unknown track": (
        "wer,t,x,y\n" + "".join(f"{k // 4},{k},{k},1\n" for k in range(8)),
        "no tracks.*'wer'",
    ),
    "not linked": ("t,x,y\n" + "".join(f"{k // 2},{k},1\n" for k in range(9)), "no tracks.*Link"),
    "no time": (table("track,x,y", "{n},{x},{y}"), "no times.*'time'"),
    "only steps": (
        "ImageNumber,TrackObjects_Label,TrackObjects_TrajectoryX\n1,1,0\n2,1,0.5\n",
        "no positions.*Location_Center_X",
    ),
    "two x": (table("id,t,x (px),x (um),y", "{n},{t},{x},{x},{y}"), "could each be the x"),
    "two units": (PLAIN.replace("y (µm)", "y (mm)"), "mix the units"),
    "spot ids": (table("id,t,x,y", "{k},{t},{x},{y}"), "single point"),
    "nothing tracked": (table("id,t,x,y", "None,{t},{x},{y}"), "8 rows in no track"),
    "all doubled": (PLAIN + PLAIN.split("\n", 1)[1], "no track is left.*line 10"),
    "constant time": (table("TID,PID,t,x,y", "{n},{k},0,{x},{y}"), "never changes.*'PID'"),
    "irregular": (timed([0, 1, 2.5, 3.1, 7.7, 8.2, 9.9]), "irregular: line"),
    "one odd time": (timed([*range(0, 200, 10), 195]), "irregular: line 22 has 195"),
    "rate changes": (timed([*range(0, 200, 10), *range(200, 440, 12)]), "irregular"),
    "pause between frames": (
        "id,frame,t,x,y\n" + "".join(f"1,{f},{f + 50 * (f > 60)},1,1\n" for f in range(99)),
        "irregular: line 63.*'frame'",
    ),
    "stray frame": (PLAIN + "1,3e12,1,1\n", "line 10.*stray"),
    "stray frame number": (EXPORTS["trackpy"][0] + "9,1,1,1,99999,1\n", "line 10.*stray"),
    "stray second frame": ("id,frame,x,y\n1,0,1,1\n1,1000000000,2,2\n", "line 3.*stray"),
    "half a frame": (EXPORTS["trackpy"][0] + "9,1,1,1,3.5,0\n", "irregular: line 10"),
    "word": (PLAIN.replace("2.75", "lost"), "line 3 has 'lost' in 'x"),
    "word in the first row": (PLAIN.replace("0,0,1.5,20.25", "0,a,b,c"), "line 2 has 'a'"),
    "word after a gap": (PLAIN.replace("0,30,2.75", "\n\n0,30,#DIV/0!"), "line 5"),
    "units in cells": ("id,t,x,y\na,0 s,1 um,2 um\na,1,2,3\n", "line 2 has '0 s'"),
    "infinity": (PLAIN.replace("2.75", "inf"), "line 3"),
    "underscore": (PLAIN.replace("2.75", "2_75"), "line 3"),
    "clock times": (timed(["10:00", "10:05"]), "line 2.*columns="),
    "extra cell": (PLAIN.replace("2.75", "2,75"), "line 3 has 5 cells"),
    "lost cell": (PLAIN.replace("2.75,", ""), "line 3 has 3 cells"),
    "commas for both": (PLAIN.replace(".", ","), "line 2 has 6 cells"),
    "both marks": (PLAIN.replace(",", ";").replace("2.75", "2,75"), "line 3.*ambiguous"),
    "thousands": ("id\tt\tx\ty\n1\t0\t998\t5\n1\t1\t1,002\t6\n", "line 3.*thousands"),
    "two tables": (PLAIN + PLAIN, "line 10 repeats the header"),
    "two headers": ("track,t,y,x\n" + PLAIN, "line 2 is a second"),
    "stray quotes": (
        'id,t,x,y,note\n1,0,1,1,a\n1,1,1,1,a\n1,2,1,1,"\n1,3,1,1,a\n1,4,1,1,"\n1,5,1,1,a\n',
        "line 4 opens a quote",
    ),
    "cut xml": (trackmate_xml()[:-40], "damaged.*line"),
    "word in xml": (trackmate_xml().replace("2.75", "far"), "line 5 has 'far'"),
    "bad interval": (trackmate_xml('frameInterval="-1"'), "frameInterval"),
    "saved session": ('<?xml version="1.0"?><TrackMate><Model/></TrackMate>', "has no tracks"),
    "other xml": ('<?xml version="1.0"?><OME><Image/></OME>', "holds <OME>.*as CSV"),
    "json lines": ('{"t": 0, "x": 1, "y": 2}\n{"t": 1, "x": 2, "y": 3}\n', "JSON"),
    "lineages": ("L,B,E,P\n1,0,3,0\n2,4,9,1\n3,4,8,1\n", "lineages with no positions"),
    "edges": ("TRACK_ID,SPOT_SOURCE_ID,EDGE_X_LOCATION,EDGE_TIME\n0,1,2.5,3\n", "table of edges"),
    "links": (
        table("track,t,from_x,from_y,to_x,to_y", "{n},{t},{x},{y},{x},{y}"),
        "table of edges",
    ),
    "links by id": (table("Source ID;Target ID;cost", "{k};{k}1;{x}"), "table of edges"),
    "whole tracks": (
        table(
            "LABEL,TRACK_ID,NUMBER_SPOTS,SPEED\nLabel,Track ID,N spots,Speed\n,,,(um/s)",
            "a,{k},{f},{x}",
        ),
        "table of whole tracks",
    ),
    "matrix with names": (
        "cell;0;1;2;3;4;5\n"
        + "".join(
            f"c{n};" + ";".join(f"{90 * n + f},5" for f in range(6)) + "\n" for n in range(4)
        ),
        "matrix",
    ),
    "rows and columns of wells": (table("track,t,row,col,u,v", "{n},{t},2,{n},{x},{y}"), "a well"),
    "a track a row": ("id,x1,y1,x2,y2\n1,0,0,1,1\n2,5,5,6,6\n", "wide table"),
    "coarser than a frame": (timed([round(k / 12, 1) for k in range(30)]), "rounded more coarsely"),
    "a little late": (timed([*range(0, 2000, 100), 2030, *range(2100, 3000, 100)]), "irregular"),
    "a little slower": (timed([*range(0, 2000, 100), *range(2000, 4100, 107)]), "irregular"),
    "late after a gap": (
        timed([*range(0, 20_000, 100), 20_333, 20_416, 20_500]),
        "line 202 has 20333",
    ),
    "nearly twice": (timed([*range(0, 2000, 100), 1915]), "irregular: line 22"),
    "entities": ('<!DOCTYPE a [<!ENTITY b "c">]><Tracks>&b;</Tracks>', "DOCTYPE"),
    "cut mdf": (EXPORTS["mtrackj mdf"][0].replace(" 21.0 1.0 2.0 1.0", ""), "line 6"),
    "endless line": ("1," * 600_000, "limit of 1,000,000"),
    "too many slots": (
        timed(range(10_000)) + "".join(f"\n{n},0,1,1" for n in range(2, 5002)),
        "5,001 tracks × 10,000 frames is past the limit",
    ),
}


@pytest.mark.parametrize("name", REFUSED)
def test_refused(tmp_path, name):
    content, cause = REFUSED[name]
    with pytest.raises(ValueError, match=f"^export.txt: .*{cause}"):
        read(tmp_path, content)


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"frame_interval": 0}, ValueError, "frame_interval"),
        ({"frame_interval": np.nan}, ValueError, "frame_interval"),
        ({"frame_interval": "0,5,1 min"}, ValueError, "frame_interval"),
        ({"frame_interval": True}, TypeError, "frame_interval"),
        ({"frame_interval": "3 um"}, ValueError, "frame_interval.*unit of time"),
        ({"pixel_size": "3 min"}, ValueError, "pixel_size.*unit of length"),
        ({"pixel_size": -1}, ValueError, "pixel_size"),
        ({"pixel_size": ("1 um", "1 mm")}, ValueError, "one unit"),
        ({"pixel_size": 0.5}, ValueError, "already in µm"),
        ({"columns": ["x"]}, TypeError, "columns"),
        ({"columns": {"frame": 1}}, ValueError, "'track' or 'time'"),
        ({"columns": {"x": -1}}, ValueError, r"columns\['x'\]"),
        ({"columns": {"x": 4}}, ValueError, "not in the table"),
        ({"columns": {"x": "left"}}, ValueError, "not in the table.*'track'"),
        ({"columns": {"x": 2, "y": 2}}, ValueError, "a column of its own"),
        ({"sheet": "one"}, ValueError, "not a workbook"),
    ],
)
def test_bad_option(tmp_path, options, error, cause):
    with pytest.raises(error, match=cause):
        read(tmp_path, PLAIN, **options)


def test_a_bad_first_row_is_not_taken_for_a_header(tmp_path):
    content = table("0,0,lost,lost", "{n},{t},{x},{y}")
    with pytest.raises(ValueError, match="line 1 has 'lost'"):
        read(tmp_path, content, columns={"track": 0, "time": 1, "x": 2, "y": 3})


def test_bad_path(tmp_path):
    with pytest.raises(FileNotFoundError):
        cpm.read_tracks(tmp_path / "absent.csv")
    with pytest.raises(TypeError, match="path"):
        cpm.read_tracks(3)


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("BYTES", PLAIN),
        ("WORKBOOK_BYTES", zipped(PLAIN, "[Content_Types].xml", "xl/workbook.xml")),
        ("ROWS", PLAIN),
        ("LINES", PLAIN),
    ],
    ids=["bytes", "workbook", "rows", "lines"],
)
def test_size_limits(tmp_path, monkeypatch, limit, content):
    monkeypatch.setattr(_limits, limit, getattr(_limits, limit)._replace(most=7))
    with pytest.raises(ValueError, match="past the limit of 7"):
        read(tmp_path, content)


def test_a_folder_is_named_with_a_way_out(tmp_path):
    with pytest.raises(ValueError, match="folder.*GEFF.*CSV"):
        cpm.read_tracks(tmp_path)


def test_a_typed_number_may_have_a_decimal_comma_if_that_is_plain(tmp_path):
    table = "track,frame,x,y\n1,0,0,0\n1,1,100,0\n"
    tracks = read(tmp_path, table, pixel_size="0,650 µm", frame_interval="2,5 min")
    assert (tracks.position[0, 1, 0], tracks.time[1]) == (65, 2.5)
    with pytest.raises(ValueError, match="comma may mark decimals or thousands"):
        read(tmp_path, table, frame_interval="1,200 s")
