"""A cellular Potts model of aligning cell clusters, and the analysis of their tracks."""

from ._moved import public_names
from ._support.errors import shorten_interrupts as _shorten_interrupts

_shorten_interrupts()
__getattr__, __dir__, __all__ = public_names(__name__, __file__)
