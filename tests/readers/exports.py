"""Three small tracks, written as each tracking program would, and the array they must become."""

import io
import zipfile

import numpy as np

import cpmlib as cpm

NAN = np.nan
# track, frame, x, y. Track 0 is whole, 1 starts late and has a gap, and 10 has a single point.
POINTS = [
    (0, 0, 1.5, 20.25),
    (0, 1, 2.75, 21.0),
    (0, 2, 4.0, 23.5),
    (0, 3, 1234.5, -2.125),
    (1, 2, 7.5, 8.5),
    (1, 3, 7.25, 9.75),
    (1, 5, 6.0, 11.5),
    (10, 4, 30.5, 40.5),
]
POSITION = np.array(
    [
        [[1.5, 20.25], [2.75, 21.0], [4.0, 23.5], [1234.5, -2.125]],
        [[7.5, 8.5], [7.25, 9.75], [NAN, NAN], [6.0, 11.5]],
        [[30.5, 40.5], [NAN, NAN], [NAN, NAN], [NAN, NAN]],
    ]
)


def table(header, row):
    """The header, then `row` for each point, with k, n (the track), f, t (30 f), x and y."""
    rows = (
        row.format(k=k, n=n, f=f, t=30 * f, x=x, y=y) for k, (n, f, x, y) in enumerate(POINTS, 1)
    )
    return "\n".join([header, *rows, ""])


PLAIN = table("track,time (s),x (µm),y (µm)", "{n},{t},{x},{y}")


def read(folder, content, **options):
    path = folder / "export.txt"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return cpm.read_tracks(path, **options)


def zipped(content, *names):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names or ["tracks.csv"]:
            archive.writestr(name, content)
    return packed.getvalue()


def rows(header, lines):
    return "\n".join([header, *(",".join(map(str, line)) for line in lines)])


def assert_is_sample(tracks, interval=30, time_unit="s", length_unit="µm"):
    np.testing.assert_array_equal(tracks.position, POSITION)
    np.testing.assert_allclose(tracks.time, interval * np.arange(4))
    assert (tracks.time_unit, tracks.length_unit) == (time_unit, length_unit)


def trackmate_xml(root='spaceUnits="micron" frameInterval="30.0" timeUnits="sec"'):
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', f'<Tracks nTracks="3" {root}>']
    for track in (0, 1, 10):
        spots = [
            f'    <detection t="{f}" x="{x}" y="{y}" z="0.0" />'
            for n, f, x, y in POINTS
            if n == track
        ]
        lines += [f'  <particle nSpots="{len(spots)}">', *spots, "  </particle>"]
    return "\n".join([*lines, "</Tracks>", ""])


def mtrackj_mdf():
    """Two clusters, each with a track 1."""
    starts = {0: "Cluster 1 FF0000\nTrack 1", 1: "Track 2", 10: "Cluster 2 00FF00\nTrack 1"}
    lines = ["MTrackJ 1.5.1 Data File", "Assembly 1 FF0000"]
    for track, start in starts.items():
        lines.append(f"{start} FF0000 true")
        own = [point for point in POINTS if point[0] == track]
        lines += [f"Point {k} {x} {y} 1.0 {f + 1}.0 1.0" for k, (_, f, x, y) in enumerate(own, 1)]
    return "\n".join([*lines, "End of MTrackJ Data File", ""])


SPOTS = "LABEL,ID,TRACK_ID,QUALITY,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME"
SPOT = "ID{k},{k},{n},9.5,{x},{y},0.0,{t}.0,{f}"
IMARIS = "\nPosition\n ==================== \nPosition X,Position Y,Position Z,Unit,Category,"
PROFILER = "ImageNumber,ObjectNumber,Location_Center_X,Location_Center_Y,TrackObjects_Label_50"

# name: the file, the format it is recognised as, its interval, and its units of time and length
EXPORTS = {
    "plain": (PLAIN, "table", 30, "s", "µm"),
    "trackmate 7": (
        table(
            f"{SPOTS}\nLabel,Spot ID,Track ID,Quality,X,Y,Z,T,Frame\n"
            "Label,Spot ID,Track ID,Quality,X,Y,Z,T,Frame\n"
            ",,,(quality),(micron),(micron),(micron),(sec),",
            SPOT,
        )
        + "ID99,99,,9.5,1.0,1.0,0.0,0.0,0\n",
        *("TrackMate", 30, "s", "µm"),
    ),
    "trackmate 6": (
        table(f" ,{SPOTS}", "{k}," + SPOT) + "9,ID99,99,None,9.5,1.0,1.0,0.0,0.0,0\n",
        *("TrackMate", 30, "", ""),
    ),
    "trackmate xml": (trackmate_xml(), "TrackMate tracks XML", 30, "s", "µm"),
    "imaris": (
        table(IMARIS + "Collection,Time,TrackID,ID,", "{x},{y},5,um,Spot,Position,{f},{n},{k},"),
        *("Imaris", 1, "frame", "µm"),
    ),
    "imaris in seconds": (
        table(
            IMARIS + "Collection,Birth [s],Death [s],Parent,ID,",
            "{x},{y},5,µm,Spot,Position,{t},{t}.5,{n},{k},",
        ),
        *("Imaris", 30, "s", "µm"),
    ),
    "manual tracking": (
        table(" \tTrack n°\tSlice n°\tX\tY\tPixel Value", "{k}\t{n}\t{f}\t{x}\t{y}\t255"),
        *("Manual Tracking", 1, "frame", "pixel"),
    ),
    "mtrackj table": (
        table(
            "Nr,TID,PID,x [micron],y [micron],t [min],D2P [micron]", "{k},{n},{k},{x},{y},{t},NA"
        ),
        *("MTrackJ", 30, "min", "µm"),
    ),
    "mtrackj mdf": (mtrackj_mdf(), "MTrackJ data file", 1, "frame", "pixel"),
    "cellprofiler": (
        table(f"Image,Cells,Cells,Cells,Cells\n{PROFILER}", "{f},{k},{x},{y},{n}.0"),
        *("CellProfiler", 1, "frame", "pixel"),
    ),
    "trackpy": (
        table(",y,x,mass,frame,particle", "{k},{y},{x},100.5,{f},{n}"),
        *("trackpy", 1, "frame", ""),
    ),
    "numpy": (
        table("# track t_min x_um y_um", "{n:.18e} {t:.18e} {x:.18e} {y:.18e}"),
        *("table", 30, "min", "µm"),
    ),
    "r": (table('"id" "t" "x" "y"', '"{k}" "cell {n}" {t} {x} {y}'), "table", 30, "", ""),
    "aligned": (
        table("Track ID   t [h]   x [mm]   y [mm]", "{n:8} {t:7} {x:8} {y:8}"),
        *("table", 30, "h", "mm"),
    ),
}
