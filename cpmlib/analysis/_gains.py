"""How much longer cells keep their direction in a cluster than alone, and the exponent of that.

Real cells have more than one time scale, so any fitted τ follows the lags that the tracks offer,
and larger clusters offer shorter ones. Each size is therefore compared with a null: the lone cells,
cut as that size's tracks are. Cutting changes only how many pairs of steps each lag has, so the
null is the lone cells' correlation with the clusters' numbers of pairs as its weights.

Only the steps' directions are used, so that fast cells count no more than slow ones. A cluster is
followed twice. Its centre averages the members' own motion away, which can pass for a gain. A
member is held back by the others, which can pass for a loss. An interval spans both.
"""

import math
from typing import NamedTuple

import numpy as np

from ..theory import Array
from ..tracks import Tracks
from ._ragged import Ragged
from ._resampling import RESAMPLES, resampled_means
from .correlations import Lags, directions, frame_interval, lags_up_to, pool, squared_steps
from .estimate import Estimate
from .fitting import MIN_TRACKS

MIN_LAGS = 4
_FINE = 0.02  # of the grid in ln τ
_LOG_TAUS = np.arange(-2, 12, _FINE)  # in units of the shortest lag
_EXPONENTS = np.arange(-3, 4, 0.01)


class Course(NamedTuple):
    """The mean cosine between a cell's steps, against their lag."""

    time: Array
    pairs: Array
    cosines: Array  # row 0 is the measurement, and the others are its resamples


def courses(clusters: Ragged, duration: float, seed: int) -> list[Course]:
    """Of the centres and of the members, if they are known. Empty if there are too few data."""
    over = max(round(duration / (frame_interval(clusters.outline) or math.inf)), 1)
    # Steps that share a point would share its error.
    lags = over + lags_up_to(clusters.lengths.max() - 1 - 2 * over)

    def of_centres(tracks: Tracks) -> tuple[Array, Array]:
        steps = tracks.position[:, over:] - tracks.position[:, :-over]
        return squared_steps(directions(steps), lags)

    def of_members(tracks: Tracks) -> tuple[Array, Array]:
        each = np.reshape(of_centres(tracks.cells()), (2, len(tracks), n_cells, len(lags)))
        return tuple(each.sum(axis=2))

    n_cells = 1 if clusters.cell_position is None else clusters.cell_position.shape[1]
    views = [of_centres, of_members] if n_cells > 1 else [of_centres]
    sums = map(clusters.measure, views)
    found = [_course(clusters.outline, lags, squares, pairs, seed) for squares, pairs in sums]
    return [each for each in found if each] if all(found) else []


def _course(tracks: Tracks, lags: Lags, squares: Array, pairs: Array, seed: int) -> Course | None:
    """None if too few lags rest on enough tracks."""
    curve = pool(tracks, lags, squares, pairs)
    on = np.asarray(curve.tracks) >= MIN_TRACKS
    if on.sum() < MIN_LAGS:
        return None
    cosines, pairs = (pairs - squares / 2)[:, on], pairs[:, on]
    mean, drawn, stretch = resampled_means(tracks, cosines, pairs, RESAMPLES, seed)
    rows = np.vstack([mean, mean + stretch * (drawn - mean)])
    return Course(curve.time[on], pairs.sum(axis=0), rows)


def _merits(own: Course, lone: Course) -> tuple[Array, Array]:
    """How well each τ of the grid fits each row of `own`, and the index of the null's τ."""
    weights = own.pairs * (own.time <= lone.time[-1])
    decays = np.exp(-(own.time / own.time[0] - 1) / np.exp(_LOG_TAUS)[:, None])

    def explained(cosines: Array) -> Array:
        """The sum of squares that A e^(−t/τ) explains, with the best A that is not negative."""
        return np.maximum((cosines * weights) @ decays.T, 0) ** 2 / (decays**2 @ weights)

    to_own_lags = np.array([np.interp(own.time, lone.time, one) for one in np.eye(len(lone.time))])
    return explained(own.cosines), explained(lone.cosines @ to_own_lags).argmax(axis=1)


def lasts(own: Course) -> bool:
    """Whether the direction outlasts the shortest lag, and is then seen to fade."""
    merit = _merits(own, own)[0]
    tau = _interval(np.exp(_LOG_TAUS[merit.argmax(axis=1)]))
    # Below 0.3 of the shortest lag, under 4% of the correlation is left to be seen.
    return bool(np.mean(merit.any(axis=1)) > 0.975 and tau.high < 10 * tau.low and tau.value > 0.3)


def compare(sizes: dict[int, list[Course]], smallest: int) -> tuple[Estimate, dict[int, Estimate]]:
    """The exponent, and the gain of each size over the `smallest`."""
    exponents, gains = [], []
    for view in (0, -1)[: max(map(len, sizes.values()))]:  # the centres, and then any members
        null = sizes[smallest][view]
        merits = {n: _merits(own[view], null) for n, own in sizes.items() if n != smallest}
        total = sum(_at_each_exponent(*merits[n], n / smallest) for n in merits)
        exponents.append(_interval(_EXPONENTS[np.argmax(total, axis=1)].round(2)))
        gains.append({n: _gain(*merits[n]) for n in merits})
    spanned = {n: _spanning(gains[0][n], gains[-1][n]) for n in gains[0]}
    return _spanning(exponents[0], exponents[-1]), spanned


def _at_each_exponent(merit: Array, null: Array, n: float) -> Array:
    """The merit of the null's τ times n^α, between the points of the grid."""
    place = np.clip(null[:, None] + _EXPONENTS * math.log(n) / _FINE, 0, len(_LOG_TAUS) - 2)
    below, above = (np.take_along_axis(merit, place.astype(int) + k, axis=1) for k in (0, 1))
    return below + (place % 1) * (above - below)


def _gain(merit: Array, null: Array) -> Estimate:
    ratio = _interval(np.exp(_FINE * (merit.argmax(axis=1) - null)))
    endless = np.mean(merit.argmax(axis=1) == len(_LOG_TAUS) - 1) > 0.025
    return Estimate(ratio.value, ratio.low, math.inf if endless else ratio.high)


def _spanning(a: Estimate, b: Estimate) -> Estimate:
    return Estimate((a.value + b.value) / 2, min(a.low, b.low), max(a.high, b.high))


def _interval(values: Array) -> Estimate:
    low, high = np.quantile(values[1:], [0.025, 0.975])
    return Estimate(values[0], min(low, values[0]), max(high, values[0]))
