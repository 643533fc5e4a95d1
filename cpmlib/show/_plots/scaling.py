"""Fitted quantities against a parameter, on log axes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter
from numpy.typing import ArrayLike

from ..._support import checks as check
from ...analysis.estimate import Estimate
from ...analysis.fitting import PRWFit
from ...analysis.power_law import fit_power_law
from ...analysis.size_law import SizeLaw
from .curves import points
from .style import INK, panels

LABELS = {
    "tau": r"$\tau_p$ (MCS)",
    "d_active": "$D_a$ (sites²/MCS)",
    "d_thermal": "$D_t$ (sites²/MCS)",
    "v0": "$v_0$ (sites/MCS)",
}


def against(
    ax: Axes,
    x: ArrayLike,
    estimates: Sequence[Estimate],
    quantity: str,
    *,
    xlabel: str | None = None,
    **style: Any,
) -> None:
    """Draw a simulated `quantity` ("tau", "d_active", "d_thermal" or "v0") on log axes.

    `xlabel` names `x`. Without it, whole numbers from 1 on are taken for the number of cells.
    The y axis spans at least a factor of 5, so that a constant looks constant.
    """
    ax.set_ylabel(LABELS[check.choice("quantity", quantity, tuple(LABELS))])
    check.instance("xlabel", xlabel, str, type(None))
    _on_log_axes(ax, x, estimates, **style)
    if xlabel is not None:
        ax.set_xlabel(xlabel)
    elif not ax.get_xlabel() and ax.get_xticklabels():  # a shared axis has them only below
        counts = np.all(np.mod(x, 1) == 0) and np.isin(1, x)
        ax.set_xlabel("cells $N$" if counts else "swept parameter")


def _on_log_axes(ax: Axes, x: ArrayLike, estimates: Sequence[Estimate], **style: Any) -> None:
    points(ax, x, estimates, **{"label": "_measured", **style})
    ax.set(xscale="log", yscale="log")
    if values := [estimate.value for estimate in estimates if estimate.value > 0]:
        middle = np.sqrt(min(values) * max(values))
        ax.update_datalim([(1, middle / 5**0.5), (1, middle * 5**0.5)], updatex=False)
    if np.isinf(ax.dataLim.minpos).any():  # an empty log axis cannot be drawn
        ax.update_datalim([(1, 1), (10, 10)])
    if len(places := np.unique(np.asarray(x))) == 1:  # a log axis cannot be drawn round one point
        ax.update_datalim([(places[0] / 2, 1), (places[0] * 2, 1)], updatey=False)
    ax.autoscale_view()
    for axis, (low, high) in ((ax.xaxis, ax.get_xlim()), (ax.yaxis, ax.get_ylim())):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
        axis.set_minor_locator(NullLocator())
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))


def size_gains(ax: Axes, law: SizeLaw, **style: Any) -> None:
    """Draw the `gains` of `fit_size_law` against N, with the fitted power law and the paper's.

    Sizes whose gain is unsure by over a factor of 10 are not drawn. `style` goes to `points`.
    """
    check.instance("ax", ax, Axes)
    check.instance("law", law, SizeLaw)
    gains = {n: gain for n, gain in law.gains.items() if gain.high < 10 * gain.low}
    ends = np.array([min(law.clusters, default=1), max(gains, default=2)])
    drawn = {"label": "measured", **style}
    if "exponent 1" not in ax.get_legend_handles_labels()[1]:
        ax.plot(ends, ends / ends[0], "--", color=INK, linewidth=1, label="exponent 1")
    _on_log_axes(ax, list(gains), list(gains.values()), **drawn)
    fitted, color = (ends / ends[0]) ** law.exponent.value, ax.containers[-1][0].get_color()
    ax.plot(ends, fitted, color=color, linewidth=1, label=f"_{drawn['label']}: fit")
    ax.set(xlabel="cluster size $N$", ylabel="gain in persistence")
    ax.set_xticks([ends[0], *gains])


def size_laws(
    sizes: ArrayLike, fits: Sequence[PRWFit], heading_taus: Sequence[Estimate], tau: float
) -> Figure:
    """τ_p, D_a, D_t and v₀ against N, with fitted power laws and the paper's theory.

    The theory starts from the cells' `tau` and from the first of the `fits`.
    """
    n, first = np.asarray(sizes), fits[0]
    v0 = first.v0.value
    theory = {
        "tau": n * tau,
        "d_active": v0**2 * n * tau / first.dim,
        "d_thermal": first.d_thermal.value * n[0] / n,
        "v0": np.full(len(n), v0),
    }
    fig, axes = panels(2, 2, sharex=True)
    for ax, (quantity, predicted) in zip(axes.flat, theory.items(), strict=True):
        measured = [getattr(fit, quantity) for fit in fits]
        law = fit_power_law(n, measured) if len(set(n)) > 1 else None
        if law and np.isfinite(law.exponent.value):
            ax.plot(n, law(n), color="C0", linewidth=1, label="_fitted power law")
            ax.set_title(f"exponent {law.exponent:.2f}".replace("-", "−"))
        ax.plot(n, predicted, "k--", linewidth=1, label="theory")
        against(ax, n, measured, quantity, color="C0", label="from the MSD")
    points(axes[0, 0], n, heading_taus, fmt="x", color="C1", label="from the heading")
    axes[0, 0].legend()
    for ax in axes[1]:
        ax.set_xlabel("cells $N$")
    return fig
