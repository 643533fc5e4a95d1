"""Bring the chapters' numbers and figures to the pages that sum them up, in the same build.

`{{ clusters: exponent }}` is what a conclusion of that chapter quotes under that name, and
`{{ findings }}` is findings.md. The directive `counterpart` shows a chapter's figures. A link
to a chapter names the figure or the claim that it means, as in `clusters.ipynb#figure-3-1`.
"""

import re
from functools import cache
from pathlib import Path
from typing import Any

from docutils import nodes
from execution import chapters
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.docutils import SphinxDirective
from sphinx.util.logging import getLogger

READERS = ["book/index", "book/paper", "book/scoreboard"]
FINDINGS = Path(__file__).with_name("findings.md")
QUOTE = r"\{\{ (\w+): ([^{}]+?) \}\}"
EVIDENCE = r"\[([^][]+)\]\(\.\./notebooks/(\w+)\.ipynb#((?:figure|claim)-[\w-]+)\)"
INLINED = "data:image/png;base64,"


@cache
def outputs(app: Sphinx) -> list[tuple[str, dict[str, Any]]]:
    """Every output of the executed chapters, with its chapter, in the order of the book."""
    found = []
    for page, notebook in chapters(app).items():
        chapter = page.removeprefix("notebooks/")
        cells = notebook.result().cells
        found += [(chapter, output) for cell in cells for output in cell.get("outputs", [])]
    return found


def figures(app: Sphinx) -> list[dict[str, Any]]:
    """What `show.figure` tells of each, with its chapter."""
    told = ((chapter, output.get("metadata", {}).get("figure")) for chapter, output in outputs(app))
    return [{**figure, "chapter": chapter} for chapter, figure in told if figure]


def address(chapter: str, anchor: str = "") -> str:
    return f"../notebooks/{chapter}.html" + f"#{anchor}" * bool(anchor)


def with_numbers(app: Sphinx, text: str, linked: bool = True) -> str:
    def number(found: re.Match[str]) -> str:
        for chapter, output in outputs(app):
            about = output.get("metadata", {})
            if chapter == found[1] and (words := about.get("quoted", {}).get(found[2])):
                place = address(chapter, *about["tests"][:1])
                return f'<a class="measured" href="{place}">{words}</a>' if linked else words
        getLogger(__name__).warning(f"{found[0]}: no conclusion that still stands quotes this")
        return "unknown"

    return re.sub(QUOTE, number, text)


class Counterpart(SphinxDirective):
    """A chapter's figures with the given numbers, under one caption that links to them."""

    required_arguments, final_argument_whitespace, has_content = 1, True, True

    def run(self) -> list[nodes.Node]:
        chapter, *numbers = self.arguments[0].split()
        drawn = {one["number"]: one for one in figures(self.env.app) if one["chapter"] == chapter}
        words, _ = self.state.inline_text(" ".join(self.content), self.lineno)
        figure, caption = nodes.figure(classes=["counterpart"]), nodes.caption("", "", *words)
        for k, number in enumerate(numbers):
            if not (one := drawn.get(number)):
                raise self.error(f"the chapter {chapter} has no Figure {number}")
            figure += nodes.image(uri=INLINED + one["png"], alt=one["alt"], width=str(one["width"]))
            place = address(chapter, nodes.make_id(f"Figure {number}"))
            caption += nodes.Text(", " if k else " From ")
            caption += nodes.reference("", f"Figure {number}", refuri=place, internal=True)
        caption += nodes.Text(" of this book.")
        figure += caption
        return [figure]


def read_last(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    pages[:] = [page for page in pages if page not in READERS]
    pages += [page for page in READERS if page in env.found_docs]


def fill_in(app: Sphinx, page: str, source: list[str]) -> None:
    if page in READERS:
        text = source[0].replace("{{ findings }}", FINDINGS.read_text("utf-8"))
        # Sphinx knows only headings. The site's tests check these links.
        text = re.sub(EVIDENCE, lambda to: f'<a href="{address(to[2], to[3])}">{to[1]}</a>', text)
        source[0] = with_numbers(app, text)


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_directive("counterpart", Counterpart)
    app.connect("env-before-read-docs", read_last, priority=600)
    app.connect("source-read", fill_in)
    return {"parallel_read_safe": False}
