"""Record simulations, and pack them with the player that shows them in a browser."""

import base64
import html
import json
import os
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ... import _checks as check
from ..._files import checked_ending
from ...model import Model
from .._plots.colours import ColourBy, Key
from .._plots.ground import PAINTS, Shading
from .._plots.style import CELL_COLOURS
from . import markup
from .film import Film, Recording
from .gif import save_gif

# Beyond this many recorded sites a page grows to several megabytes, and plays slowly.
MAX_RECORDED_SITES = 10_000_000

Scene = Model | Sequence[Model] | Mapping[Any, Model]


@dataclass(frozen=True)
class Replay:
    """A player with its recording. As the last line of a notebook cell, it shows itself."""

    html: str = field(repr=False)
    _film: Film | None = field(default=None, repr=False, compare=False)

    def _repr_html_(self) -> str:
        return self.html

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a ``.html`` page that needs no other file and no network, or a ``.gif``."""
        if self._film and checked_ending(path, ".html", ".htm", ".gif") == ".gif":
            save_gif(path, self._film)
        else:
            markup.save_page(path, "Replay", self.html)


def replay(
    runs: Model | Sequence[Model] | Mapping[Any, Scene],
    steps: int,
    *,
    frames: int = 150,
    seed: int = 0,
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
    seed
        Each run is ``Simulation(model, seed)``.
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
    stops = runs.items() if isinstance(runs, Mapping) else [("", runs)]
    scenes = [(str(name), _racers(scene)) for name, scene in stops]
    if not scenes:
        raise ValueError("runs must hold at least one Model, got {}")
    models = [model for _, racers in scenes for _, model in racers]
    sites = (frames + 1) * sum(np.broadcast_to(m.volume, m.n_cells).sum() for m in models)
    if sites > MAX_RECORDED_SITES:
        raise ValueError(
            f"runs and frames would record {sites:,.0f} sites, and at most "
            f"{MAX_RECORDED_SITES:,} fit in a page. Use fewer cells or fewer frames."
        )
    times = [steps * i // frames for i in range(frames + 1)]
    film = _film(scenes, times, seed, colour_by, legend)
    recorded = list(dict.fromkeys(run for _, racers in film.stops for _, run in racers))
    plan = {
        "label": label,
        "times": times,
        "colours": CELL_COLOURS,
        "paints": np.rint(255 * PAINTS).astype(int).tolist(),
        "runs": [run.packed(film) for run in recorded],
        "stops": [
            {
                "name": stop,
                "racers": [(name, recorded.index(run)) for name, run in racers],
                "oneGround": len({run.model.ground for _, run in racers}) == 1,
            }
            for stop, racers in film.stops
        ],
    }
    packed = zlib.compress(json.dumps(plan, separators=(",", ":")).encode(), 9)
    keys = [film.key and film.key.html(), film.shading and film.shading.html(models[0].dim)]
    lines = "".join(f"<p>{line}</p>" for line in [*filter(None, keys), html.escape(hint)])
    return Replay(
        f'<cpm-player class="mathjax_ignore" data-film="{base64.b64encode(packed).decode()}">'
        f"{lines}</cpm-player>{markup.player_script()}",
        film,
    )


def _racers(scene: Any) -> list[tuple[str, Model]]:
    named = isinstance(scene, Mapping)
    models = scene.values() if named else scene if isinstance(scene, list | tuple) else [scene]
    for model in models:
        check.instance("each of runs", model, Model)
    if not 1 <= len(models) <= 6 or len({model.dim for model in models}) > 1:
        raise ValueError("runs must have 1 to 6 models in each scene, all with the same dim")
    sizes = [f"{model.n_cells} cell{'s' * (model.n_cells > 1)}" for model in models]
    return list(zip(map(str, scene) if named else sizes, models, strict=True))


def _film(
    scenes: Any, times: list[int], seed: int, colour_by: ColourBy | None, legend: str
) -> Film:
    # A model that races at several stops is run once.
    models = dict.fromkeys(model for _, racers in scenes for _, model in racers)
    runs = {model: Recording(model, times, seed, colour_by) for model in models}
    span = max(np.ptp(run.centres, axis=0).max() + 2 * run.reach for run in runs.values())
    for run in runs.values():
        run.survey(span, max(other.reach for other in runs.values()))
    ground = [p for run in runs.values() for some in (run.map, *run.close_ups) for p in some]
    values = [frame for run in runs.values() for frame in run.values]
    stops = [(stop, [(name, runs[m]) for name, m in racers]) for stop, racers in scenes]
    return Film(
        stops, times, Key(values, legend) if values else None, Shading(ground) if ground else None
    )
