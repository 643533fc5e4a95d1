"""What `make lab` and Binder tell Jupyter: its start page, large uploads, and `make sync`."""

import os
import runpy
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

sync = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("sync.py"))))


def note_that_both_files_are_saved(model: dict, **_: object) -> None:
    if model["type"] == "notebook" and sync.SHARED in model["content"]["metadata"]:
        sync.mark_as_shared(model["content"])


config = get_config()  # noqa: F821
config.ContentsManager.pre_save_hook = note_that_both_files_are_saved
config.ServerApp.default_url = config.LabApp.default_url = "/lab/tree/notebooks/README.md"

# An upload to a form is one message, and by default a message may have 10 MiB.
UPLOAD_MB = int(os.environ.get("CPMLIB_UPLOAD_MB", 300))
config.ServerApp.tornado_settings = {"websocket_max_message_size": UPLOAD_MB * 2**20}
os.environ["CPMLIB_UPLOAD_MB"] = str(UPLOAD_MB)  # the kernels inherit it, and the form states it

# A checkout can leave a notebook newer than its script, with the same cells.
for script, notebook in sync.pairs():
    with suppress(OSError, ValueError):  # Jupyter reports a broken file when it is opened
        newer = notebook.stat().st_mtime > script.stat().st_mtime
        if newer and sync.edited_side(script, notebook) == script:
            sync.date_like_script(notebook)
