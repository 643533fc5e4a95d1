"""Units of length and time: their spellings and sizes, and numbers that are typed with one."""

import re
import unicodedata
from typing import NamedTuple

from .._support import checks as check
from .._support.messages import Option, Refusal

_SPELLINGS = {
    "µm": "(â?μ|u|\\?|\ufffd)m|microns?|micromet(er|re)s?",
    "nm": "nm",
    "mm": "mm",
    "cm": "cm",
    "pixel": "px|pix|pixels?",
    "frame": "frames?",
    "ms": "ms|msec",
    "s": "s|secs?|seconds?",
    "min": "mins?|minutes?",
    "h": "h|hrs?|hours?",
}
# A pixel and a frame have no fixed size.
SIZES: dict[str, dict[str, float | None]] = {
    "length": {"nm": 1, "µm": 1e3, "mm": 1e6, "cm": 1e7, "pixel": None},
    "time": {"ms": 1, "s": 1e3, "min": 60e3, "h": 3600e3, "frame": None},
}


class Quantity(NamedTuple):
    value: float
    unit: str


def tidy(text: str) -> str:
    """Make text that looks the same compare equal, whatever its spaces and accents."""
    return " ".join(unicodedata.normalize("NFKC", text).split())


def unit_name(text: str, *, known_only: bool = False) -> str:
    """One spelling for each common unit, so that "micron" and "um" compare equal."""
    text = tidy(text).strip("()[]. ")
    known = (unit for unit, forms in _SPELLINGS.items() if re.fullmatch(forms, text.lower()))
    return next(known, "" if known_only else text)


def factor(unit: str, wanted: str) -> float | None:
    """What turns a number in `unit` into one in the `wanted` unit. None if nothing does."""
    for sizes in SIZES.values():
        if (size := sizes.get(unit)) and (other := sizes.get(wanted)):
            return size / other
    return 1 if unit == wanted else None


def quantity(name: str, value: object, kind: str) -> Quantity:
    """A positive "length" or "time", given as a number or as text such as "5 min"."""
    unit = ""
    if isinstance(value, str):
        if re.match(r"\s*[1-9]\d{0,2},\d{3}(?!\d)", value):
            raise Refusal(
                Option(name),
                f" is {value[:100]!r}, where the comma may mark decimals or thousands. "
                "Write it with a decimal point, or with no comma.",
            )
        parts = re.fullmatch(r"\s*(\d*[.,]?\d+(?:e[-+]?\d+)?)\s*([^\W\d]+)?\s*", value[:100])
        unit = unit_name(parts[2] or "") if parts else ""
        if not parts or any(unit in sizes for other, sizes in SIZES.items() if other != kind):
            example = "5 min" if kind == "time" else "0.65 µm"
            raise Refusal(
                Option(name),
                f" must be a positive number, alone or with a unit of {kind} as in "
                f"{example!r}, got {value[:100]!r}",
            )
        value = float(parts[1].replace(",", "."))
        if not check.POSITIVE[0] <= value <= check.POSITIVE[1]:
            raise Refusal(Option(name), f" must be a positive number below 1e+30, got {value:g}")
    return Quantity(check.number(name, value, positive=True), unit)
