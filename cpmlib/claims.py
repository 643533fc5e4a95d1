"""Verdicts on the paper's claims, by the rule that the book's scoreboard states."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _checks as check
from .analysis.estimate import UNKNOWN, Estimate
from .analysis.fitting import PRWFit

REPRODUCED = "reproduced"
CORRECTED = "reproduced with a correction"
NOT_REPRODUCED = "not reproduced"
UNDECIDED = "not decided by this sample"
VERDICTS = (REPRODUCED, CORRECTED, NOT_REPRODUCED, UNDECIDED)


@dataclass(frozen=True)
class Check:
    """A `quantity` as we measured it (`ours`), what the `paper` says, and the band it allows."""

    quantity: str
    ours: Estimate
    paper: str
    low: float = -math.inf
    high: float = math.inf

    def __post_init__(self) -> None:
        check.instance("ours", self.ours, Estimate)

    @property
    def holds(self) -> bool:
        """Whether our whole interval lies in the band."""
        return self.low <= self.ours.low and self.ours.high <= self.high

    @property
    def fails(self) -> bool:
        """Whether our whole interval lies outside the band."""
        return self.ours.high < self.low or self.high < self.ours.low


def exponent(quantity: str, ours: Estimate, paper: float) -> Check:
    """An exponent must agree within 0.1."""
    return Check(quantity, ours, f"{paper:g}", paper - 0.1, paper + 0.1)


def equal(quantity: str, ours: Estimate, paper: float = 1) -> Check:
    """An equality must hold within 15%."""
    return Check(quantity, ours, f"{paper:.4g}", *sorted((0.85 * paper, 1.15 * paper)))


def roughly(quantity: str, ours: Estimate, paper: float = 1) -> Check:
    """An order of magnitude must hold within a factor of 2."""
    return Check(quantity, ours, f"about {paper:g}", *sorted((paper / 2, paper * 2)))


def above(quantity: str, ours: Estimate, bound: float) -> Check:
    """An inequality has no tolerance."""
    return Check(quantity, ours, f"above {bound:.3g}", low=bound)


def below(quantity: str, ours: Estimate, bound: float) -> Check:
    """An inequality has no tolerance."""
    return Check(quantity, ours, f"below {bound:.3g}", high=bound)


def follows_prw(fits: Sequence[PRWFit]) -> Check:
    """The MSDs must lie within 15% of their fits, as a root mean square over the fitted lags."""
    misses = [np.sqrt(np.mean((fit.msd.value / fit.curve(fit.msd.time) - 1) ** 2)) for fit in fits]
    miss = UNKNOWN if np.isnan(misses).any() else 100 * Estimate.of_mean(misses)
    return Check("typical miss of the fit, in %", miss, "a close fit", high=15)


def mean_ratio(ours: Sequence[Estimate], expected: ArrayLike) -> Estimate:
    """The geometric mean of independent estimates over their expected values."""
    product = math.prod(one / float(x) for one, x in zip(ours, np.asarray(expected), strict=True))
    if not isinstance(product, Estimate) or not product.low >= 0:
        return UNKNOWN
    return Estimate(*(x ** (1 / len(ours)) for x in (product.value, product.low, product.high)))


@dataclass(frozen=True, kw_only=True)
class Claim:
    """A claim, and the checks that decide it.

    Parameters
    ----------
    text
        The claim, in Markdown.
    checks
        What must hold if the claim is right as it stands.
    correction, corrected
        A mended claim and its checks, which count only if the original fails.
    note
        What a reader should know besides.
    written_for
        The verdict that the chapter's prose assumes. It has no part in `verdict`.
    from_paper
        False for the book's own claims.
    """

    text: str
    checks: Sequence[Check]
    correction: str = ""
    corrected: Sequence[Check] = ()
    note: str = ""
    written_for: str = REPRODUCED
    from_paper: bool = True

    def __post_init__(self) -> None:
        check.choice("written_for", self.written_for, VERDICTS)
        if not self.checks:
            raise ValueError("checks must hold at least one Check, got none")

    @property
    def verdict(self) -> str:
        """One of the four verdicts, from the checks alone."""
        as_stated = _judge(self.checks)
        if as_stated != NOT_REPRODUCED or not self.corrected:
            return as_stated
        mended = _judge(self.corrected)
        return CORRECTED if mended == REPRODUCED else mended


def _judge(checks: Sequence[Check]) -> str:
    if any(one.fails for one in checks):
        return NOT_REPRODUCED
    return REPRODUCED if all(one.holds for one in checks) else UNDECIDED
