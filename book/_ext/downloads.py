"""Make each chapter that the site offers for download stand alone."""

import posixpath
import re
from pathlib import Path

import nbformat
from repository import find_repository
from sphinx.application import Sphinx

from cpmlib.browser.module import LEAST_NUMBA

LOCAL_LINK = re.compile(r"\[([^][]+)\]\(((?:\.\./book/)?[\w-]+\.(?:ipynb|md))(#[\w-]+)?\)")
NEEDED_FILE = re.compile(r'Path\("(data/[\w.]+)"\)\.read_text\("utf-8"\)')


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
        "also computes any results that the book has stored, which can take a few minutes."
    )


def stand_alone(app: Sphinx, error: Exception | None) -> None:
    repository = find_repository(Path(app.srcdir))

    def link(found: re.Match[str]) -> str:
        if not repository:
            return found[1]
        path = posixpath.normpath(f"notebooks/{found[2]}") + (found[3] or "")
        return f"[{found[1]}](https://github.com/{repository[0]}/blob/{repository[1]}/{path})"

    for path in Path(app.outdir, "_sources", "notebooks").glob("*.ipynb"):
        notebook = nbformat.read(Path(app.srcdir, "notebooks", path.name), nbformat.NO_CONVERT)
        carried = []  # a data file that the chapter cannot do without
        for cell in notebook.cells:
            cell.source = LOCAL_LINK.sub(link, cell.source)
            if needed := NEEDED_FILE.search(cell.source):
                cell.source = cell.source.replace(needed[0], "STORED")
                stored = Path(app.srcdir, "notebooks", needed[1]).read_text("utf-8")
                data = nbformat.v4.new_code_cell(f"# {needed[1]}\nSTORED = {stored!r}", id="b")
                data.metadata["jupyter"] = {"source_hidden": True}
                carried.append(data)
        notebook.cells[:0] = carried
        notebook.cells.insert(0, nbformat.v4.new_markdown_cell(how_to_install(repository), id="a"))
        notebook.metadata.pop("jupytext", None)  # it has no script to be paired with
        nbformat.write(notebook, path)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("build-finished", stand_alone)
    return {"parallel_read_safe": True}
