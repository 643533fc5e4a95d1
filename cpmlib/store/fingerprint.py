"""What the library does, from a few tiny runs and fits.

A change to the physics or the analysis changes their numbers, and a regrouping of the code does
not. A change that none of them meets goes unseen, which is why `make book FRESH=1` exists.
"""

import warnings
from collections.abc import Callable
from dataclasses import is_dataclass, replace
from functools import cache
from typing import Any

import numpy as np

import cpmlib as cpm

from ..analysis import comparison
from .identity import digest_of

BITS = 16  # of each number. Two machines differ near the last of its 53.
REACH = 14


def fingerprint_for(names: set[str]) -> dict[str, str]:
    """Of the engine, and of the other parts of the library whose `names` a function uses."""
    return {name: _outcome(name) for name in _needed(names)}


def still_holds(earlier: dict[str, str], names: set[str]) -> bool:
    """It stops at the first difference, so that no further kernel is compiled in vain."""
    return all(earlier.get(name) == _outcome(name) for name in _needed(names))


def _needed(names: set[str]) -> list[str]:
    return [*ALWAYS, *(name for name in BY_NAME if name in names)]


@cache
def _outcome(name: str) -> str:
    with warnings.catch_warnings(action="ignore"):  # of how few the tracks are
        values = np.array(numbers_in((ALWAYS | BY_NAME)[name]()))
    # A simple fraction could lie just where the rounding turns, and π times it does not.
    mantissa, exponent = np.frexp(np.round(np.pi * values, 10))
    return digest_of([(np.round(mantissa * 2**BITS) + 0.0).tolist(), exponent.tolist()])


def numbers_in(value: Any) -> list[float]:
    """All the numbers in a result. Its words do not count."""
    if isinstance(value, cpm.Tracks):
        value = [value.time, value.position, value.heading, value.cell_position, value.pieces]
    elif is_dataclass(value):
        value = list(vars(value).values())
    elif isinstance(value, dict):
        value = list(value.items())
    elif hasattr(value, "select_dtypes"):  # a table
        value = value.select_dtypes("number").to_numpy()
    if isinstance(value, list | tuple):
        return [number for part in value for number in numbers_in(part)]
    if value is None or isinstance(value, str):
        return []
    return np.nan_to_num(np.ravel(value).astype(float), nan=-1, posinf=-2, neginf=-3).tolist()


def _runs(*models: Any) -> list[cpm.Tracks]:
    return [cpm.simulate(model, 1000, runs=2, seed=1, every=250) for model in models]


def _clusters() -> list[cpm.Tracks]:
    ramp = cpm.LinearGradient(slope=200)
    return [
        _walks()[:2],
        *_runs(
            cpm.Model(n_cells=4),
            cpm.Model(n_cells=3, tau=ramp, gamma=50, start_polarity="aligned"),
            cpm.Model(n_cells=2, tau=replace(ramp, sensed_at="cluster"), volume=[99, 40]),
        ),
    ]


def _tissues() -> list[Any]:
    like = np.arange(9) % 2 == np.arange(9)[:, None] % 2
    full = cpm.Model(n_cells=9, box=24, j_cell_cell=np.where(like, 0.5, 1))
    sparse = cpm.Model(n_cells=2, box=40, start="scattered", gamma=np.inf, j_cell_medium=[1, 2])
    return [_runs(full, sparse), cpm.Simulation(cpm.Model(n_cells=1600, volume=16)).centres[:9]]


def _particles() -> list[cpm.Tracks]:
    unusual: Any = {"tau": cpm.LinearGradient(), "eta": [0.01, 1], "potential": "harmonic"}
    return _runs(cpm.Particles(n_cells=3), cpm.Particles(n_cells=2, r_c=3, **unusual))


def _stepped() -> list[Any]:
    sim = cpm.Simulation(cpm.Model(n_cells=4), seed=1, run=2)
    sim.step(200)
    return [sim.centres, sim.polarity, sim.volumes, sim.contacts, sim.pieces, sim.lattice]


def _ruled() -> cpm.Tracks:
    """A rule in every slot, which between them read all that a cell knows."""

    def cue(cell: Any) -> tuple[float, float]:
        return 0.1 * cell.step[0] + 0.01 * cell.memory[0], 0.01 * cell.outward[1]

    def tau(cell: Any) -> float:
        return 100 + cell.time + cell.volume + cell.position[0] ** 2 + cell.polarity[1]

    def kappa(cell: Any) -> float:
        return 4.0 + cell.index + cell.touching + cell.run

    def memory(cell: Any) -> float:
        return 0.9 * cell.memory[0] + cell.normal() + cell.random()

    def align(cell: Any, other: Any) -> float:
        return 1 + other.index + other.contact + abs(other.position[0] - cell.position[0])

    def ground(x: Any) -> float:
        return 0.01 * x[0]

    rules: Any = {one.__name__: cpm.rule(one) for one in (cue, tau, kappa, memory, align, ground)}
    return cpm.simulate(cpm.Model(n_cells=3, **rules), 400, runs=2, every=100)


@cache
def _walks(n_cells: int = 2) -> cpm.Tracks:
    """Cells that turn often, so that a short run resolves their τ."""
    model = cpm.Model(n_cells=n_cells, tau=80, kappa=10)
    return cpm.simulate(model, 2000, runs=12, seed=n_cells, every=10, cells=True)


@cache
def _film() -> cpm.Tracks:
    """Lone cells, pairs and fours in one field, with a tracker's errors and gaps."""
    rng, placed = np.random.default_rng(0), []
    for n_cells in 1, 2, 4:
        for cluster in np.swapaxes(np.asarray(_walks(n_cells).cell_position), 1, 2):
            placed += list(cluster + rng.uniform(0, 2000, 2))
    position = rng.normal(placed, 0.2)
    position[rng.random(position.shape[:2]) < 0.03] = np.nan
    return cpm.Tracks(time=_walks().time, position=position, first_frame=np.array(0))


def _estimates() -> list[cpm.Estimate]:
    return [cpm.Estimate.of_mean([k, 1.1 * k, 1.3 * k + 0.1]) for k in (1, 2, 5)]


def _arithmetic() -> list[Any]:
    a, b, c = _estimates()
    return [a + b, a - b, a * b, (a - 1) * c, a / c, b**0.5, 2**a]


def _random_numbers() -> list[Any]:
    """NumPy may change what a seed gives."""
    rng = np.random.default_rng(0)
    return [rng.random(), rng.uniform(), rng.normal(), rng.integers(9), rng.permutation(9)]


LIVES = [100, 250, 700, np.inf]
SIZES = [1, 2, 4]

ALWAYS: dict[str, Callable[[], Any]] = {
    "clusters": _clusters,
    "3D": lambda: _runs(cpm.Model(n_cells=2, dim=3, kappa=30, tau=[20, 500])),
    "tissues": _tissues,
    "particles": _particles,
    "estimates": _arithmetic,
}
# These count only for a function that uses their name.
BY_NAME: dict[str, Callable[[], Any]] = {
    "Simulation": _stepped,
    "rule": _ruled,
    "default_rng": _random_numbers,
    "lifetimes": lambda: cpm.lifetimes(cpm.Model(n_cells=2, gamma=1e4, kappa=9), 3000, runs=4),
    "cells": lambda: _walks()[:2].cells(),
    "join": lambda: cpm.Tracks.join([_walks(1)[:1], _walks(2)[:1]]),
    "to_dataframe": lambda: _film()[:2].to_dataframe(),
    "read_tracks": lambda: cpm.read_tracks(_film()[:2].to_dataframe()),
    "subtract_drift": lambda: cpm.subtract_drift(_film())[:2],
    "find_clusters": lambda: [each[:2] for each in cpm.find_clusters(_film(), REACH).values()],
    "track_table": lambda: cpm.track_table(_film()[:2]),
    "cluster_table": lambda: cpm.cluster_table(_film(), REACH),
    "angular_velocity": lambda: cpm.angular_velocity(_walks()[:2], over=50),
    "msd": lambda: cpm.msd(_film()),
    "velocity_correlation": lambda: cpm.velocity_correlation(_film()),
    "heading_correlation": lambda: cpm.heading_correlation(_walks()),
    "heading_tau": lambda: [cpm.heading_tau(_walks(), 3), cpm.heading_tau(_walks())],
    "turning_tau": lambda: cpm.turning_tau(_film(), 2),
    "heading_speed": lambda: cpm.heading_speed(_walks()),
    "durotactic_index": lambda: cpm.durotactic_index(_walks(), 0.1).peak(),
    "fit_prw": lambda: [cpm.fit_prw(_walks()), cpm.fit_prw(_film(), localisation_noise=True)],
    "fit_size_law": lambda: replace(cpm.fit_size_law(_film(), REACH), clusters={}),
    "match_model": lambda: cpm.match_model(cpm.fit_prw(_walks(1)), 9).predict(2),
    "fit_power_law": lambda: cpm.fit_power_law(SIZES, _estimates()),
    "crossing": lambda: cpm.crossing(SIZES, _estimates(), 3, rising=True),
    "mean_lifetime": lambda: cpm.mean_lifetime(LIVES, 1000),
    "survival": lambda: cpm.survival(LIVES, 500),
    "of_share": lambda: cpm.Estimate.of_share(3, 10),
    "exponent_of": lambda: comparison.exponent_of(SIZES, _estimates()),
    "mean_ratio": lambda: comparison.mean_ratio(_estimates(), SIZES),
    "mean_of": lambda: comparison.mean_of(SIZES),
    "slope": lambda: comparison.slope(SIZES, [1, 3, 4]),
    "prw_msd": lambda: cpm.theory.prw_msd(SIZES, 2, 0.5, 0.1),
    "active_diffusion": lambda: cpm.theory.active_diffusion(2, 0.5),
    "cluster_tau": lambda: cpm.theory.cluster_tau(SIZES, [3, 2, 1]),
    "critical_tau": lambda: cpm.theory.critical_tau(SIZES, 100),
    "steering_weights": lambda: cpm.theory.steering_weights([[0, 1, 2], [1, 0, 0], [2, 0, 0]], 2),
    "mean_drift": lambda: cpm.theory.mean_drift([500], cpm.LinearGradient(), 0.1, 0.01),
}
