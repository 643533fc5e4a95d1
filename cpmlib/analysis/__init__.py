"""From tracks to numbers with intervals: correlations and fits."""

from .._moved import submodules

__getattr__ = submodules(__name__)
