"""The page that JupyterLab opens on. Run as a script, it takes the last `make test`'s times."""

import json
import math
import re
from itertools import count
from pathlib import Path

import jupytext
import yaml

ROOT = Path(__file__).resolve().parents[1]
SECONDS = Path(__file__).with_name("seconds.json")
WORDS_A_MINUTE = 120  # of prose with equations and figures
OPENING = """\
# Start here

Cells that align with each other keep their course longer. These notebooks rebuild that result of
Debets, Janssen and Storm (2021), explain it and test it. Open a chapter, and choose *Run → Run All
Cells*. Then change a number, and run it again. Each chapter stands alone.

The times to run are for one slow core, and Binder may take twice as long. The later chapters read
their long sweeps from a store, so a changed parameter there can cost a few minutes, or in
"Breaking up" half an hour. On your own
computer, the first chapter that you run compiles the engine, in about a minute, and says so.

**On Binder, download what you want to keep.** It stops a kernel after 10 idle minutes, even with
the tab open, and it keeps no file.
"""
CLOSING = """
## Reference

[Symbols](../book/symbols.md) and [Methods](../book/methods.md) define the model, and
[Using cpmlib](../book/using.md) begins the manual. The short paper and the scoreboard gather
results from all chapters, so they are only on the book's site; `make book` builds it.

Each chapter is two files with the same cells. Open the `.ipynb`; saving it updates the `.py`.
"""


def parts() -> dict[str, dict[str, str]]:
    """For each part of the contents that has chapters: their names, with their labels."""
    found, numbers = {}, count(1)
    for part in yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))["parts"]:
        files = [Path(chapter["file"]) for chapter in part["chapters"]]
        for name in (file.name for file in files if file.parent.name == "notebooks"):
            label = str(next(numbers)) if part.get("numbered") else "A"
            found.setdefault(part["caption"], {})[name] = label
    return found


def labels() -> dict[str, str]:
    return {name: label for part in parts().values() for name, label in part.items()}


def row(name: str, label: str) -> str:
    cells = jupytext.read(ROOT / "notebooks" / f"{name}.py").cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    title = re.findall("^# (.*)", prose, re.MULTILINE)[0]
    reading = 5 * math.ceil(len(prose.split()) / (5 * WORDS_A_MINUTE))
    seconds = json.loads(SECONDS.read_text()).get(name)
    running = f"{seconds} s" if seconds else "not timed"
    return f"| {label}. [{title}]({name}.ipynb) | {reading} min | {running} |"


def text() -> str:
    lines = [OPENING]
    for caption, chapters in parts().items():
        lines += [f"## {caption}", "", "| chapter | to read | to run |", "|---|--:|--:|"]
        lines += [*map(row, chapters, chapters.values()), ""]
    return "\n".join(lines).rstrip() + "\n" + CLOSING


if __name__ == "__main__":
    measured = json.loads((ROOT / "_build" / "seconds.json").read_text())
    rounded = {name: 10 * math.ceil(round(measured[name]) / 10) for name in labels()}
    SECONDS.write_text(json.dumps(rounded, indent=1) + "\n")
    (ROOT / "notebooks" / "README.md").write_text(text(), "utf-8")
