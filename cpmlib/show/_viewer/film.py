"""A run, recorded frame by frame, and packed as `player.js` reads it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support import checks as check
from ...model import LinearGradient, Model
from ...runs.simulation import Simulation
from .._plots.colours import ColourBy, Key, values_of
from .._plots.ground import Patch, Shading, patches
from .._plots.pictures import by_cell

Scene = Model | Sequence[Model] | Mapping[Any, Model]


def racers_of(scene: Any, most: int) -> list[tuple[str, Model]]:
    """The models of a scene, with their names."""
    named = isinstance(scene, Mapping)
    models = scene.values() if named else scene if isinstance(scene, list | tuple) else [scene]
    for model in models:
        check.instance("each of runs", model, Model)
    if not 1 <= len(models) <= most or len({model.dim for model in models}) > 1:
        raise ValueError(f"runs must have 1 to {most} models in a scene, all with the same dim")
    sizes = [f"{model.n_cells} cell{'s' * (model.n_cells > 1)}" for model in models]
    return list(zip(map(str, scene) if named else sizes, models, strict=True))


def sites_in(models: Iterable[Model]) -> float:
    return sum(np.broadcast_to(model.volume, model.n_cells).sum() for model in models)


def erratic_cells(model: Model) -> list[int]:
    """The cells with the shortest τ, if they differ."""
    tau = np.array(model.tau if isinstance(model.tau, tuple) else 1)
    return np.flatnonzero((tau == tau.min()) & (tau < tau.max())).tolist()


class Recording:
    """For each frame and cell: the box round it, which sites of the box it has, its polarity."""

    def __init__(self, sim: Simulation, times: list[int], colour_by: ColourBy | None) -> None:
        self.model, self.origin = sim.model, sim.origin  # from here, coordinates are whole
        self.frames: list[Any] = []
        self.values, centres, self.reach = [], [], 0.0
        for time in times:
            sim.step(time - sim.time)
            positions, owner = sim.sites()
            grid = np.rint(positions - self.origin).astype(int)
            polarities = np.rint(50 * sim.polarity).astype(int).tolist()
            cells = zip(by_cell(grid, owner), polarities, strict=True)
            self.frames.append([(*_boxed(sites), polarity) for sites, polarity in cells])
            centres.append(sim.centre)
            furthest = np.abs(positions - centres[-1]).max() + 2
            self.reach = max(self.model.widths) / 2 if self.model.box else max(self.reach, furthest)
            if colour_by is not None:
                self.values.append(values_of(colour_by, sim))
        self.centres = np.array(centres)
        self.erratic = [] if self.values else erratic_cells(sim.model)
        self.map: list[Patch] = []
        self.close_ups: list[list[Patch]] = []

    def survey(self, sim: Simulation, span: float, reach: float) -> None:
        """Take the ground for a map of this `span`, and for close-ups of this `reach`."""
        if self.model.box:
            self.map = patches(sim, 0, 0, 700 if self.model.dim == 2 else 60)
            return
        middle = (self.centres.min(axis=0) + self.centres.max(axis=0)) / 2
        middle[2:] = 0
        self.map = patches(sim, middle, 1.5 * span + 3 * reach, 700, walled=False)
        if self.model.dim == 3:
            self.close_ups = [patches(sim, centre, reach, 32) for centre in self.centres]
        elif self.map[0].u[0] > 1:  # too coarse to zoom into
            self.close_ups = [patches(sim, centre, 3 * reach, 160) for centre in self.centres]

    def sites(self, frame: int) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
        """The positions and owners of a frame's sites, and the cells' polarities."""
        each = []
        for corner, shape, bits, _ in self.frames[frame]:
            box = np.unpackbits(np.frombuffer(bytes.fromhex(bits), np.uint8), count=np.prod(shape))
            each.append(np.argwhere(box.reshape(shape)) + corner + self.origin)
        owner = np.repeat(range(len(each)), list(map(len, each)))
        return np.concatenate(each), owner, np.array([cell[3] for cell in self.frames[frame]]) / 50

    def packed(self, film: "Film") -> dict[str, Any]:
        def spelled(ground: list[Patch]) -> list[Any]:
            painted = map(film.shading.paint, ground) if film.shading else ()
            return [
                (*p[:3], p.values.shape, (p.values + ord("a")).tobytes().decode()) for p in painted
            ]

        tau: Any = self.model.tau
        is_ramp = isinstance(tau, LinearGradient)
        return {
            "origin": self.origin.tolist(),
            "frames": self.frames,
            "model": {
                "dim": self.model.dim,
                "tau": asdict(tau) if is_ramp else {},
                "box": self.model.widths or None,
                "kappa": self.model.kappa if isinstance(self.model.kappa, tuple) else None,
            },
            "ownTau": dict.fromkeys(self.erratic),
            "shades": [film.key.colours(values) for values in self.values] if film.key else [],
            "ground": spelled(self.map),
            "near": [spelled(ground) for ground in self.close_ups],
        }


class Film:
    """For each stop of a slider, its name and its racers' names and recordings."""

    close_up = False  # whether the map is left out

    def __init__(
        self, scenes: Any, times: list[int], seed: int, run: int, colour_by: Any, legend: str
    ) -> None:
        # A model that races at several stops is run once.
        models = dict.fromkeys(model for _, racers in scenes for _, model in racers)
        sims = {model: Simulation(model, seed, run) for model in models}
        made = {model: Recording(sim, times, colour_by) for model, sim in sims.items()}
        self.times, self.runs = times, (runs := list(made.values()))
        self.stops = [(stop, [(name, made[m]) for name, m in racers]) for stop, racers in scenes]
        self.reach = max(one.reach for one in runs)
        span = max(np.ptp(one.centres, axis=0).max() + 2 * one.reach for one in runs)
        for model in (model for model in models if model.ground):
            made[model].survey(sims[model], span, self.reach)
        ground = [patch for one in runs for some in (one.map, *one.close_ups) for patch in some]
        values = [frame for one in runs for frame in one.values]
        self.key = Key(values, legend) if values else None
        self.shading = Shading(ground) if ground else None


def _boxed(sites: NDArray[Any]) -> tuple[list[int], tuple[int, ...], str]:
    corner, box = sites.min(axis=0), np.zeros(np.ptp(sites, axis=0) + 1, dtype=bool)
    box[tuple((sites - corner).T)] = True
    return corner.tolist(), box.shape, np.packbits(box).tobytes().hex()
