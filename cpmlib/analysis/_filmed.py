"""Tracks as one list of points on the clocks of their movies."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support import checks as check
from ..theory import Array
from ..tracks import Tracks
from ..tracks.arrays import movie_numbers

Index = NDArray[np.int64]


class Filmed(NamedTuple):
    """A row for each point, by track and then by time."""

    track: Index
    slot: Index  # the frame within the track's own array
    shot: Index  # a number that the points of one frame of one movie share. The next frame has +1.
    position: Array
    seen: NDArray[np.bool_]  # False where a point was filled in


def filmed(tracks: Tracks, fill: int = 0) -> Filmed:
    """The points of `tracks`. Gaps of up to `fill` frames are bridged by straight lines."""
    check.instance("tracks", tracks, Tracks)
    if tracks.first_frame is None:
        raise ValueError(
            "tracks.first_frame is None, so it is unknown which cells were filmed at the same "
            "time. Read the tracker's export again, with a column for the frame of the movie. If "
            "all tracks start together, pass dataclasses.replace(tracks, first_frame=0). "
            "For the cells of a simulation, pass tracks.cells()."
        )
    track, slot = np.nonzero(~np.isnan(tracks.position).any(axis=2))
    position = tracks.position[track, slot]
    span = np.diff(slot, append=0)
    span[(np.diff(track, append=-1) != 0) | (span > fill + 1)] = 1
    before = np.repeat(np.arange(len(track)), span)
    along = np.arange(len(before)) - np.repeat(np.cumsum(span) - span, span)
    share = (along / span[before])[:, None]
    position = position[before] + share * (position[before + (along > 0)] - position[before])
    track, slot = track[before], slot[before] + along
    return Filmed(
        track, slot, _shots(tracks, tracks.first_frame)[track] + slot, position, along == 0
    )


def _shots(tracks: Tracks, first_frame: Index) -> Index:
    """Lay the movies end to end, and shorten the stretches of time that hold no track."""
    movie, apart = movie_numbers(tracks), len(tracks.time) + 1
    order = np.lexsort((first_frame, movie))
    later = np.where(np.diff(movie[order]), apart, np.minimum(np.diff(first_frame[order]), apart))
    shots = np.zeros(len(tracks), np.int64)
    shots[order[1:]] = np.cumsum(later)
    return shots
