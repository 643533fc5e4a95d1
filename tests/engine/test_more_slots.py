"""What rules for alignment, the push and a memory do, and a rule's random numbers."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
import twin
from scipy import stats

import cpmlib as cpm

BOTH = pytest.mark.parametrize("dim", [2, 3])


@cpm.rule
def weighted(cell, other, weights):
    return weights[cell.index, other.index]


@cpm.rule
def constant(cell, value):
    return value


@cpm.rule
def tumble(cell, rate):
    return 1e-3 if cell.random() < rate else math.inf


@cpm.rule
def dice(cell):
    return cell.random(), cell.random(), cell.normal()


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def same_bits(one, other):
    return np.array_equal(one.position, other.position) and np.array_equal(
        one.heading, other.heading
    )


def decay_time(tracks, lag):
    """From the heading's correlation at one lag, with the standard error over runs."""
    p = unit(tracks.heading[:, 10:])
    each = np.sum(p[:, lag:] * p[:, :-lag], axis=2).mean(axis=1)
    rate = -math.log(each.mean())
    time = tracks.time[lag] / rate
    return time, time * stats.sem(each) / each.mean() / rate


@BOTH
def test_rules_that_restate_the_paper_and_unused_random_numbers_change_no_bit(dim):
    @cpm.rule
    def polarity(cell, other):
        return other.polarity

    model = cpm.Model(n_cells=5, dim=dim, kappa=20)
    plain = cpm.simulate(model, 1000, runs=2)
    for rules in [
        {"align": weighted(np.ones((5, 5)))},
        {"align": polarity},
        {"kappa": constant(20)},
        {"memory": dice, "cue": constant(np.zeros(dim))},
    ]:
        assert same_bits(plain, cpm.simulate(replace(model, **rules), 1000, runs=2))


@BOTH
def test_all_cells_align_at_once_by_what_the_rule_gives_for_each_neighbour(dim):
    @cpm.rule
    def mixed(cell, other):
        toward = other.position - cell.position
        return other.contact * other.polarity + 0.01 * other.volume * toward / (1 + cell.index)

    sim = cpm.Simulation(cpm.Model(n_cells=9, dim=dim, gamma=3, tau=1e30, align=mixed))
    for _ in range(3):
        before = sim.polarity
        sim.step()
        faces = twin.shared_faces(sim.lattice, 9)[1:, 1:]
        toward = (sim.centres - sim.centres[:, None]) * ((faces > 0) * sim.volumes)[..., None]
        pull = 3 * before + faces @ before + 0.01 * toward.sum(axis=1) / np.arange(1, 10)[:, None]
        assert sim.polarity == pytest.approx(unit(pull))


@pytest.mark.parametrize("w12, w21", [(1, 0), (0.2, 1), (3, 0.5)])
def test_a_pair_steers_with_the_shares_that_its_weights_give(w12, w21):
    taus, gamma = np.array([300, 1500]), 2
    shares = np.array([w21 / (gamma + w21), w12 / (gamma + w12)])
    expected = 1 / np.sum((shares / shares.sum()) ** 2 / taus)
    pair = cpm.Model(n_cells=2, tau=taus, gamma=gamma, align=weighted([[0, w12], [w21, 0]]))
    found, error = decay_time(cpm.simulate(pair, 30_000, runs=30, every=100), 3)
    assert abs(found - expected) < 4.5 * error < 0.2 * expected  # equal shares would give 1000


def test_passive_cells_vote_unless_a_rule_stops_them():
    motile = np.arange(9) == 4
    model = cpm.Model(n_cells=9, kappa=5 * motile)

    def own_tau(model):
        tracks = cpm.simulate(model, 20_000, runs=20, every=100, cells=True)
        return decay_time(replace(tracks, heading=tracks.cell_polarity[:, :, 4]), 3)[0]

    assert own_tau(model) > 2500
    silent = replace(model, align=weighted(np.outer(motile, motile)))
    assert own_tau(silent) == pytest.approx(500, rel=0.2)


def test_without_alignment_its_rule_is_not_asked():
    model = cpm.Model(n_cells=4, gamma=math.inf)
    failing = replace(model, align=weighted(np.full((4, 4), math.nan)))
    assert same_bits(cpm.simulate(model, 50), cpm.simulate(failing, 50))


@BOTH
def test_the_push_is_that_of_the_coming_step_from_the_first_on(dim):
    @cpm.rule
    def until(cell, end):
        return 30 * (cell.time < end)

    pushed, ruled = (
        cpm.simulate(cpm.Model(n_cells=30, dim=dim, kappa=kappa), 40, runs=2).position
        for kappa in (30, until(20))
    )
    assert np.array_equal(pushed[:, :21], ruled[:, :21])
    assert not np.array_equal(pushed[:, 21], ruled[:, 21])


@BOTH
def test_the_order_within_a_step_and_what_each_stage_sees(dim):
    @cpm.rule
    def notes(cell):
        known = cell.polarity[0], cell.step[0], cell.volume, cell.run, cell.touching
        return (cell.memory[0] + 1, cell.memory[2], *known)

    @cpm.rule
    def fresh(cell, other):
        is_new = cell.memory[0] == other.memory[0] == cell.time
        return 1 if is_new and other.polarity[0] == other.memory[2] else math.nan

    @cpm.rule
    def later(cell):
        if cell.time == 0:
            at_rest = not cell.memory.any() and not cell.step.any() and cell.touching > 0
            return 5.0 if at_rest else math.nan
        has_aligned = cell.time > 1 or cell.polarity[0] != cell.memory[2]
        return 5.0 if cell.memory[0] == cell.time and has_aligned else math.nan

    model = cpm.Model(n_cells=4, dim=dim, memory=notes, align=fresh, kappa=later)
    tracks = cpm.simulate(model, 20, runs=3, cells=True, workers=1)
    count, older, polarity, step, volume, run, touching = np.moveaxis(tracks.cell_memory, 3, 0)
    assert not tracks.cell_memory[:, 0].any()
    assert (count == tracks.time[:, None]).all()
    assert np.array_equal(older[:, 1:], polarity[:, :-1])
    assert np.array_equal(polarity[:, 1:], tracks.cell_polarity[:, :-1, :, 0])
    assert step[:, 1:] == pytest.approx(np.diff(tracks.cell_position[..., 0], axis=1))
    assert np.array_equal(touching[:, 1:], tracks.cell_contacts[:, 1:])
    assert (range(3) == run[:, 1:].T).all()
    sim = cpm.Simulation(model, run=2)
    sim.step(20)
    assert np.array_equal(sim.memory, tracks.cell_memory[2, -1])
    assert np.array_equal(volume[2, -1], sim.volumes)


@BOTH
def test_a_memory_may_be_one_number_or_an_array(dim):
    @cpm.rule
    def journey(cell):
        return cell.memory + cell.step

    @cpm.rule
    def lonely(cell):
        return cell.touching == 0

    tracks = cpm.simulate(cpm.Model(dim=dim, memory=journey), 200, cells=True)
    assert tracks.cell_memory == pytest.approx(tracks.cell_position, abs=1e-9)
    tracks = cpm.simulate(cpm.Model(dim=dim, memory=lonely), 2, cells=True)
    assert tracks.cell_memory.tolist() == [[[[0]], [[1]], [[1]]]]
    assert cpm.simulate(cpm.Model(), 2, cells=True).cell_memory is None
    assert cpm.simulate(cpm.Model(memory=lonely), 2).cell_memory is None


def test_random_numbers_are_fresh_for_each_call_cell_run_and_seed():
    model = cpm.Model(n_cells=3, memory=dice)
    drawn = np.array(
        [cpm.simulate(model, 2000, runs=2, seed=s, cells=True).cell_memory[:, 1:] for s in (0, 1)]
    )
    assert stats.kstest(drawn[..., :2].ravel(), "uniform").pvalue > 1e-5
    assert stats.kstest(drawn[..., 2].ravel(), "norm").pvalue > 1e-5
    series = np.moveaxis(drawn, 2, -1).reshape(-1, 2000)
    both = np.concatenate([series[:, 1:], series[:, :-1]])
    assert np.abs(np.corrcoef(both) - np.eye(len(both))).max() < 5.5 / 2000**0.5


def test_a_rule_may_use_numpy_beside_its_cells_random_numbers():
    @cpm.rule
    def kick(cell):
        me = cell
        return np.cos(me.random()), np.sin(cell.normal())

    assert np.isfinite(cpm.simulate(cpm.Model(cue=kick), 5).heading).all()


@BOTH
def test_a_cell_that_tumbles_at_the_rate_r_has_tau_of_1_over_r(dim):
    tracks = cpm.simulate(cpm.Model(dim=dim, tau=tumble(0.005)), 40_000, runs=30, every=50)
    found, error = decay_time(tracks, 3)
    assert abs(found - 200) < 4.5 * error < 30


@pytest.mark.slow
def test_the_intervals_cover_with_a_random_rule():
    """Numbers that were drawn beforehand, and so alike in all runs, covered in a quarter."""
    model = cpm.Model(tau=tumble(1 / 500))
    samples = (cpm.simulate(model, 20_000, runs=20, every=20, seed=seed) for seed in range(60))
    taus = [cpm.fit_prw(tracks).tau for tracks in samples]
    assert sum(tau.low <= 500 <= tau.high for tau in taus) >= 50


@BOTH
def test_a_seed_gives_the_same_bits_however_the_runs_are_made(dim, tmp_path):
    @cpm.rule
    def fickle(cell, other):
        return cell.random()

    @cpm.rule
    def fitful(cell):
        return 20 * cell.memory[0] + abs(cell.normal())

    rules = {"memory": dice, "align": fickle, "kappa": fitful, "tau": tumble(0.01)}
    model, sample = cpm.Model(n_cells=4, dim=dim, **rules), {"steps": 300, "cells": True}
    first = cpm.simulate(model, **sample, runs=40, workers=1)
    cpm.simulate(model, **sample, runs=7, checkpoint=tmp_path)
    resumed = cpm.simulate(
        pickle.loads(pickle.dumps(model)), **sample, runs=40, checkpoint=tmp_path
    )
    assert same_bits(first, resumed) and np.array_equal(first.cell_memory, resumed.cell_memory)
    sim = cpm.Simulation(model, run=39)
    for _ in range(3):
        sim.step(100)
    assert np.array_equal(sim.centres, first.cell_position[39, -1])
    assert np.array_equal(sim.memory, first.cell_memory[39, -1])
