"""What a notebook offers, and how an entry of a table is written for it."""

import re
import sys
from types import ModuleType
from typing import Any

import numpy as np


def in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def entry(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return np.format_float_positional(value, precision=3, fractional=False, trim="-")
    words = " ".join(str(value).split()).replace("|", r"\|")
    # A "<" that could open a tag is spelled out, and one in maths gets a space after it.
    return re.sub(
        r"\$[^$]+\$|<", lambda m: "&lt;" if m[0] == "<" else m[0].replace("<", "< "), words
    )


def load_widgets() -> ModuleType:
    try:
        import ipywidgets
    except ImportError as error:
        raise ImportError("The explorers need ipywidgets: pip install ipywidgets") from error
    return ipywidgets
