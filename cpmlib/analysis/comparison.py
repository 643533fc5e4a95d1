"""Numbers that set a sweep beside a law. Where the data give none they are unknown, not errors."""

import math
from collections.abc import Sequence
from functools import reduce
from operator import mul

import numpy as np
from numpy.typing import ArrayLike

from ..theory import Array
from .estimate import UNKNOWN, Estimate
from .fitting import PRWFit
from .power_law import fit_power_law


def exponent_of(x: ArrayLike, estimates: Sequence[Estimate]) -> Estimate:
    """The exponent of `fit_power_law`. It is unknown, and no error, where no law can be fitted."""
    at = np.asarray(x, dtype=float)
    if len(set(at)) < 2 or not np.all((at > 0) & (at < np.inf)):
        return UNKNOWN
    if any(estimate.low < 0 for estimate in estimates):
        return UNKNOWN
    return fit_power_law(at, estimates).exponent


def slope(x: ArrayLike, y: ArrayLike) -> float:
    """The exponent of a power law through plain numbers. NaN where there is none."""
    points = np.array([x, y], dtype=float)
    if len(set(points[0])) < 2 or not np.all((points > 0) & (points < np.inf)):
        return math.nan
    return float(np.polyfit(np.log(points[0]), np.log(points[1]), 1)[0])


def mean_of(samples: ArrayLike) -> Estimate:
    """As `Estimate.of_mean`, but unknown, and no error, with no sample or an unknown one."""
    values = np.asarray(samples, dtype=float)
    return Estimate.of_mean(values) if len(values) and np.isfinite(values).all() else UNKNOWN


def mean_ratio(ours: Sequence[Estimate], expected: ArrayLike) -> Estimate:
    """The geometric mean of independent estimates over their expected values.

    It is negative if all the ratios are, and unknown if they may differ in sign.
    """
    ratios = [one / float(x) for one, x in zip(ours, np.asarray(expected), strict=True)]
    for sign in (1, -1) if ratios else ():
        if all((sign * ratio).low >= 0 for ratio in ratios):
            return sign * reduce(mul, [(sign * ratio) ** (1 / len(ratios)) for ratio in ratios])
    return UNKNOWN


def typical_misses(fits: Sequence[PRWFit]) -> tuple[Estimate, Estimate]:
    """By how many per cent (rms) the MSDs miss their fits, and their best power laws."""

    def miss(curves: Sequence[Array]) -> Estimate:
        pairs = zip(fits, curves, strict=True)
        each = [np.sqrt(np.mean((fit.msd.value / curve - 1) ** 2)) for fit, curve in pairs]
        return 100 * Estimate.of_mean(each)

    if not fits or not all(math.isfinite(fit.tau.value) for fit in fits):
        return UNKNOWN, UNKNOWN
    logs = [np.log([fit.msd.time, fit.msd.value]) for fit in fits]
    power_laws = [np.exp(np.polyval(np.polyfit(t, msd, 1), t)) for t, msd in logs]
    return miss([fit.curve(fit.msd.time) for fit in fits]), miss(power_laws)
