"""Read the cells of a column: ids, and numbers with decimal points or commas."""

import re
import reprlib
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._support.checks import HUGE
from .._support.messages import Blank, Option, Refusal
from ..tracks.units import tidy
from ._names import Role

Texts = NDArray[np.object_]
MISSING = {"", "na", "n/a", "#n/a", "<na>", "nan", "none", "null"}
# Some programs write ø, the empty set.
_NO_TRACK = MISSING | {"-1", "ø", "ã", "untracked", "unassigned", "unlinked", "no track"}
_NO_TRACK |= {"total", "sum", "mean", "average"}
# A comma that cannot be marking thousands, as the one in 1,250 could.
_DECIMAL_COMMA = re.compile(r",(?!\d{3}\s*$)|^\s*[-+]?(0|\d{4,})?,", re.MULTILINE)


def as_text(value: object) -> str:
    """A cell of a workbook or a DataFrame."""
    return "" if pd.isna(value) is True else str(value)


def texts(column: pd.Series, spell: Callable[[str], str] = str) -> Texts:
    codes, found = pd.factorize(column)
    return np.array([spell(tidy(text)) for text in found], dtype=object)[codes]


def plain_ids(column: pd.Series) -> Texts:
    """One spelling for each id, and "" for none."""
    return texts(column, _plain_id)


def _plain_id(text: str) -> str:
    if whole := re.fullmatch(r"(-?\d+)[.,]0+", text):
        text = whole[1]
    elif re.fullmatch(r"-?\d([.,]\d+)?[eE][-+]\d\d", text):
        text = repr(float(text.replace(",", "."))).removesuffix(".0")
    bare = text.lower().rstrip(" \u0327")  # an ø that was read as Latin-1 leaves a cedilla
    return "" if bare in _NO_TRACK or re.fullmatch(r"[-–—?¿∅./\ufffd]*", text) else text


def lenient(cells: pd.Series) -> pd.Series:
    """The numbers in a column that only serves as a check, and NaN for all else."""
    values = pd.to_numeric(cells.astype(str).str.replace(",", "."), errors="coerce")
    return values.where(values.abs() <= HUGE).astype(float)


class Numbers:
    """Reads numbers, and remembers their decimal marks so that the file is judged as a whole."""

    def __init__(self, names: dict[Role, str]) -> None:
        self.names = names
        self.first_with: dict[str, str] = {}
        self.commas: Counter[Role] = Counter()
        self.decimal = False

    def read(self, role: Role, cells: Sequence[str], lines: Sequence[int]) -> NDArray[np.float64]:
        def place(k: int) -> str:
            return f"line {lines[k]} has {reprlib.repr(cells[k].strip())} in {self.names[role]!r}"

        text, plain = "\n".join(cells), cells
        for mark in ".,":
            if mark in text and mark not in self.first_with:
                self.first_with[mark] = place(next(k for k, c in enumerate(cells) if mark in c))
        if "," in text or "−" in text or "_" in text:  # Python would read 1_2 as 12
            self.commas[role] += text.count(",")
            self.decimal = self.decimal or bool(_DECIMAL_COMMA.search(text))
            plain = [c.replace(",", ".").replace("−", "-").replace("_", "?") for c in cells]
        try:
            values = np.array(plain, dtype=float)
        except ValueError:
            values = np.array([_number(cell) for cell in plain])
        for k in np.flatnonzero(np.abs(values) > HUGE)[:1]:
            if cells[k].strip().lower() == self.names[role].lower():
                raise Refusal(f"line {lines[k]} repeats the header. Give each table a file.")
            cause = f"{place(k)}, which is not a plain finite number. Correct or empty the cell."
            if role == Role.TIME:
                other = Option("columns", {Role.TIME: Blank("...")})
                raise Refusal(cause, " If another column counts the frames, give ", other, ".")
            raise Refusal(cause)
        return values

    def has_decimal_commas(self, data: pd.DataFrame) -> bool:
        way_out = "Save the file with decimal points and no thousands separators."
        if len(self.first_with) == 2:
            places = " but ".join(self.first_with[mark] for mark in ".,")
            raise Refusal(f"{places}, so the decimal mark is ambiguous. {way_out}")
        if not self.decimal and any(0 < n < data[role].count() for role, n in self.commas.items()):
            raise Refusal(
                f"{self.first_with[',']}, where the comma may mark decimals or thousands. {way_out}"
            )
        return "," in self.first_with


def _number(cell: str) -> float:
    """NaN for a missing value, and infinity for a word."""
    try:
        return float(cell)
    except ValueError:
        return np.nan if cell.strip().lower() in MISSING else np.inf
