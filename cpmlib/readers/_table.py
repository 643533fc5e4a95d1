"""Rows of text under a header, wherever they came from."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import pandas as pd

from ..tracks.units import Quantity
from ._advice import Log
from ._trackers import OWN, Tracker

Row = tuple[int, list[str]]  # a line's number, and its cells
NUMBER = re.compile(r"\s*[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?\s*")
LABEL_REPEATS = 2  # times that each value of a label stands in the first rows, on average


@dataclass(frozen=True)
class Table:
    """The `rows` can be gone through once, and `headings` is complete only then."""

    tracker: Tracker
    header: list[str]
    rows: Iterator[Row]
    interval: Quantity | None = None  # between frames, if the file states it
    sample: list[list[str]] = field(default_factory=list)  # the first rows of numbers
    headings: list[int] = field(default_factory=list)  # lines that open a track's block of rows
    typed: pd.DataFrame | None = None  # the same rows with their own types, where they have any
    sheet: str | None = None
    size: float = math.inf  # of its file on disk
    log: Log = field(default_factory=Log)

    @property
    def is_own(self) -> bool:
        """Whether it is as `Tracks.to_csv` wrote it, so that nothing need be guessed."""
        return self.tracker == OWN and self.sheet is None

    def label_columns(self) -> list[int]:
        """Those that start with only a few different words or whole numbers, likeliest first."""
        found = []
        for i, column in enumerate(zip(*self.sample, strict=False)):
            values = set(column)
            measured = any(NUMBER.fullmatch(v) and re.search(r"[.,]\d*[1-9]", v) for v in values)
            if "" not in values and len(values) <= len(column) / LABEL_REPEATS and not measured:
                found.append((all(map(NUMBER.fullmatch, values)), len(values), i))
        return [i for *_, i in sorted(found) if i < len(self.header)]


def fits(row: list[str], header: list[str]) -> bool:
    """Whether the row has a cell for each name. Trailing separators do not count."""
    width = len(header)
    if len(row) == width:
        return True
    while width and not header[width - 1]:
        width -= 1
    return 0 < width <= len(row) and not "".join(row[width:]).strip()
