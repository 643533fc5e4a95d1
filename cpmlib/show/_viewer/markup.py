"""The pieces of HTML that recordings, live views and figures have in common."""

import html
import json
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..._support.files import checked_ending, replacing
from ...browser import module
from ...browser.bundle import bundle
from .._plots.ground import PAINTS

JS = Path(__file__).with_name("js")


def _script(element: str, files: list[str], given: dict[str, str]) -> str:
    """Each output brings its own copy, so that it stands alone. Only a page's first one runs."""
    paints = json.dumps(np.rint(255 * PAINTS).astype(int).tolist())
    code = bundle([JS / file for file in files], {"PAINTS": paints, **given})
    return f'<script data-cpmlib="{element}">if (!customElements.get("{element}")) {code};</script>'


def player_script() -> str:
    return _script("cpm-player", ["player.js"], {})


def engine_script() -> str:
    """The engine, and the elements that run it. Raises `module.CannotBuild`."""
    given = module.for_page_js(JS / "crowd.js", JS / "summaries.js")
    return _script("cpm-live", ["live.js", "rerun.js"], given)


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
