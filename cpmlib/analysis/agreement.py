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
    moments = np.einsum("sci,scj->sij", np.nan_to_num(arm), np.nan_to_num(step))
    momentum = np.linalg.norm(moments - moments.mT, axis=(1, 2)) / 2**0.5  # |Σ arm × step|
    inertia = np.nansum(arm**2, axis=(1, 2))
    angle = momentum / np.where(inertia > 0, inertia, np.inf)
    rate = 2 * np.arctan(angle / 2) / (over * frame_interval(clusters))  # the arms are chords
    each = np.ones(len(track)), cosine, rate, travel, angle * momentum
    return Motion(*(np.bincount(track, values, len(clusters)).astype(float) for values in each))


def agreement(clusters: Tracks, moves: Motion) -> Estimate:
    """The mean cosine over all clusters, with an interval from the scatter between them."""
    mean = pool(clusters, np.zeros(1, int), moves.cosine[:, None], moves.steps[:, None]).at(0)
    return Estimate(*np.clip([mean.value, mean.low, mean.high], -1, 1))
