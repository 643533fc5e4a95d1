"""Sort points into tracks, and keep account of what is left out."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks as check
from .._files import as_typed
from .._room import refuse_if_no_room
from .._units import Quantity, unit_name
from ..tracks import Tracks
from ._advice import Doubt, choosing
from ._clock import count_frames
from ._identities import Identities, closing_rows, number_tracks, plain_ids, tracks_from_order
from ._lineages import parents, roots, stretches
from ._names import IN_IMAGE, OWN, split_name
from ._numbers import lenient
from ._points import Points
from ._roles import MAIN
from ._wrapping import stated_box, unwrapped

MAX_SLOTS = 50_000_000  # tracks × frames: 0.8 GB in 2D
COPIES = 4  # of the padded positions, that an analysis may hold at once
_IN_PIXELS = ("ImageJ Manual Tracking", "CellProfiler")


def assemble(
    points: Points,
    given: Quantity | None,
    sizes: list[Quantity],
    box: float | Sequence[float] | None,
) -> Tracks:
    ids = _identify(points)
    _settle_z(points)
    slot, start, interval = count_frames(points, ids, given)
    points.data["slot"] = slot
    head = stretches(points, ids.tracks)
    heads, run = np.unique(head[head >= 0], return_inverse=True)
    data, frame = points.data[head >= 0], (slot[head >= 0] - slot[heads][run]).astype(int)

    frames = int(frame.max()) + 1
    if len(heads) * frames > MAX_SLOTS:
        raise ValueError(
            f"{len(heads):,} tracks × {frames:,} frames is past the limit of {MAX_SLOTS:,}. The "
            f"longest track ends on line {data['line'].iloc[frame.argmax()]}. Correct its time "
            "if that is a slip, or split the file."
        )
    size = 8 * len(heads) * frames * len(points.axes)
    refuse_if_no_room(COPIES * size, f"work on {len(heads):,} tracks × {frames:,} frames")
    scale, length_unit = _scale(points, points.axes, sizes)
    position = np.full((len(heads), frames, len(points.axes)), np.nan)
    order = np.argsort(run, kind="stable")
    places, widths = data[points.axes].to_numpy()[order], stated_box(points)
    if box is not None:
        widths = check.widths("box", box, len(points.axes))
        places = unwrapped(points, places, run[order], widths)
    position[run[order], frame[order]] = places * scale
    gaps = np.diff(frame[order])[np.diff(run[order]) == 0] - 1
    if gaps.any():
        longest = _count(int(gaps.max()), "frame")
        points.notes.append(f"{_count((gaps > 0).sum(), 'gap')}, the longest of {longest}")
    return Tracks(
        time=np.arange(frames, dtype=float) * interval.value,
        position=position,
        first_frame=None if start is None else (start + slot)[heads].astype(np.int64),
        box=widths and tuple(np.multiply(widths, scale)),
        length_unit=length_unit,
        time_unit=interval.unit,
        source=_describe(points),
        **_labels(points, ids, points.data.iloc[heads]),
    )


def _identify(points: Points) -> Identities:
    """Keep the whole points that are in a track, and number their tracks and movies."""
    data = points.data
    by_links = "track" not in data and "spot" in data
    if by_links:
        data["track"], points.names["track"] = data["spot"], points.names["spot"]
    ids = plain_ids(data["track"]) if "track" in data else tracks_from_order(points)
    data["track"] = pd.Series(ids, dtype=object)
    if "parent" in data and "spot" not in data:  # what looks like a track's id may be a point's
        data["spot"] = data["track"]
    _drop_unusable(points)
    found = number_tracks(points)
    data = points.data
    if by_links or data["track"].is_unique:
        if (links := parents(points, "movie")) is not None:
            data["track"] = data["track"].to_numpy()[roots(links)]
            points.data = data.sort_values(["track", points.clock, "line"], ignore_index=True)
            points.notes.append(f"the tracks follow the links in {points.names['parent']!r}")
        elif by_links and not data["track"].is_unique:
            raise Doubt(
                f"found no tracks: the ids in {points.names['spot']!r} repeat, so "
                f"{points.names['parent']!r} does not name one point. Export the tracks' ids.",
                "If these are the tracks, give {}.",
                choosing("track", [points.names["spot"]]),
            )
    return found


def _drop_unusable(points: Points) -> None:
    data = points.data
    tracked, shown = (data["track"] != "") & ~closing_rows(points), pd.Series(True, data.index)
    for role in points.roles("visible") + points.roles("hidden"):
        flags = pd.Series(plain_ids(data[role])).str.lower()
        no, yes = flags.isin(["0", "false", "no"]), flags.isin(["1", "true", "yes"])
        hidden = no if role.startswith("visible") else yes
        if hidden[tracked].all():
            points.notes.append(f"{points.names[role]!r} marks all rows as hidden, and is ignored")
        elif (no | yes)[tracked].all():
            shown &= ~hidden
    for role in ("z", "time" if "frame" in data else "z"):
        if role in data and data[role][tracked].isna().all():
            del data[role]
    if "z" in data and data["z"][tracked].nunique() == 1 and points.table.format != OWN:
        data["z"] = 0.0  # so that no row is lost for lack of a z that is dropped anyway
    known = data[[role for role in MAIN[1:] if role in data]].notna()
    whole = known.all(axis=1)
    left_out = {
        "in no track": known.any(axis=1) & ~tracked,
        "that the tracker hides, or only guessed": tracked & ~shown,
        "with a value missing": tracked & shown & ~whole,
    }
    for why, rows in left_out.items():
        if rows.any():
            line = data["line"][rows].iloc[0]
            points.notes.append(f"left out {_count(rows.sum(), 'row')} {why} (from line {line})")
    points.data = data[tracked & shown & whole].reset_index(drop=True)
    if points.data.empty:
        raise ValueError(
            "; ".join(["no row has a track, a time and a position", *points.notes])
            + ". Export the tracked points, or choose other columns."
        )


def _settle_z(points: Points) -> None:
    """Drop a z that is flat, and name any column that may be a z and is not used."""
    data = points.data
    within = np.diff(data["track"]) == 0

    def changes(role: str) -> bool:
        return bool(np.diff(pd.factorize(data[role])[0])[within].any())

    x = points.names["x"]
    if re.fullmatch(IN_IMAGE["x"], split_name(x)[0]) and within.any() and not changes("x"):
        raise ValueError(f"found no positions: {x!r} never changes, as for a well. Export x and y.")
    if "z" in data and not changes("z") and points.table.format != OWN:
        points.notes.append("z never changes within a track, so it is dropped")
        del data["z"]
    for role in points.roles("third"):
        # A coordinate changes less from frame to frame than it does over the whole table.
        values = lenient(data[role])
        if 0 < (values.diff()[1:][within] ** 2).mean() < values.var():
            name, ways = points.names[role], choosing("z", [int(role.split()[1])])
            cause = f"the tracks are read in 2D, though {name!r} may be a third coordinate."
            advice = "Give {} if it is, and columns={{'z': None}} if not"
            points.warnings.append(Doubt(cause, advice, ways))
            break


def _labels(points: Points, ids: Identities, heads: pd.DataFrame) -> dict[str, Any]:
    """The name and the movie of each stretch, from its first point."""
    names = [ids.tracks[k] for k in heads["track"]]
    movies: list[Any] = [ids.movies[k] for k in heads["movie"]]
    for role in points.roles("name"):  # our own table, with its guard against formulas
        names = [*map(as_typed, heads[role])]
        movies = [*map(as_typed, movies)]
    for k in np.flatnonzero(heads["track"].duplicated(keep=False)):
        names[k] += f":{k + 1 - heads['track'].searchsorted(heads['track'].iloc[k])}"
    if all(re.fullmatch(r"0|[1-9]\d{0,17}", movie, re.ASCII) for movie in ids.movies):
        movies = [int(movie) for movie in movies]
    return {"names": names if any(names) else None, "movie": movies if any(ids.movies) else None}


def _scale(points: Points, axes: list[str], sizes: list[Quantity]) -> tuple[list[float], str]:
    """The factor for each axis, and the unit of length after it."""
    units = {points.units[axis] for axis in axes} - {""}
    if "unit" in points.data and not units:
        units = {unit_name(text) for text in set(points.data["unit"])} - {""}
        if not any(unit_name(unit, known_only=True) for unit in units):
            units = set()  # a column of that name can mean something else
    if units == {"pixel", "slice"}:
        units = {"pixel"}
        if len(sizes) < 3:
            points.warnings.append("a slice counts as one pixel; give pixel_size=(x, y, z) if not")
    if len(units) > 1:
        cause = f"the positions mix the units {sorted(units)}. Convert them to one."
        raise Doubt(cause, "Or ignore z with {}.", choosing("z", [None]))
    unit = units.pop() if units else "pixel" * points.table.format.startswith(_IN_PIXELS)
    if not sizes:
        return [1], unit
    if unit not in ("", "pixel"):
        raise ValueError(
            f"the positions are already in {unit}, so pixel_size would scale them twice. Leave it "
            "out or, if the file's unit is wrong, change that to pixel."
        )
    if 1 < len(sizes) < len(axes):
        raise ValueError("the tracks are in 3D, so pixel_size must be one length or three.")
    factors = [size.value for size in sizes[: len(axes)]]
    points.notes.append(f"{', '.join(axes)} multiplied by {', '.join(f'{f:g}' for f in factors)}")
    return factors, sizes[0].unit


def _describe(points: Points) -> str:
    roles = [role for role in MAIN if role in points.data]
    columns = ", ".join(f"{role} = {points.names[role]!r}" for role in roles)
    lines = [f"format: {points.table.format}", f"columns: {columns}"]
    return "\n".join(lines + points.notes)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (int(number) != 1)}"
