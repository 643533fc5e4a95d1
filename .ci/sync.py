"""Bring the two files of each chapter together, and clear the notebook's outputs.

A notebook carries a digest of the cells that it last shared with its script. So the side that no
longer fits the digest is the one that was edited, whatever git has done to the files' times.
"""

import hashlib
import json
import os
import sys
from pathlib import Path

import jupytext
import nbformat
from nbformat import NotebookNode

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
SHARED = "last_shared_cells"  # the digest's key in a notebook's metadata
ONE_SAVE = 1  # seconds: files that are written closer together count as equally new


def as_script(notebook: NotebookNode) -> NotebookNode:
    """What is left of a notebook in its script, with the same bytes every time."""
    plain = jupytext.reads(jupytext.writes(notebook, "py:percent"), "py:percent")
    for number, cell in enumerate(plain.cells):
        cell.id = str(number)
        for blank_lines in ("lines_to_next_cell", "lines_to_end_of_cell_marker"):
            cell.metadata.pop(blank_lines, None)
    return plain


def digest(notebook: NotebookNode) -> str:
    cells = json.dumps(as_script(notebook).cells, sort_keys=True)
    return hashlib.sha256(cells.encode()).hexdigest()[:16]


def mark_as_shared(notebook: dict) -> None:
    notebook["metadata"][SHARED] = digest(nbformat.from_dict(notebook))


def edited_side(script: Path, notebook: Path) -> Path | None:
    """The file that the other should follow, or None if that could lose an edit."""
    if not (script.exists() and notebook.exists()):
        return script if script.exists() else notebook
    stored = jupytext.read(notebook)
    cells = {script: digest(jupytext.read(script)), notebook: digest(stored)}
    if cells[script] == cells[notebook]:
        return script
    for edited, other in (script, notebook), (notebook, script):
        untouched = cells[other] == stored.metadata.get(SHARED)
        if untouched and other.stat().st_mtime < edited.stat().st_mtime + ONE_SAVE:
            return edited
    return None


def date_like_script(notebook: Path) -> None:
    """Jupytext refuses to open a notebook that is newer than its script."""
    script = notebook.with_suffix(".py").stat()
    os.utime(notebook, ns=(script.st_atime_ns, script.st_mtime_ns))


def pairs() -> list[tuple[Path, Path]]:
    names = {path.stem for end in ("py", "ipynb") for path in NOTEBOOKS.glob(f"[!.]*.{end}")}
    return [(NOTEBOOKS / f"{name}.py", NOTEBOOKS / f"{name}.ipynb") for name in sorted(names)]


def sync(quietly: bool = False) -> None:
    sources = {}
    for script, notebook in pairs():
        try:
            sources[script, notebook] = edited_side(script, notebook)
        except (ValueError, nbformat.ValidationError) as error:
            sys.exit(f"Nothing was changed: cannot read the chapter {script.stem}. {error}")
    if clashes := [pair for pair, source in sources.items() if source is None]:
        lines = [f"  {script.name} and {notebook.name}" for script, notebook in clashes]
        sys.exit(
            "Nothing was changed: both files of a pair were edited, and they differ.\n"
            + "\n".join(lines)
            + "\nCopy what you want into one, delete the other, and run `make sync` again."
        )
    for (script, notebook), source in sources.items():
        if source == notebook:
            print(f"{script.name} follows {notebook.name}")
            jupytext.write(jupytext.read(notebook), script, fmt="py:percent")
        if notebook.exists() and any(cell.get("outputs") for cell in jupytext.read(notebook).cells):
            print(f"{notebook.name} loses its outputs")
        clean = as_script(jupytext.read(script))
        mark_as_shared(clean)
        jupytext.write(clean, notebook)
        date_like_script(notebook)
    if not quietly:
        print("The pairs agree, and their outputs are cleared. Run a chapter to get them back.")


if __name__ == "__main__":
    sync()
