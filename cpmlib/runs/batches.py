"""Runs in batches: on threads or on any executor, and kept on disk if asked."""

import os
import uuid
from bisect import bisect
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..engine import ENGINE_VERSION
from ..engine.particles import ParticleRun
from ..engine.run import PottsRun, Report, recorder_for
from ..engine.state import Array, Recorder
from ..model import Model, Particles
from ..tracks import CELL_ARRAYS, Tracks
from ._workers import cores, share
from .checkpoint import Checkpoint

CELL_STEPS_PER_BATCH = 1_000_000  # well under a second: all that a killed worker can lose
MOST_FILES = 500  # in a checkpoint, unless one would then pass BUNDLE_BYTES
BUNDLE_BYTES = 100_000_000


@dataclass(frozen=True)
class Job:
    """All that decides the bits of a run, but for its number."""

    model: Model | Particles
    seed: int
    steps: int
    every: int
    engine_version: int = ENGINE_VERSION
    cells: bool = False

    @property
    def frames(self) -> int:
        return self.steps // self.every + 1

    @property
    def engine(self) -> Any:
        return PottsRun if isinstance(self.model, Model) else ParticleRun

    def empty(self, runs: int) -> Recorder:
        return recorder_for(self.model, runs, self.frames, self.every, self.cells)

    def recorded(self, track: Recorder | Tracks) -> dict[str, Any]:
        """The arrays that the engine fills, by name."""
        names = ("position", "heading", "broken", *CELL_ARRAYS * self.cells)
        arrays = {name: getattr(track, name) for name in names}
        if not getattr(self.model, "memory", None):
            arrays.pop("cell_memory", None)
        if isinstance(getattr(self.model, "start", None), str):  # scattered cells are no cluster
            del arrays["broken"]
        # A batch from an older release does not say whether its runs broke.
        return {name: array for name, array in arrays.items() if array is not None}

    def tracks(self, position: Array, heading: Array, source: str = "", **cells: Any) -> Tracks:
        time = np.arange(self.frames, dtype=float) * self.every
        return Tracks(
            time=time,
            position=position,
            heading=heading,
            model=self.model,
            seed=self.seed,
            length_unit="sites",
            time_unit="MCS",
            source=source,
            **cells,
        )

    def run(self, first: int, stop: int, report: Report = lambda done: None) -> Tracks:
        """Simulate the runs from `first` up to `stop`."""
        if self.engine_version != ENGINE_VERSION:
            raise RuntimeError(
                f"a worker has engine version {ENGINE_VERSION} and the caller "
                f"{self.engine_version}. Install the same cpmlib on both."
            )
        self.fill(first, track := self.empty(stop - first), report)
        return self.tracks(**self.recorded(track))

    def fill(self, first: int, track: Recorder, report: Report) -> None:
        """Simulate a run into each row of `track`, from run `first` on."""
        self.engine(self.model, self.seed, first).advance(self.steps, report, track)


def run_batches(
    job: Job,
    runs: int,
    workers: int | None,
    executor: Executor | None,
    checkpoint: str | os.PathLike[str] | None,
    store: Callable[[slice, Tracks], None],
    into: Recorder | None = None,
) -> list[slice]:
    """Hand each of the first `runs` runs to `store`, from the checkpoint or newly made.

    Runs that need neither travel nor be kept go straight `into` the track of them all.
    Returns the batches that another version of the engine has made.
    """
    missing = np.ones(runs, dtype=bool)
    kept = None
    if checkpoint is not None:
        kept = Checkpoint(Path(checkpoint), vars(job))
    for batch, tracks in kept.batches(runs) if kept else ():
        store(batch, tracks)
        missing[batch] = False

    workers = workers or (cores() if executor is None else max(16, cores()))
    steps = job.steps + job.engine.RELAXATION
    size = max(1, min(CELL_STEPS_PER_BATCH // (steps * job.model.n_cells), runs // (16 * workers)))
    # A large job's batches are bundled once they are all done, so that its folder stays small.
    bundles = _bundles(job, missing, size) if kept else []
    starts = [each.start for each in bundles]

    def on_a_thread(first: int, stop: int, report: Report) -> Tracks | None:
        if kept or not into:
            return job.run(first, stop, report)
        job.fill(first, Recorder(job.every, *(rows[first:stop] for rows in into[1:])), report)
        return None

    def done(batch: slice, tracks: Tracks | None) -> None:
        if tracks is None:
            return
        store(batch, tracks)
        if kept:
            kept.keep(batch, tracks)
        if kept and bundles:
            kept.bundle(bundles[bisect(starts, batch.start) - 1], batch, tracks)

    if executor is None:  # here Ctrl-C can interrupt it, as it cannot in a thread
        job.engine(job.model, job.seed, 0).compile()
    work = on_a_thread if executor is None else partial(_run_for, uuid.uuid4().hex, job)
    share(work, list(stretches(missing, size)), done, steps, workers, executor)
    return kept.by_another_engine if kept else []


def _bundles(job: Job, missing: Array, size: int) -> list[slice]:
    """The runs that are to share a file. None, where the batches are few or large."""
    batch_bytes = size * sum(array.nbytes for array in job.recorded(job.empty(1)).values())
    batches = min(-(-len(missing) // (size * MOST_FILES)), BUNDLE_BYTES // batch_bytes)
    return list(stretches(missing, size * batches)) if batches > 1 else []


def _run_for(call: str, job: Job, first: int, stop: int) -> Tracks:
    """Dask merges tasks with equal arguments. `call` keeps one caller from cancelling another's."""
    return job.run(first, stop)


def stretches(chosen: Array, size: int) -> Iterator[slice]:
    """The `chosen` runs, in slices of at most `size`."""
    ends = np.flatnonzero(np.diff(chosen, prepend=False, append=False))
    for start, stop in ends.reshape(-1, 2).tolist():
        for first in range(start, stop, size):
            yield slice(first, min(first + size, stop))
