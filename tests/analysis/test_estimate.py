"""Estimates: how they print, and that their intervals survive arithmetic."""

import dataclasses
import operator
from math import inf, isnan, nan

import numpy as np
import pytest
from scipy import stats

from cpmlib import Estimate


def numbers(estimate):
    return estimate.value, estimate.low, estimate.high


@pytest.mark.parametrize(
    ("given", "text"),
    [
        ((498.2, 471.3, 526.8), "498 [471, 527]"),
        ((0.032791, 0.032604, 0.032993), "0.03279 [0.03260, 0.03299]"),
        ((-0.8512, -0.9, -0.8), "-0.851 [-0.900, -0.800]"),
        ((4.98e-9, 4.71e-9, 5.27e-9), "4.98e-09 [4.71e-09, 5.27e-09]"),
        ((0, 0, 0.0044), "0.0000 [0.0000, 0.0044]"),
        ((25.123, nan, nan), "25.1 [nan, nan]"),
        ((15.2, 0, inf), "15 [0, inf]"),
        ((nan, nan, nan), "nan [nan, nan]"),
    ],
)
def test_prints_the_digits_that_the_interval_supports(given, text):
    assert str(Estimate(*given)) == f"{Estimate(*given)}" == text


def test_a_format_applies_to_all_three_numbers():
    assert f"{Estimate(0.5, 0.25, 0.75):.0%}" == "50% [25%, 75%]"


def test_is_frozen():
    with pytest.raises(dataclasses.FrozenInstanceError):
        Estimate(1, 0, 2).value = 3


def test_of_mean_is_students_interval():
    samples = [3.1, 4.7, 2.2, 5.0]
    expected = stats.ttest_1samp(samples, 0).confidence_interval()
    assert numbers(Estimate.of_mean(samples)) == pytest.approx((3.75, *expected))
    assert isnan(Estimate.of_mean([3]).low)


def test_plain_numbers_move_the_bounds_exactly():
    e = Estimate(4, 2, 5)
    assert numbers(e * 2) == numbers(np.float64(2) * e) == (8, 4, 10)
    assert numbers(e / -2) == (-2, -2.5, -1)
    assert numbers(e - 1) == (3, 1, 4)
    assert numbers(1 - e) == (-3, -4, -1)
    assert numbers(20 / e) == (5, 4, 10)
    assert numbers(Estimate(4, 0, inf) * 2) == (8, 0, inf)


@pytest.mark.parametrize("combine", [operator.add, operator.sub, operator.mul, operator.truediv])
@pytest.mark.parametrize("a", [10, -10, 0.5])
def test_combined_intervals_hold_the_truth_95_percent_of_the_time(combine, a):
    draws = np.random.default_rng(0).normal([a, 4], [1, 0.3], (3000, 2))
    results = [
        combine(Estimate(x, x - 1.96, x + 1.96), Estimate(y, y - 0.588, y + 0.588))
        for x, y in draws
    ]
    covered = np.mean([r.low <= combine(a, 4) <= r.high for r in results])
    assert covered == pytest.approx(0.95, abs=0.02)  # five standard errors


def test_a_ratio_is_unbounded_if_the_divisor_may_be_zero():
    assert numbers(Estimate(4, 3, 5) / Estimate(1, -1, 3)) == (4, -inf, inf)
    assert numbers(Estimate(4, 4, 4) / Estimate(1, 0, 2)) == (4, 2, inf)


@pytest.mark.parametrize("combine", [operator.sub, operator.mul, operator.truediv])
def test_unknown_bounds_stay_unknown(combine):
    result = combine(Estimate(4, 3, 5), Estimate(2, nan, nan))
    assert result.value == combine(4, 2) and isnan(result.low) and isnan(result.high)


@pytest.mark.parametrize(
    ("call", "error", "name"),
    [
        (lambda: Estimate("1", 0, 2), TypeError, "value"),
        (lambda: Estimate(1, 2, 0), ValueError, "low"),
        (lambda: Estimate(1, 0, 2) * "2", TypeError, "operand"),
        (lambda: Estimate.of_mean([]), ValueError, "samples"),
        (lambda: Estimate.of_mean([1, nan]), ValueError, "samples"),
        (lambda: Estimate.of_mean([[1, 2]]), ValueError, "samples"),
        (lambda: Estimate.of_mean(["a"]), TypeError, "samples"),
    ],
)
def test_bad_input_is_refused_by_name(call, error, name):
    with pytest.raises(error, match=name):
        call()


def test_powers_carry_the_bounds_through():
    assert numbers(Estimate(2, 1, 4) ** 2) == (4, 1, 16)
    assert numbers(Estimate(2, 0, 4) ** -1) == (0.5, 0.25, inf)
    assert numbers(Estimate(2, -1, 4) ** 2) == (4, 0, 16)
    assert numbers(0.5 ** Estimate(2, 1, 3)) == (0.25, 0.125, 0.5)


def test_a_ratio_to_zero_is_unknown():
    assert isnan((Estimate(1, 0, 2) / Estimate(0, 0, 1)).value)
