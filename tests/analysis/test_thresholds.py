"""Lifetimes that a watch cuts short, and crossings that may lie outside their sweep."""

import math

import numpy as np
import pytest

import cpmlib as cpm


def test_lives_that_outlast_the_watch_count_and_the_interval_covers():
    lives = np.random.default_rng(0).exponential(100, (400, 40))
    found = [cpm.mean_lifetime(np.where(one > 50, np.inf, one), 50) for one in lives]
    assert np.median([one.value for one in found]) == pytest.approx(100, rel=0.07)  # not 23
    assert 0.92 < np.mean([one.low < 100 < one.high for one in found]) < 0.995


def test_no_event_gives_a_lower_bound():
    found = cpm.mean_lifetime([math.inf] * 10, 100)
    assert (found.low, found.high) == pytest.approx((1000 / -math.log(0.025), math.inf))


def test_survival():
    found = cpm.survival([1, 5, 6, math.inf], 5)
    assert (found.value, found.low, found.high) == pytest.approx((0.5, 0.15, 0.85), abs=1e-3)


def sweep(values, half=0.1):
    return [cpm.Estimate(y, y - half, y + half) for y in values]


@pytest.mark.parametrize("order", [[0, 1, 2], [2, 0, 1]])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_crossing_inside_the_sweep(order, sign):
    x = np.array([1, 10, 100])[order]
    found = cpm.crossing(x, sweep(sign * np.log10(x)), sign * 1.5, rising=sign > 0)
    assert np.log10([found.value, found.low, found.high]) == pytest.approx([1.5, 1.4, 1.6])


@pytest.mark.parametrize(
    "x, values, interval",
    [
        ([200, 500], [5, 6], (0, 200)),
        ([200, 500], [1, 2], (500, math.inf)),
        ([200], [1], (200, math.inf)),
    ],
)
def test_a_crossing_outside_the_sweep_is_a_bound(x, values, interval):
    found = cpm.crossing(x, sweep(values), 3, rising=True)
    assert (found.low, found.high) == pytest.approx(interval)


@pytest.mark.parametrize("estimates", [sweep([math.nan] * 2), sweep([1, 2], half=9)])
def test_a_sweep_that_says_nothing_gives_no_crossing(estimates):
    assert math.isnan(cpm.crossing([1, 2], estimates, 3, rising=True).value)


@pytest.mark.parametrize("times", [[], [-1], [math.nan], [[1]]])
def test_bad_times(times):
    with pytest.raises(ValueError, match="times must"):
        cpm.mean_lifetime(times, 10)
