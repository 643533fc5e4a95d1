"""What to simulate: the parameters of the Potts model and of the Brownian particles."""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._moved import moved_to
from .._support import checks as check
from ..rules import Rule, as_now, checked_rule
from ..rules.snapshot import digest
from .box_checks import check_room, checked_box
from .start_labels import checked_start, warn_if_resized

MAX_CELLS = 50_000
MAX_SITES = 8_000_000
MAX_MATRIX_CELLS = 5000
MAX_PARTICLES = 10_000
MAX_SUBSTEPS = 10_000

# The lowest and highest values of a Model's numbers. A page checks by the same tables.
SHARED = {
    "lambda_volume": check.POSITIVE,
    "lambda_shape": check.NOT_NEGATIVE,
    "temperature": check.POSITIVE,
    "gamma": (0, math.inf),
}
PER_CELL = {"volume": (1, MAX_SITES), "j_cell_medium": check.ANY, "kappa": check.NOT_NEGATIVE}
ONLY_RULES = ("cue", "ground", "align", "memory")

PerCell = float | Sequence[float]
Matrix = NDArray[Any] | Sequence[Sequence[float]]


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


def _is_function(value: Any) -> bool:
    return callable(value) and not isinstance(value, LinearGradient)


def _persistence(tau: Any, n_cells: int) -> PerCell | LinearGradient:
    if isinstance(tau, LinearGradient):
        return tau
    return check.per_cell("tau", tau, n_cells, *check.POSITIVE)


def _adhesion(j: Any, n: int) -> float | NDArray[np.float64]:
    if not isinstance(j, list | tuple) and np.ndim(j) == 0:
        return check.number("j_cell_cell", j[()] if isinstance(j, np.ndarray) else j)
    if n > MAX_MATRIX_CELLS:
        raise ValueError(
            f"j_cell_cell may be a matrix for up to {MAX_MATRIX_CELLS:,} cells, got {n:,}"
        )
    matrix = check.symmetric("j_cell_cell", j, n)
    matrix.flags.writeable = False
    return matrix


@dataclass(frozen=True, kw_only=True, eq=False)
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
    j_cell_cell
        The cost J of contact with another cell: one number, or for up to 5,000 cells a symmetric
        N × N matrix, whose diagonal is ignored. It may be negative.
    j_cell_medium
        The cost of contact with the medium: one number, or one per cell.
    temperature
        T, the scale of membrane fluctuations.
    kappa
        κ, the strength of the active push: one number, one per cell, or a `rule` that gives it for
        a cell at each MCS.
    tau
        τ, the persistence time of a lone cell: one number, one per cell, a `LinearGradient`, or
        a `rule` that gives it for a cell at each MCS.
    gamma
        γ, the weight of a cell's own polarity against each neighbour's. ``math.inf`` turns
        alignment off.
    start_polarity
        ``"random"``, as in the paper, gives each cell a direction of its own at t = 0.
        ``"aligned"`` gives all cells of a run one random direction.
    cue
        A `rule` that gives a vector for a cell at each MCS. The polarity turns to p + cue.
    ground
        A `rule` that gives the energy of a cell lying on a site. ``math.inf`` is a wall.
    start
        The first layout, like `Simulation.lattice`: 0 is the medium, and i + 1 is cell i. With it
        or with a `ground`, positions count from the layout's centre of mass before it relaxes.
        In a `box`, ``"scattered"`` lays the cells apart at random, anew in each run.
    align
        A `rule` that gives, for a cell and an other that it touches, the weight of the other's
        polarity, or a vector to take its place. Without it every neighbour has the weight 1, even
        one with no push.
    memory
        A `rule` that gives one to eight numbers for a cell at each MCS. They become its
        ``cell.memory``.
    box
        The width of a periodic box in sites, at least three cells: one whole number, or one for
        each axis. Positions count from its centre, and go on counting across its edge. By default
        space has no bounds.
    """

    n_cells: int = 1
    dim: int = 2
    volume: PerCell = 64
    lambda_volume: float = 1
    lambda_shape: float = 0.1
    j_cell_cell: float | Matrix = 0.5
    j_cell_medium: PerCell = 1
    temperature: float = 1
    kappa: PerCell | Rule = 5
    tau: PerCell | LinearGradient | Rule = 500
    gamma: float = 1
    start_polarity: str = field(default="random", metadata={"since_format": 2})
    cue: Rule | None = field(default=None, metadata={"since_format": 2})
    ground: Rule | None = field(default=None, metadata={"since_format": 2})
    start: NDArray[np.int32] | str | None = field(default=None, metadata={"since_format": 2})
    align: Rule | None = field(default=None, metadata={"since_format": 3})
    memory: Rule | None = field(default=None, metadata={"since_format": 3})
    box: int | Sequence[int] | None = field(default=None, metadata={"since_format": 3})

    def __post_init__(self) -> None:
        n = check.whole("n_cells", self.n_cells, 1, MAX_CELLS)
        given = vars(self)
        ruled = [name for name in ("kappa", "tau") if _is_function(given[name])]
        per_cell = [name for name in PER_CELL if name not in ruled]
        _store(
            self,
            n_cells=n,
            dim=check.whole("dim", self.dim, 2, 3),
            **{name: check.number(name, given[name], *limits) for name, limits in SHARED.items()},
            **{name: check.per_cell(name, given[name], n, *PER_CELL[name]) for name in per_cell},
            **{slot: checked_rule(slot, given[slot]) for slot in (*ruled, *ONLY_RULES)},
            j_cell_cell=_adhesion(self.j_cell_cell, n),
        )
        if "tau" not in ruled:
            _store(self, tau=_persistence(self.tau, n))
        check.choice("start_polarity", self.start_polarity, ("random", "aligned"))
        volumes = np.broadcast_to(self.volume, n)
        if (sites := volumes.sum()) > MAX_SITES:
            raise ValueError(
                f"n_cells × volume must be at most {MAX_SITES:,} sites, got {sites:,.0f}"
            )
        scattered = isinstance(self.start, str) and self.start == "scattered"
        if self.box is not None:
            _store(self, box=checked_box(self.box, self.dim))
            check_room(self.widths, volumes, scattered, in_block=self.start is None)
            if isinstance(self.tau, LinearGradient):
                raise ValueError(
                    "tau cannot be a LinearGradient in a box, where it would jump at the edge. "
                    "Give a rule that is periodic."
                )
        elif scattered:
            raise ValueError('start="scattered" needs a box to scatter the cells in')
        if self.start is not None and not scattered:
            _store(self, start=checked_start(self.start, n, self.dim, MAX_SITES, self.widths))
            warn_if_resized(self.start, self.volume)

    @property
    def widths(self) -> tuple[int, ...]:
        """The box's width along each axis. It is empty in open space."""
        return (self.box,) * self.dim if isinstance(self.box, int) else tuple(self.box or ())

    def wrap(self, positions: ArrayLike) -> NDArray[np.float64]:
        """The same places (..., dim) within half a box of 0, or in open space as they are."""
        positions = check.numbers("positions", positions)
        if positions.shape[-1:] != (self.dim,):
            raise ValueError(
                f"positions must have the shape (..., {self.dim}), got {positions.shape}"
            )
        return positions - self.widths * np.rint(positions / self.widths) if self.box else positions

    @property
    def rules(self) -> dict[str, Rule]:
        """The rules that it has, by their slots."""
        return {slot: value for slot, value in vars(self).items() if isinstance(value, Rule)}

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if type(other) is type(self) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[Any, ...]:
        values = (getattr(self, one.name) for one in fields(self))
        return tuple(digest(v) if isinstance(v, np.ndarray) else v for v in values)


def up_to_date(model: Model) -> Model:
    """The model to run: its rules have the present values of all that they read."""
    if model.rules:
        model = copy.copy(model)
        for slot, given in model.rules.items():
            _store(model, **{slot: as_now(given)})
    return model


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
            v0=check.per_cell("v0", self.v0, n, 0),
            d_thermal=check.number("d_thermal", self.d_thermal, 0),
            tau=_persistence(self.tau, n),
            eta=check.per_cell("eta", self.eta, n, 0),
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
    check.symmetric("mu", mu, n)
    return tuple(tuple(check.number(f"mu[{i}]", x, 0) for x in row) for i, row in enumerate(mu))


__getattr__ = moved_to("cpmlib.model.records", "to_record", "from_record", "format_needed")
