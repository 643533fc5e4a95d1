"""Thousands of cells outgrow the processor's cache, and each attempt would wait for memory.

So a copy of the generator runs ahead, and asks for what the next attempts will read. That needs a
random number to pick the same pair a little later, though the number of pairs wavers. So that
number is rounded up, by `SLACK`. The extra pairs do nothing, like most in the paper's lattice.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .boundary import edge_at, first_slot, pick_pair
from .chance import draw
from .jit import inline, intrinsic
from .state import AHEAD, State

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
        _fetch(boundary.edges, coming[i, 0] >> 1)
    for i in range(AHEAD):
        coming[i, 0], coming[i, 1] = pick_pair(window, boundary, coming[i, 0], dim)
        for rows in range(-1, 2):
            _fetch(window.owner, coming[i, 0] + rows * row)
        for rows in range(-1, 1):
            _fetch(boundary.place, edge_at(coming[i, 0] + rows * row, dim))
    for i in range(AHEAD):
        old, new = window.owner[coming[i, 0]], window.owner[coming[i, 1]]
        for line in range(3):  # a cell's row fills three cache lines, of eight numbers each
            _fetch(state.cells[old].centre, 8 * line)
            _fetch(state.cells[new].centre, 8 * line)
        coming[i, 0] = first_slot(boundary, old, new)
        _fetch(boundary.directory, coming[i, 0])


@intrinsic
def _fetch(_: Any, array: Any, index: Any) -> Any:
    """Tell the processor that array[index] will soon be read."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        address = builder.bitcast(builder.gep(data, [args[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
        prefetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(prefetch, [address, *map(cgutils.int32_t, (0, 3, 1))])  # read, keep, data

    return types.void(array, types.int64), build
