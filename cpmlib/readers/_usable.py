"""Give each point its track's id, and leave out the rows and the columns that cannot be used."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from .._support.messages import Message, Option, Refusal
from ..tracks.units import tidy
from ._advice import Doubt, choosing, counted
from ._identities import no_tracks
from ._names import IN_IMAGE, MAIN, Aside, Extra, Role, split_name
from ._numbers import Texts, lenient, plain_ids
from ._points import Points, Tracked
from ._roles import listing

_CLOSING = r"(?i)(.* |sub)?(totals?|sum|mean|average|avg|median|sd|min|max):?"
FEWEST_SUMMED = 5  # rows. A few may add up to the last by chance.
SUM_ROUNDING = 1e-4  # of a total that was printed with few digits
RISING = 2 / 3  # of the steps from row to row, if the rows are tracks of three points or more


def with_track_ids(points: Points) -> Points:
    """From the track's column; or else from that of linked spots, or from the order of the rows."""
    if Role.TRACK in points:
        ids, name = plain_ids(points.data[Role.TRACK]), points.name(Role.TRACK)
    elif Role.SPOT in points:
        ids, name = plain_ids(points.data[Role.SPOT]), points.name(Role.SPOT)
        points = replace(points, ids_are_spots=True)
    else:
        ids, name = _ids_from_order(points), "the order of the rows"
    column = pd.Series(ids, dtype=object)
    points = points.with_column(Role.TRACK, column, name)
    if Role.PARENT in points and Role.SPOT not in points:  # what looks like a track may be a spot
        points = points.with_column(Role.SPOT, column, name)
    return points


def _ids_from_order(points: Points) -> Texts:
    """A track is a run of rows whose time rises."""
    data = points.data
    time = data[points.clock].ffill().bfill().to_numpy()
    headed = np.diff(np.searchsorted(points.table.headings, data[Role.LINE])) > 0
    blank = data[points.clock].isna().to_numpy()[1:] & headed.any()  # only headings part blocks
    rises = ((np.diff(time) > 0) | blank) & ~headed
    for movie in points.extras(Aside.MOVIE):
        rises &= data[movie].to_numpy()[1:] == data[movie].to_numpy()[:-1]
    like_id = False
    for label in points.extras(Aside.LABEL):
        changes = np.diff(pd.factorize(data[label])[0])
        like_id |= changes.min(initial=0) >= 0 and changes[rises].any()
    if like_id and not headed.any() or rises.sum() < RISING * np.sum(~headed):
        raise no_tracks(
            points,
            "found no tracks: no column is named like track, and the rows are not simply one track "
            f"after another. {listing(points.table.header)}",
        )
    if not (rises | headed).all():
        points.log.warnings.append(
            "no column is named like track, so a new one begins wherever the time starts again"
        )
    return np.cumsum(np.r_[1, ~rises]).astype(str).astype(object)


def usable(points: Points) -> Points:
    """The whole points that are in a track, and that the tracker does not hide."""
    tracked = (points.data[Role.TRACK] != "") & ~_closing_rows(points)
    shown = _shown(points, tracked)
    points = _without_empty_columns(points, tracked)
    data = points.data
    known = data[[role for role in MAIN if role in points and role != Role.TRACK]].notna()
    whole = known.all(axis=1)
    left_out = {
        "in no track": known.any(axis=1) & ~tracked,
        "that the tracker hides, or only guessed": tracked & ~shown,
        "with a value missing": tracked & shown & ~whole,
    }
    for why, rows in left_out.items():
        if rows.any():
            count, line = counted(rows.sum(), "row"), data[Role.LINE][rows].iloc[0]
            points.log.notes.append(f"left out {count} {why} (from line {line})")
    data = data[tracked & shown & whole].reset_index(drop=True)
    if data.empty:
        raise Refusal(
            "; ".join(["no row has a track, a time and a position", *points.log.notes])
            + ". Export the tracked points, or choose other columns."
        )
    return replace(points, data=data)


def _closing_rows(points: Points) -> pd.Series:
    """Rows that sum up others: a word such as Total says so, and stands in no track of its own."""
    data = points.data
    numbers = data[[points.clock, Role.X, Role.Y]]
    closing = pd.Series(False, data.index)
    if len(data) > FEWEST_SUMMED:
        closing.iloc[-1] = np.allclose(numbers.sum(), 2 * numbers.iloc[-1], SUM_ROUNDING)
    for key in [Role.TRACK, *points.extras(Aside.MOVIE, Aside.MAYBE_MOVIE, Aside.LABEL)]:
        says = data[key].isin([w for w in data[key].unique() if re.fullmatch(_CLOSING, tidy(w))])
        if isinstance(key, Extra) and key.kind == Aside.LABEL:
            says &= says[::-1].cummin()  # a cell's size may be "average" for a frame
        if data[says].groupby([key, Role.TRACK])[points.clock].nunique().max() == 1:
            closing |= says
    return closing & (not points.table.is_own)


def _shown(points: Points, tracked: pd.Series) -> pd.Series:
    shown = pd.Series(True, points.data.index)
    for key in points.extras(Aside.VISIBLE, Aside.HIDDEN):
        flags = pd.Series(plain_ids(points.data[key])).str.lower()
        no, yes = flags.isin(["0", "false", "no"]), flags.isin(["1", "true", "yes"])
        hidden = no if key.kind == Aside.VISIBLE else yes
        if hidden[tracked].all():
            name = points.name(key)
            points.log.notes.append(f"{name!r} marks all rows as hidden, and is ignored")
        elif (no | yes)[tracked].all():
            shown &= ~hidden
    return shown


def _without_empty_columns(points: Points, tracked: pd.Series) -> Points:
    """So that no row is lost for lack of a value that is not needed."""
    optional = [Role.Z, Role.TIME] if Role.FRAME in points else [Role.Z]
    for role in optional:
        if role in points and points.data[role][tracked].isna().all():
            points = points.without(role)
    if Role.Z in points and points.data[Role.Z][tracked].nunique() == 1 and not points.table.is_own:
        points = points.with_column(Role.Z, 0.0)  # it is flat, and is dropped later
    return points


def with_settled_z(tracked: Tracked) -> Tracked:
    """Drop a z that is flat, and name any column that may be a z and is not used."""
    data, within = tracked.data, ~tracked.first[1:]

    def changes(axis: Role) -> bool:
        return bool(np.diff(pd.factorize(data[axis])[0])[within].any())

    x = tracked.name(Role.X)
    if re.fullmatch(IN_IMAGE[Role.X], split_name(x)[0]) and within.any() and not changes(Role.X):
        raise Refusal(f"found no positions: {x!r} never changes, as for a well. Export x and y.")
    if Role.Z in tracked and not changes(Role.Z) and not tracked.table.is_own:
        tracked.log.notes.append("z never changes within a track, so it is dropped")
        tracked = tracked.without(Role.Z)
    for key in tracked.extras(Aside.THIRD_AXIS):
        # A coordinate changes less from frame to frame than it does over the whole table.
        values = lenient(data[key])
        if 0 < (values.diff()[1:][within] ** 2).mean() < values.var():
            name, ways = tracked.name(key), choosing(Role.Z, [key.index])
            cause = f"the tracks are read in 2D, though {name!r} may be a third coordinate."
            otherwise = Message(" if it is, and ", Option("columns", {Role.Z: None}), " if not")
            tracked.log.warnings.append(Doubt(cause, ways, "Give ", otherwise))
            break
    return tracked
