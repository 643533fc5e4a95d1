"""Clusters from single cells, drift, the table of tracks, and the model that matches a fit."""

import tracemalloc
from dataclasses import astuple, replace

import numpy as np
import pytest
from filming import nuclei
from hypothesis import given, settings, strategies as st
from scipy.sparse.csgraph import connected_components
from walks import walk

import cpmlib as cpm
from cpmlib import claims
from cpmlib.analysis import _ragged
from cpmlib.analysis.clusters import nearest_distances

pytestmark = pytest.mark.filterwarnings("error")
NAN = np.nan
ZIGZAG = 30 * np.sin(np.arange(20) ** 2)  # no straight line would bridge a gap in it


def scene(*heights, x=None, **fields):
    """Twenty frames of cells that move along x together. Each has its y, or one for each frame."""
    y = np.array([np.broadcast_to(height, 20) for height in heights], dtype=float)
    x = np.arange(20) if x is None else x
    position = np.stack([x + 0 * y, y], axis=-1)
    return cpm.Tracks(time=np.arange(20) * 5, position=position, **{"first_frame": 0, **fields})


def during(start, end, inside, outside):
    return np.where((np.arange(20) >= start) & (np.arange(20) < end), inside, outside)


def story(tracks, reach=10, **options):
    """Each track that is found, as its cells, its first frame and its last."""
    return {
        (name, start, start + np.flatnonzero(~np.isnan(path[:, 0]))[-1])
        for found in cpm.find_clusters(tracks, reach, **options).values()
        for name, start, path in zip(found.names, found.first_frame, found.position, strict=True)
    }


def test_a_chain_of_cells_is_one_cluster_at_their_centre():
    found = cpm.find_clusters(scene(0, 10, 17, 50, length_unit="µm", time_unit="min"), 10)
    assert list(found) == [1, 3] and found[3].names == ("0+1+2",)
    np.testing.assert_allclose(found[3].position[0], np.c_[np.arange(20), np.full(20, 9)])
    assert (found[3].time[1], found[3].time_unit, found[3].length_unit) == (5, "min", "µm")


def test_a_merger_and_a_split_end_tracks():
    expected = {("0", 0, 4), ("1", 0, 4), ("0+1", 5, 11), ("0", 12, 19), ("1", 12, 19)}
    assert story(scene(0, during(5, 12, 8, 30))) == expected


def test_a_division_or_an_exchange_ends_a_track():
    daughter = during(10, 20, 1, NAN)
    divides = scene(0, during(0, 10, 8, NAN), 8 * daughter, 12 * daughter)
    assert story(divides) == {("0+1", 0, 9), ("0+2+3", 10, 19)}
    swaps = scene(0, during(0, 10, 8, 40), during(0, 10, -40, -8))
    assert story(swaps) == {("0+1", 0, 9), ("0+2", 10, 19), ("2", 0, 9), ("1", 10, 19)}


def test_a_near_miss_changes_nothing_and_one_frame_more_is_a_cluster():
    assert story(scene(0, 8, during(5, 8, 16, 40))) == {("0+1", 0, 19), ("2", 0, 19)}
    assert ("0+1+2", 5, 8) in story(scene(0, 8, during(5, 9, 16, 40)))
    assert ("0+1+2", 5, 7) in story(scene(0, 8, during(5, 8, 16, 40)), near_miss=2)
    assert story(scene(0, 8, during(5, 7, 16, NAN))) == {("0+1", 0, 19)}  # a false detection
    glimpsed = during(6, 8, NAN, during(5, 9, 8, 40))
    assert story(scene(0, glimpsed)) == {("0", 0, 19), ("1", 0, 19)}


@pytest.mark.parametrize("missing", [1, 2])
def test_a_missed_cell_neither_ends_a_cluster_nor_jolts_it(missing):
    tracks = scene(0, during(5, 5 + missing, NAN, 8), during(12, 12 + missing, NAN, 16), x=ZIGZAG)
    (found,) = cpm.find_clusters(tracks, 10).values()
    np.testing.assert_allclose(found.position, [np.c_[ZIGZAG, np.full(20, 8)]], atol=1e-9)


def test_a_longer_gap_ends_a_track_and_a_lone_cells_gap_stays_empty():
    tracks = scene(0, during(5, 8, NAN, 8))
    assert story(tracks) == {("0+1", 0, 4), ("0", 5, 7), ("0+1", 8, 19)}
    assert story(tracks, max_gap=3) == {("0+1", 0, 19)}
    alone = scene(during(5, 7, NAN, 0))
    np.testing.assert_array_equal(cpm.find_clusters(alone, 10)[1].position, alone.position)


def test_with_slack_a_loose_cluster_stays_whole_and_one_that_parts_does_not():
    assert story(scene(0, during(5, 12, 18, 8)), slack=2) == {("0+1", 0, 19)}
    assert story(scene(0, during(5, 12, 8, 18)), slack=2) == {("0+1", 0, 19)}
    assert ("0+1", 0, 4) in story(scene(0, during(5, 12, 21, 8)), slack=2)
    passing = during(3, 16, during(7, 12, 8, 18), 40)
    assert story(scene(0, passing), slack=2) == story(scene(0, passing))
    assert story(scene(0, 8, 26), slack=2) == set()  # they may be one cluster of three


def test_pieces_of_one_cluster_are_one_family_also_when_saved_chosen_or_joined(tmp_path):
    pairs = cpm.find_clusters(scene(0, during(5, 12, 30, 8), 100, 108), 10)[2]
    assert pairs.names == ("0+1", "0+1", "2+3") and "count as 2 independent" in repr(pairs)
    pairs.save(tmp_path / "pairs.npz")
    kept = cpm.Tracks.load(tmp_path / "pairs.npz")
    both = cpm.Tracks.join([kept, replace(kept, position=kept.position + 1)])
    counts = [cpm.msd(t, [1]).tracks[0] for t in (kept, kept[:2], both)]
    assert counts == [2, 1, 4]


def test_in_a_box_clusters_are_found_across_its_edges():
    laps = scene(0, 92, 350, 408, 58, x=30 * np.arange(20), model=cpm.Model(box=100))
    assert story(laps) == {("0+1+3", 0, 19), ("2+4", 0, 19)}
    found = cpm.find_clusters(laps, 10)[3]
    np.testing.assert_allclose(
        found.position[0], np.c_[30 * np.arange(20), np.zeros(20)], atol=1e-9
    )
    assert found.cell_position[0, 5, :, 1].tolist() == [0, -8, 8]
    assert set(nearest_distances(laps)) == {8}
    model = cpm.Model(n_cells=6, box=60, start="scattered")
    cells = cpm.simulate(model, 2, runs=2, cells=True).cells()
    assert cells.model == model and cells.family is None and len(cells) == 12
    with pytest.raises(ValueError, match="share their box"):
        cpm.Tracks.join([cells, replace(cells, model=None, box=None)])


@pytest.mark.parametrize("laps", [0, 1])
def test_a_chain_that_spans_most_of_a_box_stays_whole(laps):
    heights = 8 * np.array([0, 5, 2, 8, 1, 3, 7, 4, 6])
    chain = scene(*(heights + laps * 80 * np.array([0, -1, 2, 0, 5, 0, 0, -3, 1])), box=80)
    (found,) = cpm.find_clusters(chain, 10).values()
    assert found.cell_position[0, 9, :, 1].tolist() == heights.tolist()
    assert found.position[0, 9].tolist() == [9, 32]


def test_a_spheroid_is_no_reason_to_refuse_a_right_reach():
    seats = 9.0 * np.argwhere(np.ones((7, 7, 7)))
    position = seats[:, None] + walk(0, runs=1, frames=200, dim=3).position
    cells = cpm.Tracks(time=np.arange(200), position=position, first_frame=0)
    assert list(cpm.fit_size_law(cells, 12).fits) == [343]
    with pytest.raises(ValueError, match="Within 120, a cell has 342 others"):
        cpm.fit_size_law(cells, 120)


def encounters(frames):
    """200 cells between walls, which meet now and then, and one stuck speck."""
    starts = np.random.default_rng(0).uniform(0, 700, (200, 1, 2))
    path = abs((walk(0, runs=200, frames=frames, tau=10, v0=2).position + starts) % 1400 - 700)
    path[0] = -100
    return cpm.Tracks(time=np.arange(frames), position=path, first_frame=0)


@pytest.mark.slow
@pytest.mark.parametrize("analysis", [cpm.cluster_table, cpm.fit_size_law])
def test_the_memory_follows_the_length_of_the_movie(analysis):
    def peak(cells):
        tracemalloc.start()
        repr(analysis(cells, 13))
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(encounters(2000)) < 600 * 200 * 2000  # padded, they take several times that


def test_tracks_that_need_too_much_padding_are_refused_and_still_analysed(monkeypatch):
    cells = encounters(150)
    padded = cpm.find_clusters(cells, 13, slack=2)
    law = cpm.fit_size_law(cells, 13)
    for n in 1, 2:
        np.testing.assert_equal(vars(law.clusters[n]), vars(padded[n]))
        whole = cpm.fit_prw(padded[n], localisation_noise=True)
        assert astuple(law.fits[n].v0) == pytest.approx(astuple(whole.v0))
    monkeypatch.setattr(_ragged, "MAX_PADDING", 1e5)
    with pytest.raises(ValueError, match="padding, past the limit"):
        cpm.find_clusters(cells, 13)
    assert len(cpm.cluster_table(cells, 13)) == sum(len(padded[n]) for n in padded if n > 1)


def test_only_cells_of_one_movie_and_one_time_are_linked():
    assert list(cpm.find_clusters(scene(0, 1, movie=["a", "b"]), 10)) == [1]
    assert list(cpm.find_clusters(scene(0, 1, first_frame=[0, 10**12]), 10)) == [1]
    late = scene(0, 1, x=0, first_frame=[100, 110], movie="a")
    assert story(late) == {("0", 100, 109), ("0+1", 110, 119), ("1", 120, 129)}
    assert cpm.find_clusters(late, 10)[2].movie.tolist() == ["a"]


@settings(max_examples=30, derandomize=True, database=None, deadline=None)
@given(seed=st.integers(0, 1000), dim=st.sampled_from([2, 3]))
def test_without_allowances_it_agrees_with_a_plain_search(seed, dim):
    rng = np.random.default_rng(seed)
    position = rng.uniform(0, 25, (9, 1, dim)) + rng.normal(0, 2, (9, 15, dim)).cumsum(axis=1)
    position[rng.random((9, 15)) < 0.1] = NAN
    first = rng.integers(0, 5, 9)
    expected, running = set(), {}
    for frame in range(21):
        there = [k for k in range(9) if 0 <= frame - first[k] < 15]
        there = np.array([k for k in there if not np.isnan(position[k, frame - first[k], 0])], int)
        at = position[there, frame - first[there]]
        count, label = connected_components(np.linalg.norm(at[:, None] - at, axis=2) <= 10)
        now = {"+".join(map(str, there[label == k])) for k in range(count)}
        expected |= {(name, start, frame - 1) for name, start in running.items() if name not in now}
        running = {name: running.get(name, frame) for name in now}
    tracks = cpm.Tracks(time=np.arange(15), position=position, first_frame=first)
    assert story(tracks, max_gap=0, near_miss=0) == expected


def test_the_nearest_neighbour_is_in_the_same_frame_and_movie():
    distances = nearest_distances(scene(0, 3, 10, 1, movie=[0, 0, 0, 1]))
    assert sorted(distances) == [3] * 40 + [7] * 20


@pytest.mark.parametrize("alpha", [0, 1])
def test_a_table_of_nuclei_gives_back_its_exponent(tmp_path, alpha):
    counts = {1: 150, 2: 50, 4: 25}
    movies = [nuclei(seed, counts, tau=lambda n: 6 * n**alpha, drift=1) for seed in range(2)]
    cpm.Tracks.join(movies).to_csv(tmp_path / "nuclei.csv")
    with pytest.warns(UserWarning, match="drift in 2 of 2 movies"):
        cells = cpm.subtract_drift(cpm.read_tracks(tmp_path / "nuclei.csv"))
    clusters = cpm.find_clusters(cells, 14)
    taus = [cpm.fit_prw(clusters[n], localisation_noise=True).tau for n in counts]
    assert claims.exponent_of(list(counts), taus).value == pytest.approx(alpha, abs=0.25)


def test_each_movie_loses_its_own_drift_whenever_its_tracks_start():
    rng = np.random.default_rng(0)
    first, movie = rng.integers(0, 10, 60), np.arange(60) % 2
    still = replace(walk(0, runs=60, frames=80), first_frame=first, movie=movie)
    stage = rng.normal(0, 5, (2, 90, 2)).cumsum(axis=1)
    shaken = still.position + stage[movie[:, None], first[:, None] + np.arange(80)]
    expected = cpm.subtract_drift(still).position
    found = cpm.subtract_drift(replace(still, position=shaken)).position
    np.testing.assert_allclose(np.diff(found, axis=1), np.diff(expected, axis=1), atol=1e-9)
    assert np.ptp((found - expected)[movie == 0], axis=(0, 1)) == pytest.approx(0, abs=1e-9)
    own = np.diff(still.position, axis=1)
    assert np.std(np.diff(expected, axis=1) - own) < 0.3 * np.std(own)  # 1 / √30, and not 0 or 1


def test_drift_from_few_tracks_gets_a_warning():
    for runs in 4, 5, 9:
        with pytest.warns(UserWarning, match="fewer than 10 tracks"):
            cpm.subtract_drift(walk(0, runs=runs, frames=20))


def test_the_table_of_tracks():
    position = [[[0, 0], [3, 4], [NAN, NAN], [3, -4]], [[1, 1], *[[NAN, NAN]] * 3]]
    table = cpm.track_table(cpm.Tracks(time=[0, 2, 4, 6], position=position, names=["a", "b"]))
    expected = dict(name="a", points=3, duration=6, length=13, distance=5, speed=2.5)
    assert table.iloc[0].to_dict() == {**expected, "straightness": 5 / 13}
    assert table.iloc[1][["speed", "straightness"]].isna().all() and "noise inflates" in str(table)


@pytest.mark.parametrize("model", [cpm.Model(tau=300), cpm.Model(dim=3, kappa=30, tau=1000)])
@pytest.mark.slow
def test_the_matching_model_moves_as_the_cells_did(model):
    run = cpm.simulate(model, 20 * int(model.tau), runs=100, every=int(model.tau) // 10)
    fit = cpm.fit_prw(cpm.Tracks(time=run.time / 50, position=run.position * 2))
    match = cpm.match_model(fit, diameter=2 * {2: 9.03, 3: 4.96}[model.dim])
    assert (match.site, match.step) == pytest.approx((2, 1 / 50), rel=0.1)
    assert match.model.tau == pytest.approx(model.tau, rel=0.2)
    (tau, v0), (larger, _) = match.predict(1), match.predict(4)
    assert v0.value == pytest.approx(fit.v0.value, rel=0.05)
    assert (tau.value, larger.value / 4) == pytest.approx([fit.tau.value] * 2, rel=0.25)


RAGGED = walk(0, runs=9, frames=20)
RAGGED.position[0, 10:] = NAN
PILE = cpm.Tracks(time=np.arange(10), position=np.zeros((2000, 10, 2)), first_frame=0)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: cpm.find_clusters(RAGGED, 5), ValueError, "first_frame.*same time"),
        (lambda: cpm.subtract_drift(RAGGED), ValueError, "first_frame"),
        (lambda: cpm.find_clusters(scene(0), 0), ValueError, "reach"),
        (lambda: cpm.find_clusters(PILE, 5), ValueError, "reach.*1999 others"),
        (lambda: cpm.find_clusters(scene(0), 5, max_gap=-1), ValueError, "max_gap"),
        (lambda: cpm.find_clusters("nuclei.csv", 5), TypeError, "tracks"),
        (lambda: cpm.match_model(cpm.fit_prw(scene(0)), 9), ValueError, "must be resolved"),
        (
            lambda: cpm.match_model(cpm.fit_prw(walk(0, runs=50, frames=200)), 1e4),
            ValueError,
            "diameter",
        ),
    ],
)
def test_bad_input_is_refused_by_name(call, error, words):
    with pytest.raises(error, match=words):
        call()
