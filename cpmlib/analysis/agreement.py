"""Whether the cells of a cluster move together, or round each other."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._support import checks as check
from ..theory import Array
from ..tracks import Tracks
from .correlations import frame_interval, pool, warn_if_broken
from .estimate import Estimate


def angular_velocity(clusters: Tracks, *, over: int = 1) -> Array:
    """The signed rate ω at which each cluster turns about its centre, as (tracks, frames − over).

    It is the rigid turn that fits the members' steps best, anticlockwise, in radians per unit of
    time. Trembling turns a cluster either way, so it adds nothing to the mean of ω, nor to the
    product of two ω from steps that share no frame. It does add to |ω| and to ω².

    Parameters
    ----------
    clusters
        In 2D, with a `cell_position`: from `find_clusters`, or ``simulate(..., cells=True)``.
        A step during which a member goes unseen gives NaN, and so does a lone cell.
    over
        The frames of a step. A cluster must make less than half a turn in that time.
    """
    warn_if_broken(clusters)
    cells = clusters.cell_position
    if cells is None:
        raise ValueError(
            "clusters must hold their members' positions. Take them from find_clusters, or from "
            "simulate(..., cells=True)."
        )
    if cells.shape[3] != 2:
        raise ValueError("clusters must be in 2D, where a turn has a sign, got 3D")
    over = check.whole("over", over, 1, len(clusters.time) - 1)

    # As complex numbers, a turn by θ multiplies each arm by e^(iθ).
    arm = cells[..., 0] + 1j * cells[..., 1]
    arm -= arm.mean(axis=2, keepdims=True)
    turn = np.sum(arm[:, over:] * arm[:, :-over].conj(), axis=2)
    gap = sliding_window_view(np.isnan(arm[..., 0]), over + 1, axis=1).any(axis=2)
    return np.where(gap | (turn == 0), np.nan, np.angle(turn)) / (over * frame_interval(clusters))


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
