"""Where sites are, and the running volumes and centroids that follow from them."""

from numba import uint32

from ..state import Array, Record, Vector, Window
from .jit import inline


@inline
def locate(window: Window, site: int, dim: int) -> tuple[Vector, bool]:
    """A site's true coordinates, and whether it lies near a cut in the window."""
    at, cut = window.coordinate, window.near_cut
    i = uint32(site >> window.shifts[0])
    if dim == 2:
        j = uint32(site & window.masks[1])
        return (at[0, i], at[1, j], 0.0), cut[0, i] | cut[1, j]
    j, k = uint32(site >> window.shifts[1] & window.masks[1]), uint32(site & window.masks[2])
    return (at[0, i], at[1, j], at[2, k]), cut[0, i] | cut[1, j] | cut[2, k]


@inline
def resize(cell: Record, x: Vector, change: float, dim: int) -> None:
    """Give a cell the site at x (+1), or take it away (−1)."""
    cell.volume += change
    _shift(cell, 0, change * x[0])  # LLVM would not unroll a loop over a tuple
    _shift(cell, 1, change * x[1])
    if dim == 3:
        _shift(cell, 2, change * x[2])


@inline
def _shift(cell: Record, axis: int, by: float) -> None:
    cell.site_sum[axis] += by
    cell.centre[axis] = cell.site_sum[axis] / cell.volume


@inline
def position_of(cell: Record, tally: Record, axis: int) -> float:
    """A cell's centroid, counted from the origin."""
    return cell.centre[axis] + cell.travelled[axis] - tally.origin[axis]


@inline
def centre_of_mass(cells: Array, axis: int) -> float:
    """The mean over all occupied sites."""
    site_sum = volume = 0.0
    for cell in cells[1:]:
        site_sum += cell.site_sum[axis] + cell.volume * cell.travelled[axis]
        volume += cell.volume
    return site_sum / volume
