"""What the data do not tell earns no verdict and no law, whatever is done with it."""

import math

import numpy as np
import pytest
from walks import straight, walk

import cpmlib as cpm
from cpmlib import claims
from cpmlib.analysis.estimate import Unresolved
from cpmlib.show._publish.verdicts import as_row

SURE = cpm.Estimate(3, 2, 4)
SUMS = "x|-(-x)|x / 60|60 / x|2 * x|x + 1|9 - x|x ** 0.5|2 ** x|y * x|y / x|y + x|x + y|9 + y - x"


@pytest.mark.parametrize("formula", [*SUMS.split("|"), "claims.mean_ratio([y, x], [1, 2])"])
def test_it_survives_arithmetic(formula):
    told, untold = (
        eval(formula, {"x": kind(5, 4, 6), "y": SURE, "claims": claims})
        for kind in (cpm.Estimate, Unresolved)
    )
    assert str(told) == str(untold)
    for ours, decides in (told, True), (untold, False):
        assert claims.above("x", ours, 0).holds == claims.below("x", ours, 0).fails == decides
        assert math.isfinite(cpm.fit_power_law([1, 2], [SURE, ours]).exponent.value) == decides


def test_a_sweep_passes_it_over_and_a_verdict_names_it():
    sweep = [cpm.Estimate(1, 1, 1), Unresolved(9, 8, 10), SURE]
    assert cpm.crossing([1, 2, 4], sweep, 2, rising=True).value == pytest.approx(2)
    claim = claims.Claim(text="long", checks=[claims.above("τ", sweep[1], 1)])
    assert claim.verdict == claims.UNDECIDED and "unresolved" in str(as_row(claim))


def test_a_wrong_shape_spoils_the_active_diffusion_too_and_a_straight_flight_only_tau():
    phase = np.random.default_rng(0).uniform(0, 7, (30, 1)) + 0.15 * np.arange(200)
    circles = np.stack([np.cos(phase), np.sin(phase)], axis=2)
    fit = cpm.fit_prw(cpm.Tracks(time=np.arange(200), position=circles))
    assert {type(one) for one in (fit.tau, fit.d_active)} == {Unresolved}
    fit = cpm.fit_prw(walk(0, straight, runs=30, frames=200))
    assert isinstance(fit.tau, Unresolved) and claims.equal("speed", fit.v0).holds
