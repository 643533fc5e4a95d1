"""The signed turning of clusters, on motions whose turn is known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import cpmlib as cpm

pytestmark = pytest.mark.filterwarnings("error")
SEATS = np.array([0, 9, 4 + 8j, -5 + 7j])


def clusters(places):
    """From complex places (tracks, frames, cells), with half a unit of time between frames."""
    cells = np.stack([places.real, places.imag], axis=-1)
    time = np.arange(places.shape[1]) / 2
    return cpm.Tracks(time=time, position=cells.mean(axis=2), cell_position=cells)


def turning(per_frame, cells=4, frames=40):
    frame = np.arange(frames)[:, None]
    return (SEATS[:cells] * np.exp(1j * per_frame * frame) + (30 - 7j) * frame)[None]


@pytest.mark.parametrize("cells", [2, 4])
@pytest.mark.parametrize("per_frame, over", [(0.1, 1), (-0.1, 5), (0.6, 5), (0, 1)])
def test_a_travelling_body_turns_at_its_rate_with_its_sign(cells, per_frame, over):
    found = cpm.angular_velocity(clusters(turning(per_frame, cells)), over=over)
    assert found == pytest.approx(np.full((1, 40 - over), 2 * per_frame), abs=1e-9)


def test_it_is_the_turn_that_fits_a_changing_shape_best():
    places = turning(0.4, frames=2) + np.random.default_rng(0).normal(0, 2, (1, 2, 4, 2)) @ [1, 1j]
    before, after = places[0] - places[0].mean(axis=1, keepdims=True)
    best = minimize_scalar(lambda a: np.sum(abs(before * np.exp(1j * a) - after) ** 2), (0, 1))
    assert cpm.angular_velocity(clusters(places))[0, 0] == pytest.approx(2 * best.x, abs=1e-6)


def test_trembling_averages_to_nothing_where_the_rotation_column_counts_it():
    noise = np.random.default_rng(0).normal(0, 1, (50, 400, 2, 2)) @ [1, 1j]
    trembling = clusters(turning(0, 2, 400) + noise)
    omega = cpm.angular_velocity(trembling)
    assert abs(omega.mean()) < 0.002 and abs(np.mean(omega[:, 2:] * omega[:, :-2])) < 0.01
    assert cpm.cluster_table(trembling.cells(), 14, over=1).rotation.mean() > 0.25


@pytest.mark.parametrize("over, unknown", [(1, [9, 10]), (3, [7, 8, 9, 10])])
def test_a_step_across_a_gap_is_unknown(over, unknown):
    cells = clusters(turning(0.1)).cells()
    position = cells.position.copy()
    position[2, 10] = np.nan
    (found,) = cpm.find_clusters(replace(cells, position=position), 14).values()
    omega = cpm.angular_velocity(found, over=over)[0]
    assert np.flatnonzero(np.isnan(omega)).tolist() == unknown
    assert np.delete(omega, unknown) == pytest.approx(0.2)


def test_a_lone_cell_has_no_turn():
    assert np.isnan(cpm.angular_velocity(clusters(turning(0.1, cells=1)))).all()


def test_what_cannot_turn_is_refused():
    pair = cpm.Model(n_cells=2)
    with pytest.raises(ValueError, match="members' positions"):
        cpm.angular_velocity(cpm.simulate(pair, 10))
    with pytest.raises(ValueError, match="in 2D"):
        cpm.angular_velocity(cpm.simulate(replace(pair, dim=3), 10, cells=True))
    with pytest.raises(ValueError, match="over must be a whole number from 1 to 39"):
        cpm.angular_velocity(clusters(turning(0.1)), over=40)
    with pytest.raises(TypeError, match="Tracks"):
        cpm.angular_velocity({2: clusters(turning(0.1))})
