"""From the tracks of single cells to the tracks of their clusters."""

import numpy as np

from .._support import checks as check
from .._support.room import refuse_if_no_room
from ..theory import Array
from ..tracks import Tracks
from ..tracks.arrays import family_numbers
from ._filmed import Filmed, Index, filmed
from ._links import Neighbours, components, laps, lasting
from ._ragged import Ragged, refuse_if_too_ragged

MAX_NEIGHBOURS = 50  # within reach of a cell, on average. A cell in a tissue touches about 14.
SLACK = 2  # for the analyses that start from cells
BYTES_PER_POINT = 500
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

    Raises
    ------
    ValueError
        If the tracks are so unequal in length that their padding would pass 1 GB.
    """
    max_gap = check.whole("max_gap", max_gap, 0)
    near_miss = check.whole("near_miss", near_miss, 0)
    slack = check.number("slack", slack, 1, 10)
    found = ragged_clusters(tracks, checked_reach(tracks, reach), slack, max_gap, near_miss)
    refuse_if_too_ragged(found.values())
    return {n: clusters.padded() for n, clusters in found.items()}


def checked_reach(tracks: Tracks, reach: float | None) -> float:
    """Refuse a reach that would link too many cells to hold, as one in the wrong unit does."""
    reach = check.number("reach", reach, positive=True)
    check.instance("tracks", tracks, Tracks)
    count = np.isfinite(tracks.position[..., 0]).sum()
    refuse_if_no_room(BYTES_PER_POINT * count, f"finding clusters among {count:,} points")
    points = filmed(tracks)
    neighbours = Neighbours(points, tracks.box, reach).mean_count(reach) if count else 0
    if neighbours > MAX_NEIGHBOURS and neighbours * count > 1e7:
        raise ValueError(
            f"reach must be about the distance between touching cells. Within {reach:g}, a "
            f"cell has {neighbours:.0f} others, past the limit of {MAX_NEIGHBOURS}. Check its unit."
        )
    return reach


def ragged_clusters(
    tracks: Tracks, reach: float, slack: float = SLACK, max_gap: int = 2, near_miss: int = 3
) -> dict[int, Ragged]:
    """The work of `find_clusters`, in memory that follows the number of points."""
    points = filmed(tracks, fill=max_gap)
    if not len(points.track):
        return {}
    # Each stretch of a track without a gap is a run of consecutive points.
    ends = (np.diff(points.track, append=-1) != 0) | (np.diff(points.slot, append=0) != 1)
    near = Neighbours(points, tracks.box, slack * reach)
    links = lasting(*near.contacts(reach, slack), ends, points.seen, max_gap, near_miss)
    group = components(len(ends), *links)
    size = np.bincount(group)
    cluster = _followed(group, size, ends)

    # A brief group is no cluster, and one that is never clear of other cells is part of a larger.
    free = np.ones(len(size), bool)
    for pairs in near.pairs(slack * reach):
        groups = group[pairs]
        free[groups[groups[:, 0] != groups[:, 1]]] = False
    lasts, was_free = np.bincount(cluster) > near_miss, np.bincount(cluster, free) > 0
    centre = _centres(points, group, size)
    counts = was_free[cluster] & (lasts[cluster] | (size == 1)) & ~np.isnan(centre[:, 0])

    off = laps(points.position, *links, group, tracks.box)
    source = f"within a reach of {reach:g} {tracks.length_unit}".strip()
    members = np.argsort(group, kind="stable")
    first_member = np.cumsum(size) - size
    found = {}
    for n in np.unique(size[counts]).tolist():
        own = np.flatnonzero(counts & (size == n))
        cells = members[first_member[own, None] + np.arange(n)]
        what = f"centres of clusters of {n} cells" if n > 1 else "cells with no other"
        about = f"{what} {source}"
        found[n] = _as_ragged(tracks, points, off, cells, cluster[own], centre[own], about)
    return found


def nearest_distances(tracks: Tracks) -> Array:
    """From each cell to the nearest other in its frame, for a sample of the points."""
    points = filmed(tracks)
    if not len(points.track):
        return np.empty(0)
    return Neighbours(points, tracks.box, 0).nearest(_SAMPLE)


def cell_diameter(tracks: Tracks, reach: float) -> float:
    """The far edge of the peak that touching cells make in `nearest_distances`, or 0."""
    distances = nearest_distances(tracks)
    touching = distances[distances <= reach]
    return float(np.quantile(touching, 0.9)) if len(touching) else 0


def _followed(group: Index, size: Index, ends: Array) -> Index:
    """For each group, its cluster: the chain of groups with just the same cells, frame by frame."""
    onward = np.where(ends, -1, np.roll(group, -1))
    next_group = np.empty(len(size), np.int64)
    next_group[group] = onward  # that of any one member
    agree = np.bincount(group, onward == next_group[group]) == size
    goes_on = np.flatnonzero(agree & (next_group >= 0) & (size[next_group] == size))
    return components(len(size), goes_on, next_group[goes_on])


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


def _as_ragged(
    tracks: Tracks,
    points: Filmed,
    off: Array,
    cells: Index,
    cluster: Index,
    centre: Array,
    source: str,
) -> Ragged:
    """Each row of `cells` holds the points of one group. In a box, they may lie laps `off`."""
    order = np.argsort(cells[:, 0])  # by the track of its first cell, and then by time
    cells, cluster, centre = cells[order], cluster[order], centre[order]
    begins = np.diff(cluster, prepend=-1) != 0
    run, slot = np.cumsum(begins) - 1, points.slot[cells[:, 0]]
    members = points.track[cells[begins]]
    names = np.array(tracks.names or [str(k) for k in range(len(tracks))], dtype=object)
    time = tracks.time - tracks.time[0]
    outline = Tracks(
        time=time[:2],
        position=np.full((len(members), len(time[:2]), centre.shape[1]), np.nan),
        names=["+".join(row) for row in names[members]],
        first_frame=np.asarray(tracks.first_frame)[members[:, 0]] + slot[begins],
        movie=None if tracks.movie is None else tracks.movie[members[:, 0]],
        family=family_numbers(tracks)[members[:, 0]],
        box=tracks.box,
        length_unit=tracks.length_unit,
        time_unit=tracks.time_unit,
        source=source,
    )
    off = off[cells[begins]][run]
    each = np.where(points.seen[cells, None], points.position[cells] - off, np.nan)
    return Ragged(outline, time, run, slot - slot[begins][run], centre - off.mean(axis=1), each)
