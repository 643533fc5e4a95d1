"""Whether the cells of a cluster move together, or round each other."""

from typing import NamedTuple

import numpy as np

from ..theory import Array
from ..tracks import Tracks
from .correlations import frame_interval, pool
from .estimate import Estimate


class Motion(NamedTuple):
    """For each cluster, sums over its steps."""

    steps: Array
    cosine: Array  # between two members' steps, averaged over all pairs of members
    rate: Array  # of the rigid turn that fits the step best, in radians per unit of time
    travel: Array  # the part of the members' squared steps that moves their centre
    turn: Array  # and the part that is the rigid turn


def motion(clusters: Tracks, over: int) -> Motion:
    """From steps of `over` frames, in which at least two members were seen to move."""
    cells = np.asarray(clusters.cell_position)
    track, frame = np.nonzero(np.isfinite(clusters.position[:, over:, 0]))
    before, after = cells[track, frame], cells[track, frame + over]
    length = np.linalg.norm(after - before, axis=2, keepdims=True)
    usable = np.sum(length > 0, axis=(1, 2)) > 1
    track, before, after, length = track[usable], before[usable], after[usable], length[usable]

    # Summed over all pairs of n unit vectors, u · u′ is |Σ u|² − n.
    unit, n = (after - before) / np.where(length > 0, length, np.nan), np.sum(length > 0, (1, 2))
    cosine = (np.sum(np.nansum(unit, axis=1) ** 2, axis=1) - n) / (n * (n - 1))

    step, arm = after - before, (after + before) / 2
    arm -= np.nanmean(arm, axis=1, keepdims=True)
    travel = np.sum(np.nanmean(step, axis=1) ** 2, axis=1) * np.sum(length >= 0, axis=(1, 2))
    spin, momentum = _rigid_turn(np.nan_to_num(arm), np.nan_to_num(step))
    angle = 2 * np.arctan(np.linalg.norm(spin, axis=1) / 2)  # the steps are chords
    rate = angle / (over * frame_interval(clusters))
    each = np.ones(len(track)), cosine, rate, travel, np.sum(spin * momentum, axis=1)
    return Motion(*(np.bincount(track, values, len(clusters)).astype(float) for values in each))


def _rigid_turn(arm: Array, step: Array) -> tuple[Array, Array]:
    """The ω for which ω × arm fits the steps best, and L = Σ arm × step. They obey L = I ω."""
    arm, step = (np.pad(each, [(0, 0), (0, 0), (0, 3 - each.shape[2])]) for each in (arm, step))
    momentum = np.cross(arm, step).sum(axis=1)
    size = np.sum(arm**2, axis=(1, 2))[:, None, None]
    # Cells in a row have no inertia about it. A trace of it keeps ω from turning about that axis.
    inertia = np.where(size > 0, size * (1 + 1e-9), 1) * np.eye(3) - arm.mT @ arm
    return np.linalg.solve(inertia, momentum[..., None])[..., 0], momentum


def agreement(clusters: Tracks, moves: Motion) -> Estimate:
    """The mean cosine over all clusters, with an interval from the scatter between them."""
    mean = pool(clusters, np.zeros(1, int), moves.cosine[:, None], moves.steps[:, None]).at(0)
    return Estimate(*np.clip([mean.value, mean.low, mean.high], -1, 1))
