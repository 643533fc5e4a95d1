"""Where the engine asks a reader's rules. One that fails leaves a fault in the tally."""

import math

from ._runtime.internals import call_rule
from ._runtime.jit import inline, kernel, part
from .box import nearest_image
from .energy import price_activity
from .senses import direction
from .state import (
    BAD_ALIGN,
    BAD_CUE,
    BAD_GROUND,
    BAD_KAPPA,
    BAD_MEMORY,
    BAD_TAU,
    MEDIUM,
    Array,
    Record,
    State,
    Vector,
)

HUGE = 1e150  # beyond it, a square overflows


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
    """The energy of a cell that lies on the site at x. NaN once the rule has failed."""
    if tally.fault:
        return math.nan
    within = nearest_image(params, x, tally.origin)
    for axis in range(dim):
        tally.asked[axis] = within[axis] - tally.origin[axis]
    if call_rule(params.ground, tally.asked, tally.answer) and tally.answer[0] > -math.inf:
        return tally.answer[0]
    tally.fault, tally.culprit = BAD_GROUND, owner - 1
    return math.nan


@part
def is_wall(params: Record, tally: Record, site: Record) -> bool:
    """Whether a cell may not start on this SITE."""
    if not params.ground[0]:
        return False
    return ground_under(params, tally, site.owner, site.x, params.dim) == math.inf


@inline
def has_cell_rules(params: Record) -> bool:
    """Whether any rule is asked about a cell."""
    return bool(
        params.cue[0] | params.tau[0] | params.align[0] | params.kappa[0] | params.memory[0]
    )


@inline
def _ask(rule: Array, tally: Record, seen: Record) -> bool:
    """Put a rule's answer for one cell into `tally.answer`. False if it raised."""
    tally.culprit = seen.index
    for i in range(4):
        tally.rng_when_asked[i] = seen.rng[i]
    return call_rule(rule, seen, tally.answer)


@part
def remember(params: Record, tally: Record, senses: Array) -> None:
    """Each cell's memory becomes what the rule makes of it."""
    for seen in senses:
        answered = _ask(params.memory, tally, seen)
        for i in range(params.memory_size):
            answered &= math.isfinite(tally.answer[i])
        if not answered:
            tally.fault = BAD_MEMORY
            return
        for i in range(params.memory_size):
            seen.memory[i] = tally.answer[i]


@part
def pull_by_rule(
    params: Record, tally: Record, cells: Array, contacts: Array, senses: Array
) -> None:
    """Add to each cell's pull what the rule puts in the place of each neighbour's polarity."""
    answer = tally.answer
    for contact in contacts:
        if contact.faces > 0 and contact.first != MEDIUM:
            for own, others in (contact.first, contact.second), (contact.second, contact.first):
                seen, other = senses[own - 1], senses[others - 1]
                seen.other, other.contact = other.index - seen.index, contact.faces
                image = nearest_image(params, other.position, seen.position)
                other.image[0], other.image[1], other.image[2] = image
                if not (_ask(params.align, tally, seen) and _size(answer) < HUGE):
                    tally.fault = BAD_ALIGN
                    return
                for axis in range(3):
                    cells[own].pull[axis] += answer[axis]


@part
def follow_rules(params: Record, tally: Record, cells: Array, senses: Array) -> None:
    """p ← the direction of p + cue, and τ and κ ← their rules' values, for each cell."""
    answer = tally.answer
    for seen in senses:
        cell = cells[seen.index + 1]
        for axis in range(3):
            seen.polarity[axis] = cell.polarity[axis]  # it has aligned since it was sensed
        if params.cue[0]:
            if not (_ask(params.cue, tally, seen) and _size(answer) < HUGE):
                tally.fault = BAD_CUE
                return
            p = direction(cell.polarity, answer, +1.0)
            if _size(answer) > 0 and _size(p) > 0:
                cell.polarity[0], cell.polarity[1], cell.polarity[2] = p
        if params.tau[0]:
            if not (_ask(params.tau, tally, seen) and answer[0] > 0):
                tally.fault = BAD_TAU
                return
            cell.tau = max(answer[0], 1e-30)
        if params.kappa[0] and not set_push(params, tally, cell, seen):
            return


@inline
def set_push(params: Record, tally: Record, cell: Record, seen: Record) -> bool:
    """κ ← the rule's κ. False if the rule fails."""
    if not (_ask(params.kappa, tally, seen) and 0 <= tally.answer[0] < HUGE):
        tally.fault = BAD_KAPPA
        return False
    cell.kappa = tally.answer[0]
    price_activity(cell)
    return True


@inline
def _size(vector: Vector) -> float:
    return abs(vector[0]) + abs(vector[1]) + abs(vector[2])


@kernel
def survey(ground: Array, points: Array, energies: Array) -> None:
    """The ground's energy at each of the `points`, for pictures. NaN where the rule fails."""
    for i in range(len(points)):
        if not call_rule(ground, points[i], energies[i:]):
            energies[i] = math.nan
