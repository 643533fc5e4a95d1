"""The ground and its walls, as flat patches that pictures and players can both draw."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import to_hex, to_rgba
from numpy.typing import NDArray

from ...model import Model
from ...runs.simulation import Simulation
from .colours import swatch

# From clear, for the lowest energy and where the rule fails, to brown. The last is a wall.
PAINTS = np.array([*(to_rgba("#a67c3d", a) for a in np.linspace(0, 0.6, 16)), to_rgba("#8b8b95")])
WALL = len(PAINTS) - 1


class Patch(NamedTuple):
    """Element [i, j] of `values` is drawn as the square from corner + i u + j v."""

    corner: Sequence[float]
    u: Sequence[float]
    v: Sequence[float]
    values: NDArray[Any]


def patches(
    sim: Simulation, centre: Any, reach: Any, most: int, walled: bool = True
) -> list[Patch]:
    """The ground within `reach` of `centre`, or of a whole box, at up to `most` sites an axis.

    In 3D there are three cuts through the centre, moved back to the far sides of the box so that
    they hide nothing; or unless `walled`, only the level one, where it is.
    """
    dim, site = sim.model.dim, sim.origin
    centre, reach = (0, -site) if sim.model.box else (centre, np.broadcast_to(reach, dim))
    gap = math.ceil((2 * reach.max() + 1) / most)
    middle, half = site + np.rint(centre - site), np.ceil(reach / gap)
    low, high = (
        ((site - middle) // gap, (-site - middle) // gap) if sim.model.box else (-half, half)
    )
    steps, found = gap * np.eye(dim), []
    for a, b in [(0, 1), (0, 2), (1, 2)][: 3 if dim == 3 and walled else 1]:
        i, j = np.ogrid[low[a] : high[a] + 1, low[b] : high[b] + 1]
        points = middle + i[..., None] * steps[a] + j[..., None] * steps[b]
        corner = points[0, 0] - (steps[a] + steps[b]) / 2
        if dim == 3 and walled:
            across = 3 - a - b
            corner += (high[1] + 0.5 if across == 1 else low[across] - 0.5) * steps[across]
        found.append(
            Patch(corner.tolist(), steps[a].tolist(), steps[b].tolist(), sim.ground_at(points))
        )
    return found


class Shading:
    """One scale for the energies of several patches."""

    def __init__(self, every: Sequence[Patch]) -> None:
        energies = np.concatenate([patch.values.ravel() for patch in every])
        finite = energies[np.isfinite(energies)]
        self.low: float = finite.min() if finite.size else 0
        self.high: float = finite.max() if finite.size else 0
        self.has_walls = bool(np.isposinf(energies).any())

    def paint(self, patch: Patch) -> Patch:
        """The patch with rows of `PAINTS` in place of its energies."""
        share = np.clip((patch.values - self.low) / (self.high - self.low or 1), 0, 1)
        levels = np.where(np.isposinf(patch.values), WALL, np.nan_to_num(share) * (WALL - 1))
        return patch._replace(values=np.rint(levels).astype(np.uint8))

    def html(self, model: Model) -> str:
        parts = [f"{swatch(to_hex(PAINTS[WALL]))}wall"] * self.has_walls
        if self.high > self.low:
            shades = swatch(*(to_hex(paint, keep_alpha=True) for paint in PAINTS[:WALL:5]))
            parts.append(f"ground's energy: {self.low:.3g}{shades}{self.high:.3g}")
        cuts = "shown in cuts through the cluster, and on the map through the start"
        cuts = "shown in cuts through the box's centre" if model.box else cuts
        return "; ".join(parts + [cuts] * (model.dim == 3 and bool(parts)))


def draw_patch(ax: Any, patch: Patch) -> None:
    """Draw a painted patch behind all else, and leave the limits of a flat `ax` as they are."""
    (n, m), colours = patch.values.shape, PAINTS[patch.values]
    corner, u, v = np.array(patch[:3])
    if ax.name == "3d":
        i, j = np.ogrid[: n + 1, : m + 1]
        mesh = np.moveaxis(corner + i[..., None] * u + j[..., None] * v, -1, 0)
        colours[..., :3] = 1 - colours[..., 3:] * (1 - colours[..., :3])  # or the seams would show
        look = {"shade": False, "rstride": 1, "cstride": 1, "lw": 0, "antialiased": False}
        ax.plot_surface(*mesh, facecolors=colours[..., :3], zorder=0, **look)
    else:
        limits, far = ax.axis(), corner + n * u + m * v
        extent = corner[0], far[0], corner[1], far[1]
        image = colours.swapaxes(0, 1)
        ax.imshow(image, extent=extent, origin="lower", interpolation="nearest", zorder=0)
        ax.axis(limits)
