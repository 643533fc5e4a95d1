"""Work out all that follows from the chapters and the contents, so that no author types it.

That is each figure's number, each chapter's name in PUBLISHED, the record of a new chapter,
cpmlib/plain.py, and the page that JupyterLab opens on. `make sync` runs this.
"""

import re
import sys
from pathlib import Path

import jupytext
import published
import start_page
import sync

ROOT = Path(__file__).resolve().parents[1]
NOTEBOOKS, PLAIN = ROOT / "notebooks", ROOT / "cpmlib" / "plain.py"
SUMMARIES = ["README.md", "book/_ext/findings.md", "book/paper.md", "book/scoreboard.md"]
NEW = "?"  # the number of a figure that has none yet
NUMBER = r"\w+\.\d+|\?"
FIGURE = rf'(?<=number=")({NUMBER})(?=")'
MENTION = rf"(?<=Figure )({NUMBER})"

Renumbering = dict[str, str]  # each old number, with its new one


def renumbered(script: str, label: str) -> tuple[str, Renumbering]:
    """The figures count from 1. "Figure ?" means the next figure that is new, or else the last."""
    figures = {found.start(): found[0] for found in re.finditer(FIGURE, script)}
    numbers = {place: f"{label}.{k}" for k, place in enumerate(figures, 1)}
    changes = {old: numbers[place] for place, old in reversed(figures.items()) if old != NEW}
    new = [place for place, old in figures.items() if old == NEW]

    def number(found: re.Match[str]) -> str:
        if found.start() in numbers:
            return numbers[found.start()]
        if found[0] == NEW and new:
            return numbers[next((place for place in new if place > found.start()), new[-1])]
        return changes.get(found[0], found[0])

    return re.sub(f"{FIGURE}|{MENTION}", number, script), changes


def relinked(page: str, changes: dict[str, Renumbering]) -> str:
    """A page that sums the chapters up names a figure by its chapter and its number."""

    def link(found: re.Match[str]) -> str:
        old = f"{found[2].upper()}.{found[3]}"
        new = changes.get(found[1], {}).get(old, old)
        return f"{found[1]}.ipynb#figure-{new.lower().replace('.', '-')}"

    def counterpart(found: re.Match[str]) -> str:
        numbers = [changes.get(found[1], {}).get(old, old) for old in found[2].split()]
        return " ".join(["{counterpart}", found[1], *numbers])

    page = re.sub(r"(\w+)\.ipynb#figure-(\w+)-(\d+)", link, page)
    return re.sub(r"\{counterpart\} (\w+) (.*)", counterpart, page)


def plain_model(chapter: str) -> str:
    """The first chapter's model as one file. The file's own opening and its example stay."""
    cells = jupytext.reads(chapter, "py:percent").cells
    model = [cell.source for cell in cells if "plain-model" in cell.metadata.get("tags", [])]
    old = PLAIN.read_text("utf-8")
    opening = old[: old.index("\n\n", old.rindex("\nfrom ")) + 1]
    example = old[old.index('if __name__ == "__main__":') :]
    return "\n\n\n".join([f"{opening}\n{model[0]}", *model[1:], example])


def derived() -> dict[Path, str]:
    """What each file should hold."""
    texts, changes = {}, {}
    for name, label in start_page.labels().items():
        path = NOTEBOOKS / f"{name}.py"
        script, changes[name] = renumbered(path.read_text("utf-8"), label)
        texts[path] = re.sub(r'(?m)^(PUBLISHED = "data/published/)\w+', rf"\g<1>{name}", script)
    for page in SUMMARIES:
        texts[ROOT / page] = relinked((ROOT / page).read_text("utf-8"), changes)
    texts[PLAIN] = plain_model(texts[NOTEBOOKS / "model.py"])
    texts[NOTEBOOKS / "README.md"] = start_page.text()
    return texts


def main() -> None:
    sync.sync()
    stale = {path: text for path, text in derived().items() if text != path.read_text("utf-8")}
    if PLAIN in stale and PLAIN.stat().st_mtime > (NOTEBOOKS / "model.py").stat().st_mtime:
        sys.exit("cpmlib/plain.py is made from notebooks/model.py. Make your edit there too.")
    for path, text in stale.items():
        print(f"{path.relative_to(ROOT)} is brought up to date")
        path.write_text(text, "utf-8")
    for script in published.chapters():
        if not (path := published.RECORDS / f"{script.stem}.json").exists():
            path.write_text(published.as_text(script), "utf-8")
    if stale:
        sync.sync(quietly=True)


if __name__ == "__main__":
    main()
