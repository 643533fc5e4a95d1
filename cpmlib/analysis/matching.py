"""The model whose lone cell moves as measured cells do, and what it predicts for their clusters."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .._support import checks as check
from ..model import Model
from ..runs.ensemble import simulate
from .correlations import heading_speed, heading_tau
from .estimate import Estimate
from .fitting import PRWFit

SHORTEST_TAU = 20  # MCS. A cell that turns faster than this has no time to follow its polarity.
STEPS, RUNS, FRAMES_PER_LAG = 4000, 24, 10


@dataclass(frozen=True, kw_only=True)
class Match:
    """A `model`, with the length of its `site` and the duration of its `step` in measured units."""

    model: Model
    site: float
    step: float

    def predict(self, n_cells: int, seed: int = 0) -> tuple[Estimate, Estimate]:
        """τ and v₀ of a cluster of such cells, in measured units, from a short simulation.

        The intervals are the simulation's. They leave out the error of the fit that was matched.
        """
        tau, v0 = _motion(replace(self.model, n_cells=n_cells), seed)
        return tau * self.step, v0 * (self.site / self.step)


def match_model(fit: PRWFit, diameter: float, *, seed: int = 0) -> Match:
    """The paper's cell, scaled to the size, the speed and the persistence of measured lone cells.

    The diameter sets the length of a site, the speed then sets the duration of a Monte Carlo step,
    and τ is converted to steps. All else stays as in the paper, with κ = 30 in 3D. So D_t is not
    matched.

    Parameters
    ----------
    fit
        `fit_prw` of the lone cells. It must be resolved.
    diameter
        Of a cell, in the tracks' unit of length: about the distance between touching nuclei, at
        the far edge of the peak in `show.neighbour_distances`.
    """
    check.instance("fit", fit, PRWFit)
    diameter = check.number("diameter", diameter, positive=True)
    if not fit.resolved:
        raise ValueError(f"fit must be resolved, but {fit.reason}")
    model = Model() if fit.dim == 2 else Model(dim=3, kappa=30)
    unit_ball = math.pi / (2 * fit.dim)  # the volume of a disc or a ball of diameter 1
    site = diameter / (float(np.mean(model.volume)) / unit_ball) ** (1 / fit.dim)
    for _ in range(2):  # the speed depends a little on τ
        step = _motion(model, seed)[1].value * site / fit.v0.value
        if (tau := fit.tau.value / step) < SHORTEST_TAU:
            raise ValueError(
                f"these cells turn within {fit.v0.value * fit.tau.value / diameter:.2g} of their "
                f"diameter of {diameter:g}, which a Potts cell cannot match. Check the diameter."
            )
        model = replace(model, tau=float(f"{tau:.3g}"))
    return Match(model=model, site=site, step=step)


def _motion(model: Model, seed: int) -> tuple[Estimate, Estimate]:
    """From the heading, which needs far shorter runs than a fit does."""
    lag = min(float(np.mean(model.tau)) / 2, 200)  # type: ignore[arg-type]
    every = max(round(lag / FRAMES_PER_LAG), 1)
    aligned = replace(model, start_polarity="aligned")
    tracks = simulate(aligned, STEPS, runs=RUNS, every=every, seed=seed)
    return heading_tau(tracks, FRAMES_PER_LAG), heading_speed(tracks)
