"""The four terms of ΔH, when the site at x passes from the cell `loser` to the cell `gainer`.

In a box, each of the two cells has its own image of that site: `lost` and `won`.

Most attempts fail, so what depends on a cell alone is worked out beforehand, as its prices.
"""

import math

from ._runtime.jit import inline
from ._runtime.neighbourhood import AROUND, DIAGONALS, FACES, closeness, first, neighbours, owner_at
from .state import MEDIUM, Array, Record, State, Vector


@inline
def price_volume(cell: Record) -> None:
    """The change in λ (V − V₀)² if V falls by one, and if it rises by one."""
    excess = cell.volume - cell.target_volume
    cell.cost_to_shrink = cell.lambda_volume * (1 - 2 * excess)
    cell.cost_to_grow = cell.lambda_volume * (1 + 2 * excess)


@inline
def volume_term(loser: Record, gainer: Record) -> float:
    """The change in λ Σ (V − V₀)²."""
    return loser.cost_to_shrink + gainer.cost_to_grow


@inline
def adhesion_term(cells: Array, old: int, new: int, of_old: int, of_new: int, dim: int) -> float:
    """The change in Σ J / distance, from the neighbours of x that each of the two owns."""
    # An owner's j is its J with any cell. The medium is owner 0, so `min` finds it.
    between = cells[min(old, new)].j * (closeness(of_old, dim) - closeness(of_new, dim))
    # Any other neighbour feels a change only if the site passes to or from the medium.
    of_others = AROUND[dim] & ~(of_old | of_new)
    return between + (cells[new].j - cells[old].j) * closeness(of_others, dim)


@inline
def unequal_adhesion_term(
    state: State, site: int, old: int, new: int, of_old: int, of_new: int, dim: int
) -> float:
    """`adhesion_term` where J depends on the pair, so the other neighbours go owner by owner."""
    change = _j(state, old, new) * (closeness(of_old, dim) - closeness(of_new, dim))
    others = (FACES[dim] | DIAGONALS[dim]) & ~(of_old | of_new)
    while others:
        third = owner_at(state.window, site, first(others), dim)
        of_third = neighbours(state.window, site, third, dim)
        change += (_j(state, new, third) - _j(state, old, third)) * closeness(of_third, dim)
        others &= ~of_third
    return change


@inline
def _j(state: State, a: int, b: int) -> float:
    if min(a, b) == MEDIUM:
        return state.custom.j_medium[max(a, b)]
    return state.custom.j_matrix[a - 1, b - 1] if state.params.j_rows else state.params.j_cell_cell


@inline
def price_activity(cell: Record) -> None:
    """Losing x moves R by −(x − R) / (V − 1), and gaining it by (x − R) / (V + 1)."""
    cell.push_on_loss = -cell.kappa / (cell.volume - 1)
    cell.push_on_gain = cell.kappa / (cell.volume + 1)


@inline
def activity_term(loser: Record, gainer: Record, lost: Vector, won: Vector, dim: int) -> float:
    """−Σ κ ΔR·p, where ΔR is the shift of a cell's centroid."""
    retract = loser.push_on_loss * _ahead(loser, lost, dim)
    extend = gainer.push_on_gain * _ahead(gainer, won, dim)
    return -retract - extend


@inline
def shape_term(loser: Record, gainer: Record, lost: Vector, won: Vector, dim: int) -> float:
    """λ_r (r − |x − R|) for the cell that retracts, minus the same for the one that extends."""
    retract = loser.lambda_shape * (loser.radius - _distance(loser, lost, dim))
    extend = gainer.lambda_shape * (gainer.radius - _distance(gainer, won, dim))
    return retract - extend


@inline
def _ahead(cell: Record, x: Vector, dim: int) -> float:
    """(x − R)·p"""
    total = (x[0] - cell.centre[0]) * cell.polarity[0]
    for axis in range(1, dim):
        total += (x[axis] - cell.centre[axis]) * cell.polarity[axis]
    return total


@inline
def _distance(cell: Record, x: Vector, dim: int) -> float:
    """|x − R|"""
    total = (x[0] - cell.centre[0]) ** 2
    for axis in range(1, dim):
        total += (x[axis] - cell.centre[axis]) ** 2
    return math.sqrt(total)
