"""Tell the user of long work, in a terminal or a notebook. CPMLIB_PROGRESS=0 keeps it quiet."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import cache
from typing import Any

_open_bars: list[Any] = []  # that of `one_bar`, while it lasts
_said: set[tuple[str, int]] = set()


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


def is_new_here(words: str) -> bool:
    """Whether these words have yet to be said under the running cell. A script is one cell."""
    is_new = (words, _cell_number()) not in _said
    _said.add((words, _cell_number()))
    return is_new


def note_once(words: str) -> None:
    """Put a short note under the running cell. A script gets it once, beside its progress."""
    if not is_new_here(words):
        return
    if in_notebook():
        from IPython.display import display

        display({"text/markdown": f"*{words}*"}, raw=True)
    elif not _is_quiet():
        print(words, file=sys.stderr, flush=True)


def _cell_number() -> int:
    return sys.modules["IPython"].get_ipython().execution_count if in_notebook() else 0


def progress_bar(total: int) -> Any:
    """A bar that appears after a second in a terminal or a notebook, and leaves no trace."""
    if not _open_bars:
        return _bar(_NotebookLine(), total=total, delay=1)
    bar = _open_bars[0]
    bar.total = bar.n + total
    return nullcontext(bar)


def count_steps(steps: int) -> None:
    """For work that is too short for a bar of its own, but may be a part of something long."""
    if _open_bars:
        _open_bars[0].update(steps)


@contextmanager
def one_bar(name: str) -> Iterator[None]:
    """All simulations within count on a single bar, which shows at once."""
    if _open_bars:
        yield
        return
    with _bar(_line_under(_cell_number()), desc=name) as bar:
        _open_bars.append(bar)
        try:
            yield
        finally:
            _open_bars.clear()


@cache
def _line_under(cell: int) -> _NotebookLine:
    """The calls of a sweep share one line, or each would leave an empty one."""
    return _NotebookLine()


def _bar(line: _NotebookLine, **options: Any) -> Any:
    from tqdm import tqdm

    screen = {"file": line, "mininterval": 0.5} if in_notebook() else {}
    look = {"unit": " steps", "unit_scale": True, "leave": False}
    return tqdm(disable=_is_quiet() or None, **look, **screen, **options)
