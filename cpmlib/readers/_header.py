"""Split lines into cells, and find the header among a file's first rows."""

import csv
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

from .._support.messages import Refusal
from ._limits import MAX_COLUMNS, Item
from ._names import Columns, Role, words
from ._roles import NEEDED, candidates, missing_roles
from ._table import NUMBER, Row, Table, fits
from ._trackers import tracker_of

HEAD = 200  # the header is looked for in this many lines
HEAD_CELLS = 1_000_000  # or in fewer, if they hold this many cells
NAMES_TRIED = 100_000  # cells of those lines that may be a header
SEPARATORS = ("\t", ";", ",", "|", None, " ")  # None is any run of spaces
NARROWEST = 3  # columns of a table: a time, x and y
FEWEST_HEAD_ROWS = 6  # however wide they are: a title, a header, its units and some data
# Names that fall apart where spaces separate the columns.
_TWO_WORDS = re.compile(r".+ ([(\[].*[)\]]|n°)|track id|position [xyzt]|pixel value|set \d", re.I)


class Header(NamedTuple):
    merit: tuple[int, int]  # how many of track, time, x and y it names; how many rows fit it
    line: int
    cells: list[str]
    sample: list[list[str]]


def text_table(lines: Iterator[str], chosen: Columns) -> Table:
    """Split the text by the separator that makes the best table of its first lines."""
    head = first_rows(lines, lambda line: max(map(line.count, "\t;,| ")))
    headers = {}
    for separator in SEPARATORS:
        rows: list[Row] = []
        with suppress(ValueError):  # quotes make no sense with the wrong separator
            rows.extend(split(iter(head), separator))
        headers[separator] = find_header(rows, chosen)
    # Where a mark divides the header as it does the rows, spaces belong to the names.
    marked = {h.line for key, h in headers.items() if key not in (None, " ") and _divides(h)}
    rivals = [key for key in headers if key not in (None, " ") or headers[key].line not in marked]
    separator = max(rivals, key=lambda key: headers[key].merit)
    return table_below(headers[separator], split(chain(head, lines), separator))


def first_rows(rows: Iterator[Item], width: Callable[[Item], int]) -> list[Item]:
    """Those among which to look for the header."""
    head, cells = [], 0
    for row in islice(rows, HEAD):
        head.append(row)
        if (cells := cells + width(row)) > HEAD_CELLS and len(head) >= FEWEST_HEAD_ROWS:
            break
    return head


def _divides(header: Header) -> bool:
    return sum(map(bool, header.cells)) >= NARROWEST and header.merit[1] > 0


def table_below(header: Header, rows: Iterator[Row]) -> Table:
    if not header.cells:
        raise Refusal(
            f"found no table of numbers in the first {HEAD} lines. Export a table with a header "
            "and the columns track, time, x and y."
        )
    if len(header.cells) > MAX_COLUMNS:
        raise Refusal(
            f"the table is past the limit of {MAX_COLUMNS:,} columns. Export a row for each point."
        )
    for line, _ in rows if header.line else ():
        if line >= header.line:
            break
    return Table(tracker_of(header.cells), header.cells, rows, sample=header.sample)


def split(text: Iterator[str], separator: str | None) -> Iterator[Row]:
    """The cells of each line. A quoted cell may run on into later lines."""
    lines, waiting = enumerate(text, 1), list[str]()
    # The csv module is slow on wide tables, so it gets only the lines that have quotes.
    feed = iter(lambda: waiting.pop() if waiting else next(lines)[1], None)
    quoted = csv.reader(feed, delimiter=separator or " ", skipinitialspace=separator != " ")
    for number, line in lines:
        if '"' not in line:
            yield number, line.rstrip("\r\n").split(separator)
            continue
        waiting.append(line if separator else " ".join(line.split()) + "\n")
        before = quoted.line_num
        try:
            cells = next(quoted)
            runs_on = quoted.line_num > before + 1
            broken = (cell for cell in cells if {*"\r\n"} & {*cell})
            if runs_on and any(cell.count(separator or " ") >= NARROWEST for cell in broken):
                raise csv.Error  # a stray quote would swallow the rows below it
        except csv.Error:
            raise Refusal(
                f"line {number} opens a quote and does not close it. Remove the quote."
            ) from None
        yield number, cells


def find_header(rows: list[Row], chosen: Columns) -> Header:
    """The first row that names the most columns and has data below it."""
    rows = [(n, [cell.strip() for cell in cells]) for n, cells in rows if "".join(cells).strip()]
    is_data = [_is_data(cells) for _, cells in rows]
    data = [row for row, numeric in zip(rows, is_data, strict=True) if numeric]
    named: Columns = {role: column for role, column in chosen.items() if isinstance(column, str)}
    best, best_rank = Header((0, 0), 0, [], []), (1, True, True)
    tried = 0
    for k, (line, cells) in enumerate(rows):
        if is_data[k] or not NARROWEST <= len(cells) <= MAX_COLUMNS or tried > NAMES_TRIED:
            continue
        tried += len(cells)
        below = [row for n, row in data if n > line]
        cells = _aligned(cells, below)
        if k + 1 < len(rows) and not is_data[k + 1]:
            cells = _with_axes(cells, rows[k + 1][1])
        missing = missing_roles(candidates(cells, named))
        roles = len(NEEDED) - len(missing)
        rank = (roles, any(fits(row, cells) for row in below[:3]), Role.TIME not in missing)
        if rank > best_rank:
            sample = [row for row in below if fits(row, cells)]
            best, best_rank = Header((roles, len(sample)), line, cells, sample), rank
    return best if best.cells or not data else _above_the_numbers(rows, data)


def _above_the_numbers(rows: list[Row], data: list[Row]) -> Header:
    """The header of a table that has no names that we know. It may be blank."""
    first = data[0][1]
    k = next(k for k, (_, c) in enumerate(rows) if fits(c, first) and any(map(NUMBER.fullmatch, c)))
    line, above = rows[k][0], rows[k - 1][1] if k else []
    if all(cell[:1] in "([" for cell in above):  # these are units, and the names stand higher
        full = ((n + 1, c) for n, c in rows[:k] if fits(first, c) and all(c[1 : len(first) - 1]))
        line, above = next(full, (line, above))
    cells = above if fits(first, above) else [""] * len(first)
    sample = [row for _, row in data if fits(row, cells)]
    return Header((0, len(sample)), line - 1, cells, sample)


def _is_data(cells: list[str]) -> bool:
    """It has a time, x and y. The narrowest table may lack one of them in a row."""
    numbers = len(list(islice(filter(NUMBER.fullmatch, cells), NARROWEST)))
    return numbers == NARROWEST or (numbers == NARROWEST - 1 and len(cells) <= NARROWEST)


def _with_axes(header: list[str], second: list[str]) -> list[str]:
    """Mastodon heads three columns alike, and names their axes in a second row."""
    if len(second) != len(header):
        return header
    axes = {"x", "y", "z"}
    return [
        f"{cell} {below}".strip() if below.lower() in axes and not axes & {*words(cell)} else cell
        for cell, below in zip(header, second, strict=True)
    ]


def _aligned(header: list[str], below: list[list[str]]) -> list[str]:
    """Mend the headers that have more or fewer cells than their rows for a known reason."""
    if not below or any(fits(row, header) for row in below):
        return header
    joined: list[str] = []
    for cell in header[1:] if header[0] == "#" else header:  # numpy writes "# track t x y"
        if joined and _TWO_WORDS.fullmatch(f"{joined[-1]} {cell}"):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    if fits(below[0], joined):
        return joined
    # R numbers the rows from 1 in a first column, and writes no name above it.
    numbered = all(row[0] == str(k) for k, row in enumerate(below, 1))
    return ["", *joined] if numbered and len(below) > 2 and len(below[0]) > len(joined) else header
