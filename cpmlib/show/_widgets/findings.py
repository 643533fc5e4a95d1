"""What the upload form makes of a file, and of all files together."""

import csv
import io
import math
import tempfile
import warnings
from dataclasses import astuple, dataclass, field, replace
from pathlib import Path
from typing import Any
from zlib import crc32

import numpy as np

from ... import _version
from ..._support.files import inert
from ..._support.messages import Message
from ...analysis.clusters import cell_diameter
from ...analysis.drift import subtract_drift
from ...analysis.estimate import UNKNOWN, Estimate
from ...analysis.fitting import PRWFit, fit_prw
from ...analysis.matching import match_model
from ...analysis.size_law import SizeLaw, fit_size_law, outline
from ...readers import SUBTRACT_DRIFT, checked_options, read_source
from ...tracks import Tracks
from ...tracks.units import factor
from .boxes import in_the_forms_words, typed_columns, typed_reach

QUANTITIES = ("tau", "v0", "d_active", "d_thermal", "noise")
LARGEST_PREDICTED = 64  # cells. A larger cluster would keep the form waiting.


@dataclass
class Result:
    """What became of one file. Centres have a `fit`, and cells with a `reach` have a `law`.

    With neither, the `report` says why.
    """

    name: str
    report: str
    fit: PRWFit | None = None
    size: int = 1
    warnings: list[str] = field(default_factory=list)
    tracks: Tracks | None = None
    reach: float | None = None
    law: SizeLaw | None = None
    predicted: dict[int, Estimate] = field(default_factory=dict)  # τ of the matching model
    settings: dict[str, str] = field(default_factory=dict)  # as they were typed
    checksum: int = 0  # of the tracks' shapes, whatever their name and scale


def analyse(
    name: str,
    content: bytes | Path,
    frame_interval: str = "",
    pixel_size: str = "",
    columns: str = "",
    reach: str = "",
    drift: bool = False,
) -> Result:
    """Read and fit one file, with the options as they were typed."""
    settings = dict(frame_interval=frame_interval, pixel_size=pixel_size, columns=columns)
    settings |= dict(reach=reach.strip(), subtract_drift="yes" if drift else "no")
    try:
        with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
            read, notes, told = _read(content, frame_interval, pixel_size, columns)
            tracks = subtract_drift(read) if drift else read
    except (ValueError, TypeError, OSError, MemoryError) as error:
        return Result(name, f"Not read: {in_the_forms_words(error)}", settings=settings)
    doubts = [
        in_the_forms_words(one) for one in told if not (drift and one.mentions(SUBTRACT_DRIFT))
    ]
    doubts += [str(one.message) for one in caught if one.category is UserWarning]
    lines = [*map(in_the_forms_words, notes), tracks.source]  # that tells of the drift
    tracks = replace(tracks, source="\n".join(filter(None, lines)))
    report = str(tracks)
    checksum = crc32((np.diff(read.position, axis=1) > 0).tobytes())
    result = Result(name, "", warnings=doubts, tracks=tracks, settings=settings, checksum=checksum)
    try:
        if reach.strip():
            result.reach = typed_reach(reach, tracks.length_unit)
            result.law = fit_size_law(tracks, result.reach)
            report += f"\n\n{result.law}\n\n{_plain_fits(result.law)}"
            report += _match(result, tracks, result.law, result.reach)
        else:
            result.fit = fit_prw(tracks, localisation_noise=True)
            report += f"\n\n{result.fit}"
    except (ValueError, MemoryError) as error:
        report += f"\n\nStopped: {in_the_forms_words(error)}"
    result.report = report
    return result


def _read(
    content: bytes | Path, frame_interval: str, pixel_size: str, columns: str
) -> tuple[Tracks, list[Message], list[Message]]:
    """The tracks, the notes on them, and the warnings."""
    chosen = typed_columns(columns)
    sheet = chosen.pop("sheet", None)
    asked = checked_options(
        frame_interval=frame_interval.strip() or None,
        pixel_size=pixel_size.split(";") if pixel_size.strip() else None,
        columns=chosen,
        sheet=None if sheet is None else str(sheet),
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "upload")  # never the uploaded name, which could be any path
        if isinstance(content, bytes):
            path.write_bytes(content)
        reading = read_source(path if isinstance(content, bytes) else content, asked)
    return reading.tracks, reading.notes, reading.warnings


def _plain_fits(law: SizeLaw) -> str:
    lines = []
    for n, fit in law.fits.items():
        length, time = fit.length_unit or "length", fit.time_unit or "time"
        if fit.resolved:
            lines.append(f"N = {n}: τ = {fit.tau} {time}, v0 = {fit.v0} {length}/{time}")
        elif n in law.gains or n == 1:
            lines.append(f"N = {n}: not resolved: {fit.reason}")
    return "\n".join(["Plain fits to the centres, with no null:", *lines] if lines else [])


def _match(result: Result, cells: Tracks, law: SizeLaw, reach: float) -> str:
    """Add what the model that matches the lone cells predicts for the clusters."""
    if not (law.resolved and law.fits[1].resolved):
        return ""
    diameter = cell_diameter(cells, reach)
    match = match_model(law.fits[1], diameter)
    for n in (n for n in (1, *law.gains) if n <= LARGEST_PREDICTED):
        with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
            result.predicted[n] = match.predict(n)[0]
        if caught:  # a widget would not show them
            result.warnings.append(f"the matching model's clusters of {n} break or lose their way")
    model, length = match.model, cells.length_unit or "units"
    return (
        f"\n\nLone cells of diameter {diameter:.3g} {length} match Model(dim={model.dim}, "
        f"kappa={model.kappa:g}, tau={model.tau:g}).\nOne site is {match.site:.3g} {length}, and "
        f"one step {match.step:.3g} {cells.time_unit or 'units'}."
    )


def left_out(results: list[Result]) -> list[str]:
    """For each file, why it has no part in the exponent. Empty if it has."""
    reasons, seen = [], dict[int, str]()
    for r in results:
        if not (r.fit or r.law):
            reasons.append("it could not be analysed.")
        elif r.fit and any(other.settings.get("reach") for other in results):
            reasons.append("it has no reach, and others have. If it holds single cells, type one.")
        elif r.checksum in seen:
            reasons.append(f"it has the same tracks as {seen[r.checksum]}.")
        else:
            seen[r.checksum] = r.name
            reasons.append("")
    return reasons


def size_law(results: list[Result]) -> tuple[SizeLaw | None, str]:
    """`fit_size_law` of all the files that can be pooled, and a report."""
    reasons = left_out(results)
    used = [r for r, why in zip(results, reasons, strict=True) if not why]
    lines = [f"{r.name} is left out: {why}" for r, why in zip(results, reasons, strict=True) if why]
    lines += [f"{r.name} counts as {_kind(r)}." for r in used]
    try:
        law = _pooled(used)
    except ValueError as error:
        return None, "\n".join([f"No exponent: {error}", "", *lines])
    if len(used) > 1 and {each.time_unit for each in law.fits.values()} <= {"", "frame"}:
        lines.append("The files give no unit of time, so this holds only if they share one clock.")
    return law, "\n".join([str(law), "", *lines])


def _kind(result: Result) -> str:
    if result.law:
        return "single cells, grouped by the reach"
    return "lone cells" if result.size == 1 else f"centres of clusters of {result.size}"


def _pooled(used: list[Result]) -> SizeLaw:
    if len(used) == 1 and used[0].law:
        return used[0].law
    if len({r.size for r in used}) < 2 and not any(r.law for r in used):
        raise ValueError("it needs a reach, or files of centres at two cluster sizes or more.")
    tracks: list[Any] = [r.tracks for r in used]
    parts = [_converted(each, tracks[0], k) for k, each in enumerate(tracks)]
    if len({part.time_unit for part in parts}) > 1:
        raise ValueError("the files differ in their unit of time. Give each frame interval a unit.")
    if used[0].reach is None:
        sizes = np.array([r.size for r in used])
        files = {n: [parts[k] for k in np.flatnonzero(sizes == n)] for n in sizes.tolist()}
        return fit_size_law({n: Tracks.join(each) for n, each in files.items()})
    cells = Tracks.join(parts)
    scales = [factor(each.length_unit, cells.length_unit) or 1 for each in tracks]
    reaches = [(r.reach or 0) * scale for r, scale in zip(used, scales, strict=True)]
    if not math.isclose(min(reaches), max(reaches)):
        raise ValueError("the files differ in their reach. Give them all the same.")
    return fit_size_law(cells, reaches[0])


def _converted(tracks: Tracks, like: Tracks, number: int) -> Tracks:
    """In the units of `like`, as far as they can be converted, and with movies of their own."""
    if time := factor(tracks.time_unit, like.time_unit):
        tracks = replace(tracks, time=tracks.time * time, time_unit=like.time_unit)
    if length := factor(tracks.length_unit, like.length_unit):
        box = tracks.box and tuple(width * length for width in tracks.box)
        position = tracks.position * length
        tracks = replace(tracks, position=position, box=box, length_unit=like.length_unit)
    return replace(tracks, movie=np.char.add(f"{number}/", np.asarray(tracks.movie, str)))


def results_csv(results: list[Result], law: SizeLaw | None = None) -> str:
    """A row for each file and size, with 95% intervals.

    `gain` is that file's own. `pooled_gain` and `exponent` are from the `law` of all the files.
    """
    law, reasons = law or size_law(results)[0], left_out(results)
    pooled = "; ".join(r.name for r, why in zip(results, reasons, strict=True) if law and not why)
    rows = [
        _row(r, n, why, law) | {"exponent_and_pooled_gain_from": pooled}
        for r, why in zip(results, reasons, strict=True)
        for n in (r.law and r.law.fits or [r.size])
    ]
    text = io.StringIO()
    writer = csv.DictWriter(text, max(rows, key=len, default={}), quoting=csv.QUOTE_NONNUMERIC)
    writer.writeheader()
    writer.writerows({name: _cell(value) for name, value in row.items()} for row in rows)
    return text.getvalue()


def _row(r: Result, n: int, why: str, law: SizeLaw | None) -> dict[str, Any]:
    fit = r.law.fits.get(n) if r.law else r.fit
    reason = fit.reason if fit else r.report
    tracks = (fit and outline(r.law, n)) if r.law else r.tracks
    row = {
        "file": r.name,
        "cluster_size": n,
        "tracks": len(tracks or ()),
        "length_unit": fit.length_unit if fit else "",
        "time_unit": fit.time_unit if fit else "",
        "resolved": "no" if reason else "yes",
        "reason": reason,
    }
    estimates = {name: getattr(fit, name, None) for name in QUANTITIES}
    estimates["exponent"] = law and law.exponent
    estimates["predicted_tau"] = r.predicted.get(n)
    estimates["agreement"] = r.law and r.law.agreement.get(n)
    estimates["gain"] = r.law and r.law.gains.get(n)
    estimates["pooled_gain"] = law and not why and law.gains.get(n)
    for name, estimate in estimates.items():
        row |= zip((name, f"{name}_low", f"{name}_high"), astuple(estimate or UNKNOWN), strict=True)
    row |= {
        "miss": fit.miss if fit else "",
        "premise": "tested" if r.law else "untested",
        "left_out": why or (law.left_out.get(n, "") if law else ""),
        "no_exponent": law.reason if law else "the files allow none.",
    }
    return row | {"cpmlib": _version.__version__} | r.settings


def _cell(value: str | float) -> str | float:
    return inert(value) if isinstance(value, str) else "" if math.isnan(value) else value
