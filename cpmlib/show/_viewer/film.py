"""A run, recorded frame by frame, and packed as `player.js` reads it."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model import LinearGradient, Model
from ...runs.simulation import Simulation
from .._plots.colours import ColourBy, Key, values_of
from .._plots.ground import Patch, Shading, patches


class Film(NamedTuple):
    """For each stop its name and its racers' names and recordings, and what they all share."""

    stops: list[tuple[str, list[tuple[str, "Recording"]]]]
    times: list[int]
    key: Key | None
    shading: Shading | None


class Recording:
    """For each frame and cell: the box round it, which sites of the box it has, its polarity."""

    def __init__(
        self, model: Model, times: list[int], seed: int, colour_by: ColourBy | None
    ) -> None:
        sim = Simulation(model, seed)
        self.model, self.origin = model, sim.origin  # from here all sites have whole coordinates
        self.frames: list[Any] = []
        self.values, centres, self.reach = [], [], 0.0
        for time in times:
            sim.step(time - sim.time)
            positions, owner = sim.sites()
            grid = np.rint(positions - self.origin).astype(int)
            polarities = np.rint(50 * sim.polarity).astype(int).tolist()
            self.frames.append([(*_boxed(grid[owner == i]), p) for i, p in enumerate(polarities)])
            centres.append(sim.centre)
            self.reach = max(self.reach, np.abs(positions - centres[-1]).max() + 2)
            if colour_by is not None:
                self.values.append(values_of(colour_by, sim))
        self.centres = np.array(centres)
        self._sim = sim if model.ground else None
        self.map: list[Patch] = []
        self.close_ups: list[list[Patch]] = []

    def survey(self, span: float, reach: float) -> None:
        """Take the ground for a map of this `span`, and for close-ups of this `reach`."""
        sim, self._sim = self._sim, None  # compiled code would keep a replay from being pickled
        if sim is None:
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

    @property
    def erratic(self) -> list[int]:
        """The cells with the shortest τ, if they differ."""
        tau = self.model.tau
        if self.values or not isinstance(tau, tuple) or not np.ptp(tau):
            return []
        return np.flatnonzero(np.array(tau) == min(tau)).tolist()

    @property
    def ramp(self) -> dict[str, float] | None:
        tau = self.model.tau
        if not isinstance(tau, LinearGradient) or tau.high == tau.low:
            return None
        return {"reach": (tau.high - tau.low) / (2 * tau.slope), "low": tau.low, "high": tau.high}

    def packed(self, film: Film) -> dict[str, Any]:
        def spelled(ground: list[Patch]) -> list[Any]:
            painted = map(film.shading.paint, ground) if film.shading else ()
            return [
                (*p[:3], p.values.shape, (p.values + ord("a")).tobytes().decode()) for p in painted
            ]

        return {
            "origin": self.origin.tolist(),
            "frames": self.frames,
            "erratic": self.erratic,
            "ramp": self.ramp,
            "colours": film.key and [film.key.colours(values) for values in self.values],
            "map": spelled(self.map),
            "closeUps": [spelled(ground) for ground in self.close_ups],
        }


def _boxed(sites: NDArray[Any]) -> tuple[list[int], tuple[int, ...], str]:
    corner, box = sites.min(axis=0), np.zeros(np.ptp(sites, axis=0) + 1, dtype=bool)
    box[tuple((sites - corner).T)] = True
    return corner.tolist(), box.shape, np.packbits(box).tobytes().hex()
