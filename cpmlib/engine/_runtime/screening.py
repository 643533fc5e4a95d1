"""In a tissue, attempts are drawn and judged in batches.

One by one, each attempt would wait for memory, and then for its verdict, which the processor cannot
guess. A batch asks for its memory ahead, and is judged with no branch. Its moves are then made in
order. An attempt whose cells have changed meanwhile is judged again, which among hundreds of cells
is rare. So the screen changes no outcome.

The list of pairs may grow during a batch, so we draw from `SLACK` more than there are. The extra
pairs do nothing, like most in the paper's lattice.
"""

import math

from numba import uint32

from ..move import Move, energy_change, propose
from ..state import BATCH, Record, State
from .boundary import edge_at, first_slot, pick_pair
from .internals import prefetch
from .jit import inline
from .neighbourhood import AROUND, first, owner_at
from .rng import MINUS_LOG, draw

OPEN, FAILS, PASSES = range(3)  # verdicts
MANY_EDGES = 12_000
SLACK = 8 * BATCH  # a flip adds at most four edges


@inline
def screen(state: State, dim: int, four_terms: bool, in_box: bool) -> tuple[int, float]:
    """Draw and judge the coming attempts of this MCS. Returns how many, and the time of each."""
    tally, window, boundary = state.tally, state.window, state.boundary
    pairs, row = 2 * tally.n_edges, window.steps[dim - 2]
    tick = 2 * dim / (pairs + SLACK)  # z / E
    count = min(BATCH, math.ceil((1 - tally.clock) / tick))
    tally.attempts += count
    batch = state.coming[:count]
    # Each pass reads what the one before has fetched.
    for number, coming in enumerate(batch):
        coming.number = number + 1
        coming.pair, coming.bits = draw(tally.move_stream, pairs + SLACK)
        prefetch(boundary.edges, coming.pair >> 1)
    for coming in batch:
        pair = min(coming.pair, pairs - 1)
        coming.edge = boundary.edges[uint32(pair >> 1)]
        coming.site, coming.source = pick_pair(window, boundary, pair, dim)
        for rows in range(-1, 2):
            prefetch(window.owner, coming.site + rows * row)
        if in_box:
            prefetch(window.laps, edge_at(coming.site, dim))
            prefetch(window.laps, edge_at(coming.source, dim))
    for coming in batch:
        coming.old, coming.new = window.owner[coming.site], window.owner[coming.source]
        for line in range(2):  # of the cache, of eight numbers each
            prefetch(state.cells[coming.old].centre, 8 * line)
            prefetch(state.cells[coming.new].centre, 8 * line)
    temperature = state.params.temperature
    for coming in batch:
        move = propose(state, coming.site, coming.source, dim, in_box)
        change, first_bits = energy_change(state, move, dim, four_terms), uint32(coming.bits >> 22)
        fails = change >= temperature * MINUS_LOG[first_bits]  # as in `metropolis`
        passes = change < temperature * MINUS_LOG[uint32(first_bits + 1)]
        coming.verdict = (FAILS * fails | PASSES * passes) * (coming.pair < pairs)
    for coming in batch:
        flips = coming.verdict == PASSES  # only a flip needs these
        prefetch(boundary.place, edge_at(coming.site * flips, dim))
        prefetch(boundary.place, edge_at(coming.site * flips - row, dim))
        prefetch(boundary.directory, first_slot(boundary, coming.old, coming.new) * flips)
        prefetch(state.cells[coming.old * flips].centre, 16)
        prefetch(state.cells[coming.new * flips].centre, 16)
    return count, tick


@inline
def verdict_on(state: State, coming: Record) -> int:
    """That of the screen, if it still holds."""
    tally, changed = state.tally, state.changed
    if coming.pair >= 2 * tally.n_edges:
        return FAILS
    holds = state.boundary.edges[uint32(coming.pair >> 1)] == coming.edge
    holds &= (changed[coming.old] != tally.attempts) & (changed[coming.new] != tally.attempts)
    return coming.verdict * holds


@inline
def mark(state: State, move: Move, dim: int, four_terms: bool) -> None:
    """Note the owners whose other attempts a move may change: with unequal J, all round it."""
    batch = state.changed[move.old] = state.changed[move.new] = state.tally.attempts
    around = AROUND[dim] if not four_terms and state.params.unequal_j else 0
    while around:
        state.changed[owner_at(state.window, move.site, first(around), dim)] = batch
        around &= around - 1
