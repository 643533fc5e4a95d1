"""Random walks whose MSD is known exactly at every frame, written apart from the library."""

import numpy as np
from scipy.signal import lfilter

from cpmlib import Tracks


def directions(rng, shape, dim):
    """Unit vectors, uniform on the circle or sphere."""
    vectors = rng.normal(size=(*shape, dim))
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def gaussian(rng, runs, frames, tau, dim):
    """An Ornstein-Uhlenbeck velocity of mean square 1, integrated exactly over each frame."""
    decay, variance = np.exp(-1 / tau), 1 / dim
    kicks = rng.normal(size=(runs, frames, dim)) * np.sqrt(variance)
    kicks[:, 1:] *= np.sqrt(1 - decay**2)
    velocity = lfilter([1], [1, -decay], kicks, axis=1)
    # Given the velocity at both ends of a frame, the step is normal with this mean and variance.
    share = tau * np.tanh(1 / (2 * tau))
    spread = np.sqrt(2 * variance * tau * (1 - 2 * share))
    steps = share * (velocity[:, 1:] + velocity[:, :-1])
    return from_steps(steps + spread * rng.normal(size=steps.shape)), velocity


def tumbling(rng, runs, frames, tau, dim):
    """Straight runs at speed 1 for exponential times of mean tau, each in a new direction."""
    time, legs = np.arange(frames), int(2 * frames / tau) + 50
    position, heading = np.empty((2, runs, frames, dim))
    for run in range(runs):
        duration, direction = rng.exponential(tau, legs), directions(rng, (legs,), dim)
        start = np.cumsum(duration) - duration
        corner = from_steps((duration[:, None] * direction)[None])[0]
        leg = np.searchsorted(start, time, side="right") - 1
        heading[run] = direction[leg]
        position[run] = corner[leg] + (time - start[leg])[:, None] * direction[leg]
    return position, heading


def turning(rng, runs, frames, tau, dim):
    """Speed 1 along an angle that diffuses, as a Potts cell's does. 2D only.

    It is summed in steps of at most tau / 100, which leaves the MSD within 0.4% at every lag.
    """
    assert dim == 2
    fine = int(np.ceil(100 / tau))
    angle = rng.normal(scale=np.sqrt(2 / (tau * fine)), size=(runs, frames * fine)).cumsum(axis=1)
    angle += rng.uniform(0, 2 * np.pi, (runs, 1))
    heading = np.stack([np.cos(angle), np.sin(angle)], axis=-1)
    steps = (heading[:, 1:] + heading[:, :-1]) / (2 * fine)
    return from_steps(steps)[:, ::fine], heading[:, ::fine]


def straight(rng, runs, frames, tau, dim):
    """Speed 1 in one direction for ever."""
    heading = directions(rng, (runs, 1), dim).repeat(frames, axis=1)
    return heading * np.arange(frames)[:, None], heading


def from_steps(steps):
    return np.pad(steps.cumsum(axis=1), [(0, 0), (1, 0), (0, 0)])


def walk(
    seed, kind=gaussian, *, runs, frames, tau=20, v0=1, d_thermal=0, noise=0, dim=2, ragged=False
):
    """Tracks of one `kind`, with diffusion and localisation noise added.

    Ragged tracks keep from a quarter to all of their frames, and lose one in twenty of those.
    """
    rng = np.random.default_rng(seed)
    position, heading = kind(rng, runs, frames, tau, dim)
    position = v0 * position
    if d_thermal:
        position += from_steps(rng.normal(0, np.sqrt(2 * d_thermal), (runs, frames - 1, dim)))
    if noise:
        position += rng.normal(0, noise, position.shape)
    if ragged:
        ended = np.arange(frames) >= rng.integers(frames // 4, frames + 1, (runs, 1))
        position[ended | (rng.random((runs, frames)) < 0.05)] = np.nan
    return Tracks(time=np.arange(frames), position=position, heading=heading)
