"""Cut tracks that branch into stretches, each of one cell."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from ._identities import plain_ids
from ._points import Points

Rows = NDArray[np.intp]  # for each row, the row of another point, or -1
CLEARLY = 2  # a point is clearly the nearest if the next is this many times as far


def parents(points: Points, scope: str) -> Rows | None:
    """The point that each row names as the one before it. None if the file has no such links.

    A point's id need be unique only within its `scope`, which is "movie" or "track".
    """
    data = points.data
    if "parent" not in data or "spot" not in data:
        return None
    own = [data[scope], plain_ids(data["spot"])]
    named = [data[scope], plain_ids(data["parent"])]
    if "parent_frame" in data:
        own, named = [*own, data[points.clock]], [*named, data["parent_frame"]]
    index = pd.MultiIndex.from_arrays(own)
    if not index.is_unique:
        return None
    found, time = index.get_indexer(pd.MultiIndex.from_arrays(named)), data[points.clock].to_numpy()
    found[time[found] >= time] = -1
    return found if np.mean(found >= 0) > 0.25 else None  # or else it names a parent's track


def roots(before: Rows) -> Rows:
    """For each row, the first of its chain."""
    root = np.where(before < 0, np.arange(len(before)), before)
    while (root != (further := root[root])).any():
        root = further
    return root


def stretches(points: Points, names: list[str]) -> Rows:
    """For each point, the row where its unbranched stretch begins. -1 if it is in no track."""
    data = points.data
    track, slot = data["track"].to_numpy(), data["slot"].to_numpy()
    first = np.diff(track, prepend=-1) != 0
    before = np.where(first, -1, np.arange(len(data)) - 1)
    twice = ~first & (np.diff(slot, prepend=0) == 0)
    loose = np.zeros(len(data), bool)
    if "parent_frame" in data and data["parent_frame"].any():
        before[data["parent_frame"] == 0] = -1

    def listed(chosen: NDArray[np.bool_], what: str) -> str:
        found = [names[k] for k in np.unique(track[chosen])]
        shown = ", ".join(found[:100] + ["..."] * (len(found) > 100))
        return f"{len(found):,} track{'s' * (len(found) > 1)} {what}: {shown}"

    if (named := parents(points, "track")) is not None:
        branched = np.isin(track, track[twice | (_children(named) > 1)])
        before[branched] = named[branched]
        if branched.any():
            points.notes.append(listed(branched, f"cut where {points.names['parent']!r} divides"))
    elif twice.any():
        if np.isin(track[slot > 0], track[twice & (slot == 0)]).all():
            raise ValueError(
                "no track is left, since all that move start with two points in one frame (first "
                f"on line {data['line'][twice].min()}). If the table holds several movies, give "
                "each a file. If its times are rounded, export more digits."
            )
        rows = np.flatnonzero(np.isin(track, track[twice]))
        before[rows], near, steady = _nearest(
            data[points.axes].to_numpy(), track, slot, twice, rows
        )
        # Some programs file all untracked spots under one id, such as 0.
        count = np.bincount(track[rows])
        loose[rows] = ((count > 5) & (np.bincount(track[rows], near) < count / 3))[track[rows]]
        if loose.any():
            points.warnings.append(f"left out {listed(loose, 'of spots that lie far apart')}")
        if (twice & ~loose).any():
            cut = (before[rows] < 0) | (_children(before)[before[rows]] > 1)
            lost = np.sum(cut & steady & ~loose[rows]) / max(np.sum(~first & ~loose), 1)
            bias = (
                f"That loses {lost:.0%} of all steps, and above all long steps, so the MSD and the "
                "speed come out too low. An export that names each point's parent keeps them. "
            )
            points.warnings.append(
                "where cells divide or share an id, each was followed only as far as its next "
                f"point is clear. {bias * bool(lost > 0.01)}This concerns "
                + listed(twice & ~loose, "with two points in one frame")
            )
    return np.where(loose, -1, roots(np.where(_children(before)[before] == 1, before, -1)))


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
    known = steps if len(steps) >= 20 else np.r_[steps, speed[clear]]
    usual = CLEARLY * np.quantile(known, 0.9, method="lower") if len(known) else 0
    branched = pd.Series(size[layer] > 1).groupby(track).cummax().to_numpy()[rows]
    dividing = size[layer[rows]] > size[layer[rows] - 1]  # both daughters must claim their mother
    near = follows[rows] & (speed <= usual)
    before = np.where(clear & (~branched | dividing | near), rows[found[:, 0]], -1)
    return before, near, follows[rows] & ~dividing
