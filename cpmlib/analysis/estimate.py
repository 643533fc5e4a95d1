"""A measured number with its 95% interval."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import ParamSpec

import numpy as np
from numpy.typing import ArrayLike

from .._support import checks as check

NORMAL = 1.959964  # half the width of a 95% interval, in standard deviations
Operands = ParamSpec("Operands")


def student(degrees: float) -> float:
    """Half the width of a 95% interval, in standard errors. NaN with no degrees of freedom."""
    from scipy.special import stdtrit  # slow to import

    return float(stdtrit(degrees, 0.975))


def _stays_unresolved(operation: Callable[Operands, "Estimate"]) -> Callable[Operands, "Estimate"]:
    """Whatever is computed from an unresolved estimate is unresolved too."""

    @functools.wraps(operation)
    def marked(*operands: Operands.args, **named: Operands.kwargs) -> "Estimate":
        result = operation(*operands, **named)
        if any(isinstance(one, Unresolved) for one in operands):
            return Unresolved.of(result)
        return result

    return marked


@dataclass(frozen=True)
class Estimate:
    """A `value` with its 95% interval from `low` to `high`. NaN stands for unknown.

    It prints as ``498 [471, 527]``, and a format such as ``:.2f`` applies to all three numbers.

    ``+``, ``-``, ``*`` and ``/`` take a plain number or another, *independent* estimate. The
    distances to the bounds add in quadrature, each side by itself; for products and ratios of
    estimates whose sign is sure they do so on a log scale. Two results of one fit are not
    independent. ``**`` takes a plain number on either side. For a power that is not whole, the part
    of an interval below 0 counts as 0. What has no value, such as a ratio to 0, is unknown.
    What is computed from the τ of an unresolved fit stays unresolved, and decides no check.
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

    @_stays_unresolved
    def __neg__(self) -> "Estimate":
        return Estimate(-self.value, -self.high, -self.low)

    @_stays_unresolved
    def __add__(self, other: "Estimate | float") -> "Estimate":
        a, b = self, _estimate(other)
        value = a.value + b.value
        down = math.hypot(a.value - a.low, b.value - b.low)
        up = math.hypot(a.high - a.value, b.high - b.value)
        return _within(value, value - down, value + up, [a.low + b.low, a.high + b.high])

    def __sub__(self, other: "Estimate | float") -> "Estimate":
        return self + -_estimate(other)

    def __rsub__(self, other: float) -> "Estimate":
        return -self + other

    @_stays_unresolved
    def __mul__(self, other: "Estimate | float") -> "Estimate":
        a, b = self, _estimate(other)
        if a.value < 0:
            return -(-a * b)
        if b.value < 0:
            return -(a * -b)
        value = a.value * b.value
        if a.low == a.high or b.low == b.high:
            low = high = math.nan  # the corners are exact
        elif a.low > 0 and b.low > 0:
            down = math.hypot(math.log(a.value / a.low), math.log(b.value / b.low))
            up = math.hypot(math.log(a.high / a.value), math.log(b.high / b.value))
            low, high = value * math.exp(-down), value / (math.exp(-up) or math.nan)
        else:  # Var(ab) = b² Var(a) + a² Var(b) + Var(a) Var(b). Near 0 the last is all there is.
            both = _times(a.high - a.low, b.high - b.low) / (4 * NORMAL)
            down = math.hypot(_times(a.value - a.low, b.value), _times(b.value - b.low, a.value))
            up = math.hypot(_times(a.high - a.value, b.value), _times(b.high - b.value, a.value))
            low, high = value - math.hypot(down, both), value + math.hypot(up, both)
        corners = [_times(x, y) for x in (a.low, a.high) for y in (b.low, b.high)]
        return _within(value, low, high, corners)

    def __truediv__(self, other: "Estimate | float") -> "Estimate":
        return self * _estimate(other) ** -1

    def __rtruediv__(self, other: float) -> "Estimate":
        return _estimate(other) / self

    @_stays_unresolved
    def __pow__(self, power: float) -> "Estimate":
        check.instance("the power", power, Real)
        points, whole = np.array([self.value, self.low, self.high]), float(power).is_integer()
        if np.isnan([self.value, power]).any() or self.high < 0 and not whole:
            return UNKNOWN
        if self.value < 0 and whole:
            return (-self) ** power * (-1) ** int(power % 2)
        if self.low < 0 and whole:  # the power turns at 0, or has its pole there
            points = np.append(points, [-0.0, 0.0])
        elif self.low <= 0:
            points = np.abs(np.maximum(points, 0))  # and not −0
        with np.errstate(divide="ignore", over="ignore"):
            value, *ends = points ** float(power)
        return UNKNOWN if points[0] == 0 > power else _within(value, math.nan, math.nan, ends)

    @_stays_unresolved
    def __rpow__(self, base: float) -> "Estimate":
        base = check.number("the base", base, positive=True)
        with np.errstate(over="ignore"):
            value, *ends = base ** np.array([self.value, self.low, self.high])
        return UNKNOWN if math.isnan(self.value) else _within(value, math.nan, math.nan, ends)

    __radd__ = __add__
    __rmul__ = __mul__


class Unresolved(Estimate):
    """A number that the data do not tell. It only describes a curve: no verdict may rest on it."""

    @classmethod
    def of(cls, estimate: Estimate) -> "Unresolved":
        return cls(estimate.value, estimate.low, estimate.high)


UNKNOWN = Estimate(math.nan, math.nan, math.nan)


def _estimate(other: Estimate | float) -> Estimate:
    """A plain number is an estimate with no width."""
    check.instance("the other operand", other, Estimate, Real)
    return other if isinstance(other, Estimate) else Estimate(other, other, other)


def _times(x: float, y: float) -> float:
    """An infinite bound is only a limit, so 0 times it is 0."""
    return 0 if 0 in (x, y) and math.isinf(x + y) else x * y


def _within(value: float, low: float, high: float, extremes: list[float]) -> Estimate:
    """No bound passes the `extremes` that the operands' bounds give. They stand in for a NaN."""
    if math.isnan(value):
        return UNKNOWN
    least, most = np.min([value, *extremes]), np.max([value, *extremes])
    return Estimate(value, low if low > least else least, high if high < most else most)
