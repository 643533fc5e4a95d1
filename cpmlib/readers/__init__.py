"""Read the exports of tracking programs.

`_stages.py` takes a source to its tracks: begin there. `_trackers.py` has each program's table, and
`_programs.py` the exports that are no tables.
"""

import os
import reprlib
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any
from zlib import crc32

import numpy as np

from .._support.messages import Message, Refusal
from ..tracks import Tracks
from ..tracks.pooling import check_alike
from ._asked import SUBTRACT_DRIFT as SUBTRACT_DRIFT, Asked, checked_options
from ._diagnostics import diagnose

if TYPE_CHECKING:
    import pandas as pd

    from ._stages import Reading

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
    asked = checked_options(frame_interval, pixel_size, columns, sheet, box)
    given: Any = path if source is None else source
    given = sorted(given) if isinstance(given, Iterator) else given  # as from Path.glob
    sources = _named(given)
    parts: list[Tracks] = []
    for name, each in sources.items():
        try:
            reading = read_source(each, asked, name if isinstance(given, list | tuple) else "")
            if parts:  # a file that does not fit the first is refused here, under its name
                check_alike(parts[0], reading.tracks)
        except Refusal as refusal:
            raise Refusal(f"{name}: ", refusal.message) from None
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from error
        for warning in reading.warnings:
            warnings.warn(f"{name}: {warning}", stacklevel=2)
        lines = [*[name] * (len(sources) > 1), *reading.notes, *reading.warnings]
        parts.append(replace(reading.tracks, source="\n".join(lines)))
    return parts[0] if len(parts) == 1 else Tracks.join(parts)


def read_source(source: "Path | pd.DataFrame", asked: Asked, within: str = "") -> "Reading":
    """One source's tracks, and all that there is to tell. `within` goes before their names."""
    from ._stages import read  # it loads pandas, which `import cpmlib` should not wait for

    reading = read(source, asked)
    tracks = reading.tracks
    if within:
        tracks = _within(tracks, within)
    elif tracks.movie is None and not reading.is_own:
        # A name that no other source has, so that joining keeps them apart.
        checksum = crc32(tracks.position.data)
        label = source.as_posix() if isinstance(source, Path) else f"table {checksum:08x}"
        tracks = replace(tracks, movie=np.array(label))
    of_motion = [Message(words) for words in diagnose(tracks)]
    return replace(reading, tracks=tracks, warnings=reading.warnings + of_motion)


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
