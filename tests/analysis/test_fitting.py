"""The fits on walks whose truth is known. Run this file to print the manual's tables."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.signal import lfilter
from walks import gaussian, straight, tumbling, turning, walk

import cpmlib as cpm
from cpmlib import Estimate, Tracks, fit_power_law, fit_prw, theory
from cpmlib.analysis import fitting

NAMES = ("tau", "v0", "d_active", "d_thermal", "noise")
CASES = [
    dict(kind=gaussian, dim=3, runs=5, frames=1000, tau=20, d_thermal=0.5),
    dict(kind=turning, dim=2, runs=30, frames=1000, tau=150, v0=0.1, d_thermal=0.01),
    dict(kind=gaussian, dim=2, runs=30, frames=60, tau=5, d_thermal=0.2, noise=1, ragged=True),
    dict(kind=turning, dim=2, runs=5, frames=10_000, tau=100, v0=0.033, d_thermal=0.007),
    dict(kind=tumbling, dim=3, runs=50, frames=1000, tau=20, d_thermal=0.5),
    dict(kind=gaussian, dim=2, runs=10, frames=60, tau=5, d_thermal=0, noise=0.5, ragged=True),
    dict(kind=turning, dim=2, runs=40, frames=240, tau=20, v0=4.4, d_thermal=0.2, noise=1),
    dict(kind=gaussian, dim=2, runs=30, frames=100, tau=10, d_thermal=0.3, noise=0),
    dict(kind=gaussian, dim=3, runs=30, frames=100, tau=10, d_thermal=0.02, noise=1),
]


def truth(case):
    v0 = case.get("v0", 1)
    known = {**case, "v0": v0, "d_active": v0**2 * case["tau"] / case["dim"]}
    return {name: known[name] for name in NAMES if name in known}


def repeat(case, times):
    """Fits to many independent experiments."""
    noisy = "noise" in case
    return [fit_prw(walk(seed, **case), localisation_noise=noisy) for seed in range(times)]


def coverage(fits, name, value):
    return np.mean([getattr(f, name).low <= value <= getattr(f, name).high for f in fits])


def narrowest(fits, name):
    """The narrowest interval, over the typical one."""
    widths = [getattr(f, name).high - getattr(f, name).low for f in fits]
    return min(widths) / np.median(widths)


def width(fits):
    """The typical interval of ln τ, over the range that holds 95% of the fitted values."""
    typical = np.median([f.tau.high / f.tau.low if f.tau.low else np.inf for f in fits])
    return np.log(typical) / (3.92 * np.std(np.log([f.tau.value for f in fits])))


@pytest.mark.parametrize("case", CASES[:3], ids=["few", "many", "noisy"])
@pytest.mark.slow
def test_intervals_hold_the_truth_and_are_no_wider_than_they_must_be(case):
    fits = repeat(case, 100)
    for name, value in truth(case).items():
        assert coverage(fits, name, value) >= 0.83, name  # four standard errors below 93%
    assert 0.65 < width(fits) < 1.8  # Student's t makes it 1.3 for five tracks
    assert np.mean([f.resolved for f in fits]) > 0.7


@pytest.mark.parametrize("case", CASES[6:8], ids=["little diffusion", "no noise"])
@pytest.mark.slow
def test_an_estimate_of_zero_keeps_its_upper_limit(case):
    fits = repeat(case, 60)
    at_zero = [f for f in fits if 0 in (f.d_thermal.value, f.noise.value)]
    assert len(at_zero) > 5 and all("upper limit" in repr(f) for f in at_zero)
    for name in "d_thermal", "noise":
        assert coverage(fits, name, case[name]) >= 0.85 and narrowest(fits, name) > 0.3


def test_the_fit_says_when_diffusion_and_noise_cannot_be_told_apart():
    def caution(**truth):
        return fit_prw(walk(0, runs=200, frames=100, **truth), localisation_noise=True).caution

    assert "cannot be told apart" in caution(v0=5, d_thermal=0.01, noise=0.1)
    assert caution(d_thermal=1, noise=1) == ""


def test_few_tracks_are_stretched_to_students_interval():
    # Straight tracks of nearly one speed: v₀ is a plain mean, and Student's interval is exact.
    speeds = 1 + 0.01 * np.array([-1.3, -0.5, 0, 0.5, 1.3])
    tracks = walk(0, straight, runs=5, frames=50)
    v0 = fit_prw(replace(tracks, position=tracks.position * speeds[:, None, None])).v0
    exact = Estimate.of_mean(speeds)
    assert v0.high - v0.low == pytest.approx(exact.high - exact.low, rel=0.1)


@pytest.mark.parametrize("terms", [2, 3])
@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_the_minimum_that_scipy_finds(seed, terms):
    curve = cpm.msd(walk(seed, runs=20, frames=300, tau=10, d_thermal=0.1, noise=0.3 * seed))
    t, windows = curve.lags, 6000 / curve.lags
    error = curve.value * np.sqrt(t / (t + 30) / windows + 0.01**2)

    def misses(p):
        return (p[1] * theory.prw_msd(t, p[0], 1) + p[2] * t + sum(p[3:]) - curve.value) / error

    theirs = least_squares(misses, [10, 1, 1, 1][: terms + 1], bounds=(0, np.inf)).x
    ours = fitting._least_squares(t, curve.value[None], windows, 10, terms)[0]
    assert ours.tolist()[: terms + 1] == pytest.approx(theirs, rel=2e-3, abs=2e-3)


@pytest.mark.parametrize(("x", "t"), [(1e-9, 1e9), (1e9, 1e-9), (1e-9, 1e-9), (1e9, 1e9)])
def test_units_do_not_matter(x, t):
    tracks = walk(0, runs=10, frames=500, d_thermal=0.5, noise=1)
    scaled = Tracks(time=(tracks.time + 7) * t, position=(tracks.position + 100) * x)
    before, after = (fit_prw(each, localisation_noise=True) for each in (tracks, scaled))
    for name, unit in zip(NAMES, [t, x / t, x**2 / t, x**2 / t, x], strict=True):
        expected = vars(getattr(before, name) * unit)
        assert vars(getattr(after, name)) == pytest.approx(expected, rel=1e-3, abs=0)
    assert after.resolved == before.resolved and list(after.lags) == list(before.lags)


def test_the_noise_is_that_along_one_axis_in_3d_too():
    tracks = walk(0, runs=2000, frames=40, dim=3, tau=5, noise=1.5, d_thermal=0.1)
    fit = fit_prw(tracks, localisation_noise=True)
    assert fit.noise.value == pytest.approx(1.5, rel=0.03)
    assert fit.curve(fit.msd.time) == pytest.approx(fit.msd.value, rel=0.03)


def test_a_speed_of_zero_keeps_an_upper_limit():
    fit = fit_prw(walk(0, runs=2000, frames=40, tau=3, v0=0.2, noise=1.5, d_thermal=0.1))
    assert fit.v0.value == 0 and fit.v0.high > 0.2 and fit.d_active.high > 0.2**2 * 3 / 2


def test_noise_neither_passes_for_diffusion_nor_shortens_tau():
    tracks = walk(0, runs=10_000, frames=40, tau=5, noise=1.5, d_thermal=0.1, ragged=True)
    fit = fit_prw(tracks, localisation_noise=True)
    assert fit.resolved
    assert fit.tau.value == pytest.approx(5, rel=0.15)
    assert fit.noise.value == pytest.approx(1.5, rel=0.03)
    assert fit.d_thermal.high < 0.3
    assert fit.curve(fit.msd.time) == pytest.approx(fit.msd.value, rel=0.03)
    ignored = fit_prw(tracks)
    assert ignored.noise is None and ignored.d_thermal.low > 1


def test_short_lags_that_stray_are_left_out():
    case = dict(kind=turning, runs=30, frames=20_000, tau=2000, v0=0.044, d_thermal=0.001)
    fit = fit_prw(walk(0, **case, noise=0.02))
    assert fit.lags[0] >= 10
    assert fit.d_thermal.value == pytest.approx(0.001, rel=0.15)  # lag 1 implies 0.0014


def test_a_potts_cluster_has_the_tau_of_its_heading():
    tracks = cpm.simulate(cpm.Model(n_cells=9, tau=100), steps=20_000, runs=16)
    fit = fit_prw(tracks)
    assert fit.resolved
    assert fit.tau.value == pytest.approx(cpm.heading_tau(tracks).value, rel=0.25)
    assert fit.v0.value == pytest.approx(0.044, rel=0.04)
    assert fit.d_thermal.value == pytest.approx(0.0011, rel=0.1)


@pytest.mark.parametrize(
    "motion",
    [
        dict(v0=0, d_thermal=1),
        dict(v0=0, d_thermal=1, noise=1),
        dict(v0=0, noise=1),
        dict(v0=1),
        dict(v0=1, d_thermal=1),
    ],
    ids=str,
)
def test_diffusion_and_straight_flight_are_not_resolved(motion):
    sizes = [dict(runs=5, frames=1000), dict(runs=30, frames=50, dim=3)]
    fits = [f for size in sizes for f in repeat(dict(kind=straight, **size, **motion), 6)]
    assert sum(f.resolved for f in fits) <= 1


def test_straight_flight_has_a_speed_and_no_upper_bound_on_tau():
    fit = fit_prw(walk(0, straight, runs=10, frames=200, v0=3))
    assert fit.v0.value == pytest.approx(3, rel=0.01) and fit.tau.high == np.inf
    assert "straight" in fit.reason and fit.reason in repr(fit)


def test_a_caged_cell_is_no_persistent_walk():
    tracks = walk(0, runs=50, frames=500, tau=3)
    for noisy in False, True:
        fit = fit_prw(replace(tracks, position=tracks.heading), localisation_noise=noisy)
        assert "shape" in fit.reason and "confinement" in fit.reason


def test_a_well_sampled_miss_of_a_quarter_is_not_resolved():
    """A weak tether. Unlike speeds widen the MSD's errors, and leave its shape alone."""
    rng = np.random.default_rng(0)
    steps = np.diff(walk(0, runs=300, frames=300, tau=3).position, axis=1)
    position = lfilter([1], [1, -0.992], steps, axis=1) * rng.lognormal(0, 0.8, (300, 1, 1))
    fit = fit_prw(Tracks(time=np.arange(299), position=position))
    assert fit.miss == pytest.approx(max(abs(fit.msd.value / fit.curve(fit.msd.time) - 1)))
    assert 0.25 < fit.miss < 0.6 and f"largest miss is {fit.miss:.0%}" in repr(fit)
    assert "confinement" in fit.reason and np.isfinite(fit.tau.high)
    law = fit_power_law([1, 2], [ONE, fit.tau])
    assert np.isnan(law.exponent.value) and "x = 2 does not resolve" in repr(law)


@pytest.mark.parametrize(("scraps", "points"), [(1, 2), (1, 9), (300, 2)])
def test_scraps_of_tracks_do_not_spoil_four_long_ones(scraps, points):
    tracks = walk(0, runs=4 + scraps, frames=2000, tau=10)
    tracks.position[4:, points:] = np.nan
    fit = fit_prw(tracks)
    assert fit.tau.value == pytest.approx(fit_prw(tracks[:4]).tau.value, rel=0.1)
    assert "fewer than 5 tracks" in fit.reason


def test_a_remark_on_unlike_speeds_comes_only_where_they_are():
    tracks = walk(0, runs=100, frames=400)
    assert fit_prw(tracks).blend == ""
    speeds = np.resize([0.5, 1.5], (100, 1, 1))
    blend = fit_prw(replace(tracks, position=tracks.position * speeds)).blend
    assert re.search(r"scatter by (4[5-9]|5\d)%", blend) and "sooner" not in blend


@pytest.mark.parametrize("noisy", [False, True])
@pytest.mark.parametrize(
    ("tracks", "reason"),
    [
        (walk(0, runs=9, frames=50, v0=0), "do not move"),
        (walk(0, runs=9, frames=4), "too short"),
        (walk(0, runs=9, frames=1), "too short"),
        (walk(0, runs=9, frames=50, v0=np.nan), "too short"),
    ],
)
def test_tracks_with_nothing_to_fit_say_so(tracks, reason, noisy):
    fit = fit_prw(tracks, localisation_noise=noisy)
    assert not fit.resolved and reason in repr(fit) and np.isnan(fit.tau.value)


@pytest.mark.parametrize("runs", [1, 4])
def test_fewer_than_five_tracks_give_values_without_bounds(runs):
    tracks = walk(0, runs=6, frames=20_000, tau=10)
    tracks.position[runs:, 1:] = np.nan  # a single point is no track
    fit = fit_prw(tracks)
    assert fit.tau.value == pytest.approx(10, rel=0.25)
    assert np.isnan([fit.tau.low, fit.tau.high, fit.v0.low]).all()
    assert not fit.resolved and "fewer than 5 tracks" in fit.reason


def test_prints_the_same_table_every_time_with_units_and_lags():
    tracks = replace(walk(0, runs=20, frames=500), length_unit="µm", time_unit="min")
    fit = fit_prw(tracks)
    assert repr(fit) == repr(fit_prw(tracks))
    for part in (str(fit.tau), "µm/min", "µm²/min", f"to {fit.lags[-1]} frames"):
        assert part in repr(fit)
    assert fit.msd.value == pytest.approx(cpm.msd(tracks, fit.lags).value)


def around(y, error):
    return [Estimate(v, v * np.exp(-1.96 * s), v * np.exp(1.96 * s)) for v, s in np.c_[y, error]]


X, ERRORS = np.array([1, 2, 4, 9, 16]), np.array([0.02, 0.1, 0.05, 0.03, 0.2])


def test_points_on_a_power_law_still_carry_their_own_errors():
    law = fit_power_law(X, around(3 * X**-0.8, ERRORS))
    _, covariance = np.polyfit(np.log(X), np.log(X), 1, w=1 / ERRORS, cov="unscaled")
    half = 1.96 * np.sqrt(np.diag(covariance))
    assert (law.exponent.value, law.exponent.high) == pytest.approx((-0.8, -0.8 + half[0]))
    assert (law.prefactor.value, law.prefactor.high) == pytest.approx((3, 3 * np.exp(half[1])))
    assert law([1, 32]) == pytest.approx([3, 3 / 16])


def test_scatter_beyond_the_errors_widens_a_power_law():
    y = X * np.array([1, 1.5, 0.7, 1.3, 1])
    (slope, _), covariance = np.polyfit(np.log(X), np.log(y), 1, w=1 / ERRORS, cov=True)
    exponent = fit_power_law(X, around(y, ERRORS)).exponent
    assert exponent.value == pytest.approx(slope)
    assert exponent.high - slope == pytest.approx(1.96 * np.sqrt(covariance[0, 0]), rel=1e-4)


def test_the_exponents_interval_holds_the_truth():
    experiments = X * np.exp(np.random.default_rng(0).normal(0, ERRORS, (2000, 5)))
    laws = [fit_power_law(X, around(y, ERRORS)) for y in experiments]
    assert 0.94 < coverage(laws, "exponent", 1) < 0.985


ONE = Estimate(1, 0.5, 2)


@pytest.mark.parametrize(
    ("call", "error", "name"),
    [
        (lambda: fit_prw(np.zeros((5, 9, 2))), TypeError, "tracks"),
        (lambda: fit_prw(walk(0, runs=5, frames=9), localisation_noise=0.3), TypeError, "noise"),
        (lambda: fit_power_law([0, 1], [ONE, ONE]), ValueError, "^x"),
        (lambda: fit_power_law([2, 2], [ONE, ONE]), ValueError, "^x"),
        (lambda: fit_power_law([1, 2], [ONE]), ValueError, "estimates"),
        (lambda: fit_power_law([1, 2], [ONE, 2.0]), TypeError, r"estimates\[1\]"),
        (lambda: fit_power_law([1, 2], [ONE, ONE - 1]), ValueError, r"estimates\[1\]"),
        (lambda: fit_prw(walk(0, runs=5, frames=9), first_lag=0), ValueError, "first_lag"),
        (lambda: fit_prw(walk(0, runs=5, frames=9), first_lag=3, last_lag=2), ValueError, "last_"),
    ],
)
def test_bad_input_is_refused_by_name(call, error, name):
    with pytest.raises(error, match=name):
        call()


@pytest.mark.parametrize("point", [ONE * np.nan, Estimate(1, 0, 2), Estimate(1, 0.5, np.inf)])
def test_an_unbounded_point_leaves_the_power_law_unknown(point):
    law = fit_power_law([1, 2, 3], [ONE, point, ONE])
    assert np.isnan(law.exponent.value) and "x = 2" in law.reason


def test_the_first_and_the_last_lag_can_be_fixed():
    fit = fit_prw(walk(0, runs=10, frames=1000), first_lag=5, last_lag=100)
    assert (fit.lags[0], fit.lags[-1], fit.whole_msd.lags[0]) == (5, 100, 1)
    assert fit.msd.pairs.tolist() == (10 * (1000 - fit.lags)).tolist()


def row(case):
    fits, (low, high) = repeat(case, 400), (case["frames"] // 4, case["frames"])
    frames = f"{low} to {high}" if case.get("ragged") else f"{high:,}"
    known = truth(case)
    cells = [f"{case['kind'].__name__}, {case['dim']}D", f"{case['runs']} × {frames}"]
    cells.append(", ".join(f"{known[n]:g}" for n in NAMES if n in known and n != "d_active"))
    cells += [f"{coverage(fits, n, known[n]):.0%}" if n in known else "" for n in NAMES]
    cells += [f"{width(fits):.2f}", f"{min(narrowest(fits, n) for n in [*known][3:]):.2f}"]
    return f"| {' | '.join(cells)} | {np.mean([f.resolved for f in fits]):.0%} |"


def potts_row(n, dim):
    model = cpm.Model(n_cells=n, dim=dim, kappa=5 if dim == 2 else 30)
    fit = fit_prw(tracks := cpm.simulate(model, 50_000, runs=120, seed=1))
    return f"| {n} in {dim}D | {cpm.heading_tau(tracks):.0f} | {fit.tau:.0f} | {fit.lags[0]} |"


if __name__ == "__main__":
    for case in CASES:
        print(row(case), flush=True)
    for n, dim in (1, 2), (4, 2), (9, 2), (16, 2), (1, 3), (4, 3):
        print(potts_row(n, dim), flush=True)


def test_cells_that_spin_as_they_wander_are_said_to_circle():
    def reason(seed, rate):
        angle = np.random.default_rng(seed).uniform(0, 7, (20, 1)) + rate * np.arange(200)
        wandering = walk(seed, runs=20, frames=200, v0=0, d_thermal=8).position
        position = wandering + 5 * np.stack([np.cos(angle), np.sin(angle)], axis=2)
        return fit_prw(Tracks(time=range(200), position=position)).reason

    assert all("circles" in reason(seed, 0.3) for seed in range(10))
    assert sum("circles" in reason(seed, 0) for seed in range(10)) <= 3
    coarse = fit_prw(walk(0, runs=300, frames=200, tau=0.6)).reason
    assert "within one frame" in coarse and "not if they spin" in coarse
