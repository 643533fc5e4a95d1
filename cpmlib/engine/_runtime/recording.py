"""What is written down of a run, at each frame."""

from ..state import MEDIUM, Array, Record, Recorder, State
from .jit import inline, part
from .sites import centre_of_mass, position_of


@inline
def observe(state: State, recorder: Recorder, dim: int) -> None:
    """Note the centre of mass and the mean polarity, in the track too if it has this frame."""
    tally, cells, frame = state.tally, state.cells, state.tally.time // recorder.every
    for axis in range(dim):
        total = 0.0
        for cell in cells[1:]:
            total += cell.polarity[axis]
        tally.heading[axis] = total / (len(cells) - 1)
        tally.position[axis] = centre_of_mass(cells, axis) - tally.origin[axis]
        if frame < recorder.position.shape[1]:
            recorder.position[tally.finished, frame, axis] = tally.position[axis]
            recorder.heading[tally.finished, frame, axis] = tally.heading[axis]
    if frame < recorder.pieces.shape[1]:
        contacts = state.boundary.contacts[: tally.n_contacts]
        _observe_cells(tally, cells, contacts, recorder)
        _observe_memory(tally, state.senses, recorder)
        recorder.pieces[tally.finished, frame] = _pieces(contacts, state.group, len(cells))
    if frame == recorder.position.shape[1] - 1 and len(recorder.broken):
        contacts = state.boundary.contacts[: tally.n_contacts]
        recorder.broken[tally.finished] = _pieces(contacts, state.group, len(cells)) > 1


@part
def _observe_cells(tally: Record, cells: Array, contacts: Array, recorder: Recorder) -> None:
    run, frame = tally.finished, tally.time // recorder.every
    touching = recorder.cell_contacts[run, frame]
    for i, cell in enumerate(cells[1:]):
        touching[i] = 0
        for axis in range(recorder.position.shape[2]):
            recorder.cell_position[run, frame, i, axis] = position_of(cell, tally, axis)
            recorder.cell_polarity[run, frame, i, axis] = cell.polarity[axis]
    for contact in contacts:
        if contact.faces > 0 and contact.first != MEDIUM:
            touching[contact.first - 1] += 1
            touching[contact.second - 1] += 1


@part
def _pieces(contacts: Array, group: Array, owners: int) -> int:
    """The number of groups of cells that are linked by contact."""
    for owner in range(1, owners):
        group[owner] = owner
    pieces = owners - 1
    for contact in contacts:
        if contact.faces > 0 and contact.first != MEDIUM:
            a, b = _leader(group, contact.first), _leader(group, contact.second)
            group[max(a, b)] = min(a, b)
            pieces -= a != b
    return pieces


@part
def _observe_memory(tally: Record, senses: Array, recorder: Recorder) -> None:
    run, frame = tally.finished, tally.time // recorder.every
    for i, seen in enumerate(senses):
        for k in range(recorder.cell_memory.shape[3]):
            recorder.cell_memory[run, frame, i, k] = seen.memory[k]


@inline
def _leader(group: Array, owner: int) -> int:
    """The cell that stands for an owner's piece. The search shortens its own path."""
    while group[owner] != owner:
        group[owner] = group[group[owner]]
        owner = group[owner]
    return owner
