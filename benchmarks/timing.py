"""How the benchmarks time things."""

import time
from collections.abc import Callable

import numpy as np


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def alternate(*works: Callable[[], object], rounds: int = 7) -> np.ndarray:
    """The seconds that each takes, (works, rounds), in turn, so that drift hits all alike."""
    return np.transpose([[seconds(work) for work in works] for _ in range(rounds)])


def spread(ratios: np.ndarray) -> str:
    return f"{np.median(ratios):.2f} ({ratios.min():.2f} to {ratios.max():.2f})"
