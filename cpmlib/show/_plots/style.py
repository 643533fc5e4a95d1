"""The one look that all figures share."""

import base64
import html
import io
import logging
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from ..._support import checks as check

STYLE = Path(__file__).with_name("book.mplstyle")
PIXELS_PER_INCH = 110
INK, DARK_CELL = "#222222", "#4a4a55"
# Paul Tol's light scheme: safe for colour-blind readers, and pale enough to carry dark arrows.
CELL_COLOURS = ["#77AADD", "#EE8866", "#EEDD88", "#44BB99", "#FFAABB", "#99DDFF", "#BBCC33"]

# When a PDF embeds one of matplotlib's maths fonts, fontTools would complain of the font's date.
logging.getLogger("fontTools.ttLib.tables._h_e_a_d").setLevel(logging.ERROR)


def use_style() -> None:
    """Give every later matplotlib figure the book's style."""
    plt.style.use(STYLE)


def panels(rows: int = 1, cols: int = 1, **subplots_kwargs: Any) -> tuple[Figure, Any]:
    """Return a figure and its axes, as ``plt.subplots`` does, at the book's size.

    More than two panels across are hard to read on a phone.
    """
    rows, cols = check.whole("rows", rows, 1, 20), check.whole("cols", cols, 1, 20)
    size = (4.8 if cols == 1 else 6.2, 3.4 if rows == cols == 1 else 0.3 + 2.6 * rows)
    return plt.subplots(rows, cols, **{"figsize": size, **subplots_kwargs})


def shades(n: int) -> list[str]:
    """Return `n` colours from dark to light, for the steps of a sweep."""
    levels = np.linspace(0.05, 0.8, check.whole("n", n, 1, 1000))
    return [to_hex(plt.get_cmap("viridis")(level)) for level in levels]


def plain(words: str) -> str:
    """Keep matplotlib from reading dollar signs as mathematics."""
    return words.replace("$", r"\$")


class Picture(NamedTuple):
    png: str  # in base 64, with twice the pixels that it is shown at, for sharp screens
    alt: str
    width: int

    @classmethod
    def of(cls, fig: Figure, alt: str) -> "Picture":
        buffer = io.BytesIO()
        fig.savefig(buffer, format="png", dpi=2 * PIXELS_PER_INCH)
        width = round(fig.get_figwidth() * PIXELS_PER_INCH)
        return cls(base64.b64encode(buffer.getvalue()).decode(), alt, width)

    def html(self) -> str:
        address, alt = f"data:image/png;base64,{self.png}", html.escape(self.alt)
        return f'<img src="{address}" alt="{alt}" width="{self.width}">'


def image(fig: Figure, alt: str) -> str:
    """The figure as an HTML image."""
    return Picture.of(fig, alt).html()
