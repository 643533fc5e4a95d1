"""Lay the points of each stretch into one row of an array, with its name and its units."""

import re
from typing import Any

import numpy as np
import pandas as pd

from .._support import checks as check
from .._support.files import as_typed
from .._support.messages import Blank, Message, Option, Refusal
from .._support.room import refuse_if_no_room
from ..tracks import Tracks
from ..tracks.units import Quantity, unit_name
from ._advice import Doubt, choosing, counted
from ._asked import PIXEL_SIZE, Asked
from ._clock import Clock
from ._lineages import Rows
from ._names import Aside, Role
from ._points import Tracked
from ._wrapping import stated_box, unwrapped

MAX_SLOTS = 50_000_000  # tracks × frames: 0.8 GB in 2D
COPIES = 4  # of the padded positions, that an analysis may hold at once
WHOLE_NUMBER = r"0|[1-9]\d{0,17}"  # as it would print, and within 64 bits


def assemble(points: Tracked, clock: Clock, head: Rows, asked: Asked) -> Tracks:
    """`head` gives each point the row where its stretch begins, or -1 to leave it out."""
    kept, dim = head >= 0, len(points.axes)
    heads, run = np.unique(head[kept], return_inverse=True)
    frame = (clock.slot[kept] - clock.slot[heads][run]).astype(int)
    frames = int(frame.max()) + 1
    _refuse_if_too_large(len(heads), frames, dim, points.data[Role.LINE][kept].iloc[frame.argmax()])
    scale, length_unit = _scale(points, asked.pixel_sizes)

    order = np.argsort(run, kind="stable")
    run, frame = run[order], frame[order]
    places, widths = points.data[points.axes].to_numpy()[kept][order], stated_box(points)
    if asked.box is not None:
        widths = check.widths("box", asked.box, dim)
        places = unwrapped(points.log, places, run, widths)
    position = np.full((len(heads), frames, dim), np.nan)
    position[run, frame] = places * scale

    if (gaps := np.diff(frame)[np.diff(run) == 0] - 1).any():
        count, longest = counted((gaps > 0).sum(), "gap"), counted(int(gaps.max()), "frame")
        points.log.notes.append(f"{count}, the longest of {longest}")
    start = None if clock.start is None else (clock.start + clock.slot)[heads].astype(np.int64)
    return Tracks(
        time=np.arange(frames, dtype=float) * clock.interval.value,
        position=position,
        first_frame=start,
        box=widths and tuple(np.multiply(widths, scale)),
        length_unit=length_unit,
        time_unit=clock.interval.unit,
        **_labels(points, points.data.iloc[heads]),
    )


def _refuse_if_too_large(tracks: int, frames: int, dim: int, last_line: int) -> None:
    size = f"{tracks:,} tracks × {frames:,} frames"
    if tracks * frames > MAX_SLOTS:
        raise Refusal(
            f"{size} is past the limit of {MAX_SLOTS:,}. The longest track ends on line "
            f"{last_line}. Correct its time if that is a slip, or split the file."
        )
    refuse_if_no_room(COPIES * 8 * tracks * frames * dim, f"work on {size}")


def _labels(points: Tracked, heads: pd.DataFrame) -> dict[str, Any]:
    """The name and the movie of each stretch, from its first point."""
    track = heads[Role.TRACK]
    names = [points.tracks[k] for k in track]
    movies: list[Any] = [points.movies[k] for k in heads[Role.MOVIE]]
    for key in points.extras(Aside.TRACK_NAME):  # our own table, with its guard against formulas
        names = [*map(as_typed, heads[key])]
        movies = [*map(as_typed, movies)]
    for k in np.flatnonzero(track.duplicated(keep=False)):
        names[k] += f":{k + 1 - track.searchsorted(track.iloc[k])}"
    if all(re.fullmatch(WHOLE_NUMBER, movie, re.ASCII) for movie in points.movies):
        movies = [int(movie) for movie in movies]
    return {"names": names if any(names) else None, "movie": movies if any(points.movies) else None}


def _scale(points: Tracked, sizes: list[Quantity]) -> tuple[list[float], str]:
    """The factor for each axis, and the unit of length after it."""
    unit, axes = _length_unit(points, sizes), points.axes
    if not sizes:
        return [1], unit
    if unit not in ("", "pixel"):
        raise Refusal(
            f"the positions are already in {unit}, so ",
            PIXEL_SIZE,
            " would scale them twice. Leave it out or, if the file's unit is wrong, change that to "
            "pixel.",
        )
    if 1 < len(sizes) < len(axes):
        raise Refusal("the tracks are in 3D, so ", PIXEL_SIZE, " must be one length or three.")
    factors = [size.value for size in sizes[: len(axes)]]
    shown = ", ".join(f"{factor:g}" for factor in factors)
    points.log.notes.append(f"{', '.join(axes)} multiplied by {shown}")
    return factors, sizes[0].unit


def _length_unit(points: Tracked, sizes: list[Quantity]) -> str:
    """The file's own."""
    units = {points.unit(axis) for axis in points.axes} - {""}
    if Role.UNIT in points and not units:
        units = {unit_name(text) for text in set(points.data[Role.UNIT])} - {""}
        if not any(unit_name(unit, known_only=True) for unit in units):
            units = set()  # a column of that name can mean something else
    if units == {"pixel", "slice"}:
        units = {"pixel"}
        if len(sizes) < 3:
            each = Option("pixel_size", (Blank("x"), Blank("y"), Blank("z")))
            warning = Message("a slice counts as one pixel; give ", each, " if not")
            points.log.warnings.append(warning)
    if len(units) > 1:
        cause = f"the positions mix the units {sorted(units)}. Convert them to one."
        raise Doubt(cause, choosing(Role.Z, [None]), "Or ignore z with ")
    return units.pop() if units else points.table.tracker.length_unit
