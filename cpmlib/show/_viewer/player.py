"""Record simulations, and pack them with the player that shows them in a browser."""

import base64
import html
import json
import os
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..._support import checks as check
from ..._support.files import checked_ending
from ...model import Model
from .._plots.colours import ColourBy, swatch
from .._plots.style import CELL_COLOURS, DARK_CELL
from . import markup
from .film import Film, Scene, racers_of, sites_in
from .movie import save_movie

# Beyond this many recorded sites a page grows to several megabytes, and plays slowly.
MAX_RECORDED_SITES = 10_000_000
MOVIES = ".gif", ".mp4"


@dataclass(frozen=True)
class Replay(markup.View):
    """A player with its recording, as `html`. As the last line of a cell, it shows itself."""

    _film: Film | None = field(default=None, repr=False, compare=False)

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        size: tuple[int, int] | None = None,
        fps: float | None = None,
        site: float | None = None,
        step: float | None = None,
    ) -> None:
        """Write a ``.html`` page that needs no other file and no network, or a movie.

        Parameters
        ----------
        path
            A movie ends in ``.gif`` or ``.mp4``. The latter needs PyAV: ``pip install av``.
        size
            A movie's width and height, from 240 to 4,096 pixels, and even for an MP4. By default
            (960, 540).
        fps
            Its frames a second: 15 by default, and up to 50 in a GIF or 120 in an MP4.
        site
            The width of a site in µm, which adds scale bars. The paper's is 1.
        step
            The duration of an MCS in hours, which sets the clock to hours. The paper's is 0.001.
        """
        if self._film and checked_ending(path, ".html", ".htm", *MOVIES) in MOVIES:
            save_movie(path, self._film, size, fps, site, step)
        elif any(option is not None for option in (size, fps, site, step)):
            raise ValueError(
                f"size, fps, site and step are for a .gif or an .mp4, got {os.fspath(path)!r}"
            )
        else:
            super().save(path)


def replay(
    runs: Model | Sequence[Model] | Mapping[Any, Scene],
    steps: int,
    *,
    frames: int = 150,
    seed: int = 0,
    run: int = 0,
    close_up: bool = False,
    label: str = "",
    hint: str = "",
    colour_by: ColourBy | None = None,
    legend: str = "",
) -> Replay:
    """Run the engine, and return a player of what happened. It needs no kernel to play.

    The player has a map of the paths, and a close-up that follows each cluster. Where the
    cells' τ differ, the cell with the shortest is dark. A ground is drawn as in `cells`.

    Parameters
    ----------
    runs
        A `Model`, or a dict from the name of each stop on a slider to what that stop shows.
        In place of a `Model`, a list of them or a dict from name to `Model` race in one scene.
        Racers start at one point and do not meet.
    steps
        The length of each run, in MCS.
    frames
        How many frames to record after the first. The player shows 15 a second.
    seed, run
        Each run is ``Simulation(model, seed, run)``: that run of `simulate`.
    close_up
        Show the close-ups alone, with no map. So it is with a `box`, which is shown whole.
    label
        The slider's name, as plain text.
    hint
        A sentence on what to try, as plain text.
    colour_by, legend
        As in `cells`. A function is asked at every frame.

    Examples
    --------
    >>> from cpmlib import Model, show
    >>> player = show.replay({n: Model(n_cells=n) for n in (1, 4)}, 2000, label="cells")
    """
    steps = check.whole("steps", steps, 1)
    frames = min(check.whole("frames", frames, 1, 10_000), steps)
    check.instance("label", label, str)
    check.instance("hint", hint, str)
    check.instance("close_up", close_up, bool)
    stops = runs.items() if isinstance(runs, Mapping) else [("", runs)]
    scenes = [(str(name), racers_of(scene, 6)) for name, scene in stops]
    if not scenes:
        raise ValueError("runs must hold at least one Model, got {}")
    models = [model for _, racers in scenes for _, model in racers]
    sites = (frames + 1) * sites_in(models)
    if sites > MAX_RECORDED_SITES:
        raise ValueError(
            f"runs and frames would record {sites:,.0f} sites, and at most "
            f"{MAX_RECORDED_SITES:,} fit in a page. Use fewer cells or fewer frames."
        )
    times = [steps * i // frames for i in range(frames + 1)]
    film = Film(scenes, times, seed, run, colour_by, legend)
    film.close_up = close_up = close_up or any(model.box for model in models)
    numbers = {one: k for k, one in enumerate(film.runs)}
    plan = {
        "label": label,
        "times": times,
        "colours": CELL_COLOURS,
        "runs": [one.packed(film) for one in film.runs],
        "stops": [
            {
                "name": stop,
                "names": [name for name, _ in racers],
                "runs": [numbers[one] for _, one in racers],
                "oneGround": len({one.model.ground for _, one in racers}) == 1,
            }
            for stop, racers in film.stops
        ],
    }
    packed = zlib.compress(json.dumps(plan, separators=(",", ":")).encode(), 9)
    keys = [film.key and film.key.html(), film.shading and film.shading.html(models[0])]
    keys += [f"{swatch(DARK_CELL)}shortest τ"] * any(one.erratic for one in film.runs)
    lines = "".join(f"<p>{line}</p>" for line in [*filter(None, keys), html.escape(hint)])
    return Replay(
        f'<cpm-player class="mathjax_ignore" data-plan="{markup.attribute({"close_up": close_up})}"'
        f' data-film="{base64.b64encode(packed).decode()}">'
        f"{lines}</cpm-player>{markup.player_script()}",
        film,
    )
