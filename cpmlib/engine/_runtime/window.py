"""Unbounded space in bounded memory.

Of the infinite lattice we keep only the rows, columns (and planes) that pass near a cell, and
remember their true coordinates. Empty stretches between cells that have parted are cut out, so
memory follows the number of cells and not the distance between them. When a cell comes near a
cut, the loop pauses and the window is laid out afresh round the cells. A periodic box is kept
whole; see `halo.py`.
"""

import math

from ..box import unwrapped
from ..state import MEDIUM, Array, Record, State, Window
from .boundary import add_contact, add_edge, edge_at, is_full, split_edge
from .halo import HALO, copy_across, keep_box
from .jit import part
from .neighbourhood import face_bits
from .screening import MANY_EDGES
from .sites import locate, resize

MARGINS = (16, 8, 5)  # the least number of sites kept round each cell: the first that is affordable
AFFORDABLE = 2**16
MAX_WINDOW = 2**26
REACH = 2  # an attempt looks at the neighbours of a cell's neighbours


@part
def collect(state: State, sites: Array) -> None:
    """List the occupied sites. Every stretch of a cell along the last axis starts at an edge."""
    params, window, dim, listed = state.params, state.window, state.params.dim, 0
    width = int(params.box[dim - 1])
    for edge in state.boundary.edges[: state.tally.n_edges]:
        low, axis = split_edge(edge, dim)
        site, owner = low + 1, window.owner[low + 1]
        while axis == dim - 1 and owner != MEDIUM and window.owner[site] == owner:
            if width and site & window.masks[axis] > width:  # it goes on across the edge
                site -= width
            entry, x = sites[listed], locate(window, site, dim)[0]
            entry.owner, x = owner, unwrapped(state, x, site, dim) if width else x
            for along in range(3):
                entry.x[along] = x[along] + state.cells[owner].travelled[along]
            listed, site = listed + 1, site + 1


@part
def plan(state: State, sites: Array, layout: Record) -> bool:
    """Choose the sizes of a window that holds the `sites`. Returns whether it is allowed."""
    params, spans, dim = state.params, state.spans, state.params.dim
    _measure(sites, spans)
    layout.edges = 4 * dim * len(sites) + 64  # twice the most there can be now
    touching = 0  # a new window forgets the others, so they must not make it ever larger
    for contact in state.boundary.contacts[: state.tally.n_contacts]:
        touching += contact.faces > 0
    layout.contacts = 1 << _bits(max(16 * len(state.cells), 2 * touching + 32))
    for margin in params.margins:
        # Widths are powers of two, so that an index splits into columns without a division.
        for axis in range(dim):
            width = int(params.box[axis])
            layout.bits[axis] = _bits(width + HALO if width else _columns(spans[axis], margin))
        bits = layout.bits[0] + layout.bits[1] + layout.bits[2]
        if bits <= _bits(AFFORDABLE):
            break
    return bits <= _bits(params.max_window)


@part
def lay_out(state: State, sites: Array) -> None:  # noqa: C901 (a compiled loop for each array)
    """Put the `sites` into the window that was planned for them, and count everything afresh."""
    tally, window, boundary, dim = state.tally, state.window, state.boundary, state.params.dim
    box = state.params.box
    for axis in range(dim):
        _number_steps(window, axis, dim)
        if box[axis]:
            keep_box(state, axis)
        else:
            _keep_columns(state, axis)
    for i in range(len(window.owner)):
        window.owner[i] = MEDIUM
    for i in range(len(window.ground)):
        window.ground[i] = math.nan
    for i in range(len(boundary.directory)):
        boundary.directory[i] = 0
    for cell in state.cells[1:]:
        cell.volume = cell.site_sum[0] = cell.site_sum[1] = cell.site_sum[2] = 0
    tally.n_edges = tally.n_contacts = 0

    for entry in sites:
        site, cell = 0, state.cells[entry.owner]
        for axis in range(dim):
            x, width = entry.x[axis], int(box[axis])
            column = 1 + int(x) % width if width else _column_at(window.coordinate[axis], x)
            site += window.steps[axis] * column
        window.owner[site] = entry.owner
        rim = _count_laps(window, site, cell, entry.x, box, dim) if box[0] else 0
        resize(cell, entry.x, +1.0, dim)
        entry.x[0], entry.x[1] = site, rim  # the list has served, and now keeps these
    for entry in sites:
        site, rim = int(entry.x[0]), int(entry.x[1])
        for axis in range(dim):
            for bit in face_bits(axis, dim):
                other = window.owner[site + window.step_to[bit]]
                if other < entry.owner:  # so that each face counts once
                    add_edge(boundary, tally, edge_at(site, dim) + window.edge_to[rim, bit])
                    if not is_full(boundary, tally):
                        add_contact(boundary, tally, entry.owner, other, +1)
    tally.is_tissue = tally.n_edges > MANY_EDGES
    tally.needs_room = is_full(boundary, tally)


@part
def _count_laps(window: Window, site: int, cell: Record, x: Array, box: Array, dim: int) -> int:
    """Count them from the cell's first site, and take the rest out of x. Returns the site's rim."""
    for axis in range(dim):
        width = int(box[axis])
        if cell.volume == 0:
            cell.travelled[axis] = int(x[axis]) // width * width
        x[axis] -= cell.travelled[axis]
        window.laps[edge_at(site, dim) + axis] = int(x[axis]) // width
    return copy_across(window, site, dim)[1]


@part
def _measure(sites: Array, spans: Array) -> None:
    """Where the cells begin and end along each axis. Sorted apart, these cover the same ground."""
    for axis in range(len(spans)):
        lows, highs = spans[axis, 0], spans[axis, 1]
        for i in range(len(lows)):
            lows[i], highs[i] = math.inf, -math.inf
        for site in sites:
            i = site.owner - 1
            lows[i], highs[i] = min(lows[i], site.x[axis]), max(highs[i], site.x[axis])
        _sort(lows)
        _sort(highs)


@part
def _columns(spans: Array, margin: int) -> int:
    """How many columns lie within `margin` of a cell."""
    total, last = 0.0, -math.inf
    for i in range(spans.shape[1]):
        first, last = max(last + 1, spans[0, i] - margin), spans[1, i] + margin
        total += last - first + 1
    return int(total)


@part
def _keep_columns(state: State, axis: int) -> None:
    """Fill the window's tables for one axis, with the widest margin that fits its width."""
    window, spans = state.window, state.spans[axis]
    margin = 0
    for bit in range(8, -1, -1):
        if _columns(spans, margin + (1 << bit)) <= window.masks[axis] + 1:
            margin += 1 << bit
    at, kept, x = window.coordinate[axis], 0, -math.inf
    for i in range(spans.shape[1]):
        x = max(x, spans[0, i] - margin)
        while x <= spans[1, i] + margin:
            at[kept], kept, x = x, kept + 1, x + 1
    for i in range(len(at)):
        at[i] = at[i] if i < kept else math.inf
        whole = REACH <= i < kept - REACH and at[i + REACH] - at[i - REACH] == 2 * REACH
        window.near_cut[axis, i] = not whole


@part
def _number_steps(window: Window, axis: int, dim: int) -> None:
    """The ways from a site to its two neighbours along an axis, and to the edges between them."""
    step = window.steps[axis] = 1 << window.shifts[axis]
    behind, ahead = face_bits(axis, dim)
    window.step_to[behind], window.step_to[ahead] = -step, step
    for edge_to in window.edge_to:
        edge_to[behind], edge_to[ahead] = axis - edge_at(step, dim), axis


# NumPy's own searching and sorting would allocate memory.


@part
def _column_at(coordinates: Array, x: float) -> int:
    column, jump = 0, len(coordinates) >> 1
    while jump:
        column += jump if coordinates[column + jump] <= x else 0
        jump >>= 1
    return column


@part
def _sort(values: Array) -> None:
    """Shell's method."""
    gap = len(values)
    while gap > 1:
        gap = gap // 3 + 1
        for i in range(gap, len(values)):
            while i >= gap and values[i - gap] > values[i]:
                values[i - gap], values[i] = values[i], values[i - gap]
                i -= gap


@part
def _bits(n: int) -> int:
    """The least b with 2ᵇ ≥ n."""
    bits = 0
    while 1 << bits < n:
        bits += 1
    return bits
