"""Tracks of very unequal length, held with no padding.

Most clusters are brief encounters, and a few last the whole movie. Padded to the longest, their
tracks would grow with the square of the movie's length.
"""

from collections import UserDict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._support.room import refuse_if_no_room
from ..theory import Array
from ..tracks import Tracks
from ._filmed import Index

MAX_PADDING = 1_000_000_000  # bytes
SHORT = 64  # frames. Tracks up to this length share a bundle.
_LABELS = ("movie", "family", "length_unit", "time_unit")


@dataclass(frozen=True, eq=False)
class Ragged:
    """A row for each point, by `track` and then by `frame`."""

    outline: Tracks  # of two frames, for the tracks' names, families and units
    time: Array
    track: Index
    frame: Index
    position: Array
    cell_position: Array | None

    @classmethod
    def of(cls, tracks: Tracks) -> "Ragged":
        labels: Any = {name: getattr(tracks, name) for name in _LABELS}
        outline = Tracks(time=tracks.time[:2], position=tracks.position[:, :2], **labels)
        track, frame = np.nonzero(~np.isnan(tracks.position).any(axis=2))
        cells = None if tracks.cell_position is None else tracks.cell_position[track, frame]
        return cls(outline, tracks.time, track, frame, tracks.position[track, frame], cells)

    @property
    def lengths(self) -> Index:
        """Of each track, in frames."""
        lengths = np.ones(len(self.outline), np.int64)
        np.maximum.at(lengths, self.track, self.frame + 1)
        return lengths

    def padded(self, chosen: Any = slice(None)) -> Tracks:
        """The `Tracks` of all, or of those that a mask has `chosen`."""
        rows = np.arange(len(self.outline))[chosen]
        own = np.isin(self.track, rows)
        at = np.searchsorted(rows, self.track[own]), self.frame[own]
        frames = self.lengths[rows].max()

        def spread(points: Array) -> Array:
            array = np.full((len(rows), frames, *points.shape[1:]), np.nan)
            array[at] = points[own]
            return array

        cells = None if self.cell_position is None else spread(self.cell_position)
        time, position = self.time[:frames], spread(self.position)
        return replace(self.outline[rows], time=time, position=position, cell_position=cells)

    def measure(self, function: Callable[[Tracks], Sequence[Any]]) -> list[Array]:
        """The arrays that `function` would give for the padded tracks, with a row for each."""
        rows, found = [], []
        for chosen in self._bundles():
            rows.append(np.flatnonzero(chosen))
            found.append(function(self.padded(chosen)))
        order = np.argsort(np.concatenate(rows))
        return [np.concatenate(parts)[order] for parts in zip(*found, strict=True)]

    def _bundles(self) -> Iterator[Any]:
        """Masks of tracks whose lengths lie within a factor of two."""
        doublings = np.ceil(np.log2(np.maximum(self.lengths, SHORT)))
        return (doublings == each for each in np.unique(doublings))


def refuse_if_too_ragged(sizes: Collection[Ragged]) -> None:
    """Before any of them is padded."""
    padding = 0
    for each in sizes:
        empty = len(each.outline) * int(each.lengths.max()) - len(each.track)
        padding += empty * (each.position[0].nbytes + np.asarray(each.cell_position)[0].nbytes)
    if padding > MAX_PADDING:
        raise ValueError(
            f"many short tracks of clusters beside a long one need {padding / 1e9:.1f} GB of "
            f"padding, past the limit of {MAX_PADDING / 1e9:g} GB. fit_size_law and cluster_table "
            "need none. For the tracks themselves, take a shorter part of the movie."
        )
    refuse_if_no_room(padding, "padding the clusters' tracks")


class PaddedWhenAsked(UserDict[int, Any]):
    """A dict of `Tracks`, each of which is made when it is first looked up."""

    def __getitem__(self, size: int) -> Tracks:
        if isinstance(found := self.data[size], Ragged):
            refuse_if_too_ragged([found])
            self.data[size] = found.padded()
        return self.data[size]
