"""The Monte Carlo loop."""

import math

from ._runtime.boundary import is_full, pick_pair, update_boundary
from ._runtime.jit import inline, part
from ._runtime.neighbourhood import neighbours
from ._runtime.prefetch import SLACK, look_ahead
from ._runtime.recording import observe
from ._runtime.rng import MINUS_LOG, draw
from ._runtime.sites import locate, resize
from .connectivity import keeps_topology
from .energy import (
    activity_term,
    adhesion_term,
    price_activity,
    price_volume,
    shape_term,
    unequal_adhesion_term,
    volume_term,
)
from .polarity import steer
from .slots import ground_term
from .state import AHEAD, MEDIUM, Record, Recorder, State


@inline
def attempt(state: State, pair: int, bits: int, dim: int, plain: bool) -> bool:
    """Try to give one site to the owner of a neighbour. Returns whether the loop must pause."""
    params, tally, cells, window, boundary = state[:5]
    site, source = pick_pair(window, boundary, pair, dim)
    old, new = window.owner[site], window.owner[source]
    loser, gainer = cells[old], cells[new]
    of_old, of_new = neighbours(window, site, old, dim), neighbours(window, site, new, dim)
    x, near_cut = locate(window, site, dim)

    if plain or not params.unequal_j:
        adhesion = adhesion_term(cells, old, new, of_old, of_new, dim)
    else:
        adhesion = unequal_adhesion_term(state, site, old, new, of_old, of_new, dim)
    change = (
        volume_term(loser, gainer)
        + adhesion
        + activity_term(loser, gainer, x, dim)
        + shape_term(loser, gainer, x, dim)
    )
    if not plain and params.ground[0]:
        change += ground_term(state, site, old, new, x, dim)
        if tally.fault:
            return True
    if not metropolis(change, params.temperature, bits):
        return False
    if not keeps_topology(old, of_old, dim) & keeps_topology(new, of_new, dim):
        return False

    window.owner[site] = new
    resize(loser, x, -1.0, dim)
    resize(gainer, x, +1.0, dim)
    reprice(loser)
    reprice(gainer)
    update_boundary(window, boundary, tally, site, old, new, of_old, of_new, dim)
    tally.flips += 1
    return near_cut or is_full(boundary, tally)


@inline
def metropolis(change: float, temperature: float, bits: int) -> bool:
    """True with probability min(1, exp(−ΔH/T)), for random `bits` below 2³²."""
    # The first ten bits nearly always decide, which saves the exponential.
    first_bits = bits >> 22
    if not change < temperature * MINUS_LOG[first_bits]:
        return False
    if change < temperature * MINUS_LOG[first_bits + 1]:
        return True
    return bits / 2**32 < math.exp(-change / temperature)


@inline
def reprice(cell: Record) -> None:
    price_volume(cell)
    price_activity(cell)


@part
def set_prices(state: State) -> None:
    """After a pause, in which the caller may have changed a parameter."""
    for cell in state.cells:
        cell.j = state.params.j_cell_cell
        reprice(cell)
    state.cells[MEDIUM].j = state.params.j_cell_medium


@inline
def sweep(state: State, dim: int, plain: bool, large: bool) -> bool:
    """Make attempts up to the end of this MCS. Returns whether the loop must pause before it."""
    tally = state.tally
    while tally.clock < 1:
        if large and tally.attempts % AHEAD == 0:
            look_ahead(state, dim)
        pairs = 2 * tally.n_edges  # E: each edge is two ordered pairs of sites
        on_offer = pairs | SLACK if large else pairs
        tally.clock += 2 * dim / on_offer  # z / E
        tally.attempts += 1
        pair, bits = draw(tally.move_stream, on_offer)
        if (not large or pair < pairs) and attempt(state, pair, bits, dim, plain):
            return True
    return False


@inline
def run_until(
    state: State, until: int, recorder: Recorder, effort: int, dim: int, usual: bool
) -> int:
    """Run up to the time `until`, unless the cells need room, a rule fails or `effort` is spent.

    Returns the number of attempts made.
    """
    set_prices(state)
    tally, before = state.tally, state.tally.attempts
    while tally.time < until and tally.attempts - before < effort:
        if usual:
            paused = sweep(state, dim, True, False)
        elif _is_plain(state.params):
            paused = sweep(state, dim, True, True)
        else:
            paused = sweep(state, dim, False, tally.large)
        if paused:
            tally.needs_room = True
            break
        tally.clock -= 1
        tally.time += 1
        if tally.time > 0:
            steer(state, dim)
            if tally.fault:
                break
            if tally.time % recorder.every == 0:
                observe(state, recorder, dim)
    return tally.attempts - before


@inline
def is_usual(params: Record, tally: Record) -> bool:
    """Whether it is a small cluster with the paper's ΔH. That has a kernel of its own."""
    return _is_plain(params) and not tally.large


@inline
def _is_plain(params: Record) -> bool:
    """Whether ΔH has only the paper's terms."""
    return not (params.unequal_j or params.ground[0])
