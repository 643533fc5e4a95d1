"""A power law through estimates."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._support import checks as check
from ..theory import Array
from .estimate import NORMAL, UNKNOWN, Estimate, Unresolved


@dataclass(frozen=True)
class PowerLaw:
    """y = prefactor · x^exponent. Call it on x for the fitted y. If that is NaN, see `reason`."""

    exponent: Estimate
    prefactor: Estimate
    reason: str = ""

    def __call__(self, x: ArrayLike) -> Array:
        return self.prefactor.value * np.asarray(x, dtype=float) ** self.exponent.value

    def __repr__(self) -> str:
        if self.reason:
            return f"No power law: {self.reason}"
        return f"Power law with exponent {self.exponent} and prefactor {self.prefactor}"


def fit_power_law(x: ArrayLike, estimates: Sequence[Estimate]) -> PowerLaw:
    """Fit a straight line to ln y against ln x, for independent, positive `estimates` of y.

    A point has the weight 1/s², where s = ln(high / low) / (2 × 1.96) is its own error in ln y.
    The intervals follow from these errors. If the points scatter about the line by more than
    that, the intervals are widened by √(χ² / (n − 2)); they are never narrowed. If a point is
    the τ of an unresolved fit, or has a bound of 0, infinity or NaN, the law is unknown: all NaN.
    """
    at = check.numbers("x", x)
    if at.ndim != 1 or not np.all(at > 0) or len(set(at)) < 2:
        raise ValueError(f"x must be a list of positive numbers, not all equal, got {x!r}")
    check.instance("estimates", estimates, list, tuple, np.ndarray)
    if len(estimates) != len(at):
        raise ValueError(f"estimates must have one for each of {len(at)} x, got {len(estimates)}")
    for i, y in enumerate(estimates):
        check.instance(f"estimates[{i}]", y, Estimate)
        if y.low < 0:
            raise ValueError(f"estimates[{i}] must not reach below 0, got {y}")
    for place, y in zip(at, estimates, strict=True):
        if isinstance(y, Unresolved):
            return PowerLaw(UNKNOWN, UNKNOWN, f"the fit at x = {place:g} does not resolve τ.")
        if not 0 < y.low <= y.high < math.inf:
            return PowerLaw(UNKNOWN, UNKNOWN, f"the point at x = {place:g}, {y}, lacks a bound.")
    value, low, high = np.log([(y.value, y.low, y.high) for y in estimates]).T
    weight = np.maximum((high - low) / (2 * NORMAL), 1e-9) ** -2  # an exact point pins the line

    # About the points' centre of weight, the line's height and slope are independent.
    centre, height = np.average(np.log(at), weights=weight), np.average(value, weights=weight)
    offset = np.log(at) - centre
    leverage = weight @ offset**2
    slope = weight @ (offset * (value - height)) / leverage
    chi2 = weight @ (value - height - slope * offset) ** 2
    reach = NORMAL * math.sqrt(max(1, chi2 / max(len(at) - 2, 1))) * np.array([0, -1, 1])
    intercept = height - slope * centre + reach * math.sqrt(1 / weight.sum() + centre**2 / leverage)
    return PowerLaw(Estimate(*(slope + reach / math.sqrt(leverage))), Estimate(*np.exp(intercept)))
