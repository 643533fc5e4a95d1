"""The Monte Carlo loop."""

from .boundary import is_full, pick_pair, update_boundary
from .chance import draw, metropolis
from .energy import activity_term, adhesion_term, shape_term, volume_term
from .jit import inline, part
from .neighbourhood import keeps_topology, neighbours
from .polarity import steer
from .sites import centre_of_mass, locate, resize
from .state import State, Track


@inline
def attempt(state: State, dim: int) -> bool:
    """Try to give one site to the owner of a neighbour. Returns whether the cells need room."""
    rules, tally, cells, window, boundary = state[:5]
    pair, luck = draw(tally.move_stream, 2 * tally.n_edges)
    site, source = pick_pair(window, boundary, pair, dim)
    old, new = window.owner[site], window.owner[source]
    loser, gainer = cells[old], cells[new]
    of_old, of_new = neighbours(window, site, old, dim), neighbours(window, site, new, dim)
    x, near_cut = locate(window, site, dim)

    change = (
        volume_term(loser, gainer)
        + adhesion_term(rules.j, old, new, of_old, of_new, dim)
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
    update_boundary(window, boundary, tally, site, old, new, of_old, of_new, dim)
    tally.flips += 1
    return near_cut or is_full(boundary, tally)


@inline
def monte_carlo(state: State, until: int, track: Track, effort: int, dim: int) -> int:
    """Run up to the time `until`, or until the cells need room or the `effort` is spent."""
    tally, before = state.tally, state.tally.attempts
    while tally.time < until and tally.attempts - before < effort:
        while tally.clock < 1:
            tally.clock += dim / tally.n_edges  # z / E: each edge is two ordered pairs
            tally.attempts += 1
            if attempt(state, dim):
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
    """`monte_carlo`, compiled once for each dimension. Returns the number of attempts made."""
    if state.rules.dim == 2:
        return monte_carlo(state, until, track, effort, 2)
    return monte_carlo(state, until, track, effort, 3)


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
