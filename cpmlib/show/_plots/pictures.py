"""A still picture of the cells on the lattice."""

from collections.abc import Sequence
from itertools import combinations, product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgb
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection
from numpy.typing import NDArray

from ..._support import checks as check
from ...model import Model
from ...runs.simulation import Simulation
from .colours import ColourBy, Key, values_of
from .curves import label_space
from .figure_data import NOTED
from .ground import Shading, draw_patch, patches
from .style import CELL_COLOURS, INK

SQUARE = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])
SEGMENT = np.array([(-0.5,), (0.5,)])


def cells(
    ax: Any,
    sim: Simulation,
    arrows: bool = True,
    *,
    colour_by: ColourBy | None = None,
    legend: str = "",
) -> None:
    """Draw the cells of a `Simulation` where they are, with an arrow for each polarity.

    A 3D simulation needs a 3D axis: ``show.panels(subplot_kw={"projection": "3d"})``. Walls are
    grey, and the ground is browner where its energy is higher. In 3D the far sides of the box show
    it in three cuts through the cluster. In 2D, set the limits of `ax` first to see more of it.
    A periodic `box` is shown whole.

    Parameters
    ----------
    colour_by
        A number or a name for each cell, or a function that gives them for a `Simulation`.
        ``"memory"`` takes the first number of each cell's memory.
    legend
        What those values are, as plain text.
    """
    check.instance("ax", ax, Axes)
    check.instance("sim", sim, Simulation)
    dim = sim.model.dim
    if (ax.name == "3d") != (dim == 3):
        raise ValueError(f"ax must be a {dim}D axis, since the simulation is in {dim}D")
    colours = [CELL_COLOURS[i % len(CELL_COLOURS)] for i in range(sim.model.n_cells)]
    if colour_by is not None:
        key = Key([values := values_of(colour_by, sim)], legend)
        colours = key.colours(values)
        key.draw(ax)
        for i, (centre, value) in enumerate(zip(sim.model.wrap(sim.centres), values, strict=True)):
            name, columns = f"{legend or 'value'} of cell {i}", _columns(centre[None])
            if key.names is None:
                NOTED.setdefault(ax, []).append((name, {**columns, "value": [value]}))
            else:
                NOTED.setdefault(ax, []).append((f"{name}: {value}", columns))
    positions, owner = sim.sites()
    margin = 1 if sim.model.ground is None else np.mean(sim.volumes) ** (1 / dim)
    box = np.array([positions.min(axis=0) - margin, positions.max(axis=0) + margin])
    draw_cells(ax, sim.model, positions, owner, sim.polarity if arrows else None, colours)
    if sim.model.box:
        box = np.outer([-0.5, 0.5], sim.model.widths)
        ax.set(xlim=box[:, 0], ylim=box[:, 1])
    if dim == 3:
        ax.set(xlim=box[:, 0], ylim=box[:, 1], zlim=box[:, 2])
        ax.locator_params(nbins=4, integer=True)
    elif sim.model.ground and not sim.model.box:
        ax.update_datalim(box)
        ax.autoscale_view()
        box = np.sort([ax.get_xlim(), ax.get_ylim()]).T
    if sim.model.ground:
        ground = patches(sim, box.mean(axis=0), (box[1] - box[0]) / 2, 1000 if dim == 2 else 60)
        for patch in map(Shading(ground).paint, ground):
            draw_patch(ax, patch)
    label_space(ax, "sites")


def by_cell(sites: NDArray[Any], owner: NDArray[Any]) -> list[NDArray[Any]]:
    return np.split(sites[np.argsort(owner, kind="stable")], np.cumsum(np.bincount(owner))[:-1])


def draw_cells(
    ax: Any,
    model: Model,
    positions: NDArray[Any],
    owner: NDArray[Any],
    polarity: Any,
    colours: Sequence[str],
) -> None:
    """Draw the sites in the colours of their owners, with arrows unless `polarity` is None."""
    dim, volumes = positions.shape[1], np.bincount(owner)
    paint = np.array([to_rgb(colour) for colour in colours])[owner]
    centres = model.wrap(np.transpose([np.bincount(owner, x) / volumes for x in positions.T])).T
    positions, reach = model.wrap(positions), volumes.mean() ** (1 / dim)
    faces, site, axis = _surface(positions, owner)
    noted = NOTED.setdefault(ax, [])
    for i, sites in enumerate(by_cell(positions, owner)):
        noted.append((f"sites of cell {i}", _columns(sites)))
        if polarity is not None:
            noted.append((f"polarity of cell {i} (a unit vector)", _columns(polarity[i, None])))
    if model.box:
        corners = np.multiply(list(product((-0.5, 0.5), repeat=dim)), model.widths)
        edges = [(a, b) for a, b in combinations(corners, 2) if np.sum(a != b) == 1]
        lines: Any = LineCollection if dim == 2 else Line3DCollection
        ax.add_collection(lines(edges, color="0.5", lw=0.8, clip_on=False))
    if dim == 2:
        ax.add_collection(PolyCollection(positions[:, None] + SQUARE, color=paint, linewidth=0.3))
        ax.add_collection(LineCollection(list(faces), color=INK, lw=0.9, capstyle="projecting"))
        ax.autoscale_view()
        if polarity is not None:
            size = {"units": "xy", "angles": "xy", "scale_units": "xy", "width": 0.05 * reach}
            shafts = 0.6 * reach * polarity
            ax.quiver(*centres, *shafts.T, scale=1, pivot="mid", color=INK, zorder=3, **size)
    else:
        lit = paint[site] * np.array([0.7, 0.85, 1])[axis, None]  # light falls from above
        ax.computed_zorder = False  # or the cells would hide their own arrows
        ax.add_collection3d(Poly3DCollection(faces, facecolor=lit, edgecolor=0.8 * lit, lw=0.3))
        if polarity is not None:
            ax.quiver(*centres, *polarity.T, length=reach, color=INK, zorder=3)


def _columns(vectors: NDArray[Any]) -> dict[str, Any]:
    return dict(zip("xyz", vectors.T, strict=False))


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
