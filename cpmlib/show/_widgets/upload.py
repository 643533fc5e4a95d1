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


def upload_tracks() -> Any:
    """Return a form that leads from tracking exports to τ against N. It needs a live kernel.

    It takes tables of all cells, which a reach groups into clusters, or files of centres, each with
    its cluster size. It runs `fit_size_law` on them, adds what the matching model predicts, and
    offers the results and the settings as CSV.
    """
    widgets = load_widgets()
    style = {"description_width": "initial"}
    chooser = widgets.FileUpload(multiple=True, description="Add files", layout={"order": "-2"})
    typed = widgets.Text(description="or a path", continuous_update=False, style=style)
    large = widgets.VBox([typed, widgets.HTML(_size_limit())], layout={"order": "-1"})
    cards, summary = widgets.VBox(), widgets.HTML()
    results: dict[Any, Result] = {}

    def refresh() -> None:
        cards.children = tuple(results)
        summary.value = "Working…"
        try:
            summary.value = _summary(list(results.values()))
        except KeyboardInterrupt:
            summary.value = STOPPED

    def add(name: str, content: bytes | Path) -> None:
        size = widgets.BoundedIntText(1, min=1, max=10**6, description="cluster size", style=style)
        boxes = [
            widgets.Text(description=key, placeholder=hint, continuous_update=False, style=style)
            for key, hint in BOXES.items()
        ]
        boxes.append(widgets.Checkbox(description="subtract drift", indent=False))
        again, remove = (widgets.Button(description=word) for word in ("Read again", "Remove"))
        report = widgets.HTML()
        # An HTML widget, since a Label or an Output would typeset dollar signs as mathematics.
        title = widgets.HTML(f"<b>{html.escape(name)}</b>")
        controls = widgets.Box([size, *boxes, again, remove], layout={"flex_flow": "row wrap"})
        card = widgets.VBox([title, controls, report], layout={"border_top": "1px solid gray"})
        cards.children += (card,)

        def resize(change: Any = None) -> None:
            results[card].size, size.disabled = size.value, results[card].reach is not None
            refresh()

        def reread(change: Any = None) -> None:
            report.value, summary.value = "Reading…", ""
            results[card], shown = Result(name, STOPPED), STOPPED
            try:
                with suppress(KeyboardInterrupt):
                    result = analyse(name, content, *(box.value for box in boxes))
                    results[card], shown = result, _report(result)
            finally:  # whatever happens, no old result stays
                report.value = shown
                resize()

        def forget(button: Any) -> None:
            results.pop(card, None)
            refresh()

        size.observe(resize, "value")
        for box in boxes:
            box.observe(reread, "value")
        again.on_click(reread)
        remove.on_click(forget)
        reread()

    def receive(change: Any) -> None:
        for file in chooser.value:
            add(file["name"], bytes(file["content"]))
        chooser.value = ()

    def open_path(change: Any) -> None:
        if text := typed.value.strip().strip('"'):
            add(text, Path(os.path.expanduser(text)))
        typed.value = ""

    chooser.observe(receive, "value")
    typed.observe(open_path, "value")
    refresh()
    return column([chooser, cards, summary, large])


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
