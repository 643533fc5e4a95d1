"""Small files that would cost much to read are refused early, and so is what would not fit."""

import gzip
import io
import zipfile

import numpy as np
import openpyxl
import psutil
import pytest
from analysis.walks import walk

import cpmlib as cpm
from cpmlib._support import room
from cpmlib.show._widgets.findings import analyse

ROWS = [["track", "t", "x", "y"], *([1, k, k, 2] for k in range(300))]
TABLE = "".join(",".join(map(str, row)) + "\n" for row in ROWS).encode()


def packed(start, piece, times):
    return gzip.compress(start) + gzip.compress(piece) * times


def workbook(more):
    book, plain, made = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in ROWS:
        book.active.append(row)
    book.save(plain)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(made, "w", zipfile.ZIP_DEFLATED) as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(b"</sheetData>", more + b"</sheetData>"))
    return made.getvalue()


SIDE_BY_SIDE = b"t," + b",".join(b"x%d,y%d" % (k, k) for k in range(100)) + b"\n"
COSTLY = {
    "200,000,000 bytes": lambda: packed(TABLE, b"\n" * 10**7, 190),
    "1,000,000 lines": lambda: packed(TABLE, b"\n" * 10**7, 19),
    "1,000,000 rows": lambda: packed(SIDE_BY_SIDE, (b"1," * 200 + b"1\n") * 1000, 100),
    "50,000 columns": lambda: packed(b"", b"11," * 333_000 + b"\n", 150),
    "1,000,000 XML tags": lambda: packed(b"<Tracks>", b"<a/>" * 10**6, 40),
    "20,000,000 characters": lambda: packed(b'<Tracks a="', b"a" * 10**7, 19),
    "1,000,000 lines for": lambda: workbook(b'<row r="2000000000"/>'),
    "1,000,000 XML tags for": lambda: workbook(b"<row>" + b"<c/>" * 10**7 + b"</row>"),
    "10,000,000 cells": lambda: workbook(b'<row><c r="XFD1"/></row>' * 100_000),
}


@pytest.mark.slow
@pytest.mark.parametrize("limit", COSTLY)
def test_a_small_file_that_holds_much_is_refused_by_name(tmp_path, limit):
    (path := tmp_path / "tracks").write_bytes(COSTLY[limit]())
    assert path.stat().st_size < 2_000_000
    with pytest.raises(ValueError, match=f"past the limit of {limit}"):
        cpm.read_tracks(path)


def test_what_would_not_fit_in_a_container_is_refused_with_words(tmp_path, monkeypatch):
    def leave(megabytes):
        used = psutil.Process().memory_info().rss + room.RESERVE
        monkeypatch.setenv("MEM_LIMIT", str(used + megabytes * 10**6))

    cells = cpm.Tracks(time=range(2000), position=walk(0, runs=100, frames=2000).position)
    table = cells.to_dataframe()
    content = table.to_csv(index=False).encode()
    # One long track pads all the others.
    padded = table.assign(particle=np.where(table.particle == 0, -2, table.index // 2))[:20_000]
    cells = cpm.read_tracks(table)
    leave(30)
    assert "rows or more needs more memory" in analyse("large.csv", content).report
    leave(30)
    with pytest.raises(ValueError, match="finding clusters among 200,000 points needs"):
        cpm.fit_size_law(cells, 5)
    leave(300)
    with pytest.raises(ValueError, match="9,001 tracks × 2,000 frames needs"):
        cpm.read_tracks(padded)
