"""A site's neighbours as the bits of one integer.

The neighbour at (dx, dy, dz) is bit 16 (dx + 1) + 4 (dy + 1) + (dz + 1); in 2D the one at
(dx, dy) is bit 4 (dx + 1) + (dy + 1). Shifting by 1, 4 or 16 moves a whole set of sites by one
step, and the unused bits between rows catch what falls off the side.
"""

import itertools
from typing import Any

import numpy as np

from ..state import Window
from .internals import compare_square, count
from .jit import inline


def bit_of(offset: Any) -> int:
    """The number of the bit for the neighbour at this offset."""
    return sum((int(step) + 1) * 4**place for place, step in enumerate(reversed(offset)))


def _bits(dim: int, *squared_distances: int) -> int:
    """The set of neighbours at these squared distances."""
    offsets = itertools.product((-1, 0, 1), repeat=dim)
    return sum(
        1 << bit_of(offset) for offset in offsets if np.dot(offset, offset) in squared_distances
    )


# Each is indexed by dim.
FACES = tuple(_bits(dim, 1) for dim in range(4))  # 4 or 6 nearest neighbours
DIAGONALS = tuple(_bits(dim, 2) for dim in range(4))  # 4 or 12 next-nearest
AROUND = tuple(_bits(dim, 1, 2, 3) for dim in range(4))  # all 8 or 26


@inline
def neighbours(window: Window, site: int, cell: int, dim: int) -> int:
    """The set of neighbours of `site` that belong to `cell`."""
    owner, row = window.owner, 1 << window.shifts[dim - 2]
    corner = site - row - 1
    found = compare_square(owner, corner, row, cell)
    if dim == 3:
        plane = 1 << window.shifts[0]
        below, above = (
            compare_square(owner, corner - plane, row, cell),
            compare_square(owner, corner + plane, row, cell),
        )
        found = below | found << 16 | above << 32
    return found & AROUND[dim]


@inline
def owner_at(window: Window, site: int, bit: int, dim: int) -> int:
    """The owner of the neighbour with this bit."""
    for axis in range(dim):
        site += ((bit >> 2 * (dim - 1 - axis) & 3) - 1) * window.steps[axis]
    return window.owner[site]


@inline
def face_bits(axis: int, dim: int) -> tuple[int, int]:
    """`bit_of` for the neighbours behind and ahead along an axis."""
    middle, step = (4**dim - 1) // 3, 4 ** (dim - 1 - axis)
    return middle - step, middle + step


@inline
def first(sites: int) -> int:
    """The lowest bit of a set."""
    return count((sites & -sites) - 1)


# In 2D there are so few sets that the answers can be looked up.
_SETS = np.arange(AROUND[2] + 1) & AROUND[2]
_CLOSENESS = np.bitwise_count(_SETS & FACES[2]) + np.bitwise_count(_SETS & DIAGONALS[2]) * 0.5**0.5


@inline
def closeness(sites: int, dim: int) -> float:
    """Σ 1 / distance over the nearest and next-nearest neighbours in a set."""
    if dim == 2:
        return _CLOSENESS[sites]
    return count(sites & FACES[dim]) + count(sites & DIAGONALS[dim]) * 0.5**0.5
