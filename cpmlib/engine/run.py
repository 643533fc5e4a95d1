"""Python's side of a Potts run: it writes the model into a block, supplies memory, and pauses."""

import hashlib
from collections.abc import Callable

import numpy as np

from .._support.errors import briefly
from ..model import LinearGradient, Model, Particles
from ..model.start_labels import sites_of
from ..rules import Rule
from . import start
from ._runtime import driver, window
from ._runtime.internals import LINE
from ._runtime.memory import CELLS_AT, NEXT, NOW, carve, header, tables
from ._runtime.rule_compiler import CompiledRule
from ._runtime.screening import MANY_EDGES
from .faults import explain
from .polarity import Gradient
from .potts import is_small_and_open
from .state import CELL, MEDIUM, SITE, Array, Record, Recorder, State

ATTEMPTS_PER_CALL = 2_000_000  # some hundredths of a second, so that Ctrl-C is heard

# Hears of the steps done since its last call, many times a second, and may raise to stop a run.
Report = Callable[[int], object]


def persistence(model: Model | Particles) -> tuple[Array, Gradient]:
    """Each cell's own τ, or NaN and the gradient."""
    tau = model.tau
    if isinstance(tau, LinearGradient):
        gradient = Gradient(tau.low, tau.high, tau.slope, tau.sensed_at == "cluster")
        return np.full(model.n_cells, np.nan), gradient
    return np.full(model.n_cells, np.inf if isinstance(tau, Rule) else tau), Gradient()


def recorder_for(
    model: Model | Particles, runs: int, frames: int, every: int, cells: bool
) -> Recorder:
    """Room for `runs` runs, and for each cell's own track if `cells`."""
    each = (runs, frames * cells, model.n_cells)
    cluster, cell = np.empty((2, runs, frames, model.dim)), np.empty((2, *each, model.dim))
    contacts, pieces = np.empty(each, np.int32), np.empty(each[:2], np.int32)
    rule = getattr(model, "memory", None) if cells else None
    memory = np.empty((*each, CompiledRule(rule, "memory", model.dim).size if rule else 0))
    each_cell = cell[0], cell[1], contacts, pieces, memory
    return Recorder(every, cluster[0], cluster[1], *each_cell, broken=np.zeros(runs, bool))


def new_block(model: Model, seed: int, first_run: int) -> Array:
    """A block that holds the model, and no cells on a lattice yet."""
    j_rows = model.n_cells if np.ndim(model.j_cell_cell) else 0
    given = sites_of(model.start, model.widths) if isinstance(model.start, np.ndarray) else None
    start_sites = len(given[0]) if given else 0
    size = (model.n_cells + 1) * (CELL.itemsize + 8) + 8 * j_rows**2 + start_sites * SITE.itemsize
    block = np.zeros(CELLS_AT + size + 4 * LINE, np.uint8)
    params = header(block)[0]
    params.j_rows, params.start_sites = j_rows, start_sites
    params.dim, params.n_cells, params.first_run = model.dim, model.n_cells, first_run
    if seed >= 2**128:
        seed = int.from_bytes(hashlib.sha256(hex(seed).encode()).digest()[:16])
    params.seed = np.array([seed % 2**64, seed >> 64], np.uint64)
    params.temperature, params.gamma = model.temperature, model.gamma
    params.starts_aligned = model.start_polarity == "aligned"
    params.margins, params.max_window = window.MARGINS, window.MAX_WINDOW
    owners, custom, _ = tables(block)
    cells = owners[1:]
    cells["tau"], gradient = persistence(model)
    params.low, params.high, params.slope, params.sensed_at_cluster = gradient
    cells["target_volume"] = model.volume
    cells["kappa"] = 0 if isinstance(model.kappa, Rule) else model.kappa
    cells["lambda_volume"], cells["lambda_shape"] = model.lambda_volume, model.lambda_shape
    custom.j_medium[1:], custom.j_matrix[:] = model.j_cell_medium, model.j_cell_cell
    params.j_cell_medium, params.j_cell_cell = (custom.j_medium[1], np.ravel(model.j_cell_cell)[0])
    params.unequal_j = j_rows > 0 or isinstance(model.j_cell_medium, tuple)
    if given:
        custom.start["x"][:, : model.dim], custom.start["owner"] = given
    if model.widths:
        params.box[: model.dim], params.per_box[: model.dim] = (
            model.widths,
            np.divide(1, model.widths),
        )
    params.scattered = isinstance(model.start, str)
    return block


class PottsRun:
    """The runs of a model from number `first` on. The latest can be looked into and taken on."""

    RELAXATION = start.RELAXATION

    def __init__(self, model: Model, seed: int, first: int) -> None:
        self.dim, self.block = model.dim, new_block(model, seed, first)
        self.tally.time = -self.RELAXATION
        # A guess until the cells are laid out, so that the first kernel is the one that they need.
        self.faces = model.dim * np.sum(self.cells["target_volume"] ** (1 - 1 / model.dim))
        self.tally.is_tissue = self.faces > MANY_EDGES
        self.no_recorder = recorder_for(model, runs=1, frames=0, every=1, cells=False)
        # The block holds only their addresses, so this keeps them alive.
        self.rules = {slot: CompiledRule(r, slot, model.dim) for slot, r in model.rules.items()}
        for slot, rule in self.rules.items():
            header(self.block)[0][slot] = rule.addresses
        header(self.block)[0].memory_size = self.rules["memory"].size if model.memory else 0
        self.small_and_open = is_small_and_open(*header(self.block)[:2])

    @property
    def tally(self) -> Record:
        return header(self.block)[1]

    @property
    def cells(self) -> Array:
        """The table of cells, without the medium."""
        return tables(self.block)[0][1:]

    @property
    def state(self) -> State:
        return carve(self.block, NOW)

    @property
    def touching(self) -> Array:
        """The contacts between cells."""
        pairs = self.state.boundary.contacts[: self.tally.n_contacts]
        return pairs[(pairs["first"] != MEDIUM) & (pairs["faces"] > 0)]

    @property
    def pieces(self) -> int:
        from scipy.cluster.hierarchy import DisjointSet  # slow to import

        groups = DisjointSet(range(1, len(self.cells) + 1))
        for first, second, _ in self.touching.tolist():
            groups.merge(first, second)
        return int(groups.n_subsets)

    def compile(self) -> None:
        """The kernels that it will need. Borders roughen, so a cluster may yet become a tissue."""
        for small_and_open in {
            self.small_and_open,
            self.small_and_open and bool(3 * self.faces < MANY_EDGES),
        }:
            driver.kernel_for(self.dim, small_and_open)(self.block, 0, self.no_recorder, 0)

    def advance(self, until: int, report: Report, recorder: Recorder | None = None) -> None:
        """Take one run to the time `until`; or one for each row of `recorder`, and record them."""
        recorder, status = recorder or self.no_recorder, driver.PAUSED
        while status != driver.DONE:
            tally = self.tally
            runs, time = int(tally["finished"]), int(tally["time"])
            kernel = driver.kernel_for(self.dim, self.small_and_open)
            status = kernel(self.block, until, recorder, ATTEMPTS_PER_CALL)
            runs, time = int(tally["finished"]) - runs, int(tally["time"]) - time
            report(runs * (self.RELAXATION + until) + time)
            if status == driver.PAUSED:
                self.small_and_open = is_small_and_open(*header(self.block)[:2])
            elif status == driver.NEEDS_MEMORY:
                self._grow()
            elif status == driver.FAULT:
                raise briefly(ValueError(explain(self.state, self.rules)))
            elif status == driver.TOO_WIDE:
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
        driver.list_sites(self.block, sites)
        return sites["x"][:, : self.dim].astype(np.int64), sites["owner"]
