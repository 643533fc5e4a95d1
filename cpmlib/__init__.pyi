from . import theory as theory
from ._version import __version__ as __version__
from .analysis.agreement import angular_velocity as angular_velocity
from .analysis.clusters import find_clusters as find_clusters
from .analysis.correlations import (
    Curve as Curve,
    durotactic_index as durotactic_index,
    heading_correlation as heading_correlation,
    heading_speed as heading_speed,
    heading_tau as heading_tau,
    msd as msd,
    turning_tau as turning_tau,
    velocity_correlation as velocity_correlation,
)
from .analysis.drift import subtract_drift as subtract_drift
from .analysis.estimate import Estimate as Estimate
from .analysis.fitting import PRWFit as PRWFit, fit_prw as fit_prw
from .analysis.matching import Match as Match, match_model as match_model
from .analysis.power_law import PowerLaw as PowerLaw, fit_power_law as fit_power_law
from .analysis.size_law import SizeLaw as SizeLaw, fit_size_law as fit_size_law
from .analysis.summary import cluster_table as cluster_table, track_table as track_table
from .analysis.thresholds import (
    crossing as crossing,
    mean_lifetime as mean_lifetime,
    survival as survival,
)
from .model import LinearGradient as LinearGradient, Model as Model, Particles as Particles
from .readers import read_tracks as read_tracks
from .rules import Rule as Rule, rule as rule
from .runs.break_up import lifetimes as lifetimes
from .runs.ensemble import simulate as simulate
from .runs.labels import save_labels as save_labels
from .runs.simulation import Simulation as Simulation
from .store import stored as stored
from .tracks import Tracks as Tracks
