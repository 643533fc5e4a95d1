"""Gather the verdicts that the chapters computed, for the scoreboard and the front page."""

import json
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from cpmlib.show.claims import MARKS, as_table
from docutils import nodes
from jupyter_cache import get_cache
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from strips import strip

from cpmlib.claims import DEPENDS, VERDICTS

READERS = ["book/index", "book/scoreboard"]


def gather(app: Sphinx) -> list[dict[str, Any]]:
    """Every claim, from the executed chapters, in the order of the table of contents."""
    cache, rows = get_cache(app.env.mystnb_config.execution_cache_path), []
    for chapter in app.config.external_site_map:
        if chapter.startswith("notebooks/"):
            _, executed = cache.merge_match_into_file(app.env.doc2path(chapter))
            for output in (out for cell in executed.cells for out in cell.get("outputs", [])):
                found = output.get("metadata", {}).get("claims", [])
                rows += [{**row, "chapter": chapter} for row in found]
    return rows


def headline(rows: list[dict[str, Any]]) -> str:
    counts = Counter(row["verdict"] for row in rows if row["from_paper"])
    parts = [f"{counts[verdict]} {verdict}" for verdict in VERDICTS if counts[verdict]]
    if counts[DEPENDS] > 1:
        parts[-1] = parts[-1].replace("depends", "depend")
    return f"{counts.total()} claims tested: {', '.join(parts)}."


def by_chapter(app: Sphinx, rows: list[dict[str, Any]]) -> Iterator[tuple[str, str, list[dict]]]:
    """Each chapter's title, its address and its claims."""
    for chapter, its_rows in groupby(rows, key=lambda row: row["chapter"]):
        yield app.env.titles[chapter].astext(), f"../{chapter}.ipynb", list(its_rows)


def picture(app: Sphinx, rows: list[dict[str, Any]]) -> str:
    """A line for each claim: its mark, its words, and a strip that shows the deciding check."""
    lines = ["| verdict | claim | measurement |", "| --- | --- | --- |"]
    for title, address, its_rows in by_chapter(app, rows):
        lines.append(f"| | [{title}]({address}) | |")
        for row in its_rows:
            verdict = row["verdict"]
            mark = f'<span class="{verdict.replace(" ", "-")}" title="{verdict}">'
            mark += f"{MARKS[verdict]}</span>"
            lines.append(f"| {mark} | {row['text']} | {strip(row['decided_by'])} |")
    return "\n".join([":::{table}", ":class: overview", "", *lines, ":::"])


def tables(app: Sphinx, rows: list[dict[str, Any]]) -> str:
    """A folded table for each chapter."""
    return "\n\n".join(
        f":::{{dropdown}} {title}\n{as_table(its_rows)}\n\n[The evidence]({address})\n:::"
        for title, address, its_rows in by_chapter(app, rows)
    )


def read_last(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    pages[:] = [page for page in pages if page not in READERS]
    pages += [page for page in READERS if page in env.found_docs]


def fill_in(app: Sphinx, page: str, source: list[str]) -> None:
    if page in READERS:
        rows = gather(app)
        theirs, ours = (
            [row for row in rows if row["from_paper"] is flag] for flag in (True, False)
        )
        for marker, text in {
            "headline": headline(rows),
            "picture of the paper": picture(app, theirs),
            "picture of our own": picture(app, ours),
            "claims of the paper": tables(app, theirs),
            "claims of our own": tables(app, ours),
        }.items():
            source[0] = source[0].replace(f"{{{{ {marker} }}}}", text)
        summary = json.dumps({"headline": headline(rows), "claims": rows}, indent=1)
        (Path(app.outdir).parent / "verdicts.json").write_text(summary)


def mark_tables(app: Sphinx, doctree: nodes.document) -> None:
    """Give the style sheet a hold on the tables of claims, and on each row's verdict."""
    for table in doctree.findall(nodes.table):
        for row in table.findall(nodes.row):
            for verdict in VERDICTS:
                if row[-1].astext().startswith(f"{MARKS[verdict]} {verdict}"):
                    row["classes"].append(verdict.replace(" ", "-"))
                    table["classes"] = ["claims"]


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_css_file("claims.css")
    app.connect("env-before-read-docs", read_last)
    app.connect("source-read", fill_in)
    app.connect("doctree-read", mark_tables)
    return {"parallel_read_safe": False}
