"""Tell the user of long work, in a terminal or a notebook. CPMLIB_PROGRESS=0 keeps it quiet."""

import os
import sys
from typing import Any


def in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _is_quiet() -> bool:
    return os.environ.get("CPMLIB_PROGRESS") == "0"


def announce_compiling(what: str) -> None:
    if what and not _is_quiet():
        words = f"cpmlib is compiling {what} (up to three times that on a slow machine)."
        screen = sys.stdout if in_notebook() else sys.stderr  # a notebook paints stderr as an error
        print(words, "This happens once.", file=screen, flush=True)


class _NotebookLine:
    """A line of a cell's output that is rewritten in place. A widget would not survive saving."""

    encoding, output = "utf-8", None

    def write(self, text: str) -> None:
        from IPython.display import display

        line = {"text/plain": text.strip()}
        if self.output:
            self.output.update(line, raw=True)
        elif text.strip():
            self.output = display(line, raw=True, display_id=True)


def progress_bar(total: int) -> Any:
    """A bar that appears after a second in a terminal or a notebook, and leaves no trace."""
    from tqdm import tqdm

    screen = {"file": _NotebookLine(), "mininterval": 0.5} if in_notebook() else {}
    look = {"unit": " steps", "unit_scale": True, "delay": 1, "leave": False}
    return tqdm(total=total, disable=_is_quiet() or None, **look, **screen)
