"""Tracks in a periodic box: the box that our own table states, and paths that were wrapped."""

import numpy as np
from numpy.typing import NDArray

from .._support.messages import Refusal
from ..theory import Array
from ._advice import Log
from ._names import Aside
from ._numbers import lenient
from ._points import Points

OVERHANG = 1.1  # a simulator may let a centroid lie a little outside its box
AMBIGUOUS = 0.4  # of the box. So long a step may as well have gone the other way round.


def stated_box(points: Points) -> tuple[float, ...] | None:
    """What `Tracks.to_csv` wrote in its columns for the box."""
    columns = (points.data[key] for key in points.extras(Aside.BOX))
    widths = [lenient(column.drop_duplicates()).unique() for column in columns]
    if any(len(found) > 1 for found in widths):
        raise Refusal("the rows differ in their box. Save the movies of each box as a file.")
    return tuple(float(found[0]) for found in widths) or None


def unwrapped(log: Log, places: Array, track: NDArray[np.intp], box: tuple[float, ...]) -> Array:
    """The `places`, sorted by `track` and time, with each step taken the short way round."""
    within = np.diff(track, prepend=-1) == 0
    steps = np.diff(places, axis=0, prepend=0) * within[:, None]
    crossings = np.rint(steps / box)
    steps = abs(steps - crossings * box)
    for k in np.flatnonzero(crossings.any(axis=0)):
        span, long_step = np.ptp(places[:, k]), steps[:, k].max()
        # A cell that crosses an edge is within one step of it, before and after.
        inside = steps[crossings[:, k] == 0, k].max()
        if not box[k] - 2 * inside <= span <= OVERHANG * box[k]:
            raise Refusal(
                f"box is {box[k]:g} along {'xyz'[k]}, but the positions span {span:g}. Give the "
                "box in the file's own unit, before any pixel_size."
            )
        if long_step > AMBIGUOUS * box[k]:
            log.warnings.append(
                f"a step along {'xyz'[k]} is {long_step / box[k]:.0%} of the box, so it is unsure "
                "which way round it went. Log the positions more often"
            )
    log.notes.append(f"unwrapped {crossings.any(axis=1).sum():,} steps across the box's edge")
    laps = np.cumsum(crossings, axis=0)
    return places - (laps - laps[~within][np.cumsum(~within) - 1]) * box
