"""What `make lab` and Binder tell Jupyter, so that it and `make sync` work together."""

import runpy
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

sync = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("sync.py"))))


def note_that_both_files_are_saved(model: dict, **_: object) -> None:
    if model["type"] == "notebook" and sync.SHARED in model["content"]["metadata"]:
        sync.mark_as_shared(model["content"])


get_config().ContentsManager.pre_save_hook = note_that_both_files_are_saved  # noqa: F821

# A checkout can leave a notebook newer than its script, with the same cells.
for script, notebook in sync.pairs():
    with suppress(OSError, ValueError):  # Jupyter reports a broken file when it is opened
        newer = notebook.stat().st_mtime > script.stat().st_mtime
        if newer and sync.edited_side(script, notebook) == script:
            sync.date_like_script(notebook)
