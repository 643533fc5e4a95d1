"""How a run starts: cells are laid on the lattice, relax and get a polarity."""

import math

from ._runtime.jit import part
from ._runtime.rng import normal, seed_stream
from ._runtime.sites import centre_of_mass
from .placing import block_of_cells, scatter, side_of
from .senses import awaken, sense
from .slots import has_cell_rules, is_wall, set_push
from .state import BLOCK_TOO_WIDE, IN_A_WALL, MEDIUM, Array, State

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
        cell.volume = 0 if params.start_sites else side_of(cell.target_volume, dim) ** dim
        cell.polarity[0] = cell.polarity[1] = cell.polarity[2] = 0
    for site in state.custom.start:
        state.cells[site.owner].volume += 1


@part
def first_sites(state: State, sites: Array) -> None:  # noqa: C901 (a compiled loop for each axis)
    """List the sites that the cells start on, of which none is a wall, and choose the origin."""
    params, tally, dim = state.params, state.tally, state.params.dim
    for axis in range(dim):
        tally.origin[axis] = (params.box[axis] - 1) / 2
    if params.scattered:
        scatter(state, sites)
        return
    if not params.start_sites:
        block_of_cells(state.cells, dim, sites)
    for i, given in enumerate(state.custom.start):
        sites[i] = given
    for axis in range(dim):
        total, low, high = 0.0, math.inf, -math.inf
        for site in sites:
            total, low, high = total + site.x[axis], min(low, site.x[axis]), max(high, site.x[axis])
        if not params.box[axis]:
            tally.origin[axis] = total / len(sites)
        elif not params.start_sites:  # a given start has its place in the box already
            if high - low >= params.box[axis]:
                tally.fault = BLOCK_TOO_WIDE
            for site in sites:
                site.x[axis] += math.floor(tally.origin[axis] - total / len(sites) + 0.5)
    for site in sites:
        if not tally.fault and is_wall(params, tally, site):
            tally.fault, tally.culprit = IN_A_WALL, site.owner - 1


@part
def polarise(state: State) -> None:
    """At t = 0, each cell gets a random direction, and its rules begin.

    The centre of mass becomes the origin, unless that would move a ground, a box or a given start.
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
    if not (params.ground[0] or params.box[0] or params.start_sites):
        for axis in range(dim):
            tally.origin[axis] = centre_of_mass(state.cells, axis)
    tally.attempts = tally.flips = 0
    if has_cell_rules(params):
        awaken(params, tally, state.cells, state.senses)
        sense(params, tally, state.cells, state.boundary.contacts[: tally.n_contacts], state.senses)
    for index, seen in enumerate(state.senses):
        if params.kappa[0] and not set_push(params, tally, state.cells[index + 1], seen):
            return
