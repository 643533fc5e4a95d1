"""A periodic box. Its lattice wraps round, while each cell goes on counting across the edge.

So each site also keeps its `laps`: how often its owner has gone round the box to get there. They
have one byte, so now and then a cell's whole laps pass from its `centre` into its `travelled`.
"""

import numpy as np
from numba import uint32

from ._runtime.boundary import edge_at
from ._runtime.jit import inline
from .state import Record, State, Vector


@inline
def unwrapped(state: State, x: Vector, held: int, dim: int) -> Vector:
    """Where the site at x lies for the cell that has the site `held`: x itself, or a neighbour."""
    box, laps, first = state.params.box, state.window.laps, edge_at(held, dim)
    z = x[2] + box[2] * laps[uint32(first + 2)] if dim == 3 else 0.0
    return x[0] + box[0] * laps[uint32(first)], x[1] + box[1] * laps[uint32(first + 1)], z


@inline
def nearest_image(params: Record, x: Vector, near: Vector) -> Vector:
    """Of the copies of the point x, the one that is closest to `near`. In open space that is x."""
    return _nearest(params, x, near, 0), _nearest(params, x, near, 1), _nearest(params, x, near, 2)


@inline
def _nearest(params: Record, x: Vector, near: Vector, axis: int) -> float:
    return x[axis] - params.box[axis] * np.rint((x[axis] - near[axis]) * params.per_box[axis])
