"""A form that takes a reader's own exports, and compares τ with the cluster size.

Names and units come from the files, so they are escaped wherever they are shown.
"""

import base64
import html
import os
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure

from ...analysis.fitting import PowerLaw
from .._plots.curves import msd_fit, neighbour_distances, points
from .._plots.style import INK, STYLE, image, plain
from . import load_widgets
from .findings import QUANTITIES, Result, analyse, by_size, results_csv, size_law

__all__ = ["BOXES", "QUANTITIES", "Result", "analyse", "results_csv", "size_law", "upload_tracks"]

BOXES = {
    "frame interval": "from the file, or e.g. 5 min",
    "pixel size": "from the file, or e.g. 0.65 µm",
    "columns": "by their names, or e.g. time=PID, x=3",
    "reach": "to group single cells, e.g. 15",
}


def upload_tracks() -> Any:
    """Return a form that leads from tracking exports to τ against N. It needs a live kernel.

    It takes one table of all cells, which a reach groups into clusters, or one file of centres for
    each cluster size. It fits each size with localisation noise, fits the exponent, lays the
    matching model over the data, and offers the results as CSV.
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
        summary.value = _summary(list(results.values()))

    def add(name: str, content: bytes | Path) -> None:
        size = widgets.BoundedIntText(1, min=1, max=10**6, description="cluster size", style=style)
        boxes = [
            widgets.Text(description=key, placeholder=hint, continuous_update=False, style=style)
            for key, hint in BOXES.items()
        ]
        boxes.append(widgets.Checkbox(description="subtract drift", indent=False))
        remove, report = widgets.Button(description="Remove"), widgets.HTML("Reading…")
        # An HTML widget, since a Label or an Output would typeset dollar signs as mathematics.
        title = widgets.HTML(f"<b>{html.escape(name)}</b>")
        controls = widgets.Box([size, *boxes, remove], layout={"flex_flow": "row wrap"})
        card = widgets.VBox([title, controls, report], layout={"border_top": "1px solid gray"})
        cards.children += (card,)

        def resize(change: Any = None) -> None:
            results[card].size, size.disabled = size.value, results[card].reach is not None
            refresh()

        def reread(change: Any = None) -> None:
            report.value = "Reading…"
            results[card] = analyse(name, content, *(box.value for box in boxes))
            report.value = _report(results[card])
            resize()

        def forget(button: Any) -> None:
            results.pop(card, None)
            refresh()

        size.observe(resize, "value")
        for box in boxes:
            box.observe(reread, "value")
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
    return widgets.VBox([chooser, cards, summary, large])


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
    data = base64.b64encode(results_csv(results).encode("utf-8-sig")).decode()
    link = (
        f'<a download="results.csv" href="data:text/csv;base64,{data}" '
        'style="text-decoration: underline">Download the results as CSV</a>'
    )
    picture = _picture(lambda: _figure(results, law), "Each MSD with its fit, and τ against size")
    return f"<hr><p>{html.escape(words)}</p>{picture}<p>{link}</p>"


def _figure(results: list[Result], law: PowerLaw | None) -> Figure | None:
    # Encounters leave many odd sizes with little data, which would crowd the figure.
    shown = [r for r in by_size(results) if r.tracks is not None or (r.fit and r.fit.resolved)]
    fitted = [(r, r.fit) for r in shown if r.fit and len(r.fit.lags)]
    if not fitted:
        return None
    # Files in different units cannot share an axis.
    groups = list(dict.fromkeys((fit.length_unit, fit.time_unit) for _, fit in fitted))
    count = len(groups) + (law is not None)
    fig = Figure(figsize=(6.2, 3 * count), layout="constrained")
    axes = fig.subplots(count, squeeze=False)[:, 0]
    for k, (r, fit) in enumerate(fitted):
        ax = axes[groups.index((fit.length_unit, fit.time_unit))]
        name = " ".join(r.name.split())
        name = name if len(name) < 25 else f"{name[:10]}…{name[-13:]}"
        msd_fit(ax, fit, label=f"N = {r.size}: {name}", color=f"C{k}")
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="small")
        if law and fit.resolved:
            points(axes[-1], [r.size], [fit.tau], color=f"C{k}")
            axes[-1].set_ylabel(plain(f"τ ({fit.time_unit})" if fit.time_unit else "τ"))
    if law:
        sizes = np.unique([r.size for r, fit in fitted if fit.resolved])
        ax = axes[-1]
        ax.plot(sizes, law(sizes), color=INK, label=f"fit: exponent {law.exponent.value:.2f}")
        ax.plot(sizes, law(sizes[0]) * sizes / sizes[0], "--", color=INK, label="paper: exponent 1")
        if predicted := [(r.size, r.predicted_tau.value) for r in shown if r.predicted_tau]:
            ax.plot(*zip(*predicted, strict=True), "x", color=INK, label="matching model")
        ax.set(xscale="log", xlabel="cluster size $N$")
        ax.set_yscale("log", base=2)
        ax.yaxis.set_major_formatter("{x:g}")
        ax.set_ylim(2 ** np.floor(np.log2(ax.get_ylim()) + [0, 1]))  # at least two ticks
        ax.set_xticks(sizes, map(str, sizes))
        ax.set_xticks([], minor=True)
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="small")
    return fig


def _preformatted(text: str) -> str:
    return f'<pre style="white-space: pre-wrap; line-height: 1.3">{html.escape(text)}</pre>'
