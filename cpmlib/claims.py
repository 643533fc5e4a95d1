"""Verdicts on the paper's claims, by the rule that the book's page on methods states."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real

from ._support import checks as check
from .analysis import comparison
from .analysis.comparison import exponent_of, mean_of, mean_ratio, slope  # noqa: F401
from .analysis.estimate import UNKNOWN, Estimate, Unresolved  # noqa: F401
from .analysis.fitting import PRWFit

REPRODUCED = "reproduced"
CORRECTED = "reproduced with a correction"
NOT_REPRODUCED = "not reproduced"
UNDECIDED = "not decided by this sample"
DEPENDS = "depends on a choice the paper leaves open"
VERDICTS = (REPRODUCED, CORRECTED, NOT_REPRODUCED, UNDECIDED, DEPENDS)
KINDS = ("result", "remark", "suggestion")


@dataclass(frozen=True)
class Check:
    """A `quantity` as we measured it (`ours`), what the `paper` says, and the band it allows.

    `target` is the paper's value as a number, where it has one. `against` names the rival, and
    `under` adds what other choices give.
    """

    quantity: str
    ours: Estimate
    paper: str
    low: float = -math.inf
    high: float = math.inf
    target: float | None = None
    rival: str = ""
    rival_predicts: float = math.nan
    choices: tuple[tuple[str, Estimate], ...] = ()

    def __post_init__(self) -> None:
        check.instance("ours", self.ours, Estimate)
        if self.low > self.high:
            raise ValueError(f"low must be at most high, got {self.low:g} and {self.high:g}")

    def against(self, rival: str, predicts: float) -> "Check":
        """The same check, with a `rival` explanation and the value that it `predicts`."""
        check.instance("rival", rival, str)
        check.instance("predicts", predicts, Real)
        if not rival.strip():
            raise ValueError("rival must name the other explanation, got no words")
        return replace(self, rival=rival, rival_predicts=float(predicts))

    def under(self, choices: Mapping[str, Estimate]) -> "Check":
        """The same check, with the quantity as measured under each of the named `choices`."""
        check.instance("choices", choices, Mapping)
        for name, measured in choices.items():
            check.instance(f"choices[{name!r}]", measured, Estimate)
        return replace(self, choices=(*self.choices, *choices.items()))

    def choose(self, choice: str) -> "Check":
        """The check as it comes out under one choice; unchanged if that was not tried."""
        return replace(self, ours=dict(self.choices).get(choice, self.ours), choices=())

    @property
    def tells(self) -> bool:
        """False if the rival would pass too. One on the edge of the band would not."""
        outside = self.rival_predicts <= self.low or self.high <= self.rival_predicts
        return not self.rival or outside

    @property
    def holds(self) -> bool:
        """Whether our whole interval lies in the band, and the rival does not."""
        ours = self.ours
        if isinstance(ours, Unresolved):
            return False
        inside = self.low <= ours.low <= ours.value <= ours.high <= self.high
        tie = (self.low, self.high) in [(ours.high, math.inf), (-math.inf, ours.low)]
        return self.tells and inside and not tie  # an exact 0 is not above 0

    @property
    def fails(self) -> bool:
        """Whether our whole interval lies outside the band."""
        if isinstance(self.ours, Unresolved):
            return False
        outside = self.ours.high < self.low or self.high < self.ours.low
        return outside and not math.isnan(self.ours.value)


def exponent(quantity: str, ours: Estimate, paper: float) -> Check:
    """An exponent must agree within 0.1."""
    return Check(quantity, ours, f"{paper:g}", paper - 0.1, paper + 0.1, target=paper)


def equal(quantity: str, ours: Estimate, paper: float = 1) -> Check:
    """An equality must hold within 15%."""
    low, high = sorted((0.85 * paper, 1.15 * paper))
    return Check(quantity, ours, f"{paper:.4g}", low, high, target=paper)


def roughly(quantity: str, ours: Estimate, paper: float = 1) -> Check:
    """An order of magnitude must hold within a factor of 2."""
    low, high = sorted((paper / 2, paper * 2))
    return Check(quantity, ours, f"about {paper:g}", low, high, target=paper)


def above(quantity: str, ours: Estimate, bound: float) -> Check:
    """An inequality has no tolerance."""
    return Check(quantity, ours, f"above {bound:.3g}", low=bound)


def below(quantity: str, ours: Estimate, bound: float) -> Check:
    """An inequality has no tolerance."""
    return Check(quantity, ours, f"below {bound:.3g}", high=bound)


def follows_prw(fits: Sequence[PRWFit], *, against_power_law: bool = False) -> Check:
    """The MSDs must lie within 15% of their fits, as a root mean square over the fitted lags.

    With `against_power_law`, the rival is the best MSD ∝ t^α over the same lags.
    """
    ours, rival = comparison.typical_misses(fits)
    close = Check("typical miss of the fit, in %", ours, "a close fit", high=15, target=0)
    return close.against("a power of time", rival.value) if against_power_law else close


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
        False for a claim of your own. If that passes, it is shown as "found", not "reproduced".
    kind
        How much the paper rests on it: a ``"result"``, a side ``"remark"``, or a ``"suggestion"``
        that the paper does not test.
    """

    text: str
    checks: Sequence[Check]
    correction: str = ""
    corrected: Sequence[Check] = ()
    note: str = ""
    written_for: str = REPRODUCED
    from_paper: bool = True
    kind: str = "result"

    def __post_init__(self) -> None:
        check.choice("written_for", self.written_for, VERDICTS)
        check.choice("kind", self.kind, KINDS)
        if not self.checks:
            raise ValueError("checks must hold at least one Check, got none")

    @property
    def verdict(self) -> str:
        """One of the five verdicts, from the checks alone."""
        if not self.needs_correction:
            return _judge(self.checks)
        mended = _judge(self.corrected)
        return CORRECTED if mended == REPRODUCED else mended

    @property
    def needs_correction(self) -> bool:
        """Whether it fails as it stands, under every choice, and has a mended form to judge."""
        return bool(self.corrected) and _judge(self.checks) == NOT_REPRODUCED

    @property
    def depends_on(self) -> list[str]:
        """The choices under which the result differs from ours, if that is the verdict."""
        if self.verdict != DEPENDS:
            return []
        checks = self.corrected if self.needs_correction else self.checks
        same = (_outcome(checks), UNDECIDED)
        return [choice for choice, outcome in _by_choice(checks).items() if outcome not in same]


def _judge(checks: Sequence[Check]) -> str:
    ours, others = _outcome(checks), _by_choice(checks).values()
    if {REPRODUCED, NOT_REPRODUCED} <= {ours, *others}:
        return DEPENDS
    # A claim is not refuted while another reading of the paper may still bear it out.
    return UNDECIDED if ours == NOT_REPRODUCED and UNDECIDED in others else ours


def _by_choice(checks: Sequence[Check]) -> dict[str, str]:
    names = [name for one in checks for name, _ in one.choices]
    return {name: _outcome([one.choose(name) for one in checks]) for name in names}


def _outcome(checks: Sequence[Check]) -> str:
    if any(one.fails for one in checks):
        return NOT_REPRODUCED
    return REPRODUCED if all(one.holds for one in checks) else UNDECIDED
