"""How a run starts: square or cubic cells side by side, which relax and then get a polarity."""

import math

from .chance import normal, sow
from .jit import part
from .sites import centre_of_mass
from .state import MEDIUM, Array, State

RELAXATION = 500  # MCS without activity before t = 0


@part
def begin(state: State) -> None:
    """Set the clock and the cells back, and give the run random numbers of its own."""
    rules, tally, dim = state.rules, state.tally, state.rules.dim
    run = rules.first_run + tally.finished
    sow(tally.move_stream, rules.seed, 2 * run)
    sow(tally.turn_stream, rules.seed, 2 * run + 1)
    tally.time, tally.clock = -RELAXATION, 0
    tally.n_edges, tally.n_contacts, tally.needs_room = 0, 0, True
    state.cells[MEDIUM].volume = 1e15
    for cell in state.cells[1:]:
        unit_ball = math.pi if dim == 2 else 4 / 3 * math.pi
        cell.radius = (cell.target_volume / unit_ball) ** (1 / dim)
        cell.volume = _side(cell.target_volume, dim) ** dim
        cell.polarity[0] = cell.polarity[1] = cell.polarity[2] = 0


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
    """At t = 0, each cell gets a random direction, and the centre of mass becomes the origin."""
    tally, dim = state.tally, state.rules.dim
    for cell in state.cells[1:]:
        p = cell.polarity
        for axis in range(dim):
            p[axis] = normal(tally.turn_stream)
        length = math.sqrt(p[0] ** 2 + p[1] ** 2 + p[2] ** 2)
        for axis in range(dim):
            p[axis] /= length
            if state.rules.starts_aligned:
                p[axis] = state.cells[1].polarity[axis]
    for axis in range(dim):
        tally.origin[axis] = centre_of_mass(state.cells, axis)
    tally.attempts = tally.flips = 0
