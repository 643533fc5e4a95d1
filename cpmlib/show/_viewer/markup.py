"""The pieces of HTML that recordings, live views and figures have in common."""

import html
import json
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..._files import checked_ending, replacing
from ...browser import module
from .._plots.ground import PAINTS


def _read(*names: str) -> str:
    return "\n".join(
        Path(__file__).with_name("js").joinpath(f"{name}.js").read_text("utf-8") for name in names
    )


def _script(element: str, code: str) -> str:
    """Each output brings its own copy, so that it stands alone. Only a page's first one runs."""
    guard = f'if (customElements.get("{element}")) return;'
    paints = f"const PAINTS = {np.rint(255 * PAINTS).astype(int).tolist()};"
    viewer = _read("drawing", "controls", "scene", "viewer")
    code = "\n".join(['"use strict";', guard, paints, viewer, code])
    return f'<script data-cpmlib="{element}">(() => {{\n{code}}})();</script>'


def player_script() -> str:
    return _script("cpm-player", _read("player"))


def engine_script() -> str:
    """The engine, and the elements that run it. Raises `module.CannotBuild`."""
    elements = _read("chart", "persistence", "terrain", "link", "editor", "live", "rerun")
    return _script("cpm-live", module.script(_read("crowd", "summaries")) + elements)


def attribute(data: Any) -> str:
    """Data as JSON, for an attribute. JSON has no word for infinity or NaN, but 1e999 overflows."""
    outside_strings = r'"(?:[^"\\]|\\.)*"|Infinity|NaN'
    words = {"Infinity": "1e999", "NaN": "null"}
    text = json.dumps(data, separators=(",", ":"))
    return html.escape(re.sub(outside_strings, lambda found: words.get(found[0], found[0]), text))


@dataclass(frozen=True)
class View:
    html: str = field(repr=False)

    def _repr_html_(self) -> str:
        return self.html

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one web page that needs no other file and no network."""
        checked_ending(path, ".html", ".htm")
        page = (
            '<!doctype html><html lang="en"><meta charset="utf-8"><title>Moving cells</title>'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            '<meta name="color-scheme" content="light dark">'
            '<body style="font-family: sans-serif; max-width: 50em; margin: auto; padding: 0 8px">'
        )
        with replacing(path) as file:
            file.write((page + self.html).encode())
