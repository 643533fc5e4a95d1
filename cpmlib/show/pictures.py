"""A still picture of the cells on the lattice."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgb
from mpl_toolkits.mplot3d.art3d import Poly3DCollection
from numpy.typing import NDArray

from .. import _checks as check
from ..runs.simulation import Simulation
from .plots import label_space
from .style import CELL_COLOURS, INK

SQUARE = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])
SEGMENT = np.array([(-0.5,), (0.5,)])


def cells(ax: Any, sim: Simulation, arrows: bool = True) -> None:
    """Draw the cells of a `Simulation` where they are, with an arrow for each polarity.

    A 3D simulation needs a 3D axis: ``show.panels(subplot_kw={"projection": "3d"})``.
    """
    check.instance("ax", ax, Axes)
    check.instance("sim", sim, Simulation)
    dim = sim.model.dim
    if (ax.name == "3d") != (dim == 3):
        raise ValueError(f"ax must be a {dim}D axis, since the simulation is in {dim}D")
    positions, owner = sim.sites()
    colours = np.array([to_rgb(colour) for colour in CELL_COLOURS])[owner % len(CELL_COLOURS)]
    faces, site, axis = _surface(positions, owner)
    reach = np.mean(sim.volumes) ** (1 / dim)
    if dim == 2:
        squares = positions[:, None] + SQUARE
        ax.add_collection(PolyCollection(squares, color=colours, linewidth=0.3))
        ax.add_collection(LineCollection(list(faces), color=INK, lw=0.9, capstyle="projecting"))
        ax.autoscale_view()
        if arrows:
            size = {"units": "xy", "angles": "xy", "scale_units": "xy", "width": 0.05 * reach}
            shafts = 0.6 * reach * sim.polarity
            ax.quiver(*sim.centres.T, *shafts.T, scale=1, pivot="mid", color=INK, zorder=3, **size)
    else:
        lit = colours[site] * np.array([0.7, 0.85, 1])[axis, None]  # light falls from above
        ax.add_collection3d(Poly3DCollection(faces, facecolor=lit, edgecolor=0.8 * lit, lw=0.3))
        low, high = positions.min(axis=0) - 1, positions.max(axis=0) + 1
        ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), zlim=(low[2], high[2]))
        ax.locator_params(nbins=4, integer=True)
        if arrows:
            ax.computed_zorder = False  # or the cells would hide their own arrows
            ax.quiver(*sim.centres.T, *sim.polarity.T, length=reach, color=INK, zorder=3)
    label_space(ax, "sites")


def _surface(positions: NDArray[Any], owner: NDArray[Any]) -> tuple[NDArray[Any], ...]:
    """The faces between a cell and anything else: their corners, their site and their axis."""
    dim = positions.shape[1]
    grid = np.rint(positions - positions[0]).astype(int)
    owner_at = dict(zip(map(tuple, grid.tolist()), owner.tolist(), strict=True))
    faces = []
    for axis, step in enumerate(np.eye(dim, dtype=int)):
        corners = np.insert(SQUARE if dim == 3 else SEGMENT, axis, 0, axis=1)
        for way in (step, -step):
            for site, beside in enumerate((grid + way).tolist()):
                if owner_at.get(tuple(beside)) != owner[site]:
                    faces.append((positions[site] + way / 2 + corners, site, axis))
    return tuple(np.array(column) for column in zip(*faces, strict=True))
