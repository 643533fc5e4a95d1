"""The frames of a movie: the player's map and close-ups, drawn with matplotlib."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar
from PIL import Image

from ...model import LinearGradient
from .._plots.ground import draw_patch
from .._plots.pictures import draw_cells
from .._plots.style import CELL_COLOURS, INK, plain
from .film import Film, Recording

DARK_CELL, RAMP = "#70707b", LinearSegmentedColormap.from_list("ramp", ["white", "#d9cfba"])


class Look(NamedTuple):
    size: tuple[int, int]  # in pixels
    site: float | None  # in µm
    step: float | None  # in hours


def stills(film: Film, look: Look) -> Iterator[Image.Image]:
    """The stops of a slider play one after another."""
    for stop, racers in film.stops:
        yield from _of_stop(film, stop, racers, look)


def _of_stop(
    film: Film, stop: str, racers: list[tuple[str, Recording]], look: Look
) -> Iterator[Image.Image]:
    dpi = math.sqrt(math.prod(look.size)) / 6  # so that the type grows with the picture
    width, height = (np.add(look.size, 1e-3) / dpi).tolist()  # rounding must not lose a pixel
    fig = Figure(figsize=(width, height), dpi=dpi)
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
    trails = _map(overview, film, racers, reach, look.site)
    if film.key:
        film.key.draw(fig.add_subplot(grid[:, -1], frame_on=False, xticks=[], yticks=[]))
    for t, time in enumerate(film.times):
        fig.suptitle(f"{plain(stop)}{': ' * bool(stop)}{_clock(time, film.times, look.step)}")
        for r, (name, run) in enumerate(racers):
            trails[r].set(data=run.centres[: t + 1, :2].T, markevery=[t])
            (ax := close_ups[r]).clear()
            ax.set_title(plain(name), color=f"C{r}" if len(racers) > 1 else INK)
            ax.set_axis_off()
            colours = _colours(film, run, t, r if len(racers) > 1 else None)
            draw_cells(ax, run.model, *run.sites(t), colours)
            _frame(ax, *((np.zeros(dim), run.reach) if run.model.box else (run.centres[t], reach)))
            _ground(ax, film, run, run.close_ups[t] if run.close_ups else run.map)
            if look.site and dim == 2:
                _scale_bar(ax, look.site)
        canvas.draw()
        fig.set_layout_engine("none")  # so that nothing jumps, and it is the slow part
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())[..., :3])


def _map(
    ax: Any, film: Film, racers: list[tuple[str, Recording]], reach: float, site: float | None
) -> list[Any]:
    """Frame the whole of the paths, and return an empty trail for each."""
    points = np.concatenate([run.centres[:, :2] for _, run in racers])
    _frame(ax, (points.min(0) + points.max(0)) / 2, 0.55 * np.ptp(points, axis=0).max() + reach)
    if len({run.model.ground for _, run in racers}) == 1 and not film.close_up:
        _ground(ax, film, racers[0][1], racers[0][1].map)
    trails = [ax.plot([], [], "o-", label=plain(name))[0] for name, _ in racers]
    if len(racers) > 1:
        ax.legend(loc="upper left")
    if site:
        ax.set(xticks=[], yticks=[], xlabel="", ylabel="")
        _scale_bar(ax, site)
    return trails


def _clock(time: int, times: list[int], step: float | None) -> str:
    """In hours, it has enough decimals to move at every frame."""
    if step is None:
        return f"{time:,} MCS"
    decimals = max(0, math.ceil(-math.log10(step * (times[1] - times[0])) - 1e-9))
    return f"{step * time:,.{decimals}f} h"


def _scale_bar(ax: Any, site: float) -> None:
    """The longest round length within a third of the panel's width."""
    most = site * np.ptp(ax.get_xlim()) / 3
    power = 10.0 ** math.floor(math.log10(most))
    length = max(digit * power for digit in (0.5, 1, 2, 5) if digit * power <= most)
    bar = AnchoredSizeBar(
        ax.transData,
        length / site,
        f"{length:g} µm",
        "lower right",
        size_vertical=most / site / 30,
        color=INK,
        frameon=False,
    )
    ax.add_artist(bar).set_in_layout(False)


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
