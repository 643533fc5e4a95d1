"""When clusters break, and the runs that `lifetimes` follows."""

import math
import threading
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

import cpmlib as cpm
from cpmlib.engine._runtime import driver

FRAIL = cpm.Model(n_cells=5, kappa=9, gamma=math.inf)


def test_a_lifetime_is_the_first_look_at_which_the_contacts_have_parted():
    times = cpm.lifetimes(FRAIL, 550, runs=30, seed=3, every=100)
    assert np.isinf(times).any() and np.isfinite(times).any()
    for run, time in enumerate(times):
        sim, first = cpm.Simulation(FRAIL, 3, run), math.inf
        for look in [*range(100, 501, 100), 550]:
            sim.step(look - sim.time)
            assert sim.pieces == connected_components(sim.contacts)[0]
            first = min(first, look) if sim.pieces > 1 else first
        assert time == first


def test_a_simulation_is_any_one_run_of_simulate():
    sim = cpm.Simulation(FRAIL, seed=3, run=2)
    sim.step(200)
    assert sim.centre == pytest.approx(cpm.simulate(FRAIL, 200, runs=3, seed=3).position[2, -1])


@pytest.mark.parametrize("dim", [2, 3])
def test_an_aligned_start_has_one_random_direction_for_each_run(dim):
    model = cpm.Model(n_cells=4, dim=dim, start_polarity="aligned")
    first = cpm.simulate(model, 1, runs=100).heading[:, 0]
    assert np.linalg.norm(first, axis=1) == pytest.approx(np.ones(100))
    assert np.linalg.norm(first.mean(axis=0)) < 0.4


@pytest.mark.parametrize("name", ["model", "watch", "runs", "seed", "every", "workers"])
def test_bad_arguments(name):
    with pytest.raises((TypeError, ValueError), match=name):
        cpm.lifetimes(**{"model": FRAIL, "watch": 10, name: -1})


def test_the_workers_change_nothing():
    one, three = (cpm.lifetimes(FRAIL, 550, runs=9, every=100, workers=n) for n in (1, 3))
    assert np.array_equal(one, three)


@pytest.mark.parametrize("call", [cpm.lifetimes, cpm.simulate])
def test_the_engine_is_first_called_where_ctrl_c_is_heard(monkeypatch, call):
    def interrupted(*case):
        assert threading.current_thread() is threading.main_thread()
        raise KeyboardInterrupt

    monkeypatch.setattr(driver, "kernel_for", interrupted)
    with pytest.raises(KeyboardInterrupt):
        call(FRAIL, 10, runs=4)


@pytest.mark.parametrize("name", ["kappa", "kapa", "seed", "time", "polarity", "model"])
def test_a_simulation_refuses_a_change_that_would_do_nothing(name):
    sim = cpm.Simulation(FRAIL)
    with pytest.raises(AttributeError, match=f"{name} cannot be changed"):
        setattr(sim, name, 0)
    sim.polarity[:] = 0  # a copy
    assert sim.polarity.any()


@pytest.mark.parametrize("dim", [2, 3])
def test_runs_know_whether_they_ended_in_pieces(tmp_path, dim):
    model = FRAIL if dim == 2 else cpm.Model(n_cells=3, dim=3, kappa=60, gamma=math.inf)
    job = {"model": model, "steps": 550, "runs": 30, "every": 100}
    truth = cpm.simulate(**job, cells=True).pieces[:, -1] > 1
    assert truth.any() and (dim == 3 or not truth.all())
    for options in {}, {"checkpoint": tmp_path}, {"checkpoint": tmp_path}:
        tracks = cpm.simulate(**job, **options)
        assert tracks.broken.tolist() == truth.tolist()
    assert cpm.Tracks.join([tracks[9:], tracks[:9]]).after(100).broken.sum() == truth.sum()
    assert replace(tracks, position=tracks.position[:2], heading=None).broken is None


MEASURES = [cpm.heading_tau, cpm.heading_speed, cpm.heading_correlation, cpm.msd, cpm.fit_prw]
MEASURES += [cpm.velocity_correlation, lambda tracks: cpm.turning_tau(tracks, 2)]
MEASURES += [lambda tracks: cpm.durotactic_index(tracks, 1)]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("measure", MEASURES)
def test_every_measure_of_a_broken_cluster_says_so_once(measure):
    tracks = cpm.simulate(FRAIL, 550, runs=30, every=10)
    with pytest.warns(UserWarning, match=f"pieces in {tracks.broken.sum()} of 30 runs") as said:
        measure(tracks)
    assert [one.filename for one in said] == [__file__]
    measure(tracks[~tracks.broken])
    measure(cpm.simulate(cpm.Model(n_cells=3, box=60, start="scattered"), 550, runs=9, every=10))


def test_particles_break_up_when_they_leave_each_others_range():
    def broken(**fields):
        return cpm.simulate(cpm.Particles(n_cells=4, **fields), 500, runs=9, every=500).broken

    assert broken(r_c=0.5).all() and not broken(r_c=50).any() and not broken().any()
