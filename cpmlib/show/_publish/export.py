"""A figure for reuse: its picture as a PDF, and what it draws as a table."""

import base64
import csv
import html
import io
from collections.abc import Iterator
from typing import Any

import matplotlib
import numpy as np
from matplotlib.collections import QuadMesh
from matplotlib.colors import to_hex
from matplotlib.container import BarContainer, ErrorbarContainer
from matplotlib.figure import Figure

from ..._support.files import inert
from .._plots.figure_data import NOTED, Series, axis_label, panel_data, series_name, words

NUMBERS = ("x", "y", "z", "low", "high", "value")
COLUMNS = ("panel", "x axis", "y axis", "series", *NUMBERS, "bar")
MOST_POINTS = 2000  # in a panel's lines together. Dense curves and long paths are thinned evenly.
SHORT = 100  # a line of up to this many points is never thinned


def links(fig: Figure, number: str) -> str:
    """HTML that offers both files, and holds them."""
    picture = io.BytesIO()
    with matplotlib.rc_context({"path.simplify_threshold": 0.3, "pdf.fonttype": 42}):
        fig.savefig(picture, format="pdf", dpi=200, metadata={"CreationDate": None})
    files = {
        "data (CSV)": ("csv", "text/csv", as_csv(fig).encode("utf-8-sig")),
        "picture (PDF)": ("pdf", "application/pdf", picture.getvalue()),
    }
    name = html.escape(number)
    offers = (
        f'<a download="figure-{name}.{end}" href="data:{kind};base64,'
        f'{base64.b64encode(content).decode()}">{label}</a>'
        for label, (end, kind, content) in files.items()
    )
    return f'<p class="figure-files">Download its {" or its ".join(offers)}.</p>'


def as_csv(fig: Figure) -> str:
    """A row for each point. `low` and `high` are the ends of its error bar, which `bar` names.

    `value` is what the colour of a site stands for.
    """
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    for k, ax in enumerate((ax for ax in fig.axes if ax.get_label() != "<colorbar>"), 1):
        title = words(ax.get_title("left") or ax.get_title())
        panel = [f"{k}: {title}" if title else str(k), axis_label(ax, "x"), axis_label(ax, "y")]
        for name, columns in _series(ax):
            blank = np.full(len(columns["x"]), np.nan)
            for values in zip(*(columns.get(key, blank) for key in NUMBERS), strict=True):
                if not np.isnan(values[1]):
                    numbers = ("" if np.isnan(value) else f"{value:.5g}" for value in values)
                    writer.writerow([*map(inert, [*panel, name]), *numbers, columns.get("bar")])
    return text.getvalue()


def _series(ax: Any) -> Iterator[Series]:
    drawn = panel_data(ax)["series"]
    bars = [c for c in ax.containers if isinstance(c, ErrorbarContainer)]
    if ax.name == "3d" and not bars:
        for one, line in zip(drawn, ax.lines, strict=True):
            one.update(zip("xyz", line.get_data_3d(), strict=True))
    dense = sum(len(one["x"]) for one in drawn if len(one["x"]) > SHORT)
    for k, one in enumerate(drawn, 1):
        count = len(one["x"])
        kept = count if count <= SHORT else min(count, max(count * MOST_POINTS // dense, SHORT))
        rows = np.linspace(0, count - 1, kept).round().astype(int)
        name = one["series"] or f"{'points' if one['marker'] else 'line'} {k}"
        name += f" ({kept} of {count} points)" * (kept < count)
        numbers = {key: np.asarray(one[key])[rows] for key in NUMBERS if key in one}
        yield name, {**numbers, "bar": one.get("bar")}
    for group in (c for c in ax.containers if isinstance(c, BarContainer)):
        name = series_name(ax, group.get_label()) or series_name(ax, group[0].get_label())
        yield name or "bars", {"x": [bar.get_center()[0] for bar in group], "y": group.datavalues}
    meshes: list[Any] = [c for c in ax.collections if isinstance(c, QuadMesh)]
    for mesh in meshes:
        corners, values = mesh.get_coordinates(), mesh.get_array()
        x, y = ((corners[1:, 1:] + corners[:-1, :-1]) / 2).reshape(-1, 2).T
        if values.ndim == 3:  # colours, which stand for no number: a series for each
            colours = np.array([*map(to_hex, mesh.to_rgba(values).reshape(-1, 4))])
            for colour in np.unique(colours):
                yield f"colour {colour}", {"x": x[colours == colour], "y": y[colours == colour]}
        else:
            shown = ~np.ma.getmaskarray(values).ravel()
            sites = {"x": x[shown], "y": y[shown], "value": np.ma.compressed(values)}
            yield series_name(ax, mesh.get_label()) or "mesh", sites
    yield from NOTED.get(ax, [])
