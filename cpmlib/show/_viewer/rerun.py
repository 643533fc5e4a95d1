"""A figure's experiment, described so that a reader's browser can repeat it."""

import html
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..._support import checks as check
from ...analysis.correlations import choose_lags
from ...analysis.estimate import student
from ...browser.module import CannotBuild, as_fields
from ...model import LinearGradient, Model
from .._plots.figure_data import panel_data
from . import markup
from .sliders import slider_plans

MAX_FRAMES, MAX_RUNS = 1_000_000, 10_000
POINTS_IN_TIME = 14  # more would hide the curve behind them
FLAT = {"steps": 4000, "every": 10}  # each run on a ramp has a twin without it, which measures v₀
ABOUT = {
    "msd": "Diamonds are your MSD, with standard errors.",
    "heading_tau": "Diamonds are your τ from the heading, with 95% intervals.",
    "durotactic_index": "Diamonds are your DI, with 95% intervals. The speed comes from as many "
    "runs without the ramp.",
}


@dataclass(frozen=True, kw_only=True)
class Rerun:
    """Give this to `figure`, and a button under it measures its points anew, in the browser.

    Where a point would not be what its axis says, as for a cluster that breaks up or does not
    crawl, the page says so.

    Parameters
    ----------
    measure
        ``"msd"`` draws MSD / (2 dim t) against the lag, as `msd_fit` does. ``"heading_tau"`` draws
        one point for each model. ``"durotactic_index"`` draws ⟨x⟩ / (v₀ t) against the time in MCS.
    models
        For each panel to draw on, a dict of models. A key is the point's x for ``"heading_tau"``,
        and else the curve's name. A curve takes the colour of the panel's curve of that name.
    steps, every
        As in `simulate`.
    runs
        For each model. With None they go on until the reader stops them.
    lag
        As in `heading_tau`, but the page halves it until the correlation there is at least ½.
    sliders
        What the reader may change, as in `live`. Each must be one number for all the models.
    """

    measure: str
    models: Mapping[Axes, Mapping[Any, Model]]
    steps: int
    runs: int | None
    every: int = 1
    lag: int = 200
    sliders: Sequence[str] = ()

    def __post_init__(self) -> None:
        self._plan()

    def html(self) -> str:
        """The button, with the data that the panels hold now."""
        try:
            script = markup.engine_script()
        except CannotBuild as error:
            return f"<p>This figure cannot be run in the page: {html.escape(str(error))}</p>"
        return (
            f'<cpm-rerun class="mathjax_ignore" data-plan="{markup.attribute(self._plan())}">'
            f"<p>To run this figure yourself, turn JavaScript on.</p></cpm-rerun>{script}"
        )

    def _plan(self) -> dict[str, Any]:
        check.choice("measure", self.measure, tuple(ABOUT))
        check.instance("models", self.models, Mapping)
        panels, cases, models = [], [], []
        for panel, (ax, named) in enumerate(self.models.items()):
            check.instance("each key of models", ax, Axes)
            check.instance("each value of models", named, Mapping)
            panels.append(panel_data(ax))
            curves = {series["name"]: series for series in panels[-1]["series"] if series["name"]}
            for given, model in named.items():
                check.instance("each model", model, Model)
                key = check.number("x", given) if self.measure == "heading_tau" else str(given)
                curve = curves.get(key, {"label": key if isinstance(key, str) else f"{key:g}"})
                look = {"name": curve["label"], "colour": curve.get("colour")}
                cases.append({"panel": panel, "key": key, "model": as_fields(model), **look})
                models.append(model)
        if not models:
            raise ValueError("models must hold at least one Model")
        on_ramp = self.measure == "durotactic_index"
        if on_ramp and not all(isinstance(model.tau, LinearGradient) for model in models):
            raise ValueError(
                "models must have a LinearGradient for tau, to have a durotactic index"
            )
        runs = None if self.runs is None else check.whole("runs", self.runs, 1, MAX_RUNS)
        every = check.whole("every", self.every, 1, 10**6)
        steps = check.whole("steps", self.steps, every, every * MAX_FRAMES)
        return {
            "measure": self.measure,
            "panels": panels,
            "cases": cases,
            "steps": steps,
            "every": every,
            "runs": runs,
            "lags": self._lags(steps // every),
            "student": [student(freedom) for freedom in range(1, min(runs or 100, 100) + 1)],
            "flat": FLAT if on_ramp else None,
            "sliders": slider_plans(self.sliders, models, n_cells=None),
            "about": ABOUT[self.measure]
            + (" They sharpen until you stop." if runs is None else ""),
            "bar": "standard error of y" if self.measure == "msd" else "95% interval of y",
        }

    def _lags(self, last_frame: int) -> list[int]:
        if self.measure == "heading_tau":
            lag = check.whole("lag", self.lag, 1, last_frame)
            return [lag // 2**halvings for halvings in reversed(range(lag.bit_length()))]
        if self.measure == "durotactic_index":
            stride = -(-last_frame // POINTS_IN_TIME)
            return list(range(stride, last_frame + 1, stride))
        lags = choose_lags(np.zeros((1, last_frame + 1, 1)))
        return lags[lags <= max(1, 0.8 * last_frame)].tolist()  # as far as `fit_prw` goes
