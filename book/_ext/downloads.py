"""Offer only downloads that are whole: each page as a PDF, and each chapter to be run alone."""

import json
import posixpath
import re
import shutil
from pathlib import Path
from typing import Any

import nbformat
from repository import find_repository
from sphinx.application import Sphinx

from cpmlib.browser.module import LEAST_NUMBA

LOCAL_LINK = re.compile(r"\[([^][]+)\]\(((?:\.\./\w+/)?[\w-]+\.(?:ipynb|md|py))(#[\w-]+)?\)")
NEEDED_FILE = re.compile(r'Path\("(data/[\w.]+)"\)\.read_text\("utf-8"\)')
RECORD = re.compile(r'"(data/published/\w+\.json)"')


def how_to_install(repository: tuple[str, str] | None) -> str:
    opening = (
        "This chapter of *Aligning cell clusters: a living paper* needs Python 3.11 or later and "
        "the book's library, `cpmlib`, which is not on PyPI."
    )
    if repository:
        name, commit = repository
        source = f"git+https://github.com/{name}" + f"@{commit}" * (commit != "HEAD")
        way, wanted = "Run this in a cell", f"cpmlib[widgets] @ {source}"
    else:
        way = "Put the path of a checkout of the book's repository into this, run it in a cell"
        wanted = "PATH/TO/CHECKOUT[widgets]"
    line = f'%pip install "{wanted}" "numba>={".".join(map(str, LEAST_NUMBA))}"'
    return (
        f"{opening} {way}, and restart the kernel:\n\n```text\n{line}\n```\n\n"
        "Only the live views need so new a numba; an Intel Mac must go without. The chapter needs "
        "no other file. The first time, it compiles the engine, which takes about a minute. It "
        "also computes any results that the book has stored, which can take a few minutes, and for "
        "the map of where clusters break, half an hour."
    )


def stand_alone(app: Sphinx, error: Exception | None) -> None:
    repository, folder = find_repository(Path(app.srcdir)), Path(app.srcdir, "notebooks")
    shutil.rmtree(Path(app.outdir, "_sources", "book"), ignore_errors=True)  # see choose_downloads

    def link(found: re.Match[str]) -> str:
        if not repository:
            return found[1]
        path = posixpath.normpath(f"notebooks/{found[2]}") + (found[3] or "")
        return f"[{found[1]}](https://github.com/{repository[0]}/blob/{repository[1]}/{path})"

    for path in Path(app.outdir, "_sources", "notebooks").glob("*.ipynb"):
        notebook = nbformat.read(folder / path.name, nbformat.NO_CONVERT)
        carried = []  # the data files that the chapter cannot do without
        for cell in notebook.cells:
            cell.source = LOCAL_LINK.sub(link, cell.source)
            if needed := NEEDED_FILE.search(cell.source):
                cell.source = cell.source.replace(needed[0], "STORED")
                carried.append(f"STORED = {(folder / needed[1]).read_text('utf-8')!r}")
            if record := RECORD.search(cell.source):
                cell.source = cell.source.replace(record[0], "RECORD")
                carried.append(f"RECORD = {json.loads((folder / record[1]).read_bytes())!r}")
        if carried:
            data = nbformat.v4.new_code_cell("\n".join(["# The book's data", *carried]), id="b")
            data.metadata["jupyter"] = {"source_hidden": True}
            notebook.cells.insert(0, data)
        notebook.cells.insert(0, nbformat.v4.new_markdown_cell(how_to_install(repository), id="a"))
        notebook.metadata.pop("jupytext", None)  # it has no script to be paired with
        nbformat.write(notebook, path)


def choose_downloads(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    """A page's Markdown lacks the numbers, figures and references that the build puts in."""
    for menu in context.get("header_buttons", []):
        if menu.get("label") == "download-buttons":
            *_, source, pdf = menu["buttons"]
            source |= {"text": ".ipynb, to run", "tooltip": "It has no outputs until you run it"}
            menu["buttons"] = [source, pdf] if page.startswith("notebooks/") else [pdf]


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", choose_downloads, priority=900)  # after the theme's
    app.connect("build-finished", stand_alone)
    return {"parallel_read_safe": True}
