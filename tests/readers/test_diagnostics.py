"""The warnings of jumps, drift and turns. Run this file to print the manual's rates."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from analysis.walks import from_steps, gaussian, tumbling, walk
from filming import nuclei

from cpmlib import Tracks
from cpmlib.readers._diagnostics import diagnose


def scattered(seed, tracks, field=500):
    start = np.random.default_rng([seed, 1]).uniform(0, field, tracks.position[:, :1].shape)
    return replace(tracks, position=tracks.position + start)


def stop_and_go(seed):
    rng = np.random.default_rng(seed)
    tracks = walk(seed, tumbling, runs=40, frames=101, tau=5)
    speed = np.where(rng.random((40, 20, 1)) < 0.1, 10, 0.5).repeat(5, axis=1)
    return replace(tracks, position=from_steps(np.diff(tracks.position, axis=1) * speed))


def unlike(seed):
    tracks = walk(seed, gaussian, runs=50, frames=60, tau=3)
    speed = np.random.default_rng([seed, 2]).lognormal(0, 1, (50, 1, 1))
    return replace(tracks, position=tracks.position * speed)


def clusters(seed, counts, **options):
    return nuclei(seed, counts, **{"tau": lambda n: 10 * n, "frames": 100, "field": 500, **options})


def wrapped(seed):
    tracks = clusters(seed, {1: 10}, v0=5, field=100)
    return replace(tracks, position=tracks.position % 100)


def mislinked(seed):
    tracks = clusters(seed, {1: 30}, missed=0)
    tracks.position[0, 50:, 0] += 30
    return tracks


def knocked(seed):
    tracks = clusters(seed, {1: 30})
    tracks.position[:, 50:, 0] += 15
    return tracks


def filled(seed, seen):
    """Diffusing cells, to two decimals. Points that were not `seen` lie on straight lines."""
    tracks = scattered(seed, walk(seed, runs=20, frames=61, v0=0, d_thermal=2))
    for path in tracks.position:
        for axis in path.T:
            axis[:] = np.interp(tracks.time, tracks.time[seen], axis[seen]).round(2)
    return tracks


def turned(position, angle, middle):
    """Turned about `middle` by `angle` in each frame."""
    z = (position - middle) @ [1, 1j] * np.exp(1j * angle * np.arange(position.shape[1]))
    return np.stack([z.real, z.imag], axis=-1) + middle


def on_a_turntable(seed, count, angle, middle=250):
    tracks = clusters(seed, {1: count})
    return replace(tracks, position=turned(tracks.position, angle, middle))


def spinning(seed, size, others):
    """A cluster that spins ten times as fast as cells crawl, among single cells."""
    tracks = clusters(seed, {size: 1, 1: others}, missed=0, v0=0.5)
    own = tracks.position[:size]
    own[:] = turned(own, 0.15, own.mean(axis=0))
    return tracks


HONEST = {
    "5 long tracks": lambda seed: scattered(seed, walk(seed, runs=5, frames=500)),
    "20 short, straight tracks": lambda seed: scattered(seed, walk(seed, runs=20, frames=14)),
    "100 ragged tracks in 3D, from one point": lambda seed: walk(
        seed, runs=100, frames=60, tau=5, dim=3, noise=1, ragged=True
    ),
    "cells that stop and go": lambda seed: scattered(seed, stop_and_go(seed)),
    "cells of very unlike speeds": lambda seed: scattered(seed, unlike(seed)),
    "nuclei of 30 cells and 10 clusters": lambda seed: clusters(seed, {1: 30, 4: 5, 9: 5}),
    "nuclei of 4 fast clusters of 16": lambda seed: clusters(seed, {16: 4}, v0=10),
    "centres of 10 fast, straight clusters": lambda seed: clusters(
        seed, {1: 10}, v0=20, tau=lambda n: 1000
    ),
    "smooth paths, filmed often": lambda seed: scattered(
        seed, walk(seed, runs=20, frames=200, tau=900)
    ),
    "clicks on pixels of 0.645": lambda seed: replace(
        tracks := scattered(seed, walk(seed, runs=20, frames=200, v0=2)),
        position=0.645 * tracks.position.round(),
    ),
    "a spinning cluster of 16 among 10 cells": lambda seed: spinning(seed, 16, 10),
    "a spinning cluster of 100 among 20 cells": lambda seed: spinning(seed, 100, 20),
}
FAULTY = {
    "a periodic box": (wrapped, "jump"),
    "a box of 10 steps": (
        lambda s: replace(t := clusters(s, {1: 9}), position=t.position % 20),
        "edge",
    ),
    "one gap in each track filled": (lambda s: filled(s, abs(np.arange(61) - 30) > 1), "midway"),
    "four points in five filled": (lambda s: filled(s, np.arange(61) % 5 == 0), "midway"),
    "one wrong link of 15 steps' length": (mislinked, "jump"),
    "a knock of 7 steps' length": (knocked, "jump"),
    "20 cells, drift as fast as they": (lambda seed: clusters(seed, {1: 20}, drift=2), "drift"),
    "100 cells, drift 0.4 times as fast": (lambda s: clusters(s, {1: 100}, drift=0.8), "drift"),
    "20 cells, a turn as fast as they": (lambda s: on_a_turntable(s, 20, 0.01), "turn"),
    "100 cells, a turn 0.4 times as fast": (lambda s: on_a_turntable(s, 100, 0.004), "turn"),
}


def rate(make, word, times):
    return np.mean([any(word in s[:40] for s in diagnose(make(seed))) for seed in range(times)])


@pytest.mark.parametrize("name", HONEST)
def test_honest_tracks_rarely_raise_an_alarm(name):
    assert rate(HONEST[name], "", 40) <= 0.075


@pytest.mark.parametrize("name", FAULTY)
def test_a_fault_is_found(name):
    assert rate(*FAULTY[name], 20) >= 0.8


@pytest.mark.parametrize("middle", [250, -200])
def test_subtract_drift_is_not_advised_for_a_turn(middle):
    (warning,) = diagnose(on_a_turntable(0, 50, -0.01, middle))
    assert "share a turn" in warning and "subtract_drift" not in warning


def test_one_long_track_among_many_short_ones_takes_little_memory():
    position = np.full((2000, 1000, 2), np.nan)
    position[:, :10] = np.random.default_rng(0).normal(size=(2000, 10, 2)).cumsum(axis=1)
    tracks = Tracks(time=np.arange(1000), position=position, first_frame=0)
    tracemalloc.start()
    diagnose(tracks)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < position.nbytes / 2


if __name__ == "__main__":
    WORDS = "jump", "drift", "turn", "midway", ""
    print("| movie | jump | drift | turn | filled | any |")
    for name, make in (HONEST | {name: make for name, (make, _) in FAULTY.items()}).items():
        found = [diagnose(make(seed)) for seed in range(1000)]
        shares = (np.mean([any(word in s[:40] for s in each) for each in found]) for word in WORDS)
        print(f"| {name} |", *(f"{share:.1%} |" for share in shares))
