"""Averages over pairs of points of one track: the MSD and the autocorrelations."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .._support import checks as check
from ..theory import Array
from ..tracks import Tracks
from ..tracks.arrays import family_numbers
from .estimate import UNKNOWN, Estimate, Unresolved, student

Lags = NDArray[np.int64]
LAGS_PER_DECADE = 8
LONGEST_LAG, REMEMBERED = 200, 0.6  # for τ from the heading. Past τ / 2, noise soon takes over.
_BLOCK = 100_000  # numbers handled at once: few enough to stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Curve:
    """A mean against the lag. Each array has one entry for each lag.

    Attributes
    ----------
    lags, time
        The lag in frames, and in the tracks' unit of time.
    value
        The mean over all pairs of points. NaN where there is no pair.
    error
        Its standard error, from the scatter between tracks. NaN with fewer than two tracks.
    tracks
        How many tracks took part, with each `family` counted once. None stands for very many.
    pairs
        How many pairs of points lie behind the mean. Those of one track overlap, so they are not
        independent.
    degrees
        Of freedom, for the interval. They are one less than `tracks`, or fewer where some tracks
        weigh more than others.
    """

    lags: Lags
    time: Array
    value: Array
    error: Array
    tracks: Lags | None = None
    pairs: Lags | None = None
    degrees: Array | None = None

    def at(self, index: int) -> Estimate:
        """The value at one `index` of the arrays, with Student's 95% interval."""
        degrees = math.inf if self.tracks is None else self.tracks[index] - 1
        if self.degrees is not None:
            degrees = self.degrees[index]
        value, half = self.value[index], self.error[index] * student(degrees)
        return Estimate(value, value - half, value + half)

    def peak(self) -> tuple[Estimate, Estimate]:
        """The highest value, and its time. That interval spans all times with a value within error.

        If those reach the end of the curve, the peak may lie later, and the interval has no end.
        """
        if np.isnan(self.value).all():
            return UNKNOWN, UNKNOWN
        best = int(np.nanargmax(self.value))
        height = self.at(best)
        near = self.time[~(self.value < height.low)]
        last = math.inf if near[-1] == self.time[-1] else near[-1]
        when = near[0] if self.time[best] == self.time[-1] else self.time[best]
        return height, Estimate(when, near[0], last)


def msd(tracks: Tracks, lags: Sequence[int] | Lags | None = None) -> Curve:
    """MSD(t) = ⟨|r(s + t) − r(s)|²⟩, over all pairs of points of one track, pooled over tracks.

    Parameters
    ----------
    tracks
        A pair with a missing point is left out.
    lags
        In frames. By default about eight a decade, from 1 to the length of the longest track.

    Notes
    -----
    If track i of n has the sum S_i over its P_i pairs, the value is m = Σ S_i / Σ P_i. The error is
    the jackknife's: √((n − 1) / n Σ (m_i − m)²), where m_i is the value without track i. Errors at
    nearby lags are strongly correlated.
    """
    warn_if_broken(tracks)
    chosen = choose_lags(tracks.position, lags)
    return pool(tracks, chosen, *squared_steps(tracks.position, chosen))


def velocity_correlation(
    tracks: Tracks, lags: Sequence[int] | Lags | None = None, *, over: int = 1
) -> Curve:
    """C(t) = ⟨v(s + t) · v(s)⟩ / ⟨v²⟩, where v is the displacement over `over` frames.

    A persistent random walk decays as e^(−t/τ), and motion in circles swings below 0. The lags
    are as for `msd`, and the errors also hold that of ⟨v²⟩. Noise in the positions lowers the whole
    curve, and makes a dip at the lag `over`. Below that lag the two steps overlap.
    """
    warn_if_broken(tracks)
    over = check.whole("over", over, 1, len(tracks.time) - 1)
    v = tracks.position[:, over:] - tracks.position[:, :-over]
    chosen = choose_lags(v, lags)
    sums, pairs = np.zeros((2, len(v), 1 + len(chosen)))
    for k, lag in enumerate([0, *chosen]):
        products = np.einsum("rfd,rfd->rf", v[:, lag:], v[:, : v.shape[1] - lag])
        sums[:, k], pairs[:, k] = np.nansum(products, axis=1), np.isfinite(products).sum(axis=1)
    squares, steps = sums[:, :1], pairs[:, :1]
    with np.errstate(invalid="ignore", divide="ignore"):
        # A fast track raises both means, so its excess in ⟨v²⟩ is no error of their ratio.
        excess = squares / squares.sum() - steps / steps.sum()
        sums = (sums - excess * sums.sum(axis=0)) * steps.sum() / squares.sum()
    return pool(tracks, chosen, sums[:, 1:], pairs[:, 1:], weights=squares * (pairs[:, 1:] > 0))


def heading_correlation(tracks: Tracks, lags: Sequence[int] | Lags | None = None) -> Curve:
    """C(t) = ⟨u(s + t) · u(s)⟩, where u is the heading scaled to length 1.

    The lags and errors are those of `msd`. A heading of length 0 counts as missing.
    """
    warn_if_broken(tracks)
    return _heading_correlation(tracks, lags)


def _heading_correlation(tracks: Tracks, lags: Sequence[int] | Lags | None) -> Curve:
    unit = directions(_heading(tracks))
    chosen = choose_lags(unit, lags)
    # For unit vectors, u · u′ = 1 − |u − u′|² / 2.
    curve = pool(tracks, chosen, *squared_steps(unit, chosen))
    return replace(curve, value=1 - curve.value / 2, error=curve.error / 2)


def heading_tau(tracks: Tracks, lag: int | None = None) -> Estimate:
    """τ = −t / ln C(t), from the heading's autocorrelation at one `lag` in frames.

    By default the lag is 200 frames, or a twentieth of the tracks, and is halved while C is below
    0.6. The interval is Student's for C, carried through the formula; one track gives none. If C
    cannot be told from 0 at the lag, there is a warning, and the result is unresolved.
    """
    warn_if_broken(tracks)
    frames = _heading(tracks).shape[1]
    if lag is None:
        longest = min(LONGEST_LAG, max(frames // 20, 1))
        lags = [longest // 2**halvings for halvings in reversed(range(longest.bit_length()))]
    else:
        lags = [check.whole("lag", lag, 1, frames - 1)]
    curve = _heading_correlation(tracks, lags)
    remembered = np.logical_and.accumulate(curve.value >= REMEMBERED)
    chosen = max(int(remembered.sum()) - 1, 0)
    time, found = curve.time[chosen], curve.at(chosen)

    def tau_from(c: float) -> float:
        return 0 if c <= 0 else math.inf if c >= 1 else -time / math.log(c)

    tau = Estimate(*map(tau_from, (found.value, found.low, found.high)))
    if found.low <= 0 or found.value <= 0:
        advice = "Choose a shorter lag" if lags[chosen] > 1 else "Record more often"
        warnings.warn(
            f"at the lag {lags[chosen]} the heading's correlation cannot be told from 0, so τ is "
            f"not resolved. {advice}, or take more runs",
            stacklevel=2,
        )
        return Unresolved.of(tau)
    return tau


def turning_tau(tracks: Tracks, over: int, lags: Sequence[int] = (1, 3)) -> Estimate:
    """τ from how the path turns: the mean cosine between two steps falls as e^(−t/τ) with the lag.

    Trembling lowers the cosine by the same factor at every lag, so the ratio of two gives τ. This
    is more precise than `fit_prw`, but does not show whether the walk has a single time scale.

    Parameters
    ----------
    tracks
        Simulated or measured. They may be ragged and have gaps. A `family` counts as one.
    over
        The frames of a step. It should stand out from the trembling, and be well below τ.
    lags
        Two lags, in steps. An error of position enters two steps that touch, so with noisy tracks
        start from 2. If the direction is lost by the second lag, the result is NaN.
    """
    warn_if_broken(tracks)
    over = check.whole("over", over, 1, len(tracks.time) - 1)
    unit = directions(tracks.position[:, over:] - tracks.position[:, :-over])
    chosen = choose_lags(unit[:, ::over], lags)
    if len(chosen) != 2 or not 0 < chosen[0] < chosen[1]:
        raise ValueError(f"lags must be two rising numbers of steps, from 1 on, got {lags!r}")
    squares, pairs = squared_steps(unit, over * chosen)
    cosines = pairs - squares / 2
    curve = pool(tracks, over * chosen, cosines, pairs)
    if not (curve.at(0).low > 0 and curve.at(1).low > 0):
        return UNKNOWN

    # The two means err together, so we take each family's part in the error of their ratio.
    parts = by_family(tracks, cosines - curve.value * pairs) / cosines.sum(axis=0)
    n, degrees = np.asarray(curve.tracks)[1], np.asarray(curve.degrees)[1]
    half = student(degrees) * math.sqrt(n / (n - 1) * np.sum((parts[:, 0] - parts[:, 1]) ** 2))
    decay, between = math.log(curve.value[0] / curve.value[1]), curve.time[1] - curve.time[0]
    ends = decay, decay + half, decay - half
    return Estimate(*(between / end if end > 0 else math.inf for end in ends))


def heading_speed(tracks: Tracks) -> Estimate:
    """v₀, as the mean velocity along the heading. It needs no fit, and few frames.

    Each step counts along the heading at its start and at its end, so record many frames within τ.
    """
    warn_if_broken(tracks)
    heading = _heading(tracks)
    ahead = directions(heading[:, 1:] + heading[:, :-1])
    along = np.einsum("rfd,rfd->rf", np.diff(tracks.position, axis=1), ahead)
    sums, steps = np.nansum(along, axis=1), np.isfinite(along).sum(axis=1)
    speed = pool(tracks, np.ones(1, np.int64), sums[:, None], steps[:, None]).at(0)
    return speed / frame_interval(tracks)


def warn_if_broken(tracks: Tracks) -> None:
    """Every measure of a cluster starts here."""
    check.instance("tracks", tracks, Tracks)
    if tracks.broken is not None and tracks.broken.any():
        warnings.warn(
            f"the cluster broke into pieces in {tracks.broken.sum():,} of {len(tracks):,} runs, "
            "whose centre and heading are then not those of one cluster. Shorten the runs, or "
            "take the whole ones with tracks[~tracks.broken]",
            stacklevel=3,
        )


def _heading(tracks: Tracks) -> Array:
    if tracks.heading is None:
        raise ValueError(
            "these tracks have no heading: only simulated ones do. Use fit_prw instead."
        )
    return tracks.heading


def directions(vectors: Array) -> Array:
    """The vectors scaled to length 1. Those of length 0 become NaN."""
    length = np.sqrt(np.einsum("rfd,rfd->rf", vectors, vectors))
    return vectors / np.where(length > 0, length, np.nan)[..., None]


def durotactic_index(tracks: Tracks, v0: float | Estimate) -> Curve:
    """DI(t) = ⟨x(t)⟩ / (v₀ t): the share of the speed `v0` that goes into drift along x.

    x and t count from each track's first frame, and the curve begins at the second. The error is
    that of ⟨x⟩ alone, also where `v0` is an `Estimate`. One that is not above 0 gives NaN.
    """
    warn_if_broken(tracks)
    if isinstance(v0, Estimate):
        speed = v0.value if v0.value > 0 else math.nan
    else:
        speed = check.number("v0", v0, positive=True)
    moved = tracks.position[:, 1:, 0] - tracks.position[:, :1, 0]
    lags, seen = np.arange(1, len(tracks.time)), np.isfinite(moved)
    mean = pool(tracks, lags, np.where(seen, moved, 0), seen.astype(float))
    reach = speed * mean.time
    return replace(mean, value=mean.value / reach, error=mean.error / reach)


def choose_lags(points: Array, lags: Sequence[int] | Lags | None = None) -> Lags:
    """Check the given `lags`, or space them evenly on a log scale up to the longest track."""
    if lags is None:
        seen = ~np.isnan(points[..., 0])
        spans = seen.shape[1] - 1 - seen.argmax(axis=1) - seen[:, ::-1].argmax(axis=1)
        return lags_up_to(spans[seen.any(axis=1)].max(initial=0))
    given = lags.tolist() if isinstance(lags, np.ndarray) else lags
    if not isinstance(given, list | tuple | range):
        raise TypeError(f"lags must be a list of whole numbers of frames, got {lags!r}")
    if not given:
        raise ValueError("lags must hold at least one lag, got none")
    last = points.shape[1] - 1
    return np.array([check.whole(f"lags[{i}]", lag, 0, last) for i, lag in enumerate(given)])


def lags_up_to(longest: int) -> Lags:
    ladder = np.rint(10 ** np.arange(0, 12, 1 / LAGS_PER_DECADE)).astype(np.int64)
    ladder = np.union1d(np.arange(1, 9), ladder)  # short tracks need every lag
    return ladder[ladder <= longest]


def squared_steps(points: Array, lags: Lags) -> tuple[Array, Array]:
    """For each track and lag, the sum of squared displacements and the number of pairs in it."""
    runs, frames, dim = points.shape
    sums, pairs = np.zeros((2, runs, len(lags)))
    batch = max(1, _BLOCK // (frames * dim or 1))
    for start in range(0, runs, batch):
        rows = slice(start, start + batch)
        block = np.ascontiguousarray(points[rows])
        has_gaps = np.isnan(block).any()
        for k in np.flatnonzero(lags < frames):
            lag = lags[k]
            step = block[:, lag:] - block[:, : frames - lag]
            if has_gaps:
                square = np.einsum("rfd,rfd->rf", step, step)
                found = ~np.isnan(square)
                sums[rows, k], pairs[rows, k] = square.sum(axis=1, where=found), found.sum(axis=1)
            else:
                sums[rows, k], pairs[rows, k] = np.einsum("rfd,rfd->r", step, step), frames - lag
    return sums, pairs


def frame_interval(tracks: Tracks) -> float:
    """The mean time between frames."""
    return float(np.ptp(tracks.time)) / max(len(tracks.time) - 1, 1)


def by_family(tracks: Tracks, rows: Array) -> Array:
    """From a row for each track to their sum for each family."""
    if tracks.family is None:
        return rows
    family = family_numbers(tracks)
    totals = np.zeros((family.max() + 1, *rows.shape[1:]))
    np.add.at(totals, family, rows)
    return totals


def pool(
    tracks: Tracks, lags: Lags, sums: Array, pairs: Array, weights: Array | None = None
) -> Curve:
    """The mean over all pairs, with an error that takes only whole families as independent.

    A track pulls the mean toward itself by its share of the `weights`, by default of the pairs.
    That hides a part of its error, and a few heavy tracks count as few.
    """
    weights = by_family(tracks, pairs if weights is None else weights)
    sums, pairs = by_family(tracks, sums), by_family(tracks, pairs)
    n, total = np.count_nonzero(pairs, axis=0), pairs.sum(axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        value, share = sums.sum(axis=0) / total, weights / weights.sum(axis=0)
        shifts = (sums - value * pairs) / (total * (1 - share))  # if a track is left out
        error = np.sqrt((n - 1) / n * np.sum(shifts**2, axis=0))
        degrees = np.maximum(1 / np.sum(share**2, axis=0) - 1, 1)
    error = np.where((n > 1) & np.isfinite(error), error, np.nan)
    time = lags.astype(float) * frame_interval(tracks)
    return Curve(lags, time, value, error, n, total.astype(np.int64), degrees)
