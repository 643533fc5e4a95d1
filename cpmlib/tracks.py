"""Trajectories, simulated or measured, and the file that stores them."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _checks as check
from ._files import replacing
from .model import Model, Particles, format_needed, from_record, to_record

if TYPE_CHECKING:
    import pandas as pd

FORMAT = "cpmlib tracks"
FORMAT_VERSION = 2
_ARRAYS = ("time", "position", "heading")
_DETAILS = ("seed", "names", "length_unit", "time_unit", "source")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Tracks:
    """Trajectories on one evenly spaced clock.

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
    names
        One name for each track.
    length_unit, time_unit
        Shown in results and on axes. Empty where unknown.
    source
        Where measured tracks came from, and what was left out. Shown when they are printed.
    """

    time: NDArray[np.float64]
    position: NDArray[np.float64]
    heading: NDArray[np.float64] | None = None
    model: Model | Particles | None = None
    seed: int | None = None
    names: Sequence[str] | None = None
    length_unit: str = ""
    time_unit: str = ""
    source: str = ""

    def __post_init__(self) -> None:
        for name in _ARRAYS if self.heading is not None else ("time", "position"):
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
        check.instance("model", self.model, Model, Particles, type(None))
        for name in ("length_unit", "time_unit", "source"):
            check.instance(name, getattr(self, name), str)
        if self.seed is not None:
            object.__setattr__(self, "seed", check.whole("seed", self.seed, 0))
        if self.names is not None:
            check.instance("names", self.names, list, tuple, range, np.ndarray)
            if len(self.names) != shape[0]:
                raise ValueError(f"names must name all {shape[0]} tracks, got {len(self.names)}")
            object.__setattr__(self, "names", tuple(map(str, self.names)))

    def __repr__(self) -> str:
        runs, frames, dim = self.position.shape
        points = np.isfinite(self.position).all(axis=2).sum()
        tracks = "1 track" if runs == 1 else f"{runs:,} tracks"
        lines = [f"{tracks} in {dim}D: {points:,} points, up to {frames:,} frames each"]
        if frames > 1:
            interval = f"{self.time[1] - self.time[0]:g} {self.time_unit}".strip()
            lines.append(
                f"frame interval: {interval}; length unit: {self.length_unit or 'unknown'}"
            )
        if self.model is not None:
            lines.append(f"{self.model}, seed {self.seed}")
        return "\n".join([*lines, self.source]).strip()

    def to_dataframe(self) -> "pd.DataFrame":
        """A row for each point, in trackpy's columns: particle, frame, x, y and perhaps z.

        There is also a column `time`, and `name` where the tracks have names.
        """
        import pandas as pd

        run, frame = np.nonzero(np.isfinite(self.position).all(axis=2))
        table = {"particle": run, "frame": frame, "time": self.time[frame]}
        table.update(zip("xyz", self.position[run, frame].T, strict=False))
        if self.names is not None:
            table["name"] = np.array(self.names, dtype=object)[run]
        return pd.DataFrame(table)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one NumPy ``.npz`` file at exactly `path`. A failure leaves an old file whole."""
        check.instance("path", path, str, os.PathLike)
        version = format_needed(self.model)  # so that an older cpmlib opens all that it can
        header = {"format": FORMAT, "version": version, "model": to_record(self.model)}
        header.update({name: getattr(self, name) for name in _DETAILS})
        arrays = {name: getattr(self, name) for name in _ARRAYS if getattr(self, name) is not None}
        header["arrays"] = sorted(arrays)
        with replacing(path) as file:
            np.savez(file, header=json.dumps(header), **arrays)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Tracks":
        """Read a file that `save` wrote. A damaged, foreign or newer one raises `ValueError`."""
        check.instance("path", path, str, os.PathLike)
        header, arrays = _unpack(path)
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
            return cls(model=from_record(header["model"]), **details, **arrays)
        except (KeyError, TypeError, ValueError) as error:
            raise ValueError(f"{path} is damaged: {error}") from error


def _unpack(path: str | os.PathLike[str]) -> tuple[dict[str, Any], dict[str, Any]]:
    foreign = ValueError(
        f"{path} is not a file that Tracks.save wrote. For a tracker's export, use read_tracks."
    )
    with open(path, "rb") as file:
        start = file.read(2)
        if not start:
            raise ValueError(f"{path} is damaged: it is empty")
        if start != b"PK":
            raise foreign
        file.seek(0)
        try:
            with np.load(file, allow_pickle=False) as stored:
                header = json.loads(str(stored["header"])) if "header" in stored else None
                if isinstance(header, dict) and header.get("format") == FORMAT:
                    return header, {name: stored[name] for name in stored if name != "header"}
        except MemoryError:
            raise
        except Exception as error:  # zipfile and numpy raise a dozen kinds for a broken archive
            raise ValueError(f"{path} is damaged: {error}") from error
    raise foreign


def _check_clock(time: NDArray[np.float64]) -> None:
    if time.ndim != 1 or len(time) == 0 or np.isnan(time).any():
        raise ValueError(f"time must have the shape (frames,) and no NaN, got {time!r}")
    steps = np.diff(time)
    if len(steps) and (steps.min() <= 0 or np.ptp(steps) > 1e-3 * steps.max()):
        raise ValueError(
            f"time must rise in equal steps, got steps from {steps.min():g} to {steps.max():g}. "
            "Mark a missing frame with NaN in position."
        )
