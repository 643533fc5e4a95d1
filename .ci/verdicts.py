"""Check that every verdict is the one that the book's text was written for.

With no options it reads the verdicts of the last build. With options it runs the chapters again.
"""

import argparse
import contextlib
import io
import json
import linecache
import math
import os
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from unittest import mock

import jupytext
import matplotlib.pyplot as plt

from cpmlib import Model, show
from cpmlib.claims import Claim
from cpmlib.engine import run
from cpmlib.show._publish.changes import since_published
from cpmlib.show._publish.verdicts import as_row

ROOT = Path(__file__).resolve().parents[1]


def run_chapter(path: Path, seed: int) -> tuple[list[dict], list[str]]:
    """The verdicts with another seed, and the conclusions that gave way. Exercises are skipped."""
    cells = [
        cell.source
        for cell in jupytext.read(path).cells
        if cell.cell_type == "code" and "solution" not in cell.metadata.get("tags", [])
    ]
    code, found = re.subn(r"^SEED = 0$", f"SEED = {seed}", "\n".join(cells), flags=re.MULTILINE)
    if found != 1:
        sys.exit(f"{path.name} must have the line SEED = 0, once")
    rows, names = [], {}
    linecache.cache[path.stem] = (0, None, code.splitlines(True), path.stem)  # the rules' text

    def collect(*claims: Claim, edits: Sequence[str] = ()) -> None:
        edits = [*edits, *since_published(names)]
        rows.extend({**as_row(claim, edits), "chapter": path.stem} for claim in claims)

    with (
        mock.patch.multiple(show, live=mock.Mock(), verdicts=collect),
        contextlib.chdir(path.parent),
        contextlib.redirect_stdout(page := io.StringIO()),
    ):
        exec(compile(code, path.stem, "exec"), names)
    plt.close("all")
    return rows, re.findall(r"This run does not bear out.*\n\n(?:- .*\n)+", page.getvalue())


def fault(row: dict) -> str:
    if row["edited"]:
        return "its chapter has changed. If that is meant, run `make published`"
    if row["verdict"] != row["written_for"]:
        return f"{row['verdict']}, but written for: {row['written_for']}"
    return ""


def count_surprises(rows: list[dict]) -> int:
    surprises = list(filter(fault, rows))
    for row in surprises:
        print(f"{row['chapter']}: {fault(row)}")
        print("   ", "\n    ".join([row["claim"], *row["numbers"].split("<br>")]), flush=True)
    return len(surprises)


def repeats(readme: str, findings: str) -> bool:
    """The same words, and numbers as close as two machines' runs are."""
    number = r"(\d+(?:\.\d+)?)"
    parts = re.split(number, " ".join(findings.split()))
    found = re.search(number.join(map(re.escape, parts[::2])), " ".join(readme.split()))
    return bool(found) and all(
        math.isclose(float(a), float(b), rel_tol=0.2, abs_tol=5 * ("." not in a))
        for a, b in zip(found.groups(), parts[1::2], strict=True)
    )


def check_build() -> int:
    built = json.loads((ROOT / "_build" / "verdicts.json").read_text())
    findings = built["findings"].replace("../notebooks/", "notebooks/")
    stale = not repeats((ROOT / "README.md").read_text("utf-8"), findings)
    if stale:
        print(f"README.md does not have these findings:\n\n{findings}")
    print(f"{len(built['claims'])} verdicts")
    return count_surprises(built["claims"]) + stale


def check_again(names: list[str], seed: int) -> int:
    os.environ["CPMLIB_PROGRESS"] = "0"
    plt.switch_backend("agg")
    folder, surprises = ROOT / "notebooks", 0
    for path in [folder / f"{name}.py" for name in names] or sorted(folder.glob("*.py")):
        if "show.verdicts(" in path.read_text("utf-8"):
            rows, fallen = run_chapter(path, seed)
            print(f"{path.stem}: {len(rows)} verdicts", *fallen, sep="\n", flush=True)
            surprises += count_surprises(rows) + len(fallen)
    return surprises


def without_alignment(model: Model, *numbers: int, real: Callable = run.new_block) -> object:
    return real(replace(model, gamma=math.inf), *numbers)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chapters", nargs="*", help="such as one_cell; by default all")
    parser.add_argument("--seed", type=int, help="a multiple of 1000, so that no run is reused")
    parser.add_argument("--without-alignment", action="store_true", help="break the engine")
    options = parser.parse_args()
    if options.without_alignment:
        mock.patch.object(run, "new_block", without_alignment).start()
    if options.chapters or options.seed is not None or options.without_alignment:
        surprises = check_again(options.chapters, options.seed or 0)
    else:
        surprises = check_build()
    sys.exit(f"{surprises} differ from the text." if surprises else 0)
