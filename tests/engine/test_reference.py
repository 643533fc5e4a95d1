"""The engine against the results of an independent implementation of the same model."""

import numpy as np
import pytest

import cpmlib as cpm

STEPS, LAGS = 50_000, [1, 10, 100, 1000]
SIGMAS = 4  # of sampling error, on top of each tolerance

# The model, runs, mean volume, flips per MCS, the heading's τ, the MSD at LAGS and its error.
REFERENCE = [
    ({"n_cells": 1}, 120, 63.7, 5.307, 495.5,
     [0.02835, 0.3779, 12.78, 628.1], [1.344e-05, 0.0004769, 0.03419, 3.431]),
    ({"n_cells": 1, "kappa": 0}, 120, 63.7, 5.168, 503.6,
     [0.02648, 0.2592, 2.568, 25.89], [1.339e-05, 0.0002922, 0.008479, 0.2712]),
    ({"n_cells": 1, "lambda_shape": 1.0}, 120, 63.69, 4.443, 500.4,
     [0.02297, 0.2858, 8.536, 406.3], [1.182e-05, 0.0003177, 0.0233, 2.464]),
    ({"n_cells": 4}, 30, 63.8, 16.74, 2000.0,
     [0.01097, 0.2441, 16.53, 1367.0], [9.547e-06, 0.000452, 0.03869, 4.448]),
    ({"n_cells": 9}, 16, 63.84, 33.85, 4232.0,
     [0.007472, 0.2373, 19.74, 1803.0], [8.733e-06, 0.0005698, 0.05412, 5.555]),
    ({"n_cells": 1, "dim": 3, "kappa": 30}, 60, 61.99, 5.257, 494.9,
     [0.009264, 0.1582, 6.696, 325.2], [8.02e-06, 0.0003397, 0.02862, 2.572]),
    ({"n_cells": 4, "dim": 3, "kappa": 30}, 16, 62.4, 20.52, 1990.0,
     [0.003832, 0.1345, 9.921, 773.4], [6.891e-06, 0.0005959, 0.0599, 6.461]),
]  # fmt: skip


@pytest.mark.parametrize("case", REFERENCE, ids=[str(case[0]) for case in REFERENCE])
@pytest.mark.slow
def test_reference_model(case):
    fields, runs, volume, flips, heading_tau, msd, msd_error = case
    model = cpm.Model(**fields)
    tracks = cpm.simulate(model, STEPS, runs=runs)

    for lag, expected, error in zip(LAGS, msd, msd_error, strict=True):
        each = np.sum((tracks.position[:, lag:] - tracks.position[:, :-lag]) ** 2, axis=2).mean(1)
        sampling = np.hypot(each.std(ddof=1) / runs**0.5, error)
        assert (
            abs(each.mean() - expected)
            < (0.01 if lag == 1 else 0.03) * expected + SIGMAS * sampling
        )

    unit = tracks.heading / np.linalg.norm(tracks.heading, axis=2, keepdims=True)
    each = -200 / np.log(np.sum(unit[:, 200:] * unit[:, :-200], axis=2).mean(axis=1))
    sampling = np.sqrt(2) * each.std(ddof=1) / runs**0.5  # the reference has as many runs
    assert abs(1 / np.mean(1 / each) - heading_tau) < 0.03 * heading_tau + SIGMAS * sampling

    sim, volumes = cpm.Simulation(model), []
    for _ in range(10_000):
        sim.step(40)
        volumes.append(sim.volumes.mean())
    assert np.mean(volumes) == pytest.approx(volume, abs=0.05)
    assert sim.flips / sim.time == pytest.approx(flips, rel=0.01)
