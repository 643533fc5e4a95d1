"""Draw measurements on matplotlib axes."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.container import ErrorbarContainer
from matplotlib.ticker import LogLocator, NullFormatter
from matplotlib.transforms import ScaledTranslation
from numpy.typing import ArrayLike

from ..._support import checks as check
from ...analysis.clusters import nearest_distances
from ...analysis.estimate import Estimate
from ...analysis.fitting import PRWFit
from ...tracks import Tracks
from .figure_data import BARS
from .style import INK, plain


def points(
    ax: Axes,
    x: ArrayLike,
    estimates: Iterable[Estimate],
    *,
    shift: float = 0,
    horizontal: bool = False,
    **style: Any,
) -> ErrorbarContainer:
    """Draw estimates as points, with their intervals as error bars.

    `shift` draws them so many typographic points to the right, clear of other bars, and leaves
    their data as they are. `horizontal` swaps the axes. `style` goes to matplotlib's ``errorbar``.
    """
    check.instance("ax", ax, Axes)
    try:
        value, low, high = np.reshape([(e.value, e.low, e.high) for e in estimates], (-1, 3)).T
    except (AttributeError, TypeError) as error:
        raise TypeError(f"estimates must be a list of Estimate: {error}") from error
    if np.shape(x) != value.shape:
        raise ValueError(f"x must have one entry for each of {len(value)} estimates, got {x!r}")
    with np.errstate(invalid="ignore"):  # an infinite estimate is not drawn
        bars = np.maximum([value - low, high - value], 0)
    value[np.isinf(value)] = np.nan
    style = {"fmt": "o", "elinewidth": 1, "xerr" if horizontal else "yerr": bars, **style}
    drawn = ax.errorbar(value, x, **style) if horizontal else ax.errorbar(x, value, **style)
    if drawn[0]:
        BARS[drawn[0]] = "95% interval"
    if shift:
        aside = ScaledTranslation(check.number("shift", shift) / 72, 0, ax.figure.dpi_scale_trans)
        for artist in drawn.get_children():
            artist.set_transform(ax.transData + aside)
    return drawn


def msd_fit(ax: Axes, fit: PRWFit, label: str | None = None, color: Any = None) -> None:
    """Draw MSD / (2 dim t) as points with error bars, and the fit as a line, on log axes.

    The curve starts at D_t, climbs while the motion is straight, and levels off at D_t + D_a.
    Short lags that the fit left out are open circles.

    Parameters
    ----------
    fit
        A result of `fit_prw`.
    label
        Plain text for the legend.
    color
        A matplotlib colour. By default the next in the cycle.
    """
    check.instance("ax", ax, Axes)
    check.instance("fit", fit, PRWFit)
    check.instance("label", label, str, type(None))
    t, per_time = fit.msd.time, 2 * fit.dim
    dots = ax.errorbar(
        t,
        fit.msd.value / (per_time * t),
        fit.msd.error / (per_time * t),
        fmt="o",
        markersize=3,
        elinewidth=0.8,
        color=color,
        label=plain(label or "_MSD"),
    )
    BARS[dots[0]] = "standard error"
    if np.isfinite(fit.tau.value):  # tracks that are too short have no fit
        whole, color, name = fit.whole_msd, dots[0].get_color(), plain(label or "MSD")
        early = whole.time < t[0]
        unfitted = whole.value[early] / (per_time * whole.time[early])
        hollow: Any = {"color": color, "markersize": 3, "mfc": "none", "mew": 0.6}
        ax.plot(whole.time[early], unfitted, "o", label=f"_{name}: not fitted", **hollow)
        fine = np.geomspace(whole.time[0], t[-1], 100)
        fitted = fit.curve(fine) / (per_time * fine)
        ax.plot(fine, fitted, color=color, linewidth=1, label=f"_{name}: fit")
    length, time = fit.length_unit, fit.time_unit
    ax.set(xscale="log", yscale="log", xlabel=_with_unit("lag $t$", time))
    ax.set_ylabel(_with_unit(f"MSD / ${per_time}t$", length and time and f"{length}²/{time}"))


def paths(ax: Axes, tracks: Tracks, **style: Any) -> None:
    """Draw each track as a line from a common start, with a dot at its end.

    3D tracks are seen from above, unless `ax` is a 3D axis. `style` goes to matplotlib's
    ``plot``; a ``label`` appears once in the legend.
    """
    check.instance("ax", ax, Axes)
    check.instance("tracks", tracks, Tracks)
    dim = min(tracks.position.shape[2], 3 if ax.name == "3d" else 2)
    label, style = style.pop("label", None), {"linewidth": 1, **style}
    prefix = f"{label}: " if label else ""
    for k, track in enumerate(tracks.position[:, :, :dim], 1):
        seen = track[np.isfinite(track).all(axis=1)]
        if len(seen):
            name = f"_{prefix}track {k}"
            (line,) = ax.plot(*(track - seen[0]).T, label=label or name, **style)
            end: Any = {"markersize": 3, "color": line.get_color(), "label": f"{name}: end"}
            ax.plot(*(seen[-1] - seen[0]), "o", **end)
            label = None
    ax.plot(*np.zeros(dim), "+", color=INK, label=f"_{prefix}start")
    label_space(ax, tracks.length_unit)


def neighbour_distances(ax: Axes, tracks: Tracks, reach: float | None = None) -> None:
    """Draw how far each cell is from the nearest other in its frame, with a line at `reach`.

    Touching cells make a peak at about one cell's diameter, and lone cells a hump far beyond it.
    A good reach for `find_clusters` lies just past the peak.
    """
    check.instance("ax", ax, Axes)
    distances = nearest_distances(tracks)
    distances = distances[distances > 0]
    ax.set(xlabel=_with_unit("nearest neighbour", tracks.length_unit))
    ax.set(ylabel="share of points")
    if not len(distances):
        ax.text(0.5, 0.5, "no frame has two cells", ha="center", transform=ax.transAxes)
        return
    low, high = np.quantile(distances, [0.001, 1]) * [0.8, 1.25]
    ax.hist(
        distances,
        list(np.geomspace(low, high, 60)),
        weights=np.full(len(distances), 1 / len(distances)),
        label="_nearest neighbours",
    )
    ax.set_xscale("log")
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 50 * low else (1, 3)))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(NullFormatter())
    if reach is not None:
        ax.axvline(
            check.number("reach", reach), color=INK, linestyle="--", label=f"reach {reach:g}"
        )
        ax.legend()


def label_space(ax: Any, unit: str) -> None:
    """Name the axes x, y and z, and give them one scale."""
    names = "xyz" if ax.name == "3d" else "xy"
    ax.set(**{f"{name}label": _with_unit(f"${name}$", unit) for name in names})
    ax.set_aspect("equal")
    if ax.name == "3d":  # matplotlib leaves too little room for the labels of a 3D axis
        ax.set_box_aspect(ax.get_box_aspect(), zoom=0.75)


def _with_unit(name: str, unit: str) -> str:
    return f"{name} ({plain(unit)})" if unit else name
