"""A cellular Potts model of aligning cell clusters, and the analysis of their tracks."""

from ._errors import shorten_interrupts as _shorten_interrupts
from ._moved import public_names

_shorten_interrupts()
__getattr__, __dir__, __all__ = public_names(__name__, __file__)
