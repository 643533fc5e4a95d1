"""The engine's own first layouts of square or cubic cells: side by side, or scattered in a box."""

from ._runtime.jit import part
from ._runtime.rng import draw, seed_stream
from .slots import is_wall
from .state import NO_ROOM, Array, State

TRIES = 10_000  # to find a place for one cell


@part
def block_of_cells(cells: Array, dim: int, sites: Array) -> None:
    """List the sites of cells that fill a block ⌈N^(1/dim)⌉ cells wide, row by row."""
    width = 1
    while width**dim < len(cells) - 1:
        width += 1
    for axis in range(dim):
        _stack(cells[1:], width, axis, dim)
    listed = 0
    for owner in range(1, len(cells)):
        side = side_of(cells[owner].target_volume, dim)
        for within in range(side**dim):
            site, listed = sites[listed], listed + 1
            site.owner = owner
            for axis in range(dim):
                site.x[axis] = cells[owner].centre[axis] + within // side**axis % side


@part
def _stack(cells: Array, width: int, axis: int, dim: int) -> None:
    """Join cells into rows (along x), rows into layers (y), or layers into a block (z).

    Until the cells are on the lattice, `centre` holds each one's corner.
    """
    size, support = width**axis, 0
    for first in range(0, len(cells), size):
        piece = cells[first : first + size]
        for cell in piece:
            cell.centre[axis] = 0
        if first // size % width > 0:
            # Rest on the largest cell below, so that unequal cells touch and never overlap.
            below, above = cells[first - size + support], piece[min(support, len(piece) - 1)]
            for along in range(axis + 1):
                shift = below.centre[along] - above.centre[along]
                shift += side_of(below.target_volume, dim) if along == axis else 0
                for cell in piece:
                    cell.centre[along] += shift
        support = 0
        for i in range(len(piece)):
            support = i if piece[i].volume > piece[support].volume else support


@part
def side_of(volume: float, dim: int) -> int:
    """The whole number nearest to V₀^(1/dim), found with no root that could round either way."""
    side = 1
    while (2 * side + 1) ** dim < volume * 2**dim:
        side += 1
    return side


@part
def scatter(state: State, sites: Array) -> None:
    """List the sites of cells that are dropped at random, one by one, wherever they fit.

    The first may leave no room for the last, so we start again while there are tries left.
    """
    params, tally, cells = state.params, state.tally, state.cells
    # Anew, since we come here twice if the block had to grow.
    seed_stream(tally.move_stream, params.seed, 2 * (params.first_run + tally.finished), 0)
    largest, tries_left, listed = 1, TRIES * (200 + len(cells) // 10), 0
    for cell in cells[1:]:
        largest = max(largest, side_of(cell.target_volume, params.dim))
    while listed < len(sites) and not tally.fault:
        for i in range(len(state.taken)):
            state.taken[i] = False
        listed, tries = 0, 0
        for side in range(largest, 0, -1):  # small cells fit between large ones
            for owner in range(1, len(cells)):
                if tries < TRIES and cells[owner].volume == side**params.dim:
                    tries = _drop(state, owner, side, sites[listed : listed + side**params.dim])
                    tries_left, listed = (
                        tries_left - tries,
                        listed + side**params.dim * (tries < TRIES),
                    )
        if listed < len(sites) and tries_left < 0 and not tally.fault:
            tally.fault = NO_ROOM


@part
def _drop(state: State, owner: int, side: int, sites: Array) -> int:
    """Find a place for one cell. Returns how many were tried in vain."""
    params, tally, dim = state.params, state.tally, state.params.dim
    corner = state.cells[owner].centre
    for tries in range(TRIES):
        for axis in range(dim):
            corner[axis] = draw(tally.move_stream, int(params.box[axis]))[0]
        fits = True
        for within, site in enumerate(sites):
            site.owner = owner
            for axis in range(dim):
                site.x[axis] = corner[axis] + within // side**axis % side
            if state.taken[_index(state, corner, within, side, 0)] or is_wall(params, tally, site):
                fits = False
                break
        if tally.fault:
            break
        if fits:
            for within in range((side + 2) ** dim):  # with the sites round it, to keep cells apart
                state.taken[_index(state, corner, within, side + 2, -1)] = True
            return tries
    return TRIES


@part
def _index(state: State, corner: Array, within: int, side: int, shift: int) -> int:
    """Where a site of a square or a cube, whose corner is shifted, lies in `taken`."""
    index = 0
    for axis in range(state.params.dim):
        width, x = int(state.params.box[axis]), int(corner[axis]) + within // side**axis % side
        index = index * width + (x + shift) % width
    return index
