"""The checks of a periodic box, and of the cells that are to fit into it."""

import math
import reprlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import checks as check

MAX_LATTICE = 2**26  # the engine adds three sites to each width, and rounds it up to a power of two
# Squares and cubes that are dropped at random jam when they cover 0.56 and 0.42 of the space.
MOST_SCATTERED = {2: 0.5, 3: 0.375}


def checked_box(box: Any, dim: int) -> int | tuple[int, ...]:
    """Return one width, or a tuple with one for each axis."""
    if isinstance(box, np.ndarray):
        box = box.tolist()
    if not isinstance(box, list | tuple):
        return check.whole("box", box, 1, MAX_LATTICE)
    if len(box) != dim:
        raise ValueError(
            f"box must be one whole number, or one for each of the {dim} axes, "
            f"got {reprlib.repr(box)}"
        )
    return tuple(check.whole(f"box[{i}]", width, 1, MAX_LATTICE) for i, width in enumerate(box))


def check_room(
    widths: tuple[int, ...], volumes: NDArray[Any], scattered: bool, in_block: bool
) -> None:
    """Refuse a box that is too large for the engine, or too small for its cells."""
    dim, room, got = len(widths), math.prod(widths), f"got {' × '.join(map(str, widths))}"
    sides = np.floor(volumes ** (1 / dim) + 0.5 + 1e-9)
    if math.prod(1 << (width + 2).bit_length() for width in widths) > MAX_LATTICE:
        raise ValueError(f"box may be about as large as 8189² or 253³ sites, {got}")
    if min(widths) < 3 * sides.max():
        raise ValueError(
            f"box must be at least three cells wide, which is {3 * sides.max():g} sites, {got}"
        )
    if volumes.sum() > room:
        raise ValueError(
            f"box is too full: it must hold n_cells × volume = {volumes.sum():,.0f} sites, {got}"
        )
    if scattered and (share := np.sum((sides + 1) ** dim) / room) > MOST_SCATTERED[dim]:
        raise ValueError(
            f'box is too full for start="scattered": with a site between them the cells may cover '
            f"{MOST_SCATTERED[dim]:.1%} of it, and would cover {share:.1%}; {got}"
        )
    # Unequal cells may need more than this, and the engine then says so.
    across = math.ceil(len(sides) ** (1 / dim) - 1e-9)
    block = [min(across, math.ceil(len(sides) / across**k)) * sides.min() for k in range(dim)]
    if in_block and np.greater(block, widths).any():
        raise ValueError(
            f"box is too small for the block of {' × '.join(f'{x:g}' for x in block)} sites that "
            f"the cells start in, {got}. Use a larger box, or give a start."
        )
