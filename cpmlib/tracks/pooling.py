"""Choose some of the tracks, and pool several `Tracks`."""

import hashlib
import math
import reprlib
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._support.messages import Refusal
from .arrays import ARRAYS, Arrays, family_numbers

SAME_CLOCK = 0.01  # the intervals of real movies differ a little
TELLING = 10  # different numbers in a track. Two shorter ones may agree by chance.


def chosen_rows(index: Any, count: int) -> Any:
    """The numbers of the tracks that `index` chooses among `count`."""
    if hasattr(index, "sort_index") and index.dtypes is np.dtype(bool):
        index = index.sort_index()  # a pandas mask knows its rows, even if its table was sorted
    given = np.arange(count)[index] if isinstance(index, slice) else np.atleast_1d(index)
    if isinstance(index, tuple) or given.ndim > 1 or (given.size and given.dtype.kind not in "iub"):
        raise TypeError(
            "index must be a whole number, a slice, a list of whole numbers or a mask, got "
            f"{reprlib.repr(index)}"
        )
    try:
        rows = np.arange(count)[given] if given.size else given
    except IndexError as error:
        raise IndexError(f"index does not fit {count:,} tracks: {error}") from None
    if not rows.size:
        raise ValueError(f"index must choose at least one track, got {reprlib.repr(index)}")
    return rows


def pooled(parts: Sequence[Arrays]) -> dict[str, Any]:
    """The fields that all parts have. Of the arrays, those that can be padded or need not be."""
    longest = max(parts, key=lambda part: len(part.time))
    for part in parts:
        check_alike(longest, part)
    fields: dict[str, Any] = {
        "time": longest.time,
        "length_unit": longest.length_unit,
        "time_unit": longest.time_unit,
        "source": "\n".join(dict.fromkeys(part.source for part in parts if part.source)),
    }
    for name in ARRAYS[1:]:
        each = [_padded(getattr(part, name), len(longest.time)) for part in parts]
        if all(a is not None and a.shape[1:] == each[0].shape[1:] for a in each):
            fields[name] = np.concatenate(each)
    for name in ("model", "seed", "box"):
        if all(getattr(part, name) == getattr(longest, name) for part in parts):
            fields[name] = getattr(longest, name)
    if "box" not in fields and "cell_position" in fields:
        warnings.warn(
            "these runs differ in their periodic box, so the joined tracks have none, and their "
            "cells would form wrong clusters. Use find_clusters on each part",
            stacklevel=3,
        )
    return fields | _of_each_track(parts) | {"family": _families(parts)}


def _of_each_track(parts: Sequence[Arrays]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    if all(part.first_frame is not None for part in parts):
        fields["first_frame"] = np.concatenate([np.asarray(part.first_frame) for part in parts])
    if any(part.broken is not None for part in parts):
        each = [np.zeros(len(p), bool) if p.broken is None else p.broken for p in parts]
        fields["broken"] = np.concatenate(each)
    if any(part.names for part in parts):
        fields["names"] = [name for part in parts for name in part.names or range(len(part))]
    if any(part.movie is not None or part.first_frame is not None for part in parts):
        fields["movie"] = _movies(parts)
    return fields


def _families(parts: Sequence[Arrays]) -> Any:
    """A copy joins the family of its original. None if all tracks are independent."""
    if copies := _copies(parts):
        warnings.warn(
            f"{len(copies):,} of the joined tracks repeat others, as when two calls of simulate "
            "share a seed. They are not independent. Give each call its own seed, or drop them",
            stacklevel=4,
        )
    elif all(part.family is None for part in parts):
        return None
    starts = np.cumsum([0, *map(len, parts)])
    family = np.concatenate([starts[k] + family_numbers(p) for k, p in enumerate(parts)])
    family[list(copies)] = family[list(copies.values())]
    return family


def _copies(parts: Sequence[Arrays]) -> dict[int, int]:
    """For each track that repeats one of an earlier part, as far as all go, that one's number."""
    frames = min(len(part.time) for part in parts)
    earlier: dict[bytes, int] = {}
    copies, start = {}, 0
    for part in parts:
        # A run is known by its first heading, a random real number. That also finds the runs of
        # two models with one seed, whose cells get the same random turns.
        headings = None if part.seed is None else part.heading
        marks = part.position[:, :frames] if headings is None else headings[:, 0]
        for k, mark in enumerate(marks):
            first = earlier.setdefault(hashlib.sha256(mark.tobytes()).digest(), start + k)
            if first < start and (headings is not None or len(np.unique(mark)) >= TELLING):
                copies[start + k] = first
        start += len(part)
    return copies


def check_alike(one: Arrays, other: Arrays) -> None:
    """Refuse two parts that cannot be pooled."""
    for what, a, b in [
        ("number of dimensions", one.position.shape[2], other.position.shape[2]),
        ("length_unit", one.length_unit, other.length_unit),
        ("time_unit", one.time_unit, other.time_unit),
        # Single cells in a box are whole laps apart. For the centres of runs that does not matter.
        ("box", *(part.box if part.names else None for part in (one, other))),
    ]:
        if a != b:
            raise Refusal(f"tracks that are joined must share their {what}, got {a!r} and {b!r}")
    if len(other.time) > 1:
        first, second = (part.time[1] - part.time[0] for part in (one, other))
        if not math.isclose(first, second, rel_tol=SAME_CLOCK):
            raise Refusal(
                f"tracks that are joined must share their frame interval, got {first:g} and "
                f"{second:g}"
            )


def _padded(array: Any, frames: int) -> Any:
    if array is None or array.shape[1] == frames:
        return array
    if array.dtype.kind != "f":
        return None
    widths = [(0, 0), (0, frames - array.shape[1])] + [(0, 0)] * (array.ndim - 2)
    return np.pad(array, widths, constant_values=np.nan)


def _movies(parts: Sequence[Arrays]) -> Any:
    """One label is one movie, unless two parts have the same track in it."""
    labels = [part.movie.tolist() if part.movie is not None else [""] * len(part) for part in parts]
    held = [
        set(zip(own, p.names or (), strict=False)) for own, p in zip(labels, parts, strict=True)
    ]
    distinct = len(set().union(*held)) == sum(map(len, held))
    if distinct and all(part.movie is not None for part in parts):
        return [label for own in labels for label in own]
    return [f"{k}/{label}".removesuffix("/") for k, own in enumerate(labels) for label in own]
