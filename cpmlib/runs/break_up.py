"""How long clusters stay in one piece."""

import math

import numpy as np
from numpy.typing import NDArray

from .._support import checks as check
from ..engine.run import PottsRun, Report
from ..model import Model, up_to_date
from ._workers import cores, share
from .simulation import MAX_STEPS


def lifetimes(
    model: Model,
    watch: int,
    *,
    runs: int = 1,
    seed: int = 0,
    every: int = 500,
    workers: int | None = None,
) -> NDArray[np.float64]:
    """For each run of `simulate` with this `seed`, the time at which its cluster is first broken.

    A cluster is whole while a chain of contacts links any two of its cells. We look every `every`
    MCS, and at `watch`. A run stops when it breaks. One that outlasts the watch has the time
    infinity; `mean_lifetime` and `survival` count such runs properly. `workers` is the number of
    threads, as in `simulate`.
    """
    check.instance("model", model, Model)
    watch, every = check.whole("watch", watch, 1, MAX_STEPS), check.whole("every", every, 1)
    runs, seed = check.whole("runs", runs, 1), check.whole("seed", seed, 0)
    workers = cores() if workers is None else check.whole("workers", workers, 1)
    model, times = up_to_date(model), np.empty(runs)

    def lifetime(number: int, _: int, report: Report) -> float:
        run = PottsRun(model, seed, number)
        for look in range(every, watch + every, every):
            run.advance(time := min(look, watch), report)
            if run.pieces > 1:
                report(watch - time)
                return time
        return math.inf

    PottsRun(model, seed, 0).compile()  # here Ctrl-C can interrupt it
    each = [slice(run, run + 1) for run in range(runs)]
    share(lifetime, each, times.__setitem__, PottsRun.RELAXATION + watch, workers)
    return times
