"""In a notebook, show an error as its message and the reader's own line, and none of ours."""

import os
import sys
import traceback
from functools import partial
from itertools import takewhile
from pathlib import Path
from types import TracebackType
from typing import Any, TypeVar

Error = TypeVar("Error", bound=BaseException)
LIBRARY = str(Path(__file__).parents[1]) + os.sep


def briefly(error: Error) -> Error:
    """Mark an error, so that IPython shows it briefly."""
    vars(error)["_render_traceback_"] = partial(_readers_traceback, error)
    return error


def shorten_interrupts() -> None:
    """An interrupt can fall on any of our lines, so IPython itself must hand it over."""
    ipython = sys.modules.get("IPython")
    shell = ipython and ipython.get_ipython()
    if shell and not shell.custom_exceptions:  # there is room for one handler, and a user's stays
        shell.set_custom_exc((KeyboardInterrupt,), _show_interrupt)


def _show_interrupt(
    shell: Any, kind: type, error: BaseException, trace: TracebackType, tb_offset: Any = None
) -> None:
    if not all(map(_is_theirs, traceback.extract_tb(trace))):
        error.args = ("stopped, as you asked. Run the cell again to start it afresh.",)
        briefly(error)
    shell.showtraceback((kind, error, trace), tb_offset=tb_offset)


def _is_theirs(frame: traceback.FrameSummary) -> bool:
    return not frame.filename.startswith(LIBRARY)


def _readers_traceback(error: BaseException) -> list[str]:
    theirs = list(takewhile(_is_theirs, traceback.extract_tb(error.__traceback__)))
    calls = [f"It was called on line {frame.lineno}: {frame.line}" for frame in theirs[-1:]]
    return [f"{type(error).__name__}: {error}", *calls]
