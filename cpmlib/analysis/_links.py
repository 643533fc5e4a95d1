"""Which cells are near each other in each frame, and which of those stay linked."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._support.room import refuse_if_no_room
from ..theory import Array
from ._filmed import Filmed, Index

Box = tuple[float, ...] | None
BLOCK = 20_000  # points whose pairs are listed at once
BYTES_PER_PAIR = 130


class Neighbours:
    """Finds the points of one frame that lie within some distance, up to the `farthest`."""

    def __init__(self, points: Filmed, box: Box, farthest: float) -> None:
        from scipy.spatial import KDTree  # slow to import

        self.points, self.box = points, box
        position = points.position % box % box if box else points.position  # −1e-20 % 9 is 9
        # The frames are layers along one more axis, too far apart to link.
        self.apart = 2 * (float(np.ptp(position, axis=0).sum()) + farthest) or 1
        stacked = np.column_stack([position, points.shot * self.apart])
        order = np.argsort(points.shot, kind="stable")
        shot = points.shot[order]
        cuts = np.unique(np.searchsorted(shot, shot[::BLOCK]))[1:]  # between two frames
        self.blocks = [
            (rows, KDTree(stacked[rows], balanced_tree=False, boxsize=(*box, 0) if box else None))
            for rows in np.split(order, cuts)
        ]

    def pairs(self, distance: float) -> Iterator[Index]:
        """Block by block, with the lower index first. All at once could fill the memory."""
        for rows, tree in self.blocks:
            yield np.sort(rows[tree.query_pairs(distance, output_type="ndarray")], axis=1)

    def mean_count(self, distance: float) -> float:
        """Of the others within `distance` of a point, from a sample."""
        counts = [
            tree.query_ball_point(sample, distance, return_length=True) - 1
            for tree, sample in self._sample(500)
        ]
        return float(np.concatenate(counts).mean())

    def nearest(self, count: int) -> Array:
        """The distance to the nearest other, for a sample of about `count` points."""
        found = np.concatenate([tree.query(some, [2])[0] for tree, some in self._sample(count)])
        return found[found < self.apart]

    def _sample(self, count: int) -> Iterator[tuple[Any, Array]]:
        rng, share = np.random.default_rng(0), count / len(self.points.track)
        for _, tree in self.blocks:
            yield tree, tree.data[rng.random(tree.n) < share]

    def contacts(self, reach: float, slack: float) -> tuple[Index, Any]:
        """The pairs within `slack` × `reach` of tracks that ever touch, and whether they do so."""
        track, position = self.points.track, self.points.position

        def of_tracks(pairs: Index) -> Index:
            return track[pairs[:, 0]] * (track[-1] + 1) + track[pairs[:, 1]]

        met = [np.unique(of_tracks(pairs)) for pairs in self.pairs(reach)]
        known = np.union1d(np.concatenate(met), np.iinfo(np.int64).max)
        kept, close = [], []
        for pairs in self.pairs(slack * reach):
            pairs = pairs[known[np.searchsorted(known, of_tracks(pairs))] == of_tracks(pairs)]
            apart = position[pairs[:, 0]] - position[pairs[:, 1]]
            if self.box:
                apart -= self.box * np.rint(apart / self.box)
            kept.append(pairs)
            close.append((np.linalg.norm(apart, axis=1) <= reach) | (slack == 1))
            refuse_if_no_room(BYTES_PER_PAIR * sum(map(len, kept)), "linking these cells")
        return np.concatenate(kept), np.concatenate(close)


def lasting(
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


def components(count: int, a: Index, b: Index) -> Index:
    """For each of `count` things, the number of the group to which the links a–b tie it."""
    from scipy.sparse import csgraph

    return csgraph.connected_components(_graph(count, a, b), directed=False)[1]


def laps(position: Array, a: Index, b: Index, group: Index, box: Box) -> Array:
    """How far each point lies from its place beside its group's first, in whole laps of the box.

    They add up along the links a–b, since a group may span more than half of the box.
    """
    from scipy.sparse import csgraph

    if not box:
        return np.zeros_like(position)
    count, firsts = len(group), np.unique(group, return_index=True)[1]
    # One more point, tied to each group's first, lets one search cover all the groups.
    graph = _graph(count + 1, np.r_[a, firsts], np.r_[b, np.full(len(firsts), count)])
    parent = csgraph.breadth_first_order(graph, count, directed=False)[1][:count]
    parent[firsts] = firsts
    found = box * np.rint((position - position[parent]) / box)
    while np.any(parent != parent[parent]):
        found, parent = found + found[parent], parent[parent]
    return found


def _graph(count: int, a: Index, b: Index) -> Any:
    from scipy.sparse import coo_array

    return coo_array((np.ones(len(a), bool), (a, b)), shape=(count, count))
