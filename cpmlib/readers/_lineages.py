"""Cut tracks that branch into stretches, each of one cell."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from .._support.messages import Refusal
from ._advice import counted
from ._names import Role
from ._numbers import plain_ids
from ._points import Tracked

Rows = NDArray[np.intp]  # for each row, the row of another point, or -1
CLEARLY = 2  # a point is clearly the nearest if the next is this many times as far
LINKED = 0.25  # of the rows must name a point. Otherwise the column names a parent's track.
LOOSE_SPOTS, LOOSE_NEAR = 5, 1 / 3  # an id with more spots, and fewer near ones, is no track
NOTABLE_LOSS = 0.01  # of all steps, above which a warning tells of the bias
ENOUGH_STEPS = 20  # of undivided cells, to know what a usual one is
LONG_STEP = 0.9  # the quantile of the steps that counts as long but usual
MOST_NAMED = 100  # tracks in a message


def parents(points: Tracked, scope: Role) -> Rows | None:
    """The point that each row names as the one before it. None if the file has no such links.

    A point's id need be unique only within its `scope`, which is its movie or its track.
    """
    data = points.data
    if Role.PARENT not in points or Role.SPOT not in points:
        return None
    own = [data[scope], plain_ids(data[Role.SPOT])]
    named = [data[scope], plain_ids(data[Role.PARENT])]
    if Role.PARENT_FRAME in points:
        own, named = [*own, data[points.clock]], [*named, data[Role.PARENT_FRAME]]
    index = pd.MultiIndex.from_arrays(own)
    if not index.is_unique:
        return None
    found, time = index.get_indexer(pd.MultiIndex.from_arrays(named)), data[points.clock].to_numpy()
    found[time[found] >= time] = -1
    return found if np.mean(found >= 0) > LINKED else None


def roots(before: Rows) -> Rows:
    """For each row, the first of its chain."""
    root = np.where(before < 0, np.arange(len(before)), before)
    while (root != (further := root[root])).any():
        root = further
    return root


def stretches(points: Tracked, slot: NDArray) -> Rows:
    """For each point, the row where its unbranched stretch begins. -1 if it is in no track."""
    data, track = points.data, points.data[Role.TRACK].to_numpy()
    before = np.where(points.first, -1, np.arange(len(data)) - 1)
    twice = ~points.first & (np.diff(slot, prepend=0) == 0)
    loose = np.zeros(len(data), bool)
    if Role.PARENT_FRAME in points and data[Role.PARENT_FRAME].any():
        before[data[Role.PARENT_FRAME] == 0] = -1

    if (named := parents(points, Role.TRACK)) is not None:
        branched = np.isin(track, track[twice | (_children(named) > 1)])
        before[branched] = named[branched]
        if branched.any():
            why = f"cut where {points.name(Role.PARENT)!r} divides"
            points.log.notes.append(_listed(points, branched, why))
    elif twice.any():
        before, loose = _by_nearness(points, slot, twice, before)
    return np.where(loose, -1, roots(np.where(_children(before)[before] == 1, before, -1)))


def _by_nearness(points: Tracked, slot: NDArray, twice: NDArray, before: Rows) -> tuple[Rows, Any]:
    """Link anew the tracks that are `twice` in a frame. Also, which points are in no true track."""
    data, track = points.data, points.data[Role.TRACK].to_numpy()
    if np.isin(track[slot > 0], track[twice & (slot == 0)]).all():
        raise Refusal(
            "no track is left, since all that move start with two points in one frame (first "
            f"on line {data[Role.LINE][twice].min()}). If the table holds several movies, give "
            "each a file. If its times are rounded, export more digits."
        )
    rows, before = np.flatnonzero(np.isin(track, track[twice])), before.copy()
    before[rows], near, steady = _nearest(data[points.axes].to_numpy(), track, slot, twice, rows)

    # Some programs file all untracked spots under one id, such as 0.
    spots, near_ones = np.bincount(track[rows]), np.bincount(track[rows], near)
    loose = np.zeros(len(data), bool)
    loose[rows] = ((spots > LOOSE_SPOTS) & (near_ones < LOOSE_NEAR * spots))[track[rows]]
    if loose.any():
        listed = _listed(points, loose, "of spots that lie far apart")
        points.log.warnings.append(f"left out {listed}")
    if (twice & ~loose).any():
        cut = (before[rows] < 0) | (_children(before)[before[rows]] > 1)
        lost = np.sum(cut & steady & ~loose[rows]) / max(np.sum(~points.first & ~loose), 1)
        bias = (
            f"That loses {lost:.0%} of all steps, and above all long steps, so the MSD and the "
            "speed come out too low. An export that names each point's parent keeps them. "
        )
        points.log.warnings.append(
            "where cells divide or share an id, each was followed only as far as its next "
            f"point is clear. {bias if lost > NOTABLE_LOSS else ''}This concerns "
            + _listed(points, twice & ~loose, "with two points in one frame")
        )
    return before, loose


def _listed(points: Tracked, chosen: NDArray[np.bool_], what: str) -> str:
    names = [points.tracks[k] for k in np.unique(points.data[Role.TRACK].to_numpy()[chosen])]
    shown = ", ".join(names[:MOST_NAMED] + ["..."] * (len(names) > MOST_NAMED))
    return f"{counted(len(names), 'track')} {what}: {shown}"


def _children(before: Rows) -> Rows:
    return np.bincount(before[before >= 0], minlength=len(before))


def _nearest(
    position: NDArray, track: Rows, slot: Rows, twice: NDArray, rows: Rows
) -> tuple[Rows, NDArray, NDArray]:
    """For each of `rows`: the point clearly before it, if any is near, and if no cell was added."""
    # A layer is the points of one track in one frame. They lie far apart along one more axis.
    layer = np.cumsum(~twice) - 1
    opening, size = np.flatnonzero(~twice), np.bincount(layer)
    earlier = opening[layer - 1]
    follows = (layer > 0) & (track[earlier] == track)
    frames = np.maximum(slot - slot[earlier], 1)
    apart = 2 * np.ptp(position, axis=0).sum() + 1
    tree = KDTree(np.column_stack([position[rows], layer[rows] * apart]), balanced_tree=False)
    distance, found = tree.query(np.column_stack([position[rows], (layer[rows] - 1) * apart]), 2)
    clear = follows[rows] & (distance[:, 1] > CLEARLY * distance[:, 0])

    # Once a track has branched, a lone point may be a sister's. Then the step must be a usual one.
    plain = follows & (size[layer] == 1) & (size[layer - 1] == 1)
    steps = (np.linalg.norm(position - position[earlier], axis=1) / frames)[plain]
    speed = distance[:, 0] / frames[rows]
    known = steps if len(steps) >= ENOUGH_STEPS else np.r_[steps, speed[clear]]
    usual = CLEARLY * np.quantile(known, LONG_STEP, method="lower") if len(known) else 0
    branched = pd.Series(size[layer] > 1).groupby(track).cummax().to_numpy()[rows]
    dividing = size[layer[rows]] > size[layer[rows] - 1]  # both daughters must claim their mother
    near = follows[rows] & (speed <= usual)
    before = np.where(clear & (~branched | dividing | near), rows[found[:, 0]], -1)
    return before, near, follows[rows] & ~dividing
