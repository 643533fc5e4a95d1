"""Make the outputs of notebook cells look like parts of a book."""

import base64
import hashlib
import io
import os
import re
from functools import cache
from pathlib import Path
from typing import Any

from docutils import nodes
from PIL import Image
from sphinx.application import Sphinx

from cpmlib.show._viewer import markup

INLINED = "data:image/png;base64,"
FIGURE = r"(Figure\s\w+\.\d+)"
DOWNLOAD = r'<a download="([\w.-]+)" href="data:[\w/]+;base64,([^"]*)"'
SCRIPT = r'<script data-cpmlib="([\w-]+)">(.*?)</script>'


@cache
def todays_script(element: str) -> bytes:
    """A chapter's outputs may be older than the script in them."""
    script = {"cpm-live": markup.engine_script, "cpm-player": markup.player_script}[element]()
    return re.sub(SCRIPT, r"\2", script, flags=re.DOTALL).encode()


def move_images_to_files(app: Sphinx, doctree: nodes.document) -> None:
    """Inlined images would make a page heavy."""
    for image in doctree.findall(nodes.image):
        if image["uri"].startswith(INLINED):
            png = base64.b64decode(image["uri"].removeprefix(INLINED))
            path = Path(app.doctreedir, "figures", f"{hashlib.sha256(png).hexdigest()[:16]}.png")
            path.parent.mkdir(parents=True, exist_ok=True)
            # With 256 colours a plot looks the same, at a third of the size.
            picture = Image.open(io.BytesIO(png)).convert("RGB")
            picture.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(path)
            image["uri"] = "/" + Path(os.path.relpath(path, app.srcdir)).as_posix()


def caption_figures(app: Sphinx, doctree: nodes.document) -> None:
    """Turn the image and the paragraph that `show.figure` gives into a captioned figure."""
    for output in list(doctree.findall(nodes.container)):
        kinds = [type(child) for child in output.children]
        if output.get("mime_type") == "text/markdown" and kinds == [nodes.image, nodes.paragraph]:
            image, words = output.children
            output[:] = [nodes.figure("", image, nodes.caption("", "", *words.children))]
            numbered = re.match(FIGURE, words.astext())
            name = numbered[0] if numbered else f"figure {app.env.new_serialno('figure') + 1}"
            output[0]["ids"] = [nodes.make_id(name)]


def name_solutions(app: Sphinx, doctree: nodes.document) -> None:
    for cell in doctree.findall(nodes.container):
        if "tag_solution" in cell["classes"]:
            cell["prompt_show"], cell["prompt_hide"] = "Show solution", "Hide solution"


def link_figures(app: Sphinx, doctree: nodes.document) -> None:
    """Where the text says "Figure 4.2", link it to that figure."""
    known = {name for figure in doctree.findall(nodes.figure) for name in figure["ids"]}
    for text in list(doctree.findall(nodes.Text)):
        if type(text.parent) is nodes.paragraph and len(parts := re.split(FIGURE, text)) > 1:
            pieces: list[nodes.Node] = [nodes.Text(part) for part in parts]
            for k in range(1, len(parts), 2):
                if (name := nodes.make_id(parts[k])) in known:
                    pieces[k] = nodes.reference("", parts[k], refid=name)
            text.parent.replace(text, pieces)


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
    app.connect("doctree-read", move_images_to_files, priority=400)  # before Sphinx collects them
    app.connect("doctree-read", caption_figures)
    app.connect("doctree-read", link_figures)
    app.connect("doctree-read", name_solutions)
    app.connect("html-page-context", move_contents_to_files)
    app.connect("html-page-context", keep_stops_with_maths)
    return {"parallel_read_safe": True}
