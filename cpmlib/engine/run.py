"""Python's side of a Potts run: it writes the model into a block, supplies memory, and pauses."""

import hashlib
from collections.abc import Callable

import numpy as np

from ..model import LinearGradient, Model, Particles
from . import course, start, window
from .memory import CELLS_AT, LINE, NEXT, NOW, carve, header, take
from .polarity import Gradient
from .state import CELL, SITE, Array, Record, State, Track

ATTEMPTS_PER_CALL = 2_000_000  # some hundredths of a second, so that Ctrl-C is heard

# Hears of the steps done since its last call, many times a second, and may raise to stop a run.
Report = Callable[[int], object]


def persistence(model: Model | Particles) -> tuple[Array, Gradient]:
    """Each cell's own τ, or NaN and the gradient."""
    tau = model.tau
    if isinstance(tau, LinearGradient):
        gradient = Gradient(tau.low, tau.high, tau.slope, tau.sensed_at == "cluster")
        return np.full(model.n_cells, np.nan), gradient
    return np.full(model.n_cells, tau), Gradient()


def new_block(model: Model, seed: int, first_run: int) -> Array:
    """A block that holds the model, and no cells on a lattice yet."""
    block = np.zeros(CELLS_AT + (model.n_cells + 1) * CELL.itemsize, np.uint8)
    rules = header(block)[0]
    rules.dim, rules.n_cells, rules.first_run = model.dim, model.n_cells, first_run
    if seed >= 2**128:
        seed = int.from_bytes(hashlib.sha256(hex(seed).encode()).digest()[:16])
    rules.seed = np.array([seed % 2**64, seed >> 64], np.uint64)
    rules.temperature, rules.gamma = model.temperature, model.gamma
    rules.j_cell_cell, rules.j_cell_medium = model.j_cell_cell, model.j_cell_medium
    rules.starts_aligned = model.start_polarity == "aligned"
    rules.margins, rules.max_window = window.MARGINS, window.MAX_WINDOW
    cells = block[CELLS_AT:].view(CELL)[1:]
    cells["tau"], gradient = persistence(model)
    rules.low, rules.high, rules.slope, rules.sensed_at_cluster = gradient
    cells["target_volume"], cells["kappa"] = model.volume, model.kappa
    cells["lambda_volume"], cells["lambda_shape"] = model.lambda_volume, model.lambda_shape
    return block


class PottsRun:
    """The runs of a model from number `first` on. The latest can be looked into and taken on."""

    RELAXATION = start.RELAXATION

    def __init__(self, model: Model, seed: int, first: int) -> None:
        self.dim, self.block = model.dim, new_block(model, seed, first)
        self.tally.time = -self.RELAXATION

    @property
    def tally(self) -> Record:
        return header(self.block)[1]

    @property
    def cells(self) -> Array:
        """The table of cells, without the medium."""
        return take(self.block, CELLS_AT, CELL, (header(self.block)[0].n_cells + 1,))[0][1:]

    @property
    def state(self) -> State:
        return carve(self.block, NOW)

    def advance(self, until: int, report: Report, track: Track | None = None) -> None:
        """Take one run to the time `until`; or one for each row of `track`, and record them."""
        no_frames = np.empty((1, 0, self.dim))
        track, status = track or Track(no_frames, no_frames, 1), course.PAUSED
        while status != course.DONE:
            tally = self.tally
            runs, time = int(tally["finished"]), int(tally["time"])
            status = course.advance(self.block, until, track, ATTEMPTS_PER_CALL)
            runs, time = int(tally["finished"]) - runs, int(tally["time"]) - time
            report(runs * (self.RELAXATION + until) + time)
            if status == course.NEEDS_MEMORY:
                self._grow()
            elif status == course.TOO_WIDE:
                widths = " × ".join(map(str, 2 ** header(self.block)[2][NEXT].bits[: self.dim]))
                raise MemoryError(
                    f"the cells have scattered or grown until they need {widths} sites, "
                    f"past the memory allowed for one run ({window.MAX_WINDOW:,} sites). "
                    "Use fewer steps or cells, or a smaller gamma to keep them together."
                )

    def _grow(self) -> None:
        """A little more than is asked for, since volumes waver, and from the start of a line."""
        size = self.tally.needs_bytes * 9 // 8 + LINE & -LINE
        larger = np.empty(size + LINE, np.uint8)
        larger = larger[-larger.ctypes.data % LINE :][:size]
        larger[: len(self.block)] = self.block
        self.block = larger

    def occupied(self) -> tuple[Array, Array]:
        """The true coordinates (M, dim) of all occupied sites, and their owners."""
        sites = np.empty(int(self.cells["volume"].sum()), SITE)
        window.collect(self.block, sites)
        return sites["x"][:, : self.dim].astype(np.int64), sites["owner"]
