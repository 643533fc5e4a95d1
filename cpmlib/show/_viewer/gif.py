"""A replay as a GIF, with the player's map and close-ups."""

import os
from collections.abc import Iterator
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from PIL import Image

from ..._support.files import replacing
from ...model import LinearGradient
from .._plots.ground import draw_patch
from .._plots.pictures import draw_cells
from .._plots.style import CELL_COLOURS, INK, STYLE, plain
from .film import Film, Recording

MAX_FRAMES = 2000  # Pillow holds them all in memory
MILLISECONDS = 70  # about the player's pace; a GIF counts in tens
DARK_CELL, RAMP = "#70707b", LinearSegmentedColormap.from_list("ramp", ["white", "#d9cfba"])


def save_gif(path: str | os.PathLike[str], film: Film) -> None:
    """The stops of a slider play one after another."""
    if (count := len(film.stops) * len(film.times)) > MAX_FRAMES:
        raise ValueError(f"a GIF may have {MAX_FRAMES:,} frames, got {count:,}. Use fewer frames.")
    with replacing(path) as file, matplotlib.style.context(STYLE):
        first, *rest = (picture for stop in film.stops for picture in _pictures(film, *stop))
        first.save(file, "GIF", save_all=True, append_images=rest, duration=MILLISECONDS, loop=0)


def _pictures(film: Film, stop: str, racers: list[tuple[str, Recording]]) -> Iterator[Image.Image]:
    fig = Figure(figsize=(8, 4.5), dpi=120)
    canvas, dim = FigureCanvasAgg(fig), racers[0][1].model.dim
    columns = 1 + (len(racers) > 3)
    widths = [1e-3 if film.close_up else 1.3 * columns] + [1] * columns
    grid = fig.add_gridspec(-(-len(racers) // columns), 1 + columns, width_ratios=widths)
    overview = fig.add_subplot(grid[:, 0], xlabel="$x$ (sites)", ylabel="$y$ (sites)")
    overview.set_visible(not film.close_up)
    close_ups = [
        fig.add_subplot(grid[r // columns, 1 + r % columns], projection="3d" if dim == 3 else None)
        for r in range(len(racers))
    ]
    reach = max(run.reach for _, run in racers)
    points = np.concatenate([run.centres[:, :2] for _, run in racers])
    _frame(
        overview, (points.min(0) + points.max(0)) / 2, 0.55 * np.ptp(points, axis=0).max() + reach
    )
    if len({run.model.ground for _, run in racers}) == 1 and not film.close_up:
        _ground(overview, film, racers[0][1], racers[0][1].map)
    trails = [overview.plot([], [], "o-", label=plain(name))[0] for name, _ in racers]
    if len(racers) > 1:
        overview.legend(loc="upper left")
    if film.key:
        film.key.draw(fig.add_subplot(grid[:, -1], frame_on=False, xticks=[], yticks=[]))
    for t, time in enumerate(film.times):
        fig.suptitle(f"{plain(stop)}{': ' * bool(stop)}{time:,} MCS")
        for r, (name, run) in enumerate(racers):
            trails[r].set(data=run.centres[: t + 1, :2].T, markevery=[t])
            (ax := close_ups[r]).clear()
            ax.set_title(plain(name), color=f"C{r}" if len(racers) > 1 else INK)
            ax.set_axis_off()
            colours = _colours(film, run, t, r if len(racers) > 1 else None)
            draw_cells(ax, run.model, *run.sites(t), colours)
            _frame(ax, *((np.zeros(dim), run.reach) if run.model.box else (run.centres[t], reach)))
            _ground(ax, film, run, run.close_ups[t] if run.close_ups else run.map)
        canvas.draw()
        fig.set_layout_engine("none")  # so that nothing jumps, and it is the slow part
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())[..., :3]).quantize()


def _colours(film: Film, run: Recording, t: int, racer: int | None) -> list[str]:
    if film.key:
        return film.key.colours(run.values[t])
    erratic = set(run.erratic)
    return [
        DARK_CELL
        if i in erratic
        else CELL_COLOURS[(i if racer is None else racer) % len(CELL_COLOURS)]
        for i in range(run.model.n_cells)
    ]


def _frame(ax: Any, centre: Any, reach: float) -> None:
    limits = {f"{axis}lim": (x - reach, x + reach) for axis, x in zip("xyz", centre, strict=False)}
    ax.set(**limits)
    ax.set_aspect("equal")


def _ground(ax: Any, film: Film, run: Recording, ground: list[Any]) -> None:
    if ax.name != "3d" and isinstance(tau := run.model.tau, LinearGradient) and tau.high > tau.low:
        across = tau(np.linspace(ax.axis()[0], ax.axis()[1], 100)[None])
        ax.imshow(across, RAMP, vmin=tau.low, vmax=tau.high, extent=ax.axis(), zorder=-1)
    for patch in map(film.shading.paint, ground) if film.shading else ():
        draw_patch(ax, patch)
