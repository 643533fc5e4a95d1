"""Trajectories, simulated or measured: `Tracks`, and what can be done with them."""

import os
import reprlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._support import checks as check
from . import saving
from .arrays import ARRAYS, CELL_ARRAYS as CELL_ARRAYS, OF_A_TRACK, Arrays, family_numbers
from .pooling import chosen_rows, pooled
from .saving import FORMAT as FORMAT, FORMAT_VERSION as FORMAT_VERSION
from .tables import as_dataframe, write_csv

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Tracks(Arrays):
    """Trajectories on one evenly spaced clock.

    ``len(tracks)`` counts them. ``tracks[index]`` gives the `Tracks` of some, chosen by a number,
    a slice, a list or a mask, as in ``tracks[tracks.movie == "B02"]``.

    Parameters
    ----------
    time
        Shape (frames,), rising in equal steps.
    position
        Shape (runs, frames, dim) with dim 2 or 3, never wrapped. NaN marks a missing point.
        For a simulation it is the cluster's centre of mass.
    heading
        The mean of the cells' polarities, in the shape of `position`. Simulations only.
    model, seed
        What was simulated.
    broken
        For each simulated run, whether its cluster ended in pieces. The measures warn of that.
        None if unknown, and for cells that start scattered.
    names
        One name for each track.
    first_frame
        For each track, the frame of its movie at which its array begins. None if unknown.
    movie
        For each track, the name or the number of its movie. None stands for one movie.
    family
        For each track, a name or a number. Tracks that share it within a movie are not independent,
        as the pieces of one cluster's path, and count as one in every interval. None stands for
        independent tracks. For this and the last two, one value serves all tracks.
    box
        The widths of the periodic box in which the cells moved: one length, or one for each axis.
        By default it is the model's. None stands for open space.
    length_unit, time_unit
        Shown in results and on axes. Empty where unknown.
    source
        Where measured tracks came from, and what was left out. Shown when they are printed.
    cell_position, cell_polarity
        Each cell's centroid and unit polarity, (runs, frames, n_cells, dim). These and the next
        three are None, unless they come from ``simulate(..., cells=True)``. `find_clusters` gives
        `cell_position` too.
    cell_contacts
        The number of cells that each touches, (runs, frames, n_cells).
    pieces
        The number of groups of cells that are linked by contact, (runs, frames).
    cell_memory
        What each cell remembers, (runs, frames, n_cells, numbers), if the model has a `memory`.
    """

    def __getitem__(self, index: Any) -> "Tracks":
        rows = chosen_rows(index, len(self))
        fields = {name: getattr(self, name) for name in (*ARRAYS[1:], *OF_A_TRACK)}
        chosen = {name: array[rows] for name, array in fields.items() if array is not None}
        return replace(self, names=self.names and [self.names[k] for k in rows], **chosen)

    def after(self, time: float) -> "Tracks":
        """The same tracks without their frames before `time`, as for a burn-in.

        The time is on the tracks' own clock, and the frames that stay keep theirs.
        """
        time = check.number("time", time, high=float(self.time[-1]))
        rounding = 1e-6 * np.ptp(self.time[:2])
        start = int(np.searchsorted(self.time, time - rounding))
        arrays = {name: getattr(self, name) for name in ARRAYS[1:]}
        later = {name: array[:, start:] for name, array in arrays.items() if array is not None}
        first_frame = None if self.first_frame is None else self.first_frame + start
        return replace(self, time=self.time[start:], first_frame=first_frame, **later)

    def __array__(self, dtype: Any = None, copy: Any = None) -> NDArray[Any]:
        """To numpy this is one object. It would otherwise open `tracks[0][0]...` without end."""
        box = np.empty((), object)
        box[()] = self
        return box

    @classmethod
    def join(cls, tracks: Iterable["Tracks"]) -> "Tracks":
        """Pool `Tracks` that share their units and, to 1%, their frame interval.

        Shorter ones are padded with NaN, and what some of them lack is left out. Tracks with the
        same `movie` stay in one movie. But if a part has none, or two parts hold a track of one
        name in one movie, each movie gets the number of its part before its name.

        Tracks that repeat those of another part, as two calls of `simulate` with one seed do, get
        a warning. Each joins the `family` of its original.
        """
        if not isinstance(tracks, Iterable):
            raise TypeError(f"tracks must be a list of Tracks, got {reprlib.repr(tracks)}")
        parts = list(tracks)
        if not parts:
            raise ValueError("tracks must hold at least one Tracks, got none")
        for k, part in enumerate(parts):
            check.instance(f"tracks[{k}]", part, Tracks)
        return cls(**pooled(parts))

    def cells(self) -> "Tracks":
        """Each cell's own track, from ``simulate(..., cells=True)``, as if it had been filmed.

        Each run is a movie. In open space its cells are one `family`.
        """
        if self.cell_position is None:
            raise ValueError("the cells' own tracks need tracks from simulate(..., cells=True)")
        runs, frames, n_cells, dim = self.cell_position.shape
        first_frame = np.rint(self.time[0] / np.ptp(self.time[:2])) if frames > 1 else 0
        return Tracks(
            time=self.time,
            position=self.cell_position.swapaxes(1, 2).reshape(-1, frames, dim),
            model=self.model,
            seed=self.seed,
            names=[f"cell {i}" for i in range(n_cells)] * runs,
            first_frame=np.array(first_frame),
            movie=np.repeat(range(runs), n_cells),
            family=None if self.box else np.array(0),
            box=self.box,
            length_unit=self.length_unit,
            time_unit=self.time_unit,
        )

    def __repr__(self) -> str:
        runs, frames, dim = self.position.shape
        points = np.isfinite(self.position).all(axis=2).sum()
        tracks = "1 track" if runs == 1 else f"{runs:,} tracks"
        lines = [f"{tracks} in {dim}D: {points:,} points, up to {frames:,} frames each"]
        if self.movie is not None and (movies := len(set(self.movie.tolist()))) > 1:
            lines[0] += f", from {movies:,} movies"
        if (families := family_numbers(self).max() + 1) < runs:
            lines[0] += f", which count as {families:,} independent"
        if frames > 1:
            interval = f"{self.time[1] - self.time[0]:g} {self.time_unit}".strip()
            lines.append(
                f"frame interval: {interval}; length unit: {self.length_unit or 'unknown'}"
            )
        if self.broken is not None and self.broken.any():
            lines.append(f"runs that ended in pieces: {self.broken.sum():,}")
        if self.box:
            lines.append(f"in a periodic box of {' × '.join(f'{width:g}' for width in self.box)}")
        if self.model is not None:
            lines.append(f"{self.model}, seed {self.seed}")
        return "\n".join([*lines, self.source]).strip()

    def to_dataframe(self) -> "pd.DataFrame":
        """A row for each point, in trackpy's columns: particle, frame, x, y and perhaps z.

        There is also a column `time`, and `name` where the tracks have names. Frames count from
        each track's own start; `to_csv` writes those of the movie.
        """
        return as_dataframe(self)

    def to_csv(self, path: str | os.PathLike[str], *, cells: bool = False) -> None:
        """Write a row for each point, as a table that `read_tracks` reads back.

        It keeps the positions, the frame interval, the units, the box, and each track's name,
        movie and first frame. Only `save` also keeps what a simulation adds to those. With
        `cells`, it writes the tracks of `cells`.
        """
        check.instance("cells", cells, bool, np.bool_)
        if cells:
            return self.cells().to_csv(path)
        write_csv(self, path)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one NumPy ``.npz`` file at exactly `path`. A failure leaves an old file whole."""
        saving.save(self, path)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Tracks":
        """Read a file that `save` wrote. A damaged, foreign or newer one raises `ValueError`."""
        return saving.load(cls, path)
