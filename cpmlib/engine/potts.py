"""The Monte Carlo loop."""

from .boundary import is_full, pick_pair, update_boundary
from .chance import draw, metropolis
from .energy import (
    activity_term,
    adhesion_term,
    price_activity,
    price_volume,
    shape_term,
    volume_term,
)
from .foresight import SLACK, look_ahead
from .jit import inline, part
from .neighbourhood import keeps_topology, neighbours
from .polarity import steer
from .sites import centre_of_mass, locate, resize
from .state import AHEAD, MEDIUM, Record, State, Track


@inline
def attempt(state: State, pair: int, luck: int, dim: int) -> bool:
    """Try to give one site to the owner of a neighbour. Returns whether the cells need room."""
    rules, tally, cells, window, boundary = state[:5]
    site, source = pick_pair(window, boundary, pair, dim)
    old, new = window.owner[site], window.owner[source]
    loser, gainer = cells[old], cells[new]
    of_old, of_new = neighbours(window, site, old, dim), neighbours(window, site, new, dim)
    x, near_cut = locate(window, site, dim)

    change = (
        volume_term(loser, gainer)
        + adhesion_term(cells, old, new, of_old, of_new, dim)
        + activity_term(loser, gainer, x, dim)
        + shape_term(loser, gainer, x, dim)
    )
    if not metropolis(change, rules.temperature, luck):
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
def reprice(cell: Record) -> None:
    price_volume(cell)
    price_activity(cell)


@part
def set_prices(state: State) -> None:
    """After a pause, in which the caller may have changed a parameter."""
    for cell in state.cells:
        cell.j = state.rules.j_cell_cell
        reprice(cell)
    state.cells[MEDIUM].j = state.rules.j_cell_medium


@inline
def monte_carlo(state: State, until: int, track: Track, effort: int, dim: int, large: bool) -> int:
    """Run up to the time `until`, or until the cells need room or the `effort` is spent."""
    tally, before = state.tally, state.tally.attempts
    while tally.time < until and tally.attempts - before < effort:
        while tally.clock < 1:
            if large and tally.attempts % AHEAD == 0:
                look_ahead(state, dim)
            pairs = 2 * tally.n_edges  # E: each edge is two ordered pairs of sites
            on_offer = pairs | SLACK if large else pairs
            tally.clock += 2 * dim / on_offer  # z / E
            tally.attempts += 1
            pair, luck = draw(tally.move_stream, on_offer)
            if (not large or pair < pairs) and attempt(state, pair, luck, dim):
                tally.needs_room = True
                return tally.attempts - before
        tally.clock -= 1
        tally.time += 1
        if tally.time > 0:
            steer(state, dim)
            if tally.time % track.every == 0:
                observe(state, track, dim)
    return tally.attempts - before


@part
def run_until(state: State, until: int, track: Track, effort: int) -> int:
    """`monte_carlo`, compiled apart for each case. Returns the number of attempts made."""
    set_prices(state)
    flat, large = state.rules.dim == 2, state.tally.large
    if flat and not large:
        return monte_carlo(state, until, track, effort, 2, False)
    if flat:
        return monte_carlo(state, until, track, effort, 2, True)
    if not large:
        return monte_carlo(state, until, track, effort, 3, False)
    return monte_carlo(state, until, track, effort, 3, True)


@inline
def observe(state: State, track: Track, dim: int) -> None:
    """Note the centre of mass and the mean polarity, in the track too if it has this frame."""
    tally, cells, frame = state.tally, state.cells, state.tally.time // track.every
    for axis in range(dim):
        total = 0.0
        for cell in cells[1:]:
            total += cell.polarity[axis]
        tally.heading[axis] = total / (len(cells) - 1)
        tally.position[axis] = centre_of_mass(cells, axis) - tally.origin[axis]
        if frame < track.position.shape[1]:
            track.position[tally.finished, frame, axis] = tally.position[axis]
            track.heading[tally.finished, frame, axis] = tally.heading[axis]
