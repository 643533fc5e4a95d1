"""`theory.mean_drift` against another solver, exact limits and sampled particles."""

import numpy as np
import pytest

import cpmlib as cpm
from cpmlib.theory import mean_drift


def by_density(t, tau, v0, d_thermal, points=768, angles=32, dt=20):
    """The *forward* equation for the density: moving and turning by turns, each solved exactly."""
    x = np.linspace(-2, 2, points, endpoint=False)[:, None] * v0 * max(t)
    k = 2 * np.pi * np.fft.rfftfreq(points, x[1, 0] - x[0, 0])[:, None]
    m, cos = np.arange(angles // 2 + 1), np.cos(2 * np.pi * np.arange(angles) / angles)
    move, turn = (
        np.exp(dt * (-1j * k * v0 * cos - d_thermal * k**2)),
        np.exp(-dt / 2 * m**2 / tau(x)),
    )
    rho, means = np.exp(-((x / (x[1] - x[0])) ** 2) / 3) * np.ones(angles), {}
    for time in range(dt, max(t) + 1, dt):
        for axis, factor in ((1, turn), (0, move), (1, turn)):
            rho = np.fft.irfft(factor * np.fft.rfft(rho, axis=axis), axis=axis)
        means[time] = np.sum(x * rho) / rho.sum()
    return [means[time] for time in t]


@pytest.mark.parametrize(
    "tau, d_thermal",
    [
        (cpm.LinearGradient(slope=5), 0),
        (cpm.LinearGradient(slope=20), 0.0068),
        (cpm.LinearGradient(slope=20), 0.3),
        (lambda x: 1000 + 800 * np.sin(x / 25), 0),
        (lambda x: 1500 - 1000 * np.tanh(x / 30), 0.01),
    ],
)
def test_it_agrees_with_the_forward_equation_within_one_percent(tau, d_thermal):
    t = [1500, 3000, 5000]
    expected = by_density(t, tau, 0.04, d_thermal)
    assert mean_drift(t, tau, 0.04, d_thermal) == pytest.approx(expected, rel=0.01)


def test_a_gentle_ramp_gives_the_drift_of_a_diffusion_and_its_onset():
    """To first order in the slope, ⟨x⟩ = ½ v₀² τ′ τ (s − 2 + (s + 2) e^(−s)), with s = t/τ."""
    s, tau, slope = np.array([0.1, 1, 10, 100]), 1000, 1e-3
    exact = slope * tau / 2 * (s - 2 + (s + 2) * np.exp(-s))
    ramp = cpm.LinearGradient(low=500, high=1500, slope=slope)
    assert mean_drift(s * tau, ramp, v0=1) == pytest.approx(exact, rel=0.01)


@pytest.mark.slow
def test_sampled_particles_drift_as_much():
    ramp = cpm.LinearGradient(low=40, high=400, slope=4)
    tracks = cpm.simulate(
        cpm.Particles(v0=0.3, d_thermal=0.1, tau=ramp), 2000, runs=8000, every=500
    )
    index = cpm.durotactic_index(tracks, 0.3)
    expected = mean_drift(index.time, ramp, 0.3, 0.1) / (0.3 * index.time)
    assert np.all(abs(index.value - expected) < 4 * index.error) and np.all(
        expected > 15 * index.error
    )


def test_nothing_drifts_on_even_ground_or_without_speed_or_time():
    assert mean_drift([100, 1e4], lambda x: 500, 1) == pytest.approx([0, 0], abs=1e-6)
    assert mean_drift(100, cpm.LinearGradient(), 0) == mean_drift(0, cpm.LinearGradient(), 1) == 0


@pytest.mark.parametrize(
    "name, value",
    [
        ("t", [-1]),
        ("t", [np.nan]),
        ("tau", 500),
        ("tau", lambda x: 100 + x),
        ("tau", lambda x: [1, 2]),
        ("v0", -1),
        ("d_thermal", "0"),
    ],
)
def test_bad_arguments(name, value):
    with pytest.raises((TypeError, ValueError), match=f"{name} must"):
        mean_drift(**{"t": [1000], "tau": cpm.LinearGradient(), "v0": 1, name: value})
