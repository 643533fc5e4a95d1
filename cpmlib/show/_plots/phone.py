"""Lay a wide figure out anew for a phone, which would otherwise shrink its labels by half."""

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

WIDTH = 3.8  # inches. A phone then shows the labels about as large as the caption.
WIDEST_KEPT = 5.0  # inches
PANEL_HEIGHT, PICTURE_HEIGHT, LEGEND_ROW = 2.7, 1.9, 0.22  # inches


def stack(fig: Figure) -> bool:
    """Put the panels one below another, and say whether the figure needed that. It is changed."""
    panels = [ax for ax in fig.axes if ax.get_subplotspec() is not None]
    if fig.get_figwidth() <= WIDEST_KEPT or not panels:
        return False
    are_pictures = not any(ax.axison for ax in panels)  # with no axes, two fit side by side
    columns = min(len(panels), 2 if are_pictures else 1)
    rows = math.ceil(len(panels) / columns)
    grid = fig.add_gridspec(rows, columns)
    for k, ax in enumerate(panels):
        ax.set_subplotspec(grid[k])
        _label_its_own_axes(ax)
    height = rows * (PICTURE_HEIGHT if are_pictures else PANEL_HEIGHT)
    handles: dict[str, Any] = {}
    for ax in panels:
        handles |= {
            label: handle for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
        }
    for legend in list(fig.legends):
        labels = [label.get_text() for label in legend.get_texts()]
        look: dict[str, Any] = {
            "loc": "outside upper center",
            "title": legend.get_title().get_text(),
        }
        legend.remove()
        fig.legend([handles[label] for label in labels], labels, ncols=2, **look)
        height += LEGEND_ROW * math.ceil(len(labels) / 2)
    fig.set_size_inches(WIDTH, height)
    fig.set_layout_engine("constrained")
    return True


def _label_its_own_axes(ax: Axes) -> None:
    """A panel that shared its neighbour's labels no longer has that neighbour beside it."""
    ax.tick_params(labelleft=True, labelbottom=True)
    for other in ax.get_shared_y_axes().get_siblings(ax):
        ax.set_ylabel(ax.get_ylabel() or other.get_ylabel())
    for other in ax.get_shared_x_axes().get_siblings(ax):
        ax.set_xlabel(ax.get_xlabel() or other.get_xlabel())
