"""A periodic box: its moves beside the plain twin's, its counts, its starts and its refusals."""

import math
from dataclasses import replace

import numpy as np
import pytest
import twin
from hypothesis import example, given, settings, strategies as st
from insides import accepts, locate, pick_pair
from scipy import ndimage, stats

import cpmlib as cpm

BOTH = pytest.mark.parametrize("dim", [2, 3])


@cpm.rule
def ripples(x):
    return math.sin(x[0] + 2 * x[1]) + 0.1 * x[-1]  # it jumps at the edge, so a wrong image shows


@cpm.rule
def channel(x, half):
    return math.inf if abs(x[0]) > half else 0.0


@cpm.rule
def along(cell, direction):
    return direction


def on_lattice(sim, positions):
    return np.rint(positions - sim.origin).astype(int) % sim.model.widths


def assert_counted(sim):
    lattice, model = sim.lattice, sim.model
    assert lattice.shape == model.widths
    assert sim.volumes.tolist() == np.bincount(lattice.ravel())[1:].tolist()
    sites, owners = sim.sites()
    assert np.array_equal(lattice[tuple(on_lattice(sim, sites).T)], owners + 1)
    for cell, centre in enumerate(sim.centres):
        first = sites[owners == cell][0]
        walked = twin.unwrapped(lattice, cell + 1, on_lattice(sim, first))
        assert len(walked) == sim.volumes[cell]
        assert centre == pytest.approx(first + (walked - walked[0]).mean(axis=0), abs=1e-8)
    faces = twin.shared_faces(lattice, model.n_cells)
    assert np.array_equal(sim.contacts, faces[1:, 1:])
    assert 2 * sim._run.tally.n_edges == faces.sum()


@pytest.mark.parametrize("extra", ["nothing", "a ground and unequal adhesion"])
@pytest.mark.parametrize("box, n", [((17, 15), 7), ((10, 9, 11), 8)])
def test_every_move_agrees_with_the_twin_across_an_edge_and_a_corner(box, n, extra):
    dim, rng = len(box), np.random.default_rng(0)
    model = cpm.Model(
        n_cells=n, dim=dim, box=box, volume=rng.uniform(21, 29, n), kappa=rng.uniform(5, 30, n),
        lambda_volume=0.7, lambda_shape=0.3, j_cell_cell=0.4, j_cell_medium=1.1, temperature=2.5,
    )  # fmt: skip
    if extra != "nothing":
        matrix = rng.uniform(0, 0.4, (n, n))
        model = replace(model, ground=ripples, j_cell_cell=matrix + matrix.T)
    sim = cpm.Simulation(model)
    sim.step(2000)
    while len(set(corners := sim.lattice[np.ix_(*[[0, -1]] * dim)].ravel())) < 2 or 0 in corners:
        sim.step(7)
    state, lattice, offered = sim._run.state, sim.lattice, []
    for pair in range(2 * state.tally.n_edges):
        site, source = pick_pair(state.window, state.boundary, pair, dim)
        place = tuple(np.mod(locate(state.window, site, dim)[0][:dim], box).astype(int).tolist())
        offered.append((place, new := int(state.window.owner[source])))
        probability, allowed = 0, twin.stays_simply_connected(lattice, place, new)
        if allowed:
            change = sum(twin.energy_changes(model, lattice, sim.polarity, place, new))
            if model.ground:
                change += twin.ground_change(model, lattice, place, new, sim.origin)
            probability = min(1, math.exp(-change / model.temperature))
        assert accepts(sim._run, pair, max(0, probability - 1e-8), extra == "nothing") == allowed
        assert probability == 1 or not accepts(sim._run, pair, probability + 1e-8, False)
    expected = [
        (tuple(site), source[tuple(site)])
        for source in (np.roll(lattice, step, range(dim)) for step in twin.offsets(dim, 1))
        for site in np.argwhere(source != lattice)
    ]
    assert sorted(offered) == sorted(expected)


@st.composite
def boxed_models(draw):
    dim, side = draw(st.sampled_from([2, 3])), draw(st.integers(1, 4))
    return cpm.Model(
        n_cells=draw(st.sampled_from([1, 5, 3**dim])),
        dim=dim,
        volume=side**dim,
        box=[3 * side + draw(st.sampled_from([0, 0, 1, 2, 5])) for _ in range(dim)],
        lambda_volume=draw(st.sampled_from([0.1, 1])),
        lambda_shape=draw(st.sampled_from([0, 0.1])),
        j_cell_cell=draw(st.floats(-3, 3)),
        j_cell_medium=draw(st.floats(-1, 3)),
        temperature=draw(st.sampled_from([1, 10])),
        kappa=draw(st.sampled_from([0, 30])),
    )


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(boxed_models())
@example(cpm.Model(n_cells=400, volume=100, box=200))
@example(cpm.Model(n_cells=900, volume=36, box=180, j_cell_cell=0, temperature=3))
@example(cpm.Model(n_cells=512, dim=3, volume=27, box=24, kappa=30))
def test_volumes_centroids_and_contacts_equal_a_recount(model):
    """Some of these cells grow longer than their box."""
    sim = cpm.Simulation(model)
    for steps in 0, 200:
        sim.step(steps)
        assert_counted(sim)


@BOTH
def test_a_track_never_jumps_however_often_it_laps_the_box(dim):
    cue = along([1, -1, 1][:dim])
    model = cpm.Model(n_cells=2, dim=dim, volume=3**dim, kappa=30, box=9, cue=cue)
    tracks = cpm.simulate(model, 100_000, cells=True)
    assert np.abs(np.diff(tracks.cell_position, axis=1)).max() < 3
    assert (tracks.position[0, -1] * cue.parameters["direction"] > 9 * 300).all()
    sim = cpm.Simulation(model)
    sim.step(100_000)
    assert_counted(sim)
    assert np.array_equal(sim.centres, tracks.cell_position[0, -1])
    assert sim.centre == pytest.approx(tracks.position[0, -1])


@pytest.mark.parametrize("dim, kappa, box", [(2, 5, (25, 31)), (3, 30, 15)])
def test_a_cell_that_crosses_the_edge_has_the_msd_of_one_in_open_space(dim, kappa, box):
    free = cpm.Model(dim=dim, kappa=kappa)
    paths = [
        cpm.simulate(model, 30_000, runs=30, seed=seed).position
        for seed, model in enumerate([free, replace(free, box=box)])
    ]
    assert np.median(np.ptp(paths[1], axis=1)) > 5 * np.max(box)
    for lag, precision in (1, 0.02), (30, 0.06), (1000, 0.2):
        a, b = (np.sum((x[:, lag:] - x[:, :-lag]) ** 2, axis=2).mean(axis=1) for x in paths)
        error = math.hypot(stats.sem(a), stats.sem(b))
        assert abs(a.mean() - b.mean()) < 4.5 * error < precision * a.mean()


@BOTH
def test_rules_see_the_nearest_image_of_a_neighbour(dim):
    @cpm.rule
    def near(cell, other):
        return 0.0 if np.abs(other.position - cell.position).max() < 12 else math.nan

    @cpm.rule
    def outward(cell):
        return cell.outward

    model = cpm.Model(n_cells=6**dim, dim=dim, volume=4**dim, box=24, kappa=20, lambda_shape=1)
    sim = cpm.Simulation(replace(model, align=near, memory=outward))
    sim.step(300)
    apart = model.wrap(sim.centres[:, None] - sim.centres) + np.eye(model.n_cells)[..., None]
    touch = (sim.contacts > 0)[..., None]
    units = touch * apart / np.linalg.norm(apart, axis=2, keepdims=True)
    assert sim.memory == pytest.approx(units.sum(axis=1) / touch.sum(axis=1))


@BOTH
def test_a_block_or_a_start_lies_at_the_centre_of_the_box(dim):
    frozen = cpm.Model(n_cells=2, dim=dim, volume=4**dim, box=(31, 40, 14)[:dim], temperature=1e-9)
    start = np.pad(np.repeat([1, 2], 4**dim).reshape(8, *[4] * (dim - 1)), (1, 40))
    for model in frozen, replace(frozen, start=start):
        sim = cpm.Simulation(replace(model, lambda_volume=100))
        assert np.abs(sim.centre).max() <= 0.5
        assert sim.origin.tolist() == [(1 - width) / 2 for width in model.widths]


@BOTH
def test_a_lattice_with_cells_across_the_edge_serves_as_a_start(dim):
    model = cpm.Model(n_cells=4**dim, dim=dim, volume=4**dim, box=16, kappa=20, lambda_shape=1)
    sim = cpm.Simulation(model)
    sim.step(500)
    still = replace(model, start=sim.lattice, volume=sim.volumes, lambda_volume=1e6)
    assert_counted(again := cpm.Simulation(still))
    assert np.array_equal(again.lattice, sim.lattice)


@BOTH
def test_scattered_cells_lie_apart_clear_of_walls_and_anew_in_each_run(dim):
    volumes = [3**dim] * 10 + [5**dim]
    still = {"lambda_volume": 1e6, "start": "scattered", "box": {2: 28, 3: 18}[dim]}
    model = cpm.Model(n_cells=11, dim=dim, volume=volumes, ground=channel(7), **still)
    first = cpm.simulate(model, 1, runs=200, cells=True, workers=1)
    assert (first.pieces == 11).all()
    places = model.wrap(first.cell_position[:, 0, 0])
    assert np.abs(places[:, 0]).max() < 7
    assert stats.chisquare(np.histogram(places[:, 1], 2, (-14.1, 14))[0]).pvalue > 1e-6
    assert len(np.unique(first.cell_position[:, 0], axis=0)) == 200
    sim = cpm.Simulation(model, run=199)
    assert_counted(sim)
    assert np.array_equal(sim.centres, first.cell_position[199, 0])
    assert not sim.ground_at(sim.sites()[0]).any()
    assert ndimage.label(sim.lattice)[1] >= 11


@pytest.mark.parametrize("dim, n, box", [(2, 3, 24), (2, 987, 400), (3, 5, 12), (3, 375, 50)])
def test_cells_can_be_scattered_up_to_the_stated_limit(dim, n, box):
    model = cpm.Model(n_cells=n, dim=dim, box=box, start="scattered")
    cpm.simulate(model, 1, runs=100 if n < 10 else 1)
    with pytest.raises(ValueError, match="box is too full.*scattered"):
        replace(model, n_cells=n + 1)


@pytest.mark.parametrize(
    "fields, said",
    [
        ({"box": 23}, "box must be at least three cells wide, which is 24"),
        ({"box": (100, 100, 100)}, "box.*each of the 2 axes"),
        ({"box": 254, "dim": 3}, "box may be about as large"),
        ({"box": 24, "n_cells": 10}, "box is too full"),
        ({"box": (24, 200), "n_cells": 16}, "box is too small for the block of 32 × 32"),
        ({"box": 33, "n_cells": 10, "volume": [100] * 9 + [4]}, "box of 33 × 33.*block"),
        ({"box": 24, "start": np.ones((32, 2), int)}, "start must fit into the box"),
        ({"box": 24, "start": np.pad(np.ones((24, 3), int), ((0, 0), (0, 21)))}, "start.*ring"),
        ({"start": "scattered"}, "start.*needs a box"),
        ({"box": 50, "start": "scattered", "ground": channel(3)}, "box.*too full.*walls"),
        ({"box": 50, "ground": channel(3)}, "has a wall"),
        ({"box": 50, "tau": cpm.LinearGradient()}, "tau cannot be a LinearGradient in a box"),
    ],
)
def test_what_does_not_fit_is_refused_by_name_before_any_file_is_made(fields, said, tmp_path):
    with pytest.raises(ValueError, match=said):
        cpm.simulate(cpm.Model(**fields), 1, checkpoint=tmp_path / "runs")
    assert not list(tmp_path.iterdir())
