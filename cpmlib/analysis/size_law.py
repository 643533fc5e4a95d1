"""From tracked cells to the test of τ ∝ N^α: first the premise, and then the exponent."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from .._support import checks as check
from ..tracks import Tracks
from ..tracks.arrays import family_numbers
from . import _gains
from ._misfit import confinement, late_growth
from ._ragged import PaddedWhenAsked, Ragged
from .agreement import Motion, agreement, motion
from .clusters import cell_diameter, checked_reach, ragged_clusters
from .correlations import frame_interval, lags_up_to, squared_steps, warn_if_broken
from .estimate import UNKNOWN, Estimate
from .fitting import MIN_TRACKS, PRWFit, fit_to_steps

LEAST_AGREEMENT = 0.1
WIDEST = 2  # of the exponent's interval
OTHER_REACHES = (0.75, 1.5)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SizeLaw:
    """What `fit_size_law` found. It prints as a table, and its dicts have the size N as their key.

    Attributes
    ----------
    exponent
        α, with the null's bias taken out. NaN unless `resolved`. If it rests on one size of
        cluster, it only restates that size's gain, and the printout says so.
    reason
        Why there is no exponent. Empty if there is one.
    agreement
        The mean cosine between the members' steps, for N ≥ 2. Empty if only centres were given.
    gains
        For the sizes behind the exponent, how many times as long they keep their direction as
        their null. The paper predicts N.
    left_out
        For the other sizes, why.
    by_reach
        The exponent at three reaches, by the reach. NaN where there is none.
    fits, clusters
        `fit_prw` of each size's centres, with localisation noise and no null; and their tracks.
        Those are padded when first looked up, within the limit of `find_clusters`.
    """

    fits: dict[int, PRWFit]
    clusters: Mapping[int, Tracks]
    agreement: dict[int, Estimate]
    left_out: dict[int, str]
    reason: str
    exponent: Estimate = UNKNOWN
    gains: dict[int, Estimate] = field(default_factory=dict)
    by_reach: dict[float, Estimate] = field(default_factory=dict)

    @property
    def resolved(self) -> bool:
        """Whether the data give an exponent."""
        return not self.reason

    def __repr__(self) -> str:
        rows = [["N", "clusters", "agreement", "gain in τ"]]
        counts = {n: int(family_numbers(outline(self, n)).max()) + 1 for n in self.clusters}
        few = [n for n in self.clusters if counts[n] < MIN_TRACKS]
        for n in (n for n in self.clusters if n not in few):
            numbers = (
                f"{each[n]:z.2f}" if n in each else "" for each in (self.agreement, self.gains)
            )
            rows.append([str(n), f"{counts[n]:,}", *numbers])
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.rjust, row, widths)).rstrip() for row in rows if rows[1:]]
        lines += [f"N = {n} is left out: {why}" for n, why in self.left_out.items() if n not in few]
        if few:
            sizes = ", ".join(map(str, few if len(few) < 8 else [*few[:4], "...", few[-1]]))
            lines.append(f"Too few clusters of N = {sizes}.")
        if untested := [n for n in self.clusters if n > 1 and n not in self.agreement]:
            sizes = ", ".join(map(str, untested))
            lines.append(f"The premise is untested for N = {sizes}: centres cannot show alignment.")
        for reach, alpha in self.by_reach.items():
            words = "no exponent" if math.isnan(alpha.value) else f"α = {alpha:z.2f}"
            lines.append(f"At a reach of {reach:g}: {words}")
        return "\n".join([self._verdict(), *lines])

    def _verdict(self) -> str:
        if not self.resolved:
            return f"Inconclusive: {self.reason}"
        smallest = min(self.clusters, default=1)
        telling = [n for n, gain in self.gains.items() if _tells(gain, n / smallest)]
        if len(sizes := telling or list(self.gains)) != 1:
            alpha = f"{self.exponent:z.2f}"
            return f"τ ∝ N^α with α = {alpha}. The paper predicts 1, and no effect is 0."
        n = sizes[0]
        return (
            f"Clusters of {n} keep their course {self.gains[n]:.2f} times as long as "
            f"{_named(smallest)}. The paper predicts {n / smallest:.3g}, and no effect is 1.\n"
            f"Only this size has enough data, and one size cannot show a power law. If τ ∝ N^α "
            f"holds, α = {self.exponent:z.2f}."
        )


def _tells(gain: Estimate, growth: float) -> bool:
    """Whether this gain alone, for clusters `growth` times as large, would give an exponent."""
    return gain.high <= gain.low * growth**WIDEST


def _named(size: int) -> str:
    return "lone cells" if size == 1 else f"clusters of {size}"


def outline(law: SizeLaw, n: int) -> Tracks:
    """As many tracks as the clusters of `n` cells, with their families, and at no cost."""
    found = getattr(law.clusters, "data", law.clusters)[n]
    return found.outline if isinstance(found, Ragged) else found


def fit_size_law(
    tracks: Tracks | Mapping[int, Tracks], reach: float | None = None, *, over: int = 5
) -> SizeLaw:
    """Test whether clusters of N cells keep their course N^α times as long as lone cells.

    It groups the cells into clusters, and first asks whether their members move together. Sizes
    that pass are compared with a null of lone cells, cut as their own tracks are. Then it does the
    same at 0.75 and 1.5 times the reach, of which one must bear the answer out, and neither
    contradict it.

    Parameters
    ----------
    tracks
        Of single cells or nuclei, lone ones among them. Or ``{N: Tracks}`` of clusters' centres,
        with no reach. The premise is then untested, and the smallest size serves as the null.
    reach
        Cells within this distance of each other are one cluster, as in `find_clusters` with a
        `slack` of 2. `show.neighbour_distances` helps to choose it.
    over
        The frames of a step, for the agreement. The persistence uses steps half as long. A step
        should stand out from the tracker's error, and be shorter than a lone cell's τ.
    """
    check.instance("tracks", tracks, Tracks, Mapping)
    over = check.whole("over", over, 1)
    if isinstance(tracks, Mapping):
        if reach is not None:
            raise ValueError(f"reach must be left out for clusters that are given, got {reach!r}")
        given = _checked(tracks)
        for centres in given.values():
            warn_if_broken(centres)
        ragged = {n: Ragged.of(centres) for n, centres in given.items()}
        return replace(_law(ragged, over, min(given), diameter=0), clusters=given)
    reach = checked_reach(tracks, reach)
    diameter = cell_diameter(tracks, reach)
    laws = {
        each: _law(ragged_clusters(tracks, each), over, 1, diameter)
        for each in sorted(share * reach for share in (1, *OTHER_REACHES))
    }
    law = replace(laws[reach], by_reach={each: one.exponent for each, one in laws.items()})
    answers = [one.exponent for one in laws.values() if one.resolved]
    robust = len(answers) > 1 and max(a.low for a in answers) <= min(a.high for a in answers)
    if law.resolved and not robust:
        reason = "the answer does not hold at other reaches. Is the reach just past the first peak?"
        return replace(law, exponent=UNKNOWN, reason=reason)
    return law


def _checked(given: Mapping[int, Tracks]) -> dict[int, Tracks]:
    for n, each in given.items():
        check.whole("each size in tracks", n, 1)
        check.instance(f"tracks[{n}]", each, Tracks)
    if len(units := {each.time_unit for each in given.values()}) != 1:
        raise ValueError(f"tracks must hold sizes with one unit of time, got {sorted(units)}")
    return dict(sorted(given.items()))


def _law(clusters: dict[int, Ragged], over: int, smallest: int, diameter: float) -> SizeLaw:
    fits = {n: _fit(each) for n, each in clusters.items()}
    moves = {
        n: Motion(*each.measure(lambda tracks: motion(tracks, over)))
        for n, each in clusters.items()
        if n > 1 and each.cell_position is not None
    }
    agree = {n: agreement(clusters[n].outline, moves[n]) for n in moves}
    intervals = [frame_interval(each.outline) for each in clusters.values()]
    step = max(over // 2, 1) * max(intervals, default=0)
    courses = {n: _gains.courses(each, step, seed=n) for n, each in clusters.items()}

    judged = [n for n in clusters if n > 1 and courses[n]]
    failed = {}
    for n in judged:
        faults = _apart(agree.get(n), moves.get(n)), _still(fits[n], fits.get(smallest), diameter)
        if any(faults):
            failed[n] = ", and ".join(filter(None, faults)) + "."
    left_out = {n: "too few or too short tracks." for n in clusters if not courses[n]} | failed
    tracks = PaddedWhenAsked(clusters)
    law = SizeLaw(fits=fits, clusters=tracks, agreement=agree, left_out=left_out, reason="")

    def watched(n: int) -> int:
        return n * len(clusters[n].position)

    null, sizes = courses.get(smallest), [n for n in judged if n > smallest and n not in failed]
    what = _named(smallest)
    if 2 * sum(map(watched, failed)) > sum(map(watched, judged)) or smallest in failed:
        n = max(failed, key=watched)
        return replace(law, reason=f"the premise fails. In clusters of {n}, {failed[n]}")
    if not sizes:
        reason = f"no size above {smallest} has {MIN_TRACKS} clusters with long enough tracks."
        return replace(law, reason=reason)
    if not null:
        return replace(law, reason=f"the null needs {MIN_TRACKS} or more long tracks of {what}.")
    if not _gains.lasts(null[0]):
        reason = f"{what} show no clear persistence time. Film more often, or for longer."
        return replace(law, reason=reason)

    alpha, gains = _gains.compare({n: courses[n] for n in (smallest, *sizes)}, smallest)
    law = replace(law, gains=gains)
    if alpha.high - alpha.low > WIDEST:
        return replace(law, reason="the exponent could be almost anything. Film more clusters.")
    return replace(law, exponent=alpha)


def _fit(clusters: Ragged) -> PRWFit:
    lags = lags_up_to(clusters.lengths.max() - 1)
    sums, pairs = clusters.measure(lambda tracks: squared_steps(tracks.position, lags))
    return fit_to_steps(clusters.outline, lags, sums, pairs, localisation_noise=True)


def _apart(agree: Estimate | None, moves: Motion | None) -> str:
    """In words, if the members do not move together."""
    if moves and moves.turn.sum() > moves.travel.sum():
        return f"the cells spin round each other more than they travel (agreement {agree:z.2f})"
    if agree and not agree.low > LEAST_AGREEMENT:
        return f"the cells are not seen to align (agreement {agree:z.2f})"
    return ""


def _still(fit: PRWFit, lone: PRWFit | None, diameter: float) -> str:
    """In words, if the centres get nowhere, and not just because their tracks are short."""
    if math.isnan(fit.miss):
        return ""
    if fit.msd.value[-1] < diameter**2 and late_growth(fit.msd) < 1.2:
        return "the centres stay put, within the width of a cell"
    # An MSD also bends down if fast tracks end early, but then it stays near that of lone cells.
    free = math.inf if lone is None or math.isnan(lone.miss) else lone.curve(fit.msd.time[-1])
    if confinement(fit.msd) and not fit.resolved and fit.msd.value[-1] < free / 4:
        return "the centres stay put, as if confined"
    return ""
