"""What a table's first rows show: tracks side by side or in blocks, or no points at all."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from .._support.messages import Refusal
from ._header import HEAD
from ._names import LIKE_MOVIE, MOVIE, Columns, Role, matching, plain_names, split_name, words
from ._numbers import lenient
from ._roles import Found, candidates, listing
from ._table import NUMBER, Row, Table, fits
from ._trackers import Tracker

Groups = dict[str, dict[str, int]]  # for each track, the index of its x, y, and perhaps z and t
SIDE_BY_SIDE = Tracker("table of tracks side by side")
MATRIX_WIDTH = 5  # columns. Four may be a track, a time, x and y.
MATRIX_RATIO = 4  # times as much as a matrix's numbers differ downward as across
TITLE_NUMBERS = 3  # with as many, a line is a point
_TITLE = re.compile(r"(track|trajectory|cell|particle)[\W_]*(id|no|n°)?\W*\d+:?", re.I)
_ENDS = {"source": "target", "from": "to", "start": "end"}


def one_row_a_point(table: Table, chosen: Columns) -> tuple[Table, Columns]:
    """The table as it is or, if each track has columns of its own, with one below another."""
    _refuse_lineages(table)
    found = candidates(table.header, chosen)
    _refuse_links(table, found.get(Role.X, []), Role.X in chosen)
    groups = {} if chosen.keys() & {Role.X, Role.Y, Role.TRACK} else _side_by_side(table.header)
    if len(groups) < 2 or len(found.get(Role.X, [])) == 1:
        if Role.X not in found:
            _refuse_matrix(table)
        elif Role.Y in found and not found.keys() & {Role.TRACK, Role.PARENT}:
            rows = _without_headings(table, found[Role.X][0], found[Role.Y][0])
            return replace(table, rows=rows), chosen
        return table, chosen
    has_times = found.keys() & {Role.TIME, Role.FRAME} or all("t" in own for own in groups.values())
    if has_times and Role.TRACK not in found:
        return _stacked(table, groups, found, chosen)
    if Role.X in found:
        return table, chosen
    raise Refusal(
        "this is a wide table, with several pairs of x and y side by side, but not one with a "
        f"row for each time. {listing(table.header)} Export a row for each tracked point."
    )


def _stacked(table: Table, groups: Groups, found: Found, chosen: Columns) -> tuple[Table, Columns]:
    """A table with the tracks one below another, and what is left of the user's choice for it."""
    shared = (found.get(Role.TIME) or found.get(Role.FRAME) or [])[:1]
    axes = "xyz" if Role.Z not in chosen and all("z" in own for own in groups.values()) else "xy"
    third = [cell for cell in table.header if {"z", "depth"} & {*words(cell)}]
    if third and Role.Z not in chosen and axes == "xy":
        table.log.warnings.append(f"the tracks are read in 2D, though {third[0]!r} may be a z")
    named = matching(f"{MOVIE}|{LIKE_MOVIE}", plain_names(table.header))
    movies = found.get(Role.MOVIE, []) if Role.MOVIE in chosen else named
    picks = {
        name: [own["t"] if "t" in own else shared[0], *(own[axis] for axis in axes)]
        for name, own in groups.items()
    }

    cells = [table.header[i] for i in next(iter(picks.values()))]
    counts_frames = "frame" in words(cells[0]) or Role.TIME not in found and shared
    names = ["frame" if counts_frames else "t", *axes]
    placed = [f"{name} ({split_name(cell)[1]})" for name, cell in zip(names, cells, strict=True)]
    header = ["track", *placed, *(table.header[i] for i in movies)]
    rows = _rows_of_each(table, picks, movies)
    stacked = Table(SIDE_BY_SIDE, header, rows, size=table.size, log=table.log)
    movie = len(placed) + 1 if movies else None
    return stacked, {Role.MOVIE: movie} if Role.MOVIE in chosen else {}


def _rows_of_each(table: Table, picks: dict[str, list[int]], movies: list[int]) -> Iterator[Row]:
    for line, cells in table.rows:
        cells = cells + [""] * (len(table.header) - len(cells))
        if not fits(cells, table.header):
            raise Refusal(f"line {line} has more cells than the header. Mend or remove it.")
        for name, columns in picks.items():
            if "".join(cells[i] for i in columns[1:]).strip():
                is_units = not any(NUMBER.fullmatch(cells[i]) for i in columns)
                yield line, ["" if is_units else name, *(cells[i] for i in columns + movies)]


def _side_by_side(header: list[str]) -> Groups:
    """The columns of each track, if the names of several x and y differ only by a number."""
    groups: dict[tuple[str, int], dict[str, int]] = {}
    met: Counter[tuple[str, str]] = Counter()
    for i, cell in enumerate(header):
        parts = words(re.sub(r"[(\[].*[)\]]", "", cell))
        axes = [word for word in parts if word in ("x", "y", "z", "t", "time", "frame")]
        if len(axes) == 1:
            axis = axes[0] if axes[0] in "xyz" else "t"
            rest = " ".join(word for word in parts if word != axes[0])
            met[rest, axis] += 1
            groups.setdefault((rest, met[rest, axis]), {})[axis] = i
    groups = {key: own for key, own in groups.items() if {"x", "y"} <= own.keys()}
    kinds = {
        (re.sub(r"\b(\d+|[a-z])\b| ", "", rest), split_name(header[own["x"]])[1])
        for (rest, _), own in groups.items()
    }
    if len(kinds) != 1:
        return {}
    names = [rest for rest, _ in groups]
    if not all(names) or len(set(names)) < len(names):
        names = [str(k + 1) for k in range(len(names))]
    return dict(zip(names, groups.values(), strict=True))


def _without_headings(table: Table, x: int, y: int) -> Iterator[Row]:
    """Note where a title or the header opens a block of rows, and leave those lines out."""
    header, width = " ".join(table.header).split(), max(x, y)
    waiting: list[Row] = []  # rows with no position, which may turn out to be titles
    for row in table.rows:
        line, cells = row
        if len(cells) > width and cells[x][-1:].isdigit() and cells[y][-1:].isdigit():
            if waiting:
                yield from waiting
                waiting = []
            yield row
        elif (text := " ".join(cells).split()) == header or _TITLE.fullmatch(" ".join(text)):
            table.headings.append(line)
            waiting = [row for row in waiting if not _is_title(row[1])]
        else:
            waiting.append(row)
    yield from waiting


def _is_title(cells: list[str]) -> bool:
    numbers = [bool(NUMBER.fullmatch(word)) for word in " ".join(cells).split()]
    return not any(numbers[:1]) and sum(numbers) < TITLE_NUMBERS


def _refuse_links(table: Table, xs: list[int], is_chosen: bool) -> None:
    names = [words(cell) for cell in table.header]
    for i, name in enumerate(names):
        other = [_ENDS.get(word, word) for word in name]
        is_link = other != name and {"x", "id"} & {*name} and other in names
        if is_link and (not xs or {i, names.index(other)} & {*xs}):
            cause = f"each row has two ends, as {table.header[i]!r} shows: this is a table of edges"
            if not is_chosen:
                raise Refusal(f"{cause}, the links between points. Export that of the points.")
            table.log.warnings.append(f"{cause}, so each track lacks the point at one of its ends")


def _refuse_matrix(table: Table) -> None:
    """In a table of points, a number is like the one below it and not the one beside it."""
    cells = pd.DataFrame(table.sample).iloc[:, :HEAD].apply(lenient)
    below, beside = (cells.diff(axis=axis).abs().median().median() for axis in (0, 1))
    if cells.shape[1] >= MATRIX_WIDTH and beside < below / MATRIX_RATIO:
        raise Refusal(
            "this is a matrix, in which each row holds one coordinate of a whole track. Reshape it "
            "into a table with a row for each point and the columns track, time, x and y."
        )


def _refuse_lineages(table: Table) -> None:
    rows = [[cell.strip() for cell in row] for row in table.sample]
    if not rows or any(len(row) != 4 or not all(map(str.isdecimal, row)) for row in rows):
        return
    label, start, end, parent = ([*map(int, column)] for column in zip(*rows, strict=True))
    if (
        len(set(label)) == len(label)
        and 0 in parent
        and all(map(int.__le__, start, end))
        and Role.X not in candidates(table.header, {})
    ):
        raise Refusal(
            "this is a list of lineages with no positions, as in the Cell Tracking Challenge: a "
            "label, its first and last frame, and its parent. The positions are in the masks. "
            "Measure each label's centroid in each, as skimage's regionprops_table does, and pass "
            "a table with the columns track, frame, x and y."
        )
