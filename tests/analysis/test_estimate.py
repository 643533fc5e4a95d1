"""Estimates: how they print, and that their intervals survive arithmetic."""

import dataclasses
import operator
from math import inf, isfinite, isnan, nan

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import stats

from cpmlib import Estimate, claims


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


@pytest.mark.parametrize(
    "found, expected",
    [
        (Estimate(-2, -2.1, -1.9) ** 2, (4, 3.61, 4.41)),
        (Estimate(-2, -3, -1) ** 3, (-8, -27, -1)),
        (Estimate(1, -3, 2) ** 2, (1, 0, 9)),
        (Estimate(-2, -4, 0) ** -1, (-0.5, -inf, -0.25)),
        (Estimate(-2, -4, 1) ** -2, (0.25, 1 / 16, inf)),
        (Estimate(4, -1, 9) ** 0.5, (2, 0, 3)),
        (Estimate(-2, -3, -1) ** 0.5, (nan, nan, nan)),
        (Estimate(inf, 5, inf) + 1, (inf, 6, inf)),
        (Estimate(4, 0, inf) * 0, (0, 0, 0)),
        (1 / Estimate(inf, 5, inf), (0, 0, 0.2)),
        (Estimate(0, -1, 1) * Estimate(0, -1, 1), (0, -1 / 1.96, 1 / 1.96)),
        (claims.mean_ratio([Estimate(-0.71, -0.71, -0.71)] * 2, [0.71] * 2), (-1, -1, -1)),
        (claims.mean_ratio([Estimate(-1, -1, -1)] * 2, [-2, -2]), (0.5, 0.5, 0.5)),
        (claims.mean_ratio([Estimate(1, 1, 1)] * 3, [-1, -1, 1]), (nan, nan, nan)),
        (claims.mean_ratio([Estimate(1e9, 1e9, 1e9)] * 50, [1] * 50), (1e9, 1e9, 1e9)),
    ],
)
def test_signs_zeros_and_infinities(found, expected):
    assert numbers(found) == pytest.approx(expected, rel=1e-4, nan_ok=True)


ends = st.sampled_from([0, -0.0, 1, -1, inf, -inf]) | st.integers(-999, 999).map(lambda k: k / 70)
known = st.lists(ends, min_size=3, max_size=3).map(sorted).map(lambda x: Estimate(x[1], x[0], x[2]))
unknown = st.sampled_from([Estimate(nan, nan, nan), Estimate(nan, 0, 1)])
operations = st.sampled_from([operator.add, operator.sub, operator.mul, operator.truediv])
quick = settings(max_examples=400, derandomize=True, database=None, deadline=None)


def holds(result, x):
    slack = 1e-9 * (1 + abs(x)) if isfinite(x) else 0
    return isnan(x) or result.low - slack <= x <= result.high + slack


@quick
@given(known, known, operations)
def test_a_result_spans_what_either_operand_alone_could_do(a, b, combine):
    result = combine(a, b)
    with np.errstate(all="ignore"):
        value = combine(np.float64(a.value), b.value)
        if isnan(value) or (combine is operator.truediv and b.value == 0):
            assert all(map(isnan, numbers(result)))
            return
        assert result.value == pytest.approx(value)
        for x in a.low, a.high:
            assert holds(result, combine(np.float64(x), b.value))
        for y in b.low, b.high:
            assert y == 0 or holds(result, combine(np.float64(a.value), y))


@quick
@given(known, known)
def test_order_and_sign_do_not_matter(a, b):
    for one, other in (a + b, b + a), (a * b, b * a), (a * b, -a * -b), (a / b, -(a / -b)):
        assert numbers(one) == pytest.approx(numbers(other), nan_ok=True)


@quick
@given(known, st.integers(-3, 4), st.floats(0, 1))
def test_a_whole_power_spans_that_of_every_point(a, power, share):
    x = np.float64(a.low + share * (a.high - a.low))
    if x and (a.value or power >= 0):
        with np.errstate(all="ignore"):
            assert holds(a**power, x**power if isfinite(x) else nan)


@quick
@given(unknown, known, operations, st.sampled_from([0, 1, 2, -1, 0.5]))
def test_the_unknown_stays_unknown_and_decides_nothing(a, b, combine, power):
    for result in a, combine(a, b), combine(b, a), a**power, 1**a, b**nan:
        assert isnan(result.value)
        for rule in claims.equal, claims.roughly, claims.exponent, claims.above, claims.below:
            assert not (rule("", result, power).holds or rule("", result, power).fails)


@quick
@given(st.lists(st.tuples(known, ends), min_size=1, max_size=4))
def test_a_law_of_the_wrong_sign_is_never_reproduced(pairs):
    check = claims.equal("", claims.mean_ratio(*zip(*pairs, strict=True)))
    assert not (check.holds and check.fails)
    assert not check.holds or all(ours.value * law > 0 for ours, law in pairs)
