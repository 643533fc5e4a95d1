"""One typed table of points, from a DataFrame or from text, of which little is held at a time."""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice
from operator import itemgetter
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._support.checks import HUGE
from .._support.files import as_typed
from .._support.messages import Refusal
from .._support.room import refuse_if_no_room
from ..tracks.units import unit_name
from . import _limits as limits
from ._advice import Log
from ._names import AXES, MAIN, ROLES, Aside, Extra, Role, split_name
from ._numbers import Numbers, as_text
from ._table import NUMBER, Row, Table, fits

BYTES_PER_ROW = 400  # at the peak, on the way from these points to their tracks
BLOCK = 5_000  # rows
WHOLE = 0.002  # a frame's number may be this far off, if it was computed from rounded times
NUMERIC = (Role.FRAME, Role.TIME, *AXES, Role.PARENT_FRAME)

Key = Role | Extra
Picked = dict[Key, int]  # the index of each column in the header


class Column(NamedTuple):
    name: str
    unit: str = ""


@dataclass(frozen=True)
class Points:
    """A row for each point, with a column for each key and one for the line it came from."""

    data: pd.DataFrame
    table: Table
    columns: dict[Key, Column]
    ids_are_spots: bool = False  # whether the track's column only holds each point's own id

    def __contains__(self, key: Key) -> bool:
        return key in self.data

    def name(self, key: Key) -> str:
        return self.columns[key].name

    def unit(self, key: Key) -> str:
        return self.columns[key].unit

    def extras(self, *kinds: Aside) -> list[Extra]:
        return [key for key in self.data if isinstance(key, Extra) and key.kind in kinds]

    @property
    def log(self) -> Log:
        return self.table.log

    @property
    def clock(self) -> Role:
        """The role that places the points in time."""
        return Role.FRAME if Role.FRAME in self else Role.TIME

    @property
    def axes(self) -> list[Role]:
        return [axis for axis in AXES if axis in self]

    def with_column(self, key: Key, values: Any, name: str = "", unit: str = "") -> Self:
        data = self.data.copy(deep=False)
        data[key] = values
        named = {key: Column(name, unit)} if name else {}
        return replace(self, data=data, columns=self.columns | named)

    def without(self, key: Key) -> Self:
        data = self.data.copy(deep=False)
        del data[key]
        return replace(self, data=data)

    def description(self) -> list[str]:
        sheet = "" if self.table.sheet is None else f" in the sheet {self.table.sheet!r}"
        columns = ", ".join(f"{role} = {self.name(role)!r}" for role in MAIN if role in self)
        return [f"format: {self.table.tracker.name}{sheet}", f"columns: {columns}"]


@dataclass(frozen=True, kw_only=True)
class Tracked(Points):
    """Sorted by track and time. The track and the movie are indices into these lists of names."""

    tracks: list[str]
    movies: list[str]

    @cached_property
    def first(self) -> NDArray[np.bool_]:
        """For each point, whether it is the first of its track."""
        return np.diff(self.data[Role.TRACK].to_numpy(), prepend=-1) != 0


def read_points(table: Table, picked: Picked) -> Points:
    columns = {key: _column(table, i) for key, i in picked.items()}
    rows, columns = _below_header_rows(table, picked, columns)
    numbers = Numbers({key: columns[key].name for key in NUMERIC if key in columns})
    if table.typed is None:
        made = _from_text(rows, table.header, picked, numbers)
    else:
        made = (_from_typed(table.typed.loc[n:], picked, numbers) for n, _ in islice(rows, 1))
    blocks, count = [], 0
    for block in made:
        blocks.append(block)
        count += len(block)
        limits.ROWS.check(count, table.size)
        refuse_if_no_room(BYTES_PER_ROW * count, f"a table of {count:,} rows or more")
    if not count:
        raise Refusal("the table is empty: it has a header but no rows. Export it again.")
    points = Points(pd.concat(filter(len, blocks), ignore_index=True), table, columns)
    if numbers.has_decimal_commas(points.data):
        points.log.notes.append("commas were read as decimal marks")
    return _with_whole_frames(points)


def _column(table: Table, i: int) -> Column:
    cell = table.header[i]
    # Our own table's units are as we wrote them.
    unit = as_typed(cell).partition(" (")[2][:-1] if table.is_own else split_name(cell)[1]
    return Column(cell or f"column {i}", unit)


def _with_whole_frames(points: Points) -> Points:
    """Columns such as Slice and Timepoint count frames, unless their numbers have fractions."""
    frames = points.data.get(Role.FRAME)
    if frames is None or not (abs(frames - frames.round()) > WHOLE).any():
        return points
    name, unit = points.columns[Role.FRAME]
    points.log.notes.append(f"{name!r} holds fractions, so it does not count frames")
    points = points.without(Role.FRAME)
    return points if Role.TIME in points else points.with_column(Role.TIME, frames, name, unit)


def _below_header_rows(
    table: Table, picked: Picked, columns: dict[Key, Column]
) -> tuple[Iterator[Row], dict[Key, Column]]:
    """Skip the rows of words below the header, such as TrackMate's three, and take their units."""
    x, columns = picked[Role.X], dict(columns)
    for line, cells in table.rows:
        if any(map(NUMBER.fullmatch, cells)) or NUMBER.match("".join(cells[x : x + 1])):
            return chain([(line, cells)], table.rows), columns
        for key, i in picked.items() if fits(cells, table.header) else ():
            cell = cells[i].strip() if i < len(cells) else ""
            name, unit = split_name(cell)
            others = (ROLES[other][0] for other in MAIN if other != key)
            if key in (Role.X, Role.Y) and re.fullmatch("|".join(others), name):
                raise Refusal(f"line {line} is a second, different header. Remove one.")
            unit = columns[key].unit or unit or unit_name(cell, known_only=True)
            columns[key] = columns[key]._replace(unit=unit)
    return table.rows, columns


def _from_text(
    rows: Iterator[Row], header: list[str], picked: Picked, numbers: Numbers
) -> Iterator[pd.DataFrame]:
    pick, width = itemgetter(*picked.values()), len(header)
    for first in rows:
        lines, kept = [], []
        for line, cells in chain([first], islice(rows, BLOCK)):
            if len(cells) == width or _mended(line, cells, header):
                lines.append(line)
                kept += pick(cells)
        block: dict[Key, object] = {Role.LINE: np.array(lines)}
        for k, key in enumerate(picked):
            column = kept[k :: len(picked)]
            if isinstance(key, Role) and key in NUMERIC:
                block[key] = numbers.read(key, column, lines)
            else:  # interned, so that a million rows share a few strings
                block[key] = pd.Series(list(map(sys.intern, column)), dtype=object)
        yield pd.DataFrame(block)


def _mended(line: int, cells: list[str], header: list[str]) -> bool:
    """Pad a row that only lacks trailing separators. False for a blank line or a comment."""
    if fits(cells, header):
        cells += [""] * (len(header) - len(cells))
        return True
    text = "".join(cells).strip(" \t\x1a")
    if not text or text.startswith(("#", "```")) and not NUMBER.fullmatch(cells[-1]):
        return False
    raise Refusal(
        f"line {line} has {len(cells)} cells where the table has {len(header)} columns. Mend or "
        "remove it. A cell that holds the separator, as a decimal comma may, needs quotes. A short "
        "last line means that the file was cut off."
    )


def _from_typed(frame: pd.DataFrame, picked: Picked, numbers: Numbers) -> pd.DataFrame:
    block: dict[Key, Any] = {Role.LINE: frame.index}
    for key, i in picked.items():
        if key in NUMERIC and frame[i].dtype.kind in "iuf" and not (frame[i].abs() > HUGE).any():
            block[key] = frame[i].astype(float)
            continue
        column = frame[i].map(as_text) if frame[i].dtype == object else frame[i]
        codes, found = pd.factorize(column, use_na_sentinel=False)
        values: Any = np.array([*map(as_text, found)], dtype=object)[codes]
        if isinstance(key, Role) and key in NUMERIC:
            values = numbers.read(key, values, frame.index)
        block[key] = pd.Series(values, frame.index, values.dtype)
    return pd.DataFrame(block, frame.index)
