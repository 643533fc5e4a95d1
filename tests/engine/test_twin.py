"""The engine against its plain twin."""

import math
from dataclasses import replace

import insides
import numpy as np
import pytest
import twin
from insides import accepts, draw, locate, metropolis, neighbours, pick_pair

import cpmlib as cpm


def mixed_cluster(dim):
    """No two parameters are alike, so that a mix-up shows."""
    model = cpm.Model(
        n_cells=5, dim=dim, volume=[20, 31, 12, 27, 40], kappa=[1, 9, 4, 0, 20],
        lambda_volume=0.7, lambda_shape=0.3, j_cell_cell=0.4, j_cell_medium=1.1, temperature=2.5,
    )  # fmt: skip
    sim = cpm.Simulation(model, seed=1)
    sim.step(50)
    return sim


def moves(sim):
    """Every possible move, in the engine's terms and in the twin's."""
    state, lattice, dim = sim._run.state, np.pad(sim.lattice, 2), sim.model.dim
    corner = np.rint(sim.origin + sim._zero) - 2
    for pair in range(2 * sim._run.tally["n_edges"]):
        site, source = pick_pair(state.window, state.boundary, pair, dim)
        place = tuple((locate(state.window, site, dim)[0][:dim] - corner).astype(int))
        yield pair, site, int(state.window.owner[source]), lattice, place


@pytest.mark.parametrize("dim", [2, 3])
def test_each_energy_term_equals_the_change_of_the_whole_lattice(dim):
    sim = mixed_cluster(dim)
    cells, window = sim._run.state[2:4]
    kinds = set()
    for _, site, new, lattice, place in moves(sim):
        old, x = int(lattice[place]), locate(window, site, dim)[0]
        sets = neighbours(window, site, old, dim), neighbours(window, site, new, dim)
        terms = (
            insides.volume_term(cells[old], cells[new]),
            insides.adhesion_term(cells, old, new, *sets, dim),
            insides.activity_term(cells[old], cells[new], x, x, dim),
            insides.shape_term(cells[old], cells[new], x, x, dim),
        )
        expected = twin.energy_changes(sim.model, lattice, sim.polarity, place, new)
        assert terms == pytest.approx(expected, abs=1e-10)
        kinds.add((old > 0, new > 0))
    assert kinds == {(True, True), (True, False), (False, True)}


@pytest.mark.parametrize("dim", [2, 3])
def test_a_move_is_accepted_with_exactly_the_metropolis_probability(dim):
    sim = mixed_cluster(dim)
    for pair, _, new, lattice, place in moves(sim):
        change = sum(twin.energy_changes(sim.model, lattice, sim.polarity, place, new))
        probability = min(1, math.exp(-change / sim.model.temperature))
        allowed = twin.stays_simply_connected(lattice, place, new)
        assert accepts(sim._run, pair, max(0, probability - 1e-8)) == allowed
        assert probability == 1 or not accepts(sim._run, pair, probability + 1e-8)


@cpm.rule
def rough_box(x, width):
    return math.inf if abs(x[0]) > width else math.sin(x[0] + 2 * x[1]) + 0.3 * x[-1]


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("unequal", ["between cells", "with the medium", "both"])
def test_unequal_adhesion_and_a_ground_agree_on_every_move(dim, unequal):
    rng = np.random.default_rng(0)
    matrix, medium = rng.uniform(-0.2, 0.6, (5, 5)), rng.uniform(0.8, 1.5, 5)
    model = replace(
        mixed_cluster(dim).model,
        j_cell_cell=0.4 if unequal == "with the medium" else matrix + matrix.T,
        j_cell_medium=1.1 if unequal == "between cells" else medium,
        ground=rough_box(np.ptp(insides.first_sites(mixed_cluster(dim).model)[:, 0]) / 2 + 1),
    )
    sim = cpm.Simulation(model, seed=1)
    walls = 0
    while not walls:  # until a cell lies against a wall
        sim.step(20)
        walls = np.isinf(sim.ground_at(sim.sites()[0][:, None] + twin.offsets(dim, 1))).sum()
        assert sim.time < 5000
    state, refused = sim._run.state, 0
    for pair, site, new, lattice, place in moves(sim):
        old, x = int(lattice[place]), locate(state.window, site, dim)[0]
        sets = neighbours(state.window, site, old, dim), neighbours(state.window, site, new, dim)
        terms = twin.energy_changes(model, lattice, sim.polarity, place, new)
        ground = twin.ground_change(model, lattice, place, new, sim.origin - 2)
        adhesion = insides.unequal_adhesion_term(state, site, old, new, *sets, dim)
        assert adhesion == pytest.approx(terms[1], abs=1e-10)
        found = insides.ground_term(state, site, old, new, x, dim)
        assert found == pytest.approx(ground, abs=1e-9)
        probability = min(1, math.exp(-(sum(terms) + ground) / model.temperature))
        allowed = twin.stays_simply_connected(lattice, place, new) and ground < math.inf
        assert accepts(sim._run, pair, max(0, probability - 1e-8), four_terms=False) == allowed
        assert probability == 1 or not accepts(sim._run, pair, probability + 1e-8, four_terms=False)
        refused += ground == math.inf
    assert refused == walls


@pytest.mark.parametrize("dim", [2, 3])
def test_the_pairs_on_offer_are_those_with_different_owners(dim):
    sim = mixed_cluster(dim)
    lattice = np.pad(sim.lattice, 2)
    expected = [
        (tuple(site), source[tuple(site)])
        for source in (np.roll(lattice, step, range(dim)) for step in twin.offsets(dim, 1))
        for site in np.argwhere(source != lattice)
    ]
    assert sorted((place, new) for _, _, new, _, place in moves(sim)) == sorted(expected)


@pytest.mark.parametrize(
    "model, steps",
    [
        (cpm.Model(n_cells=2, volume=16, kappa=4, tau=50), 2000),
        (cpm.Model(dim=3, volume=27, kappa=20, tau=50, temperature=2), 1000),
    ],
    ids=["2D", "3D"],
)
@pytest.mark.slow
def test_flip_rate_and_short_time_msd_agree_with_random_sites_in_a_box(model, steps):
    sim = cpm.Simulation(model)
    position, flips = twin.run(model, sim.lattice, sim.polarity, steps, np.random.default_rng(0))
    engine = cpm.simulate(model, 200_000).position[0]
    sim.step(200_000)

    def check(samples, expected):
        blocks = [block.mean() for block in np.array_split(samples, 25)]
        error = np.std(blocks, ddof=1) / 5
        assert abs(np.mean(blocks) - expected) < 4.5 * error < 0.35 * expected

    check(flips, sim.flips / sim.time)
    for lag in (1, 3):
        squares = [np.sum((x[lag:] - x[:-lag]) ** 2, axis=1) for x in (position, engine)]
        check(squares[0], squares[1].mean())


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("gamma", [0, 1, 7])
def test_all_cells_align_at_once_with_those_that_share_a_face(dim, gamma):
    sim = cpm.Simulation(cpm.Model(n_cells=9, dim=dim, gamma=gamma, tau=1e30))
    for _ in range(3):
        before = sim.polarity
        sim.step()
        assert sim.polarity == pytest.approx(twin.aligned(sim.model, sim.lattice, before))


@pytest.mark.parametrize(
    "change",
    [{"gamma": math.inf, "n_cells": 4}, {"gamma": 1e200, "n_cells": 4}, {"gamma": 0, "n_cells": 1}],
)
def test_a_cell_with_nothing_to_align_to_keeps_its_polarity(change):
    sim = cpm.Simulation(cpm.Model(tau=1e30, **change))
    before = sim.polarity
    sim.step(10)
    assert sim.polarity == pytest.approx(before)


@pytest.mark.parametrize("dim", [2, 3])
def test_a_lone_cell_does_not_feel_the_cost_of_touching_others(dim):
    usual, huge = (cpm.simulate(cpm.Model(dim=dim, j_cell_cell=j), 300) for j in (0.5, 1e30))
    assert np.array_equal(usual.position, huge.position)


def test_the_inlined_generator_is_numpys_sfc64():
    reference = np.random.SFC64(3)
    state = reference.state["state"]["state"].copy()
    for bits in reference.random_raw(100).tolist():
        assert draw(state, 1000) == ((bits >> 32) * 1000 >> 32, bits % 2**32)


def test_the_table_never_changes_a_metropolis_decision():
    rng = np.random.default_rng(0)
    for change, luck in zip(
        rng.uniform(-2, 20, 20_000), rng.integers(0, 2**32, 20_000), strict=True
    ):
        assert metropolis(change, 2.0, luck) == (luck / 2**32 < math.exp(-change / 2))
