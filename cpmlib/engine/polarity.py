"""Once per MCS each cell aligns with those that it touches, then turns at random."""

import math
from typing import NamedTuple

from ._runtime.jit import inline
from ._runtime.rng import normal
from ._runtime.sites import centre_of_mass
from .senses import sense
from .slots import follow_rules, has_cell_rules, pull_by_rule, remember
from .state import MEDIUM, Array, State, Vector


class Gradient(NamedTuple):
    """τ(x), for the cells that have no τ of their own."""

    low: float = 0.0
    high: float = 0.0
    slope: float = 0.0
    sensed_at_cluster: bool = False


@inline
def steer(state: State, dim: int) -> None:
    """Align all polarities, follow the reader's rules, then add each cell's own noise."""
    params, tally, cells = state.params, state.tally, state.cells
    contacts, ruled = state.boundary.contacts[: tally.n_contacts], has_cell_rules(params)
    if ruled:
        sense(params, tally, cells, contacts, state.senses)
        if params.memory[0]:
            remember(params, tally, state.senses)
    # Beyond 1e30, neighbours are lost in rounding.
    if len(cells) > 2 and params.gamma < 1e30 and not tally.fault:
        align(state, contacts, dim)
    if ruled and not tally.fault:
        follow_rules(params, tally, cells, state.senses)
    gradient = Gradient(params.low, params.high, params.slope, params.sensed_at_cluster)
    cluster_x = centre_of_mass(cells, 0) - tally.origin[0]
    for cell in cells[1:]:
        tau = local_tau(gradient, cell.tau, cell.centre[0] - tally.origin[0], cluster_x)
        if dim == 2:
            turn_in_plane(cell.polarity, tau, tally.turn_stream)
        else:
            turn_on_sphere(cell.polarity, tau, tally.turn_stream)


@inline
def align(state: State, contacts: Array, dim: int) -> None:
    """p ← the direction of γ p + Σ p′, for all cells at once."""
    params, cells, gamma = state.params, state.cells, state.params.gamma
    for cell in cells:
        for axis in range(dim):
            cell.pull[axis] = gamma * cell.polarity[axis]
    if params.align[0]:
        pull_by_rule(params, state.tally, cells, contacts, state.senses)
    else:
        for contact in contacts:
            if contact.faces > 0 and contact.first != MEDIUM:
                first, second = cells[contact.first], cells[contact.second]
                for axis in range(dim):
                    first.pull[axis] += second.polarity[axis]
                    second.pull[axis] += first.polarity[axis]
    for cell in cells[1:]:
        length = math.sqrt(_dot(cell.pull, cell.pull))
        if length > 1e-12:
            for axis in range(dim):
                cell.polarity[axis] = cell.pull[axis] / length


@inline
def turn_in_plane(p: Vector, tau: float, stream: Array) -> None:
    """Turn by a Gaussian angle of variance 2/τ."""
    angle = math.sqrt(2 / tau) * normal(stream)
    cos, sin = _cos_sin(angle)
    p[0], p[1] = cos * p[0] - sin * p[1], sin * p[0] + cos * p[1]


@inline
def turn_on_sphere(p: Vector, tau: float, stream: Array) -> None:
    """Move along the sphere by a Gaussian step in the tangent plane, of variance 1/τ per axis."""
    kick = (normal(stream), normal(stream), normal(stream))
    along = _dot(kick, p)
    step = (kick[0] - along * p[0], kick[1] - along * p[1], kick[2] - along * p[2])
    length = math.sqrt(_dot(step, step))
    angle = length / math.sqrt(tau)
    cos, sin = _cos_sin(angle)
    for axis in range(3):
        p[axis] = cos * p[axis] + sin * step[axis] / length
    norm = math.sqrt(_dot(p, p))  # rounding errors would otherwise grow
    for axis in range(3):
        p[axis] /= norm


@inline
def local_tau(gradient: Gradient, own_tau: float, own_x: float, cluster_x: float) -> float:
    """The persistence time that a cell has where it is."""
    if not math.isnan(own_tau):
        return own_tau
    x = cluster_x if gradient.sensed_at_cluster else own_x
    tau = (gradient.low + gradient.high) / 2 + gradient.slope * x
    return min(max(tau, gradient.low), gradient.high)


@inline
def _cos_sin(angle: float) -> tuple[float, float]:
    """For the usual small turn, the series are as exact as `math` and much quicker."""
    if abs(angle) > 0.3:
        return math.cos(angle), math.sin(angle)
    cos = sin = 1.0
    for k in (12, 10, 8, 6, 4, 2):
        cos = 1 - cos * (angle**2 * (1 / (k * (k - 1))))
        sin = 1 - sin * (angle**2 * (1 / (k * (k + 1))))
    return cos, angle * sin


@inline
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
