"""Keep the site light: ship only what a page can load, and load it only where it is used."""

import re
import shutil
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

# Within _static. Browsers that can run the site take the WOFF fonts.
UNUSED = ["**/*.map", "**/*.ttf", "locales", "*thebe*", "mathjax/*"]
# MathJax loads the folders on demand: commands of TeX, fonts, and the aids in its menu.
MATHJAX = {"tex-chtml.js": "", "input": "tex/extensions", "output": "chtml", "a11y": ""}


def lighten_page(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Thebe is off and yet raises an error, and removed widgets leave their state behind."""
    for kind in "script_files", "css_files":
        files = context[kind]
        files[:] = [
            f for f in files if not re.search("thebe|widget-state", f"{f.filename} {f.attributes}")
        ]


def remove_unused_files(app: Sphinx, error: Exception | None) -> None:
    static = Path(app.outdir, "_static")
    paths = [path for pattern in UNUSED for path in static.glob(pattern)]
    for name, part in MATHJAX.items():
        kept = static / "mathjax" / name
        paths = [path for path in paths if path != kept]
        for step in Path(part).parts:
            paths += [path for path in kept.glob("*") if path.name != step]
            kept /= step
    for path in paths:
        shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)
    # The theme has its icons twice: as a font, and as 1.5 MB of script that every page asks for.
    for script in static.glob("scripts/fontawesome.js"):
        script.write_text("")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", lighten_page, priority=900)
    app.connect("build-finished", remove_unused_files, priority=900)
    return {"parallel_read_safe": True}
