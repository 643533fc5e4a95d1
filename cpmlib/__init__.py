"""A cellular Potts model of aligning cell clusters, and the analysis of their tracks."""

from . import _moved, theory
from ._version import VERSION as __version__
from .analysis.correlations import (
    Curve,
    durotactic_index,
    heading_correlation,
    heading_speed,
    heading_tau,
    msd,
)
from .analysis.estimate import Estimate
from .analysis.fitting import PowerLaw, PRWFit, fit_power_law, fit_prw
from .analysis.thresholds import crossing, mean_lifetime, survival
from .model import LinearGradient, Model, Particles
from .readers import read_tracks
from .runs.break_up import lifetimes
from .runs.ensemble import simulate
from .runs.simulation import Simulation
from .tracks import Tracks

_moved.keep_old_paths()

__all__ = [
    "Curve",
    "Estimate",
    "LinearGradient",
    "Model",
    "PRWFit",
    "Particles",
    "PowerLaw",
    "Simulation",
    "Tracks",
    "__version__",
    "crossing",
    "durotactic_index",
    "fit_power_law",
    "fit_prw",
    "heading_correlation",
    "heading_speed",
    "heading_tau",
    "lifetimes",
    "mean_lifetime",
    "msd",
    "read_tracks",
    "simulate",
    "survival",
    "theory",
]
