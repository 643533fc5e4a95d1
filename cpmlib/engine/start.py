"""How a run starts: cells side by side, or as the model has them, relax and get a polarity."""

import math

from ._runtime.jit import part
from ._runtime.rng import normal, seed_stream
from ._runtime.sites import centre_of_mass
from .senses import awaken, sense
from .slots import ground_under, has_cell_rules, set_push
from .state import IN_A_WALL, MEDIUM, Array, State

RELAXATION = 500  # MCS without activity before t = 0


@part
def begin(state: State) -> None:
    """Set the clock and the cells back, and give the run random numbers of its own."""
    params, tally, dim = state.params, state.tally, state.params.dim
    run = params.first_run + tally.finished
    seed_stream(tally.move_stream, params.seed, 2 * run, 0)
    seed_stream(tally.turn_stream, params.seed, 2 * run + 1, 0)
    tally.time, tally.clock = -RELAXATION, 0
    tally.n_edges, tally.n_contacts, tally.needs_room = 0, 0, True
    state.cells[MEDIUM].volume = 1e15
    for cell in state.cells[1:]:
        unit_ball = math.pi if dim == 2 else 4 / 3 * math.pi
        cell.radius = (cell.target_volume / unit_ball) ** (1 / dim)
        cell.volume = 0 if params.start_sites else _side(cell.target_volume, dim) ** dim
        cell.polarity[0] = cell.polarity[1] = cell.polarity[2] = 0
    for site in state.custom.start:
        state.cells[site.owner].volume += 1


@part
def first_sites(state: State, sites: Array) -> None:
    """List the sites that the cells start on. Their centre is the origin, and none is a wall."""
    params, tally, dim = state.params, state.tally, state.params.dim
    if not params.start_sites:
        block_of_cells(state.cells, dim, sites)
    for i, given in enumerate(state.custom.start):
        sites[i] = given
    for axis in range(dim):
        total = 0.0
        for site in sites:
            total += site.x[axis]
        tally.origin[axis] = total / len(sites)
    for site in sites:
        if params.ground[0] and ground_under(params, tally, site.owner, site.x, dim) == math.inf:
            tally.fault, tally.culprit = IN_A_WALL, site.owner - 1
        if tally.fault:
            return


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
        side = _side(cells[owner].target_volume, dim)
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
                shift += _side(below.target_volume, dim) if along == axis else 0
                for cell in piece:
                    cell.centre[along] += shift
        support = 0
        for i in range(len(piece)):
            support = i if piece[i].volume > piece[support].volume else support


@part
def _side(volume: float, dim: int) -> int:
    """The whole number nearest to V₀^(1/dim), found with no root that could round either way."""
    side = 1
    while (2 * side + 1) ** dim < volume * 2**dim:
        side += 1
    return side


@part
def polarise(state: State) -> None:
    """At t = 0, each cell gets a random direction, and its rules begin.

    The centre of mass becomes the origin, unless that would move a ground or a given start.
    """
    params, tally, dim = state.params, state.tally, state.params.dim
    for cell in state.cells[1:]:
        p = cell.polarity
        for axis in range(dim):
            p[axis] = normal(tally.turn_stream)
        length = math.sqrt(p[0] ** 2 + p[1] ** 2 + p[2] ** 2)
        for axis in range(dim):
            p[axis] /= length
            if params.starts_aligned:
                p[axis] = state.cells[1].polarity[axis]
    if not (params.ground[0] or params.start_sites):
        for axis in range(dim):
            tally.origin[axis] = centre_of_mass(state.cells, axis)
    tally.attempts = tally.flips = 0
    if has_cell_rules(params):
        awaken(params, tally, state.cells, state.senses)
        sense(params, tally, state.cells, state.boundary.contacts[: tally.n_contacts], state.senses)
    for index, seen in enumerate(state.senses):
        if params.kappa[0] and not set_push(params, tally, state.cells[index + 1], seen):
            return
