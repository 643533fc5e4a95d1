"""Repeat a mean over pairs of points on whole families of tracks, drawn with replacement."""

import math

import numpy as np

from ..theory import Array
from ..tracks import Tracks
from .correlations import by_family
from .estimate import NORMAL, student

RESAMPLES = 1000
_BUNDLES = 200


def resampled_means(
    tracks: Tracks, sums: Array, pairs: Array, count: int, seed: int = 0
) -> tuple[Array, Array, float]:
    """The mean at each lag, `count` resamples of it, and by how much to stretch their scatter.

    Resamples of few tracks scatter too little, and the stretch gives them Student's interval.
    """
    sums, pairs = by_family(tracks, sums), by_family(tracks, pairs)
    used = pairs.any(axis=1)
    sums, pairs, n = sums[used], pairs[used], int(used.sum())
    if n > _BUNDLES:  # drawing bundles of tracks gives the same scatter for less work
        starts, n = np.arange(_BUNDLES) * n // _BUNDLES, _BUNDLES
        order = np.random.default_rng(seed).permutation(len(sums))
        sums, pairs = np.add.reduceat(sums[order], starts), np.add.reduceat(pairs[order], starts)
    draws = np.random.default_rng(seed).multinomial(n, np.full(n, 1 / n), count).astype(float)
    mean, found = sums.sum(axis=0) / pairs.sum(axis=0), draws @ pairs
    drawn = np.divide(draws @ sums, found, out=np.tile(mean, (count, 1)), where=found > 0)
    length = pairs.sum(axis=1)
    few = max(length.sum() ** 2 / np.sum(length**2), 3)  # tracks of unequal length count as fewer
    return mean, drawn, math.sqrt(few / (few - 1)) * student(few - 1) / NORMAL
