"""Run a chapter, or take its outputs from the last run if nothing has changed that they rest on.

Prose, comments and docstrings do not count. Nor do the scripts of the live views, since `outputs`
puts today's into every page.
"""

import hashlib
import os
import re
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient
from nbformat import NotebookNode

import cpmlib
from cpmlib._support.files import replacing
from cpmlib.rules.syntax import syntax
from cpmlib.store import STORE
from cpmlib.store.identity import digest_of

PATIENCE = 7200  # seconds for one cell: the longest stored sweep can take an hour on a slow machine
PACKAGES = ("numpy", "numba", "scipy", "matplotlib", "pandas")
# The kernels share the cores, so BLAS must not keep threads spinning.
KERNEL_VARIABLES = {"CPMLIB_PROGRESS": "0", "CPMLIB_SITE_FIGURES": "1", "OPENBLAS_NUM_THREADS": "1"}


def meaning(code: str) -> Any:
    try:
        return syntax(code)
    except SyntaxError:  # IPython's magics
        return code


def contents(folder: Path, *leave_out: Path) -> str:
    """A digest of the files in a folder."""
    found = {}
    for path in sorted(folder.rglob("*.*")):
        name = path.relative_to(folder)
        hidden = any(part.startswith((".", "__pycache__")) for part in name.parts)
        if hidden or path.suffix == ".js" or {*leave_out} & {*path.parents} or path.is_dir():
            continue
        if path.suffix in (".py", ".pyi"):
            found[name.as_posix()] = meaning(path.read_text("utf-8"))
        else:
            found[name.as_posix()] = hashlib.sha256(path.read_bytes()).hexdigest()
    return digest_of(found)


@cache
def library_key() -> str:
    return digest_of([contents(Path(cpmlib.__file__).parent), *map(version, PACKAGES)])


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


class Chapter:
    """The notebook at `path`. Its last run is kept in the folder `build`."""

    def __init__(self, path: Path, build: Path) -> None:
        self.notebook = nbformat.read(path, nbformat.NO_CONVERT)
        self.folder, self.last_run = path.parent, build / "chapters" / path.name
        code = [cell.source for cell in code_cells(self.notebook)]
        store = self.folder / STORE
        functions = sorted(set(re.findall(r"^def (\w+)", "\n".join(code), re.MULTILINE)))
        records = store.with_name("published")
        data = [contents(store.parent, store, records)]
        data += [contents(store / name) for name in functions]
        data += [record.read_text("utf-8") for record in records.glob(f"{path.stem}.json")]
        self.key = digest_of([library_key(), data, [meaning(each) for each in code]])

    def is_current(self) -> bool:
        try:
            return nbformat.read(self.last_run, nbformat.NO_CONVERT).metadata.key == self.key
        except (OSError, ValueError, AttributeError):
            return False

    def run(self) -> None:
        self.last_run.unlink(missing_ok=True)  # a failure must not be forgotten
        client = NotebookClient(
            nbformat.from_dict(self.notebook),
            timeout=PATIENCE,
            store_widget_state=False,
            resources={"metadata": {"path": self.folder}},
        )
        self.keep(client.execute(env=os.environ | KERNEL_VARIABLES))

    def keep(self, executed: NotebookNode) -> None:
        executed.metadata.key = self.key
        self.last_run.parent.mkdir(parents=True, exist_ok=True)
        with replacing(self.last_run) as file:
            file.write(nbformat.writes(executed).encode())

    def with_outputs(self) -> NotebookNode:
        """Today's text, with the outputs of the last run."""
        notebook = nbformat.from_dict(self.notebook)
        executed = nbformat.read(self.last_run, nbformat.NO_CONVERT)
        notebook.metadata.language_info = executed.metadata.language_info
        for cell, done in zip(code_cells(notebook), code_cells(executed), strict=True):
            cell.outputs, cell.execution_count = done.outputs, done.execution_count
        return notebook
