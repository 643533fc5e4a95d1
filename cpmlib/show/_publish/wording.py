"""How a number or a word is written in prose and in tables."""

import math
import re
from typing import Any

import numpy as np

from ...analysis.estimate import Estimate


def entry(value: Any) -> str:
    if isinstance(value, Estimate):
        return _in_words(value)
    if isinstance(value, float | np.floating):
        digits = np.format_float_positional(value, precision=3, fractional=False, trim="-")
        return digits.replace("nan", "unknown").replace("inf", "∞")
    words = " ".join(str(value).split()).replace("|", r"\|")
    # A "<" that could open a tag is spelled out, and one in maths gets a space after it.
    return re.sub(
        r"\$[^$]+\$|<", lambda m: "&lt;" if m[0] == "<" else m[0].replace("<", "< "), words
    )


def _in_words(one: Estimate) -> str:
    """An estimate as it prints, unless it is unknown or only a bound."""
    if math.isnan(one.low) or math.isnan(one.high):
        return "unknown" if math.isnan(one.value) else f"{entry(one.value)} (no interval)"
    if one.value == one.low < one.high == math.inf:
        return f"above {entry(one.low)}"
    if one.low <= 0 < one.value == one.high:
        return f"below {entry(one.high)}"
    return str(one).replace("inf", "∞")
