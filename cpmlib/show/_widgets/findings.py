"""What the upload form makes of a file, and of all files together."""

import csv
import io
import math
import tempfile
import warnings
from dataclasses import dataclass, field
from pathlib import Path

from ... import _checks as check
from ..._files import inert
from ...analysis.clusters import cell_diameter, find_clusters
from ...analysis.drift import subtract_drift
from ...analysis.estimate import Estimate
from ...analysis.fitting import MIN_TRACKS, PowerLaw, PRWFit, fit_power_law, fit_prw
from ...analysis.matching import match_model
from ...readers import read_tracks
from ...tracks import Tracks

QUANTITIES = ("tau", "v0", "d_active", "d_thermal", "noise")
LARGEST_PREDICTED = 64  # cells. A larger cluster would keep the form waiting.


@dataclass
class Result:
    """What became of one file. Without a `fit`, the `report` says why.

    A file of single cells has no fit of its own, but `clusters`: a result for each size.
    """

    name: str
    report: str
    fit: PRWFit | None = None
    n_tracks: int = 0
    size: int = 1
    warnings: list[str] = field(default_factory=list)
    tracks: Tracks | None = None
    reach: float | None = None
    clusters: list["Result"] = field(default_factory=list)
    predicted_tau: Estimate | None = None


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
    try:
        with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
            tracks = _read(content, frame_interval, pixel_size, columns)
            tracks = subtract_drift(tracks) if drift else tracks
    except (ValueError, TypeError, OSError, MemoryError) as error:
        return Result(name, f"Not read: {str(error).removeprefix('upload: ')}")
    doubts = [str(one.message).split(": ", 1)[-1] for one in caught if one.category is UserWarning]
    printed = "\n".join(line for line in str(tracks).splitlines() if line not in doubts)
    doubts = [words for words in doubts if not (drift and "subtract_drift" in words)]
    result = Result(name, printed, None, len(tracks), warnings=doubts, tracks=tracks)
    try:
        if reach.strip():
            result.reach = _typed_reach(reach, tracks.length_unit)
            _fit_clusters(result, tracks, result.reach)
        else:
            result.fit = fit_prw(tracks, localisation_noise=True)
            result.report += f"\n\n{result.fit}"
    except (ValueError, MemoryError) as error:
        result.report += f"\n\nStopped: {error}"
    return result


def _read(content: bytes | Path, frame_interval: str, pixel_size: str, columns: str) -> Tracks:
    chosen = _typed_columns(columns)
    sheet = chosen.pop("sheet", None)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "upload")  # never the uploaded name, which could be any path
        if isinstance(content, bytes):
            path.write_bytes(content)
        return read_tracks(
            path if isinstance(content, bytes) else content,
            frame_interval=frame_interval.strip() or None,
            pixel_size=pixel_size.split(";") if pixel_size.strip() else None,
            columns={
                role: int(c) if c.isdecimal() else None if c in ("", "None") else c
                for role, c in chosen.items()
            },
            sheet=sheet,
        )


def _fit_clusters(result: Result, cells: Tracks, reach: float) -> None:
    """Fit each size, and add what the model that matches the lone cells predicts for it."""
    resolved, lines = {}, [""]
    for n, tracks in find_clusters(cells, reach).items():
        fit = fit_prw(tracks, localisation_noise=True) if len(tracks) >= MIN_TRACKS else None
        words = "too few to fit" if fit is None else f"not resolved: {fit.reason}"
        result.clusters.append(Result(result.name, words, fit, len(tracks), n))
        if fit and fit.resolved:
            resolved[n], words = result.clusters[-1], f"τ = {fit.tau}, v0 = {fit.v0}"
        lines.append(f"N = {n}: {len(tracks):,} track{'s' * (len(tracks) > 1)}, {words}")
    result.report += "\n" + "\n".join(lines)

    if 1 in resolved and len(resolved) > 1 and (alone := resolved[1].fit):
        diameter = cell_diameter(cells, reach)
        match = match_model(alone, diameter)
        for n in (n for n in resolved if n <= LARGEST_PREDICTED):
            resolved[n].predicted_tau = match.predict(n)[0]
        model = match.model
        result.report += (
            f"\n\nLone cells of diameter {diameter:.3g} match Model(dim={model.dim}, "
            f"kappa={model.kappa:g}, tau={model.tau:g}).\nOne site is {match.site:.3g} "
            f"{cells.length_unit or 'units'}, and one step {match.step:.3g} "
            f"{cells.time_unit or 'units'}."
        )


def _typed_reach(text: str, unit: str) -> float:
    try:
        return check.number("reach", float(text.strip().removesuffix(unit)), positive=True)
    except ValueError:
        in_unit = f" in {unit}" * bool(unit)
        raise ValueError(f"reach must be a positive number{in_unit}, got {text!r}") from None


def _typed_columns(text: str) -> dict[str, str]:
    pairs = [part.partition("=") for part in text.split(",") if part.strip()]
    if not all(equals for _, equals, _ in pairs):
        raise ValueError(f"write the columns as in time=PID, x=3, got {text!r}")
    return {role.strip().lower(): column.strip(" '\"") for role, _, column in pairs}


def by_size(results: list[Result]) -> list[Result]:
    """A result for each file of whole clusters, and for each size in a file of single cells."""
    return [each for result in results for each in result.clusters or [result]]


def size_law(results: list[Result]) -> tuple[PowerLaw | None, str]:
    """The power law of τ against size, if the files allow one, and a sentence about it."""
    results = by_size(results)
    usable = [(r.size, r.fit) for r in results if r.fit and r.fit.resolved]
    if len({size for size, _ in usable}) < 2:
        return None, "The exponent needs a resolved τ at two cluster sizes or more."
    units = {fit.time_unit for _, fit in usable}
    if len(units) > 1:
        return None, "The files differ in their unit of time. Give each frame interval in one unit."
    law = fit_power_law([size for size, _ in usable], [fit.tau for _, fit in usable])
    words = (
        f"τ against the cluster size has the exponent {law.exponent:.2f}, from {len(usable)} "
        f"of {len(results)} sets of tracks. The paper predicts 1, and no effect would be 0."
    )
    if units <= {"", "frame"} and len({r.name for r in results}) > 1:
        words += " The files give no unit of time, so this holds only if they share one clock."
    return law, words


def results_csv(results: list[Result]) -> str:
    """A row for each file and size. The bounds are 95% intervals, and the exponent is of all."""
    law, _ = size_law(results)
    names = [
        name + end
        for name in (*QUANTITIES, "exponent", "predicted_tau")
        for end in ("", "_low", "_high")
    ]
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(
        ["file", "cluster_size", "tracks", "length_unit", "time_unit", "resolved", "reason", *names]
    )
    for r in by_size(results):
        estimates = [getattr(r.fit, name, None) for name in QUANTITIES]
        estimates += [law and law.exponent, r.predicted_tau]
        units = [r.fit.length_unit, r.fit.time_unit] if r.fit else ["", ""]
        reason = r.fit.reason if r.fit else r.report
        row: list[float | str] = [
            r.name,
            r.size,
            r.n_tracks,
            *units,
            "no" if reason else "yes",
            reason,
        ]
        row += [x for e in estimates for x in _three(e)]
        writer.writerow(inert(cell) if isinstance(cell, str) else cell for cell in row)
    return text.getvalue()


def _three(estimate: Estimate | None) -> list[float | str]:
    values = (estimate.value, estimate.low, estimate.high) if estimate else (math.nan,) * 3
    return ["" if math.isnan(value) else value for value in values]
