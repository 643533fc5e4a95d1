"""What a cell knows of itself and its neighbours, for a reader's rules."""

import math

from ._runtime.jit import inline, part
from ._runtime.rng import seed_stream
from ._runtime.sites import position_of
from .box import nearest_image
from .state import MEDIUM, MOST_MEMORY, Array, Record, Vector


@part
def awaken(params: Record, tally: Record, cells: Array, senses: Array) -> None:
    """At t = 0 a cell has made no step and remembers nothing. It gets a generator of its own."""
    for index, seen in enumerate(senses):
        seen.index, seen.run = index, params.first_run + tally.finished
        seen.memory_size = params.memory_size
        seed_stream(seen.rng, params.seed, 2 * seen.run, index + 1)
        for axis in range(3):
            seen.position[axis] = position_of(cells[index + 1], tally, axis)
        for i in range(MOST_MEMORY):
            seen.memory[i] = 0


@part
def sense(params: Record, tally: Record, cells: Array, contacts: Array, senses: Array) -> None:
    """Note what each cell knows, before any rule acts, so that all see the same instant."""
    for index, seen in enumerate(senses):
        cell = cells[index + 1]
        seen.time, seen.volume, seen.touching = tally.time, cell.volume, 0
        for axis in range(3):
            position = position_of(cell, tally, axis)
            seen.step[axis] = position - seen.position[axis]
            seen.position[axis], seen.polarity[axis] = position, cell.polarity[axis]
            seen.outward[axis] = 0
    for contact in contacts:
        if contact.faces > 0 and contact.first != MEDIUM:
            a, b = senses[contact.first - 1], senses[contact.second - 1]
            a.touching, b.touching = a.touching + 1, b.touching + 1
            apart = direction(a.position, nearest_image(params, b.position, a.position), -1.0)
            for axis in range(3):
                a.outward[axis] += apart[axis]
                b.outward[axis] -= apart[axis]
    for seen in senses:
        share = 1 / max(seen.touching, 1)
        for axis in range(3):
            seen.outward[axis] *= share


@inline
def direction(a: Vector, b: Vector, sign: float) -> Vector:
    """The unit vector along a ± b, or 0 if that is 0."""
    x, y, z = a[0] + sign * b[0], a[1] + sign * b[1], a[2] + sign * b[2]
    length = math.sqrt(x * x + y * y + z * z)
    scale = 1 / length if length > 0 else 0.0
    return x * scale, y * scale, z * scale
