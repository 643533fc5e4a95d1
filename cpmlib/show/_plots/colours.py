"""Colour cells by a value that the reader gives for each."""

import html
import reprlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize, to_hex
from matplotlib.patches import Patch
from numpy.typing import ArrayLike, NDArray

from ..._support import checks as check
from ...runs.simulation import Simulation
from .style import CELL_COLOURS, plain

ColourBy = ArrayLike | str | Callable[[Simulation], ArrayLike]

UNKNOWN = "#dddddd"
SHADES = ListedColormap(colormaps["viridis"](np.linspace(0.35, 1, 32)))  # pale enough for arrows


def values_of(colour_by: ColourBy, sim: Simulation) -> NDArray[Any]:
    """One number or name for each cell."""
    given = colour_by(sim) if callable(colour_by) else colour_by
    if isinstance(given, str) and given == "memory" and sim.model.memory:
        given = sim.memory[:, 0]
    values = np.asarray(given, dtype=object)
    if values.shape != (sim.model.n_cells,):
        raise ValueError(
            f"colour_by must give one value for each of the {sim.model.n_cells} cells, "
            f'or be "memory" for a model that has one, got {reprlib.repr(given)}'
        )
    values = np.array(values.tolist())
    return values.astype(float if values.dtype.kind in "iuf" else str)


class Key:
    """One scale for all the `values`: shades for numbers, or a colour for each name."""

    def __init__(self, values: Sequence[NDArray[Any]], title: str) -> None:
        check.instance("legend", title, str)
        self.title, self.names, self.scale = title, None, Normalize(0, 1)
        every = np.concatenate(values)
        if every.dtype.kind == "U":
            self.names = np.unique(every)
            if len(self.names) > len(CELL_COLOURS):
                raise ValueError(
                    f"colour_by must give numbers, or at most {len(CELL_COLOURS)} different "
                    f"names, got {len(self.names)}"
                )
        elif (known := every[np.isfinite(every)]).size:
            spread = 0 if np.ptp(known) else 0.5
            self.scale = Normalize(known.min() - spread, known.max() + spread)

    def colours(self, values: NDArray[Any]) -> list[str]:
        if self.names is not None:
            return [CELL_COLOURS[i] for i in np.searchsorted(self.names, values.astype(str))]
        shades = zip(SHADES(self.scale(values)), np.isnan(values), strict=True)
        return [UNKNOWN if unknown else to_hex(shade) for shade, unknown in shades]

    def draw(self, ax: Any) -> None:
        if self.names is None:
            bar = ScalarMappable(self.scale, SHADES)
            ax.figure.colorbar(bar, ax=ax, label=plain(self.title), shrink=0.7)
        else:
            swatches = [Patch(color=colour) for colour in self.colours(self.names)]
            place = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
            ax.legend(swatches, map(plain, self.names), title=plain(self.title), **place)

    def html(self) -> str:
        if self.names is None:
            ends = f"{self.scale.vmin:.3g}", f"{self.scale.vmax:.3g}"
            body = swatch(*map(to_hex, SHADES(np.linspace(0, 1, 5)))).join(ends)
        else:
            pairs = zip(self.colours(self.names), self.names, strict=True)
            body = " ".join(swatch(colour) + html.escape(name) for colour, name in pairs)
        return f"{html.escape(self.title)}{': ' * bool(self.title)}{body}"


def swatch(*colours: str) -> str:
    """A patch of colour, or a run of several, in a line of text."""
    paint = f"linear-gradient(to right, {', '.join(colours if colours[1:] else colours * 2)})"
    look = f"width: {len(colours)}em; height: .9em; margin: 0 .35em; border: 1px solid #888"
    return f'<span style="display: inline-block; {look}; background: {paint}, white"></span>'
