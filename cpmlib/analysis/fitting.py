"""Fit a persistent random walk to tracks, with 95% intervals."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import checks as check
from ..theory import Array, active_diffusion, prw_msd
from ..tracks import Tracks
from ._misfit import circling, confinement, unlike_tracks, wrong_shape
from ._resampling import RESAMPLES, resampled_means
from .correlations import (
    Curve,
    Lags,
    by_family,
    choose_lags,
    frame_interval,
    pool,
    squared_steps,
    warn_if_broken,
)
from .estimate import UNKNOWN, Estimate, Unresolved
from .power_law import PowerLaw, fit_power_law  # noqa: F401  (they were released here)

MIN_TRACKS = 5
FIRST_LAGS = (1, 3, 10, 30, 100, 300, 1000)
MODEL_ERROR = 0.01  # no point of an MSD is trusted to follow the formula more closely than this

# MSD = speed2 · (the walk's shape at tau) + slope · lag + offset, with time in frames.
# So speed2 is v₀², slope is 2 dim D_t, and offset is 2 dim σ².
_FIT = np.dtype([(name, float) for name in ("tau", "speed2", "slope", "offset")])
Fits = NDArray[Any]  # rows of _FIT


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PRWFit:
    """What `fit_prw` found, in the tracks' units. It prints as a table.

    Attributes
    ----------
    tau, v0, d_active, d_thermal
        The persistence time τ, the speed v₀, D_a = v₀² τ / dim, and D_t.
    noise
        σ, the localisation error along one axis. None unless it was fitted.
    resolved, reason
        Whether the data tell τ. If not, `reason` says why, and the numbers only describe a curve.
    msd, whole_msd
        The points that were fitted, and all that were measured.
    blend
        A remark, if the tracks differ much in their speed.
    """

    tau: Estimate
    v0: Estimate
    d_active: Estimate
    d_thermal: Estimate
    noise: Estimate | None
    reason: str
    msd: Curve
    whole_msd: Curve
    dim: int
    length_unit: str
    time_unit: str
    blend: str = ""

    @property
    def resolved(self) -> bool:
        """Whether the data tell τ."""
        return not self.reason

    @property
    def miss(self) -> float:
        """The largest ``abs(measured / fitted - 1)`` over the fitted lags. NaN with no fit."""
        if math.isnan(self.tau.value):
            return math.nan
        return float(np.max(abs(self.msd.value / self.curve(self.msd.time) - 1)))

    @property
    def caution(self) -> str:
        """What to know before quoting D_t or σ. Empty if the data tell both."""
        none = {"D_t": self.d_thermal, "σ": self.noise}
        none = {name: e for name, e in none.items() if e is not None and e.low == 0}
        if self.noise is not None and "D_t" in none:
            limits = "each has" if "σ" in none else "D_t has"
            return f"diffusion and noise cannot be told apart, so {limits} only an upper limit."
        return "".join(f"{name} may be 0, so it has only an upper limit." for name in none)

    @property
    def lags(self) -> Lags:
        """The lags that were fitted, in frames."""
        return self.msd.lags

    def curve(self, t: ArrayLike) -> Array:
        """The fitted MSD at the times `t`, localisation noise included."""
        offset = 2 * self.dim * self.noise.value**2 if self.noise else 0
        return prw_msd(t, self.tau.value, self.v0.value, self.d_thermal.value, self.dim) + offset

    def __repr__(self) -> str:
        x, t = self.length_unit or "length", self.time_unit or "time"
        units = dict(tau=t, v0=f"{x}/{t}", d_active=f"{x}²/{t}", d_thermal=f"{x}²/{t}", noise=x)
        cells = {name: str(getattr(self, name)) for name in units if getattr(self, name)}
        width = max(map(len, cells.values()))
        lines = [f"Persistent random walk in {self.dim}D, with 95% intervals"]
        lines += [f"  {name:<9}  {cell:<{width}}  {units[name]}" for name, cell in cells.items()]
        if not math.isnan(self.miss):
            lines.append(
                f"{len(self.lags)} lags, from {self.lags[0]} to {self.lags[-1]:,} frames; the "
                f"largest miss is {self.miss:.0%}"
            )
        lines += [f"Caution: {words}" for words in (self.caution, self.blend) if words]
        return "\n".join(lines if self.resolved else [*lines, f"Not resolved: {self.reason}"])


def fit_prw(
    tracks: Tracks,
    *,
    localisation_noise: bool = False,
    first_lag: int | None = None,
    last_lag: int | None = None,
) -> PRWFit:
    """Fit MSD(t) = 2 v₀² τ² (e^(−t/τ) + t/τ − 1) + 2 dim D_t t + 2 dim σ².

    It needs no starting guess, works in any units, and gives the same answer every time.

    Parameters
    ----------
    tracks
        At least five, for intervals. They may be ragged and have gaps. A `family` counts as one.
    localisation_noise
        Fit σ, the error of a measured position along one axis. Otherwise σ = 0.
    first_lag
        The shortest lag to fit, in frames. By default the fit chooses. Set it to compare D_t
        between fits, where the shortest lags do not follow the formula.
    last_lag
        The longest lag to fit, in frames. Lags with too few pairs are left out in any case.

    Notes
    -----
    The fit minimises the squared *relative* misses, with v₀², D_t and σ² not negative. A lag t
    that fits into the tracks W times has the weight 1 / (t / ((t + 3τ) W) + 0.01²). The shortest
    lags are left out if they do not follow the formula. The intervals come from refitting 1,000
    resamples of whole tracks, stretched as Student's t demands. Those of D_t and σ keep their width
    where a value is 0.
    """
    warn_if_broken(tracks)
    check.instance("localisation_noise", localisation_noise, bool, np.bool_)
    lags = choose_lags(tracks.position)
    sums, pairs = squared_steps(tracks.position, lags)
    return fit_to_steps(tracks, lags, sums, pairs, localisation_noise, first_lag, last_lag)


def fit_to_steps(  # noqa: PLR0915 (the steps of one fit, which share a dozen values)
    tracks: Tracks,
    lags: Lags,
    sums: Array,
    pairs: Array,
    localisation_noise: bool,
    first_lag: int | None = None,
    last_lag: int | None = None,
) -> PRWFit:
    """`fit_prw` from the tracks' `squared_steps`. Their positions play no further part."""
    terms, dim = 3 if localisation_noise else 2, tracks.position.shape[2]
    measured = pool(tracks, lags, sums, pairs)
    keep, enough = _well_measured(tracks, measured, pairs, terms)
    if first_lag is not None:
        keep &= lags >= check.whole("first_lag", first_lag, 1)
    if last_lag is not None:
        keep &= lags <= check.whole("last_lag", last_lag, first_lag or 1)

    # Row 0 is the fit and the others are its resamples.
    fits, slope, offset, blend = np.full(1, np.nan, _FIT), UNKNOWN, UNKNOWN, ""
    misfit = ""
    if keep.sum() >= terms + 2:
        windows = np.sum(pairs + (lags - 1) * (pairs > 0), axis=0) / lags
        starts = FIRST_LAGS if first_lag is None else (first_lag, math.inf)
        first, tau_guess = _first_lag(
            starts, lags[keep], measured.value[keep], windows[keep], terms
        )
        keep &= lags >= first
        fitted = pool(tracks, lags[keep], sums[:, keep], pairs[:, keep])
        curves = fitted.value[None]
        if enough == MIN_TRACKS:
            curves = np.vstack([curves, _resample(tracks, sums[:, keep], pairs[:, keep])])
        fits = _least_squares(lags[keep], curves, windows[keep], tau_guess, terms)
        weights = _weights(lags[keep], curves[0], windows[keep], tau_guess)
        slope, offset = _bounded_at_zero(fits, lags[keep], curves, weights, terms)
        if len(fits) > 1:
            formula = _formula(lags[keep], fits[0])
            misfit = wrong_shape(fitted, formula, windows[keep], localisation_noise)
        reason = misfit or _doubt(fits, fitted, windows[keep])
        # Steps well above the noise, and short enough to be nearly straight.
        straight = np.argmin(abs(lags - min(fits["tau"][0], lags[keep][-1]) / 4))
        blend = unlike_tracks(sums[:, straight], pairs[:, straight])
    elif pairs.any() and not sums.any():
        reason = "the tracks do not move."
    else:
        cause = "the tracks are" if last_lag is None else "the tracks or last_lag are"
        reason = f"{cause} too short: {keep.sum()} usable lags, and {terms + 2} are needed."

    dt = frame_interval(tracks) or 1
    tau, v0 = fits["tau"] * dt, np.sqrt(fits["speed2"]) / dt
    speed, d_active = _interval(v0), _interval(active_diffusion(tau, v0, dim))
    if speed.value == 0 and len(fits) > 1:  # with a short τ, all of the motion could be active
        most = curves[0, 0] / float(prw_msd(lags[keep][0], lags[keep][0] / 4, v0=1))
        speed = Estimate(0, 0, max(speed.high, most**0.5 / dt))
        d_active = Estimate(0, 0, max(d_active.high, slope.high / (2 * dim * dt)))
    persistence = _tau_interval(fits, lags[keep]) * dt
    if misfit:  # D_a holds τ. The other numbers rest on the short lags.
        d_active = Unresolved.of(d_active)
    return PRWFit(
        tau=Unresolved.of(persistence) if reason else persistence,
        v0=speed,
        d_active=d_active,
        d_thermal=slope / (2 * dim * dt),
        noise=(offset / (2 * dim)) ** 0.5 if localisation_noise else None,
        reason=reason,
        msd=pool(tracks, lags[keep], sums[:, keep], pairs[:, keep]),
        whole_msd=measured,
        dim=dim,
        length_unit=tracks.length_unit,
        time_unit=tracks.time_unit,
        blend=blend,
    )


def _well_measured(tracks: Tracks, msd: Curve, pairs: Array, terms: int) -> tuple[Any, int]:
    """Which lags can be fitted, and on how many tracks each then rests at least.

    The longest lags rest on a few pairs from the few longest tracks.
    """
    total, enough = pairs.sum(axis=0), min(MIN_TRACKS, _bulk(by_family(tracks, pairs), terms))
    keep = (total >= total.max(initial=0) / 5) & (np.asarray(msd.tracks) >= enough)
    return keep & (msd.value > 0), enough


def _bulk(pairs: Array, terms: int) -> int:
    """How many tracks hold nearly all of the data. A few scraps do not make four tracks five."""
    each = np.sort(pairs[:, terms + 1 : terms + 2].sum(axis=1))
    return int(np.sum(np.cumsum(each) > 0.03 * each.sum()))


def _first_lag(
    starts: Sequence[float], lags: Lags, values: Array, windows: Array, terms: int
) -> tuple[float, float]:
    """The lag from which the MSD follows the formula, and a first value of τ.

    Over a few frames a cell's centre also moves with its shape. Those lags have the smallest
    errors, so they would bend the whole fit. They go, as long as enough is left to show τ.
    """
    tau = 0.0
    for first, following in itertools.pairwise(starts):
        on = lags >= first
        fit = _least_squares(lags[on], values[None, on], windows[on], tau, terms)[0]
        tau = fit["tau"]
        strays = abs(_formula(lags, fit) / values - 1) > 2 / np.sqrt(windows)
        spare = following <= min(tau / 4, lags[-1] / 30) and np.sum(lags >= following) >= terms + 2
        if not (spare and strays[on & (lags < following)].any()):
            break
    return first, tau


def _formula(lags: Lags, fit: np.void) -> Array:
    return fit["speed2"] * prw_msd(lags, fit["tau"], v0=1) + fit["slope"] * lags + fit["offset"]


def _resample(tracks: Tracks, sums: Array, pairs: Array) -> Array:
    """MSD curves of families drawn with replacement. The stretch keeps them above 0."""
    mean, drawn, stretch = resampled_means(tracks, sums, pairs, RESAMPLES)
    return mean * (drawn / mean) ** stretch


def _weights(lags: Lags, values: Array, windows: Array, tau: float) -> Array:
    """One over the expected errors, since those measured on few tracks are noisy.

    Well below τ the lags share most of their error, which moves v₀ and leaves the shape alone.
    """
    return 1 / (values * np.sqrt(lags / (lags + 3 * tau) / windows + MODEL_ERROR**2))


def _least_squares(lags: Lags, curves: Array, windows: Array, guess: float, terms: int) -> Fits:
    """τ and the three amplitudes that fit each curve best. The `guess` of τ sets the weights.

    At a given τ the MSD is linear in the amplitudes, so only τ has to be searched for.
    """
    weights = _weights(lags, curves[0], windows, guess)
    targets = curves * weights

    def solve(log_tau: Array, targets: Array = targets[..., None]) -> tuple[Array, Array]:
        tau = np.exp(log_tau)[:, None]
        shapes = np.broadcast_arrays(tau**2 * prw_msd(lags / tau, tau=1, v0=1), lags, 1)
        return _amplitudes(np.stack(shapes[:terms], axis=1) * weights, targets)

    step, golden = 0.25, (math.sqrt(5) - 1) / 2
    grid = np.arange(math.log(lags[0] / 4), math.log(lags[-1] * 100), step)
    misses = solve(grid, targets.T)[1]
    # Golden-section search round the best τ of the grid, for all curves at once.
    best, least, jump = grid[misses.argmin(axis=0)], misses.min(axis=0), np.full(len(curves), step)
    for _ in range(14):
        jump *= golden
        miss = solve(best + jump)[1][:, 0]
        better = miss < least
        best, least = np.where(better, best + jump, best), np.minimum(miss, least)
        jump[~better] *= -1
    return np.rec.fromarrays([np.exp(best), *solve(best)[0][..., 0].T], dtype=_FIT)


def _amplitudes(shapes: Array, targets: Array) -> tuple[Array, Array]:
    """Least squares with no negative amplitude, and its squared miss, for each τ and target.

    `shapes` is (τ, terms, lags), and `targets` is (lags, curves) or (τ, lags, 1). With so few
    terms it is simplest to try every subset of them.
    """
    size = np.linalg.norm(shapes, axis=2, keepdims=True)
    unit = shapes / size
    gram, overlap = unit @ unit.mT, unit @ targets
    count, terms, curves = overlap.shape
    best, explained = np.zeros((count, 3, curves)), np.zeros((count, curves))
    for many in range(1, terms + 1):
        for on in map(list, itertools.combinations(range(terms), many)):
            trial = np.zeros_like(best)
            trial[:, on] = np.linalg.inv(gram[:, on][..., on]) @ overlap[:, on]
            gain = np.einsum("ntc,ntc->nc", trial[:, :terms], overlap)
            better = (gain > explained) & (trial.min(axis=1) >= 0)
            np.copyto(best, trial, where=better[:, None])
            np.copyto(explained, gain, where=better)
    best[:, :terms] /= size
    return best, np.sum(targets**2, axis=-2) - explained


def _interval(values: Array) -> Estimate:
    """The fit's own value, and the middle 95% of the resamples that follow it."""
    low, high = np.quantile(values[1:], [0.025, 0.975]) if len(values) > 1 else (math.nan,) * 2
    return Estimate(values[0], min(low, values[0]), max(high, values[0]))


def _bounded_at_zero(
    fits: Fits, lags: Lags, curves: Array, weights: Array, terms: int
) -> list[Estimate]:
    """The slope and the offset, with intervals that do not shrink where one of them is 0.

    Where the data would rather have one below 0, all resamples are held at 0, and that pins the
    other too. So the intervals also span the scatter of a linear fit that has no bounds.
    """
    best, found = fits[0], [_interval(fits[name]) for name in ("slope", "offset")]
    if len(fits) == 1:
        return found
    walk, later = (prw_msd(lags, best["tau"] * shift, v0=1) for shift in (1, 1.001))
    shapes = np.stack(np.broadcast_arrays(later - walk, walk, lags, 1)[: terms + 1]) * weights
    size = np.linalg.norm(shapes, axis=1)
    changes = ((curves[1:] - curves[0]) * weights) @ np.linalg.pinv(shapes / size[:, None]) / size
    ceilings = np.min(curves[0] / lags), np.min(curves[0])  # a term is at most the whole MSD
    for k, change in enumerate(changes.T[2:]):
        value, (down, up) = found[k].value, np.quantile(change, [0.025, 0.975])
        low, high = max(value + down, 0), min(value + up, ceilings[k])
        found[k] = Estimate(value, min(found[k].low, low), max(found[k].high, high))
    return found


def _tau_interval(fits: Fits, lags: Lags) -> Estimate:
    """τ in frames. A bound is 0 or infinite where the data set none."""
    tau = _interval(fits["tau"])
    if len(fits) == 1:
        return tau
    blind = _interval(fits["speed2"]).low == 0  # with no speed, any τ fits
    low = 0 if blind or tau.low < lags[0] / 3 else tau.low
    return Estimate(tau.value, low, math.inf if blind or tau.high > 50 * lags[-1] else tau.high)


def _doubt(fits: Fits, msd: Curve, windows: Array) -> str:
    """Why the data do not tell τ. Empty if they do."""
    lags = msd.lags
    if len(fits) == 1:
        return f"fewer than {MIN_TRACKS} tracks give no intervals, so τ cannot be judged."
    tau = _tau_interval(fits, lags)
    d_active, d_thermal = 2 * fits["tau"] * fits["speed2"], fits["slope"]
    returning = confinement(msd) or circling(msd, windows)
    if _interval(d_active - d_thermal / 10).low <= 0:  # both hold a factor 2 dim
        return f"no persistent motion stands out from diffusion.{returning}"
    if tau.value < 1 and returning:
        return f"the fit finds no lasting direction.{returning}"
    if tau.value < 1:
        return (
            "the direction is lost within one frame. Shorter frames help only if the cells crawl, "
            "and not if they spin or jiggle on the spot, which cluster_table can show."
        )
    if tau.value > 2 * lags[-1]:
        return "the tracks are nearly straight from end to end. Record for longer."
    if tau.high > 10 * tau.low:
        return "the interval of τ spans more than a factor of 10. Record more or longer tracks."
    return ""
