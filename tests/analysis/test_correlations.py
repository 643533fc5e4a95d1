"""The MSD and the heading's correlation against brute force, trackpy and closed forms."""

from dataclasses import astuple, replace

import numpy as np
import pytest
import trackpy
from walks import gaussian, straight, tumbling, turning, walk

from cpmlib import (
    Curve,
    Estimate,
    Tracks,
    claims,
    durotactic_index,
    heading_correlation,
    heading_speed,
    heading_tau,
    msd,
    theory,
    turning_tau,
    velocity_correlation,
)


def pair_by_pair(points, lag, measure):
    """For each track, the measure of every complete pair of points."""
    found = [[measure(p[s], p[s + lag]) for s in range(len(p) - lag)] for p in points]
    return [[x for x in track if not np.isnan(x)] for track in found]


@pytest.mark.parametrize("dim", [2, 3])
def test_msd_of_ragged_tracks_with_gaps_equals_brute_force(dim):
    position = walk(0, runs=7, frames=40, dim=dim, ragged=True).position
    position[0] = np.nan
    position[1, :5] = np.nan
    position[2, 3, 1] = np.nan  # one coordinate is enough to lose the point
    curve = msd(Tracks(time=3 + 0.5 * np.arange(40), position=position), [7, 0, 1])
    assert curve.time == pytest.approx([3.5, 0, 0.5])
    for lag, value in zip(curve.lags, curve.value, strict=True):
        squares = pair_by_pair(position, lag, lambda a, b: np.sum((a - b) ** 2))
        assert value == pytest.approx(np.concatenate(squares).mean())


def test_error_of_equal_tracks_is_the_standard_error_of_their_means():
    tracks = walk(0, runs=6, frames=30)
    means = np.mean(pair_by_pair(tracks.position, 4, lambda a, b: np.sum((a - b) ** 2)), axis=1)
    assert msd(tracks, [4]).error == pytest.approx([means.std(ddof=1) / np.sqrt(6)])


def test_error_of_ragged_tracks_is_the_scatter_between_experiments():
    curves = [msd(walk(s, runs=30, frames=60, tau=3, ragged=True), [1, 10]) for s in range(400)]
    typical = np.sqrt(np.mean([c.error**2 for c in curves], axis=0))
    assert typical == pytest.approx(np.std([c.value for c in curves], axis=0), rel=0.15)


def test_many_tracks_pool_as_their_halves_do():
    tracks = walk(0, runs=6000, frames=20)
    tracks.position[-1, 5] = tracks.position[0, 5] = np.nan
    halves = [msd(Tracks(time=tracks.time, position=p)).value for p in np.split(tracks.position, 2)]
    assert msd(tracks).value == pytest.approx(np.mean(halves, axis=0))


@pytest.mark.parametrize("dim", [2, 3])
def test_msd_equals_trackpys(dim):
    tracks = walk(0, runs=5, frames=100, d_thermal=0.3, dim=dim)
    theirs = trackpy.imsd(
        tracks.to_dataframe(), mpp=1, fps=1, max_lagtime=50, pos_columns=list("xyz"[:dim])
    )
    assert msd(tracks, range(1, 51)).value == pytest.approx(theirs.mean(axis=1).to_numpy())


@pytest.mark.parametrize(
    ("kind", "dim"), [(gaussian, 2), (gaussian, 3), (tumbling, 3), (turning, 2)]
)
def test_exact_walks_follow_the_closed_form(kind, dim):
    curve = msd(walk(0, kind, runs=1000, frames=60, tau=4, v0=2, d_thermal=0.3, dim=dim))
    assert np.all(abs(curve.value - theory.prw_msd(curve.time, 4, 2, 0.3, dim)) < 5 * curve.error)


def test_default_lags_reach_to_the_longest_track_not_its_padding():
    tracks = walk(0, runs=3, frames=1000)
    tracks.position[:, 101:] = np.nan
    lags = msd(tracks).lags
    assert lags[0] == 1 and lags[-1] == 100 and len(lags) < 25 and np.all(np.diff(lags) > 0)
    assert np.isnan(msd(tracks, [500]).value[0])


def test_one_track_has_a_value_and_no_error():
    tracks = walk(0, straight, runs=1, frames=20, v0=3)
    curve = msd(tracks)
    assert curve.value == pytest.approx((3 * curve.time) ** 2)
    assert np.isnan(curve.error).all() and np.isnan(heading_tau(tracks, 5).low)


def test_heading_correlation_is_the_mean_cosine_whatever_the_headings_length():
    tracks = walk(0, runs=4, frames=30, dim=3)
    tracks.heading[0, 3] = 0
    with np.errstate(invalid="ignore"):
        cosines = pair_by_pair(tracks.heading, 5, lambda a, b: a @ b / np.sqrt((a @ a) * (b @ b)))
    assert heading_correlation(tracks, [5]).value == pytest.approx([np.concatenate(cosines).mean()])


def test_heading_tau_holds_the_truth_95_percent_of_the_time():
    found = []
    for seed in range(500):
        tracks = walk(seed, turning, runs=6, frames=1000, tau=100)
        found.append(heading_tau(replace(tracks, time=tracks.time * 2), lag=20))
    assert 0.9 < np.mean([tau.low < 200 < tau.high for tau in found]) < 0.99


@pytest.mark.parametrize("tau", [2, 25, 500, 5000])
def test_the_default_lag_follows_the_data(tau):
    found = [
        heading_tau(walk(seed, tumbling if tau < 9 else turning, runs=10, frames=1000, tau=tau))
        for seed in range(60)
    ]
    assert np.mean([one.low < tau < one.high for one in found]) > 0.8
    assert np.median([one.high / one.low for one in found]) < 2


def test_a_lag_far_past_tau_gives_no_number_in_silence():
    tracks = walk(0, tumbling, runs=10, frames=1000, tau=2)
    with pytest.warns(UserWarning, match="lag 200 .* shorter lag"):
        assert not claims.below("τ", heading_tau(tracks, 200), 1e6).holds


def test_a_heading_that_never_turns_has_infinite_tau():
    assert heading_tau(walk(0, straight, runs=3, frames=300)).low == np.inf


TRACKS = walk(0, runs=2, frames=10)


@pytest.mark.parametrize(
    ("call", "error", "name"),
    [
        (lambda: msd(TRACKS.position), TypeError, "tracks"),
        (lambda: msd(TRACKS, 3), TypeError, "lags"),
        (lambda: msd(TRACKS, []), ValueError, "lags"),
        (lambda: msd(TRACKS, [1, 2.5]), TypeError, r"lags\[1\]"),
        (lambda: msd(TRACKS, [-1]), ValueError, "lags"),
        (lambda: msd(TRACKS, [10]), ValueError, "lags"),
        (lambda: heading_correlation(replace(TRACKS, heading=None)), ValueError, "heading"),
        (lambda: heading_tau(TRACKS, 200), ValueError, "lag"),
        (lambda: heading_tau(replace(TRACKS, heading=None)), ValueError, "no heading"),
        (lambda: heading_tau(TRACKS, 0), ValueError, "lag"),
        (lambda: heading_tau(None), TypeError, "tracks"),
    ],
)
def test_bad_input_is_refused_by_name(call, error, name):
    with pytest.raises(error, match=name):
        call()


def along_x(speeds, time):
    position = np.zeros((len(speeds), len(time), 2)) + 7
    position[..., 0] += np.outer(speeds, time)
    return Tracks(time=time, position=position, heading=np.zeros_like(position) + [0.3, 0.4])


def test_the_durotactic_index_is_the_mean_drift_over_the_distance_travelled():
    index = durotactic_index(along_x([1, 2, 6], 5.0 * np.arange(4)), v0=10)
    assert index.time.tolist() == [5, 10, 15]
    assert astuple(index.at(-1)) == pytest.approx(astuple(Estimate.of_mean([0.1, 0.2, 0.6])))


def test_an_index_needs_a_speed():
    tracks = along_x([1, 2], np.arange(3))
    assert np.isnan(durotactic_index(tracks, Estimate(0, 0, 1)).peak()[0].value)
    with pytest.raises(ValueError, match="v0"):
        durotactic_index(tracks, 0)


def test_the_speed_along_the_heading():
    speed = heading_speed(along_x([1, 2, 6], 5.0 * np.arange(4)))
    assert astuple(speed) == pytest.approx(astuple(0.6 * Estimate.of_mean([1, 2, 6])))


@pytest.mark.parametrize(
    "values, when",
    [([1, 4.9, 5, 2], (3, 2, 3)), ([1, 2, 5, 4.9], (3, 3, np.inf)), ([1, 2, 3, 5], (4, 4, np.inf))],
)
def test_a_peak_at_the_end_of_a_curve_is_a_bound(values, when):
    time = np.arange(1, 5)
    height, found = Curve(time, time, np.array(values, float), np.full(4, 0.1)).peak()
    assert astuple(height) == pytest.approx((5, 4.804, 5.196), abs=1e-3) and astuple(found) == when


@pytest.mark.parametrize("over", [1, 3])
def test_the_velocity_correlation_is_the_plain_mean(over):
    tracks = walk(0, runs=6, frames=40, dim=3, tau=4, ragged=True)
    v = tracks.position[:, over:] - tracks.position[:, :-over]
    plain = [np.nanmean(np.sum(v[:, k:] * v[:, : 40 - over - k], axis=2)) for k in (0, 1, 7)]
    curve = velocity_correlation(tracks, [0, 1, 7], over=over)
    assert curve.value == pytest.approx(np.array(plain) / plain[0]) and curve.error[0] < 1e-12
    with pytest.raises(ValueError, match="over"):
        velocity_correlation(tracks, over=40)


def coverage(scatter, trials, **sample):
    """Of the velocity correlation and the MSD, where the logarithms of the speeds `scatter`."""
    step = theory.prw_msd(1, tau=10, v0=1)
    truths = np.exp(-0.3) * 200 * (np.cosh(0.1) - 1) / step, np.exp(2 * scatter**2) * step
    held = []
    for seed in range(trials):
        tracks = walk(seed, frames=100, tau=10, **sample)
        speeds = np.random.default_rng([seed, 1]).lognormal(0, scatter, (len(tracks), 1, 1))
        tracks = replace(tracks, position=tracks.position * speeds)
        found = velocity_correlation(tracks, [3]).at(0), msd(tracks, [1]).at(0)
        held.append([one.low < x < one.high for one, x in zip(found, truths, strict=True)])
    return np.mean(held, axis=0)


def test_a_few_fast_cells_do_not_narrow_the_velocity_correlations_interval():
    assert 0.92 < coverage(0.7, 500, runs=30)[0] < 0.98  # with all counted alike, it is 0.87


def test_the_velocity_correlation_of_unlike_cells_has_honest_errors():
    def measured(seed):
        tracks = walk(seed, runs=40, frames=200, tau=10)
        speeds = np.random.default_rng([seed, 1]).uniform(0.2, 2, (40, 1, 1))
        tracks = Tracks(time=tracks.time, position=tracks.position * speeds)
        curve = velocity_correlation(tracks, [3])
        return curve.value[0], curve.error[0]

    value, error = np.transpose([measured(seed) for seed in range(100)])
    assert value.mean() == pytest.approx(np.exp(-0.3) * 1.035, rel=0.02)  # a step averages v
    assert error.mean() == pytest.approx(value.std(), rel=0.25)


@pytest.mark.parametrize(
    "kind, more, lags",
    [
        (turning, {"d_thermal": 0.1}, (1, 3)),
        (turning, {"noise": 0.5, "ragged": True}, (2, 4)),
        (tumbling, {"dim": 3, "d_thermal": 0.1}, (1, 3)),
    ],
)
def test_the_turning_gives_tau_with_an_honest_interval(kind, more, lags):
    tracks = (walk(seed, kind, runs=12, frames=600, tau=50, **more) for seed in range(200))
    value, low, high = np.transpose([astuple(turning_tau(each, 4, lags)) for each in tracks])
    assert np.mean(1 / value) == pytest.approx(1 / 50, rel=0.03)  # four standard errors
    assert 0.89 <= np.mean((low < 50) & (high > 50)) < 0.995


def test_the_turning_counts_a_family_once_and_knows_when_it_cannot_tell():
    tracks = walk(0, turning, runs=8, frames=400)
    twice = Tracks(time=tracks.time, position=tracks.position.repeat(2, axis=0))
    twins = replace(twice, family=np.arange(16) // 2)
    assert astuple(turning_tau(twins, 2)) == pytest.approx(astuple(turning_tau(tracks, 2)))
    for lost in tracks[0], walk(0, runs=8, frames=400, v0=0, d_thermal=1):
        assert np.isnan(turning_tau(lost, 2).value)
    assert turning_tau(walk(0, straight, runs=3, frames=20), 2).low > 1e9
    for lags in (3, 1), (0, 2), (1, 2, 3), (1, 400):
        with pytest.raises(ValueError, match="lags"):
            turning_tau(tracks, 2, lags)


if __name__ == "__main__":
    for scatter in 0, 0.47, 0.7, 1:
        print(scatter, coverage(scatter, 1000, runs=30))
