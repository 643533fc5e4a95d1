"""A measured number with its 95% interval."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from ..theory import Array


def student(degrees: float) -> float:
    """Half the width of a 95% interval, in standard errors. NaN with no degrees of freedom."""
    from scipy.special import stdtrit  # slow to import

    return float(stdtrit(degrees, 0.975))


@dataclass(frozen=True)
class Estimate:
    """A `value` with its 95% interval from `low` to `high`. NaN stands for unknown.

    It prints as ``498 [471, 527]``, and a format such as ``:.2f`` applies to all three numbers.

    ``+``, ``-``, ``*`` and ``/`` take a plain number or another, *independent* estimate. The
    distances to the bounds add in quadrature, each side by itself; for products and ratios of
    positive estimates they do so on a log scale. Two results of one fit are not independent.
    ``**`` takes a plain number on either side, and counts what lies below 0 in a base as 0.
    """

    value: float
    low: float
    high: float

    def __post_init__(self) -> None:
        for name in ("value", "low", "high"):
            check.instance(name, getattr(self, name), Real)
            object.__setattr__(self, name, float(getattr(self, name)))
        if self.low > self.value or self.value > self.high or self.low > self.high:
            raise ValueError(f"low, value and high must be in rising order, got {self!r}")

    @classmethod
    def of_mean(cls, samples: ArrayLike) -> "Estimate":
        """The mean of n independent `samples` ± t s / √n, with Student's t for n − 1."""
        values = check.numbers("samples", samples)
        if values.ndim != 1 or len(values) == 0 or np.isnan(values).any():
            raise ValueError(f"samples must be a flat list of numbers, no NaN, got {values!r}")
        mean, n = values.mean(), len(values)
        half = student(n - 1) * values.std(ddof=1) / math.sqrt(n) if n > 1 else math.nan
        return cls(mean, mean - half, mean + half)

    @classmethod
    def of_share(cls, hits: int, trials: int) -> "Estimate":
        """The share of independent `trials` that were `hits`, with Wilson's interval."""
        from scipy.stats import binomtest  # slow to import

        trials = check.whole("trials", trials, 1)
        hits = check.whole("hits", hits, 0, trials)
        return cls(hits / trials, *binomtest(hits, trials).proportion_ci(method="wilson"))

    def __format__(self, spec: str) -> str:
        spec = spec or self._digits()
        return f"{self.value:{spec}} [{self.low:{spec}}, {self.high:{spec}}]"

    def __str__(self) -> str:
        return format(self)

    def _digits(self) -> str:
        """A format that shows two digits of the distance to the nearer bound."""
        gaps = [g for g in (self.value - self.low, self.high - self.value) if 0 < g < math.inf]
        size = abs(self.value) or max(gaps, default=0)
        if not 0 < size < math.inf:
            return "g"
        first = math.floor(math.log10(size))
        last = max(math.floor(math.log10(min(gaps))) - 1, first - 5) if gaps else first - 2
        return f".{max(-last, 0)}f" if -5 < first < 6 else f".{max(first - last, 1)}e"

    def __neg__(self) -> "Estimate":
        return Estimate(-self.value, -self.high, -self.low)

    def __add__(self, other: "Estimate | float") -> "Estimate":
        a, b = self, _estimate(other)
        value = a.value + b.value
        down = math.hypot(a.value - a.low, b.value - b.low)
        up = math.hypot(a.high - a.value, b.high - b.value)
        return Estimate(value, value - down, value + up)

    def __sub__(self, other: "Estimate | float") -> "Estimate":
        return self + -_estimate(other)

    def __rsub__(self, other: float) -> "Estimate":
        return -self + other

    def __mul__(self, other: "Estimate | float") -> "Estimate":
        a, b = self, _estimate(other)
        if b.low == b.high:
            return a._scaled(b.value)
        value = a.value * b.value
        if a.low > 0 and b.low > 0:
            down = math.hypot(math.log(a.value / a.low), math.log(b.value / b.low))
            up = math.hypot(math.log(a.high / a.value), math.log(b.high / b.value))
            return Estimate(value, value * math.exp(-down), value * math.exp(up))
        # To first order, ab varies as a₀b + ab₀ − a₀b₀.
        spread = a._scaled(b.value) + b._scaled(a.value) - value
        return Estimate(value, min(spread.low, value), max(spread.high, value))

    def __truediv__(self, other: "Estimate | float") -> "Estimate":
        b = _estimate(other)
        if b.value == 0:
            return UNKNOWN
        if b.low < 0 <= b.high:
            return Estimate(self.value / b.value, -math.inf, math.inf)
        return self * Estimate(1 / b.value, 1 / b.high, 1 / b.low if b.low else math.inf)

    def __rtruediv__(self, other: float) -> "Estimate":
        return _estimate(other) / self

    def __pow__(self, power: float) -> "Estimate":
        check.instance("the power", power, Real)
        return self._through(lambda x: np.maximum(x, 0) ** float(power))

    def __rpow__(self, base: float) -> "Estimate":
        return self._through(lambda x: check.number("the base", base, positive=True) ** x)

    def _through(self, monotonic: Callable[[Array], Array]) -> "Estimate":
        with np.errstate(divide="ignore", over="ignore"):
            value, a, b = monotonic(np.array([self.value, self.low, self.high]))
        return Estimate(value, np.minimum(a, b), np.maximum(a, b))

    __radd__ = __add__
    __rmul__ = __mul__

    def _scaled(self, factor: float) -> "Estimate":
        low, high = (self.high, self.low) if factor < 0 else (self.low, self.high)
        return Estimate(factor * self.value, factor * low, factor * high)


UNKNOWN = Estimate(math.nan, math.nan, math.nan)


def _estimate(other: Estimate | float) -> Estimate:
    """A plain number is an estimate with no width."""
    check.instance("the other operand", other, Estimate, Real)
    return other if isinstance(other, Estimate) else Estimate(other, other, other)
