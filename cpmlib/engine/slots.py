"""The three places where the engine asks a reader's rule: the cue, τ and the ground."""

import math

from ._runtime.internals import call_rule
from ._runtime.jit import inline, kernel, part
from .state import BAD_CUE, BAD_GROUND, BAD_TAU, MEDIUM, Array, Record, State, Vector


@inline
def ground_term(state: State, site: int, old: int, new: int, x: Vector, dim: int) -> float:
    """ΔH gains the ground's energy when a cell takes a site from the medium, and loses it again."""
    if min(old, new) != MEDIUM:
        return 0.0
    known = state.window.ground
    if math.isnan(known[site]):  # it never changes, so we ask once
        known[site] = ground_under(state.params, state.tally, max(old, new), x, dim)
    return known[site] * (1 - 2 * (new == MEDIUM))


@inline
def ground_under(params: Record, tally: Record, owner: int, x: Vector, dim: int) -> float:
    """The energy of a cell that lies on the site at x. NaN if the rule fails."""
    for axis in range(dim):
        tally.asked[axis] = x[axis] - tally.origin[axis]
    if call_rule(params.ground, tally.asked, tally.answer) and tally.answer[0] > -math.inf:
        return tally.answer[0]
    tally.fault, tally.culprit = BAD_GROUND, owner - 1
    return math.nan


@part
def sense(tally: Record, cells: Array, contacts: Array, senses: Array, dim: int) -> None:
    """Note what each cell knows, before any rule acts, so that all see the same instant."""
    for index, seen in enumerate(senses):
        cell = cells[index + 1]
        seen.index, seen.time, seen.touching = index, tally.time, 0
        for axis in range(3):
            position = cell.centre[axis] - tally.origin[axis]
            seen.step[axis] = position - seen.position[axis]
            seen.position[axis], seen.polarity[axis] = position, cell.polarity[axis]
            seen.outward[axis] = 0
    for contact in contacts:
        if contact.faces > 0 and contact.first != MEDIUM:
            a, b = senses[contact.first - 1], senses[contact.second - 1]
            a.touching, b.touching = a.touching + 1, b.touching + 1
            apart = _direction(a.position, b.position, -1.0)
            for axis in range(dim):
                a.outward[axis] += apart[axis]
                b.outward[axis] -= apart[axis]
    for seen in senses:
        share = 1 / max(seen.touching, 1)
        for axis in range(dim):
            seen.outward[axis] *= share


@part
def follow_rules(params: Record, tally: Record, cells: Array, senses: Array) -> None:
    """p ← the direction of p + cue, and τ ← the rule's τ, for each cell."""
    answer = tally.answer
    for seen in senses:
        cell, tally.culprit = cells[seen.index + 1], seen.index
        if params.cue[0]:
            answered = call_rule(params.cue, seen, answer)
            size = abs(answer[0]) + abs(answer[1]) + abs(answer[2])
            if not (answered and size < 1e150):  # beyond it, a square overflows
                tally.fault = BAD_CUE
                return
            p = _direction(cell.polarity, answer, +1.0)
            if size > 0 and (p[0] or p[1] or p[2]):
                cell.polarity[0], cell.polarity[1], cell.polarity[2] = p
        if params.tau[0]:
            if not (call_rule(params.tau, seen, answer) and answer[0] > 0):
                tally.fault = BAD_TAU
                return
            cell.tau = max(answer[0], 1e-30)


@inline
def _direction(a: Vector, b: Vector, sign: float) -> Vector:
    """The unit vector along a ± b, or 0 if that is 0."""
    x, y, z = a[0] + sign * b[0], a[1] + sign * b[1], a[2] + sign * b[2]
    length = math.sqrt(x * x + y * y + z * z)
    scale = 1 / length if length > 0 else 0.0
    return x * scale, y * scale, z * scale


@kernel
def survey(ground: Array, points: Array, energies: Array) -> None:
    """The ground's energy at each of the `points`, for pictures. NaN where the rule fails."""
    for i in range(len(points)):
        if not call_rule(ground, points[i], energies[i:]):
            energies[i] = math.nan
