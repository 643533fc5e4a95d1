"""Noise, polarity and seeds."""

import math
import runpy
import shutil

import numpy as np
import pytest
from insides import normal
from places import ROOT
from scipy import stats

import cpmlib as cpm
from cpmlib.engine import ENGINE_VERSION, polarity

MODELS = [
    cpm.Model(n_cells=3, kappa=20, tau=cpm.LinearGradient()),
    cpm.Model(n_cells=2, dim=3, kappa=60),
    cpm.Particles(n_cells=3, eta=1),
]


def assert_mean(samples, expected):
    error = np.std(samples, axis=0, ddof=1) / math.sqrt(len(samples))
    assert np.all(np.abs(np.mean(samples, axis=0) - expected) < 4.5 * error)


@pytest.mark.parametrize("dim", [2, 3])
def test_no_drift_without_activity(dim):
    model = cpm.Model(n_cells=2, dim=dim, kappa=0, temperature=2)
    assert_mean(cpm.simulate(model, 4000, runs=100, every=4000).position[:, -1], 0)


@pytest.mark.parametrize("dim", [2, 3])
def test_polarity_starts_uniform_and_decays_exponentially(dim):
    p = cpm.simulate(cpm.Model(dim=dim, volume=8, tau=40), 4000, runs=200).heading
    assert_mean(p[:, 0], 0)
    assert_mean(p[:, 0] ** 2, 1 / dim)
    for lag in (4, 40, 80):
        assert_mean(np.sum(p[:, lag:] * p[:, :-lag], axis=2).mean(axis=1), math.exp(-lag / 40))


def test_each_cell_has_its_own_noise_and_its_own_tau():
    taus = np.array([100, 400, 1600])
    sim, angles = cpm.Simulation(cpm.Model(n_cells=3, tau=taus, gamma=math.inf)), []
    for _ in range(5000):
        sim.step()
        angles.append(np.arctan2(*sim.polarity.T))
    turns = np.diff(np.unwrap(angles, axis=0), axis=0) / np.sqrt(2 / taus)
    assert_mean(turns[:, :, None] * turns[:, None, :], np.eye(3))


def test_each_cell_has_its_own_kappa_and_volume():
    model = cpm.Model(
        n_cells=2, kappa=[0, 10], volume=[40, 90], gamma=math.inf, j_cell_cell=5, tau=1e9
    )
    sim = cpm.Simulation(model)
    sim.step(20_000)
    idle, driven = np.linalg.norm(sim.centres, axis=1)
    assert driven > 500 and driven > 2 * idle
    assert sim.volumes == pytest.approx([40, 90], abs=5)


@pytest.mark.parametrize("sensed_at", ["cell", "cluster"])
def test_cells_read_the_gradient_where_they_are(sensed_at):
    gradient = cpm.LinearGradient(low=50, high=1000, slope=100, sensed_at=sensed_at)
    sim, turns = cpm.Simulation(cpm.Model(n_cells=4, kappa=0, tau=gradient, gamma=math.inf)), []
    for _ in range(5000):
        before = sim.polarity @ [1, 1j]
        sim.step()
        tau = gradient(sim.centres[:, 0] if sensed_at == "cell" else sim.centre[0])
        turns.append(np.angle(sim.polarity @ [1, 1j] / before) ** 2 * tau / 2)
    assert_mean(turns, 1)


@pytest.mark.parametrize("model", MODELS)
def test_runs_and_seeds_are_independent(model):
    runs = [cpm.simulate(model, 3000, runs=3, seed=seed).heading for seed in (0, 1)]
    turns = np.sign(np.diff(np.concatenate(runs)[:, :, 0], axis=1))
    assert np.abs(np.corrcoef(turns) - np.eye(6)).max() < 5 / math.sqrt(3000)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", [0, 2**70])
def test_a_seed_gives_the_same_bits_whatever_else_is_asked(model, seed):
    full = cpm.simulate(model, 3000, runs=5, seed=seed, workers=1)
    for steps, runs, every, workers in [(3000, 2, 1, 2), (3000, 70, 7, 2), (1999, 5, 1000, 3)]:
        other = cpm.simulate(model, steps, runs=runs, seed=seed, every=every, workers=workers)
        frames = slice(0, steps + 1, every)
        assert np.array_equal(other.time, full.time[frames])
        assert np.array_equal(other.position[:5], full.position[:runs, frames])
        assert np.array_equal(other.heading[:5], full.heading[:runs, frames])


@pytest.mark.parametrize("model", MODELS[:2])
def test_a_simulation_is_run_zero(model):
    tracks, sim = cpm.simulate(model, 3000, seed=4), cpm.Simulation(model, seed=4)
    for steps in (0, 1, 999, 2000):
        sim.step(steps)
        assert sim.centre == pytest.approx(tracks.position[0, sim.time], abs=1e-9)
        assert sim.polarity.mean(axis=0) == pytest.approx(tracks.heading[0, sim.time], abs=1e-12)


def test_an_engine_is_known_by_its_source(tmp_path):
    shutil.copytree(ROOT / "cpmlib" / "engine", tmp_path / "engine")
    energy = tmp_path / "engine" / "energy.py"

    def version():
        return runpy.run_path(str(tmp_path / "engine" / "__init__.py"), None, "cpmlib.engine.copy")[
            "ENGINE_VERSION"
        ]

    energy.write_bytes(energy.read_text("utf-8").replace("\n", "\r\n").encode())
    assert version() == ENGINE_VERSION
    energy.write_bytes(energy.read_bytes().replace(b"(1 + 2 * excess)", b"(1 + 3 * excess)"))
    assert version() != ENGINE_VERSION


def test_the_engines_normal_numbers_are_normal_and_independent():
    stream = np.random.SFC64(0).state["state"]["state"]
    values = np.array([normal(stream) for _ in range(200_000)])
    assert stats.kstest(values, "norm").pvalue > 1e-4
    assert_mean(np.transpose([values, values**2, values**4, abs(values) > 3]), [0, 1, 3, 0.0027])
    assert np.sum(abs(values) > 3.7) == pytest.approx(43.1, abs=28)  # the ziggurat's tail
    assert_mean(values[1:] * values[:-1], 0)
    assert_mean(values[1:] ** 2 * values[:-1] ** 2, 1)


def test_the_series_for_a_small_turn_is_exact():
    for angle in np.linspace(-0.5, 0.5, 101):
        assert polarity._cos_sin(angle) == pytest.approx(
            (np.cos(angle), np.sin(angle)), abs=3e-16, rel=0
        )


def test_large_seeds_differ_in_every_part():
    seeds = [0, 1, 2**32, 2**64, 2**127, 2**128, 2**128 + 1, 10**500]
    assert len({cpm.Simulation(cpm.Model(), seed).polarity[0, 0] for seed in seeds}) == len(seeds)


def test_models_with_one_seed_share_their_turns():
    """A paired comparison, as in the chapter on durotaxis, rests on this."""
    slow, fast = (cpm.simulate(cpm.Model(kappa=kappa), 2000, runs=2) for kappa in (1, 20))
    assert np.array_equal(slow.heading, fast.heading)
