"""What a table's first rows show: tracks side by side or in blocks, no points, or labels."""

import re
from collections import Counter
from collections.abc import Iterator

import pandas as pd

from ._header import HEAD, NUMBER, Row, Table, fits
from ._names import LIKE_MOVIE, MOVIE, Columns, matching, plain_names, split_name, words
from ._numbers import lenient
from ._roles import candidates, listing

MAX_LABELS = 12
_TITLE = re.compile(r"(track|trajectory|cell|particle)[\W_]*(id|no|n°)?\W*\d+:?", re.I)
_ENDS = {"source": "target", "from": "to", "start": "end"}


def one_row_a_point(table: Table, chosen: Columns) -> tuple[Table, Columns]:
    """The table as it is or, if each track has columns of its own, with one below another."""
    _refuse_lineages(table)
    found = candidates(table.header, chosen)
    _refuse_links(table, found.get("x", []), "x" in chosen)
    groups = {} if chosen.keys() & {"x", "y", "track"} else _side_by_side(table.header)
    if len(groups) < 2 or len(found.get("x", [])) == 1:
        if "x" not in found:
            _refuse_matrix(table)
        elif "y" in found and not found.keys() & {"track", "parent"}:
            table.rows = _without_headings(table.rows, table, found["x"][0], found["y"][0])
        return table, chosen
    shared = (found.get("time") or found.get("frame") or [])[:1]
    if "track" in found or not all(shared or "t" in own for own in groups.values()):
        if "x" in found:
            return table, chosen
        raise ValueError(
            "this is a wide table, with several pairs of x and y side by side, but not one with a "
            f"row for each time. {listing(table.header)} Export a row for each tracked point."
        )
    axes = "xyz" if "z" not in chosen and all("z" in own for own in groups.values()) else "xy"
    third = [cell for cell in table.header if {"z", "depth"} & {*words(cell)}]
    if third and "z" not in chosen and axes == "xy":
        table.warnings.append(f"the tracks are read in 2D, though {third[0]!r} may be a z")
    named = matching(f"{MOVIE}|{LIKE_MOVIE}", plain_names(table.header))
    movies = found.get("movie", []) if "movie" in chosen else named
    picks = {
        name: [own["t"] if "t" in own else shared[0], *(own[axis] for axis in axes)]
        for name, own in groups.items()
    }

    def rows() -> Iterator[Row]:
        for line, cells in table.rows:
            cells = cells + [""] * (len(table.header) - len(cells))
            if not fits(cells, table.header):
                raise ValueError(f"line {line} has more cells than the header. Mend or remove it.")
            for name, columns in picks.items():
                if "".join(cells[i] for i in columns[1:]).strip():
                    is_units = not any(NUMBER.fullmatch(cells[i]) for i in columns)
                    yield line, ["" if is_units else name, *(cells[i] for i in columns + movies)]

    cells = [table.header[i] for i in next(iter(picks.values()))]
    names = [
        "frame" if "frame" in words(cells[0]) or "time" not in found and shared else "t",
        *axes,
    ]
    header = [f"{name} ({split_name(cell)[1]})" for name, cell in zip(names, cells, strict=True)]
    wide = Table(
        "table of tracks side by side",
        ["track", *header, *(table.header[i] for i in movies)],
        rows(),
    )
    wide.warnings = table.warnings
    return wide, {"movie": len(header) + 1 if movies else None} if "movie" in chosen else {}


def _side_by_side(header: list[str]) -> dict[str, dict[str, int]]:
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


def _without_headings(rows: Iterator[Row], table: Table, x: int, y: int) -> Iterator[Row]:
    """Note where a title or the header opens a block of rows, and leave those lines out."""
    header, width = " ".join(table.header).split(), max(x, y)
    waiting: list[Row] = []  # rows with no position, which may turn out to be titles
    for row in rows:
        line, cells = row
        if len(cells) > width and cells[x][-1:].isdigit() and cells[y][-1:].isdigit():
            if waiting:
                yield from waiting
                waiting = []
            yield row
        elif (text := " ".join(cells).split()) == header or _TITLE.fullmatch(" ".join(text)):
            table.blocks.append(line)
            waiting = [row for row in waiting if not _is_title(row[1])]
        else:
            waiting.append(row)
    yield from waiting


def _is_title(cells: list[str]) -> bool:
    numbers = [bool(NUMBER.fullmatch(word)) for word in " ".join(cells).split()]
    return not any(numbers[:1]) and sum(numbers) < 3


def _refuse_links(table: Table, xs: list[int], is_chosen: bool) -> None:
    names = [words(cell) for cell in table.header]
    for i, name in enumerate(names):
        other = [_ENDS.get(word, word) for word in name]
        is_link = other != name and {"x", "id"} & {*name} and other in names
        if is_link and (not xs or {i, names.index(other)} & {*xs}):
            cause = f"each row has two ends, as {table.header[i]!r} shows: this is a table of edges"
            if not is_chosen:
                raise ValueError(f"{cause}, the links between points. Export that of the points.")
            table.warnings.append(f"{cause}, so each track lacks the point at one of its ends")


def _refuse_matrix(table: Table) -> None:
    """In a table of points, a number is like the one below it and not the one beside it."""
    cells = pd.DataFrame(table.sample).iloc[:, :HEAD].apply(lenient)
    below, beside = (cells.diff(axis=axis).abs().median().median() for axis in (0, 1))
    if cells.shape[1] > 4 and beside < below / 4:
        raise ValueError(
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
        and "x" not in candidates(table.header, {})
    ):
        raise ValueError(
            "this is a list of lineages with no positions, as in the Cell Tracking Challenge: a "
            "label, its first and last frame, and its parent. The positions are in the masks. "
            "Measure each label's centroid in each, as skimage's regionprops_table does, and pass "
            "a table with the columns track, frame, x and y."
        )


def label_columns(table: Table) -> list[int]:
    """The columns that start with only a few different words or whole numbers."""
    found = []
    for i, column in enumerate(zip(*table.sample, strict=False)):
        values = set(column)
        measured = any(NUMBER.fullmatch(v) and re.search(r"[.,]\d*[1-9]", v) for v in values)
        if "" not in values and len(values) <= len(column) / 2 and not measured:
            found.append((all(map(NUMBER.fullmatch, values)), len(values), i))
    return [i for *_, i in sorted(found)[:MAX_LABELS] if i < len(table.header)]
