"""In words, how tracks depart from one persistent random walk."""

import numpy as np

from ..theory import Array
from .correlations import Curve

LARGEST_MISS = 0.25
WELL_SAMPLED = 30  # times that a lag fits into the tracks
UNLIKE = 0.3  # the scatter of speeds beyond which cells are said to differ


def wrong_shape(msd: Curve, fitted: Array, windows: Array, localisation_noise: bool) -> str:
    """Why the `fitted` values are not the measured ones. Empty if chance may explain the gap."""
    miss, chance = abs(msd.value / fitted - 1), 1 / np.sqrt(windows)
    large = (miss > LARGEST_MISS) & (windows >= WELL_SAMPLED)
    large &= abs(np.log(msd.value / fitted)) > 2.5 * chance
    sure = abs(msd.value - fitted) > 0.1 * msd.value + 4 * np.fmax(msd.error, msd.value * chance)
    if not (large | sure).any():
        return ""
    hint = "" if localisation_noise else " If it starts flat, try localisation_noise=True."
    return (
        "the MSD does not have the shape of a persistent random walk, and the fit misses it by "
        f"{miss.max():.0%}.{confinement(msd) or circling(msd, windows) or hint}"
    )


def late_growth(msd: Curve) -> float:
    """The power of time with which the MSD grows over its last lags. Diffusion has 1."""
    ends = [int(np.argmin(abs(msd.lags - msd.lags[-1] / 4))), -1]
    return float(np.diff(np.log(msd.value[ends]))[0] / np.diff(np.log(msd.lags[ends]))[0])


def confinement(msd: Curve) -> str:
    """A sentence, if the MSD ends up growing clearly more slowly than by diffusion."""
    words = " The MSD levels off, as it does under confinement or in circles."
    return words if late_growth(msd) < 0.85 else ""


def circling(msd: Curve, windows: Array) -> str:
    """A sentence, if MSD / t rises and then falls by more than chance. A walk's never falls."""
    level = np.log(msd.value / msd.lags)
    peak = np.maximum.accumulate(level)
    falls = (peak > level[0]) & (peak - level > 2.5 / np.sqrt(windows))
    return " The tracks turn back on themselves, as in circles." if falls.any() else ""


def unlike_tracks(sums: Array, pairs: Array) -> str:
    """What to know of the tracks' speeds, from each one's squared steps at one lag."""
    speed, pairs = np.sqrt(sums[pairs > 0] / pairs[pairs > 0]), pairs[pairs > 0]
    if len(speed) < 10 or not speed.any():
        return ""
    mean = np.average(speed, weights=pairs)
    if (scatter := np.sqrt(np.average((speed / mean - 1) ** 2, weights=pairs))) < UNLIKE:
        return ""
    from scipy.stats import spearmanr  # slow to import

    words = f"the tracks' speeds scatter by {scatter:.0%}, so the numbers are a blend."
    if np.ptp(pairs) and spearmanr(speed, pairs, alternative="less").pvalue < 0.01:
        words += " Fast tracks end sooner, so the long lags describe the slow ones."
    return words
