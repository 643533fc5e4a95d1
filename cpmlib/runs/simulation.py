"""One run to step by hand, and to look into."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import checks as check
from .._support.progress import count_steps, progress_bar
from .._support.room import free_memory
from ..engine.run import PottsRun, Report
from ..engine.slots import survey
from ..model import Model, up_to_date
from ..rules import refuse_if_changed

MAX_STEPS = 10**14
LONG_WORK = 1_000_000  # cell-steps; below it a progress bar would cost more than the work


class Simulation:
    """One run of `model`, relaxed and at t = 0. It is run `run` of `simulate` with that `seed`.

    All positions are measured from the cluster's centre of mass at t = 0, or for a model with a
    `ground` or a `start` from that of its first layout. In a `box` they count from its centre,
    and on across its edge. Every array is a copy.
    """

    def __init__(self, model: Model, seed: int = 0, run: int = 0) -> None:
        check.instance("model", model, Model)
        self._model = model = up_to_date(model)
        vars(self)["seed"] = check.whole("seed", seed, 0)
        self._run = PottsRun(model, int(seed), check.whole("run", run, 0, 2**53))
        with self._progress(PottsRun.RELAXATION) as report:
            self._run.advance(0, report)

    @property
    def model(self) -> Model:
        """What is simulated. It cannot be changed."""
        return self._model

    def __setattr__(self, name: str, value: object) -> None:
        if name[0] != "_" and (type(self) is Simulation or name in vars(Model)):
            raise AttributeError(
                f"{name} cannot be changed, since the running cells would not follow it. "
                "Make a new Simulation(model, seed)."
            )
        super().__setattr__(name, value)

    def step(self, n: int = 1) -> None:
        """Advance by `n` MCS."""
        n = check.whole("n", n, 0, MAX_STEPS)
        for running in self.model.rules.values():
            refuse_if_changed(running)
        with self._progress(n) as report:
            self._run.advance(self.time + n, report)

    @property
    def time(self) -> int:
        """The MCS since t = 0."""
        return int(self._run.tally["time"])

    @property
    def flips(self) -> int:
        """The copy attempts accepted since t = 0."""
        return int(self._run.tally["flips"])

    @property
    def volumes(self) -> NDArray[np.int64]:
        """The number of sites of each cell, (n_cells,)."""
        return self._run.cells["volume"].astype(np.int64)

    @property
    def centres(self) -> NDArray[np.float64]:
        """The cells' centroids, (n_cells, dim)."""
        cells = self._run.cells
        return (cells["centre"] + cells["travelled"])[:, : self.model.dim] - self._zero

    @property
    def centre(self) -> NDArray[np.float64]:
        """The cluster's centre of mass, (dim,): the mean over all occupied sites."""
        return np.average(self.centres, axis=0, weights=self.volumes)

    @property
    def polarity(self) -> NDArray[np.float64]:
        """The cells' unit polarities, (n_cells, dim)."""
        return self._run.cells["polarity"][:, : self.model.dim].copy()

    @property
    def memory(self) -> NDArray[np.float64]:
        """What the cells remember, (n_cells, numbers). With no `memory` rule there are none."""
        state = self._run.state
        return state.senses["memory"][:, : state.params.memory_size].copy()

    @property
    def contacts(self) -> NDArray[np.int32]:
        """The number of faces that each two cells share, (n_cells, n_cells)."""
        pairs = self._run.touching
        first, second = pairs["first"] - 1, pairs["second"] - 1
        faces = np.zeros((self.model.n_cells,) * 2, dtype=np.int32)
        faces[first, second] = faces[second, first] = pairs["faces"]
        return faces

    @property
    def pieces(self) -> int:
        """The number of groups of cells that are linked by contact. A whole cluster is one."""
        return self._run.pieces

    def sites(self) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
        """The positions (M, dim) of all occupied sites, and the cell (from 0) that owns each.

        Unlike `lattice`, this stays small however far the cells have scattered.
        """
        sites, owners = self._run.occupied()
        return sites - self._zero, owners.astype(np.int64) - 1

    @property
    def lattice(self) -> NDArray[np.int32]:
        """The box or the space round the cells, [x, y, z]: 0 is the medium and i + 1 is cell i."""
        sites, owners = self._run.occupied()
        widths = self.model.widths
        sites = sites % widths if widths else sites - sites.min(axis=0) + 1
        shape = widths or (sites.max(axis=0) + 2).tolist()
        if (size := 4 * math.prod(shape)) > 2**26 and size > free_memory():
            raise MemoryError(
                f"the cells have scattered over {' × '.join(map(str, shape))} sites, too many "
                "for one lattice in memory. Use sites() instead."
            )
        lattice = np.zeros(shape, dtype=np.int32)
        lattice[tuple(sites.T)] = owners
        return lattice

    @property
    def origin(self) -> NDArray[np.float64]:
        """The position of the first site of `lattice`, (dim,)."""
        return -self._zero if self.model.box else self.sites()[0].min(axis=0) - 1

    def ground_at(self, points: ArrayLike) -> NDArray[np.float64]:
        """The ground's energy at `points` (..., dim): 0 with no ground, NaN where it fails."""
        at = np.ascontiguousarray(check.numbers("points", points))
        if at.shape[-1] != self.model.dim:
            raise ValueError(f"points must have the shape (..., {self.model.dim}), got {at.shape}")
        energies, at = np.zeros(at.shape[:-1]), self.model.wrap(at)
        if ground := self._run.rules.get("ground"):
            survey(ground.addresses, at.reshape(-1, self.model.dim), energies.reshape(-1))
        return energies

    @property
    def _zero(self) -> NDArray[np.float64]:
        return self._run.tally["origin"][: self.model.dim]

    @contextmanager
    def _progress(self, steps: int) -> Iterator[Report]:
        if steps * self.model.n_cells < LONG_WORK:
            yield count_steps
        else:
            with progress_bar(steps) as bar:
                yield bar.update
