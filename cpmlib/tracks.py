"""Trajectories, simulated or measured, and the file that stores them."""

import csv
import json
import os
import reprlib
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _checks as check
from ._files import FOREIGN, checked_ending, ending, inert, read_archive, replacing
from ._pooling import chosen_rows, family_numbers, pooled
from ._records import format_needed, from_record, to_record
from .model import Model, Particles

if TYPE_CHECKING:
    import pandas as pd

FORMAT = "cpmlib tracks"
FORMAT_VERSION = 4
CELL_ARRAYS = ("cell_position", "cell_polarity", "cell_contacts", "pieces", "cell_memory")
_ARRAYS = ("time", "position", "heading", *CELL_ARRAYS)
_OTHER_FORMATS = (".csv", ".tsv", ".xlsx", ".json", ".mat", ".h5", ".tif", ".tiff", ".gif", ".mp4")
_DETAILS = ("seed", "names", "length_unit", "time_unit", "source")
# Kept in a file's header, where an older cpmlib passes them by.
_IN_MOVIE = ("first_frame", "movie", "family")
_OF_A_TRACK = (*_IN_MOVIE, "broken")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Tracks:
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

    time: NDArray[np.float64]
    position: NDArray[np.float64]
    heading: NDArray[np.float64] | None = None
    model: Model | Particles | None = None
    seed: int | None = None
    broken: NDArray[np.bool_] | None = None
    names: Sequence[str] | None = None
    first_frame: NDArray[np.int64] | None = None
    movie: NDArray[Any] | None = None
    family: NDArray[Any] | None = None
    box: tuple[float, ...] | None = None
    length_unit: str = ""
    time_unit: str = ""
    source: str = ""
    cell_position: NDArray[np.float64] | None = None
    cell_polarity: NDArray[np.float64] | None = None
    cell_contacts: NDArray[np.int32] | None = None
    pieces: NDArray[np.int32] | None = None
    cell_memory: NDArray[np.float64] | None = None

    def __post_init__(self) -> None:
        for name in ("time", "position", "heading")[: 2 if self.heading is None else 3]:
            object.__setattr__(self, name, check.numbers(name, getattr(self, name)))
        _check_clock(self.time)
        shape, frames = self.position.shape, len(self.time)
        if len(shape) != 3 or shape[0] < 1 or shape[1] != frames or shape[2] not in (2, 3):
            raise ValueError(
                f"position must have the shape (runs, {frames}, 2 or 3), with one frame for each "
                f"entry of time, got {shape}"
            )
        if self.heading is not None and self.heading.shape != shape:
            raise ValueError(
                f"heading must have position's shape {shape}, got {self.heading.shape}"
            )
        self._check_cells()
        self._check_movies()
        # After `replace` with other runs' positions, it is unknown.
        broken = np.asarray(self.broken, bool)
        object.__setattr__(self, "broken", broken if broken.shape == (len(self),) else None)
        check.instance("model", self.model, Model, Particles, type(None))
        if (box := _box_of(self.model) if self.box is None else self.box) is not None:
            object.__setattr__(self, "box", check.widths("box", box, shape[2]))
        for name in ("length_unit", "time_unit", "source"):
            check.instance(name, getattr(self, name), str)
        if self.seed is not None:
            object.__setattr__(self, "seed", check.whole("seed", self.seed, 0))
        if self.names is not None:
            check.instance("names", self.names, list, tuple, range, np.ndarray)
            if len(self.names) != shape[0]:
                raise ValueError(f"names must name all {shape[0]} tracks, got {len(self.names)}")
            object.__setattr__(self, "names", tuple(map(str, self.names)))

    def _check_cells(self) -> None:
        runs, frames, dim = self.position.shape
        given = {
            name: np.asarray(v) for name in CELL_ARRAYS if (v := getattr(self, name)) is not None
        }
        each = next((array.shape[2] for array in given.values() if array.ndim > 2), "n_cells")
        for name, array in given.items():
            axes = {"cell_contacts": 3, "pieces": 2}.get(name, 4)
            last = array.shape[-1] if name == "cell_memory" and array.ndim else dim
            if array.shape != (wanted := (runs, frames, each, last)[:axes]):
                raise ValueError(f"{name} must have the shape {wanted}, got {array.shape}")
            if array.dtype.kind not in "iuf":
                raise TypeError(
                    f"{name} must be an array of real numbers, got the type {array.dtype}"
                )
            object.__setattr__(self, name, array)

    def _check_movies(self) -> None:
        for name in _IN_MOVIE:
            if (given := getattr(self, name)) is None:
                continue
            array = np.asarray(given)
            if array.shape not in ((), (len(self),)):
                raise ValueError(
                    f"{name} must be one value, or one for each of {len(self)} tracks, got the "
                    f"shape {array.shape}"
                )
            kind = array.dtype.kind
            whole = kind in "iu" or (kind == "f" and np.all((array % 1 == 0) & (abs(array) < 1e18)))
            if name == "first_frame" and not whole:
                raise ValueError(f"first_frame must hold whole numbers, got {reprlib.repr(given)}")
            each = np.broadcast_to(array, len(self)).astype(np.int64 if whole else str)
            object.__setattr__(self, name, each)

    def __len__(self) -> int:
        return len(self.position)

    def __getitem__(self, index: Any) -> "Tracks":
        rows = chosen_rows(index, len(self))
        fields = {name: getattr(self, name) for name in (*_ARRAYS[1:], *_OF_A_TRACK)}
        chosen = {name: array[rows] for name, array in fields.items() if array is not None}
        return replace(self, names=self.names and [self.names[k] for k in rows], **chosen)

    def after(self, time: float) -> "Tracks":
        """The same tracks without their frames before `time`, as for a burn-in.

        The time is on the tracks' own clock, and the frames that stay keep theirs.
        """
        time = check.number("time", time, high=float(self.time[-1]))
        rounding = 1e-6 * np.ptp(self.time[:2])
        start = int(np.searchsorted(self.time, time - rounding))
        arrays = {name: getattr(self, name) for name in _ARRAYS[1:]}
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
        return cls(**pooled(parts, _ARRAYS[1:]))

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
        import pandas as pd

        run, frame = np.nonzero(np.isfinite(self.position).all(axis=2))
        table = {"particle": run, "frame": frame, "time": self.time[frame]}
        table.update(zip("xyz", self.position[run, frame].T, strict=False))
        if self.names is not None:
            table["name"] = np.array(self.names, dtype=object)[run]
        return pd.DataFrame(table)

    def to_csv(self, path: str | os.PathLike[str], *, cells: bool = False) -> None:
        """Write a row for each point, as a table that `read_tracks` reads back.

        It keeps the positions, the frame interval, the units, the box, and each track's name,
        movie and first frame. Only `save` also keeps what a simulation adds to those. With
        `cells`, it writes the tracks of `cells`.
        """
        check.instance("cells", cells, bool, np.bool_)
        if cells:
            return self.cells().to_csv(path)
        checked_ending(path, ".csv", ".txt")
        table = replace(self, names=None).to_dataframe()
        run = table["particle"].to_numpy()
        if self.first_frame is not None:
            table["frame"] += self.first_frame[run]
            table["time"] = table["frame"] * np.ptp(self.time[:2])
        for column, texts in ("track name", self.names), ("movie", self.movie):
            each = [""] * len(self) if texts is None else [inert(str(text)) for text in texts]
            table[column] = np.array(each, dtype=object)[run]
        for axis, width in zip("xyz", self.box or (), strict=False):
            table[f"box {axis}"] = width
        units = {"time": self.time_unit} | dict.fromkeys("xyz", self.length_unit)
        names = {name: inert(f"{name} ({unit})") for name, unit in units.items() if unit}
        names["frame"] = "frame in track" if self.first_frame is None else "frame"
        with replacing(path) as file:
            table = table.rename(columns=names)  # Excel knows UTF-8 only by its mark
            table.to_csv(file, index=False, encoding="utf-8-sig", quoting=csv.QUOTE_NONNUMERIC)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one NumPy ``.npz`` file at exactly `path`. A failure leaves an old file whole."""
        check.instance("path", path, str, os.PathLike)
        if ending(path) in _OTHER_FORMATS:
            warnings.warn(
                f"{path} will be a NumPy .npz file, whatever its ending says. For a table, use "
                "to_csv.",
                stacklevel=2,
            )
        arrays = {name: getattr(self, name) for name in _ARRAYS if getattr(self, name) is not None}
        # The oldest version that will do, so that an older cpmlib opens all that it can.
        of_arrays = 3 if "cell_memory" in arrays else 2 if arrays.keys() & CELL_ARRAYS else 1
        version = max(of_arrays, format_needed(self.model))
        of_model: dict[str, Any] = {}
        header = {"format": FORMAT, "version": version, "model": to_record(self.model, of_model)}
        header.update({name: getattr(self, name) for name in _DETAILS})
        if self.box != _box_of(self.model):
            header.update(box=self.box, version=4)
        places = {name: getattr(self, name) for name in _OF_A_TRACK}
        header.update({name: each.tolist() for name, each in places.items() if each is not None})
        header["arrays"] = sorted(arrays | of_model)
        write = np.savez_compressed if of_model else np.savez  # labels and matrices shrink well
        with replacing(path) as file:
            write(file, header=json.dumps(header), **arrays, **of_model)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Tracks":
        """Read a file that `save` wrote. A damaged, foreign or newer one raises `ValueError`."""
        check.instance("path", path, str, os.PathLike)
        arrays, header = read_archive(path), {}
        with suppress(TypeError, ValueError):
            header = dict(json.loads(str(arrays.pop("header", ""))))
        if header.get("format") != FORMAT:
            raise ValueError(f"{path} is {FOREIGN}")
        version = header.get("version")
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise ValueError(
                f"{path} has format version {version}, newer than the version {FORMAT_VERSION} "
                "that this cpmlib reads. Upgrade cpmlib."
            )
        try:
            check.whole("version", version, 1)
            if sorted(arrays) != header["arrays"]:
                raise ValueError(f"it should hold {header['arrays']}, but holds {sorted(arrays)}")
            details = {name: header[name] for name in _DETAILS}
            details |= {name: header.get(name) for name in (*_OF_A_TRACK, "box")}
            details |= {name: arrays[name] for name in _ARRAYS if name in arrays}
            return cls(model=from_record(header["model"], arrays), **details)
        except (KeyError, TypeError, ValueError) as error:
            raise ValueError(f"{path} is damaged: {error}") from error


def _box_of(model: Model | Particles | None) -> tuple[int, ...] | None:
    return getattr(model, "widths", None) or None


def _check_clock(time: NDArray[np.float64]) -> None:
    if time.ndim != 1 or len(time) == 0 or np.isnan(time).any():
        raise ValueError(f"time must have the shape (frames,) and no NaN, got {time!r}")
    steps = np.diff(time)
    if len(steps) and (steps.min() <= 0 or np.ptp(steps) > 1e-3 * steps.max()):
        raise ValueError(
            f"time must rise in equal steps, got steps from {steps.min():g} to {steps.max():g}. "
            "Mark a missing frame with NaN in position."
        )
