"""The window of a periodic box: all of it, and round it copies of the sites from across the edge.

    column      0    1   2  ...  L   L + 1  L + 2
    holds     L − 1  0   1  ... L − 1   0      1

So an attempt reads its neighbours as in open space, and only a flip at the rim does more. An edge
is listed by its lower site, so the upper may be the copy at L + 1, which has all its neighbours.
"""

from typing import Any

from numba import int64, uint32

from ..state import State, Window
from .boundary import edge_at
from .jit import inline, part
from .neighbourhood import face_bits

HALO = 3  # columns of copies
MOST_LAPS = 100


@part
def keep_box(state: State, axis: int) -> None:
    """Fill the window's tables for one axis."""
    window, width, dim = state.window, int(state.params.box[axis]), state.params.dim
    across = width * window.steps[axis]
    for column in range(width + HALO):
        twin = across if column <= 2 else -across if column >= width else 0
        window.coordinate[axis, column] = column - 1
        window.twin[axis, column], window.near_cut[axis, column] = twin, twin != 0
    for rim in range(8):
        if rim >> axis & 1:
            window.edge_to[rim, face_bits(axis, dim)[0]] += edge_at(across, dim)


@inline
def wrap_flip(window: Window, site: int, source: int, at_rim: bool, dim: int) -> tuple[Any, int]:
    """A site that has passed to the owner of `source` takes its laps too. See `copy_across`."""
    for axis in range(dim):
        laps = window.laps[uint32(edge_at(source, dim) + axis)]
        window.laps[uint32(edge_at(site, dim) + axis)] = laps
    return copy_across(window, site, dim) if at_rim else (int64(site), 0)


@inline
def copy_across(window: Window, site: int, dim: int) -> tuple[Any, int]:
    """Bring all copies of a site up to date.

    Returns the site itself, if a copy was given, and its `rim`: a bit for each axis on which it
    comes first, so that the edge behind it is the box's last.
    """
    here = home = int64(site)
    axes = rim = 0
    for axis in range(dim):
        twin = _twin(window, here, axis)
        is_first = _column(window, here + min(twin, 0), axis) == 1
        home, rim = home + min(twin, 0) * is_first, rim | is_first << axis
        axes |= (twin != 0) << axis
    across = axes
    while across:  # each set of the axes on which it has a copy; at a corner there are several
        copy = here
        for axis in range(dim):
            copy += _twin(window, here, axis) * (across >> axis & 1)
        window.owner[uint32(copy)] = window.owner[uint32(here)]
        for axis in range(dim):
            twin = _twin(window, here, axis) * (across >> axis & 1)
            laps = window.laps[uint32(edge_at(here, dim) + axis)] + (twin < 0) - (twin > 0)
            window.laps[uint32(edge_at(copy, dim) + axis)] = laps
        across = across - 1 & axes
    return home, rim


@inline
def laps_run_out(window: Window, site: int, dim: int) -> bool:
    most = 0
    for axis in range(dim):
        most = max(most, abs(window.laps[uint32(edge_at(site, dim) + axis)]))
    return most > MOST_LAPS


@inline
def _column(window: Window, site: int, axis: int) -> int:
    return site >> window.shifts[axis] & window.masks[axis]


@inline
def _twin(window: Window, site: int, axis: int) -> int:
    return window.twin[axis, uint32(_column(window, site, axis))]
