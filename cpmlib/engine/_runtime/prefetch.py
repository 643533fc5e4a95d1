"""Thousands of cells outgrow the processor's cache, and each attempt would wait for memory.

So a copy of the generator runs ahead, and asks for what the next attempts will read. That needs a
random number to pick the same pair a little later, though the number of pairs wavers. So that
number is rounded up, by `SLACK`. The extra pairs do nothing, like most in the paper's lattice.
"""

from ..state import AHEAD, State
from .boundary import edge_at, first_slot, pick_pair
from .internals import prefetch
from .jit import inline
from .rng import draw

MANY_EDGES, SLACK = 50_000, 1023


@inline
def look_ahead(state: State, dim: int) -> None:
    """Pass over the coming attempts. Each pass reads what the one before has fetched."""
    tally, window, boundary = state.tally, state.window, state.boundary
    pairs, row, coming = 2 * tally.n_edges, window.steps[dim - 2], tally.coming
    for i in range(4):
        tally.scout[i] = tally.move_stream[i]
    for i in range(AHEAD):
        coming[i, 0] = min(draw(tally.scout, pairs | SLACK)[0], pairs - 1)
        prefetch(boundary.edges, coming[i, 0] >> 1)
    for i in range(AHEAD):
        coming[i, 0], coming[i, 1] = pick_pair(window, boundary, coming[i, 0], dim)
        for rows in range(-1, 2):
            prefetch(window.owner, coming[i, 0] + rows * row)
        for rows in range(-1, 1):
            prefetch(boundary.place, edge_at(coming[i, 0] + rows * row, dim))
    for i in range(AHEAD):
        old, new = window.owner[coming[i, 0]], window.owner[coming[i, 1]]
        for line in range(3):  # a cell's row fills three cache lines, of eight numbers each
            prefetch(state.cells[old].centre, 8 * line)
            prefetch(state.cells[new].centre, 8 * line)
        coming[i, 0] = first_slot(boundary, old, new)
        prefetch(boundary.directory, coming[i, 0])
