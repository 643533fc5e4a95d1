"""No move may split a cell, or close it round a hole. Sets of neighbours are bits here."""

import numpy as np

from ._runtime.jit import inline, part
from ._runtime.neighbourhood import AROUND, DIAGONALS, FACES
from .state import MEDIUM


@inline
def keeps_topology(cell: int, own: int, dim: int) -> bool:
    """Whether `cell` may gain or lose the site. The medium always may."""
    if dim == 2:
        return (cell == MEDIUM) | _SIMPLE[own]
    return cell == MEDIUM or is_simple(own, dim)


@part
def is_simple(own: int, dim: int) -> bool:
    """Whether a site is a simple point of the cell that has the neighbours `own`.

    Round the site, exactly one piece of the cell must touch a face, and all that is not the
    cell must be one piece. So a cell neither splits, nor closes a ring, nor loses its last site.
    """
    touching, others = own & FACES[dim], AROUND[dim] & ~own
    if touching == 0 or others == 0:
        return False
    piece = _piece(touching, own & (FACES[dim] | DIAGONALS[dim]), False)
    return touching & piece == touching and _piece(others, others, True) == others


@part
def _piece(seeds: int, within: int, diagonally: bool) -> int:
    """The connected piece of `within` that holds the first of the `seeds`, by flood fill."""
    piece, grown = 0, seeds & -seeds
    while grown != piece:
        piece = grown
        for step in (1, 4, 16):
            front = grown if diagonally else piece
            grown |= front << step | front >> step
        grown &= within
    return piece


# In 2D there are so few sets that the answers can be looked up.
_SIMPLE = np.array([is_simple(own & AROUND[2], 2) for own in range(AROUND[2] + 1)])
