"""Decide which track and which movie each point belongs to."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._units import tidy
from ._advice import Doubt, choosing
from ._names import LIKE_ID, OWN, WITHIN_MOVIE, matching, plain_names, split_name
from ._numbers import MISSING
from ._points import Points
from ._roles import listing

Texts = NDArray[np.object_]
# Some programs write ø, the empty set.
_NO_TRACK = MISSING | {"-1", "ø", "ã", "untracked", "unassigned", "unlinked", "no track"}
_NO_TRACK |= {"total", "sum", "mean", "average"}
_CLOSING = r"(?i)(.* |sub)?(totals?|sum|mean|average|avg|median|sd|min|max):?"


class Identities(NamedTuple):
    tracks: list[str]
    movies: list[str]


def texts(column: pd.Series, spell: Callable[[str], str] = str) -> Texts:
    codes, found = pd.factorize(column)
    return np.array([spell(tidy(text)) for text in found], dtype=object)[codes]


def plain_ids(column: pd.Series) -> Texts:
    """One spelling for each id, and "" for none."""
    return texts(column, _plain_id)


def _plain_id(text: str) -> str:
    if whole := re.fullmatch(r"(-?\d+)[.,]0+", text):
        text = whole[1]
    elif re.fullmatch(r"-?\d([.,]\d+)?[eE][-+]\d\d", text):
        text = repr(float(text.replace(",", "."))).removesuffix(".0")
    bare = text.lower().rstrip(" \u0327")  # an ø that was read as Latin-1 leaves a cedilla
    return "" if bare in _NO_TRACK or re.fullmatch(r"[-–—?¿∅./\ufffd]*", text) else text


def closing_rows(points: Points) -> pd.Series:
    """Rows that sum up others: a word such as Total says so, and stands in no track of its own."""
    data = points.data
    numbers = data[[points.clock, "x", "y"]]
    closing = pd.Series(False, data.index)
    closing.iloc[-1] = len(data) > 5 and np.allclose(numbers.sum(), 2 * numbers.iloc[-1], 1e-4)
    for role in ["track", *points.roles("movie"), *points.roles("maybe"), *points.roles("label")]:
        says = data[role].isin([w for w in data[role].unique() if re.fullmatch(_CLOSING, tidy(w))])
        if role.startswith("label"):  # a cell's size may be "average" for a frame
            says &= says[::-1].cummin()
        if data[says].groupby([role, "track"])[points.clock].nunique().max() == 1:
            closing |= says
    return closing & (points.table.format != OWN)


def no_tracks(points: Points, cause: str) -> Doubt:
    """A refusal that offers the columns which may hold the tracks."""
    header = points.table.header
    named = [header[i] for i in matching(LIKE_ID, plain_names(header))]
    labels = [points.names[r] for r in points.roles("label") if points.data[r].nunique() > 1]
    return Doubt(
        f"{cause} Link the points in a tracker or, if they are linked, name the track in columns.",
        "The points move smoothly with {}.",
        choosing("track", (name for name in named + labels if name != points.names.get("track"))),
    )


def tracks_from_order(points: Points) -> Texts:
    """With no column for the track, a track is a run of rows whose time rises."""
    data = points.data
    time = data[points.clock].ffill().bfill().to_numpy()
    headed = np.diff(np.searchsorted(points.table.blocks, data["line"])) > 0
    blank = data[points.clock].isna().to_numpy()[1:] & headed.any()  # only headings part blocks
    rises = ((np.diff(time) > 0) | blank) & ~headed
    for role in points.roles("movie"):
        rises &= data[role].to_numpy()[1:] == data[role].to_numpy()[:-1]
    like_id = False
    for role in points.roles("label"):
        changes = np.diff(pd.factorize(data[role])[0])
        like_id |= changes.min(initial=0) >= 0 and changes[rises].any()
    if like_id and not headed.any() or rises.sum() < 2 / 3 * np.sum(~headed):
        raise no_tracks(
            points,
            "found no tracks: no column is named like track, and the rows are not simply one track "
            f"after another. {listing(points.table.header)}",
        )
    if not (rises | headed).all():
        points.warnings.append(
            "no column is named like track, so a new one begins wherever the time starts again"
        )
    points.names["track"] = "the order of the rows"
    return np.cumsum(np.r_[1, ~rises]).astype(str).astype(object)


def number_tracks(points: Points) -> Identities:
    """Replace ids and movies by numbers from 0, in natural order, and sort the points by them."""
    data = points.data
    own = points.table.format == OWN
    for role in points.roles("movie") + points.roles("maybe"):
        blank = texts(data[role]) == ""
        if blank.any() and not blank[0] and not own:  # a name on only the first row of its movie
            data[role] = data[role].mask(blank).ffill()
    sure = [role for role in points.roles("movie") if len(set(texts(data[role]))) > 1 or own]
    apart = sure + _further_movies(points, sure)
    whole = [r for r in apart if not re.fullmatch(WITHIN_MOVIE, split_name(points.names[r])[0])]
    movie = _joined(data, whole, str if own else tidy)
    ids = data["track"].to_numpy(object)
    repeats = len(data.drop_duplicates(["track", *apart])) > len(set(ids)) if apart else False
    if repeats or (sure and not own):
        ids = _joined(data, apart) + "/" + ids
    if apart and not own:
        columns = " and ".join(repr(points.names[role]) for role in apart)
        points.notes.append(f"tracks are told apart by {columns} too")
    for role in points.roles("label") if not apart else ():
        if _stacks_movies(points, role):
            name = points.names[role]
            column = name if points.table.header.count(name) == 1 else int(role.split()[1])
            points.notes.append(
                f"all tracks count as one movie, though {name!r} sorts them into "
                f"{data[role].nunique()} groups; columns={{'movie': {column!r}}} would part them"
            )
            break
    (data["track"], tracks), (data["movie"], movies) = _numbered(ids), _numbered(movie)
    if not own and len({name.lower().rstrip(".") for name in movies}) < len(movies):
        points.warnings.append("some movies' names differ only in case or a dot, and count as two")
    points.data = data.sort_values(["track", points.clock, "line"], ignore_index=True)
    return Identities(tracks, movies)


def _stacks_movies(points: Points, role: str) -> bool:
    """Whether its groups lie one below another, each with tracks of its own from the start."""
    data, name = points.data, split_name(points.names[role])[0]
    runs = np.count_nonzero(np.diff(pd.factorize(data[role])[0])) + 1
    if not 1 < runs == data[role].nunique() or re.fullmatch(WITHIN_MOVIE, name):
        return False
    groups = data.groupby(role).agg(tracks=("track", "nunique"), start=(points.clock, "min"))
    are_own = groups["tracks"].sum() == data["track"].nunique()
    return bool(are_own and groups["tracks"].min() > 1 and groups["start"].nunique() == 1)


def _joined(data: pd.DataFrame, roles: list[str], spell: Callable[[str], str] = tidy) -> Texts:
    if not roles:
        return np.full(len(data), "", dtype=object)
    codes = data.groupby(roles, sort=False).ngroup().to_numpy()
    labels = data[roles].drop_duplicates().map(spell)
    return np.array(["/".join(row) for row in labels.to_numpy()], dtype=object)[codes]


def _numbered(names: Texts) -> tuple[NDArray[np.intp], list[str]]:
    codes, found = pd.factorize(names)
    order = sorted(found, key=lambda id: (re.sub(r"\d+", lambda n: n[0].zfill(20), id), id))
    return pd.Index(order, dtype=object).get_indexer(pd.Index(found, dtype=object))[codes], order


def _further_movies(points: Points, sure: list[str]) -> list[str]:
    """The other columns that tell movies apart, by their names or by what they do to the ids."""
    data, clock = points.data, points.clock
    found: list[str] = []
    # A column that changes with each frame, as a file's name may, tells no movies apart.
    for role in points.roles("maybe"):
        lasts = data[role].nunique() > 1 and data.groupby(role)[clock].nunique().median() > 1
        if lasts and not _is_a_phase(points, ["track", *sure, *found], role):
            found.append(role)

    for role in points.roles("label"):
        if _explains_clashes(data, ["track", *sure, *found], clock, role):
            found.append(role)

    # CellProfiler counts its images on through all movies, but links no object across two.
    if "parent_frame" in data and not sure + found:
        opens = data.groupby(clock)["parent_frame"].max() == 0
        if 1 < opens.sum() < len(opens):
            data["maybe restart"] = data[clock].map(opens.cumsum().astype(str)).astype(object)
            points.names["maybe restart"] = points.names["parent_frame"]
            found.append("maybe restart")
    return found


def _explains_clashes(data: pd.DataFrame, keys: list[str], clock: str, role: str) -> bool:
    """Whether the column parts many ids that are in two places at once, and not by a division."""
    if data[role].nunique() == 1 or not (clashes := data.duplicated([*keys, clock]).sum()):
        return False
    left = data.duplicated([*keys, role, clock]).sum()
    frames = data[clock].rank(method="dense").groupby([data[key] for key in (*keys, role)])
    pieces = frames.agg(["min", "max", "nunique"]).reset_index()
    pieces = pieces.sort_values([*keys, "min"])
    first = ~pieces.duplicated(keys)
    followed, later = first & ~first.shift(-1, fill_value=True), pieces["min"].shift(-1)
    # One cell does not start twice. Nor does a mother, the first piece, outlast her division.
    together = later <= pieces["max"] if left <= clashes / 100 else later == pieces["min"]
    spans = (pieces["max"] - pieces["min"] + 1).sum()
    shatters = pieces["nunique"].sum() < max(0.75 * spans, 2.5 * len(pieces))
    return bool(left < clashes and (followed & together).sum() > first.sum() / 5 and not shatters)


def _is_a_phase(points: Points, keys: list[str], role: str) -> bool:
    """Whether the tracks run smoothly on where the column changes, as when a drug is added."""
    rows = points.data.sort_values([*keys, points.clock, "line"])
    within = rows.duplicated(keys).to_numpy()[1:]
    changes = np.diff(pd.factorize(rows[role])[0]) != 0
    step = np.linalg.norm(np.diff(rows[points.axes], axis=0), axis=1)
    if not (within & changes).any() or not (within & ~changes).any():
        return False
    smooth = (np.diff(rows[points.clock]) > 0) & (step <= 5 * np.mean(step[within & ~changes]))
    return bool(smooth[within & changes].mean() > 0.75)
