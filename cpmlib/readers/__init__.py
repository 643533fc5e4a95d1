"""Read the exports of tracking programs.

A file (`_sources`, `_programs`) becomes rows under a header (`_header`, `_names`, `_roles`,
`_layouts`). Those rows, or a DataFrame's columns, become one typed table of points (`_points`,
`_numbers`). Its points become tracks in movies (`_identities`) on one clock (`_clock`), cut where
they divide (`_lineages`, `_assemble`). Last, `_diagnostics` looks at how they move.
A message advises only options that `_advice` has tried.
"""

import os
import re
import reprlib
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any
from zlib import crc32

import numpy as np

from .. import _checks as check
from .._pooling import check_alike
from .._units import Quantity, quantity
from ..tracks import Tracks
from ._advice import Doubt
from ._diagnostics import diagnose, is_linked
from ._names import LIKE_ID, OWN, Columns, split_name

if TYPE_CHECKING:
    import pandas as pd

File = str | os.PathLike[str]


def read_tracks(
    source: "File | pd.DataFrame | Sequence[File | pd.DataFrame] | None" = None,
    *,
    frame_interval: float | str | None = None,
    pixel_size: float | str | Sequence[float | str] | None = None,
    columns: Mapping[str, str | int | None] | None = None,
    sheet: str | None = None,
    box: float | Sequence[float] | None = None,
    path: File | None = None,
) -> Tracks:
    """Read a tracking program's export.

    It knows TrackMate, Mastodon, Imaris, Icy, ImageJ Manual Tracking, MTrackJ, CellProfiler,
    Morpheus and trackpy, and any table with a time or frame, x, y and perhaps z, as text or
    ``.xlsx``, compressed or not. A track that divides is cut into its unbranched stretches.

    Parameters
    ----------
    source
        A file, whose content tells the format; a pandas DataFrame; or a list of them, each a
        movie.
    frame_interval
        The time between frames: a number, or text with a unit such as ``"5 min"``. If the file
        states another, this one is used, with a warning.
    pixel_size
        The length of a pixel, such as ``0.65`` or ``"0.65 µm"``, or one each for x, y and z.
        Refused if the file's positions already have a unit of length.
    columns
        Maps any of ``"track"``, ``"time"``, ``"x"``, ``"y"``, ``"z"`` and ``"movie"`` to a
        column's name, or to its index from 0. ``{"z": None}`` ignores z, and ``{"movie": None}``
        takes all for one movie.
    sheet
        The sheet to read, where several in a workbook hold tracks.
    box
        One length, or one for each axis, in the file's own unit. The file's positions are wrapped
        into a periodic box of this size, and are unwrapped.
    path
        Another name for `source`.

    Returns
    -------
    Tracks
        Each track starts at frame 0 and is padded with NaN; `first_frame` and `movie` place it.
        Print it to see what was read and what was left out.

    Raises
    ------
    ValueError
        If the file is ambiguous, unusable or too large. The message names the cause, and
        options that read the file if it finds any.

    Warns
    -----
    UserWarning
        About jumps, wrapped or filled-in points, a common drift or turn, and any guess.
    """
    if (source is None) == (path is None):
        raise TypeError("read_tracks needs one source: a path, a DataFrame, or a list of them")
    check.instance("sheet", sheet, str, type(None))
    chosen = _columns(columns)
    interval = (
        None if frame_interval is None else quantity("frame_interval", frame_interval, "time")
    )
    sizes = _pixel_sizes(pixel_size)
    if box is not None:
        check.widths("box", box, dim=2)

    given: Any = path if source is None else source
    given = sorted(given) if isinstance(given, Iterator) else given  # as from Path.glob
    sources = _named(given)
    parts: list[Tracks] = []
    for name, each in sources.items():
        try:
            tracks, doubts, is_own = _read(each, chosen, sheet, interval, sizes, box)
            if isinstance(given, list | tuple):
                tracks = _within(tracks, name)
                if parts:  # a file that does not fit the first is refused here, under its name
                    check_alike(parts[0], tracks)
            elif tracks.movie is None and not is_own:
                # A name that no other source has, so that joining keeps them apart.
                checksum = crc32(tracks.position.data)
                label = each.as_posix() if isinstance(each, Path) else f"table {checksum:08x}"
                tracks = replace(tracks, movie=np.array(label))
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
        doubts += diagnose(tracks)
        for doubt in doubts:
            warnings.warn(f"{name}: {doubt}", stacklevel=2)
        lines = [name] * (len(sources) > 1) + [tracks.source, *doubts]
        parts.append(replace(tracks, source="\n".join(lines)))
    return parts[0] if len(parts) == 1 else Tracks.join(parts)


def _read(
    source: Any,
    chosen: Columns,
    sheet: str | None,
    given: Quantity | None,
    sizes: list[Quantity],
    box: float | Sequence[float] | None,
) -> tuple[Tracks, list[str], bool]:
    """The tracks of one source, its warnings, and whether it is a table that we wrote."""
    # These load pandas, which `import cpmlib` should not wait for.
    from ._assemble import assemble
    from ._points import Points, read_points
    from ._sources import open_table

    def read(columns: Columns, sheet: str | None = sheet) -> tuple[Tracks, Points]:
        with open_table(source, chosen | columns, sheet) as table:
            points = read_points(table, chosen | columns)
        tracks = assemble(points, given, sizes, box)
        # An id that many cells share is cut by nearness, and so would always look linked.
        if "track" in columns and (
            len(tracks) > 2 * points.data["track"].nunique() or not is_linked(tracks)
        ):
            raise ValueError("these ids hop between cells")
        return tracks, points

    try:
        tracks, points = read({})
    except Doubt as refusal:
        message, way = refusal.tried(read)
        track = way.get("columns", {}).get("track", "")
        if "track" in chosen or not re.fullmatch(LIKE_ID, split_name(str(track))[0]):
            raise ValueError(message) from None
        # Its name and its motion both say that this column is the track.
        return _read(source, chosen | way["columns"], sheet, given, sizes, box)
    doubts = [d.tried(read)[0] if isinstance(d, Doubt) else d for d in points.warnings]
    return tracks, doubts, points.table.format == OWN


def _named(source: Any) -> dict[str, Any]:
    """The files and DataFrames, under the shortest names that tell them apart."""
    import pandas as pd

    given = source if isinstance(source, list | tuple) else [source]
    if not given or not all(isinstance(each, str | os.PathLike | pd.DataFrame) for each in given):
        raise (TypeError if given else ValueError)(
            f"source must be a path, a DataFrame, or a list of them, got {reprlib.repr(source)}"
        )
    sources = [each if isinstance(each, pd.DataFrame) else Path(each) for each in given]
    files = [each for each in sources if isinstance(each, Path)]
    if len({file.resolve() for file in files}) < len(files):
        raise ValueError(f"source must list each file once, got {reprlib.repr(source)}")
    depth = 1
    while len({file.parts[-depth:] for file in files}) < len(files):
        depth += 1
    return {
        "/".join(each.parts[-depth:]) if isinstance(each, Path) else f"table {k + 1}": each
        for k, each in enumerate(sources)
    }


def _within(tracks: Tracks, name: str) -> Tracks:
    """With the file's name before those of its tracks and movies."""
    movie = name if tracks.movie is None else [f"{name}/{label}" for label in tracks.movie]
    names = [f"{name}/{track}" for track in tracks.names or range(len(tracks))]
    return replace(tracks, names=names, movie=np.array(movie))


def _columns(columns: Mapping[str, str | int | None] | None) -> Columns:
    check.instance("columns", columns, Mapping, type(None))
    chosen = dict(columns or {})
    for role, column in chosen.items():
        check.choice("each key of columns", role, ("track", "time", "x", "y", "z", "movie"))
        if not isinstance(column, str) and not (column is None and role in ("z", "movie")):
            chosen[role] = check.whole(f"columns[{role!r}], unless it is a name,", column, 0)
    return chosen


def _pixel_sizes(pixel_size: object) -> list[Quantity]:
    if pixel_size is None:
        return []
    given = pixel_size if isinstance(pixel_size, list | tuple) else [pixel_size]
    sizes = [quantity("pixel_size", size, "length") for size in given]
    if len(sizes) > 3 or len({size.unit for size in sizes}) != 1:
        raise ValueError(
            f"pixel_size must be one length, or one for each axis in one unit, got {pixel_size!r}"
        )
    return sizes
