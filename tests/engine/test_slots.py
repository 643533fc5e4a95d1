"""What a cue, a rule for τ and a ground do to the cells."""

import math
from dataclasses import replace

import numpy as np
import pytest
import twin
from scipy.special import ive

import cpmlib as cpm

BOTH = pytest.mark.parametrize("dim", [2, 3])


@cpm.rule
def constant(cell, value):
    return value


@cpm.rule
def fibres(cell, strength):
    return strength * cell.polarity[0], 0


@cpm.rule
def gradient(cell, strength):
    return strength[cell.index], 0.0


@cpm.rule
def ramp(cell, low, high, slope):
    return min(max((low + high) / 2 + slope * cell.position[0], low), high)


@cpm.rule
def ball(x, radius):
    return math.inf if np.sum(x**2) > radius**2 else 0


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


@BOTH
def test_a_cue_of_zero_and_a_constant_tau_change_nothing(dim):
    model = cpm.Model(n_cells=4, dim=dim, kappa=30)
    ruled = replace(model, cue=constant(np.zeros(dim)), tau=constant(500))
    plain, other = (cpm.simulate(one, 2000, runs=2) for one in (model, ruled))
    assert np.array_equal(plain.position, other.position)
    assert np.array_equal(plain.heading, other.heading)


@BOTH
def test_a_flat_ground_and_equal_entries_change_nothing_but_the_origin(dim):
    model = cpm.Model(n_cells=4, dim=dim, kappa=30)
    same = replace(
        model, ground=constant(0), j_cell_cell=np.full((4, 4), 0.5), j_cell_medium=[1] * 4
    )
    plain, other = (cpm.simulate(one, 1000).position[0] for one in (model, same))
    assert other - other[0] == pytest.approx(plain, abs=1e-9)
    assert 0 < np.abs(other[0]).max() < 8


@cpm.rule
def all_senses(cell, weights):
    counts = weights[4] * cell.index + weights[5] * cell.time + weights[6] * cell.touching
    return (
        weights[0] * cell.position + weights[1] * cell.polarity[::-1] + weights[2] * cell.step
        + weights[3] * cell.outward + counts
    )  # fmt: skip


@BOTH
@pytest.mark.parametrize("n_cells", [1, 7])
def test_each_cell_senses_the_same_instant_and_turns_to_the_sum(dim, n_cells):
    w = [0.02, 0.3, 2, 0.5, -0.07, 0.01, 0.11]
    model = cpm.Model(n_cells=n_cells, dim=dim, kappa=30, tau=constant(math.inf), cue=all_senses(w))
    sim = cpm.Simulation(model)
    for time in range(1, 30):
        before, was = sim.polarity, sim.centres
        sim.step()
        p, x, touch = twin.aligned(model, sim.lattice, before), sim.centres, sim.contacts > 0
        away = [unit(x[i] - x[row]).sum(axis=0) / max(row.sum(), 1) for i, row in enumerate(touch)]
        counts = w[4] * np.arange(n_cells) + w[5] * time + w[6] * touch.sum(axis=1)
        cue = w[0] * x + w[1] * p[:, ::-1] + w[2] * (x - was) + w[3] * np.array(away)
        assert sim.polarity == pytest.approx(unit(p + cue + counts[:, None]), abs=1e-10)


@BOTH
def test_a_cue_that_cancels_the_polarity_leaves_it(dim):
    sim = cpm.Simulation(cpm.Model(dim=dim, tau=1e30, cue=cpm.rule(lambda cell: -cell.polarity)))
    before = sim.polarity
    sim.step(5)
    assert sim.polarity == pytest.approx(before)


@BOTH
def test_a_rule_that_restates_the_linear_gradient_gives_its_runs(dim):
    model = cpm.Model(n_cells=2, dim=dim, kappa=30, tau=cpm.LinearGradient(20, 900, 7))
    built_in, restated, flat = (
        cpm.simulate(replace(model, tau=tau), 3000, runs=5, every=100).position
        for tau in (model.tau, ramp(20, 900, 7), constant(460))
    )
    assert np.array_equal(built_in, restated) and not np.array_equal(built_in, flat)


@pytest.mark.slow
@pytest.mark.parametrize(
    "n, cue, harmonic, strength",
    [
        (1, fibres(0.002), 2, 0.002 / 4),
        (9, fibres(0.002), 2, 0.002 / 4),
        (1, gradient([0.001]), 1, 0.001),
        (4, gradient([0.001] * 4), 1, 0.001),
        (4, gradient([0.001, 0, 0, 0]), 1, 0.001 / 4),
    ],
    ids=str,
)
def test_the_heading_follows_a_weak_cue_by_bessels_law(n, cue, harmonic, strength):
    expected = ive(1, strength * n * 500) / ive(0, strength * n * 500)
    runs = 25 if expected > 0.4 else 100  # a faint order needs more
    tracks = cpm.simulate(cpm.Model(n_cells=n, cue=cue), 60_000, runs=runs, every=50)
    angle = np.arctan2(*tracks.heading[:, 200:].T[::-1])
    orders = np.cos(harmonic * angle).mean(axis=0)
    error = orders.std(ddof=1) / math.sqrt(len(orders))
    # Unequal says cost nine cells some 5% of their persistence, and so 0.02 here.
    assert abs(orders.mean() - expected) < 4 * error + 0.02 < 0.7 * expected


@BOTH
@pytest.mark.parametrize("temperature", [1, 1e6])
def test_no_cell_ever_enters_a_wall(dim, temperature):
    radius = 13 if dim == 2 else 7
    model = cpm.Model(n_cells=4, dim=dim, kappa=200, temperature=temperature, ground=ball(radius))
    sim, furthest = cpm.Simulation(model), []
    for _ in range(400):
        furthest.append(np.linalg.norm(sim.sites()[0], axis=1).max())
        sim.step(3)
    assert radius - 0.5 < max(furthest) <= radius


def test_a_wall_stays_where_it_is_while_the_window_moves():
    channel = cpm.rule(lambda x: math.inf if abs(x[1]) > 5 or x[0] > 300 or x[0] < -300 else 0.0)
    model = cpm.Model(kappa=30, tau=1e30, cue=constant([1, 0]), ground=channel)
    sim = cpm.Simulation(model)
    sim.step(20_000)
    assert sim.sites()[0][:, 0].max() == 299.5 and np.abs(sim.sites()[0][:, 1]).max() <= 4.5


@pytest.mark.parametrize("energy, volume", [(6, 61), (-6, 67)])
def test_a_costly_ground_shrinks_a_cell_by_half_its_energy_over_lambda(energy, volume):
    def mean_volume(ground):
        sim = cpm.Simulation(cpm.Model(kappa=0, ground=ground))
        return np.mean([sim.step(5) or sim.volumes[0] for _ in range(600)])

    assert 64 + mean_volume(constant(energy)) - mean_volume(None) == pytest.approx(volume, abs=0.4)


def test_cells_that_start_in_a_wall_are_refused(tmp_path):
    with pytest.raises(
        ValueError, match=r"ball\(radius=9\) has a wall at \(-7.5, -7.5\).* cell 0 st"
    ):
        cpm.simulate(cpm.Model(n_cells=4, ground=ball(9)), 10, checkpoint=tmp_path / "runs")
    assert not (tmp_path / "runs").exists()
