"""What `Tracks` holds, and the checks that its parts fit together."""

import reprlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import checks as check
from ..model import Model, Particles

CELL_ARRAYS = ("cell_position", "cell_polarity", "cell_contacts", "pieces", "cell_memory")
ARRAYS = ("time", "position", "heading", *CELL_ARRAYS)
IN_MOVIE = ("first_frame", "movie", "family")
OF_A_TRACK = (*IN_MOVIE, "broken")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Arrays:
    """The fields of `Tracks`, which describes them."""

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
        if (box := box_of(self.model) if self.box is None else self.box) is not None:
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
        for name in IN_MOVIE:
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


def movie_numbers(tracks: Arrays) -> NDArray[np.int64]:
    """For each track, its movie as a number from 0."""
    if tracks.movie is None:
        return np.zeros(len(tracks), np.int64)
    return np.unique(tracks.movie, return_inverse=True)[1]


def steps_of(tracks: Arrays) -> tuple[NDArray[Any], ...]:
    """For each step from a point to the next: its track, its last frame, its frames, its vector."""
    track, slot = np.nonzero(~np.isnan(tracks.position).any(axis=2))
    within, vectors = np.diff(track) == 0, np.diff(tracks.position[track, slot], axis=0)
    return track[1:][within], slot[1:][within], np.diff(slot)[within], vectors[within]


def family_numbers(tracks: Arrays) -> NDArray[np.int64]:
    """For each track, its family as a number from 0."""
    if tracks.family is None:
        return np.arange(len(tracks))
    within = np.unique(tracks.family, return_inverse=True)[1]
    return np.unique(movie_numbers(tracks) * len(tracks) + within, return_inverse=True)[1]


def box_of(model: Model | Particles | None) -> tuple[int, ...] | None:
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
