"""Bad input is refused at once, by the argument's name."""

import dataclasses
import math
import re
import subprocess
import sys

import numpy as np
import pytest

import cpmlib as cpm

NOT_NUMBERS = ["1", None, True, 1j, math.nan, -math.inf, {}, -(10**400)]
OUT_OF_RANGE = {
    cpm.Model: {
        "n_cells": [0, -1, 2.5, 50_001],
        "dim": [1, 4, 2.0],
        "volume": [0, 0.4, 1e9, [64], [64, -1], [[64, 64]] * 2],
        "lambda_volume": [0, -1, math.inf],
        "lambda_shape": [-0.1],
        "j_cell_cell": [math.inf, 10**400],
        "j_cell_medium": [[1, 1, 1], [1, math.inf]],
        "temperature": [0, -1, math.inf],
        "kappa": [-1, [1, 2, 3], [1, math.nan], lambda cell: 5],
        "tau": [0, math.inf, [], [500, "500"], lambda x: 500],
        "gamma": [-1],
        "start_polarity": ["parallel"],
        "cue": [(1, 0), lambda cell: (1, 0)],
        "ground": [0, np.zeros((3, 3))],
        "align": [1, lambda cell, other: 1],
        "box": [0, 23, 100.0, [100], [100, -1], 10**5],
        "memory": [0, lambda cell: 0],
        "start": [[1, 2], [[1, 3]], [[1.0, 2.0]], "random", "scattered"],
    },
    cpm.Particles: {
        "n_cells": [0, 10_001],
        "v0": [-1, [1]],
        "d_thermal": [-1],
        "tau": [0],
        "eta": [-1, 1e9],
        "mu": [-1, [1, 1], [[0, 1], [2, 0]], [[0, 1]], [[0, -1], [-1, 0]], []],
        "r_c": [0],
        "potential": ["quartic"],
    },
    cpm.LinearGradient: {"low": [0], "high": [100], "slope": [0, -1], "sensed_at": ["front"]},
}


@pytest.mark.parametrize(
    "kind, name",
    [(kind, field.name) for kind in OUT_OF_RANGE for field in dataclasses.fields(kind)],
)
def test_bad_parameters(kind, name):
    others = {} if kind is cpm.LinearGradient else {"n_cells": 2}
    for value in NOT_NUMBERS + OUT_OF_RANGE[kind][name]:
        if value is None and name in ("cue", "ground", "start", "align", "memory", "box"):
            continue  # their default
        with pytest.raises((TypeError, ValueError), match=name):
            kind(**{**others, name: value})


@pytest.mark.parametrize(
    "name, value",
    [
        *[
            (name, value)
            for name in ("steps", "runs", "every", "workers")
            for value in (0, 1.5, "3")
        ],
        *[("seed", value) for value in (-1, None, 0.5, True)],
        ("model", cpm.Model),
        ("executor", 4),
        ("checkpoint", True),
    ],
)
def test_bad_arguments_of_simulate(name, value):
    with pytest.raises((TypeError, ValueError), match=name):
        cpm.simulate(**{"model": cpm.Model(), "steps": 10, name: value})


def test_bad_arguments_of_a_simulation():
    with pytest.raises(TypeError, match="model"):
        cpm.Simulation(cpm.Particles())
    with pytest.raises(ValueError, match="seed"):
        cpm.Simulation(cpm.Model(), seed=-1)
    with pytest.raises(ValueError, match="n must"):
        cpm.Simulation(cpm.Model()).step(-1)


def test_a_simulations_model_cannot_be_swapped():
    sim = cpm.Simulation(cpm.Model())
    with pytest.raises(AttributeError, match="Make a new Simulation"):
        sim.model = cpm.Model(kappa=0)
    assert sim.model == cpm.Model()


def test_too_many_sites():
    with pytest.raises(ValueError, match=re.escape("n_cells × volume")):
        cpm.Model(n_cells=10_000, volume=10_000)


@pytest.mark.parametrize("steps, runs", [(10**12, 1), (10**6, 10**7), (10, 10**30)])
def test_a_result_too_large_for_memory(steps, runs):
    with pytest.raises(ValueError, match="steps=.*runs=.*every="):
        cpm.simulate(cpm.Model(), steps, runs=runs)


def test_models_are_frozen_values():
    taus = np.array([100, 200])
    model = cpm.Model(n_cells=np.int64(2), tau=taus, kappa=np.float32(5))
    taus[0] = 1
    assert {model} == {cpm.Model(n_cells=2, tau=[100, 200])}
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.kappa = 1


def test_importing_loads_no_plotting_or_tables():
    heavy = {"matplotlib", "ipywidgets", "pandas"}
    code = f"import sys, cpmlib; sys.exit(str({heavy} & set(sys.modules)))"
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True).stderr.strip() == b"set()"
    )
