"""The data that the kernels work on. `memory.py` lays it all out in one block."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

MEDIUM = 0
BATCH = 32  # the attempts that `screening.py` judges at once
MOST_MEMORY = 8  # the numbers that a cell may remember

Array = NDArray[Any]
Record = Any  # one row of a structured array, with its fields as attributes: cell.volume
Vector = Any  # a tuple or a short array of floats


def _record(*fields: Any) -> np.dtype[Any]:
    return np.dtype((np.record, np.dtype(list(fields), align=True)))


def _whole_lines(*fields: Any) -> np.dtype[Any]:
    """A record that is padded to whole cache lines of 64 bytes, which makes its rows quicker."""
    spare = -_record(*fields).itemsize % 64
    return _record(*fields, *[("_", "f8", spare // 8)] * bool(spare))


# What all cells share. The caller writes it, and may change the physics while a run pauses.
PARAMETERS = _record(
    ("dim", "i8"),
    ("n_cells", "i8"),
    ("temperature", "f8"),
    ("j_cell_cell", "f8"),
    ("j_cell_medium", "f8"),
    ("gamma", "f8"),
    ("low", "f8"),  # τ(x), as in LinearGradient, for the cells whose own τ is NaN
    ("high", "f8"),
    ("slope", "f8"),
    ("sensed_at_cluster", "?"),
    ("starts_aligned", "?"),
    ("scattered", "?"),
    ("box", "f8", 3),  # its widths, and 1 over each; all 0 in open space
    ("per_box", "f8", 3),
    ("unequal_j", "?"),  # J is then read from the tables in `Custom`
    ("j_rows", "i8"),  # the sizes of two of those tables; 0 if the model has none
    ("start_sites", "i8"),
    ("cue", "i8", 2),  # each rule's compiled code and its parameters, as addresses; 0 if none
    ("tau", "i8", 2),
    ("ground", "i8", 2),
    ("align", "i8", 2),
    ("kappa", "i8", 2),
    ("memory", "i8", 2),
    ("memory_size", "i8"),
    ("seed", "u8", 2),
    ("first_run", "i8"),
    ("margins", "i8", 3),  # see `window.py`
    ("max_window", "i8"),
)

# A row for each cell. Row 0 is the medium: boundless, with no stiffness and no drive, so that
# the energy terms need no special case for it. In 2D the third components stay 0.
# The caller writes the fields that are named as in Model, with `target_volume` for its `volume`.
CELL = _whole_lines(
    ("centre", "f8", 3),
    ("polarity", "f8", 3),
    ("radius", "f8"),
    ("lambda_shape", "f8"),
    ("j", "f8"),  # these five are the prices of `energy.py`
    ("cost_to_shrink", "f8"),
    ("cost_to_grow", "f8"),
    ("push_on_loss", "f8"),
    ("push_on_gain", "f8"),
    ("volume", "f8"),
    ("target_volume", "f8"),
    ("lambda_volume", "f8"),
    ("kappa", "f8"),
    ("tau", "f8"),
    ("site_sum", "f8", 3),  # sums of whole numbers, so centroids never drift
    ("pull", "f8", 3),  # the summed polarities of the cells that it touches
    ("travelled", "f8", 3),  # in a box, what `centre` and `site_sum` leave out; see `box.py`
)

# What a rule knows of a cell: a row for each, without the medium.
SENSES = _record(
    ("index", "i8"),
    ("time", "i8"),
    ("run", "i8"),
    ("volume", "i8"),
    ("position", "f8", 3),
    ("polarity", "f8", 3),
    ("step", "f8", 3),
    ("touching", "i8"),
    ("outward", "f8", 3),
    ("other", "i8"),  # for `align`: how many rows further on the other cell is
    ("contact", "i8"),  # as that other: the faces that it shares with the cell,
    ("image", "f8", 3),  # and its position as the cell sees it
    ("rng", "u8", 4),  # the generator behind `cell.random()`
    ("memory_size", "i8"),
    ("memory", "f8", MOST_MEMORY),
)

# What has stopped a run for good.
BAD_CUE, BAD_TAU, BAD_GROUND, BAD_ALIGN, BAD_KAPPA, BAD_MEMORY = range(1, 7)
IN_A_WALL, BLOCK_TOO_WIDE, NO_ROOM = range(7, 10)

# How far the work has come. All zeros is the moment before the first run.
TALLY = _record(
    ("finished", "i8"),  # runs before this one
    ("time", "i8"),  # whole MCS; negative while the cells relax
    ("clock", "f8"),  # the part of the next MCS that has passed
    ("n_edges", "i8"),  # 0 until the run's cells are on the lattice
    ("n_contacts", "i8"),
    ("needs_room", "?"),  # the loop has paused for a new window
    ("needs_bytes", "i8"),  # the size of block that the engine last asked for
    ("move_stream", "u8", 4),  # the generators of `rng.py`: one for the copy attempts,
    ("turn_stream", "u8", 4),  # and one for the polarities, so that models can share their turns
    ("attempts", "i8"),
    ("flips", "i8"),
    ("origin", "f8", 3),  # the point on the lattice that positions count from
    ("position", "f8", 3),  # the centre of mass and the mean polarity, when last observed
    ("heading", "f8", 3),
    ("asked", "f8", 3),  # the site that the ground was last asked about
    ("rng_when_asked", "u8", 4),  # so that a failure can be repeated, and explained
    ("answer", "f8", MOST_MEMORY),  # what a rule last returned
    ("fault", "i8"),  # one of those above, or 0
    ("culprit", "i8"),  # the index of the cell that met it
    ("is_tissue", "?"),  # whether it has so many cells that its attempts are screened
)

# An attempt of the batch in `screening.py`, as it was when it was judged.
COMING = _record(
    *[(name, "u4") for name in ("number", "pair", "bits", "edge", "site", "source")],
    ("old", "u2"),
    ("new", "u2"),
    ("verdict", "u4"),
)

# The sizes of the arrays that grow and shrink with the window.
LAYOUT = _record(("bits", "i8", 3), ("edges", "i8"), ("contacts", "i8"))

CONTACT = _record(("first", "u2"), ("second", "u2"), ("faces", "i4"))
SITE = _record(("x", "f8", 3), ("owner", "u2"))


class Window(NamedTuple):
    """The part of the infinite lattice that is kept in memory; see `window.py`."""

    owner: Array  # for each site, flattened
    shifts: tuple[int, int, int]  # a step along an axis adds 1 << shift to the site's index
    masks: tuple[int, int, int]  # the window's width along each axis, minus 1
    steps: Array  # the same steps, for an axis that is not known when compiling
    step_to: Array  # a face neighbour's bit -> its index, minus the site's
    edge_to: Array  # [rim, a face neighbour's bit] -> the edge between them, minus the site's first
    coordinate: Array  # [axis, column] -> the true coordinate
    near_cut: (
        Array  # [axis, column] -> whether a cell there needs a new window, or is at a box's rim
    )
    twin: Array  # [axis, column] -> from a site to its copy across a box, or 0; see `halo.py`
    laps: Array  # for each site and axis, as edges are numbered; see `box.py`
    ground: Array  # each site's energy, or NaN until it is needed; empty if there is no ground


class Boundary(NamedTuple):
    """Where owners differ; see `boundary.py`."""

    edges: Array  # each is the face between a site and the next along an axis
    place: Array  # edge -> its place in `edges`
    contacts: Array  # CONTACT rows
    directory: Array  # a hash table: pair of owners -> 1 + its row in `contacts`


class Custom(NamedTuple):
    """What the caller writes after the cells, for a model that goes beyond the paper's."""

    j_medium: Array  # owner -> its J with the medium
    j_matrix: Array  # [cell, cell] from 0
    start: Array  # SITE rows


class State(NamedTuple):
    """All that there is to a run."""

    params: Record
    tally: Record
    cells: Array  # CELL rows
    window: Window
    boundary: Boundary
    custom: Custom
    senses: Array  # SENSES rows
    group: Array  # owner -> another of its piece: room to count the pieces
    spans: Array  # [axis, low or high, cell]: room to plan the next window
    coming: Array  # COMING rows
    changed: Array  # owner -> the last batch that may have changed it
    taken: Array  # for each site of the box: room to scatter the cells
    end: int  # the first byte of the block that none of these uses


class Recorder(NamedTuple):
    """Where to record, every `every` MCS. The arrays are as in `Tracks`, or have no frames."""

    every: int
    position: Array
    heading: Array
    cell_position: Array
    cell_polarity: Array
    cell_contacts: Array
    pieces: Array
    cell_memory: Array
    broken: Array
