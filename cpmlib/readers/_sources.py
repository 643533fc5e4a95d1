"""Open a file or a DataFrame as a table, whatever its encoding or container."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

from .._support.messages import Message, Option, Refusal
from . import _limits as limits
from ._advice import Doubt
from ._asked import SHEET, Asked
from ._header import HEAD, find_header, first_rows, table_below, text_table
from ._names import Columns, Role, split_name
from ._numbers import as_text
from ._programs import mtrackj_table, xml_table
from ._roles import NEEDED, candidates
from ._table import Row, Table
from ._trackers import tracker_of

_PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
OPENING = 4096  # bytes that tell what kind of file it is
STRAY_CONTROLS = 2  # characters among them. A text may have an end mark, and an image has many.
ZEROS = 0.8  # of every second byte in UTF-16, where a few letters are not Latin


def _as_latin_1(error: Any) -> tuple[str, int]:
    """Bytes that are not UTF-8 are read as Latin-1. Numbers are the same in both."""
    return error.object[error.start : error.end].decode("latin-1"), error.end


codecs.register_error("cpmlib-latin-1", _as_latin_1)


@contextmanager
def open_table(path: Path | pd.DataFrame, asked: Asked) -> Iterator[Table]:
    if isinstance(path, pd.DataFrame):
        yield _frame_table(path, asked.columns)
        return
    if path.is_dir():
        raise Refusal(
            "this is a folder. If it holds tables, give a list of them. If it is a GEFF or zarr "
            "store, export a table with a row for each point, and pass that or save it as CSV."
        )
    size = path.stat().st_size
    limits.BYTES.check(size, size)
    with _file_table(path, size, asked.columns, asked.sheet) as table:
        yield replace(table, size=size)


@contextmanager
def _file_table(path: Path, size: int, chosen: Columns, sheet: str | None) -> Iterator[Table]:
    with open(path, "rb") as file, ExitStack() as stack:
        if packed := _packed(file):
            file = _unpack(packed, stack.enter_context(tempfile.TemporaryFile()), size)
        start = file.peek(OPENING)[:OPENING]
        if start.startswith(b"PK\x03\x04"):
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", module="openpyxl")  # about styles
                with closing(_workbook(file, size)) as workbook:
                    yield _sheet_table(workbook, size, chosen, sheet)
            return
        if sheet is not None:
            raise Refusal(f"sheet is {sheet!r}, but this is not a workbook. Leave sheet out.")
        encoding = _encoding(start)
        opening = start.decode(encoding, "replace").strip()
        if not opening and len(start) < OPENING:
            raise Refusal("the file is empty. Export the tracks again.")
        controls = sum(c < "\t" or "\r" < c < "\x1a" for c in opening)
        if "\0" in opening or controls > STRAY_CONTROLS:
            raise Refusal(
                "this is a binary file, such as an image, a .tar or an old .xls workbook. "
                "Save the tracks as CSV or .xlsx."
            )
        if re.match(r'\[\s*[\[{]|\{\s*"', opening):
            raise Refusal(
                "this is JSON, which has no set layout for tracks. Make a table of it with a row "
                "for each point, as pandas.read_json may, and pass that or save it as CSV."
            )
        with io.TextIOWrapper(file, encoding, "cpmlib-latin-1", newline="") as text:
            if opening.startswith(("<?xml", "<!", "<Track", "<root")):
                yield xml_table(text, size)
            elif opening.lower().startswith("mtrackj") and "data file" in opening[:50].lower():
                yield mtrackj_table(limits.LINES.counted(_lines(text), size))
            else:
                yield text_table(limits.LINES.counted(_lines(text), size), chosen)


def _frame_table(frame: pd.DataFrame, chosen: Columns) -> Table:
    """Its rows are numbered as in its CSV file, from 2. Dates and durations become seconds."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(named) if named else frame
    if frame.index.nlevels > 1 and frame.index.names[0] is None:  # the keys of pandas.concat
        frame = frame.reset_index(0)
    header = [" ".join(map(str, c)) if isinstance(c, tuple) else str(c) for c in frame.columns]
    frame = frame.set_axis(range(len(header)), axis=1).set_axis(range(2, len(frame) + 2))
    # In single precision, 0.1 is meant as it prints.
    for i in (i for i, kind in frame.dtypes.items() if kind.kind == "f" and kind.itemsize < 8):
        frame[i] = frame[i].to_numpy("f4", na_value=np.nan).astype(str).astype(float)
    for i in {i for each in (chosen, {}) for i in candidates(header, each).get(Role.TIME, [])}:
        if (time := frame[i].infer_objects()).dtype.kind in "mM":
            frame[i] = (time - time.min() if time.dtype.kind == "M" else time).dt.total_seconds()
            name, unit = split_name(header[i])
            header[i] = f"{name if unit else header[i]} (s)"
    rows = ((line, [*map(as_text, cells)]) for line, *cells in frame.itertuples(name=None))
    head = list(islice(rows, HEAD))
    sample = [cells for _, cells in head]
    return Table(tracker_of(header), header, chain(head, rows), sample=sample, typed=frame)


def _encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a mark, UTF-16 shows as a zero in every second byte.
    for encoding, half in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if half.count(0) > ZEROS * len(half):
            return encoding
    return "utf-8-sig"


def _lines(text: io.TextIOWrapper) -> Iterator[str]:
    while line := text.readline(limits.MAX_LINE):
        if len(line) == limits.MAX_LINE:
            raise Refusal(
                f"a line is past the limit of {limits.MAX_LINE:,} characters. Export a row for "
                "each point."
            )
        yield line


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:  # these libraries raise a dozen kinds for a broken file
        raise Refusal(
            f"this archive or workbook is damaged, cut off or of an unknown kind ({error}). Save "
            "the tracks again, as CSV or .xlsx."
        ) from error


def _packed(file: io.BufferedReader) -> Any:
    """What a compressed file holds, as a stream. None for a workbook or a plain file."""
    start = file.peek(8)
    if not start.startswith(b"PK\x03\x04"):
        ways = (way.open(file) for mark, way in _PACKED.items() if start.startswith(mark))
        return next(ways, None)
    with _unpacking():
        archive = zipfile.ZipFile(file)
        names = [n for n in archive.namelist() if not re.search(r"/$|(^|/)\.[^/]*$", n)]
        if len(names) == 1:  # apart from folders, and the hidden files that macOS adds
            return archive.open(names[0])
    if "[Content_Types].xml" not in names:
        raise Refusal(f"this is not an .xlsx but an archive of {len(names)} files. Unpack it.")
    file.seek(0)
    return None


def _unpack(packed: BinaryIO, copy: Any, size: int) -> Any:
    with _unpacking(), packed:
        while copy.tell() <= limits.BYTES.allowed(size) and (block := packed.read(2**20)):
            copy.write(block)
    limits.BYTES.check(copy.tell(), size)
    copy.seek(0)
    return copy


def _workbook(file: BinaryIO, size: int) -> Any:
    import openpyxl

    with _unpacking():
        archive = zipfile.ZipFile(file)
    limits.WORKBOOK_BYTES.check(sum(part.file_size for part in archive.infolist()), size)
    # openpyxl holds a whole row, and all the texts, before it hands over anything.
    with _unpacking():
        tags = sum(_count_tags(archive, name) for name in archive.namelist())
    limits.TAGS.check(tags, size)
    with _unpacking():
        return openpyxl.load_workbook(file, read_only=True, data_only=True)


def _count_tags(archive: zipfile.ZipFile, name: str) -> int:
    with archive.open(name) as part:
        blocks = iter(lambda: part.read(2**20), b"")
        return sum(block.count(b"<") - block.count(b"</") for block in blocks)


def _sheet_table(workbook: Any, size: int, chosen: Columns, wanted: str | None) -> Table:
    cells_read = 0

    def rows_of(name: str) -> Iterator[Row]:
        """openpyxl fills in the rows and the cells that the file leaves out."""
        nonlocal cells_read
        for number, values in enumerate(limits.LINES.counted(_values(sheets[name]), size), 1):
            limits.WORKBOOK_CELLS.check(cells_read := cells_read + len(values), size)
            yield number, ["" if value is None else as_text(value) for value in values]

    sheets = {sheet.title: sheet for sheet in workbook.worksheets}
    if wanted not in (None, *sheets) or not sheets:
        raise Refusal(f"sheet must be one of {list(sheets)}, got {wanted!r}")
    headers = {}
    for name in sheets if wanted is None else [wanted]:
        head = first_rows(rows_of(name), lambda row: len(row[1]))
        width = max((len(cells) for _, cells in head), default=0)
        headers[name] = find_header([(n, _padded(cells, width)) for n, cells in head], chosen)
    ranks = {name: (header.merit[0], header.merit[1] > 0) for name, header in headers.items()}
    name, *rivals = [name for name in ranks if ranks[name] == max(ranks.values())]
    if rivals and ranks[name][1] and (ranks[name][0] == len(NEEDED) or chosen):
        cause = Message(f"the sheets {[name, *rivals]} all hold tracks. Choose one as the ", SHEET)
        ways = (Option("sheet", each) for each in (name, *rivals))
        raise Doubt(Message(cause, "."), ways, "It reads with ", ", for example.")
    width = len(headers[name].cells)
    filled = ((n, cells) for n, cells in rows_of(name) if any(cells) or n <= HEAD)
    table = table_below(headers[name], ((n, _padded(cells, width)) for n, cells in filled))
    return replace(table, sheet=name)


def _values(sheet: Any) -> Iterator[tuple[object, ...]]:
    sheet.reset_dimensions()  # some programs state the size wrongly, which would cut rows off
    with _unpacking():
        yield from sheet.iter_rows(values_only=True)


def _padded(cells: list[str], width: int) -> list[str]:
    return (cells + [""] * width)[:width]
