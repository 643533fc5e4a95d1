"""Movies of nuclei whose truth is known, made apart from the library."""

import numpy as np
from analysis.walks import gaussian, turning
from scipy.signal import lfilter

import cpmlib as cpm

SPACING = 9


def nuclei(seed, counts, *, tau, v0=2, frames=200, field=3000, drift=0, noise=0.5, missed=0.02):
    """`counts[n]` rigid clusters of n nuclei, whose centres are persistent walks with `tau(n)`."""
    rng, cells = np.random.default_rng(seed), []
    for n, count in counts.items():
        centre = v0 * turning(rng, count, frames, tau(n), 2)[0]
        centre += rng.uniform(0, field, (count, 1, 2))
        seats = SPACING * np.transpose(np.divmod(np.arange(n), np.ceil(n**0.5)))
        cells += [track + seat for track in centre for seat in seats]
    position = rng.normal(cells, noise) + drift * np.arange(frames)[:, None] * [0.6, 0.8]
    position[rng.random(position.shape[:2]) < missed] = np.nan
    return cpm.Tracks(time=np.arange(frames), position=position, first_frame=0, length_unit="µm")


def untidy(seed, alpha, counts, *, frames=300, shorter=0.75, fast="scaled", wobble=1.5, noise=0.7):
    """Movies as untidy as real ones, one cluster in each. A frame is 2 minutes, a length 1 µm.

    Each velocity has a fast and a slow part, of 3.6 and 30 frames for a lone cell, and the slow
    one lasts n^alpha times as long for n cells. The `fast` one is "scaled" likewise, "fixed", or
    each cell's "own", on a tether. Speeds scatter by half, and fast tracks end sooner. Tracks of n
    cells are n^shorter times shorter. The members `wobble` about their seats, 14 apart.
    """
    rng, cells, movie = np.random.default_rng(seed), [], []
    for n, count in counts.items():
        speed = rng.lognormal(-0.11, 0.47, (count, 1, 1, 1))
        times = 30 * n**alpha, 3.6 * n ** (alpha * (fast == "scaled"))
        slow, quick = (gaussian(rng, count * n, 2 * frames, tau, 2)[0] for tau in times)
        slow, quick = (part.reshape(count, n, -1, 2) for part in (slow, quick))
        quick = quick if fast == "own" else quick[:, :1]
        shared = quick.mean(axis=1, keepdims=True)
        tethered = lfilter([1, -1], [1, -np.exp(-1 / 15)], quick - shared, axis=2)
        moved = 0.8 * slow[:, :1] + 1.1 * (shared + tethered)
        strays = gaussian(rng, count * n, 2 * frames, 10, 2)[1].reshape(slow.shape)
        strays = wobble * 2**0.5 * (strays - strays.mean(axis=1, keepdims=True))
        seats = 14 * np.transpose(np.divmod(np.arange(n), np.ceil(n**0.5)))[:, None]
        position = rng.normal(speed * moved + seats + strays, noise)
        lasts = frames / n**shorter * rng.uniform(0.5, 1.5, speed.shape) / speed**0.5
        lost = (np.arange(2 * frames)[:, None] > lasts) | (
            rng.random((count, n, 2 * frames, 1)) < 0.02
        )
        cells += [*np.where(lost, np.nan, position).reshape(count * n, -1, 2)]
        movie += [f"{n}/{k}" for k in range(count) for _ in range(n)]
    return cpm.Tracks(time=np.arange(2 * frames), position=cells, movie=movie, first_frame=0)
