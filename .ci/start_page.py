"""Write the page that JupyterLab opens on, with the times that the last `make test` took."""

import json
import re
from pathlib import Path

import jupytext
import yaml

ROOT = Path(__file__).resolve().parents[1]
WORDS_A_MINUTE = 120  # of prose with equations and figures
OPENING = """\
# Start here

Cells that align with each other keep their course longer. These notebooks rebuild that result of
Debets, Janssen and Storm (2021), explain it and test it. Open a chapter, and choose *Run → Run All
Cells*. Then change a number, and run it again. Each chapter stands alone.

The times to run are for one slow core, and Binder may take twice as long. The later chapters read
their long sweeps from a store, so a changed parameter there can cost a few minutes. On your own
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


def main() -> None:
    seconds = json.loads((ROOT / "_build" / "seconds.json").read_text())
    lines, number = [OPENING], 0
    for part in yaml.safe_load((ROOT / "_toc.yml").read_text())["parts"]:
        files = [Path(chapter["file"]) for chapter in part["chapters"]]
        names = [file.name for file in files if file.parent.name == "notebooks"]
        if not names:
            continue
        lines += [f"## {part['caption']}", "", "| chapter | to read | to run |", "|---|--:|--:|"]
        for name in names:
            cells = jupytext.read(ROOT / "notebooks" / f"{name}.py").cells
            prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
            title, number = re.findall("^# (.*)", prose, re.MULTILINE)[0], number + 1
            reading = 5 * -(-len(prose.split()) // (5 * WORDS_A_MINUTE))
            running = 10 * -(-round(seconds[name]) // 10)
            label = number if part.get("numbered") else "A"
            lines.append(f"| {label}. [{title}]({name}.ipynb) | {reading} min | {running} s |")
        lines.append("")
    (ROOT / "notebooks" / "README.md").write_text(
        "\n".join(lines).rstrip() + "\n" + CLOSING, "utf-8"
    )


if __name__ == "__main__":
    main()
