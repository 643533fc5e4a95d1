"""Running the engine: one run or many, in batches, on threads or executors, with checkpoints."""

from .._moved import submodules

__getattr__ = submodules(__name__)
