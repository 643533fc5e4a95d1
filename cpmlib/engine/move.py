"""One proposed move, and what it would cost."""

from typing import NamedTuple

from ._runtime.jit import inline
from ._runtime.neighbourhood import neighbours
from ._runtime.sites import locate
from .box import unwrapped
from .energy import activity_term, adhesion_term, shape_term, unequal_adhesion_term, volume_term
from .slots import ground_term
from .state import State, Vector


class Move(NamedTuple):
    """The `site` passes from the owner `old` to `new`, which has its neighbour `source`."""

    site: int
    source: int
    old: int
    new: int
    of_old: int  # the neighbours of the site that each of the two owns
    of_new: int
    lost: Vector  # where the site lies for each of them; these differ only in a box
    won: Vector
    near_cut: bool


@inline
def propose(state: State, site: int, source: int, dim: int, in_box: bool) -> Move:
    window = state.window
    old, new = window.owner[site], window.owner[source]
    of_old, of_new = neighbours(window, site, old, dim), neighbours(window, site, new, dim)
    x, near_cut = locate(window, site, dim)
    lost = unwrapped(state, x, site, dim) if in_box else x
    won = unwrapped(state, x, source, dim) if in_box else x
    return Move(site, source, old, new, of_old, of_new, lost, won, near_cut)


@inline
def energy_change(state: State, move: Move, dim: int, four_terms: bool) -> float:
    """ΔH. With `four_terms`, only the paper's are looked at."""
    site, _, old, new, of_old, of_new, lost, won, _ = move
    loser, gainer = state.cells[old], state.cells[new]
    if four_terms or not state.params.unequal_j:
        adhesion = adhesion_term(state.cells, old, new, of_old, of_new, dim)
    else:
        adhesion = unequal_adhesion_term(state, site, old, new, of_old, of_new, dim)
    change = (
        volume_term(loser, gainer)
        + adhesion
        + activity_term(loser, gainer, lost, won, dim)
        + shape_term(loser, gainer, lost, won, dim)
    )
    if not four_terms and state.params.ground[0]:
        change += ground_term(state, site, old, new, lost, dim)
    return change
