"""Running lists of the faces between different owners, and of the owners that touch."""

from typing import Any

from numba import uint32

from ..state import Boundary, Record, Window
from .internals import count
from .jit import inline
from .neighbourhood import FACES, first

GOLDEN = 1_327_217_885  # 2³¹ over the golden ratio, which scatters whole numbers evenly
SLOTS_PER_CELL = 16  # in the directory of contacts, which is a hash table


@inline
def edge_at(site: int, dim: int) -> int:
    """The number of a site's edge along x. Those along y and z follow it."""
    return site << (dim - 1)


@inline
def split_edge(edge: int, dim: int) -> tuple[int, int]:
    """An edge's lower site, and its axis."""
    return edge >> (dim - 1), edge & (edge_at(1, dim) - 1)


@inline
def pick_pair(window: Window, boundary: Boundary, pair: int, dim: int) -> tuple[Any, Any]:
    """The two sites of ordered pair number `pair`: each edge is listed once and taken both ways."""
    low, axis = split_edge(boundary.edges[uint32(pair >> 1)], dim)
    step, backward = window.steps[axis], pair & 1
    ahead = step if backward else 0
    return uint32(low + ahead), uint32(low + step - ahead)


@inline
def update_boundary(
    window: Window,
    boundary: Boundary,
    tally: Record,
    site: int,
    rim: int,
    old: int,
    new: int,
    of_old: int,
    of_new: int,
    dim: int,
) -> None:
    """Bring the lists up to date, after `site` has passed from `old` to `new`. See `halo.py`."""
    faces = FACES[dim]
    made = faces & of_old  # the site's old neighbours now lie across an edge,
    gone = faces & of_new  # its new ones no longer do,
    others = faces & ~(of_old | of_new)  # and third owners have a new partner
    add_contact(boundary, tally, old, new, count(made) - count(gone))
    edge, edge_to = edge_at(site, dim), window.edge_to[uint32(rim)]
    while made and gone:
        new_edge, old_edge = edge + edge_to[first(made)], edge + edge_to[first(gone)]
        put_edge(boundary, new_edge, boundary.place[uint32(old_edge)])
        made, gone = rest(made), rest(gone)
    while made:
        add_edge(boundary, tally, edge + edge_to[first(made)])
        made = rest(made)
    while gone:
        remove_edge(boundary, tally, edge + edge_to[first(gone)])
        gone = rest(gone)
    while others:
        neighbour = window.owner[uint32(site + window.step_to[first(others)])]
        add_contact(boundary, tally, old, neighbour, -1)
        add_contact(boundary, tally, new, neighbour, +1)
        others = rest(others)


@inline
def rest(neighbours: int) -> int:
    """A set of neighbours without its `first`."""
    return neighbours & (neighbours - 1)


@inline
def put_edge(boundary: Boundary, edge: int, place: int) -> None:
    boundary.edges[uint32(place)], boundary.place[uint32(edge)] = edge, place


@inline
def add_edge(boundary: Boundary, tally: Record, edge: int) -> None:
    put_edge(boundary, edge, tally.n_edges)
    tally.n_edges += 1


@inline
def remove_edge(boundary: Boundary, tally: Record, edge: int) -> None:
    """Move the last edge into this one's place."""
    tally.n_edges -= 1
    put_edge(boundary, boundary.edges[uint32(tally.n_edges)], boundary.place[uint32(edge)])


@inline
def first_slot(boundary: Boundary, a: int, b: int) -> int:
    """Where the search for two owners starts. A cell's contacts lie together, for the cache."""
    return wrapped(boundary, SLOTS_PER_CELL * max(a, b) + min(a, b))


@inline
def next_slot(boundary: Boundary, slot: int, low: int, high: int) -> int:
    """Each pair searches on with a stride of its own, or a restless tissue's would pile up."""
    pair = (low << 16) | high
    stride = ((pair * GOLDEN) >> 24) | 1  # an odd stride comes to every slot
    return wrapped(boundary, slot + stride)


@inline
def wrapped(boundary: Boundary, slot: int) -> int:
    """The directory's length is a power of two, so a mask does the work of `%`."""
    return slot & (len(boundary.directory) - 1)


@inline
def add_contact(boundary: Boundary, tally: Record, a: int, b: int, faces: int) -> None:
    """Change the number of faces that two owners share."""
    low, high = min(a, b), max(a, b)
    slot = first_slot(boundary, a, b)
    while True:
        if boundary.directory[uint32(slot)] == 0:
            contact = boundary.contacts[tally.n_contacts]
            contact.first, contact.second, contact.faces = low, high, 0
            tally.n_contacts += 1
            boundary.directory[slot] = tally.n_contacts
        contact = boundary.contacts[uint32(boundary.directory[uint32(slot)] - 1)]
        if contact.first == low and contact.second == high:
            contact.faces += faces
            return
        slot = next_slot(boundary, slot, low, high)


@inline
def is_full(boundary: Boundary, tally: Record) -> bool:
    """Whether one more flip, with its six faces, might overflow a list."""
    return tally.n_edges + 6 > len(boundary.edges) or tally.n_contacts + 12 > len(boundary.contacts)
