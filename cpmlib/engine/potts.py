"""The Monte Carlo loop.

It is compiled for several cases, so that none tests for what it does not need:

four_terms      ΔH has only the paper's terms, with no unequal adhesion and no ground.
in_box          The lattice is a periodic box, and not open space.
is_tissue       There are so many cells that attempts are judged ahead.
small_and_open  The paper's case: four terms, no box and no tissue. It has a kernel of its own.
"""

import math

from ._runtime.boundary import is_full, pick_pair, update_boundary
from ._runtime.halo import laps_run_out, wrap_flip
from ._runtime.jit import inline, part
from ._runtime.recording import observe
from ._runtime.rng import MINUS_LOG, draw
from ._runtime.screening import FAILS, PASSES, mark, screen, verdict_on
from ._runtime.sites import resize
from .connectivity import keeps_topology
from .energy import price_activity, price_volume
from .move import Move, energy_change, propose
from .polarity import steer
from .state import MEDIUM, Record, Recorder, State


@inline
def attempt(state: State, move: Move, bits: int, dim: int, four_terms: bool, in_box: bool) -> bool:
    """Try to give one site to the owner of a neighbour. Returns whether the loop must pause."""
    if metropolis(energy_change(state, move, dim, four_terms), state.params.temperature, bits):
        return flip(state, move, dim, in_box)
    return not four_terms and state.tally.fault != 0


@inline
def flip(state: State, move: Move, dim: int, in_box: bool) -> bool:
    """Make the move, unless that would split a cell. Returns whether the loop must pause."""
    _, tally, cells, window, boundary = state[:5]
    site, source, old, new, of_old, of_new, lost, won, near_cut = move
    if not keeps_topology(old, of_old, dim) & keeps_topology(new, of_new, dim):
        return False
    window.owner[site] = new
    home, rim = wrap_flip(window, site, source, near_cut, dim) if in_box else (site + 0, 0)
    resize(cells[old], lost, -1.0, dim)
    resize(cells[new], won, +1.0, dim)
    reprice(cells[old])
    reprice(cells[new])
    update_boundary(window, boundary, tally, home, rim, old, new, of_old, of_new, dim)
    tally.flips += 1
    must_move = near_cut and (not in_box or new != MEDIUM and laps_run_out(window, home, dim))
    return must_move or is_full(boundary, tally)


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
def sweep(state: State, dim: int, four_terms: bool, in_box: bool) -> bool:
    """Make attempts up to the end of this MCS. Returns whether the loop must pause before it."""
    tally = state.tally
    while tally.clock < 1:
        pairs = 2 * tally.n_edges  # E: each edge is two ordered pairs of sites
        tally.clock += 2 * dim / pairs  # z / E
        tally.attempts += 1
        pair, bits = draw(tally.move_stream, pairs)
        site, source = pick_pair(state.window, state.boundary, pair, dim)
        if attempt(state, propose(state, site, source, dim, in_box), bits, dim, four_terms, in_box):
            return True
    return False


@inline
def sweep_tissue(state: State, dim: int, four_terms: bool, in_box: bool) -> bool:
    """`sweep` for hundreds of cells, whose attempts are judged ahead; see `screening.py`."""
    tally = state.tally
    while tally.clock < 1:
        count, tick = screen(state, dim, four_terms, in_box)
        if not four_terms and tally.fault:
            return True
        for coming in state.coming[:count]:
            verdict = verdict_on(state, coming)
            if verdict == FAILS:
                continue
            site, source = pick_pair(state.window, state.boundary, coming.pair, dim)
            move = propose(state, site, source, dim, in_box)
            mark(state, move, dim, four_terms)
            if verdict == PASSES:
                paused = flip(state, move, dim, in_box)
            else:
                paused = attempt(state, move, coming.bits, dim, four_terms, in_box)
            if paused:
                tally.clock += tick * coming.number
                return True
        tally.clock += tick * count
    return False


@inline
def run_until(
    state: State, until: int, recorder: Recorder, effort: int, dim: int, small_and_open: bool
) -> int:
    """Run up to the time `until`, unless the cells need room, a rule fails or `effort` is spent.

    Returns the number of attempts made.
    """
    set_prices(state)
    tally, before = state.tally, state.tally.attempts
    four_terms, in_box = _has_four_terms(state.params), state.params.box[0] > 0
    while tally.time < until and tally.attempts - before < effort:
        if small_and_open:
            paused = sweep(state, dim, four_terms=True, in_box=False)
        elif not four_terms:
            paused = _either_sweep(state, dim, four_terms=False, in_box=in_box)
        elif in_box:
            paused = _either_sweep(state, dim, four_terms=True, in_box=True)
        else:
            paused = sweep_tissue(state, dim, four_terms=True, in_box=False)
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
def _either_sweep(state: State, dim: int, four_terms: bool, in_box: bool) -> bool:
    if state.tally.is_tissue:
        return sweep_tissue(state, dim, four_terms, in_box)
    return sweep(state, dim, four_terms, in_box)


@inline
def is_small_and_open(params: Record, tally: Record) -> bool:
    return _has_four_terms(params) and not (tally.is_tissue or params.box[0])


@inline
def _has_four_terms(params: Record) -> bool:
    return not (params.unequal_j or params.ground[0])
