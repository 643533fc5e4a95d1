"""Make the outputs of notebook cells look like parts of a book."""

import ast
import base64
import hashlib
import re
from functools import cache
from pathlib import Path
from typing import Any

from docutils import nodes
from gathering import INLINED
from sphinx.application import Sphinx

from cpmlib.show._viewer import markup

DOWNLOAD = r'<a download="([\w.-]+)" href="data:[\w/]+;base64,([^"]*)"'
SCRIPT = r'<script data-cpmlib="([\w-]+)">(.*?)</script>'


@cache
def todays_script(element: str) -> bytes:
    """A chapter's outputs may be older than the script in them."""
    script = {"cpm-live": markup.engine_script, "cpm-player": markup.player_script}[element]()
    return re.sub(SCRIPT, r"\2", script, flags=re.DOTALL).encode()


def lay_out_solutions(app: Sphinx, doctree: nodes.document) -> None:
    """The site folds the whole cell. So the words of `show.answer` come first, as plain prose."""
    for cell in doctree.findall(nodes.container):
        if "tag_solution" not in cell["classes"]:
            continue
        cell["prompt_show"], cell["prompt_hide"] = "Show solution", "Hide solution"
        listing = next(cell.findall(nodes.literal_block))
        match ast.parse(listing.astext()).body:
            case [ast.Expr(ast.Call(ast.Attribute(_, "answer"), words)) as call, *_]:
                code = "\n".join(listing.astext().split("\n")[call.end_lineno :]).strip()
                listing[:], listing.rawsource = [nodes.Text(code)], code
                del cell[-1][0]  # the folded answer is its first output
                for prose in map(ast.literal_eval, words):
                    cell[0].insert(0, nodes.paragraph(text=prose, classes=["answer"]))


def move_contents_to_files(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    """Live views bring the engine and a still picture, and figures their files. Keep each once."""
    loaded = set()

    def address(name: str, content: bytes) -> str:
        path = Path(app.outdir, "_static", "cpmlib", name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        return context["pathto"](f"_static/cpmlib/{name}", resource=True)

    def script(found: re.Match[str]) -> str:
        if found[1] in loaded:
            return ""
        loaded.add(found[1])
        code = todays_script(found[1])
        source = f"{address(f'{found[1]}.js', code)}?v={hashlib.sha256(code).hexdigest()[:8]}"
        return f'<script defer charset="utf-8" src="{source}"></script>'

    def picture(found: re.Match[str]) -> str:
        png = base64.b64decode(found[1])
        source = address(f"{hashlib.sha256(png).hexdigest()[:16]}.png", png)
        return f'<img src="{source}"'

    def download(found: re.Match[str]) -> str:
        return f'<a download href="{address(found[1], base64.b64decode(found[2]))}"'

    if "body" in context:
        body = re.sub(SCRIPT, script, context["body"], flags=re.DOTALL)
        body = re.sub(DOWNLOAD, download, body)
        context["body"] = re.sub(f'<img src="{INLINED}([^"]*)"', picture, body)


def keep_stops_with_maths(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    """Or a line may begin with the full stop that follows a formula."""
    if "body" in context:
        formula = r'<span class="math[^"]*">[^<]*</span>[.,;:)]+'
        context["body"] = re.sub(formula, r'<span class="unbroken">\g<0></span>', context["body"])


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", lay_out_solutions)
    app.connect("html-page-context", move_contents_to_files)
    app.connect("html-page-context", keep_stops_with_maths)
    return {"parallel_read_safe": True}
