"""The scoreboard's tables, and the links between each claim and the place that tests it."""

import html
import json
import re
from pathlib import Path
from typing import Any

from docutils import nodes
from gathering import FINDINGS, address, outputs, with_numbers
from sphinx.application import Sphinx
from strips import strip

from cpmlib.claims import CORRECTED, KINDS, REPRODUCED
from cpmlib.show._publish.verdicts import MARKS, as_table, verdict_in_words

SCOREBOARD = "book/scoreboard"
ANCHOR = r'<span data-claim="([\w-]+)"></span>'


def claims(app: Sphinx) -> list[dict[str, Any]]:
    return [
        {**row, "chapter": chapter}
        for chapter, output in outputs(app)
        for row in output.get("metadata", {}).get("claims", [])
    ]


def row_id(row: dict[str, Any]) -> str:
    return f"{row['chapter']}-{row['name']}"


def css_class(verdict: str) -> str:
    return verdict.replace(" ", "-")


def picture(rows: list[dict[str, Any]]) -> str:
    """A line for each claim: its mark, its words, and a strip that shows the deciding check."""
    lines = ["| verdict | claim | measurement |", "| --- | --- | --- |"]
    for row in rows:
        verdict, said = row["verdict"], verdict_in_words(row)
        mark = f'<span id="{row_id(row)}" class="{css_class(verdict)}" title="{said}">'
        words = f'<a href="{address(row["chapter"], row["name"])}">{row["text"]}</a>'
        if verdict != REPRODUCED:
            why = row["correction"] if verdict == CORRECTED else "; ".join(row["depends_on"])
            words += f"<br>**{said.capitalize()}{':' if why else '.'}** {why or row['note']}"
        lines.append(f"| {mark}{MARKS[verdict]}</span> | {words} | {strip(row['decided_by'])} |")
    return "\n".join([":::{table}", ":class: overview", "", *lines, ":::"])


def fill_in(app: Sphinx, page: str, source: list[str]) -> None:
    if page == SCOREBOARD:
        for kind in (*KINDS, "ours"):
            rows = [row for row in claims(app) if row["kind"] == kind]
            numbers = f":::{{dropdown}} The numbers\n{as_table(rows)}\n:::"
            source[0] = source[0].replace(f"{{{{ {kind} }}}}", f"{picture(rows)}\n\n{numbers}")


def write_summary(app: Sphinx, error: Exception | None) -> None:
    """For .ci/verdicts.py."""
    if not error and "book/index" in app.env.found_docs:
        findings = with_numbers(app, FINDINGS.read_text("utf-8"), linked=False)
        summary = json.dumps({"findings": findings, "claims": claims(app)}, indent=1)
        (Path(app.outdir).parent / "verdicts.json").write_text(summary)


def link_back(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Each mention of a claim leads to its line. The first is where that line leads."""
    if "body" not in context or SCOREBOARD not in app.env.found_docs:
        return
    rows = {row["name"]: row for row in claims(app) if page == f"notebooks/{row['chapter']}"}
    seen = set()

    def link(found: re.Match[str]) -> str:
        row, name = rows[found[1]], "" if found[1] in seen else f' id="{found[1]}"'
        seen.add(found[1])
        place = f"{context['pathto'](SCOREBOARD)}#{row_id(row)}"
        title = html.escape(f"On the scoreboard: {verdict_in_words(row)}")
        return f' <a{name} class="to-scoreboard" href="{place}" title="{title}">scoreboard</a>'

    context["body"] = re.sub(ANCHOR, link, context["body"])


def mark_tables(app: Sphinx, doctree: nodes.document) -> None:
    """Give the style sheet a hold on the tables of claims, and on each row's verdict."""
    for table in doctree.findall(nodes.table):
        for row in table.findall(nodes.row):
            for verdict, mark in MARKS.items():
                if row[-1].astext().startswith(f"{mark}\N{NO-BREAK SPACE}"):
                    row["classes"].append(css_class(verdict))
                    table["classes"] = ["claims"]


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_css_file("claims.css")
    app.connect("source-read", fill_in)
    app.connect("doctree-read", mark_tables)
    app.connect("html-page-context", link_back)
    app.connect("build-finished", write_summary)
    return {"parallel_read_safe": False}
