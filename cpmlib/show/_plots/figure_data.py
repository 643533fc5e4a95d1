"""The numbers behind a panel of a matplotlib figure, so that a page can draw and offer them."""

import re
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.container import ErrorbarContainer
from matplotlib.lines import Line2D
from matplotlib.mathtext import get_unicode_index

Series = tuple[str, dict[str, Any]]  # its name, and its columns
# What cannot be read back from a panel's artists, such as the sites behind a picture of cells.
NOTED: WeakKeyDictionary[Axes, list[Series]] = WeakKeyDictionary()
BARS: WeakKeyDictionary[Artist, str] = WeakKeyDictionary()  # what a series' error bars are
FUNCTIONS = {"cos", "sin", "tan", "exp", "ln", "log", "min", "max", "arg"}


def panel_data(ax: Axes) -> dict[str, Any]:
    """A panel's title, axes, lines and points with their error bars, as plain data."""
    series, in_containers = [], set()
    for container in ax.containers:
        if isinstance(container, ErrorbarContainer) and container.lines[0]:
            line, caps, bars = container.lines
            in_containers |= {line, *caps}
            series.append(_series(ax, line, container.get_label()))
            if bars:
                along = int(container.has_yerr)
                # A bar that is not finite has no segment.
                segments = bars[-1].get_segments()
                ends: Any = [bar[:, along] if len(bar) == 2 else [np.nan] * 2 for bar in segments]
                series[-1]["low"], series[-1]["high"] = map(_rounded, np.reshape(ends, (-1, 2)).T)
                series[-1]["bar"] = f"{BARS.get(line, 'error bar')} of {'xy'[along]}"
    lines = [line for line in ax.lines if line not in in_containers]
    return {
        "title": words(ax.get_title("left") or ax.get_title()),
        "x": _axis(ax, "x"),
        "y": _axis(ax, "y"),
        "series": [_series(ax, line, line.get_label()) for line in lines] + series,
    }


def series_name(ax: Axes, label: Any) -> str:
    """A label in words, after the legend's title if it is one of the legend's.

    A label that starts with "_" stays out of the legend, but still names its series.
    """
    if not label or re.fullmatch(r"_(child\d+|container\d+|nolegend_)", label):
        return ""
    name, legend = label.removeprefix("_"), ax.get_legend()
    if legend and (heading := legend.get_title().get_text()):
        listed = name.split(":")[0] in [text.get_text() for text in legend.get_texts()]
        name = f"{heading} = {name}" if listed else name
    return words(name)


def words(label: str) -> str:
    """A label without its mathematics markup, but for subscripts, which become ``_{...}``."""

    def spelled(maths: re.Match[str]) -> str:
        text = re.sub(r"\\(?:mathrm|mathbf|text|[,;!])", "", maths[1])
        text = re.sub(r"\\([a-zA-Z]+) ?", _symbol, text)
        return re.sub(r"_(\w)", r"_{\1}", text)

    return re.sub(r"(?<!\\)\$(.*?)\$", spelled, label).replace(r"\$", "$")


def _symbol(command: re.Match[str]) -> str:
    if command[1] in FUNCTIONS:
        return f"{command[1]} "
    try:
        return chr(get_unicode_index(command[0].strip()))
    except ValueError:  # a command for layout, such as \frac
        return " "


def _series(ax: Axes, line: Line2D, label: Any) -> dict[str, Any]:
    points = np.asarray(line.get_xydata())
    if line not in BARS and line.get_transform() != ax.transData:  # axhline's, but not a shift
        points = (line.get_transform() - ax.transData).transform(points)
    name = "" if not label or label.startswith("_") else words(label)
    return {
        "name": name,
        "label": name and series_name(ax, label),
        "series": series_name(ax, label),
        "x": _rounded(points[:, 0]),
        "y": _rounded(points[:, 1]),
        "colour": to_hex(line.get_color()),
        "line": {"None": None, "-": "solid"}.get(str(line.get_linestyle()), "dashed"),
        "marker": {"None": None, "": None, "x": "x"}.get(str(line.get_marker()), "o"),
    }


def axis_label(ax: Axes, name: str) -> str:
    """Of panels that share an axis, only the outer ones carry its label."""
    sharing = getattr(ax, f"get_shared_{name}_axes")().get_siblings(ax)
    labels = [getattr(panel, f"get_{name}label")() for panel in (ax, *sharing)]
    return words(next(filter(None, labels), ""))


def _axis(ax: Axes, name: str) -> dict[str, Any]:
    return {
        "label": axis_label(ax, name),
        "log": getattr(ax, f"get_{name}scale")() == "log",
        "range": _rounded(getattr(ax, f"get_{name}lim")()),
    }


def _rounded(values: Any) -> list[float]:
    return [float(f"{value:.5g}") for value in values]
