"""Decide which track and which movie each point belongs to."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._support.messages import Message, Option
from ..tracks.units import tidy
from ._advice import Doubt, choosing
from ._asked import COLUMNS
from ._lineages import parents, roots
from ._movies import further_movies, is_within_a_movie, stacks_movies
from ._names import LIKE_ID, Aside, Extra, Role, matching, plain_names
from ._numbers import Texts, texts
from ._points import Points, Tracked

ID_DIGITS = 20  # to which numbers are padded, so that 10 is sorted after 9


def no_tracks(points: Points, cause: str) -> Doubt:
    """A refusal that offers the columns which may hold the tracks."""
    header, now = points.table.header, points.name(Role.TRACK) if Role.TRACK in points else None
    named = [header[i] for i in matching(LIKE_ID, plain_names(header))]
    labels = [points.name(k) for k in points.extras(Aside.LABEL) if points.data[k].nunique() > 1]
    way_out = " Link the points in a tracker or, if they are linked, name the track in "
    return Doubt(
        Message(cause, way_out, COLUMNS, "."),
        choosing(Role.TRACK, (name for name in named + labels if name != now)),
        "The points move smoothly with ",
    )


def number_tracks(points: Points) -> Tracked:
    """Replace ids and movies by numbers from 0, in natural order, and sort the points by them."""
    own = points.table.is_own
    points = points if own else _with_movies_filled_down(points)
    sure = [k for k in points.extras(Aside.MOVIE) if len(set(texts(points.data[k]))) > 1 or own]
    points, further = further_movies(points, sure)
    data, apart = points.data, sure + further
    of_movies = [key for key in apart if not is_within_a_movie(points, key)]
    movie = _joined(data, of_movies, str if own else tidy)
    ids = data[Role.TRACK].to_numpy(object)
    repeats = bool(apart) and len(data.drop_duplicates([Role.TRACK, *apart])) > len(set(ids))
    if repeats or (sure and not own):
        ids = _joined(data, apart) + "/" + ids
    _tell_of_movies(points, apart)

    (track, tracks), (movie_number, movies) = _numbered(ids), _numbered(movie)
    if not own and len({name.lower().rstrip(".") for name in movies}) < len(movies):
        points.log.warnings.append(
            "some movies' names differ only in case or a dot, and count as two"
        )
    points = points.with_column(Role.TRACK, track).with_column(Role.MOVIE, movie_number)
    return Tracked(**vars(_sorted(points)), tracks=tracks, movies=movies)


def following_links(tracked: Tracked) -> Tracked:
    """Where each id is that of one spot, a track is a chain of spots that name their parents."""
    ids = tracked.data[Role.TRACK]
    if not (tracked.ids_are_spots or ids.is_unique):
        return tracked
    if (links := parents(tracked, Role.MOVIE)) is not None:
        tracked.log.notes.append(f"the tracks follow the links in {tracked.name(Role.PARENT)!r}")
        linked = tracked.with_column(Role.TRACK, ids.to_numpy()[roots(links)])
        return replace(linked, data=_sorted(linked).data)
    if not ids.is_unique:
        spot, parent = tracked.name(Role.SPOT), tracked.name(Role.PARENT)
        raise Doubt(
            f"found no tracks: the ids in {spot!r} repeat, so {parent!r} does not name one point. "
            "Export the tracks' ids.",
            choosing(Role.TRACK, [spot]),
            "If these are the tracks, give ",
        )
    return tracked


def _sorted(points: Points) -> Points:
    order = [Role.TRACK, points.clock, Role.LINE]
    return replace(points, data=points.data.sort_values(order, ignore_index=True))


def _with_movies_filled_down(points: Points) -> Points:
    """A movie may have its name on only its first row."""
    for key in points.extras(Aside.MOVIE, Aside.MAYBE_MOVIE):
        blank = texts(points.data[key]) == ""
        if blank.any() and not blank[0]:
            points = points.with_column(key, points.data[key].mask(blank).ffill())
    return points


def _tell_of_movies(points: Points, apart: list[Extra]) -> None:
    if apart:
        if not points.table.is_own:
            names = " and ".join(repr(points.name(key)) for key in apart)
            points.log.notes.append(f"tracks are told apart by {names} too")
        return
    if key := next((k for k in points.extras(Aside.LABEL) if stacks_movies(points, k)), None):
        name, groups = points.name(key), points.data[key].nunique()
        column = name if points.table.header.count(name) == 1 else key.index
        doubt = f"all tracks count as one movie, though {name!r} sorts them into {groups} groups; "
        way = Option("columns", {Role.MOVIE: column})
        points.log.notes.append(Message(doubt, way, " would part them"))


def _joined(data: pd.DataFrame, keys: list[Extra], spell: Callable[[str], str] = tidy) -> Texts:
    if not keys:
        return np.full(len(data), "", dtype=object)
    codes = data.groupby(keys, sort=False).ngroup().to_numpy()
    labels = data[keys].drop_duplicates().map(spell)
    return np.array(["/".join(row) for row in labels.to_numpy()], dtype=object)[codes]


def _numbered(names: Texts) -> tuple[NDArray[np.intp], list[str]]:
    def naturally(name: str) -> tuple[str, str]:
        return re.sub(r"\d+", lambda number: number[0].zfill(ID_DIGITS), name), name

    codes, found = pd.factorize(names)
    order = sorted(found, key=naturally)
    return pd.Index(order, dtype=object).get_indexer(pd.Index(found, dtype=object))[codes], order
