"""Files: their endings, their text, and never half of one, or a damaged one."""

import os
import re
import shutil
import uuid
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from errno import EINVAL
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from . import checks as check

UNFINISHED = ".unfinished"
FOREIGN = "not a file that Tracks.save wrote. For a tracker's export, use read_tracks."
_CELL_START, _FORMULA = r"(?<![^;\t\r\n])", r"""(?=[\s"]*[-=+@'])"""


def ending(path: str | os.PathLike[str]) -> str:
    """In lower case. A name such as "kappa 0.5" has none."""
    suffix = Path(path).suffix.lower()
    return suffix if re.fullmatch(r"\.\d*[a-z]+\d*", suffix) else ""


def checked_ending(path: str | os.PathLike[str], *allowed: str) -> str:
    """The ending of `path`, which must name a format that we write. With none it is the first."""
    check.instance("path", path, str, os.PathLike)
    if ending(path) not in ("", *allowed):
        raise ValueError(
            f"path must end in {' or '.join(allowed)}, got {os.fspath(path)!r}. "
            f"This cannot be saved as {ending(path)}."
        )
    return ending(path) or allowed[0]


def inert(text: str) -> str:
    """Text that a spreadsheet will not run, even if it splits at semicolons, tabs or lines."""
    return re.sub(f"{_CELL_START}{_FORMULA}", "'", text)


def as_typed(text: str) -> str:
    """The inverse of `inert`."""
    return re.sub(f"{_CELL_START}'{_FORMULA}", "", text)


class Damaged(ValueError):
    """A file that is not as it was written."""


def read_archive(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The arrays of an .npz file. NumPy alone trusts an array's header before its checksum."""
    with open(path, "rb") as file:
        try:
            archive = zipfile.ZipFile(file)
            file.seek(-22, os.SEEK_END)
            end = file.read()  # it counts the entries, some of which a damaged list could hide
            lost = end.startswith(b"PK\5\6") and end[10] != len(archive.namelist()) % 256
            if lost or archive.testzip():
                raise zipfile.BadZipFile("it fails its checksums")
            file.seek(0)
            with suppress(ValueError), np.load(file, allow_pickle=False) as stored:
                return dict(stored)
        except Exception as error:  # zipfile raises a dozen kinds for a broken archive
            disk_fails = getattr(error, "errno", None) not in (None, EINVAL)
            if disk_fails or isinstance(error, MemoryError):
                raise
            raise Damaged(f"{path} is damaged ({error!r}), or {FOREIGN}") from error
    return {}  # it is whole, and holds something else


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Open a file that takes the place of `path` only once it is written whole."""
    target = Path(path).resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"cannot write {path}: the folder {target.parent} does not exist")
    if target.is_dir():
        raise IsADirectoryError(f"cannot write {path}: it is a folder")
    draft = target.with_name(f".{uuid.uuid4().hex}{UNFINISHED}")
    try:
        with open(draft, "wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)
