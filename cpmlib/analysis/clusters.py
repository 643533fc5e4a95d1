"""From the tracks of single cells to the tracks of their clusters."""

from typing import Any

import numpy as np

from .. import _checks as check
from ..theory import Array
from ..tracks import Tracks
from ._filmed import Filmed, Index, filmed

MAX_NEIGHBOURS = 50  # within reach of a cell, on average. A cell in a tissue touches about 14.
_SAMPLE = 100_000


def find_clusters(
    tracks: Tracks, reach: float, *, max_gap: int = 2, near_miss: int = 3
) -> dict[int, Tracks]:
    """The tracks of the centres of clusters, by their number of cells N. Lone cells are N = 1.

    In each frame of each movie, cells within `reach` of each other are linked into groups. A group
    that keeps its members is one track. A merger, a split, a division or a lost cell ends it.

    Parameters
    ----------
    tracks
        Of single cells or nuclei, with their `first_frame`, as `read_tracks` gives them.
    reach
        In the tracks' unit of length. `show.neighbour_distances` helps to choose it.
    max_gap
        A cell may go unseen, or out of reach, for this many frames without ending its group. An
        unseen cell is taken to move with the rest of its group.
    near_miss
        Cells that are seen within reach for at most this many frames are not linked, and go on as
        they were. Nor does a group count as a cluster if it lasts no longer than this.

    Returns
    -------
    dict
        ``{N: Tracks}``, in rising order. A track's name lists its cells, as in ``"4+7+12"``.
    """
    reach = check.number("reach", reach, positive=True)
    max_gap = check.whole("max_gap", max_gap, 0)
    near_miss = check.whole("near_miss", near_miss, 0)
    points = filmed(tracks, fill=max_gap)
    if not len(points.track):
        return {}
    # Each stretch of a track without a gap is a run of consecutive points.
    ends = (np.diff(points.track, append=-1) != 0) | (np.diff(points.slot, append=0) != 1)
    pairs = _within_reach(points, reach)
    group = _components(len(ends), *_lasting(pairs, ends, points.seen, max_gap, near_miss))
    size = np.bincount(group)
    cluster = _followed(group, size, ends)

    # A brief group is no cluster, and a cell that is never out of reach of another is not alone.
    free = np.bincount(pairs.ravel(), minlength=len(group)) == 0
    lasts, was_free = np.bincount(cluster) > near_miss, np.bincount(cluster[group], free) > 0
    centre = _centres(points, group, size)
    counts = np.where(size > 1, lasts[cluster], was_free[cluster]) & ~np.isnan(centre[:, 0])
    source = f"within a reach of {reach:g} {tracks.length_unit}".strip()
    members = np.argsort(group, kind="stable")
    first_member = np.cumsum(size) - size
    found = {}
    for n in np.unique(size[counts]).tolist():
        own = np.flatnonzero(counts & (size == n))
        cells = members[first_member[own, None] + np.arange(n)]
        what = f"centres of clusters of {n} cells" if n > 1 else "cells with no other"
        found[n] = _as_tracks(tracks, points, cells, cluster[own], centre[own], f"{what} {source}")
    return found


def nearest_distances(tracks: Tracks) -> Array:
    """From each cell to the nearest other in its frame, for an even sample of the points."""
    from scipy.spatial import KDTree  # slow to import

    points = filmed(tracks)
    if not len(points.track):
        return np.empty(0)
    stacked, apart = _stacked(points, 0)
    sample = stacked[:: 1 + len(stacked) // _SAMPLE]
    distance = KDTree(stacked, balanced_tree=False).query(sample, [2])[0][:, 0]
    return distance[distance < apart]


def cell_diameter(tracks: Tracks, reach: float) -> float:
    """The far edge of the peak that touching cells make in `nearest_distances`."""
    distances = nearest_distances(tracks)
    return float(np.quantile(distances[distances <= reach], 0.9))


def _stacked(points: Filmed, reach: float) -> tuple[Array, float]:
    """The frames as layers along one more axis, too far apart to be linked; and how far."""
    apart = 2 * (float(np.ptp(points.position, axis=0).sum()) + reach) or 1
    return np.column_stack([points.position, points.shot * apart]), apart


def _within_reach(points: Filmed, reach: float) -> Index:
    """Pairs of points, with the lower index first."""
    from scipy.spatial import KDTree

    stacked, _ = _stacked(points, reach)
    tree = KDTree(stacked, balanced_tree=False)
    sample = stacked[np.random.default_rng(0).integers(len(stacked), size=500)]
    neighbours = tree.query_ball_point(sample, reach, return_length=True).mean() - 1
    if neighbours > MAX_NEIGHBOURS and neighbours * len(stacked) > 1e7:  # too many to hold
        raise ValueError(
            f"reach must be about the distance between touching cells, got {reach:g}. Within it, a "
            f"cell has {neighbours:.0f} others, past the limit of {MAX_NEIGHBOURS}. Check its unit."
        )
    return tree.query_pairs(reach, output_type="ndarray")


def _lasting(
    pairs: Index, ends: Array, seen: Any, max_gap: int, near_miss: int
) -> tuple[Index, Index]:
    """The links of the contacts that outlast a near miss, with their short breaks mended."""
    # Two stretches run side by side, so their points keep one offset in the list.
    key = np.sort((pairs[:, 1] - pairs[:, 0]) * len(ends) + pairs[:, 0])
    offset, a = np.divmod(key, len(ends))
    stretch = np.cumsum(ends) - ends
    begins = np.diff(key, prepend=-np.inf) > max_gap + 1
    for side in offset, stretch[a], stretch[a + offset]:
        begins[1:] |= np.diff(side) != 0
    first = np.flatnonzero(begins)
    lasts = np.bincount(np.cumsum(begins) - 1, seen[a] & seen[a + offset]) > near_miss
    first, last = first[lasts], np.append(first[1:], len(a))[: len(first)][lasts] - 1
    span = a[last] - a[first] + 1
    linked = np.arange(span.sum()) + np.repeat(a[first] - (np.cumsum(span) - span), span)
    return linked, linked + np.repeat(offset[first], span)


def _components(count: int, a: Index, b: Index) -> Index:
    from scipy.sparse import coo_array, csgraph

    links = coo_array((np.ones(len(a), bool), (a, b)), shape=(count, count))
    return csgraph.connected_components(links, directed=False)[1]


def _followed(group: Index, size: Index, ends: Array) -> Index:
    """For each group, its cluster: the chain of groups with just the same cells, frame by frame."""
    onward = np.where(ends, -1, np.roll(group, -1))
    next_group = np.empty(len(size), np.int64)
    next_group[group] = onward  # that of any one member
    agree = np.bincount(group, onward == next_group[group]) == size
    goes_on = np.flatnonzero(agree & (next_group >= 0) & (size[next_group] == size))
    return _components(len(size), goes_on, next_group[goes_on])


def _centres(points: Filmed, group: Index, size: Index) -> Array:
    """The mean position of each group. NaN where none of its cells was seen."""

    def totals(rows: Index, values: Array) -> Array:
        return np.column_stack([np.bincount(group[rows], v, len(size)) for v in values.T])

    track, slot, _, position, seen = points
    everyone, unseen, known = np.arange(len(seen)), np.flatnonzero(~seen), np.flatnonzero(seen)
    total = totals(everyone, position)
    # An unseen cell strays from its straight line as far as the rest of its group does from theirs.
    later = np.searchsorted(known, unseen)
    gaps = np.column_stack([unseen - known[later - 1], known[later] - unseen])
    for back, ahead in np.unique(gaps, axis=0):
        filled = np.bincount(group[unseen[(gaps == (back, ahead)).all(axis=1)]], None, len(size))
        rows = known[(filled[group[known]] > 0) & (known >= back) & (known + ahead < len(seen))]
        a, b = rows - back, rows + ahead
        usable = seen[a] & seen[b] & (track[a] == track[b]) & (slot[b] - slot[a] == back + ahead)
        rows, a, b = rows[usable], a[usable], b[usable]
        stray = position[rows] - (ahead * position[a] + back * position[b]) / (back + ahead)
        guides = np.maximum(np.bincount(group[rows], None, len(size)), 1)
        total += totals(rows, stray) * (filled / guides)[:, None]
    return total / np.where(np.bincount(group, seen) > 0, size, np.nan)[:, None]


def _as_tracks(
    tracks: Tracks, points: Filmed, cells: Index, cluster: Index, centre: Array, source: str
) -> Tracks:
    """Each row of `cells` holds the points of one group."""
    order = np.argsort(cells[:, 0])  # by the track of its first cell, and then by time
    cells, cluster, centre = cells[order], cluster[order], centre[order]
    begins = np.diff(cluster, prepend=-1) != 0
    run, slot = np.cumsum(begins) - 1, points.slot[cells[:, 0]]
    frame = slot - slot[begins][run]
    position = np.full((run[-1] + 1, frame.max() + 1, centre.shape[1]), np.nan)
    position[run, frame] = centre
    members = points.track[cells[begins]]
    names = np.array(tracks.names or [str(k) for k in range(len(tracks))], dtype=object)
    return Tracks(
        time=tracks.time[: position.shape[1]] - tracks.time[0],
        position=position,
        names=["+".join(row) for row in names[members]],
        first_frame=np.asarray(tracks.first_frame)[members[:, 0]] + slot[begins],
        movie=None if tracks.movie is None else tracks.movie[members[:, 0]],
        length_unit=tracks.length_unit,
        time_unit=tracks.time_unit,
        source=source,
    )
