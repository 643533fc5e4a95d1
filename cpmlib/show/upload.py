"""A form that takes a reader's own exports, fits each, and compares τ with the cluster size.

Names and units come from the files, so they are escaped wherever they are shown.
"""

import base64
import csv
import html
import io
import math
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure

from ..analysis.estimate import Estimate
from ..analysis.fitting import PowerLaw, PRWFit, fit_power_law, fit_prw
from ..readers import read_tracks
from ._notebook import load_widgets
from .page import image
from .plots import msd_fit, points
from .style import INK, STYLE, plain

QUANTITIES = ("tau", "v0", "d_active", "d_thermal", "noise")
BOXES = {
    "frame interval": "from the file, or e.g. 5 min",
    "pixel size": "from the file, or e.g. 0.65 µm",
    "columns": "by their names, or e.g. time=PID, x=3",
}


@dataclass
class Result:
    """What became of one file. Without a `fit`, the `report` says why."""

    name: str
    report: str
    fit: PRWFit | None = None
    n_tracks: int = 0
    size: int = 1


def upload_tracks() -> Any:
    """Return a form for tracking exports, one for each cluster size. It needs a live kernel.

    Each file goes through `read_tracks` and `fit_prw`, with localisation noise. The form plots
    τ against the size, fits the exponent, and offers the results as CSV.
    """
    widgets = load_widgets()
    chooser = widgets.FileUpload(multiple=True, description="Add files")
    cards, summary = widgets.VBox(), widgets.HTML()
    results: dict[Any, Result] = {}

    def refresh() -> None:
        cards.children = tuple(results)
        summary.value = _summary(list(results.values()))

    def add(name: str, content: bytes) -> None:
        style = {"description_width": "initial"}
        size = widgets.BoundedIntText(1, min=1, max=10**6, description="cluster size", style=style)
        boxes = [
            widgets.Text(description=key, placeholder=hint, continuous_update=False, style=style)
            for key, hint in BOXES.items()
        ]
        remove, report = widgets.Button(description="Remove"), widgets.HTML()
        # An HTML widget, since a Label or an Output would typeset dollar signs as mathematics.
        title = widgets.HTML(f"<b>{html.escape(name)}</b>")
        controls = widgets.Box([size, *boxes, remove], layout={"flex_flow": "row wrap"})
        card = widgets.VBox([title, controls, report], layout={"border_top": "1px solid gray"})

        def resize(change: Any = None) -> None:
            results[card].size = size.value
            refresh()

        def reread(change: Any = None) -> None:
            report.value = "Reading…"
            results[card] = analyse(name, content, *(box.value for box in boxes))
            report.value = _preformatted(results[card].report)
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

    chooser.observe(receive, "value")
    refresh()
    return widgets.VBox([chooser, cards, summary])


def analyse(
    name: str, content: bytes, frame_interval: str = "", pixel_size: str = "", columns: str = ""
) -> Result:
    """Read and fit one file, with the options as they were typed."""
    try:
        chosen = _typed_columns(columns)
        sheet = chosen.pop("sheet", None)
        sizes = pixel_size.split(";")
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # the printed tracks repeat them
            path = Path(folder, "upload")  # never the uploaded name, which could be any path
            path.write_bytes(content)
            tracks = read_tracks(
                path,
                frame_interval=frame_interval.strip() or None,
                pixel_size=sizes if pixel_size.strip() else None,
                columns={
                    role: int(c) if c.isdecimal() else c or None for role, c in chosen.items()
                },
                sheet=sheet,
            )
        fit = fit_prw(tracks, localisation_noise=True)
    except (ValueError, TypeError, MemoryError) as error:
        return Result(name, f"Not read: {str(error).removeprefix('upload: ')}")
    return Result(name, f"{tracks}\n\n{fit}", fit, len(tracks.position))


def _typed_columns(text: str) -> dict[str, str]:
    pairs = [part.partition("=") for part in text.split(",") if part.strip()]
    if not all(equals for _, equals, _ in pairs):
        raise ValueError(f"write the columns as in time=PID, x=3, got {text!r}")
    return {role.strip().lower(): column.strip(" '\"") for role, _, column in pairs}


def size_law(results: list[Result]) -> tuple[PowerLaw | None, str]:
    """The power law of τ against size, if the files allow one, and a sentence about it."""
    usable = [(r.size, r.fit) for r in results if r.fit and r.fit.resolved]
    if len({size for size, _ in usable}) < 2:
        return None, "The exponent needs a resolved τ at two cluster sizes or more."
    units = {fit.time_unit for _, fit in usable}
    if len(units) > 1:
        return None, "The files differ in their unit of time. Give each frame interval in one unit."
    law = fit_power_law([size for size, _ in usable], [fit.tau for _, fit in usable])
    words = (
        f"τ against the cluster size has the exponent {law.exponent:.2f}, from {len(usable)} "
        f"of {len(results)} files. The paper predicts 1, and no effect would be 0."
    )
    if units <= {"", "frame"}:
        words += " The files give no unit of time, so this holds only if they share one clock."
    return law, words


def results_csv(results: list[Result]) -> str:
    """A row for each file. The bounds are 95% intervals, and the exponent is that of all files."""
    law, _ = size_law(results)
    names = [name + end for name in (*QUANTITIES, "exponent") for end in ("", "_low", "_high")]
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(
        ["file", "cluster_size", "tracks", "length_unit", "time_unit", "resolved", "reason", *names]
    )
    for r in results:
        estimates = [getattr(r.fit, name, None) for name in QUANTITIES] + [law and law.exponent]
        units = [r.fit.length_unit, r.fit.time_unit] if r.fit else ["", ""]
        reason = r.fit.reason if r.fit else r.report
        row = [r.name, r.size, r.n_tracks, *units, "no" if reason else "yes", reason]
        writer.writerow(map(_inert, row + [x for e in estimates for x in _three(e)]))
    return text.getvalue()


def _three(estimate: Estimate | None) -> list[float | str]:
    values = (estimate.value, estimate.low, estimate.high) if estimate else (math.nan,) * 3
    return ["" if math.isnan(value) else value for value in values]


def _inert(cell: Any) -> Any:
    """A spreadsheet runs text that starts with one of these signs, unless an apostrophe leads."""
    formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if formula else cell


def _summary(results: list[Result]) -> str:
    if not results:
        return "Add one file for each cluster size."
    law, words = size_law(results)
    data = base64.b64encode(results_csv(results).encode("utf-8-sig")).decode()
    link = (
        f'<a download="results.csv" href="data:text/csv;base64,{data}" '
        'style="text-decoration: underline">Download the results as CSV</a>'
    )
    with matplotlib.style.context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        fig = _figure(results, law)
        picture = image(fig, "Each file's MSD with its fit, and τ against size") if fig else ""
    return f"<hr><p>{html.escape(words)}</p>{picture}<p>{link}</p>"


def _figure(results: list[Result], law: PowerLaw | None) -> Figure | None:
    fitted = [(r, r.fit) for r in results if r.fit and len(r.fit.lags)]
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
