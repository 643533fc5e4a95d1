"""`cpmlib.simulate` in a page, against Python."""

import math

import numpy as np
import pytest
from playwright.sync_api import Error

import cpmlib as cpm
from cpmlib import show

UNEQUAL = {"n_cells": 5, "volume": [20, 31, 90, 27, 64], "kappa": [1, 9, 4, 0, 20]}
UNEQUAL |= {"tau": [50, 500, 20, 1e9, 0.5], "lambda_volume": 0.7, "lambda_shape": 0.3}
UNEQUAL |= {"j_cell_cell": 0.4, "j_cell_medium": 1.1, "temperature": 2.5, "gamma": 3}
MODELS = {
    "default": {},
    "unequal": UNEQUAL,
    "gradient": {"n_cells": 4, "kappa": 30, "tau": {"low": 20, "high": 900, "slope": 7}},
    "sensed at its centre": {"n_cells": 3, "kappa": 30, "tau": {"sensed_at": "cluster"}},
    "matrix": {"n_cells": 3, "j_cell_cell": [[9, 0.2, 1.4], [0.2, 0, -0.3], [1.4, -0.3, 0]]},
    "medium per cell": {"n_cells": 3, "j_cell_medium": [0.6, 1, 1.7]},
    "aligned": {"n_cells": 3, "gamma": 80, "start_polarity": "aligned"},
    "full box": {"n_cells": 9, "volume": 27, "box": 16, "kappa": 30},
    "scattered": {"n_cells": 5, "box": 41, "start": "scattered", "j_cell_medium": [1, 2, 1, 1, 1]},
    "scatters": {"n_cells": 6, "kappa": 40, "gamma": math.inf, "j_cell_cell": 3, "tau": 1e4},
}


def model_of(fields):
    tau = fields.get("tau")
    return cpm.Model(**fields | ({"tau": cpm.LinearGradient(**tau)} if type(tau) is dict else {}))


@pytest.fixture(scope="module")
def simulate(open_page, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "live.html"
    show.live(cpm.Model()).save(path)
    with open_page(path.as_uri(), reduced_motion="reduce") as page:
        yield lambda model, **options: page.evaluate(
            "([model, options]) => cpmlib.simulate(model, options)", [model, options]
        )
        assert page.problems == []


def assert_same(simulate, fields, **options):
    found, expected = simulate(fields, **options), cpm.simulate(model_of(fields), **options)
    assert np.array_equal(found["time"], expected.time)
    assert np.array_equal(found["position"], expected.position)
    # Systems differ in the last bit of a product and sum, and of sin and log.
    np.testing.assert_allclose(found["heading"], expected.heading, rtol=0, atol=1e-9)


@pytest.mark.parametrize("seed", [0, 7, 2**53 - 1])
@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("name", MODELS)
def test_the_page_gives_pythons_tracks(simulate, name, dim, seed):
    assert_same(simulate, MODELS[name] | {"dim": dim}, steps=5000, runs=3, seed=seed, every=70)


@pytest.mark.parametrize("dim", [2, 3])
def test_the_scattering_model_does_scatter(dim):
    sim = cpm.Simulation(model_of(MODELS["scatters"] | {"dim": dim}))
    sim.step(5000)
    assert np.ptp(sim.centres, axis=0).max() > 1 + max(sim._run.state.window.masks)


def test_many_short_runs_come_in_order_and_the_defaults_are_pythons(simulate):
    assert_same(simulate, {}, steps=3, runs=900)


@pytest.mark.parametrize("box", [None, [200, 203]])
def test_a_tissue_is_the_same_too(simulate, box):
    fields = {"n_cells": 1600, "volume": 25, "box": box}
    assert cpm.Simulation(model_of(fields))._run.tally.is_tissue
    assert_same(simulate, fields, steps=3)


@pytest.mark.parametrize("name", list(vars(cpm.Model())))
@pytest.mark.filterwarnings("ignore:the label . in start")
def test_the_page_refuses_what_python_refuses_by_name(simulate, name):
    values = [-1e31, -1, 0, 1e-31, 0.5, 1, 3, 4, 1e31, math.inf, math.nan, "1", None, True]
    for value in [*values, 50_001 if name == "n_cells" else [1, 2], [2], [-1], [[1]]]:
        try:
            cpm.Model(**{name: value})
        except (TypeError, ValueError):
            refused = True
        else:
            refused = name == "start" and value is not None  # Python alone can run one
        if refused:
            with pytest.raises(Error, match=f"Error: {name}"):
                simulate({name: value}, steps=1)
        else:
            assert_same(simulate, {name: value}, steps=1)


@pytest.mark.parametrize(
    "model, options, named",
    [
        ({"cue": 1}, {"steps": 1}, "cue must"),
        ({"cue": {"source": 1}}, {"steps": 1}, "cue.source must"),
        ({"tau": {"source": "", "parameters": [1]}}, {"steps": 1}, "tau.parameters must"),
        ({"kappa": {"source": "", "rate": 1}}, {"steps": 1}, "field rate"),
        ({"start": [[1]]}, {"steps": 1}, "field start"),
        ({"n_cells": 2, "j_cell_cell": [[0, 1], [2, 0]]}, {"steps": 1}, "symmetric"),
        ({"box": 23}, {"steps": 1}, "box must be a whole number from 24"),
        ({"box": [30, 30, 30]}, {"steps": 1}, "box must.*each of the 2 axes"),
        ({"box": 8190}, {"steps": 1}, "box may be about"),
        ({"box": 24, "n_cells": 10}, {"steps": 1}, "box is too full"),
        ({"box": [24, 200], "n_cells": 16}, {"steps": 1}, "box of 24 × 200 sites is too small"),
        ({"box": 24, "n_cells": 4, "start": "scattered"}, {"steps": 1}, "too full for start"),
        ({"start": "scattered"}, {"steps": 1}, "start must"),
        ({"box": 30, "tau": {}}, {"steps": 1}, "tau cannot be a gradient"),
        ({"tau": {"width": 1}}, {"steps": 1}, "field width"),
        ({"tau": {"low": 9, "high": 3}}, {"steps": 1}, "tau.high"),
        ({"tau": {"slope": 0}}, {"steps": 1}, "tau.slope"),
        ({"tau": {"sensed_at": "x"}}, {"steps": 1}, "tau.sensed_at"),
        ({"n_cells": 50_000, "volume": 200}, {"steps": 1}, "n_cells × volume"),
        (None, {"steps": 1}, "model must"),
        ({}, {}, "steps must"),
        ({}, {"steps": 1.5}, "steps must"),
        ({}, {"steps": 1, "runs": 0}, "runs must"),
        ({}, {"steps": 1, "every": 0}, "every must"),
        ({}, {"steps": 1, "seed": 2**53}, "seed must"),
        ({}, {"steps": 1, "seed": -1}, "seed must"),
        ({}, {"steps": 1, "workers": 2}, "field workers"),
        ({}, {"steps": 10**9}, "Raise every"),
    ],
)
def test_bad_arguments_are_named(simulate, model, options, named):
    with pytest.raises(Error, match=named):
        simulate(model, **options)
