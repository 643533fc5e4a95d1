"""Sliders that run the real engine. They need a live kernel and ipywidgets."""

import html
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure

from ... import theory
from ..._support import checks as check
from ...analysis.fitting import fit_prw
from ...model import Model
from ...runs.ensemble import simulate
from .._plots.curves import msd_fit
from .._plots.style import INK, STYLE, image
from .._viewer.player import replay
from .._viewer.sliders import slider_plans
from . import column, load_widgets

SLIDERS = ("n_cells", "kappa", "tau", "gamma", "j_cell_cell", "temperature")
MAX_CELL_STEPS = 100_000_000  # a slider cannot be interrupted, so it gets no long work


def explore_cluster(model: Model | None = None) -> Any:
    """Return sliders for N, κ, τ, γ, J and T. Each move runs a cluster and plays it.

    Parameters
    ----------
    model
        Where the sliders start, and the parameters that have none. By default four cells.
    """

    def film(model: Model, seed: int) -> str:
        return replay(model, 5000, frames=120, seed=seed).html

    return _explorer(model, film, seed=0)


def explore_msd(model: Model | None = None) -> Any:
    """Return sliders for a small experiment: a cluster's MSD, its fit, and the paper's theory.

    The theory is for fast alignment: Nτ, with v₀ and D_t / N from a run of lone cells.

    Parameters
    ----------
    model
        Where the sliders start, and the parameters that have none. By default four cells.
    """
    return _explorer(model, _experiment, runs=6, steps=8000, seed=0)


def _experiment(model: Model, runs: int, steps: int, seed: int) -> str:
    n = model.n_cells
    if n * check.whole("runs", runs, 1) * check.whole("steps", steps, 100) > MAX_CELL_STEPS:
        raise ValueError(
            f"N × runs × steps must be at most {MAX_CELL_STEPS:,} here. "
            "For more, call simulate in a cell."
        )
    tracks, alone = (
        simulate(cells, steps, runs=runs, seed=seed, every=10)
        for cells in (model, replace(model, n_cells=1))
    )
    # A widget shows no warnings, so its own words tell of broken runs.
    fit, lone = fit_prw(replace(tracks, broken=None)), fit_prw(alone)
    if math.isnan(fit.tau.value + lone.tau.value):
        raise ValueError(fit.reason or f"for lone cells, {lone.reason}")
    tau = float(theory.cluster_tau(np.full(n, model.tau)))
    t, v0, d_thermal = fit.msd.time, lone.v0.value, lone.d_thermal.value / n
    expected = theory.prw_msd(t, tau, v0, d_thermal, model.dim)
    with matplotlib.style.context(STYLE):
        # Automatic margins and minor ticks would take longer than the simulation.
        fig = Figure()
        fig.set_layout_engine("none")
        ax = fig.add_axes((0.18, 0.16, 0.79, 0.81))
        msd_fit(ax, fit, label="measured, with its fit")
        if lone.resolved:
            ax.plot(t, expected / (2 * model.dim * t), "--", color=INK, label="theory")
        ax.minorticks_off()
        low, high = ax.get_ylim()
        ax.set_ylim(low, max(high, 12 * low))  # a decade at least, so that the axis has a number
        ax.legend(loc="upper left")
        picture = image(fig, "The measured MSD against the lag, with its fit and the theory")
    words = f"{fit}\nTheory: tau = {tau:g}, v0 = {v0:.3g}, d_thermal = {d_thermal:.3g}"
    if not lone.resolved:
        words = f"{fit}\nNo theory: it needs the speed of lone cells, but {lone.reason}"
    if tracks.broken is not None and tracks.broken.any():
        words += f"\nThe cluster broke into pieces in {tracks.broken.sum()} of {runs} runs."
    return f'{picture}<pre style="white-space: pre-wrap">{html.escape(words)}</pre>'


def _explorer(model: Model | None, render: Callable[..., str], **numbers: int) -> Any:
    """Sliders for the model and boxes for `numbers`, above what `render` makes of them."""
    widgets = load_widgets()
    check.instance("model", model, Model, type(None))
    start = model or Model(n_cells=4)
    look = {"continuous_update": False, "style": {"description_width": "8em"}}
    sliders = {
        plan["name"]: widgets.SelectionSlider(
            description=plan["label"],
            options=[(f"{stop:g}", stop) for stop in plan["stops"]],
            value=plan["start"],
            **look,
        )
        for plan in slider_plans(SLIDERS, [start], n_cells=start.n_cells)
    }
    boxes = {name: widgets.IntText(n, description=name, **look) for name, n in numbers.items()}
    screen = widgets.Output()

    def update(change: Any = None) -> None:
        try:
            chosen = replace(start, **{name: slider.value for name, slider in sliders.items()})
            page = render(chosen, **{name: box.value for name, box in boxes.items()})
        except (ValueError, MemoryError) as error:
            page = f'<p role="alert"><b>Cannot show this:</b> {html.escape(str(error))}</p>'
        screen.outputs = (
            {"output_type": "display_data", "data": {"text/html": page}, "metadata": {}},
        )

    controls = [*sliders.values(), *boxes.values()]
    for control in controls:
        control.observe(update, "value")
    update()
    return column([widgets.Box(controls, layout={"flex_flow": "row wrap"}), screen])
