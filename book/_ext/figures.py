"""Give each figure a file, a caption, its room before it loads, and a form that suits a phone."""

import base64
import hashlib
import io
import os
import re
from functools import cache
from pathlib import Path
from typing import Any

from docutils import nodes
from gathering import INLINED, figures
from PIL import Image
from sphinx.application import Sphinx

FIGURE = r"(Figure\s\w+\.\d+)"
PHONE = "screen and (max-width: 600px)"


def name_of(picture: str) -> str:
    """Of the file for a picture in base 64."""
    return f"{hashlib.sha256(picture.encode()).hexdigest()[:16]}.png"


def save(picture: str, folder: Path) -> Path:
    """With 128 colours a plot looks the same, at a third of the size."""
    path = folder / name_of(picture)
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        colours = Image.open(io.BytesIO(base64.b64decode(picture))).convert("RGB")
        colours.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(path)
    return path


def size_of(path: Path) -> str:
    with Image.open(path) as picture:
        return f'width="{picture.width // 2}" height="{picture.height // 2}"'


@cache
def phone_pictures(app: Sphinx) -> dict[str, str | None]:
    """By the name of the wide picture's file."""
    return {name_of(one["png"]): one["for_a_phone"] for one in figures(app)}


def move_images_to_files(app: Sphinx, doctree: nodes.document) -> None:
    """Inlined images would make a page heavy."""
    for image in doctree.findall(nodes.image):
        if image["uri"].startswith(INLINED):
            path = save(image["uri"].removeprefix(INLINED), Path(app.doctreedir, "figures"))
            image["uri"] = "/" + Path(os.path.relpath(path, app.srcdir)).as_posix()


def size_images(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """An image with no height would push a link's target off the screen as it loads."""

    def sized(found: re.Match[str]) -> str:
        size = size_of(Path(app.doctreedir, "figures", found[1]))
        image = found[0].replace("<img ", f'<img loading="lazy" {size} ')
        if not (narrow := phone_pictures(app).get(found[1])):
            return image
        path = save(narrow, Path(app.outdir, "_images"))
        address = context["pathto"](f"_images/{path.name}", resource=True)
        source = f'<source media="{PHONE}" srcset="{address}" {size_of(path)}>'
        return f"<picture>{source}{image}</picture>"

    if "body" in context:
        image = r'<img [^>]*_images/([0-9a-f]{16}\.png)"[^>]*>'
        context["body"] = re.sub(image, sized, context["body"])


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


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", move_images_to_files, priority=400)  # before Sphinx collects them
    app.connect("doctree-read", caption_figures)
    app.connect("doctree-read", link_figures)
    app.connect("html-page-context", size_images)
    return {"parallel_read_safe": False}
