"""Tracks as a table with a row for each point."""

import csv
import os
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from .._support.files import checked_ending, inert, replacing
from .arrays import Arrays

if TYPE_CHECKING:
    import pandas as pd


def as_dataframe(tracks: Arrays) -> "pd.DataFrame":
    import pandas as pd

    run, frame = np.nonzero(np.isfinite(tracks.position).all(axis=2))
    table = {"particle": run, "frame": frame, "time": tracks.time[frame]}
    table.update(zip("xyz", tracks.position[run, frame].T, strict=False))
    if tracks.names is not None:
        table["name"] = np.array(tracks.names, dtype=object)[run]
    return pd.DataFrame(table)


def write_csv(tracks: Arrays, path: str | os.PathLike[str]) -> None:
    checked_ending(path, ".csv", ".txt")
    table = as_dataframe(replace(tracks, names=None))
    run = table["particle"].to_numpy()
    if tracks.first_frame is not None:
        table["frame"] += tracks.first_frame[run]
        table["time"] = table["frame"] * np.ptp(tracks.time[:2])
    for column, texts in ("track name", tracks.names), ("movie", tracks.movie):
        each = [""] * len(tracks) if texts is None else [inert(str(text)) for text in texts]
        table[column] = np.array(each, dtype=object)[run]
    for axis, width in zip("xyz", tracks.box or (), strict=False):
        table[f"box {axis}"] = width
    units = {"time": tracks.time_unit} | dict.fromkeys("xyz", tracks.length_unit)
    names = {name: inert(f"{name} ({unit})") for name, unit in units.items() if unit}
    names["frame"] = "frame in track" if tracks.first_frame is None else "frame"
    with replacing(path) as file:
        table = table.rename(columns=names)  # Excel knows UTF-8 only by its mark
        table.to_csv(file, index=False, encoding="utf-8-sig", quoting=csv.QUOTE_NONNUMERIC)
