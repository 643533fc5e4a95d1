"""The Langevin equations of aligning active Brownian particles, by the Euler–Maruyama method."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..model import Particles
from ._runtime.jit import inline, kernel
from .polarity import Gradient, local_tau
from .run import Report, persistence
from .state import Array, Record, Recorder

PAIR_STEPS_PER_CALL = 4_000_000

PARTICLE = np.dtype(
    [(name, "f8") for name in ("x", "y", "phi", "cos", "sin", "torque", "v0", "eta", "tau")]
)


class Parameters(NamedTuple):
    """The parameters that all particles share."""

    d_thermal: float
    mu: Array  # N × N, or 1 × 1 if all pairs are alike
    r_c: float
    harmonic: bool
    gradient: Gradient
    substeps: int


@inline
def torques(params: Parameters, particles: Array) -> None:
    """−∂U/∂φ_i, with each pair in range counted once."""
    for particle in particles:
        particle.torque = 0.0
    for i, a in enumerate(particles):
        for j, b in enumerate(particles[:i]):
            if (a.x - b.x) ** 2 + (a.y - b.y) ** 2 < params.r_c**2:
                pull = b.sin * a.cos - b.cos * a.sin  # sin(φ_b − φ_a)
                if params.harmonic:
                    pull = b.phi - a.phi - math.tau * np.rint((b.phi - a.phi) / math.tau)
                mu = params.mu[i, j] if len(params.mu) > 1 else params.mu[0, 0]
                a.torque += mu * pull
                b.torque -= mu * pull


@inline
def euler_step(params: Parameters, particle: Record, tau: float, dt: float, rng: Generator) -> None:
    """dr = v₀ e dt + √(2 D_t dt) ξ and dφ = −η ∂U/∂φ dt + √(2 dt / τ) ξ."""
    jitter = math.sqrt(2 * params.d_thermal * dt)
    particle.x += particle.v0 * particle.cos * dt + jitter * rng.standard_normal()
    particle.y += particle.v0 * particle.sin * dt + jitter * rng.standard_normal()
    particle.phi += particle.eta * particle.torque * dt
    particle.phi += math.sqrt(2 * dt / tau) * rng.standard_normal()
    particle.cos, particle.sin = math.cos(particle.phi), math.sin(particle.phi)


@inline
def _means(particles: Array) -> tuple[float, float, float, float]:
    x = y = cos = sin = 0.0
    for particle in particles:
        x, y, cos, sin = x + particle.x, y + particle.y, cos + particle.cos, sin + particle.sin
    n = len(particles)
    return x / n, y / n, cos / n, sin / n


def _advance(
    params: Parameters,
    particles: Array,
    rng: Generator,
    ticks: tuple[int, int],
    every: int,
    recorder: tuple[Array, Array],
) -> None:
    """Make the substeps after ticks[0] up to ticks[1], and record after every `every` of them."""
    position, heading = recorder
    for tick in range(ticks[0] + 1, ticks[1] + 1):
        torques(params, particles)
        cluster_x = _means(particles)[0]
        for particle in particles:
            tau = local_tau(params.gradient, particle.tau, particle.x, cluster_x)
            euler_step(params, particle, tau, 1 / params.substeps, rng)
        if tick % every == 0:
            k = tick // every
            position[k, 0], position[k, 1], heading[k, 0], heading[k, 1] = _means(particles)


_kernel = kernel(_advance, "the particles' equations, which takes about 5 s")


class ParticleRun:
    """The runs of a group of particles from number `first` on."""

    RELAXATION = 0

    def __init__(self, model: Particles, seed: int, first: int) -> None:
        self.seed, self.first = seed, first
        self.at_origin = table = np.zeros(model.n_cells, dtype=PARTICLE)
        table["v0"], table["eta"] = model.v0, model.eta
        table["tau"], gradient = persistence(model)
        mu, harmonic = np.array(model.mu, ndmin=2), model.potential == "harmonic"
        self.params = Parameters(model.d_thermal, mu, model.r_c, harmonic, gradient, model.substeps)

    def compile(self) -> None:
        rng, no_frames = Generator(np.random.SFC64(0)), np.empty((0, 2))
        _kernel(self.params, self.at_origin, rng, (0, 0), 1, (no_frames, no_frames))

    def advance(self, until: int, report: Report, recorder: Recorder) -> None:
        """Record one run for each row of `recorder`. Each starts with random angles."""
        substeps = self.params.substeps
        chunk = 1 + PAIR_STEPS_PER_CALL // (len(self.at_origin) + 3) ** 2
        for run, rows in enumerate(
            zip(recorder.position, recorder.heading, strict=True), self.first
        ):
            rng = Generator(np.random.SFC64(np.random.SeedSequence(self.seed, spawn_key=(run,))))
            table = self.at_origin.copy()
            table["phi"] = rng.uniform(0, math.tau, len(table))
            table["cos"], table["sin"] = np.cos(table["phi"]), np.sin(table["phi"])
            rows[0][0], rows[1][0] = 0, (table["cos"].mean(), table["sin"].mean())
            for first in range(0, until * substeps, chunk):
                last = min(first + chunk, until * substeps)
                _kernel(self.params, table, rng, (first, last), recorder.every * substeps, rows)
                report(last // substeps - first // substeps)
            recorder.broken[run - self.first] = _out_of_range(table, self.params.r_c)


def _out_of_range(particles: Array, r_c: float) -> bool:
    """Whether some particles are linked to the others by no chain of pairs within `r_c`."""
    if r_c == math.inf:
        return False
    places = np.column_stack([particles["x"], particles["y"]])
    unreached, frontier = places[1:], [places[0]]
    while frontier and len(unreached):
        near = np.linalg.norm(unreached - frontier.pop(), axis=1) < r_c
        frontier.extend(unreached[near])
        unreached = unreached[~near]
    return len(unreached) > 0
