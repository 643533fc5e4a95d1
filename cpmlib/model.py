"""What to simulate: the parameters of the Potts model and of the Brownian particles."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks as check

MAX_CELLS = 50_000
MAX_SITES = 8_000_000
MAX_PARTICLES = 10_000
MAX_SUBSTEPS = 10_000

PerCell = float | Sequence[float]


def _store(frozen: Any, **checked: Any) -> None:
    for name, value in checked.items():
        object.__setattr__(frozen, name, value)


@dataclass(frozen=True)
class LinearGradient:
    """A persistence time τ(x) that rises linearly along x and is constant outside the ramp.

    Parameters
    ----------
    low, high
        τ on the soft and on the stiff side, in MCS. It is midway between them at x = 0.
    slope
        dτ/dx on the ramp, in MCS per site.
    sensed_at
        ``"cell"``: each cell reads τ at its own centroid. ``"cluster"``: all read it at the
        cluster's centre of mass.
    """

    low: float = 200
    high: float = 2000
    slope: float = 20
    sensed_at: str = "cell"

    def __post_init__(self) -> None:
        for name in ("low", "high", "slope"):
            _store(self, **{name: check.number(name, getattr(self, name), positive=True)})
        check.choice("sensed_at", self.sensed_at, ("cell", "cluster"))
        if self.high < self.low:
            raise ValueError(f"high must be at least low = {self.low:g}, got {self.high:g}")

    def __call__(self, x: ArrayLike) -> NDArray[np.float64]:
        """τ at the positions `x`."""
        return np.clip((self.low + self.high) / 2 + self.slope * np.asarray(x), self.low, self.high)


def _persistence(tau: Any, n_cells: int) -> PerCell | LinearGradient:
    if isinstance(tau, LinearGradient):
        return tau
    return check.per_cell("tau", tau, n_cells, positive=True)


@dataclass(frozen=True, kw_only=True)
class Model:
    """A cluster of persistent, aligning cells in the cellular Potts model.

    Lengths are in lattice sites (about 1 µm), times in Monte Carlo steps (MCS, about 0.001 h).
    The defaults are the paper's; it gives no `lambda_shape`.

    Parameters
    ----------
    n_cells
        N, from 1 to 50,000.
    dim
        2 or 3.
    volume
        The target area or volume V₀ in sites: one number, or one per cell. All cells together
        may have up to 8,000,000 sites.
    lambda_volume
        λ, the stiffness of the volume term.
    lambda_shape
        λ_r, the strength of the term that keeps cells round.
    j_cell_cell, j_cell_medium
        The cost J of contact with another cell and with the medium. They may be negative.
    temperature
        T, the scale of membrane fluctuations.
    kappa
        κ, the strength of the active push: one number, or one per cell.
    tau
        τ, the persistence time of a lone cell: one number, one per cell, or a `LinearGradient`.
    gamma
        γ, the weight of a cell's own polarity against each neighbour's. ``math.inf`` turns
        alignment off.
    start_polarity
        ``"random"``, as in the paper, gives each cell a direction of its own at t = 0.
        ``"aligned"`` gives all cells of a run one random direction.
    """

    n_cells: int = 1
    dim: int = 2
    volume: PerCell = 64
    lambda_volume: float = 1
    lambda_shape: float = 0.1
    j_cell_cell: float = 0.5
    j_cell_medium: float = 1
    temperature: float = 1
    kappa: PerCell = 5
    tau: PerCell | LinearGradient = 500
    gamma: float = 1
    start_polarity: str = field(default="random", metadata={"since_format": 2})

    def __post_init__(self) -> None:
        n = check.whole("n_cells", self.n_cells, 1, MAX_CELLS)
        _store(
            self,
            n_cells=n,
            dim=check.whole("dim", self.dim, 2, 3),
            volume=check.per_cell("volume", self.volume, n, low=1, high=MAX_SITES),
            lambda_volume=check.number("lambda_volume", self.lambda_volume, positive=True),
            lambda_shape=check.number("lambda_shape", self.lambda_shape, 0),
            j_cell_cell=check.number("j_cell_cell", self.j_cell_cell),
            j_cell_medium=check.number("j_cell_medium", self.j_cell_medium),
            temperature=check.number("temperature", self.temperature, positive=True),
            kappa=check.per_cell("kappa", self.kappa, n, low=0),
            tau=_persistence(self.tau, n),
            gamma=check.number("gamma", self.gamma, 0, math.inf),
        )
        check.choice("start_polarity", self.start_polarity, ("random", "aligned"))
        sites = np.broadcast_to(self.volume, n).sum()
        if sites > MAX_SITES:
            raise ValueError(
                f"n_cells × volume must be at most {MAX_SITES:,} sites, got {sites:,.0f}"
            )


@dataclass(frozen=True, kw_only=True)
class Particles:
    """Aligning active Brownian particles in 2D, the paper's theory of a cluster.

    dr_i/dt = v₀ e_i + √(2 D_t) ξ_i and dφ_i/dt = −η_i ∂U/∂φ_i + √(2/τ_i) ξ, with each pair
    closer than r_c counted once in U. They start at the origin with random angles. The
    defaults match one Potts cell, and align within a few steps.

    Parameters
    ----------
    n_cells
        N, from 1 to 10,000. A step costs N².
    v0
        The speed: one number, or one each.
    d_thermal
        D_t of one particle.
    tau
        τ: one number, one each, or a `LinearGradient`.
    eta
        The relaxation rate η: one number, or one each. 0 turns alignment off.
    mu
        The coupling μ_ij: one number, or a symmetric N × N matrix whose diagonal is ignored.
    r_c
        The range of alignment.
    potential
        ``"cosine"`` is the paper's U = −Σ μ_ij cos(φ_i − φ_j). ``"harmonic"`` is
        U = ½ Σ μ_ij (φ_i − φ_j)², with the difference taken in [−π, π].
    """

    n_cells: int = 1
    v0: PerCell = 0.033
    d_thermal: float = 0.0068
    tau: PerCell | LinearGradient = 500
    eta: PerCell = 0.1
    mu: float | Sequence[Sequence[float]] = 1
    r_c: float = math.inf
    potential: str = "cosine"

    def __post_init__(self) -> None:
        n = check.whole("n_cells", self.n_cells, 1, MAX_PARTICLES)
        _store(
            self,
            n_cells=n,
            v0=check.per_cell("v0", self.v0, n, low=0),
            d_thermal=check.number("d_thermal", self.d_thermal, 0),
            tau=_persistence(self.tau, n),
            eta=check.per_cell("eta", self.eta, n, low=0),
            mu=_coupling(self.mu, n),
            r_c=check.number("r_c", self.r_c, high=math.inf, positive=True),
            potential=check.choice("potential", self.potential, ("cosine", "harmonic")),
        )
        if self.substeps > MAX_SUBSTEPS:
            raise ValueError(
                f"eta and mu align too fast: a stable step needs {self.substeps:,} substeps, "
                f"and at most {MAX_SUBSTEPS:,} are allowed. Lower eta or mu."
            )

    @property
    def dim(self) -> int:
        """Particles move in the plane."""
        return 2

    @property
    def substeps(self) -> int:
        """Euler steps per unit of time: so many that no angle overshoots its neighbours."""
        mu = np.broadcast_to(self.mu, (self.n_cells, self.n_cells))
        fastest_rate = np.max(np.asarray(self.eta) * (mu.sum(axis=1) - mu.diagonal()))
        return max(1, math.ceil(2 * fastest_rate))


def _coupling(mu: Any, n: int) -> float | tuple[tuple[float, ...], ...]:
    if isinstance(mu, np.ndarray):
        mu = mu.tolist()
    if not isinstance(mu, list | tuple):
        return check.number("mu", mu, 0)
    rows: Any = tuple(check.per_cell(f"mu[{i}]", row, n, low=0) for i, row in enumerate(mu))
    if len(rows) != n or not all(isinstance(row, tuple) for row in rows):
        raise ValueError(f"mu must be one number or a {n} × {n} matrix, got {len(rows)} entries")
    unequal = np.argwhere(np.array(rows) != np.array(rows).T)
    if len(unequal):
        i, j = unequal[0]
        raise ValueError(
            f"mu must be symmetric, got mu[{i}][{j}] = {rows[i][j]:g} "
            f"and mu[{j}][{i}] = {rows[j][i]:g}"
        )
    return rows


def to_record(model: Any) -> Any:
    """A model as plain data that JSON can hold.

    A field that the first file format lacks is left out while it has its default.
    """
    if not isinstance(model, Model | Particles | LinearGradient):
        return model
    values = {
        one.name: to_record(getattr(model, one.name))
        for one in fields(model)
        if "since_format" not in one.metadata or getattr(model, one.name) != one.default
    }
    return {"kind": type(model).__name__, **values}


def format_needed(model: Model | Particles | None) -> int:
    """The oldest version of the tracks file that can hold `model`."""
    if model is None:
        return 1
    record = to_record(model)
    return max(one.metadata.get("since_format", 1) for one in fields(model) if one.name in record)


def from_record(record: Any) -> Any:
    """The inverse of `to_record`."""
    if not isinstance(record, dict):
        return record
    kinds = {"Model": Model, "Particles": Particles, "LinearGradient": LinearGradient}
    values = {name: from_record(value) for name, value in record.items() if name != "kind"}
    return kinds[record["kind"]](**values)
