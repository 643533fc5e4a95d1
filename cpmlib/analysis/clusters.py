"""From the tracks of single cells to the tracks of their clusters."""

from typing import Any

import numpy as np

from .. import _checks as check
from .._pooling import family_numbers
from ..theory import Array
from ..tracks import Tracks
from ._filmed import Filmed, Index, filmed

MAX_NEIGHBOURS = 50  # within reach of a cell, on average. A cell in a tissue touches about 14.
SLACK = 2  # for the analyses that start from cells
_SAMPLE = 100_000


def find_clusters(
    tracks: Tracks, reach: float, *, max_gap: int = 2, near_miss: int = 3, slack: float = 1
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
    slack
        Linked cells may stray up to this many times the reach, if they do not go on to part. And a
        group or a lone cell counts only if all others are that far away at some time. With 2, a
        loose cluster stays whole, where it would be cut into pieces and smaller sizes.

    Returns
    -------
    dict
        ``{N: Tracks}``, in rising order. A track's name lists its cells, as in ``"4+7+12"``, and
        `cell_position` has their paths. Tracks with the same first cell are one `family`.
    """
    reach = check.number("reach", reach, positive=True)
    max_gap = check.whole("max_gap", max_gap, 0)
    near_miss = check.whole("near_miss", near_miss, 0)
    slack = check.number("slack", slack, 1, 10)
    points, box = filmed(tracks, fill=max_gap), tracks.box or ()
    if not len(points.track):
        return {}
    # Each stretch of a track without a gap is a run of consecutive points.
    ends = (np.diff(points.track, append=-1) != 0) | (np.diff(points.slot, append=0) != 1)
    pairs = _within_reach(points, slack * reach, box)
    apart = _shortest(points.position[pairs[:, 0]] - points.position[pairs[:, 1]], box)
    close = (np.linalg.norm(apart, axis=1) <= reach) | (slack == 1)
    group = _components(len(ends), *_lasting(pairs, close, ends, points.seen, max_gap, near_miss))
    size = np.bincount(group)
    cluster = _followed(group, size, ends)

    # A brief group is no cluster, and one that is never clear of other cells is part of a larger.
    with_outsiders = group[pairs[group[pairs[:, 0]] != group[pairs[:, 1]]]]
    free = np.bincount(with_outsiders.ravel(), minlength=len(size)) == 0
    lasts, was_free = np.bincount(cluster) > near_miss, np.bincount(cluster, free) > 0
    centre = _centres(points, group, size)
    counts = was_free[cluster] & (lasts[cluster] | (size == 1)) & ~np.isnan(centre[:, 0])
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
    points = filmed(tracks)
    if not len(points.track):
        return np.empty(0)
    tree, apart = _stacked(points, 0, tracks.box or ())
    distance = tree.query(tree.data[:: 1 + tree.n // _SAMPLE], [2])[0][:, 0]
    return distance[distance < apart]


def cell_diameter(tracks: Tracks, reach: float) -> float:
    """The far edge of the peak that touching cells make in `nearest_distances`, or 0."""
    distances = nearest_distances(tracks)
    touching = distances[distances <= reach]
    return float(np.quantile(touching, 0.9)) if len(touching) else 0


def _shortest(vectors: Array, box: tuple[float, ...]) -> Array:
    """In a periodic box, the way to the nearest image."""
    return vectors - box * np.rint(vectors / box) if box else vectors


def _stacked(points: Filmed, reach: float, box: tuple[float, ...]) -> tuple[Any, float]:
    """A tree of the frames as layers along one more axis, too far apart to link; and how far."""
    from scipy.spatial import KDTree  # slow to import

    position = points.position % box % box if box else points.position  # −1e-20 % 9 is 9
    apart = 2 * (float(np.ptp(position, axis=0).sum()) + reach) or 1
    stacked = np.column_stack([position, points.shot * apart])
    return KDTree(stacked, balanced_tree=False, boxsize=(*box, 0) if box else None), apart


def _within_reach(points: Filmed, reach: float, box: tuple[float, ...]) -> Index:
    """Pairs of points, with the lower index first."""
    tree, _ = _stacked(points, reach, box)
    sample = tree.data[np.random.default_rng(0).integers(tree.n, size=500)]
    neighbours = tree.query_ball_point(sample, reach, return_length=True).mean() - 1
    if neighbours > MAX_NEIGHBOURS and neighbours * tree.n > 1e7:  # too many to hold
        raise ValueError(
            f"reach must be about the distance between touching cells. Within {reach:g}, a "
            f"cell has {neighbours:.0f} others, past the limit of {MAX_NEIGHBOURS}. Check its unit."
        )
    return tree.query_pairs(reach, output_type="ndarray")


def _lasting(
    pairs: Index, close: Any, ends: Any, seen: Any, max_gap: int, near_miss: int
) -> tuple[Index, Index]:
    """The links of the contacts that stay `close` past a near miss, with their breaks mended."""
    # Two stretches run side by side, so their points keep one offset in the list.
    key = (pairs[:, 1] - pairs[:, 0]) * len(ends) + pairs[:, 0]
    order = np.argsort(key)
    (offset, a), close = np.divmod(key[order], len(ends)), close[order]
    stretch = np.cumsum(ends) - ends
    begins = np.diff(key[order], prepend=-np.inf) > max_gap + 1
    for side in offset, stretch[a], stretch[a + offset]:
        begins[1:] |= np.diff(side) != 0
    contact = np.cumsum(begins) - 1
    lasts = np.bincount(contact, close & seen[a] & seen[a + offset]) > near_miss
    # A link runs from the first close frame to the last, or on to where a track starts or ends.
    edge = ends | np.roll(ends, 1)
    held = np.flatnonzero((close | edge[a] | edge[a + offset]) & lasts[contact])
    first = held[np.diff(contact[held], prepend=-1) != 0]
    last = held[np.diff(contact[held], append=-1) != 0]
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
    shape = run[-1] + 1, frame.max() + 1
    position = np.full((*shape, centre.shape[1]), np.nan)
    each = np.full((*shape, cells.shape[1], centre.shape[1]), np.nan)
    # In a box, a cell may be whole laps away from those that it touches.
    spread = points.position[cells[begins]] - points.position[cells[begins, :1]]
    laps = spread - _shortest(spread, tracks.box or ())
    position[run, frame] = centre - laps.mean(axis=1)[run]
    each[run, frame] = np.where(
        points.seen[cells, None], points.position[cells] - laps[run], np.nan
    )
    members = points.track[cells[begins]]
    names = np.array(tracks.names or [str(k) for k in range(len(tracks))], dtype=object)
    return Tracks(
        time=tracks.time[: position.shape[1]] - tracks.time[0],
        position=position,
        cell_position=each,
        names=["+".join(row) for row in names[members]],
        first_frame=np.asarray(tracks.first_frame)[members[:, 0]] + slot[begins],
        movie=None if tracks.movie is None else tracks.movie[members[:, 0]],
        family=family_numbers(tracks)[members[:, 0]],
        box=tracks.box,
        length_unit=tracks.length_unit,
        time_unit=tracks.time_unit,
        source=source,
    )
