"""One block of bytes holds a whole run, so Python and a browser need only supply the block.

    | parameters | tally | layouts | cells | custom | senses | window and boundary | free | sites |

It holds no address within itself, so it may be copied into a larger one. Only what follows the
senses ever moves, and the list of sites is there only while it does.
"""

import numpy as np

from ..state import (
    BATCH,
    CELL,
    COMING,
    CONTACT,
    LAYOUT,
    PARAMETERS,
    SENSES,
    SITE,
    TALLY,
    Array,
    Boundary,
    Custom,
    Record,
    State,
    Window,
)
from .internals import LINE, take
from .jit import pasted

NOW, NEXT = 0, 1  # the layout in use, and the one being planned


@pasted
def header(block: Array) -> tuple[Record, Record, Array, int]:
    """The parameters, the tally and the two layouts, and the byte at which the cells start."""
    params, at = take(block, 0, PARAMETERS, (1,))
    tally, at = take(block, at, TALLY, (1,))
    layouts, at = take(block, at, LAYOUT, (2,))
    return params[0], tally[0], layouts, at


@pasted
def tables(block: Array) -> tuple[Array, Custom, int]:
    """The tables that the caller fills, and the byte after them."""
    params, _, _, at = header(block)
    cells, at = take(block, at, CELL, (params.n_cells + 1,))
    j_medium, at = take(block, at, np.float64, (params.n_cells + 1,))
    j_matrix, at = take(block, at, np.float64, (params.j_rows, params.j_rows))
    start, at = take(block, at, SITE, (params.start_sites,))
    return cells, Custom(j_medium, j_matrix, start), at


@pasted
def carve(block: Array, which: int) -> State:
    """The block as named arrays, by the layout `NOW` or `NEXT`. This touches none of them."""
    params, tally, layouts, _ = header(block)
    layout, dim = layouts[which], params.dim
    x, y, z = layout.bits[0], layout.bits[1], layout.bits[2]
    sites, widest = 1 << x + y + z, 1 << max(x, y, z)

    cells, custom, at = tables(block)
    senses, at = take(block, at, SENSES, (params.n_cells,))
    group, at = take(block, at, np.int64, (params.n_cells + 1,))
    spans, at = take(block, at, np.float64, (dim, 2, params.n_cells))
    coming, at = take(block, at, COMING, (BATCH,))
    changed, at = take(block, at, np.int64, (params.n_cells + 1,))
    box = max(params.box[0], 1) * max(params.box[1], 1) * max(params.box[2], 1)
    taken, at = take(block, at, np.bool_, (int(box) * params.scattered,))
    steps, at = take(block, at, np.int64, (3,))
    step_to, at = take(block, at, np.int32, (64,))
    edge_to, at = take(block, at, np.int32, (8, 64))
    coordinate, at = take(block, at, np.float64, (dim, widest))
    near_cut, at = take(block, at, np.bool_, (dim, widest))
    twin, at = take(block, at, np.int32, (dim, widest))
    owner, at = take(block, at, np.uint16, (sites + 1,))  # rows are read four sites wide
    laps, at = take(block, at, np.int8, ((sites << dim - 1) * (params.box[0] > 0),))
    contacts, at = take(block, at, CONTACT, (layout.contacts,))
    directory, at = take(block, at, np.uint32, (2 * layout.contacts,))
    edges, at = take(block, at, np.uint32, (layout.edges,))
    place, at = take(block, at, np.uint32, (sites << dim - 1,))
    ground, at = take(block, at, np.float64, (sites * (params.ground[0] != 0),))

    shifts, masks = (y + z, z, 0), ((1 << x) - 1, (1 << y) - 1, (1 << z) - 1)
    window = Window(
        owner, shifts, masks, steps, step_to, edge_to, coordinate, near_cut, twin, laps, ground
    )
    boundary = Boundary(edges, place, contacts, directory)
    return State(
        params,
        tally,
        cells,
        window,
        boundary,
        custom,
        senses,
        group,
        spans,
        coming,
        changed,
        taken,
        at,
    )


# For those who write a model into a block, as `header` has them.
TALLY_AT = PARAMETERS.itemsize + LINE - 1 & -LINE
CELLS_AT = header(np.zeros(4096, np.uint8))[3]
