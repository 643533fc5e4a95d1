"""Figures, prose and live views for notebooks and for the book: ``from cpmlib import show``."""

from .._moved import public_names

__getattr__, __dir__, __all__ = public_names(__name__, __file__)
