"""A cellular Potts model of aligning cell clusters, and the analysis of their tracks."""

from ._moved import public_names

__getattr__, __dir__, __all__ = public_names(__name__, __file__)
