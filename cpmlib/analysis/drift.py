"""Take a drifting stage out of tracks."""

import warnings
from dataclasses import replace

import numpy as np

from .._support import checks as check
from ..tracks import Tracks
from ..tracks.arrays import movie_numbers
from ._filmed import filmed

FEW = 10  # tracks in a frame. With fewer, over a tenth of their own motion goes with the drift.


def subtract_drift(tracks: Tracks) -> Tracks:
    """The tracks without each movie's common motion: the mean step of its tracks, frame by frame.

    That mean also holds a share 1/n of the own motion of each of n independent cells or clusters,
    which is lost with it. So is any motion that all cells share, as up a gradient. Subtract the
    drift before `find_clusters`, so that all cells help to measure it.

    Tracks with no `first_frame` are taken to be on one clock, unless they all start at their
    first frame and end at different ones, which is refused.

    Warns
    -----
    UserWarning
        If over a tenth of the steps are in frames with fewer than ten tracks.
    """
    check.instance("tracks", tracks, Tracks)
    there = ~np.isnan(tracks.position[:, [0, -1], 0])
    on_one_clock = tracks.first_frame is None and (there[:, 1].all() or not there[:, 0].all())
    track, slot, shot, position, _ = filmed(
        replace(tracks, first_frame=np.array(0)) if on_one_clock else tracks
    )
    if not len(track):
        return tracks
    after = 1 + np.flatnonzero((np.diff(track) == 0) & (np.diff(slot) == 1))
    count = np.bincount(shot[after], minlength=shot.max() + 1)
    steps = position[after] - position[after - 1]
    total = np.column_stack([np.bincount(shot[after], axis, len(count)) for axis in steps.T])
    if (few := np.sum(count[count < FEW]) / max(len(after), 1)) > 0.1:
        warnings.warn(
            f"{few:.0%} of the steps are in frames with fewer than {FEW} tracks, where much of "
            "their own motion is subtracted as drift. That can change τ many times over",
            stacklevel=2,
        )
    common, known = total / np.maximum(count, 1)[:, None], np.flatnonzero(count)
    for axis in common.T if len(known) else ():  # the stage drifts on through a lost frame
        axis[:] = np.interp(np.arange(len(axis)), known, axis[known])
    drift = np.cumsum(common, axis=0)
    movie = movie_numbers(tracks)[track]
    opening = np.full(movie.max() + 1, shot.max())
    np.minimum.at(opening, movie, shot)
    still = np.full_like(tracks.position, np.nan)
    still[track, slot] = position - (drift[shot] - drift[opening[movie]])
    source = f"{tracks.source}\neach movie's common motion has been subtracted".strip()
    return replace(tracks, position=still, source=source)
