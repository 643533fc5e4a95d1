"""Arithmetic on times that should keep an even beat. `first` marks the first point of a track."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
# A time may be off by this share of a frame, plus DRIFT of the span over which it is measured.
JITTER = 0.25
DRIFT = 0.02
STRAY = 1000  # a gap of fewer frames than this is never taken for a slip
GUESSES = (0.5, 0.2)  # quantiles of the steps. Where gaps are the rule, the median spans one.
ONE_FRAME = (0.55, 1.55)  # times a guess. Rounding can turn a step of 2 into 3, but not into 1.
ROOM = 1.05  # times what rounding explains, so that a step on the limit passes


def steps_in(values: Array, first: Mask) -> Array:
    return np.where(first, 0, np.diff(values, prepend=0))


def since_start(steps: Array, first: Mask) -> Array:
    total = np.cumsum(steps)
    return total - total[first][np.cumsum(first) - 1]


def slope(x: Array, y: Array, first: Mask) -> float:
    """Of parallel lines, one for each track. It averages rounding better than their ends do."""
    track = np.cumsum(first) - 1
    x = x - (np.bincount(track, x) / np.bincount(track))[track]
    return float(np.sum(x * y) / np.sum(x * x))


def common_step(steps: Array, first: Mask) -> float:
    """The median step or, where gaps are the rule, a shorter one that is still common."""
    rising = steps[steps > 0]
    tried = []
    for guess in np.quantile(rising, GUESSES, method="lower"):
        ratio = rising / guess
        step = float(rising[(ONE_FRAME[0] < ratio) & (ratio < ONE_FRAME[1])].mean())
        counts = np.rint(steps / step)
        tried.append(step if counts.max() > STRAY else float(steps.sum() / counts.sum()))
        if not off_beat(steps, counts, tried[-1], first).any():
            return tried[-1]
    return tried[0]


def off_beat(steps: Array, counts: Array, step: float, first: Mask, slack: float = 0) -> Mask:
    """`slack` is the share of a frame by which rounding can move a step."""
    error, jitter = steps / step - counts, max(JITTER, ROOM * slack)
    off = np.abs(error) > np.where(counts > 0, jitter + DRIFT * (counts - 1), JITTER / 2)
    if off.any():
        return off
    # Steps that each pass can still add up, as when the interval changes during a movie.
    return np.abs(since_start(error, first)) > jitter + DRIFT * since_start(counts, first)
