"""Put figures, prose, tables and source code on the page.

Everything goes out as Markdown, which both JupyterLab and the site render.
"""

import html
import inspect
import math
import os
import re
import textwrap
from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from ..._support import checks as check
from ..._support.progress import in_notebook
from ...analysis.estimate import Estimate
from .._plots.phone import stack
from .._plots.style import Picture, image as image  # a release offered `image` here
from .._viewer.rerun import Rerun
from .export import links
from .wording import entry

# JupyterLab unfolds a cell's outputs whenever it runs, so this hides all that follows the answer.
FOLDED_ANSWER = """<details class="cpm-answer"><summary>Show the answer</summary>{words}</details>
<style>
.cpm-answer summary {{ display: list-item !important; list-style: revert !important; }}
.jp-OutputArea-child:has(.cpm-answer:not([open])) ~ :not(:has([data-mime-type$=stderr])) {{
  display: none;
}}</style>"""
# What `number` was given for the prose that is now being written. No conclusion rests on these.
without_a_value: list[Estimate | float] = []


def text(markdown: str) -> None:
    """Show Markdown as prose. Use an f-string to quote numbers from the run.

    Outside a notebook the text is printed.
    """
    check.instance("markdown", markdown, str)
    publish(inspect.cleandoc(markdown))


def publish(markdown: str, **metadata: Any) -> None:
    """Show Markdown, with `metadata` that other pages of the book can gather."""
    without_a_value.clear()
    if in_notebook():
        from IPython.display import display

        display({"text/markdown": markdown}, metadata=metadata, raw=True)
    else:
        print(markdown)


def answer(words: str = "") -> None:
    """Begin an exercise's solution with its answer in plain `words`, which may be none.

    In JupyterLab they are folded away, and with them all that the cell goes on to show.
    """
    check.instance("words", words, str)
    words = " ".join(words.split())
    if in_notebook():
        from IPython.display import display

        folded = FOLDED_ANSWER.format(words=f"<p>{html.escape(words)}</p>")
        display({"text/html": folded}, raw=True)
    else:
        print(words)


def figure(
    fig: Figure, caption: str, alt: str, *, rerun: Rerun | None = None, number: str | None = None
) -> None:
    """Show a figure once, with its caption, and close it.

    Outside a notebook only the caption is printed, and the figure stays open.

    Parameters
    ----------
    fig
        A matplotlib figure.
    caption
        What to see in it: one paragraph of Markdown, with maths between dollar signs.
    alt
        Plain text for a reader who cannot see the picture.
    rerun
        The experiment behind the figure. A button under it then repeats that in the browser.
    number
        Such as ``"4.2"``. The caption then begins with "Figure 4.2", and links under it offer the
        data as CSV and the picture as PDF. In the book, write ``"?"``: `make sync` fills it in.
    """
    check.instance("fig", fig, Figure)
    check.instance("rerun", rerun, Rerun, type(None))
    caption, alt = _one_line("caption", caption), _one_line("alt", alt)
    if number is not None:
        check.instance("number", number, str)
        if not re.fullmatch(r"\w+(\.\w+)*|\?", number):
            raise ValueError(f"number must be like '4.2', got {number!r}")
        caption = f"**Figure {number}.** {caption}"
    if not in_notebook():
        print(caption)
        return
    from IPython.display import display

    picture, extras = Picture.of(fig, alt), []
    if number:
        fig.set_layout_engine("none")  # the PDF keeps the picture's layout, which is slow to find
        extras.append(links(fig, number))
    if rerun:
        extras.append(rerun.html())
    for_the_site = {}
    if os.environ.get("CPMLIB_SITE_FIGURES") == "1":
        narrow = Picture.of(fig, alt).png if stack(fig) else None
        for_the_site["figure"] = {"number": number, **picture._asdict(), "for_a_phone": narrow}
    publish(f"{picture.html()}\n\n{caption}", **for_the_site)
    for extra in extras:
        display({"text/html": extra}, raw=True)
    plt.close(fig)  # or the notebook would show it again when the cell ends


def table(header: Iterable[Any], rows: Iterable[Iterable[Any]]) -> None:
    """Show a table. Entries may hold Markdown and maths, but no HTML.

    Floats are rounded to three significant digits.
    """
    lines = [[entry(value) for value in row] for row in (header, *rows)]
    columns = len(lines[0])
    for i, line in enumerate(lines[1:]):
        if len(line) != columns:
            raise ValueError(f"rows[{i}] must have {columns} entries like header, got {len(line)}")
    lines.insert(1, ["---"] * columns)
    text("\n".join(f"| {' | '.join(line)} |" for line in lines))


def number(value: Estimate | float) -> str:
    """A result for use in prose. Unlike ``str``, it spells out a bound or an unknown value."""
    check.instance("value", value, Estimate, Real)
    if not math.isfinite(value.value if isinstance(value, Estimate) else value):
        without_a_value.append(value)
    return entry(value)


def source(*functions: Callable[..., Any]) -> None:
    """Show the real source code of functions, compiled ones too."""
    for function in functions:
        if not callable(function):
            raise TypeError(f"functions must be functions, got {function!r}")
    sources = (inspect.getsource(getattr(f, "py_func", f)) for f in functions)
    code = "\n\n".join(map(textwrap.dedent, sources))
    text(f"````python\n{code}````")


def _one_line(name: str, words: str) -> str:
    check.instance(name, words, str)
    if not words.strip():
        raise ValueError(f"{name} must not be empty")
    return " ".join(words.split())
