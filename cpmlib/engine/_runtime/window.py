"""Unbounded space in bounded memory.

Of the infinite lattice we keep only the rows, columns (and planes) that pass near a cell, and
remember their true coordinates. Empty stretches between cells that have parted are cut out, so
memory follows the number of cells and not the distance between them. When a cell comes near a
cut, the loop pauses and the window is laid out afresh round the cells.
"""

import math

from ..state import MEDIUM, Array, Record, State
from .boundary import add_contact, add_edge, edge_at, is_full, split_edge
from .jit import part
from .prefetch import MANY_EDGES
from .sites import locate, resize

MARGINS = (16, 8, 5)  # the least number of sites kept round each cell: the first that is affordable
AFFORDABLE = 2**16
MAX_WINDOW = 2**26
REACH = 2  # an attempt looks at the neighbours of a cell's neighbours


@part
def collect(state: State, sites: Array) -> None:
    """List the occupied sites. Every stretch of a cell along the last axis starts at an edge."""
    window, dim, listed = state.window, state.params.dim, 0
    for edge in state.boundary.edges[: state.tally.n_edges]:
        low, axis = split_edge(edge, dim)
        site, owner = low + 1, window.owner[low + 1]
        while axis == dim - 1 and owner != MEDIUM and window.owner[site] == owner:
            entry = sites[listed]
            entry.owner = owner
            entry.x[0], entry.x[1], entry.x[2] = locate(window, site, dim)[0]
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
            layout.bits[axis] = _bits(_columns(spans[axis], margin))
        bits = layout.bits[0] + layout.bits[1] + layout.bits[2]
        if bits <= _bits(AFFORDABLE):
            break
    return bits <= _bits(params.max_window)


@part
def lay_out(state: State, sites: Array) -> None:
    """Put the `sites` into the window that was planned for them, and count everything afresh."""
    tally, window, boundary, dim = state.tally, state.window, state.boundary, state.params.dim
    for axis in range(dim):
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
        site = 0
        for axis in range(dim):
            site += window.steps[axis] * _column_at(window.coordinate[axis], entry.x[axis])
        window.owner[site] = entry.owner
        resize(state.cells[entry.owner], entry.x, +1.0, dim)
        entry.x[0] = site  # the list has served, and now keeps each site's index
    for entry in sites:
        site = int(entry.x[0])
        for axis in range(dim):
            for other in (site - window.steps[axis], site + window.steps[axis]):
                if window.owner[other] < entry.owner:  # so that each face counts once
                    add_edge(boundary, tally, edge_at(min(site, other), dim) + axis)
                    if not is_full(boundary, tally):
                        add_contact(boundary, tally, entry.owner, window.owner[other], +1)
    tally.large = tally.n_edges > MANY_EDGES
    tally.needs_room = is_full(boundary, tally)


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
    window, spans, dim = state.window, state.spans[axis], state.params.dim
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

    step = window.steps[axis] = 1 << window.shifts[axis]
    middle, bit = (4**dim - 1) // 3, 4 ** (dim - 1 - axis)  # as in `neighbourhood.bit_of`
    window.step_to[middle - bit], window.step_to[middle + bit] = -step, step
    window.edge_to[middle - bit], window.edge_to[middle + bit] = axis - edge_at(step, dim), axis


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
