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

from .. import _checks as check
from ..model import LinearGradient, Model
from ..runs.simulation import Simulation
from . import _html
from .style import CELL_COLOURS

# Beyond this many recorded sites a page grows to several megabytes, and plays slowly.
MAX_RECORDED_SITES = 10_000_000

Scene = Model | Sequence[Model] | Mapping[Any, Model]


@dataclass(frozen=True)
class Replay:
    """A player with its recording. As the last line of a notebook cell, it shows itself."""

    html: str = field(repr=False)

    def _repr_html_(self) -> str:
        return self.html

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one web page that needs no other file and no network."""
        _html.save_page(path, "Replay", self.html)


def replay(
    runs: Model | Sequence[Model] | Mapping[Any, Scene],
    steps: int,
    *,
    frames: int = 150,
    seed: int = 0,
    label: str = "",
    hint: str = "",
) -> Replay:
    """Run the engine, and return a player of what happened. It needs no kernel to play.

    The player has a map of the paths, and a close-up that follows each cluster. Where the
    cells' τ differ, the cell with the shortest is dark.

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
    # A model that races at several stops is run once.
    recorded = {model: _record(model, times, seed) for model in dict.fromkeys(models)}
    film = {
        "label": label,
        "times": times,
        "colours": CELL_COLOURS,
        "runs": list(recorded.values()),
        "stops": [
            {"name": stop, "racers": [(name, list(recorded).index(m)) for name, m in racers]}
            for stop, racers in scenes
        ],
    }
    packed = zlib.compress(json.dumps(film, separators=(",", ":")).encode(), 9)
    return Replay(
        f'<cpm-player class="mathjax_ignore" data-film="{base64.b64encode(packed).decode()}">'
        f"<p>{html.escape(hint)}</p></cpm-player>{_html.player_script()}"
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


def _record(model: Model, times: list[int], seed: int) -> dict[str, Any]:
    """For each frame and cell: the box round it, which sites of the box it has, its polarity."""
    sim = Simulation(model, seed)
    origin = sim.sites()[0][0]  # counted from one site, all sites have whole coordinates
    frames = []
    for time in times:
        sim.step(time - sim.time)
        positions, owner = sim.sites()
        grid = np.rint(positions - origin).astype(int)
        frame = []
        for cell, polarity in enumerate(np.rint(50 * sim.polarity).astype(int).tolist()):
            own = grid[owner == cell]
            corner = own.min(axis=0)
            box = np.zeros(np.ptp(own, axis=0) + 1, dtype=bool)
            box[tuple((own - corner).T)] = True
            frame.append((corner.tolist(), box.shape, np.packbits(box).tobytes().hex(), polarity))
        frames.append(frame)
    run = {"origin": origin.tolist(), "frames": frames, "erratic": [], "ramp": None}
    if isinstance(model.tau, LinearGradient):
        half_width = (model.tau.high - model.tau.low) / (2 * model.tau.slope)
        if half_width > 0:
            run["ramp"] = {"reach": half_width, "low": model.tau.low, "high": model.tau.high}
    elif np.ptp(model.tau) > 0:
        run["erratic"] = np.flatnonzero(model.tau == np.min(model.tau)).tolist()
    return run
