"""Which columns tell movies apart, where their names do not say so."""

import re

import numpy as np
import pandas as pd

from ._names import WITHIN_MOVIE, Aside, Extra, Role, split_name
from ._points import Key, Points

# A column that explains why ids are in two places at once:
FEW_LEFT = 0.01  # of those clashes may stay, as a movie has a division or a slip
MANY_IDS = 0.2  # of the ids must then stand in two of its groups. Divisions touch fewer at a time.
FILLED = 0.75  # of their frames the parted tracks must have, or the column only flickers
SHORTEST = 2.5  # frames that they must have on average, for the same reason
# A column that marks phases of one movie:
SMOOTH_STEP = 5  # times the mean step. A cell of another movie lies further off.
MOSTLY = 0.75  # of the tracks that it cuts must run on so smoothly

RESTART = Extra(Aside.MAYBE_MOVIE, -1)  # a column of our own making


def is_within_a_movie(points: Points, key: Extra) -> bool:
    """Whether it parts kinds of cell, or channels, that were filmed together."""
    return bool(re.fullmatch(WITHIN_MOVIE, split_name(points.name(key))[0]))


def further_movies(points: Points, sure: list[Extra]) -> tuple[Points, list[Extra]]:
    """The columns besides the `sure` ones that tell movies apart, by name or by their effect."""
    data, clock = points.data, points.clock
    found: list[Extra] = []
    for key in points.extras(Aside.MAYBE_MOVIE):
        # One that changes with each frame, as a file's name may, tells no movies apart.
        lasts = data[key].nunique() > 1 and data.groupby(key)[clock].nunique().median() > 1
        if lasts and not _is_a_phase(points, [Role.TRACK, *sure, *found], key):
            found.append(key)
    for key in points.extras(Aside.LABEL):
        if _explains_clashes(points, [Role.TRACK, *sure, *found], key):
            found.append(key)

    # CellProfiler counts its images on through all movies, but links no object across two.
    if Role.PARENT_FRAME in points and not sure + found:
        opens = data.groupby(clock)[Role.PARENT_FRAME].max() == 0
        if 1 < opens.sum() < len(opens):
            movie = data[clock].map(opens.cumsum().astype(str)).astype(object)
            return points.with_column(RESTART, movie, points.name(Role.PARENT_FRAME)), [RESTART]
    return points, found


def stacks_movies(points: Points, key: Extra) -> bool:
    """Whether its groups lie one below another, each with tracks of its own from the start."""
    data = points.data
    runs = np.count_nonzero(np.diff(pd.factorize(data[key])[0])) + 1
    if not 1 < runs == data[key].nunique() or is_within_a_movie(points, key):
        return False
    groups = data.groupby(key)
    tracks, starts = groups[Role.TRACK].nunique(), groups[points.clock].min()
    are_own = tracks.sum() == data[Role.TRACK].nunique()
    return bool(are_own and tracks.min() > 1 and starts.nunique() == 1)


def _explains_clashes(points: Points, identity: list[Key], key: Extra) -> bool:
    """Whether the column parts many ids that are in two places at once, and not by a division."""
    data, clock = points.data, points.clock
    if data[key].nunique() == 1 or not (clashes := data.duplicated([*identity, clock]).sum()):
        return False
    left = data.duplicated([*identity, key, clock]).sum()
    pieces = _pieces(points, identity, key)

    spans = pieces["end"] - pieces["start"] + 1
    shatters = pieces["frames"].sum() < max(FILLED * spans.sum(), SHORTEST * len(pieces))
    if left == clashes or shatters:
        return False

    # One cell does not start twice. Nor does a mother, the first piece, outlast her division.
    is_first = ~pieces.duplicated(identity)
    has_second = is_first & ~is_first.shift(-1, fill_value=True)
    second_starts = pieces["start"].shift(-1)
    if left <= FEW_LEFT * clashes:
        at_once = second_starts <= pieces["end"]
    else:
        at_once = second_starts == pieces["start"]
    return bool((has_second & at_once).sum() > MANY_IDS * is_first.sum())


def _pieces(points: Points, identity: list[Key], key: Extra) -> pd.DataFrame:
    """A row for each part into which the column would cut an id, in the order of their starts."""
    frame = points.data[points.clock].rank(method="dense")
    parts = frame.groupby([points.data[each] for each in (*identity, key)])
    pieces = parts.agg(start="min", end="max", frames="nunique").reset_index()
    return pieces.sort_values([*identity, "start"])


def _is_a_phase(points: Points, identity: list[Key], key: Extra) -> bool:
    """Whether the tracks run smoothly on where the column changes, as when a drug is added."""
    rows = points.data.sort_values([*identity, points.clock, Role.LINE])
    within = rows.duplicated(identity).to_numpy()[1:]
    changes = np.diff(pd.factorize(rows[key])[0]) != 0
    if not (within & changes).any() or not (within & ~changes).any():
        return False
    step = np.linalg.norm(np.diff(rows[points.axes], axis=0), axis=1)
    is_short = step <= SMOOTH_STEP * np.mean(step[within & ~changes])
    smooth = (np.diff(rows[points.clock]) > 0) & is_short
    return bool(smooth[within & changes].mean() > MOSTLY)
