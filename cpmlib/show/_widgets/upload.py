"""A form that takes a reader's own exports, and compares τ with the cluster size.

Names and units come from the files, so they are escaped wherever they are shown.
"""

import base64
import html
import os
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure

from ...analysis.size_law import SizeLaw
from .._plots.curves import msd_fit, neighbour_distances
from .._plots.scaling import size_gains
from .._plots.style import INK, STYLE, image
from . import column, load_widgets
from .boxes import BOXES
from .findings import QUANTITIES, Result, analyse, results_csv, size_law

__all__ = ["BOXES", "QUANTITIES", "Result", "analyse", "results_csv", "size_law", "upload_tracks"]

STOPPED = "Stopped before the end."
ROOMY = {"description_width": "initial"}  # or a long label is cut off


def upload_tracks() -> Any:
    """Return a form that leads from tracking exports to τ against N. It needs a live kernel.

    It takes tables of all cells, which a reach groups into clusters, or files of centres, each with
    its cluster size. It runs `fit_size_law` on them, adds what the matching model predicts, and
    offers the results and the settings as CSV.
    """
    return Form().widget


class Form:
    """The ways to add a file, a `Card` for each, and the summary of them all."""

    def __init__(self) -> None:
        widgets = load_widgets()
        self.chooser = widgets.FileUpload(
            multiple=True, description="Add files", layout={"order": "-2"}
        )
        self.path = widgets.Text(description="or a path", continuous_update=False, style=ROOMY)
        large = widgets.VBox([self.path, widgets.HTML(_size_limit())], layout={"order": "-1"})
        self.stack, self.summary = widgets.VBox(), widgets.HTML()
        self.cards: list[Card] = []
        self.chooser.observe(self.receive, "value")
        self.path.observe(self.open_path, "value")
        self.widget = column([self.chooser, self.stack, self.summary, large])
        self.refresh()

    def receive(self, change: Any) -> None:
        for file in self.chooser.value:
            self.add(file["name"], bytes(file["content"]))
        self.chooser.value = ()

    def open_path(self, change: Any) -> None:
        if text := self.path.value.strip().strip('"'):
            self.add(text, Path(os.path.expanduser(text)))
        self.path.value = ""

    def add(self, name: str, content: bytes | Path) -> None:
        self.cards.append(card := Card(self, name, content))
        self.stack.children += (card.widget,)
        card.reread()

    def remove(self, card: "Card") -> None:
        self.cards = [other for other in self.cards if other is not card]
        self.refresh()

    def refresh(self) -> None:
        self.stack.children = [card.widget for card in self.cards]
        self.summary.value = "Working…"
        try:
            self.summary.value = _summary([card.result for card in self.cards])
        except KeyboardInterrupt:
            self.summary.value = STOPPED


class Card:
    """One file, with its options and its report."""

    def __init__(self, form: Form, name: str, content: bytes | Path) -> None:
        widgets = load_widgets()
        self.form, self.name, self.content, self.result = form, name, content, Result(name, STOPPED)
        self.size = widgets.BoundedIntText(
            1, min=1, max=10**6, description="cluster size", style=ROOMY
        )
        self.boxes = [
            widgets.Text(description=key, placeholder=hint, continuous_update=False, style=ROOMY)
            for key, hint in BOXES.items()
        ]
        self.boxes.append(widgets.Checkbox(description="subtract drift", indent=False))
        again, remove = (widgets.Button(description=word) for word in ("Read again", "Remove"))
        self.report = widgets.HTML()
        # An HTML widget, since a Label or an Output would typeset dollar signs as mathematics.
        title = widgets.HTML(f"<b>{html.escape(name)}</b>")
        controls = widgets.Box(
            [self.size, *self.boxes, again, remove], layout={"flex_flow": "row wrap"}
        )
        self.widget = widgets.VBox(
            [title, controls, self.report], layout={"border_top": "1px solid gray"}
        )
        self.size.observe(self.resize, "value")
        for box in self.boxes:
            box.observe(self.reread, "value")
        again.on_click(self.reread)
        remove.on_click(lambda button: form.remove(self))

    def resize(self, change: Any = None) -> None:
        self.result.size, self.size.disabled = self.size.value, self.result.reach is not None
        self.form.refresh()

    def reread(self, change: Any = None) -> None:
        self.report.value, self.form.summary.value = "Reading…", ""
        self.result, shown = Result(self.name, STOPPED), STOPPED
        try:
            with suppress(KeyboardInterrupt):
                result = analyse(self.name, self.content, *(box.value for box in self.boxes))
                self.result, shown = result, _report(result)
        finally:  # whatever happens, no old result stays
            self.report.value = shown
            self.resize()


def _size_limit() -> str:
    """Jupyter drops a larger upload before the kernel hears of it, so the form says so first."""
    limit = html.escape(os.environ.get("CPMLIB_UPLOAD_MB", "10"))  # set by the project's server
    return (
        f"This Jupyter server takes up to <b>{limit} MB</b> at a time through the button, and "
        "drops more without a word. 200 MB take about a minute. For a larger file, type its path "
        "on the computer that runs this notebook. You can drag it into Jupyter's file list first."
    )


def _report(result: Result) -> str:
    """The warnings, the printout, and for cells filmed together the picture for their reach."""
    parts = [f'<p role="alert"><b>Warning:</b> {html.escape(w)}.</p>' for w in result.warnings]
    parts.append(_preformatted(result.report))
    tracks = result.tracks
    if tracks is not None and tracks.first_frame is not None and len(tracks) > 1:

        def draw() -> Figure:
            fig = Figure(figsize=(6.2, 2.2), layout="constrained")
            neighbour_distances(fig.subplots(), tracks, result.reach)
            return fig

        parts.append("<p>If these are single cells, put the reach just past the first peak.</p>")
        parts.append(_picture(draw, "How far each cell is from its nearest neighbour"))
    return "".join(parts)


def _picture(draw: Callable[[], Figure | None], alt: str) -> str:
    with matplotlib.style.context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        fig = draw()
        return image(fig, alt) if fig else ""


def _summary(results: list[Result]) -> str:
    if not results:
        return "Add one table of all cells, or one file of centres for each cluster size."
    law, words = size_law(results)
    data = base64.b64encode(results_csv(results, law).encode("utf-8-sig")).decode()
    link = (
        f'<a download="results.csv" href="data:text/csv;base64,{data}" '
        'style="text-decoration: underline">Download the results as CSV</a>'
    )
    alt = "Each size's MSD with its fit, and the gain in persistence against the size"
    picture = _picture(lambda: _figure(results, law), alt)
    return f"<hr>{_preformatted(words)}{picture}<p>{link}</p>"


def _figure(results: list[Result], law: SizeLaw | None) -> Figure | None:
    if law:  # encounters leave many odd sizes with little data, which would crowd the figure
        fits = {f"N = {n}": fit for n, fit in law.fits.items() if np.isfinite(fit.v0.low)}
    else:
        fits = {" ".join(r.name.split())[-24:]: r.fit for r in results if r.fit and len(r.fit.lags)}
    # Files in different units cannot share an axis.
    groups = list(dict.fromkeys((fit.length_unit, fit.time_unit) for fit in fits.values()))
    if not groups:
        return None
    count = len(groups) + bool(law and law.resolved)
    fig = Figure(figsize=(6.2, 3 * count), layout="constrained")
    axes = fig.subplots(count, squeeze=False)[:, 0]
    for name, fit in fits.items():
        msd_fit(axes[groups.index((fit.length_unit, fit.time_unit))], fit, label=f" {name}")
    if law and law.resolved:
        size_gains(axes[-1], law)
        if tau := next((r.predicted for r in results if r.predicted), None):
            gains = [each.value / tau[1].value for each in tau.values()]
            axes[-1].plot(list(tau), gains, "x", color=INK, label="matching model")
    for ax in axes:
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="small")
    return fig


def _preformatted(text: str) -> str:
    return f'<pre style="white-space: pre-wrap; line-height: 1.3">{html.escape(text)}</pre>'
