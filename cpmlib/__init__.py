"""A cellular Potts model of aligning cell clusters, and the analysis of their tracks."""

from . import _moved, theory
from ._version import VERSION as __version__
from .analysis.correlations import Curve, heading_correlation, heading_tau, msd
from .analysis.estimate import Estimate
from .analysis.fitting import PowerLaw, PRWFit, fit_power_law, fit_prw
from .model import LinearGradient, Model, Particles
from .readers import read_tracks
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
    "fit_power_law",
    "fit_prw",
    "heading_correlation",
    "heading_tau",
    "msd",
    "read_tracks",
    "simulate",
    "theory",
]
