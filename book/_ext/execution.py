"""Run a chapter again when the library or the data change, quietly, and say which it is."""

import hashlib
import os
import re
import shutil
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util.logging import getLogger

import cpmlib


def fingerprint(*folders: Path) -> str:
    """A hash of the names and contents of all files in the folders."""
    digest = hashlib.sha256()
    for folder in folders:
        for path in sorted(folder.rglob("*")):
            name = path.relative_to(folder)
            if path.is_file() and not any(p.startswith((".", "__pycache__")) for p in name.parts):
                digest.update(name.as_posix().encode() + hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()[:16]


def cache_folder(root: Path, build: Path) -> Path:
    """The notebook cache looks only at a chapter's own code, so each library gets its own."""
    key = fingerprint(Path(cpmlib.__file__).parent, root / "notebooks" / "data")
    caches = build / ".jupyter_cache"
    for old in caches.glob("*/"):
        if old.name != key:
            shutil.rmtree(old)
    return caches / key


def configure(app: Sphinx, config: Config) -> None:
    os.environ["CPMLIB_PROGRESS"] = "0"  # the kernels inherit it
    config.nb_execution_cache_path = str(cache_folder(Path(app.srcdir), Path(app.outdir).parent))
    config.nb_ipywidgets_js = {}  # the default loads scripts from other hosts


def chapters(app: Sphinx) -> list[str]:
    return re.findall(r"notebooks/\w+", Path(app.srcdir, "_toc.yml").read_text("utf-8"))


def read_in_order(app: Sphinx, environment: object, pages: list[str]) -> None:
    order = chapters(app)
    pages.sort(key=lambda page: order.index(page) if page in order else -1)


def say_which(app: Sphinx, page: str, source: list[str]) -> None:
    """Sphinx runs a chapter as it reads it."""
    if page in (order := chapters(app)):
        getLogger(__name__).info(f"\nChapter {order.index(page) + 1} of {len(order)}: {page}")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", configure)
    app.connect("env-before-read-docs", read_in_order)
    app.connect("source-read", say_which)
    return {"parallel_read_safe": True}
