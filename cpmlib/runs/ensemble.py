"""Many runs of one model."""

import os
import warnings
from concurrent.futures import Executor

import numpy as np

from .._support import checks as check
from .._support.room import free_memory
from ..engine.run import PottsRun, recorder_for
from ..model import Model, Particles, up_to_date
from ..tracks import Tracks
from .batches import Job, run_batches, stretches
from .simulation import MAX_STEPS


def simulate(
    model: Model | Particles,
    steps: int,
    *,
    runs: int = 1,
    seed: int = 0,
    every: int = 1,
    cells: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Tracks:
    """Simulate independent runs, and return the track of each one's centre of mass.

    Run k depends only on `model`, `seed` and k.

    Parameters
    ----------
    model
        A `Model` or `Particles`.
    steps
        The length of each run, in MCS.
    runs
        The number of runs.
    seed
        Any whole number from 0.
    every
        The MCS between recorded frames. There are ``steps // every + 1`` frames.
    cells
        Also record each cell's position, polarity, contacts and memory, and the number of pieces.
    workers
        The number of threads; by default, one for each core that the process may use. With an
        `executor`, the number of its workers to keep busy, by default at least 16.
    executor
        Any `concurrent.futures.Executor`, such as Dask's ``client.get_executor()``.
    checkpoint
        A folder in which finished runs are kept. The same call again goes on where it stopped,
        and a call for more runs reuses the earlier ones. Runs that another version of the engine
        made are kept too, with a warning, and the result's `source` lists them.
    """
    check.instance("model", model, Model, Particles)
    steps = check.whole("steps", steps, 1, MAX_STEPS)
    runs = check.whole("runs", runs, 1)
    seed = check.whole("seed", seed, 0)
    every = check.whole("every", every, 1, MAX_STEPS)
    workers = None if workers is None else check.whole("workers", workers, 1)
    check.instance("executor", executor, Executor, type(None))
    check.instance("checkpoint", checkpoint, str, os.PathLike, type(None))

    check.instance("cells", cells, bool, np.bool_)
    if isinstance(model, Model):
        model = up_to_date(model)
        # A rule or a start that cannot run is refused before any file is made.
        if model.rules or model.box:
            PottsRun(model, seed, 0).advance(1 - PottsRun.RELAXATION, lambda done: None)
    elif cells:
        raise ValueError("cells=True needs a Model, since Particles have no contacts to record")

    job = Job(model, seed, steps, every, cells=bool(cells))
    _refuse_if_too_large(job, runs)
    track = job.empty(runs)

    def store(batch: slice, tracks: Tracks) -> None:
        wanted = slice(runs - batch.start)  # a checkpoint may hold more runs than we need
        for name, rows in job.recorded(tracks).items():
            getattr(track, name)[batch] = rows[wanted]

    older = run_batches(job, runs, workers, executor, checkpoint, store, into=track)
    note = _on_older_runs(older, runs) if older else ""
    if note:
        warnings.warn(f"{note} For runs of this version alone, give a new folder.", stacklevel=2)
    return job.tracks(**job.recorded(track), source=note)


def _refuse_if_too_large(job: Job, runs: int) -> None:
    one_frame = job.recorded(recorder_for(job.model, 1, 1, job.every, job.cells))
    per_frame = sum(rows.nbytes for name, rows in one_frame.items() if name != "broken")
    size, allowed = (runs * per_frame + 8) * job.frames, free_memory() // 2
    if size > allowed:
        raise ValueError(
            f"steps={job.steps:,}, runs={runs:,} and every={job.every:,} give {size / 1e9:,.1f} GB "
            f"of tracks, and there is memory for {allowed / 1e9:,.1f} GB. "
            f"Raise every, or lower steps or runs{', or leave out cells=True' * job.cells}."
        )


def _on_older_runs(batches: list[slice], runs: int) -> str:
    older = np.zeros(runs, dtype=bool)
    for batch in batches:
        older[batch] = True
    spans = ", ".join(
        f"{span.start} to {span.stop - 1}" if span.stop > span.start + 1 else f"{span.start}"
        for span in stretches(older, runs)
    )
    return (
        f"Made by another version of the engine, and kept from the checkpoint: "
        f"run{'s' * int(older.sum() > 1)} {spans} of these {runs:,}. "
        "This version would give other bits for the same seed."
    )
