"""How long clusters stay in one piece."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

from .. import _checks as check
from ..model import Model
from ._machine import cores
from .simulation import MAX_STEPS, Simulation


def lifetimes(
    model: Model, watch: int, *, runs: int = 1, seed: int = 0, every: int = 500
) -> NDArray[np.float64]:
    """For each run of `simulate` with this `seed`, the time at which its cluster is first broken.

    A cluster is whole while a chain of contacts links any two of its cells. We look every `every`
    MCS, and at `watch`. A run stops when it breaks. One that outlasts the watch has the time
    infinity; `mean_lifetime` and `survival` count such runs properly.
    """
    check.instance("model", model, Model)
    watch, every = check.whole("watch", watch, 1, MAX_STEPS), check.whole("every", every, 1)
    runs, seed = check.whole("runs", runs, 1), check.whole("seed", seed, 0)
    stopped = False

    def lifetime(run: int) -> float:
        sim = Simulation(model, seed, run)
        while sim.time < watch and not stopped:
            sim.step(min(every, watch - sim.time))
            if sim.pieces > 1:
                return sim.time
        return math.inf

    pool = ThreadPoolExecutor(cores())
    try:
        return np.array(list(pool.map(lifetime, range(runs))), dtype=float)
    finally:
        stopped = True  # or Ctrl-C would wait for the runs in hand
        pool.shutdown(cancel_futures=True)
