"""When and where something happens: waiting times that a watch cuts short, and crossings."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._support import checks as check
from ..theory import Array
from .estimate import UNKNOWN, Estimate, Unresolved


def mean_lifetime(times: ArrayLike, watch: float) -> Estimate:
    """The mean wait for an event that comes at a steady rate, from independent runs.

    A time beyond `watch`, such as infinity, is a run that outlasted the watch. It adds to the time
    watched and not to the events, and the mean is the one over the other. The interval is
    Poisson's, for the number of events. With no event at all, the result is a lower bound.
    """
    from scipy.stats import gamma  # slow to import

    watch, waits = check.number("watch", watch, positive=True), _waits(times)
    events, watched = np.sum(waits <= watch), np.minimum(waits, watch).sum()
    low = watched / gamma.ppf(0.975, events + 1)
    if events == 0:
        return Estimate(low, low, math.inf)
    return Estimate(watched / events, low, watched / gamma.ppf(0.025, events))


def survival(times: ArrayLike, t: float) -> Estimate:
    """The share of the `times` that lie beyond `t`, which must be within the watch."""
    waits = _waits(times)
    return Estimate.of_share(int(np.sum(waits > check.number("t", t, 0))), len(waits))


def crossing(x: ArrayLike, estimates: Sequence[Estimate], level: float, rising: bool) -> Estimate:
    """The positive x at which a sweep's `estimates` pass `level`, interpolated in log x.

    `rising` says which way they pass it as x grows. The interval runs from where their intervals
    first reach the level to where they last leave it. Nothing is extrapolated: a crossing beyond
    the sweep is a bound, whose interval ends at 0 or at infinity. Unknown and unresolved
    estimates are passed over.
    """
    at, level = np.asarray(x, dtype=float), check.number("level", level)
    if at.ndim != 1 or len(at) != len(estimates) or not np.all(at > 0):
        raise ValueError(f"x must be {len(estimates)} positive numbers, one each, got {x!r}")
    for i, estimate in enumerate(estimates):
        check.instance(f"estimates[{i}]", estimate, Estimate)
    past = np.reshape([(e.low, e.value, e.high) for e in estimates], (-1, 3)) - level
    known = np.isfinite(past).all(axis=1) & np.isfinite(at)
    known &= [not isinstance(estimate, Unresolved) for estimate in estimates]
    if not known.any():
        return UNKNOWN
    order = at[known].argsort()
    at, past = at[known][order], past[known][order]
    least, middle, most = past.T if rising else -past.T[::-1]
    low = min(_first_zero(at, most), at[-1])
    from_above = _first_zero(1 / at[::-1], -least[::-1])  # the same search, along 1/x
    high = max(1 / from_above, at[0]) if from_above else math.inf
    value = _first_zero(at, middle)
    if low == 0 and high == math.inf and not 0 < value < math.inf:
        return UNKNOWN
    if value == 0:
        return Estimate(high, 0, high)
    return Estimate(low if value == math.inf else min(max(value, low), high), low, high)


def _first_zero(x: Array, y: Array) -> float:
    """Where y first rises to 0. That is 0 if it starts above, and infinity if it never does."""
    if y.max() < 0:
        return math.inf
    k = int(np.argmax(y >= 0))
    if k == 0:
        return 0
    return float(x[k - 1] * (x[k] / x[k - 1]) ** (y[k - 1] / (y[k - 1] - y[k])))


def _waits(times: ArrayLike) -> Array:
    waits = np.asarray(times, dtype=float)
    if waits.ndim != 1 or len(waits) == 0 or not np.all(waits >= 0):
        raise ValueError(f"times must be a flat list of times from 0 to infinity, got {times!r}")
    return waits
