"""What must hold for any parameters, harsh ones too."""

import math
import os
import subprocess
import sys

import numpy as np
import pytest
import twin
from hypothesis import example, given, settings, strategies as st
from insides import first_sites
from scipy import ndimage

import cpmlib as cpm
from cpmlib.engine import run
from cpmlib.engine._runtime import driver, window
from cpmlib.engine._runtime.memory import NOW, carve, header


@st.composite
def models(draw):
    n = draw(st.integers(1, 9))
    volume = st.sampled_from([1, 2, 5, 16, 64])
    return cpm.Model(
        n_cells=n,
        dim=draw(st.sampled_from([2, 3])),
        volume=draw(volume | st.lists(volume, min_size=n, max_size=n)),
        lambda_volume=draw(st.sampled_from([0.1, 1, 5])),
        lambda_shape=draw(st.sampled_from([0, 0.1, 2])),
        j_cell_cell=draw(st.floats(-3, 3)),
        j_cell_medium=draw(st.floats(-1, 3)),
        temperature=draw(st.sampled_from([0.3, 1, 10, 100])),
        kappa=draw(st.sampled_from([0, 5, 100])),
        tau=draw(st.sampled_from([0.5, 500, cpm.LinearGradient()])),
        gamma=draw(st.sampled_from([0, 1, math.inf])),
    )


def assert_whole_and_counted(sim):
    lattice, dim = sim.lattice, sim.model.dim
    for i, box in enumerate(ndimage.find_objects(lattice, sim.model.n_cells)):
        cell = np.pad(lattice[box] == i + 1, 1)
        assert ndimage.label(cell)[1] == 1
        assert ndimage.label(~cell, np.ones((3,) * dim))[1] == 1
        assert euler_number(cell) == 1  # no tunnel either
    sites, owners = sim.sites()
    centres = [sites[owners == i].mean(axis=0) for i in range(sim.model.n_cells)]
    faces = twin.shared_faces(lattice, sim.model.n_cells)
    assert sim.volumes.tolist() == np.bincount(lattice.ravel())[1:].tolist()
    assert len(sites) == np.count_nonzero(sim._run.state.window.owner)
    assert np.allclose(sim.centres, centres, rtol=0, atol=1e-9)
    assert np.allclose(
        sim.centre, np.argwhere(lattice).mean(axis=0) + sim.origin, rtol=0, atol=1e-9
    )
    assert np.array_equal(sim.contacts, faces[1:, 1:])
    assert 2 * sim._run.tally["n_edges"] == faces.sum()
    assert np.allclose(np.linalg.norm(sim.polarity, axis=1), 1)


def euler_number(cell):
    """Sites − pairs + squares − cubes."""
    parts = [(1, cell)]
    for axis in range(cell.ndim):
        parts += [(-sign, part & np.roll(part, 1, axis)) for sign, part in parts]
    return sum(sign * part.sum() for sign, part in parts)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(models(), st.integers(0, 2**64))
@example(cpm.Model(n_cells=60, dim=3, volume=8, j_cell_cell=-3, temperature=100), 0)
@example(cpm.Model(n_cells=9, volume=5, gamma=math.inf, kappa=100, temperature=3), 0)
def test_cells_stay_whole_and_running_counts_equal_a_recount(model, seed):
    sim = cpm.Simulation(model, seed)
    for steps in (0, 1, 30, 150):
        sim.step(steps)
        assert_whole_and_counted(sim)


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(models(), st.integers(0, 2**64))
def test_cells_never_jump(model, seed):
    sim = cpm.Simulation(model, seed)
    for _ in range(200):
        centres, flips = sim.centres, sim.flips
        sim.step()
        # A flip moves a centroid by less than one site.
        assert np.abs(sim.centres - centres).max() <= sim.flips - flips


@pytest.mark.parametrize("dim, kappa", [(2, 20), (3, 60)])
def test_a_track_never_jumps_however_far_it_goes(dim, kappa):
    track = cpm.simulate(cpm.Model(dim=dim, kappa=kappa, tau=1e9), 100_000).position[0]
    assert np.linalg.norm(track[-1]) > 3000
    assert np.abs(np.diff(track, axis=0)).max() < 1.5


@pytest.mark.parametrize(
    "model",
    [
        cpm.Model(n_cells=9),
        cpm.Model(n_cells=4, dim=3, kappa=30),
        cpm.Model(n_cells=4, j_cell_cell=-1, temperature=4),
        cpm.Model(n_cells=9, volume=9, temperature=2, gamma=math.inf),
    ],
)
def test_the_flip_rate_does_not_die_away(model):
    sim = cpm.Simulation(model)
    flips = []
    for _ in range(8):
        sim.step(4000)
        flips.append(sim.flips)
    rates = np.diff(flips)
    assert rates.min() > 0.7 * rates.max() > 0


@pytest.mark.parametrize("dim, n_cells, kappa", [(2, 16, 20), (3, 8, 60)])
def test_scattered_cells_fly_on_in_little_memory(dim, n_cells, kappa):
    sim = cpm.Simulation(cpm.Model(n_cells=n_cells, dim=dim, kappa=kappa, gamma=math.inf, tau=1e30))
    sim.step(10_000)
    midway = sim.centres
    sim.step(40_000)
    sites, owners = sim.sites()
    assert np.ptp(sites, axis=0).max() > 3000
    assert np.allclose(sim.centres, [sites[owners == i].mean(axis=0) for i in range(n_cells)])
    assert np.median(np.sum((sim.centres - midway) * sim.polarity, axis=1)) > 2000
    assert len(sim._run.state.window.owner) < 2**22


def test_cells_on_two_sides_of_a_cut_never_touch(monkeypatch):
    monkeypatch.setattr(window, "MARGINS", (3, 3, 3))
    sim = cpm.Simulation(cpm.Model(n_cells=9, volume=16, kappa=15, gamma=math.inf, tau=30))
    for _ in range(100):
        sim.step(30)
        assert_whole_and_counted(sim)
    assert max(sim._run.state.window.masks) < max(sim.lattice.shape)


def test_scattering_past_the_memory_is_an_error(monkeypatch):
    monkeypatch.setattr(window, "MAX_WINDOW", 2**12)
    with pytest.raises(MemoryError, match="scattered"):
        cpm.simulate(cpm.Model(n_cells=16, kappa=20, gamma=math.inf), 50_000, runs=2)


@pytest.mark.parametrize(
    "n_cells, dim, shape",
    [(1, 2, (8, 8)), (3, 2, (16, 16)), (5, 2, (24, 16)), (4, 3, (8, 8, 4)), (27, 3, (12, 12, 12))],
)
def test_cells_start_in_a_block(n_cells, dim, shape):
    sites = first_sites(cpm.Model(n_cells=n_cells, dim=dim))
    assert tuple(np.ptp(sites, axis=0) + 1) == shape
    assert len(np.unique(sites, axis=0)) == 64 * n_cells


@settings(max_examples=50, derandomize=True, deadline=None, database=None)
@given(st.lists(st.integers(1, 300), min_size=1, max_size=30), st.sampled_from([2, 3]))
def test_unequal_cells_start_as_one_cluster(volumes, dim):
    sites = first_sites(cpm.Model(n_cells=len(volumes), dim=dim, volume=volumes))
    lattice = np.zeros(np.ptp(sites, axis=0) + 1, dtype=int)
    np.add.at(lattice, tuple((sites - sites.min(axis=0)).T), 1)
    assert lattice.max() == 1
    assert ndimage.label(lattice)[1] == 1


@pytest.mark.parametrize("dim, kappa", [(2, 20), (3, 60)])
def test_pauses_and_rubbish_in_the_block_change_no_bit(monkeypatch, dim, kappa):
    model = cpm.Model(n_cells=5, dim=dim, kappa=kappa, gamma=math.inf, lambda_volume=0.2)
    expected = cpm.simulate(model, 1500, runs=40, every=7, workers=1)
    real, guard = driver.kernel_for(dim, True), 4096

    def in_a_dirty_block(block, until, track, effort):
        """Rubbish in the free part of the block and past its end, and frequent pauses."""
        dirty = np.append(block, np.full(guard, 0xA5, np.uint8))
        if header(block)[1].n_edges:
            dirty[carve(block, NOW).end :] = 0xA5
        status = real(dirty[:-guard], until, track, 5000)
        assert np.all(dirty[-guard:] == 0xA5)
        block[:] = dirty[:-guard]
        return status

    monkeypatch.setattr(driver, "kernel_for", lambda *_: in_a_dirty_block)
    found = cpm.simulate(model, 1500, runs=3, every=7, workers=1)
    assert np.array_equal(found.position, expected.position[:3])
    assert np.array_equal(found.heading, expected.heading[:3])


def test_every_step_is_reported_once(monkeypatch):
    monkeypatch.setattr(run, "ATTEMPTS_PER_CALL", 777)
    reports, track = [], run.recorder_for(cpm.Model(), runs=3, frames=11, every=10, cells=False)
    run.PottsRun(cpm.Model(), 0, 0).advance(100, reports.append, track)
    assert sum(reports) == 3 * 600 and 0 <= min(reports) <= max(reports) < 100


def test_the_idle_pairs_of_a_large_model_leave_its_clock_alone():
    """They are about 1% of the pairs there. Here they are half, so that an error would show."""
    rates = []
    for large in (False, True):
        sim = cpm.Simulation(cpm.Model(n_cells=4, kappa=0))
        for _ in range(200):
            sim._run.tally.is_tissue = large  # each new window resets it
            sim.step(100)
        rates.append((sim.flips / sim.time, sim._run.tally.attempts / sim.time))
    assert rates[1][0] == pytest.approx(rates[0][0], rel=0.03)
    assert rates[1][1] > 1.5 * rates[0][1]


@pytest.mark.parametrize("dim, volume", [(2, 9), (3, 27)])
def test_a_restless_tissue_finds_its_contacts_at_once(dim, volume):
    """Counted and not timed: contacts that have ended neither pile up nor clog the hash table."""
    sim = cpm.Simulation(cpm.Model(n_cells=300, dim=dim, volume=volume, temperature=4))
    sim.step(1500)
    state = sim._run.state
    assert len(state.boundary.contacts) <= 32 * 301
    free = np.flatnonzero(state.boundary.directory == 0)
    assert np.diff(free).max() < 300  # the longest stretch of full slots
    assert np.array_equal(sim.contacts, twin.shared_faces(sim.lattice, 300)[1:, 1:])


def test_ten_thousand_cells():
    sim = cpm.Simulation(cpm.Model(n_cells=10_000, volume=9))
    sim.step(5)
    assert sim.volumes.tolist() == np.bincount(sim.lattice.ravel())[1:].tolist()


@pytest.mark.slow
def test_the_same_with_bounds_checking():
    chosen = "stay_whole or two_sides or fly_on"
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "no:cacheprovider",
        __file__,
        "-k",
        chosen,
    ]
    env = {**os.environ, "NUMBA_BOUNDSCHECK": "1"}
    done = subprocess.run(command, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
