"""One source, stage by stage, to its tracks. Each stage leaves the value that it is given alone."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from .._support.messages import Message, Option, Refusal
from ..tracks import Tracks
from ._advice import Doubt
from ._asked import Asked
from ._assemble import assemble
from ._clock import count_frames
from ._diagnostics import is_linked
from ._identities import following_links, number_tracks
from ._layouts import one_row_a_point
from ._lineages import stretches
from ._names import LIKE_ID, Role, split_name
from ._points import Tracked, read_points
from ._roles import pick_columns
from ._sources import open_table
from ._usable import usable, with_settled_z, with_track_ids

Source: TypeAlias = Path | pd.DataFrame
MOST_STRETCHES = 2  # for each id, if a column is to pass for the track


def _through_the_stages(source: Source, asked: Asked) -> tuple[Tracks, Tracked]:
    with open_table(source, asked) as table:  # rows under a header
        table, chosen = one_row_a_point(table, asked.columns)
        columns = pick_columns(table, chosen)  # which plays which role
        points = read_points(table, columns)  # numbers
    points = usable(with_track_ids(points))  # without what is hidden, untracked or incomplete
    tracked = following_links(number_tracks(points))  # sorted into tracks and movies
    del points  # a large table should not be held twice
    tracked = with_settled_z(tracked)
    clock = count_frames(tracked, asked.interval)  # each on a frame
    heads = stretches(tracked, clock.slot)  # cut where cells divide
    return assemble(tracked, clock, heads, asked), tracked


@dataclass(frozen=True)
class Reading:
    """The `tracks` have no `source` yet. It is made of the `notes` and the `warnings`."""

    tracks: Tracks
    notes: list[Message]
    warnings: list[Message]
    is_own: bool  # whether `Tracks.to_csv` wrote the table


def read(source: Source, asked: Asked) -> Reading:
    """Go through the stages, and again for each option that a message would advise."""

    def attempt(way: Option) -> None:
        tracks, tracked = _through_the_stages(source, asked.adding(way))
        if _track_in(way) is not None:
            # An id that many cells share is cut by nearness, and so would always look linked.
            is_shared = len(tracks) > MOST_STRETCHES * tracked.data[Role.TRACK].nunique()
            if is_shared or not is_linked(tracks):
                raise Refusal("these ids hop between cells")

    try:
        tracks, tracked = _through_the_stages(source, asked)
    except Doubt as refusal:
        message, way = refusal.tried(attempt)
        if way and Role.TRACK not in asked.columns and _is_named_like_an_id(_track_in(way)):
            return read(source, asked.adding(way))  # its name and its motion agree
        raise Refusal(message) from None
    log = tracked.log
    doubts = [d.tried(attempt)[0] if isinstance(d, Doubt) else Message(d) for d in log.warnings]
    notes = [*tracked.description(), *log.notes]
    return Reading(tracks, [*map(Message, notes)], doubts, tracked.table.is_own)


def _track_in(way: Option) -> str | int | None:
    return way.value.get(Role.TRACK) if isinstance(way.value, dict) else None


def _is_named_like_an_id(column: str | int | None) -> bool:
    return isinstance(column, str) and bool(re.fullmatch(LIKE_ID, split_name(column)[0]))
