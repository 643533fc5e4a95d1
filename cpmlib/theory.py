"""The closed forms and one PDE, as plain functions of numbers and arrays."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._support import checks as check

Array = NDArray[np.float64]
_MODES, _POINTS_PER_E_FOLD = 24, 40  # of `mean_drift`: in the angle, and along x


def prw_msd(t: ArrayLike, tau: float, v0: float, d_thermal: float = 0, dim: int = 2) -> Array:
    """MSD(t) = 2 v₀² τ² (e^(−t/τ) + t/τ − 1) + 2 dim D_t t, of a persistent random walk."""
    t = np.asarray(t, dtype=float)
    s = t / tau
    # The closed form cancels to nothing for t ≪ τ, where its series is exact.
    bend = np.where(s < 1e-4, s**2 / 2 * (1 - s / 3), np.expm1(-s) + s)
    return 2 * v0**2 * tau**2 * bend + 2 * dim * d_thermal * t


def active_diffusion(tau: ArrayLike, v0: ArrayLike, dim: int = 2) -> Array:
    """D_a = v₀² τ / dim, so that MSD / (2 dim t) levels off at D_t + D_a."""
    return np.square(v0) * np.asarray(tau) / dim


def cluster_tau(taus: ArrayLike, weights: ArrayLike | None = None) -> Array:
    """τ_cm = 1 / Σ (π_i² / τ_i), for cells along the last axis.

    The `weights` π_i are scaled to sum to 1. Equal weights, the default, give the paper's
    N² / Σ (1/τ_i), which is Nτ for identical cells.
    """
    taus = np.asarray(taus, dtype=float)
    shares = np.ones_like(taus) if weights is None else np.asarray(weights, dtype=float)
    shares = shares / shares.sum(axis=-1, keepdims=True)
    return 1 / np.sum(shares**2 / taus, axis=-1)


def critical_tau(n_cells: ArrayLike, tau_large: float) -> Array:
    """τ_large / (N² − N + 1): one cell this erratic cancels the whole gain of aligning."""
    n = np.asarray(n_cells, dtype=float)
    return tau_large / (n**2 - n + 1)


def steering_weights(contacts: ArrayLike, gamma: float = 1) -> Array:
    """π_i ∝ γ + the number of cells that i touches, from an N × N matrix of contacts."""
    say = min(gamma, 1e300) + np.count_nonzero(contacts, axis=-1)  # equal says without alignment
    return say / say.sum(axis=-1, keepdims=True)


def mean_drift(
    t: ArrayLike, tau: Callable[[Array], ArrayLike], v0: float, d_thermal: float = 0
) -> Array:
    """⟨x⟩ at the times `t` of a particle in 2D that starts at x = 0, in a random direction.

    Its persistence time `tau` is any function of an array x, such as a `LinearGradient`. For a
    cluster of N, give N τ(x). The mean end u(x, φ, t) of a start at (x, φ) obeys

    ∂u/∂t = v₀ cos φ ∂u/∂x + (1/τ(x)) ∂²u/∂φ² + D_t ∂²u/∂x², with u(x, φ, 0) = x.

    This is solved to within 1%, on a grid that is finest at the start. A pattern in τ that is
    finer than a fortieth of its distance from there counts by its mean of 1/τ.
    """
    from scipy.interpolate import CubicSpline  # slow to import
    from scipy.sparse import identity
    from scipy.sparse.linalg import splu

    times = check.numbers("t", t)
    if not np.all(times >= 0):
        raise ValueError(f"t must hold times from 0 on, got {t!r}")
    if not callable(tau):
        raise TypeError(f"tau must be a function of x, such as a LinearGradient, got {tau!r}")
    v0, d_thermal = check.number("v0", v0, 0), check.number("d_thermal", d_thermal, 0)
    if v0 == 0 or not times.any():
        return np.zeros_like(times)

    last = times.max()
    first = max(times[times > 0].min(), 1e-9 * last)
    finest = min(v0 * first, v0 * _turning_rate(tau, np.zeros(1))[0] ** -1.0) / 4
    reach = 1.2 * v0 * last + 8 * math.sqrt(d_thermal * last)
    half = math.ceil(_POINTS_PER_E_FOLD * math.asinh(reach / finest))
    x = finest * np.sinh(np.arange(-half, half + 1) / _POINTS_PER_E_FOLD)
    operator, source = _backward_equation(x, tau, v0, d_thermal)

    # For w = u − x: an implicit rule of second order (SDIRK), whose step keeps doubling.
    w, step, share = np.zeros(len(source)), first / 64, 1 - math.sqrt(0.5)
    clock, drift = [0.0], [0.0]
    while clock[-1] < last:
        matrix = (identity(len(w)) - share * step * operator).tocsc()
        solve = splu(matrix, permc_spec="NATURAL").solve
        for _ in range(32 if len(clock) == 1 else 8):
            stage = solve(w + share * step * source)
            w = solve(w + (1 - share) / share * (stage - w) + share * step * source)
            clock.append(clock[-1] + step)
            drift.append(w[half * _MODES])  # at x = 0, the mean over φ
        step *= 2
    return CubicSpline(clock, drift)(times)


def _backward_equation(
    x: Array, tau: Callable[[Array], ArrayLike], v0: float, d_thermal: float
) -> tuple[Any, Array]:
    """A and b of dw/dt = A w + b, for the amplitudes w[point, m] of cos mφ.

    cos φ couples each m to m ± 1. So the even modes live on the points x and the odd ones midway
    to the next point, and every derivative is a difference of neighbours.
    """
    from scipy.sparse import diags, kron

    m, gaps = np.arange(_MODES), np.diff(x, append=2 * x[-1] - x[-2])
    widths = (gaps + np.append(gaps[0], gaps[:-1])) / 2
    forward = diags(1 / gaps) @ diags([-1.0, 1.0], [0, 1], shape=(len(x),) * 2)
    backward = diags(1 / widths) @ diags([1.0, -1.0], [0, -1], shape=(len(x),) * 2)
    cosine = diags([np.where(m[:-1] == 0, 1, 0.5), np.full(_MODES - 1, 0.5)], [-1, 1])
    across = (np.arange(16) + 0.5) / 16
    operator = 0
    for parity, starts, spans, slope, curvature in (
        (0, x + gaps / 2 - widths, widths, backward, backward @ forward),
        (1, x, gaps, forward, forward @ backward),
    ):
        these = diags((m % 2 == parity).astype(float))
        rate = _turning_rate(tau, (starts[:, None] + spans[:, None] * across).ravel())
        turning = diags(rate.reshape(len(x), -1).mean(axis=1))
        operator += v0 * kron(slope, these @ cosine) + d_thermal * kron(curvature, these)
        operator -= kron(turning, these @ diags(m**2.0))
    return operator, v0 * np.tile(m == 1, len(x))


def _turning_rate(tau: Callable[[Array], ArrayLike], x: Array) -> Array:
    values = np.asarray(tau(x), dtype=float)
    if values.shape not in ((), x.shape):
        raise ValueError(f"tau must give one value for each x, got the shape {values.shape}")
    values = np.broadcast_to(values, x.shape)
    if not np.all(values > 0):
        worst = np.where(values > 0, np.inf, abs(x)).argmin()
        raise ValueError(f"tau must be positive, got {values[worst]:g} at x = {x[worst]:g}")
    return np.maximum(1 / values, 1e-300)
