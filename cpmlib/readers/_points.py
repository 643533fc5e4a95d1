"""One typed table of points, from a DataFrame or from text, of which little is held at a time."""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from .._checks import HUGE
from .._files import as_typed
from .._room import refuse_if_no_room
from .._units import unit_name
from . import _limits as limits
from ._advice import Doubt
from ._header import NUMBER, Row, Table, fits
from ._layouts import label_columns, one_row_a_point
from ._names import OWN, ROLES, Columns, split_name
from ._numbers import Numbers, as_text
from ._roles import MAIN, pick_columns

BYTES_PER_ROW = 400  # at the peak, on the way from these points to their tracks
BLOCK = 5_000  # rows
WHOLE = 0.002  # a frame's number may be this far off, if it was computed from rounded times
NUMERIC = ("frame", "time", "x", "y", "z", "parent_frame")


@dataclass
class Points:
    """A row for each point, with a column for each role and one for the line it came from."""

    data: pd.DataFrame
    table: Table
    names: dict[str, str]
    units: dict[str, str]
    notes: list[str] = field(default_factory=list)
    warnings: list[str | Doubt] = field(default_factory=list)

    def roles(self, kind: str) -> list[str]:
        """The roles of a kind that several columns may play, as "label 4" is of "label"."""
        return [role for role in self.data if role.startswith(f"{kind} ")]

    @property
    def clock(self) -> str:
        """The role that places the points in time."""
        return "frame" if "frame" in self.data else "time"

    @property
    def axes(self) -> list[str]:
        return [axis for axis in "xyz" if axis in self.data]


def read_points(table: Table, chosen: Columns) -> Points:
    size = table.size
    table, chosen = one_row_a_point(table, chosen)
    picked = pick_columns(table.header, chosen)
    if "movie" not in chosen:
        picked |= {f"label {i}": i for i in label_columns(table) if i not in picked.values()}
    names = {role: table.header[i] or f"column {i}" for role, i in picked.items()}
    units = {role: split_name(table.header[i])[1] for role, i in picked.items()}
    if table.format == OWN:  # its units are as we wrote them
        units = {
            role: as_typed(table.header[i]).partition(" (")[2][:-1] for role, i in picked.items()
        }
    numbers = Numbers(names)
    rows, blocks, count = _below_header_rows(table, picked, units), [], 0
    if table.typed is None:
        made = _from_text(rows, table.header, picked, numbers)
    else:
        made = (_from_typed(table.typed.loc[n:], picked, numbers) for n, _ in islice(rows, 1))
    for block in made:
        blocks.append(block)
        count += len(block)
        limits.ROWS.check(count, size)
        refuse_if_no_room(BYTES_PER_ROW * count, f"a table of {count:,} rows or more")
    if not count:
        raise ValueError("the table is empty: it has a header but no rows. Export it again.")
    points = Points(pd.concat(filter(len, blocks), ignore_index=True), table, names, units)
    points.warnings += table.warnings
    if numbers.has_decimal_commas(points.data):
        points.notes.append("commas were read as decimal marks")
    frames = points.data.get("frame")
    if frames is not None and (abs(frames - frames.round()) > WHOLE).any():
        _take_frames_for_times(points)
    return points


def _take_frames_for_times(points: Points) -> None:
    """Columns such as Slice and Timepoint count frames, unless their numbers have fractions."""
    frames, name = points.data.pop("frame"), points.names.pop("frame")
    if "time" not in points.data:
        points.data["time"], points.names["time"] = frames, name
        points.units["time"] = points.units["frame"]
    points.notes.append(f"{name!r} holds fractions, so it does not count frames")


def _below_header_rows(
    table: Table, picked: dict[str, int], units: dict[str, str]
) -> Iterator[Row]:
    """Skip the rows of words below the header, such as TrackMate's three, and note their units."""
    for line, cells in table.rows:
        position = "".join(cells[picked["x"] : picked["x"] + 1])
        if any(map(NUMBER.fullmatch, cells)) or NUMBER.match(position):
            return chain([(line, cells)], table.rows)
        for role, i in picked.items() if fits(cells, table.header) else ():
            cell = cells[i].strip() if i < len(cells) else ""
            name, unit = split_name(cell)
            others = (ROLES[other][0] for other in MAIN if other != role)
            if role in ("x", "y") and re.fullmatch("|".join(others), name):
                raise ValueError(f"line {line} is a second, different header. Remove one.")
            units[role] = units[role] or unit or unit_name(cell, known_only=True)
    return table.rows


def _from_text(
    rows: Iterator[Row], header: list[str], picked: dict[str, int], numbers: Numbers
) -> Iterator[pd.DataFrame]:
    pick, width = itemgetter(*picked.values()), len(header)
    for first in rows:
        lines, kept = [], []
        for line, cells in chain([first], islice(rows, BLOCK)):
            if len(cells) == width or _mended(line, cells, header):
                lines.append(line)
                kept += pick(cells)
        block: dict[str, object] = {"line": np.array(lines)}
        for k, role in enumerate(picked):
            column = kept[k :: len(picked)]
            if role in NUMERIC:
                block[role] = numbers.read(role, column, lines)
            else:  # interned, so that a million rows share a few strings
                block[role] = pd.Series(list(map(sys.intern, column)), dtype=object)
        yield pd.DataFrame(block)


def _mended(line: int, cells: list[str], header: list[str]) -> bool:
    """Pad a row that only lacks trailing separators. False for a blank line or a comment."""
    if fits(cells, header):
        cells += [""] * (len(header) - len(cells))
        return True
    text = "".join(cells).strip(" \t\x1a")
    if not text or text.startswith(("#", "```")) and not NUMBER.fullmatch(cells[-1]):
        return False
    raise ValueError(
        f"line {line} has {len(cells)} cells where the table has {len(header)} columns. Mend or "
        "remove it. A cell that holds the separator, as a decimal comma may, needs quotes. A short "
        "last line means that the file was cut off."
    )


def _from_typed(frame: pd.DataFrame, picked: dict[str, int], numbers: Numbers) -> pd.DataFrame:
    block = pd.DataFrame({"line": frame.index}, frame.index)
    for role, i in picked.items():
        if role in NUMERIC and frame[i].dtype.kind in "iuf" and not (frame[i].abs() > HUGE).any():
            block[role] = frame[i].astype(float)
            continue
        column = frame[i].map(as_text) if frame[i].dtype == object else frame[i]
        codes, found = pd.factorize(column, use_na_sentinel=False)
        texts: Any = np.array([*map(as_text, found)], dtype=object)[codes]
        read = numbers.read(role, texts, frame.index) if role in NUMERIC else texts
        block[role] = pd.Series(read, frame.index, read.dtype)
    return block
