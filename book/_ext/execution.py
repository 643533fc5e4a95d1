"""Run the chapters side by side while Sphinx reads the other pages, and say which is done."""

import os
import re
import shutil
import time
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from pathlib import Path

import nbformat
from chapter_runs import KERNEL_VARIABLES, Chapter, library_key
from joblib import cpu_count
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util.logging import getLogger

MOST_KERNELS = 4  # each may take 1 GB
POOL = ThreadPoolExecutor(min(cpu_count(), MOST_KERNELS))


def configure(app: Sphinx, config: Config) -> None:
    """For the front page, which myst-nb runs. Its cache looks only at the page's own code."""
    os.environ.update(KERNEL_VARIABLES)
    caches = Path(app.outdir).parent / ".jupyter_cache"
    for old in caches.glob("*/"):
        if old.name != library_key():
            shutil.rmtree(old)
    config.nb_execution_cache_path = str(caches / library_key())
    config.nb_ipywidgets_js = {}  # the default loads scripts from other hosts


@cache
def chapters(app: Sphinx) -> dict[str, Future[NotebookNode]]:
    """Each chapter with its outputs, by its page. The first call starts them all."""
    pages = re.findall(r"notebooks/\w+", Path(app.srcdir, "_toc.yml").read_text("utf-8"))

    def bring_up_to_date(page: str, chapter: Chapter) -> NotebookNode:
        if os.environ.get("CPMLIB_FRESH") == "1" or not chapter.is_current():
            start = time.monotonic()
            chapter.run()
            place = f"{pages.index(page) + 1} of {len(pages)}"
            getLogger(__name__).info(f"\nRan {page} ({place}) in {time.monotonic() - start:.0f} s")
        return chapter.with_outputs()

    build = Path(app.outdir).parent
    found = {page: Chapter(Path(app.srcdir, f"{page}.ipynb"), build) for page in pages}
    return {page: POOL.submit(bring_up_to_date, page, chapter) for page, chapter in found.items()}


def always_read(app: Sphinx, *_: object) -> list[str]:
    """Sphinx cannot tell whether a chapter's outputs have changed."""
    return list(chapters(app))


def read_in_order(app: Sphinx, environment: object, pages: list[str]) -> None:
    order = list(chapters(app))
    pages.sort(key=lambda page: order.index(page) if page in order else -1)


def put_outputs_in(app: Sphinx, page: str, source: list[str]) -> None:
    if page in chapters(app):
        notebook = nbformat.from_dict(chapters(app)[page].result())
        notebook.metadata.mystnb = {"execution_mode": "off"}
        source[0] = nbformat.writes(notebook)


def stop(app: Sphinx, error: Exception | None) -> None:
    POOL.shutdown(wait=False, cancel_futures=True)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", configure)
    app.connect("env-get-outdated", always_read)
    app.connect("env-before-read-docs", read_in_order)
    app.connect("source-read", put_outputs_in)
    app.connect("build-finished", stop)
    return {"parallel_read_safe": False}
