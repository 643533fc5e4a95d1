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
from itertools import chain, islice
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

from ._advice import Doubt, Options
from ._header import HEAD, Row, Table, find_header, table_below, text_table
from ._names import Columns, program, split_name
from ._numbers import as_text
from ._programs import mtrackj_table, xml_table
from ._roles import candidates

MAX_BYTES = 2_000_000_000
MAX_WORKBOOK_BYTES = 500_000_000  # unpacked
MAX_LINE = 1_000_000  # characters; XML may be one long line
_PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}


def _as_latin_1(error: Any) -> tuple[str, int]:
    """Bytes that are not UTF-8 are read as Latin-1. Numbers are the same in both."""
    return error.object[error.start : error.end].decode("latin-1"), error.end


codecs.register_error("cpmlib-latin-1", _as_latin_1)


@contextmanager
def open_table(path: Path | pd.DataFrame, chosen: Columns, sheet: str | None) -> Iterator[Table]:
    if isinstance(path, pd.DataFrame):
        yield _frame_table(path, chosen)
        return
    if path.is_dir():
        raise ValueError(
            "this is a folder. If it holds tables, give a list of them. If it is a GEFF or zarr "
            "store, export a table with a row for each point, and pass that or save it as CSV."
        )
    if (size := path.stat().st_size) > MAX_BYTES:
        raise ValueError(
            f"the file has {size:,} bytes, past the limit of {MAX_BYTES:,}. Split it, or export "
            "fewer columns."
        )
    with open(path, "rb") as file, ExitStack() as stack:
        if packed := _packed(file):
            file = _unpack(packed, stack.enter_context(tempfile.TemporaryFile()))
        start = file.peek(4096)[:4096]
        if start.startswith(b"PK\x03\x04"):
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", module="openpyxl")  # about styles
                with closing(_workbook(file)) as workbook:
                    yield _sheet_table(workbook, chosen, sheet)
            return
        if sheet is not None:
            raise ValueError(f"sheet is {sheet!r}, but this is not a workbook. Leave sheet out.")
        encoding = _encoding(start)
        opening = start.decode(encoding, "replace").strip()
        if not opening and len(start) < 4096:
            raise ValueError("the file is empty. Export the tracks again.")
        if "\0" in opening or sum(c < "\t" or "\r" < c < "\x1a" for c in opening) > 2:
            raise ValueError(
                "this is a binary file, such as an image, a .tar or an old .xls workbook. "
                "Save the tracks as CSV or .xlsx."
            )
        if re.match(r'\[\s*[\[{]|\{\s*"', opening):
            raise ValueError(
                "this is JSON, which has no set layout for tracks. Make a table of it with a row "
                "for each point, as pandas.read_json may, and pass that or save it as CSV."
            )
        with io.TextIOWrapper(file, encoding, "cpmlib-latin-1", newline="") as text:
            if opening.startswith(("<?xml", "<!", "<Track", "<root")):
                yield xml_table(text)
            elif opening.lower().startswith("mtrackj") and "data file" in opening[:50].lower():
                yield mtrackj_table(_lines(text))
            else:
                yield text_table(_lines(text), chosen)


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
    for i in {i for each in (chosen, {}) for i in candidates(header, each).get("time", [])}:
        if (time := frame[i].infer_objects()).dtype.kind in "mM":
            frame[i] = (time - time.min() if time.dtype.kind == "M" else time).dt.total_seconds()
            name, unit = split_name(header[i])
            header[i] = f"{name if unit else header[i]} (s)"
    rows = ((line, [*map(as_text, cells)]) for line, *cells in frame.itertuples(name=None))
    head = list(islice(rows, HEAD))
    sample = [cells for _, cells in head]
    return Table(program(header), header, chain(head, rows), sample=sample, typed=frame)


def _encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a mark, UTF-16 shows as a zero in every second byte.
    for encoding, half in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if half.count(0) > 0.8 * len(half):
            return encoding
    return "utf-8-sig"


def _lines(text: io.TextIOWrapper) -> Iterator[str]:
    while line := text.readline(MAX_LINE):
        if len(line) == MAX_LINE:
            raise ValueError(
                f"a line is past the limit of {MAX_LINE:,} characters. Export a row for each point."
            )
        yield line


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:  # these libraries raise a dozen kinds for a broken file
        raise ValueError(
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
        raise ValueError(f"this is not an .xlsx but an archive of {len(names)} files. Unpack it.")
    file.seek(0)
    return None


def _unpack(packed: BinaryIO, copy: Any) -> Any:
    with _unpacking(), packed:
        while copy.tell() <= MAX_BYTES and (block := packed.read(2**20)):
            copy.write(block)
    if copy.tell() > MAX_BYTES:
        raise ValueError(f"the file unpacks past the limit of {MAX_BYTES:,} bytes. Split it.")
    copy.seek(0)
    return copy


def _workbook(file: BinaryIO) -> Any:
    import openpyxl

    with _unpacking(), zipfile.ZipFile(file) as archive:
        size = sum(part.file_size for part in archive.infolist())
    if size > MAX_WORKBOOK_BYTES:
        raise ValueError(
            f"the workbook unpacks to {size:,} bytes, past the limit of {MAX_WORKBOOK_BYTES:,}. "
            "Save the tracks as CSV."
        )
    with _unpacking():
        return openpyxl.load_workbook(file, read_only=True, data_only=True)


def _sheet_table(workbook: Any, chosen: Columns, wanted: str | None) -> Table:
    sheets = {sheet.title: sheet for sheet in workbook.worksheets}
    if wanted not in (None, *sheets) or not sheets:
        raise ValueError(f"sheet must be one of {list(sheets)}, got {wanted!r}")
    headers = {}
    for name in sheets if wanted is None else [wanted]:
        head = list(islice(_sheet_rows(sheets[name], 0), HEAD))
        width = max((len(cells) for _, cells in head), default=0)
        headers[name] = find_header([(n, _padded(cells, width)) for n, cells in head], chosen)
    ranks = {name: (header.merit[0], header.merit[1] > 0) for name, header in headers.items()}
    name, *rivals = [name for name in ranks if ranks[name] == max(ranks.values())]
    if rivals and ranks[name][1] and (ranks[name][0] == 4 or chosen):
        ways: list[Options] = [{"columns": {}, "sheet": each} for each in (name, *rivals)]
        cause = f"the sheets {[name, *rivals]} all hold tracks. Choose one as the sheet."
        raise Doubt(cause, "It reads with {}, for example.", ways)
    table = table_below(headers[name], _sheet_rows(sheets[name], len(headers[name].cells)))
    table.format += f" in the sheet {name!r}"
    return table


def _sheet_rows(sheet: Any, width: int) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state the size wrongly, which would cut rows off
    with _unpacking():
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            cells = [*map(as_text, values)]
            yield number, _padded(cells, width) if width else cells


def _padded(cells: list[str], width: int) -> list[str]:
    return (cells + [""] * width)[:width]
